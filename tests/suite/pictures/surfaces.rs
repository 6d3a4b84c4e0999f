//! Alpha at its cutoff, glass, morphed colours and UVs, and vertices with eight joints.

use serde_json::{Value, json};
use texel_splat::Camera;
use texel_splat::glam::{Vec3, vec3};

use super::exports::{before_and_after, card, front};
use super::{MODES, SHADOW_PATHS};
use crate::support::color::{BLACK, BLUE, RED, Rgb, WHITE};
use crate::support::gltf::{Gltf, U8, encode, png};
use crate::support::gltf_load::export;
use crate::support::shot::{Shot, share};
use crate::support::studio::Studio;

/// Of the pixels that see a rectangle in the plane z = 0, the share for which `holds` does.
fn share_in(shot: &Shot, center: Vec3, half_size: Vec3, holds: impl Fn(Rgb, f32) -> bool) -> f64 {
    let is_inside = |&pixel: &_| {
        let ray = shot.ray(pixel);
        (shot.camera.eye - ray * (shot.camera.eye.z / ray.z) - center).abs().cmple(half_size.with_z(1.0)).all()
    };
    share(shot.colors.pixels().filter(is_inside).map(|pixel| holds(shot.colors[pixel], shot.depths[pixel])))
}

fn is_surface(_: Rgb, depth: f32) -> bool {
    depth.is_finite()
}

/// The left half has the first pixel, and the right half the second.
fn halves(file: &mut Gltf, pixels: [[u8; 4]; 2]) -> Value {
    let image = image::RgbaImage::from_fn(16, 1, |x, _| pixels[x as usize / 8].into());
    json!({"index": file.texture(&encode(image, image::ImageFormat::Png))})
}

#[test]
fn an_alpha_that_equals_its_cutoff_is_opaque_and_one_just_below_is_not() {
    let masked = |cutoff: f32, factor: f32, of_texture: u8, of_vertices: f32| {
        let mut file = card(|file| {
            let texture = json!({"index": file.texture(&png([255, 0, 0, of_texture]))});
            let pbr = json!({"baseColorFactor": [1, 1, 1, factor], "baseColorTexture": texture});
            json!({"alphaMode": "MASK", "alphaCutoff": cutoff, "pbrMetallicRoughness": pbr})
        });
        file.primitive()["attributes"]["COLOR_0"] = file.floats(&[[1.0, 1.0, 1.0, of_vertices]; 4]).into();
        file.load().unwrap()
    };
    let mut studio = Studio::new("show=albedo");
    for (scene, expected) in [
        (export("cutoff-equal.glb"), 1.0),
        (masked(0.3, 0.3, 255, 1.0), 1.0),
        (masked(0.6, 1.0, 153, 1.0), 1.0),
        (masked(0.35, 1.0, 255, 0.35), 1.0),
        (masked(1.0, 1.0, 254, 1.0), 0.0),
    ] {
        for (mode, eye) in MODES.into_iter().zip([vec3(0.4, -1.6, 1.1), vec3(1.3, 0.9, 2.2)]) {
            let shot = studio.with(mode).shoot(&scene, &Camera::new(eye, Vec3::ZERO));
            assert_eq!(share_in(&shot, Vec3::ZERO, Vec3::splat(0.7), is_surface), expected, "{shot}");
        }
    }
}

#[test]
fn a_mask_at_its_cutoff_casts_a_whole_shadow() {
    let mut file = card(|_| json!({}));
    let mut caster = file.primitive().clone();
    let pbr = json!({"baseColorTexture": {"index": file.texture(&png([255, 0, 0, 153]))}});
    caster["material"] =
        file.add("materials", json!({"alphaMode": "MASK", "alphaCutoff": 0.6, "pbrMetallicRoughness": pbr})).into();
    let caster = file.draw(caster);
    file.json["nodes"][caster]["translation"] = json!([0, 0, 4]);
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "directional"}]}});
    file.root(json!({"extensions": {"KHR_lights_punctual": {"light": 0}}}));
    let (scene, mut studio) = (file.load().unwrap(), Studio::new("show=shadow"));
    for path in SHADOW_PATHS {
        let shot = studio.with(path).shoot(&scene, &front());
        assert_eq!(share_in(&shot, Vec3::ZERO, Vec3::splat(0.8), |color, _| color == BLACK), 1.0, "{shot}");
    }
}

