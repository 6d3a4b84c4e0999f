//! `check` passes a right device, and catches and names each fault that is planted. `scripts/drivers` runs all of it.

use std::io::{Cursor, Read};

use serde_json::Value;

use super::{Finished, Workspace, number};
use crate::support::assert_mentions;

const ONE_PATH: &str = "--splat compute --shadows software --queues single";

fn texts<'a>(report: &'a Value, list: &str, field: &str) -> Vec<&'a str> {
    report[list].as_array().unwrap().iter().map(|item| item[field].as_str().unwrap_or_default()).collect()
}

/// The criteria that one case fails, with a setting changed.
fn failed_criteria(case: &str, setting: &str) -> Vec<String> {
    let workspace = Workspace::new();
    let mut command = workspace.command(&format!("check --json --case {case} {ONE_PATH}"));
    let report = Finished::from(command.args(["--set", setting]).output().unwrap()).exits(1).json();
    let [failure] = texts(&report, "cases", "failure")[..] else { panic!("{report:#}") };
    assert_eq!(report["cases"][0]["passed"], false);
    failure.split("; ").map(|fault| fault.split(':').next().unwrap().to_owned()).collect()
}

#[test]
fn every_path_is_run_with_the_devices_own_first_and_no_layer() {
    let finished = Workspace::new().run_with_missing(&["VK_LAYER_PATH"], "check --json --case handover");
    let report = finished.exits(0).json();
    let names = texts(&report, "cases", "name");
    let own = &Workspace::new().run("devices --json").json()["devices"][0]["paths"];
    let [splat, shadows, queues] = ["splat", "shadows", "queues"].map(|kind| own[kind].as_str().unwrap());
    assert_eq!(names[0], format!("handover splat={splat} shadows={shadows} queues={queues}"));
    assert_eq!(std::collections::HashSet::<_>::from_iter(&names).len(), 3 * 2 * 2);
    for case in report["cases"].as_array().unwrap() {
        assert!(case["passed"] == true && case.get("failure").is_none());
        assert_eq!(texts(case, "measures", "name"), ["depth", "surfaces", "shadows", "stale-texels", "picture"]);
        assert!(case["measures"].as_array().unwrap().iter().all(|measure| number(measure, "/pixels") > 10_000.0));
    }
}

#[test]
fn inverted_shadows_are_named() {
    assert_eq!(failed_criteria("handover", "debug.fault=inverted-shadows"), ["shadows", "picture"]);
}

#[test]
fn stale_texels_are_named() {
    for case in ["skinned-mover", "lamps"] {
        assert!(failed_criteria(case, "debug.fault=stale-texels").contains(&"stale-texels".to_owned()), "{case}");
    }
}

#[test]
fn leaving_out_a_pass_fails_the_criterion_that_depends_on_it() {
    for (pass, case, criterion) in [
        ("reflect texels", "reflections", "reflections"),
        ("bounce light", "bounced-light", "bounced-light"),
        ("fill holes", "handover", "depth"),
        ("compose", "handover", "surfaces"),
        ("occlude texels", "handover", "shadows"),
    ] {
        assert_eq!(failed_criteria(case, &format!("debug.omit_pass={pass}"))[0], criterion, "{pass}");
    }
}

