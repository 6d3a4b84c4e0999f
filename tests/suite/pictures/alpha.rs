//! Masks at a distance, and dithered surfaces behind each other.

use texel_splat::glam::{Affine3A, Vec3, vec3};
use texel_splat::{Alpha, Camera, Filter, Material, Mesh};

use super::{MODES, SHADOW_PATHS};
use crate::support::color::{BLACK, BLUE, GREEN, GREY, RED, Rgb, is_near, lightness};
use crate::support::gltf_load::export;
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, block, facing, floor, joined, matte, wall};
use crate::support::studio::Studio;

const LEAF: Rgb = [60, 200, 60];

/// From +Z, with a lens that the square from −`half_side` to `half_side` at the origin just fills the height of.
fn filling(half_side: f32, distance: f32) -> Camera {
    let mut camera = facing(Vec3::Z * distance, Vec3::NEG_Z);
    camera.fov_degrees = 2.0 * (half_side / distance).atan().to_degrees();
    camera
}

/// The share of the square in the middle of the picture that has this colour.
fn share_in_middle(shot: &Shot, color: Rgb) -> f64 {
    let (width, height) = (shot.colors.size.width as i32, shot.colors.size.height as i32);
    let middle = shot.colors.pixels().filter(|pixel| (2 * pixel.x - width).abs() < height);
    share(middle.map(|pixel| is_near(shot.colors[pixel], color, 12)))
}

/// Bars that cover 15 of every 64 pixels, on a square of `tiles` × `tiles` images.
fn add_fence(stage: &mut Stage, mut mesh: Mesh, tiles: f32, filter: Filter) {
    let bar = [LEAF[0], LEAF[1], LEAF[2], 255];
    let mut material = stage.textured(64, filter, |x, y| if x % 32 < 4 || y % 32 < 4 { bar } else { [0; 4] });
    material.alpha = Alpha::Mask(0.5);
    mesh.uvs.iter_mut().for_each(|uv| *uv *= tiles);
    stage.add(mesh, material);
}

fn glass(color: Rgb, alpha: f32) -> Material {
    let mut material = matte(color);
    (material.alpha, material.base_color.w) = (Alpha::Blend, alpha);
    material
}

#[test]
fn leaves_keep_their_density_and_color_at_any_distance() {
    let (scene, mut studio) = (export("leaves.glb"), Studio::new("show=albedo probe.size=384"));
    for distance in [2.0, 5.0, 10.0, 20.0] {
        let shot = studio.shoot(&scene, &filling(1.0, distance));
        let covered = share_in_middle(&shot, LEAF);
        assert!((0.15..0.45).contains(&covered), "{covered} in {shot}");
        let mut seen = shot.colors.cells.iter().zip(&shot.depths.cells).filter(|(_, depth)| depth.is_finite());
        assert!(seen.all(|(&color, _)| is_near(color, LEAF, 12)), "{shot}");
    }
}

#[test]
fn a_fence_and_its_shadow_keep_their_density_however_fine_it_is() {
    let mut studio = Studio::new("probe.size=128");
    for (tiles, filter) in [1.7, 7.3, 13.0, 32.0, 500.0].into_iter().zip([Filter::Linear, Filter::Nearest].repeat(3)) {
        let mut stage = Stage::default();
        add_fence(&mut stage, wall(Vec3::ZERO, 4.0), tiles, filter);
        let seen = studio.with("show=albedo").shoot(&stage.scene, &filling(3.9, 4.0));
        let covered = share_in_middle(&seen, LEAF);
        assert!((covered - 15.0 / 64.0).abs() < 0.08, "{covered} for {tiles} tiles in {seen}");

        let mut stage = Stage::default();
        add_fence(&mut stage, wall(Vec3::Z * 6.0, 4.0), tiles, filter);
        stage.add_plain(wall(Vec3::ZERO, 9.0), GREY);
        stage.add_sun(Vec3::Z, 3.0);
        for path in SHADOW_PATHS {
            let shadow = studio.with(&format!("show=shadow {path}")).shoot(&stage.scene, &filling(3.9, 4.0));
            let shaded = share_in_middle(&shadow, BLACK);
            assert!((shaded - covered).abs() < 0.02, "{shaded} and {covered} in {shadow} and {seen}");
        }
    }
}

