//! The viewer in a real window, always under the validation layer: a message from it makes the exit status 1.

mod desktop;

use std::collections::HashSet;

use image::RgbaImage;
use serde_json::{Value, json};
use texel_splat::Settings;
use texel_splat::glam::Vec3;

use self::desktop::{Viewer, program};
use crate::support::gltf::Gltf;
use crate::support::{Folder, assert_mentions};

/// Nothing moves by itself, so every frame from one place is the same. Indirect light would double the time to start.
const STILL: &str = "[probe]\nsize = 64\n[light]\nindirect = 0\n[sky]\nwind = 0\n[animation]\nclip = 'none'\n";
/// Looks along −Z.
const RING: &str = "ring.glb --config still.toml --eye 0,2,16 --look-at 0,2,0 --validate";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("ring.glb", include_bytes!("../../assets/bench/ring.glb"));
    folder.write("still.toml", STILL);
    folder
}

fn view<'a>(folder: &'a Folder, options: &str) -> Viewer<'a> {
    Viewer::open(folder, program(folder, &format!("view {RING} --size 192x108 {options}")))
}

fn render(folder: &Folder, arguments: &str) -> RgbaImage {
    let output = program(folder, &format!("render -o headless.png {arguments}")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    image::open(folder.path("headless.png")).unwrap().into_rgba8()
}

fn colors(picture: &RgbaImage) -> HashSet<[u8; 4]> {
    picture.pixels().map(|pixel| pixel.0).collect()
}

/// Hides the panel, and waits for the window to hold exactly `expected`.
#[track_caller]
fn assert_shows(viewer: &mut Viewer<'_>, expected: &RgbaImage) {
    assert!(colors(expected).len() > 50);
    viewer.act("key h");
    viewer.wait_for("the picture in the window", |viewer| (viewer.pixels() == *expected).then_some(()));
}

#[test]
fn the_screenshot_and_the_window_match_the_headless_picture_in_either_surface_format() {
    let headless = render(&folder(), &format!("{RING} --size 192x108 --set light.indirect=1"));
    for (option, format) in [("", "_UNORM"), ("--set debug.srgb_surface=true --queues split", "_SRGB")] {
        let folder = folder();
        let mut viewer = view(&folder, &format!("{option} --set light.indirect=1"));
        assert!(viewer.screenshot() == headless, "the screenshot differs on {format}");
        viewer.wait_for("the panel", |viewer| {
            let pixels = viewer.pixels();
            (colors(&pixels).len() > 50 && pixels != headless).then_some(())
        });
        assert_shows(&mut viewer, &headless);
        assert_mentions(viewer.close(), &[format]);
    }
}

#[test]
fn a_bar_shows_the_progress_until_the_first_picture() {
    let folder = folder();
    let mut viewer = view(&folder, "");
    // The bar takes the middle third of the middle rows, and is filled from the left in a warm colour.
    viewer.wait_for("a bar", |viewer| {
        let pixels = viewer.pixels();
        let ([red, _, blue, _], background) = (pixels[(65, 53)].0, pixels[(0, 0)]);
        (red > blue.saturating_add(100) && colors(&pixels).len() == 3 && background.0[0] > 0).then_some(())
    });
    let picture = viewer.screenshot();
    assert_shows(&mut viewer, &picture);
    viewer.close();
}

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
    folder.write("box.gltf", include_bytes!("../../assets/stability/box.gltf"));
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

#[test]
fn fifty_quick_resizes_give_no_message_and_the_picture_follows() {
    let folder = folder();
    let mut viewer = view(&folder, "");
    viewer.screenshot();
    let mut random = fastrand::Rng::with_seed(5);
    for index in 0..50 {
        let (width, height) = if index == 25 { (1, 1) } else { (random.u32(20..400), random.u32(20..300)) };
        viewer.act(&format!("windowsize WINDOW {width} {height}"));
        // Most resizes race with a frame; these few are sure to be drawn.
        if index % 5 == 0 {
            assert_eq!(viewer.screenshot().dimensions(), (width, height));
        }
    }
    viewer.act("windowunmap --sync WINDOW windowsize WINDOW 201 133 windowmap --sync WINDOW windowfocus WINDOW");
    let picture = viewer.screenshot();
    assert_eq!(picture.dimensions(), (201, 133));
    assert_shows(&mut viewer, &picture);
    let log = viewer.close();
    assert!(!log.contains("warning: ") && !log.contains("error: "), "{log}");
}

#[test]
fn a_stale_swapchain_and_a_lost_surface_are_replaced() {
    for (fault, report) in [
        ("out-of-date", "the swapchain is out of date"),
        ("surface-lost", "the surface was lost"),
        ("suboptimal", "the swapchain stays suboptimal"),
        ("zero-extent", "the surface has no extent"),
    ] {
        let folder = folder();
        let mut viewer = view(&folder, &format!("--mode direct --set debug.fault={fault}"));
        viewer.wait_for(report, |viewer| (viewer.log().matches(report).count() >= 3).then_some(()));
        viewer.wait_for("new swapchains", |viewer| (viewer.log().matches("swapchain: ").count() >= 3).then_some(()));
        // A new picture shows that frames still reach the window.
        viewer.act("key Right");
        let picture = viewer.screenshot();
        assert_shows(&mut viewer, &picture);
        viewer.close();
    }
}

#[cfg(feature = "shader-reload")]
#[test]
fn an_edited_shader_is_reloaded_and_a_broken_one_leaves_the_old() {
    let folder = folder();
    let source = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders");
    for stage in std::fs::read_dir(source).unwrap().map(Result::unwrap) {
        let copy = folder.path("shaders").join(stage.file_name());
        std::fs::create_dir_all(&copy).unwrap();
        for file in std::fs::read_dir(stage.path()).unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), copy.join(file.file_name())).unwrap();
        }
    }
    let mut command = program(&folder, &format!("view {RING} --size 192x108"));
    command.env("TEXEL_SPLAT_SHADERS", folder.path("shaders"));
    let mut viewer = Viewer::open(&folder, command);
    let edit = |declarations: &str, color: &str| {
        let picture = "layout(local_size_x = 64) in; layout(r32ui) uniform writeonly uimage2D picture;";
        // A group covers 64 by 8 pixels.
        let place = "ivec2(gl_WorkGroupID.xy * uvec2(64, 8) + uvec2(at % 64, at / 64))";
        let store = format!("imageStore(picture, {place}, uvec4(packUnorm4x8({color})));");
        let main = format!("void main() {{\nfor (uint at = gl_LocalInvocationID.x; at < 512; at += 64) {store} }}");
        let text = format!("#version 460\n{picture} {declarations}\n{main}");
        folder.write("edit", text);
        std::fs::rename(folder.path("edit"), folder.path("shaders/post/compose.comp")).unwrap();
    };
    let is_red = |viewer: &mut Viewer<'_>| colors(&viewer.screenshot()) == HashSet::from([[255, 0, 0, 255]]);
    assert!(!is_red(&mut viewer));

    let tint = |color: &str| {
        folder.write("edit", format!("const vec4 TINT = {color};"));
        std::fs::rename(folder.path("edit"), folder.path("shaders/post/tint.glsl")).unwrap();
    };
    // With the panel hidden, only an error's text is pink.
    let shows_error = |viewer: &Viewer<'_>| {
        colors(&viewer.pixels())
            .iter()
            .any(|&[red, green, blue, _]| red > 200 && (90..150).contains(&green) && blue < green)
    };
    viewer.act("key h");
    tint("vec4(0, 0, 1, 1)");
    edit("\n#include \"post/tint.glsl\"", "TINT");
    viewer.wait_for_log("Reloaded compose.comp");
    tint("unfinished");
    viewer.wait_for("the error", |viewer| shows_error(viewer).then_some(()));
    tint("vec4(1, 0, 0, 1)");
    viewer.wait_for("the mended include", |viewer| {
        (viewer.log().matches("Reloaded compose.comp").count() == 2 && !shows_error(viewer)).then_some(())
    });
    assert!(is_red(&mut viewer));
    edit("", "misspelt");
    viewer.wait_for_log("compose.comp:4: error: 'misspelt'");
    assert!(is_red(&mut viewer));
    edit("buffer Block { vec4 unheard_of; };", "unheard_of");
    viewer.wait_for_log("`unheard_of`, which its pass does not have");
    assert!(is_red(&mut viewer));
    viewer.close();
}