#[test]
fn it_carries_on_after_a_lost_device_and_after_a_time_limit() {
    for (option, cause) in [("--set debug.fault=device-lost", "device was lost"), ("--time-limit 0.001", "time limit")]
    {
        let arguments = format!("check --json --case handover --case lamps {ONE_PATH} {option}");
        let report = Workspace::new().run(&arguments).exits(1).json();
        let failures = texts(&report, "cases", "failure");
        assert!(failures.len() == 2 && failures.iter().all(|failure| failure.contains(cause)), "{report:#}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_crash_costs_only_its_own_case() {
    use std::process::{Command, Stdio};

    let workspace = Workspace::new();
    let mut command = workspace.command(&format!("check --json --case handover --case lamps {ONE_PATH}"));
    let mut check = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let worker = loop {
        assert!(check.try_wait().unwrap().is_none(), "no worker was seen");
        let children =
            Command::new("pgrep").args(["-P", &check.id().to_string()]).output().expect("the tests need pgrep");
        if let Some(id) = String::from_utf8(children.stdout).unwrap().lines().next() {
            break id.to_owned();
        }
    };
    assert!(Command::new("kill").args(["-KILL", &worker]).status().unwrap().success());
    let report = Finished::from(check.wait_with_output().unwrap()).exits(1).json();
    assert_mentions(texts(&report, "cases", "failure")[0], &["ended early", "SIGKILL"]);
    assert_eq!(report["cases"][1]["passed"], true);
}

#[test]
fn the_archive_has_what_a_bug_report_needs() {
    let workspace = Workspace::new();
    let options = "--case handover --case scene --set debug.fault=inverted-shadows --set device.hide=ray-query";
    let report =
        workspace.run(&format!("check wall.gltf --json -o out/report.zip --splat compute --queues single {options}"));
    let report = report.exits(1).json();
    assert_eq!(texts(&report, "skipped", "name"), ["shadows=ray-query"]);
    assert_eq!([&report["cases"][0]["passed"], &report["cases"][1]["passed"]], [false, true]);

    let mut archive = zip::ZipArchive::new(Cursor::new(workspace.folder.read("out/report.zip"))).unwrap();
    let mut read = |name: &str| {
        let mut bytes = Vec::new();
        archive.by_name(name).unwrap_or_else(|_| panic!("no {name}")).read_to_end(&mut bytes).unwrap();
        bytes
    };
    let [stored, devices, shaders, bench] = ["check", "devices", "shaders", "bench"]
        .map(|name| serde_json::from_slice::<Value>(&read(&format!("{name}.json"))).unwrap());
    assert_eq!(stored, report);
    assert!(number(&devices, "/devices/0/limits/maxStorageBufferRange") >= f64::from(1 << 27));
    assert!(texts(&shaders, "shaders", "name").contains(&"shade_texels.comp"));
    assert!(number(&bench, "/frames") == 30.0 && number(&bench, "/counters/quads") > 1000.0);

    let mut picture = |name: &str| image::load_from_memory(&read(&format!("pictures/{name}.png"))).unwrap().into_rgb8();
    let marked = picture("handover.compute.software.single.shadows-difference");
    let marked = marked.pixels().filter(|pixel| pixel.0 == [255, 0, 255]).count() as f64;
    let shadows = &report["cases"][0]["measures"][2];
    assert_eq!(marked, (number(shadows, "/wrong") * number(shadows, "/pixels")).round());
    assert_ne!(picture("handover.compute.software.single.picture"), picture("handover.reference"));
}

#[test]
fn a_scene_that_cannot_be_read_and_shadows_that_are_off_are_refused() {
    Workspace::new().run("check missing.glb").fails(1, &["missing.glb"]);
    Workspace::new().run("check --shadows off").fails(2, &["shadows"]);
    Workspace::new().run("check --case scene").fails(2, &["scene file"]);
}

#[test]
fn with_no_device_to_check_the_archive_says_why_and_lists_the_devices() {
    let workspace = Workspace::new();
    workspace.run("check --device nonesuch -o report.zip").fails(1, &["no device matches"]);
    let mut archive = zip::ZipArchive::new(Cursor::new(workspace.folder.read("report.zip"))).unwrap();
    let mut read = |name| std::io::read_to_string(archive.by_name(name).unwrap()).unwrap();
    assert_mentions(read("check.txt"), &["nonesuch"]);
    assert_mentions(read("devices.json"), &["maxStorageBufferRange"]);
    workspace.run("check wall.gltf -o wall.gltf").fails(2, &[".zip"]);
}
