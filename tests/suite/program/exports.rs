//! What the program makes of a file's cameras, clips and coordinates.

use serde_json::json;

use super::Workspace;
use crate::support::assert_mentions;
use crate::support::gltf::Gltf;

const SMALL: &str = "--size 96x54 --probe-size 48 --cell 1 --show albedo";

#[test]
fn an_animated_camera_moves_unless_the_user_places_it() {
    let (workspace, mut file) = (Workspace::new(), Gltf::triangle());
    file.add("cameras", json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}));
    let node = file.root(json!({"camera": 0}));
    let eyes = [[0.0, 0.0, 3.0], [2.0, 0.0, 3.0]];
    file.animate(json!({"node": node, "path": "translation"}), "LINEAR", &[0.0, 2.0], &eyes);
    workspace.folder.write("dolly.glb", file.glb());
    let second_frame = |camera: &str| {
        let arguments = format!("render dolly.glb {SMALL} --mode direct --fov 50 --frames 2 --fps 1 -o a.png {camera}");
        workspace.run(&arguments).exits(0);
        workspace.picture("a.png")
    };
    let moved = second_frame("");
    assert_eq!(moved, second_frame("--eye 1,0,3 --look-at 1,0,0"));
    assert_ne!(moved, second_frame("--eye 0,0,3 --look-at 0,0,0"));
}

#[test]
fn cameras_are_given_in_the_files_map_coordinates() {
    let (workspace, mut file) = (Workspace::new(), Gltf::triangle());
    workspace.folder.write("near.glb", file.glb());
    file.json["nodes"][0]["translation"] = json!([452_000, 0, -5_411_000]);
    workspace.folder.write("far.glb", file.glb());
    let key = json!({"time": 0, "eye": [452_000.3, 0.4, -5_410_998.8], "look_at": [452_000.3, 0.4, -5_411_000]});
    workspace.folder.write("path.json", json!({"keys": [key]}).to_string());
    let [near, far, along_path] = [
        "near.glb --eye 0.3,0.4,1.2 --look-at 0.3,0.4,0",
        "far.glb --eye 452000.3,0.4,-5410998.8 --look-at 452000.3,0.4,-5411000",
        "far.glb --path path.json",
    ]
    .map(|view| {
        workspace.run(&format!("render {view} {SMALL} --mode direct --transparent -o a.png")).exits(0);
        Vec::from_iter(workspace.picture("a.png").pixels().map(|pixel| pixel[3] > 0))
    });
    assert!(near.iter().filter(|&&is_covered| is_covered).count() > 500);
    assert!(near == far && near == along_path);
}

#[test]
fn a_file_with_one_clip_for_each_object_gets_a_hint_to_play_them_all() {
    let (workspace, mut file) = (Workspace::new(), Gltf::triangle());
    for node in [0, file.root(json!({"mesh": 0}))] {
        file.animate(json!({"node": node, "path": "scale"}), "LINEAR", &[0.0, 1.0], &[[1.0; 3], [2.0; 3]]);
    }
    workspace.folder.write("two.glb", file.glb());
    let render = format!("render two.glb {SMALL} -o a.png");
    for command in ["info two.glb", &render] {
        assert_mentions(workspace.run(command).exits(0).stderr, &["--animation all"]);
    }
    assert!(!workspace.run(&format!("{render} --animation 1")).exits(0).stderr.contains("--animation all"));
}
