//! Options, exit statuses, messages, `info` and `devices`.

use serde_json::json;

use super::{Finished, QUICK_WALL, WALL, Workspace};
use crate::support::assert_mentions;

const DRIVER_LISTS: [&str; 2] = ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"];

#[test]
fn wrong_usage_exits_2_and_names_the_mistake() {
    let workspace = Workspace::new();
    for (options, mention) in [
        ("--size 0x9", "1280x720"),
        ("--eye 1,2", "three numbers"),
        ("--eye 1,2,nan", "three numbers"),
        ("--eye -1,2,3 --look-at -1,2,3", "same point"),
        ("--fov 180", "from 1 to 170"),
        ("--frames 0", "--frames"),
        ("--fps 0", "--fps"),
        ("--path orbt", "orbit"),
        ("--shadows rayquery", "did you mean `ray-query`"),
        ("--probe-size 4", "nearest right value is 16"),
        ("--cell -1", "probe.cell"),
        ("--set style.band=3", "did you mean `style.bands`"),
        ("--capture-frame 1", "the last frame is 0"),
    ] {
        workspace.run(&format!("render wall.gltf -o a.png {options}")).fails(2, &[mention]);
    }
    workspace.run("render -o a.jpg").fails(2, &[".png, .gif or .apng"]);
    workspace.run("bench --sweep --suite").fails(2, &["--sweep"]);
    workspace.run("bench --suite wall.gltf").fails(2, &["--suite"]);
}

#[test]
fn a_missing_file_is_one_message_that_names_it() {
    let workspace = Workspace::new();
    for options in ["gone.glb", "--config gone.toml", "--path gone.json", "--palette gone.gpl"] {
        workspace.run(&format!("render -o a.png --size 8x8 {options}")).fails(1, &["gone."]);
    }
    workspace.run("info gone.glb").fails(1, &["gone.glb"]);
    assert!(!workspace.folder.path("a.png").exists());
}

#[test]
fn a_missing_driver_device_or_capability_gives_one_error_message() {
    let workspace = Workspace::new();
    let render = format!("render {WALL} -o a.png");
    workspace.run_with_missing(&DRIVER_LISTS, &render).fails(1, &["Vulkan", "driver"]);
    workspace.run_with_missing(&DRIVER_LISTS, "devices").fails(1, &["Vulkan", "driver"]);
    workspace.run(&format!("{render} --device abacus")).fails(1, &["abacus"]);
    workspace.run(&format!("{render} --splat mesh --set device.hide=mesh-shader")).fails(1, &["mesh"]);
    workspace.run("render wall.gltf -o a.png --size 1000000x8").fails(1, &["1000000"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_loader_that_does_not_load_is_one_message() {
    let workspace = Workspace::new();
    workspace.folder.write("lib/libvulkan.so.1", "");
    let output = workspace.command("devices").env("LD_LIBRARY_PATH", workspace.folder.path("lib")).output();
    Finished::from(output.unwrap()).fails(1, &["Vulkan loader"]);
}

#[test]
fn flags_win_over_set_which_wins_over_the_file() {
    let workspace = Workspace::new();
    workspace.folder.write("a.toml", "[sky]\nhour = 1\nclouds = 0.25\n[style]\nbands = 5");
    let options = "--hour 3 --hour-speed -0.5 --set sky.hour=2 --set style.bands=6 --config a.toml";
    let result =
        workspace.run(&format!("bench {QUICK_WALL} --json --frames 1 --warmup 0 --laps 1 {options}")).exits(0).json();
    let (sky, style) = (&result["settings"]["sky"], &result["settings"]["style"]);
    assert_eq!(json!([sky["hour"], sky["hour_speed"], style["bands"], sky["clouds"]]), json!([3.0, -0.5, 6, 0.25]));
}

#[test]
fn info_needs_no_device() {
    let workspace = Workspace::new();
    let info = workspace.run_with_missing(&DRIVER_LISTS, "info wall.gltf --json").exits(0).json();
    assert_eq!(info["triangles"], 4);
    assert_eq!(info["bounds"], json!({"min": [-2.0, 0.0, 0.0], "max": [2.0, 2.0, 1.0]}));
    assert_eq!(info["animations"], json!([]));
    assert_mentions(workspace.run("info wall.gltf").exits(0).stdout, &["Triangles", "0: front"]);
    workspace.run("info wall.gltf --scene 9").fails(1, &["there is no glTF scene \"9\"; the only one is 0 (unnamed)"]);
}

#[test]
fn devices_gives_the_paths_that_hidden_capabilities_leave() {
    let workspace = Workspace::new();
    let list = workspace.run("devices --json --set device.hide=mesh-shader,ray-query,atomics-64").exits(0).json();
    let fit = list["devices"].as_array().unwrap().iter().find(|device| device["missing"] == json!([])).unwrap();
    assert_eq!(json!([fit["paths"]["splat"], fit["paths"]["shadows"]]), json!(["instanced", "software"]));
    assert_mentions(workspace.run("devices").exits(0).stdout, &[fit["name"].as_str().unwrap(), "Queues", "Reasons"]);
}

#[test]
fn a_closed_output_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let workspace = Workspace::new();
    let output = workspace.command("info wall.gltf").stdout(writer).output().unwrap();
    assert_eq!(Finished::from(output).exits(0).stderr, "");
}

#[test]
fn with_no_command_and_no_display_the_built_in_scene_goes_to_a_file() {
    let workspace = Workspace::new();
    assert_mentions(workspace.run("--size 64x36 --probe-size 32").exits(0).stdout, &["texel-splat.png"]);
    let picture = workspace.picture("texel-splat.png");
    assert_eq!(picture.dimensions(), (64, 36));
    assert!(picture.pixels().collect::<std::collections::HashSet<_>>().len() > 10);
}

#[cfg(unix)]
#[test]
fn a_program_that_is_stuck_can_still_be_stopped() {
    use std::process::{Command, Stdio};

    let workspace = Workspace::new();
    let pipe = workspace.folder.path("stuck.toml");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let child = workspace.command("devices --config stuck.toml").stderr(Stdio::piped()).spawn().unwrap();
    // This returns once the program has opened the pipe, which it then reads for ever.
    let _writer = std::fs::File::create(pipe).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap().success());
    Finished::from(child.wait_with_output().unwrap()).fails(1, &["interrupted"]);
}
