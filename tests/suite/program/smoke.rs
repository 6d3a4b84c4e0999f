//! `smoke` and `--validate`: they pass, and they can fail.

use serde_json::json;

use super::{WALL, Workspace, number};
use crate::support::assert_mentions;
use crate::support::gltf_load::file_with_everything;

const ONE_PATH: &str = "--splat instanced --shadows software --queues single";

#[test]
fn every_path_passes_validation() {
    // A skin, morphs, a mask, a lamp and a mirror. `scripts/drivers` runs the built-in scene, whose light is slow to bake.
    let (workspace, mut file) = (Workspace::new(), file_with_everything());
    file.json["materials"][0]["pbrMetallicRoughness"]["roughnessFactor"] = 0.into();
    workspace.folder.write("all.glb", file.glb());
    let report = workspace.run("smoke all.glb --eye 0.5,1,5 --look-at 0.5,1,0 --cell 1 --json").exits(0).json();
    let cases = report["cases"].as_array().unwrap();
    assert!(cases.iter().all(|case| case["errors"] == 0 && case["warnings"] == 0));
    let names: String = cases.iter().map(|case| case["name"].as_str().unwrap()).collect();
    assert_mentions(&names, &["mode=splat", "mode=cubemap", "mode=direct", "preset=paper", "bare device", "clean-up"]);
    assert_mentions(&names, &["splat=mesh", "splat=instanced", "splat=compute", "queues=single", "queues=split"]);
    for splat in ["mesh", "instanced", "compute"] {
        for shadows in ["ray-query", "software", "off"] {
            assert_mentions(&names, &[&format!("splat={splat} shadows={shadows}")]);
        }
    }
    assert_eq!(cases[0]["name"], "mode=splat splat=compute shadows=software queues=single");
    assert_eq!([&report["skipped"], &report["messages"]], [&json!([]); 2]);
}

#[test]
fn a_real_hazard_fails() {
    let arguments =
        format!("smoke {WALL} {ONE_PATH} --mode splat --angle free --json --set debug.fault=missing-barriers");
    let finished = Workspace::new().run(&arguments).exits(1);
    let report = finished.json();
    assert!(number(&report, "/cases/0/errors") > 0.0);
    assert_mentions(&finished.stderr, &["SYNC-HAZARD", "failed validation"]);

    let sum = |list: &str, field| report[list].as_array().unwrap().iter().map(|item| number(item, field)).sum::<f64>();
    let messages = report["messages"].as_array().unwrap();
    assert_eq!(sum("messages", "/count"), sum("cases", "/errors"));
    assert!(sum("messages", "/count") > 5.0 * messages.len() as f64);
    assert_eq!(finished.stderr.lines().filter(|line| line.contains("SYNC-HAZARD")).count(), messages.len());
    // This pass reads what the one before it has written.
    let hazard = messages.iter().find(|message| message["pass"] == "compose").expect("a hazard in compose");
    assert_eq!(hazard["cases"][0], report["cases"][0]["name"]);
    assert_mentions(&finished.stderr, &["in pass \"compose\": "]);
    let table = Workspace::new().run(&arguments.replace("--json", "")).stdout;
    let row = table.lines().find(|line| line.contains(" compose ")).unwrap();
    assert_mentions(row, &[&format!(" {} ", hazard["count"]), hazard["cases"][0].as_str().unwrap()]);
    assert_mentions(&report["skipped"], &["mode=direct", "--mode names another mode"]);
}

#[test]
fn a_lost_device_fails_its_case() {
    let table = Workspace::new().run(&format!("smoke {WALL} {ONE_PATH} --set debug.fault=device-lost")).exits(1).stdout;
    let (ran, skipped) = table.split_once("Skipped").unwrap();
    assert_mentions(ran, &["mode=splat splat=instanced", "device was lost"]);
    assert_mentions(skipped, &["preset=paper", "bare device", "an earlier case failed"]);
}

#[test]
fn a_missing_layer_fails() {
    let workspace = Workspace::new();
    for command in ["smoke", "render -o a.png --validate"] {
        workspace.run_with_missing(&["VK_LAYER_PATH"], &format!("{command} {WALL}")).fails(1, &["validation layer"]);
    }
}
