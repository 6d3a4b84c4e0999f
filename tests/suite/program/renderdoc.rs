//! Captures that RenderDoc can replay, with their labels and names.

use std::process::Command;

use serde_json::Value;

use super::{Finished, WALL, Workspace};
use crate::support::assert_mentions;

/// Replays `frame.rdc`, and prints as JSON the path of every label, the names of images and buffers, why any shader
/// cannot be stepped, and how many steps a thread of `shade texels` takes.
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

def named(kind):
    return [item for item in replay.GetResources() if item.type == kind]

def refusal(shader):
    entry = replay.GetShaderEntryPoints(shader.resourceId)[0]
    info = replay.GetShader(rd.ResourceId.Null(), shader.resourceId, entry).debugInfo
    return None if info.debuggable else info.debugStatus

def steps(actions):
    count = 0
    for action in actions:
        if action.customName == "shade texels":
            dispatch = next(child for child in action.children if child.flags & rd.ActionFlags.Dispatch)
            replay.SetFrameEvent(dispatch.eventId, True)
            trace = replay.DebugThread((0, 0, 0), (0, 0, 0))
            count += len(replay.ContinueDebug(trace.debugger)) if trace.debugger else 0
            replay.FreeTrace(trace)
        count += steps(action.children)
    return count

print(json.dumps({
    "labels": list(labels(replay.GetRootActions(), "")),
    "images": [item.name for item in named(rd.ResourceType.Texture)],
    "buffers": [item.name for item in named(rd.ResourceType.Buffer)],
    "refusals": {item.name: refusal(item) for item in named(rd.ResourceType.Shader)},
    "steps": steps(replay.GetRootActions()),
}))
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

fn replay(workspace: &Workspace) -> Value {
    // Debian's RenderDoc module is built for the system's Python, which may not be first on the path.
    run_in(workspace, Command::new("/usr/bin/python3").args(["-c", REPLAY])).json()
}

/// The camera looks along −Z, at a wall that is within the first shell.
fn assert_replays(workspace: &Workspace, lighting_shaders: &[&str]) {
    let found = replay(workspace);
    assert_mentions(&found["labels"], &["\"capture/capture faces: shell 0 -Z", "\"shade/shade ", "\"splat/splat "]);
    assert_mentions(&found["images"], &["probe triangle", "probe depth", "visibility triangle", "picture"]);
    for &name in lighting_shaders {
        assert_eq!(found["refusals"].get(name), Some(&Value::Null), "{name} in {:#}", found["refusals"]);
    }
    assert!(found["steps"].as_u64() > Some(20), "{} steps", found["steps"]);
    assert_eq!(workspace.picture("a.png").dimensions(), (96, 54));
}

#[test]
fn a_cold_frame_is_captured_with_no_wrapper_and_every_lighting_shader_can_be_stepped() {
    let workspace = Workspace::new();
    let matte = String::from_utf8(workspace.folder.read("wall.gltf")).unwrap();
    workspace
        .folder
        .write("wall.gltf", matte.replace("\"metallicFactor\"", "\"roughnessFactor\":0,\"metallicFactor\""));
    // RenderDoc judges a shader that never runs too, and this one would take lavapipe a minute to compile.
    let mut command = workspace.command(&format!("{} --capture-cold --set debug.compare=true", arguments()));
    run_in(&workspace, command.args(["--set", "debug.omit_pass=shade pixels"]));
    let of_texels = ["occlude_texels.comp AMBIENT", "reflect_texels.comp", "shade_texels.comp"];
    let others = ["reflect_pixels.comp", "shade_pixels.comp DIRECT", "light_patches.comp", "bounce.comp"];
    assert_replays(&workspace, &[&of_texels[..], &others].concat());
}

#[test]
fn a_frame_is_captured_as_it_was_with_the_caches_that_it_left_alone() {
    let workspace = Workspace::new();
    let still = format!("render {WALL} -o a.png --frames 6 --capture-frame 5 --capture-file frame.rdc");
    assert_mentions(workspace.run(&still).exits(0).stderr, &["ran no pass"]);
    let found = replay(&workspace);
    assert_eq!(found["labels"], serde_json::json!([]));
    assert_mentions(&found["buffers"], &["probe colors", "probe surfaces"]);
    workspace.run(&format!("render {WALL} -o a.png --capture-cold")).exits(2);
}

#[test]
fn a_frame_is_captured_under_renderdoccmd() {
    let workspace = Workspace::new();
    let launch = ["capture", "-w", "-d", ".", env!("CARGO_BIN_EXE_texel-splat")];
    run_in(&workspace, Command::new("renderdoccmd").args(launch).args(arguments().split(' ')).arg("--capture-cold"));
    assert_replays(&workspace, &["shade_pixels.comp"]);
}
