//! `smoke` and `--validate`: they pass, and they can fail.

use super::{WALL, Workspace, number};
use crate::support::assert_mentions;

const ONE_PATH: &str = "--splat instanced --shadows software --queues single";

#[test]
fn every_path_passes_validation() {
    let report = Workspace::new().run("smoke --json").exits(0).json();
    let cases = report["cases"].as_array().unwrap();
    assert!(cases.iter().all(|case| case["errors"] == 0 && case["warnings"] == 0));
    let names: String = cases.iter().map(|case| case["name"].as_str().unwrap()).collect();
    assert_mentions(&names, &["mode=splat", "mode=cubemap", "mode=direct", "preset=paper", "bare device", "clean-up"]);
    assert_mentions(&names, &["splat=mesh", "splat=instanced", "splat=compute", "queues=single", "queues=split"]);
    assert_mentions(&names, &["shadows=ray-query", "shadows=software", "shadows=off"]);
}

#[test]
fn a_real_hazard_fails() {
    let arguments = format!("smoke {WALL} {ONE_PATH} --mode splat --json --set debug.fault=missing-barriers");
    let finished = Workspace::new().run(&arguments).exits(1);
    assert!(number(&finished.json(), "/cases/0/errors") > 0.0);
    assert_mentions(finished.stderr, &["SYNC-HAZARD", "failed validation"]);
}

#[test]
fn a_lost_device_fails_its_case() {
    let table = Workspace::new().run(&format!("smoke {WALL} {ONE_PATH} --set debug.fault=device-lost")).exits(1).stdout;
    assert_mentions(table, &["mode=splat splat=instanced", "device was lost"]);
}

#[test]
fn a_missing_layer_fails() {
    let workspace = Workspace::new();
    for command in ["smoke", "render -o a.png --validate"] {
        workspace.run_with_missing(&["VK_LAYER_PATH"], &format!("{command} {WALL}")).fails(1, &["validation layer"]);
    }
}
