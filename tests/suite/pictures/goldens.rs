//! The look itself, held against stored pictures. `scripts/goldens` renews them.
//!
//! Each test also turns its effects off, one at a time, and asserts that the stored picture then does not match.

use std::path::{Path, PathBuf};

use texel_splat::glam::{Vec3, vec3};
use texel_splat::{Camera, Light, LightKind, Mesh, Scene};

use crate::support::color::{Rgb, linear};
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, ball, block, facing, floor, matte, panel};
use crate::support::studio::{SIZE, Studio};

/// Drivers round differently, so a channel of any pixel may be this far off.
const ROUNDING: u8 = 2;
/// The share of pixels that may be further off, because they lie on the edge of a texel or of a band.
const STRAYS: f64 = 0.002;

/// What a CPU picks, which drew the stored pictures; a GPU with every capability; and a GPU with none.
const PATHS: [&str; 3] =
    ["splat=compute shadows=software", "splat=mesh shadows=ray-query queues=split", "splat=instanced shadows=software"];
const LOOK: &str = "look=pixel post.enabled=true probe.size=96";
const STONE: Rgb = [190, 175, 150];
const FLAME: Rgb = [255, 170, 70];
const LANTERN_EMISSION: f32 = 4.0;

struct Golden {
    file: PathBuf,
    colors: Vec<Rgb>,
}

impl Golden {
    /// Asserts that the stored picture of this name is what `shoot` draws, with the settings of each path.
    #[track_caller]
    fn assert_matches(name: &str, shoot: impl FnMut(&str) -> Shot) -> Self {
        let shots = PATHS.map(shoot);
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/goldens/{name}.png"));
        if std::env::var_os("TEXEL_SPLAT_RENEW_GOLDENS").is_some() {
            shots[0].save(&file);
        }
        let stored = image::open(&file).unwrap_or_else(|error| panic!("{}: {error}", file.display())).into_rgb8();
        assert_eq!(stored.dimensions(), (SIZE.width, SIZE.height), "{}", file.display());
        let golden = Self { file, colors: stored.pixels().map(|pixel| pixel.0).collect() };
        for shot in &shots {
            let strays = golden.strays_in(shot);
            assert!(strays <= STRAYS, "{strays:.4} of pixels differ from {} in {shot}", golden.file.display());
        }
        golden
    }

    /// Asserts that `shot` misses the tolerance by far.
    #[track_caller]
    fn assert_rejects(&self, shot: &Shot) {
        let strays = self.strays_in(shot);
        assert!(strays > 5.0 * STRAYS, "only {strays:.4} of pixels differ from {} in {shot}", self.file.display());
    }

    fn strays_in(&self, shot: &Shot) -> f64 {
        let is_stray = |(stored, drawn): (&Rgb, &Rgb)| stored.iter().zip(drawn).any(|(a, b)| a.abs_diff(*b) > ROUNDING);
        share(self.colors.iter().zip(&shot.colors.cells).map(is_stray))
    }
}

/// Looking west: lanterns and a ball in front, pillars for a low sun to shine between, and towers out in the haze.
fn yard(emission: f32) -> Scene {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 120.0), [96, 140, 72]);
    stage.add_noisy(floor(vec3(-5.3, 0.03, 0.1), 1.1), 6);
    stage.add_plain(ball(vec3(-5.1, 0.62, 0.2), 0.6), [70, 110, 200]);
    for z in [-5.3, -2.1, 1.1, 4.3] {
        stage.add_plain(block(vec3(-9.2, 2.2, z), vec3(0.45, 2.2, 0.45)), STONE);
    }
    stage.add_plain(block(vec3(-9.2, 4.7, -0.5), vec3(0.6, 0.3, 5.6)), STONE);
    for (x, z) in [(-31.0, -19.0), (-58.0, 41.0), (-95.0, -9.0)] {
        stage.add_plain(block(vec3(x, 7.0, z), vec3(2.6, 7.0, 2.6)), [150, 80, 60]);
    }

    let mut glass = matte([90, 70, 50]);
    glass.emission = emission * linear(FLAME);
    for z in [-2.3, 2.6] {
        stage.add(block(vec3(-4.4, 1.1, z), vec3(0.27, 0.36, 0.27)), glass.clone());
    }
    stage.add_light(Light::new(LightKind::Point, linear(FLAME), 4.0), vec3(-4.4, 1.9, 1.6), Vec3::X);
    stage.scene
}