#[test]
fn glass_keeps_a_quarter_of_what_its_alpha_mode_covers() {
    let mut studio = Studio::new("show=albedo mode=direct style.translucency=dither");
    let shot = studio.shoot(&export("glass-alpha-modes.glb"), &front());
    for x in [-0.8, 0.8] {
        let kept = share_in(&shot, Vec3::X * x, Vec3::splat(0.6), |color, _| color == WHITE);
        assert!((kept - 0.25).abs() < 0.02, "{kept} in {shot}");
    }
    // The texture's alpha is 0.25 on the left and 0.75 on the right.
    for (mode, expected) in [("OPAQUE", [0.25, 0.25]), ("MASK", [0.0, 0.25]), ("BLEND", [0.0625, 0.1875])] {
        let file = card(|file| {
            let texture = halves(file, [[255, 0, 0, 64], [255, 0, 0, 191]]);
            let clear = json!({"KHR_materials_transmission": {"transmissionFactor": 1}});
            let pbr = json!({"baseColorTexture": texture, "metallicFactor": 0});
            json!({"alphaMode": mode, "pbrMetallicRoughness": pbr, "extensions": clear})
        });
        let shot = studio.shoot(&file.load().unwrap(), &front());
        for (x, expected) in [-0.5, 0.5].into_iter().zip(expected) {
            let kept = share_in(&shot, Vec3::X * x, vec3(0.4, 0.9, 0.0), is_surface);
            assert!((kept - expected).abs() < 0.02, "{mode}: {kept} in {shot}");
        }
    }
}

#[test]
fn a_clip_morphs_colours_and_either_set_of_uvs() {
    let mut tinted = card(|_| json!({}));
    tinted.primitive()["attributes"]["COLOR_0"] = tinted.floats(&[[1.0, 0.0, 0.0]; 4]).into();
    let shape = json!({"POSITION": tinted.floats(&[[0.0, 0.0, 0.1]; 4])});
    tinted.primitive()["targets"] = json!([shape, {"COLOR_0": tinted.floats(&[[-2.0, 0.0, 2.0]; 4])}]);

    let mut scrolled = card(|file| {
        let mut texture = halves(file, [[255, 0, 0, 255], [0, 0, 255, 255]]);
        texture["texCoord"] = 1.into();
        json!({"pbrMetallicRoughness": {"baseColorTexture": texture}})
    });
    scrolled.primitive()["attributes"]["TEXCOORD_1"] = scrolled.primitive()["attributes"]["TEXCOORD_0"].clone();
    let step = scrolled.floats(&[[1.0, 0.0]; 4]);
    scrolled.primitive()["targets"] = json!([{"TEXCOORD_0": step}, {"TEXCOORD_1": step}]);

    let mut studio = Studio::new("show=albedo");
    for mut file in [tinted, scrolled] {
        file.animate(json!({"node": 0, "path": "weights"}), "LINEAR", &[0.0, 2.0], &[[0.0], [0.0], [1.0], [1.0]]);
        let scene = file.load().unwrap();
        for mode in MODES {
            assert_eq!(before_and_after(studio.with(mode), &scene), [RED, BLUE], "{mode}");
        }
    }
}

#[test]
fn all_eight_joints_move_a_vertex() {
    let mut file = card(|_| json!({}));
    let joints = [0, 0, 0, 0, 1, 1, 1, 2].map(|z| file.root(json!({"translation": [0, 0, z]})));
    file.set_skin(json!({"joints": joints}), [[0, 1, 2, 3]; 4], [[0.15; 4]; 4]);
    file.primitive()["attributes"]["JOINTS_1"] = file.accessor(U8, &[[4_u8, 5, 6, 7]; 4]).into();
    file.primitive()["attributes"]["WEIGHTS_1"] = file.floats(&[[0.1; 4]; 4]).into();
    file.assert_bounds([-1.0, -1.0, 0.5], [1.0, 1.0, 0.5]);
    assert_eq!(file.summary().warnings, [""; 0]);
    let shot = Studio::new("mode=direct").shoot(&file.load().unwrap(), &front());
    let depth = shot.depths[shot.project(Vec3::ZERO).unwrap()];
    assert!((depth - 2.5).abs() < 0.005, "{depth} in {shot}");
}