#[test]
fn the_frames_option_ends_the_run_in_each_present_mode() {
    for (mode, in_use) in [("vsync", "FIFO"), ("mailbox", "MAILBOX"), ("uncapped", "IMMEDIATE")] {
        let folder = folder();
        let arguments =
            format!("{RING} --mode direct --size 64x36 --frames 5 --path orbit --set window.present={mode}");
        assert_mentions(Viewer::start(&folder, program(&folder, &arguments)).ends_well(), &[in_use]);
        assert!(!folder.path("texel-splat.png").exists());
    }
}

#[test]
fn the_window_follows_the_displays_scale_factor() {
    let folder = folder();
    let mut command = program(&folder, &format!("{RING} --frames 1 --mode direct --no-post"));
    command.env("WINIT_X11_SCALE_FACTOR", "1.25");
    assert_mentions(Viewer::start(&folder, command).ends_well(), &["swapchain: 1600x900"]);
}

#[test]
fn a_dropped_file_that_fails_keeps_the_old_scene_and_a_sound_one_opens() {
    let folder = folder();
    let triangle = folder.write("triangle.glb", Gltf::triangle().glb());
    let mut viewer = view(&folder, "");
    let ring = viewer.screenshot();

    let broken =
        [("cut.glb", &Gltf::triangle().glb()[..60]), ("bad.gpl", b"?"), ("clip.toml", b"animation.clip = 'jig'")];
    for ((name, content), mention) in broken.into_iter().zip(["cut.glb: ", "bad.gpl: ", "jig"]) {
        viewer.drop_file(&folder.write(name, content));
        viewer.wait_for_log(mention);
        assert!(viewer.screenshot() == ring, "{name} changed the picture");
    }

    // This one loads, and fails in its first frame.
    viewer.drop_file(&folder.write("starve.toml", format!("{STILL}[debug]\nfault = 'out-of-memory'")));
    viewer.drop_file(&triangle);
    viewer.wait_for_log("warning: cannot show triangle.glb: out of memory");
    assert!(viewer.screenshot() == ring);

    viewer.drop_file(&triangle);
    viewer.wait_for_log("Opened triangle.glb");
    assert!(viewer.screenshot() == render(&folder, "triangle.glb --config still.toml --size 192x108"));
    viewer.close();
}

