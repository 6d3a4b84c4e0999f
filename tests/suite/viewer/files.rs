//! Scenes, palettes, settings and shaders that are opened while it runs.

use std::collections::HashSet;

use serde_json::json;
use texel_splat::Settings;

use super::desktop::{Viewer, program};
use super::{RING, STILL, colors, folder, render, view};
use crate::support::gltf::Gltf;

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