#[test]
fn stacked_dithered_panes_cover_the_shares_that_alpha_compositing_gives() {
    let mut three = Stage::default();
    for (z, color, alpha) in [(0.0, GREEN, 0.5), (0.3, RED, 0.5), (0.6, BLUE, 0.25)] {
        three.add(wall(Vec3::Z * z, 1.0), glass(color, alpha));
    }
    // Texels that are narrower than a pixel would beat against the dither.
    let mut studio = Studio::new("show=albedo probe.size=128 style.translucency=dither");
    for (scene, expected) in [(export("blend2.glb"), [0.5, 0.25, 0.0]), (three.scene, [0.25, 0.375, 0.1875])] {
        for mode in MODES {
            let shot = studio.with(mode).shoot(&scene, &filling(0.9, 3.0));
            for (color, expected) in [BLUE, RED, GREEN].into_iter().zip(expected) {
                let found = share_in_middle(&shot, color);
                assert!((found - expected).abs() < 0.03, "{found} is {color:?} in {shot}");
            }
        }
    }
}

#[test]
fn dithered_layers_within_one_mesh_add_up_and_so_do_their_shadows() {
    let panes = joined([0.0, 0.5].map(|y| floor(vec3(0.0, y + 5.0, 0.0), 4.0)));
    let mut two_sided = glass(RED, 0.5);
    two_sided.double_sided = true;
    let mut studio = Studio::new("style.translucency=dither");
    for (mesh, material) in [(panes, glass(RED, 0.5)), (block(Vec3::Y * 5.0, vec3(4.0, 0.3, 4.0)), two_sided)] {
        let mut stage = Stage::default();
        stage.place(mesh, material, Affine3A::IDENTITY);
        stage.add_plain(floor(Vec3::ZERO, 20.0), GREY);
        stage.add_sun(Vec3::Y, 3.0);
        for (changes, height, color) in [
            ("show=albedo", 9.0, RED),
            ("show=shadow shadows=software", 4.0, BLACK),
            ("show=shadow shadows=ray-query", 4.0, BLACK),
        ] {
            let shot = studio.with(changes).shoot(&stage.scene, &facing(Vec3::Y * height, Vec3::NEG_Y));
            let found = share_in_middle(&shot, color);
            assert!((found - 0.75).abs() < 0.03, "{found} in {shot}");
        }
    }
}

#[test]
fn only_the_solid_part_of_a_mask_casts_a_contact_shadow_with_either_tracer() {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 6.0), GREY);
    let mut material = stage.textured(64, Filter::Nearest, |x, _| if x < 32 { [255; 4] } else { [0; 4] });
    material.alpha = Alpha::Mask(0.5);
    stage.add(wall(vec3(0.0, 0.0, -1.5), 1.5), material);
    stage.add_sun(Vec3::Y, 0.0);
    let camera = facing(vec3(0.1, 2.0, 0.2), vec3(0.0, -1.0, -0.8));
    let mut studio = Studio::new("style.bands=256 style.outline=0");
    let shots = SHADOW_PATHS.map(|path| studio.with(path).shoot(&stage.scene, &camera));
    let [software, query] = &shots;
    let same = share(software.colors.pixels().map(|at| is_near(software.colors[at], query.colors[at], 1)));
    assert!(same >= 0.999, "only {same} of pixels agree:\n{software}\n{query}");
    let [solid, clear] = [-0.9, 0.9].map(|x| lightness(software.color_at(vec3(x, 0.0, -1.42))));
    assert!(solid < 0.85 * clear, "{solid} and {clear} in {software}");
}
