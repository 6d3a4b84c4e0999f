//! Rendered pictures, held against geometry and against each other. Every renderer runs under validation.

mod alpha;
mod bounce;
mod cache_property;
mod caching;
mod clusters;
mod copies;
mod corpus;
mod counters;
mod dark_scenes;
mod deformation;
mod disocclusion;
mod edits;
mod explain;
mod exports;
mod faults;
mod figures;
mod fresh_twin;
mod goldens;
mod headroom;
mod hitches;
mod hud;
mod lamps;
mod lattices;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod leaks;
mod levels;
mod living;
mod materials;
mod mirrors;
mod movers;
mod open_sky;
mod orthographic;
mod outline_shells;
mod paths;
mod picking;
mod pixel_size;
mod reuse;
mod riding;
mod rigging;
mod several_views;
mod shadows;
mod shells;
mod sprites;
mod start_up;
mod style;
mod submissions;
mod surfaces;
mod texels;
mod textures;
mod transitions;
mod translucency;
mod views;
mod wires;

use texel_splat::glam::{Affine3A, Vec3, vec3};
use texel_splat::{Camera, Channel, Keyframe, Light, LightKind};

use crate::support::color::{BLUE, GREY};
use crate::support::stage::{Stage, ball, block, dolly, floor, matte, wall};

const MODES: [&str; 2] = ["mode=splat", "mode=direct"];
const PRESETS: [&str; 2] = ["preset=default", "preset=paper"];
/// For tests that work out where texels are, or how large.
const CUBE: &str = "probe.lattice=cube";
const SHADOW_PATHS: [&str; 2] = ["shadows=software", "shadows=ray-query"];
/// A little more than one texel, in pixels. Nearer than this to an edge, either side may show.
const TEXEL: i32 = 5;

/// A bit of everything: textures, pillars, a ball, an alpha mask, a lamp, and a clip that moves a block and the lamp.
fn courtyard() -> Stage {
    let mut stage = Stage::default();
    stage.add_noisy(floor(Vec3::ZERO, 9.0), 32);
    stage.add_noisy(wall(vec3(0.0, 0.0, -7.1), 4.3), 24);
    for x in [-2.9, -1.3, 0.4, 2.2] {
        stage.add_plain(block(vec3(x, 1.6, -3.6), vec3(0.23, 1.6, 0.23)), GREY);
    }
    stage.add_plain(ball(vec3(-1.1, 1.2, -2.3), 0.55), [200, 120, 60]);
    let mut fence = stage.checkered_mask(4);
    fence.double_sided = true;
    stage.add(wall(vec3(2.1, 1.05, -2.6), 0.95), fence);

    let lamp = stage.add_light(Light::new(LightKind::Point, vec3(1.0, 0.6, 0.3), 6.0), vec3(0.0, 2.0, -4.6), Vec3::X);
    let mover =
        stage.place(block(Vec3::ZERO, Vec3::splat(0.3)), matte(BLUE), Affine3A::from_translation(vec3(0.1, 0.8, -2.9)));
    let slide = |node, from: Vec3| {
        Channel::translation(node, [Keyframe::new(0.0, from), Keyframe::new(2.0, from + 3.0 * Vec3::X)])
    };
    stage.scene.add_clip("slide", [slide(mover, vec3(0.1, 0.8, -2.9)), slide(lamp, vec3(0.0, 2.0, -4.6))]).unwrap();
    stage
}

/// Through the courtyard, across a cell's boundary and well into the fade.
fn stroll() -> Vec<Camera> {
    dolly(vec3(0.3, 1.7, 0.2), vec3(1.2, 1.8, -0.3), vec3(-0.15, -0.25, -1.0), 14)
}
