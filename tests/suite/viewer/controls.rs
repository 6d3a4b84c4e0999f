//! The panel, and the keys and clicks that change or inspect the picture.

use serde_json::json;
use texel_splat::Settings;

use super::desktop::{Viewer, program};
use super::{RING, folder, render, view};
use crate::support::assert_mentions;
use crate::support::gltf::Gltf;

#[test]
fn the_panel_changes_settings_and_keeps_its_clicks_from_the_camera() {
    let folder = folder();
    let mut viewer = Viewer::open(&folder, program(&folder, &format!("{RING} --size 800x600 --no-post")));
    // The panel takes its first frames to measure itself. After a small window, it must grow back to show the mode.
    for size in ["800 600", "300 200", "800 600"] {
        viewer.act(&format!("windowsize WINDOW {size}"));
        for _ in 0..3 {
            viewer.screenshot();
        }
    }
    let (left_end_of_bands, direct_mode) = ("103 168", "240 435");
    for place in [left_end_of_bands, direct_mode] {
        for step in [&format!("mousemove --window WINDOW {place} mousedown 1"), "mouseup 1"] {
            viewer.act(step);
            viewer.screenshot();
        }
        assert!(!viewer.holds_pointer());
    }
    let picture = viewer.screenshot();
    viewer.close();
    assert!(picture == render(&folder, &format!("{RING} --size 800x600 --no-post --mode direct --set style.bands=2")));
}

#[test]
fn a_key_switches_the_look_and_a_click_picks_the_material_to_restyle() {
    let (folder, mut file) = (folder(), Gltf::triangle());
    file.set_material(json!({"name": "Cape"}));
    folder.write("cape.glb", file.glb());
    let cape = "cape.glb --config still.toml --size 640x360 --no-post --eye 0.3,0.3,1 --look-at 0.3,0.3,0 --validate";
    let mut viewer = Viewer::open(&folder, program(&folder, cape));
    let opt_out = "352 91";
    for step in ["key l", "key m", "mousemove --window WINDOW 310 200 click 1"] {
        viewer.act(step);
        viewer.screenshot();
    }
    viewer.wait_for_log("Material: Cape");
    assert!(!viewer.holds_pointer() && viewer.screenshot() == render(&folder, &format!("{cape} --look classic")));
    for step in [&format!("mousemove --window WINDOW {opt_out} mousedown 1"), "mouseup 1", "key F5"] {
        viewer.act(step);
        viewer.screenshot();
    }
    let picture = viewer.screenshot();
    viewer.close();
    assert_eq!(Settings::load(folder.path("texel-splat.toml")).unwrap().materials["Cape"].enabled, Some(false));
    assert!(picture == render(&folder, &format!("{cape} --look classic --set materials.Cape.enabled=false")));
}

#[test]
fn a_click_explains_a_pixel_as_the_command_does() {
    let folder = folder();
    let options = format!("{RING} --size 640x360 --no-post");
    let mut viewer = Viewer::open(&folder, program(&folder, &options));
    for step in ["key x", "key h", "mousemove --window WINDOW 310 230 click 1"] {
        viewer.act(step);
        viewer.screenshot();
    }
    assert!(!viewer.holds_pointer());
    let printed = program(&folder, &format!("explain {options} --set probe.heading=none --pixel 310,230"))
        .output()
        .unwrap()
        .stdout;
    assert_mentions(viewer.close(), &["Triangle", String::from_utf8(printed).unwrap().trim_end()]);
}

#[test]
fn the_keys_for_comparing_and_freezing_do_what_their_settings_do() {
    let folder = folder();
    let mut viewer = view(&folder, "");
    let plain = viewer.screenshot();
    for (key, setting) in [("c", "debug.compare"), ("f", "debug.freeze")] {
        viewer.act(&format!("key {key}"));
        let picture = viewer.screenshot();
        assert!(picture != plain && picture == render(&folder, &format!("{RING} --size 192x108 --set {setting}=true")));
        viewer.act(&format!("key {key}"));
    }
    viewer.close();
}

#[test]
fn the_capture_key_saves_a_frame_or_says_what_it_needs() {
    let folder = folder();
    let mut viewer = view(&folder, "--mode direct");
    viewer.act("key F9");
    viewer.wait_for_log("--renderdoc");
    viewer.close();

    let arguments =
        format!("{} --size 192x108 --renderdoc --capture-frame 1 --capture-file 1.rdc", RING.replace("--validate", ""));
    let mut viewer = Viewer::open(&folder, program(&folder, &arguments));
    viewer.wait_for("the capture of frame 1", |_| folder.path("1.rdc").exists().then_some(()));
    viewer.act("key F9");
    viewer.wait_for_log("texel-splat.rdc");
    viewer.close();
    assert!(folder.read("1.rdc").starts_with(b"RDOC") && folder.read("texel-splat.rdc").starts_with(b"RDOC"));
}
