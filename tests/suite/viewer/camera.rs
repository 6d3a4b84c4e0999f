//! How keys, the mouse and clips move the camera.

use image::RgbaImage;
use serde_json::{Value, json};
use texel_splat::glam::Vec3;

use super::desktop::{Viewer, program};
use super::{folder, render, view};
use crate::support::Folder;
use crate::support::gltf::Gltf;

#[test]
fn the_camera_follows_its_clip_until_it_is_moved_and_again_after_the_home_key() {
    let (folder, mut file) = (folder(), Gltf::triangle());
    file.add("cameras", json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}));
    let target = json!({"node": file.root(json!({"camera": 0})), "path": "translation"});
    file.animate(target, "STEP", &[0.0, 0.01, 1e6], &[[9.0, 0.0, 3.0], [0.0, 0.0, 2.0], [0.0; 3]]);
    folder.write("cut.glb", file.glb());
    let options = "cut.glb --size 192x108 --mode direct --show albedo --validate --fps 20";
    let after_the_cut = render(&folder, &format!("{options} --frames 2"));
    assert!(after_the_cut != render(&folder, options));

    let mut viewer = Viewer::open(&folder, program(&folder, &format!("view {options} --frames 10000000")));
    viewer.screenshot();
    for (keys, is_on_track) in [("key h", true), ("key d", false), ("key Home", true)] {
        viewer.act(keys);
        assert_eq!(viewer.screenshot() == after_the_cut, is_on_track, "after {keys}");
    }
    viewer.close();
}

#[test]
fn the_camera_goes_along_with_a_followed_node_and_a_drag_orbits_that() {
    let folder = folder();
    folder.write("box.gltf", include_bytes!("../../../assets/stability/box.gltf"));
    let options = "box.gltf --size 192x108 --hide floor --mode direct --show source --follow box --validate --fps 7";
    let framed = render(&folder, options);
    let changed = |picture: &RgbaImage| picture.pixels().zip(framed.pixels()).filter(|(now, then)| now != then).count();
    let mut viewer = Viewer::open(&folder, program(&folder, &format!("view {options} --frames 10000000")));
    viewer.act("key h");
    // The box travels three times its width in each loop. Rounding may move a pixel of its outline.
    assert!((0..4).all(|_| changed(&viewer.screenshot()) < 10));
    viewer.act("mousemove --window WINDOW 20 80 mousedown 1 mousemove_relative 30 0 mousemove_relative 60 0 mouseup 1");
    let turned = viewer.screenshot();
    assert!(changed(&turned) > 50 && turned[(96, 54)] == framed[(96, 54)] && framed[(96, 54)] != framed[(0, 0)]);
    viewer.close();
}

/// The eye and the direction of each key of a recorded path.
fn recorded(folder: &Folder) -> Vec<[Vec3; 2]> {
    let path: Value = serde_json::from_slice(&folder.read("texel-splat.json")).unwrap();
    let point = |key: &Value, name| serde_json::from_value::<Vec3>(key[name].clone()).unwrap();
    let pose = |key| [point(key, "eye"), (point(key, "look_at") - point(key, "eye")).normalize()];
    path["keys"].as_array().unwrap().iter().map(pose).collect()
}

#[test]
fn keys_move_the_camera_and_render_replays_the_recording() {
    let folder = folder();
    // With `--frames`, time goes in even steps, however fast the machine is.
    let mut viewer = view(&folder, "--mode direct --frames 10000000 --fps 20");
    viewer.act("key r");
    let first = viewer.screenshot();
    for key in ["w", "d", "e", "s", "a", "q", "Left"] {
        viewer.act(&format!("key {key}"));
        viewer.screenshot();
    }
    let last = viewer.screenshot();
    // Closing saves a recording that is still running.
    viewer.close();

    let poses = recorded(&folder);
    let mut steps: Vec<_> = poses.windows(2).filter_map(|pair| (pair[1][0] - pair[0][0]).try_normalize()).collect();
    steps.dedup_by(|a, b| a.abs_diff_eq(*b, 1e-3));
    let steps: Vec<_> = steps.into_iter().map(Vec3::round).collect();
    assert_eq!(steps, [Vec3::NEG_Z, Vec3::X, Vec3::Y, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Y]);
    assert!(poses[poses.len() - 1][1].x < -0.05, "the camera did not turn left");

    let replay = "ring.glb --config still.toml --size 192x108 --mode direct --path texel-splat.json";
    assert!(first != last && last == render(&folder, &format!("{replay} --frames 50 --fps 0.01")));
}

#[test]
fn a_click_takes_the_pointer_escape_frees_it_and_a_drag_orbits() {
    let folder = folder();
    let mut viewer = view(&folder, "--mode direct --frames 10000000 --fps 20");
    viewer.act("key r key h mousemove --window WINDOW 96 80");
    viewer.screenshot();
    viewer.screenshot();
    viewer.act("click 1");
    viewer.screenshot();
    assert!(viewer.holds_pointer());
    viewer.act("mousemove_relative 0 60 key Escape");
    viewer.screenshot();
    assert!(!viewer.holds_pointer());

    viewer.act("mousemove --window WINDOW 60 80 key o");
    viewer.screenshot();
    viewer.act("mousedown 1 mousemove --window WINDOW 120 80 mouseup 1");
    viewer.screenshot();
    viewer.close();

    let poses = recorded(&folder);
    let [start, _] = poses[0];
    let [_, aimed] = *poses.iter().rfind(|[eye, _]| *eye == start).unwrap();
    assert!(aimed.y < -0.1 && aimed.x.abs() < 1e-4, "the mouse did not aim down: {aimed}");
    let [eye, forward] = poses[poses.len() - 1];
    assert!(eye.x < -0.1 && forward.x > 0.1 && (eye.y - start.y).abs() < 1e-3, "no orbit: {eye}, {forward}");
}