#[test]
fn new_scene_settings_reload_the_file_and_wrong_ones_are_undone() {
    let (folder, mut file) = (folder(), Gltf::triangle());
    file.root(json!({"name": "prop", "mesh": 0, "translation": [-1, 0, 0]}));
    folder.write("two.glb", file.glb());
    let options = "two.glb --config still.toml --size 192x108 --eye 0,0,2 --look-at 0,0,0 --validate";
    let mut viewer = Viewer::open(&folder, program(&folder, options));
    let whole = viewer.screenshot();
    viewer.drop_file(&folder.write("slip.toml", format!("{STILL}[scene]\nhide = ['porp']")));
    viewer.wait_for_log("did you mean \"prop\"");
    viewer.drop_file(&folder.write("bare.toml", format!("{STILL}[scene]\nhide = ['prop']")));
    viewer.wait_for_log("Opened two.glb");
    let bare = viewer.screenshot();
    viewer.close();
    assert!(bare != whole && bare == render(&folder, &format!("{options} --hide prop")));
}

#[test]
fn a_palette_is_read_at_each_drop_and_saved_settings_give_the_same_picture() {
    let folder = folder();
    folder.write("texel-splat.toml", "an earlier file");
    let mut viewer = view(&folder, "--no-post --hour 9");
    for (text, expected) in [("000000\nffffff", [255, 255, 255, 255]), ("000000\nffff80", [255, 255, 128, 255])] {
        viewer.drop_file(&folder.write("two.hex", text));
        assert_eq!(colors(&viewer.screenshot()), HashSet::from([[0, 0, 0, 255], expected]));
    }
    viewer.act("key F5");
    let picture = viewer.screenshot();
    viewer.close();

    assert_eq!(folder.read("texel-splat.toml"), b"an earlier file");
    assert_eq!(Settings::load(folder.path("texel-splat-2.toml")).unwrap().device, Settings::default().device);
    assert!(picture == render(&folder, &format!("{} --size 192x108", RING.replace("still", "texel-splat-2"))));
}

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
fn a_file_opens_by_a_pasted_path_from_home_and_by_the_dialog() {
    let folder = folder();
    std::fs::create_dir(folder.path("home")).unwrap();
    folder.write("home/pasted.glb", Gltf::triangle().glb());
    let mut command = program(&folder, &format!("{RING} --size 800x600 --no-post"));
    // Drivers keep their caches under the home folder, unless this names another.
    let cache = std::env::var_os("XDG_CACHE_HOME").unwrap_or(std::env::home_dir().unwrap().join(".cache").into());
    command.env("HOME", folder.path("home")).env("XDG_CACHE_HOME", cache);
    let mut viewer = Viewer::open(&folder, command);
    // A section takes some frames to fold, so each click waits for the panel's left edge to hold still.
    let click = |viewer: &mut Viewer<'_>, place: &str| {
        let edge = |viewer: &mut Viewer<'_>| {
            viewer.screenshot();
            image::imageops::crop_imm(&viewer.pixels(), 20, 0, 40, 500).to_image()
        };
        while edge(viewer) != edge(viewer) {}
        viewer.act(&format!("mousemove --window WINDOW {place}"));
        viewer.screenshot();
        viewer.act("click 1");
    };
    let (stability, sky, pixels, scene, field, dialog) = ("60 411", "50 266", "55 120", "90 244", "180 289", "278 289");
    viewer.screenshot();
    for place in [stability, sky, pixels, scene, field] {
        click(&mut viewer, place);
    }
    viewer.paste("~/pasted.glb");
    // It is brighter than the hint.
    viewer.wait_for("the pasted text", |viewer| {
        let pixels = viewer.pixels();
        (105..170).any(|x| (284..295).any(|y| pixels[(x, y)].0[0] > 0xd0)).then_some(())
    });
    viewer.act("key Return");
    viewer.wait_for_log("Opened pasted.glb");

    click(&mut viewer, dialog);
    // The dialog dims the chosen look's bright button.
    viewer.wait_for("the dialog", |viewer| (viewer.pixels()[(27, 95)].0[0] < 180).then_some(()));
    let third_entry = "330 275";
    viewer.wait_for("the choice", |viewer| {
        viewer.act(&format!("mousemove --window WINDOW {third_entry} sleep 0.7 click --repeat 2 --delay 1 1"));
        viewer.log().contains("Opened ring.glb").then_some(())
    });
    viewer.close();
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
    let printed = program(&folder, &format!("explain {options} --pixel 310,230")).output().unwrap().stdout;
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

#[test]
fn with_no_display_an_earlier_picture_is_kept() {
    let folder = folder();
    folder.write("texel-splat.png", "an earlier file");
    let output = program(&folder, &format!("{RING} --size 32x18")).output().unwrap();
    assert_mentions(String::from_utf8_lossy(&output.stdout), &["texel-splat-2.png"]);
    assert_eq!(folder.read("texel-splat.png"), b"an earlier file");
    assert_eq!(image::open(folder.path("texel-splat-2.png")).unwrap().width(), 32);
}
