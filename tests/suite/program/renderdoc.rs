//! Captures that RenderDoc can replay, with their labels and names.

use std::process::Command;

use super::{Finished, WALL, Workspace};
use crate::support::assert_mentions;

/// Replays `frame.rdc`, and prints the path of every label and the name of every image as JSON.
const REPLAY: &str = r#"
import json, renderdoc as rd
rd.InitialiseReplay(rd.GlobalEnvironment(), [])
file = rd.OpenCaptureFile()
assert file.OpenFile("frame.rdc", "", None).OK()
result, replay = file.OpenCapture(rd.ReplayOptions(), None)
assert result.OK(), result.Message()

def labels(actions, above):
    for action in actions:
        if action.flags & rd.ActionFlags.PushMarker:
            yield above + action.customName
            yield from labels(action.children, above + action.customName + "/")

images = [item.name for item in replay.GetResources() if item.type == rd.ResourceType.Texture]
print(json.dumps({"labels": list(labels(replay.GetRootActions(), "")), "images": images}))
replay.Shutdown()
file.Shutdown()
rd.ShutdownReplay()
"#;

fn arguments() -> String {
    format!("render {WALL} -o a.png --frames 3 --capture-frame 1 --capture-file frame.rdc")
}

fn run_in(workspace: &Workspace, command: &mut Command) -> Finished {
    command.current_dir(workspace.folder.path("")).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    Finished::from(command.output().unwrap()).exits(0)
}

fn assert_replays(workspace: &Workspace) {
    // Debian's RenderDoc module is built for the system's Python, which may not be first on the path.
    let found = run_in(workspace, Command::new("/usr/bin/python3").args(["-c", REPLAY])).json();
    assert_mentions(&found["labels"], &["\"capture/capture ", "\"shade/shade ", "\"splat/splat "]);
    assert_mentions(&found["images"], &["probe triangle", "probe depth", "visibility triangle", "picture"]);
    assert_eq!(workspace.picture("a.png").dimensions(), (96, 54));
}

#[test]
fn a_frame_is_captured_with_no_wrapper() {
    let workspace = Workspace::new();
    workspace.run(&arguments()).exits(0);
    assert_replays(&workspace);
}

#[test]
fn a_frame_is_captured_under_renderdoccmd() {
    let workspace = Workspace::new();
    let launch = ["capture", "-w", "-d", ".", env!("CARGO_BIN_EXE_texel-splat")];
    run_in(&workspace, Command::new("renderdoccmd").args(launch).args(arguments().split(' ')));
    assert_replays(&workspace);
}