/// Well off the grid's vertex, so that the pillars hide something from the probe.
fn yard_camera() -> Camera {
    facing(vec3(0.3, 1.7, 0.4), vec3(-1.0, 0.04, -0.03))
}

#[test]
fn each_preset_by_day() {
    let (scene, mut studio) = (yard(0.0), Studio::new(&format!("{LOOK} sky.hour=10")));
    for (preset, other) in [("default", "paper"), ("paper", "default")] {
        let mut shoot =
            |changes: &str| studio.with(&format!("preset={preset} {changes}")).shoot(&scene, &yard_camera());
        let golden = Golden::assert_matches(&format!("day-{preset}"), &mut shoot);
        for change in ["post.haze=0", "style.outline=0", "shadows=off", &format!("preset={other}")] {
            golden.assert_rejects(&shoot(change));
        }
    }
}

#[test]
fn the_classic_look_by_day() {
    let (scene, mut studio) = (yard(0.0), Studio::new(&format!("{LOOK} look=classic sky.hour=10")));
    let golden = Golden::assert_matches("day-classic", |path| studio.with(path).shoot(&scene, &yard_camera()));
    golden.assert_rejects(&studio.with("look=pixel").shoot(&scene, &yard_camera()));
}

#[test]
fn shafts_and_haze_at_dusk() {
    let (scene, mut studio) = (yard(0.0), Studio::new(&format!("{LOOK} sky.hour=17.3")));
    let golden = Golden::assert_matches("dusk", |path| studio.with(path).shoot(&scene, &yard_camera()));
    for change in ["post.shafts=0", "post.haze=0"] {
        golden.assert_rejects(&studio.with(change).shoot(&scene, &yard_camera()));
    }
}

#[test]
fn emission_and_bloom_at_night() {
    let (scene, mut studio) = (yard(LANTERN_EMISSION), Studio::new(&format!("{LOOK} sky.hour=23")));
    let golden = Golden::assert_matches("night", |path| studio.with(path).shoot(&scene, &yard_camera()));
    golden.assert_rejects(&studio.with("post.bloom=0").shoot(&scene, &yard_camera()));
    golden.assert_rejects(&studio.with("").shoot(&yard(0.0), &yard_camera()));
}

#[test]
fn crease_lines_on_ridges_and_in_valleys() {
    // One folded sheet fills the view. It has no silhouette, so each line in the picture is a crease.
    let mut sheet = Mesh::default();
    let fold = |index: i32| vec3(0.0, 0.9 * index as f32 + 0.13, -8.0 + 0.5 * (index & 1) as f32);
    for index in -9..9 {
        let rise = fold(index + 1) - fold(index);
        let strip = panel(fold(index) + rise / 2.0, vec3(14.0, 1.7, 0.0), rise / 2.0);
        sheet.indices.extend(strip.indices.iter().map(|corner| corner + sheet.positions.len() as u32));
        sheet.positions.extend(strip.positions);
    }
    let mut stage = Stage::default();
    stage.add_plain(sheet, STONE);

    let (camera, mut studio) =
        (facing(vec3(0.3, 0.2, 0.1), Vec3::NEG_Z), Studio::new("look=pixel probe.size=96 sky.hour=11"));
    let golden = Golden::assert_matches("creases", |path| studio.with(path).shoot(&stage.scene, &camera));
    golden.assert_rejects(&studio.with("style.outline=0").shoot(&stage.scene, &camera));
}
