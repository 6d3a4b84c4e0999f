//! The viewer in a real window, always under the validation layer: a message from it makes the exit status 1.

mod camera;
mod controls;
mod desktop;
mod files;
mod window;

use std::collections::HashSet;

use image::RgbaImage;

use self::desktop::{Viewer, program};
use crate::support::Folder;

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
    let output =
        program(folder, &format!("render -o headless.png --set probe.heading=none {arguments}")).output().unwrap();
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
