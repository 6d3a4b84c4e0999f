//! Toon outlines made of an inward-facing copy are drawn, and stop no light.

use serde_json::json;
use texel_splat::glam::{Vec3, vec3};
use texel_splat::{Mesh, Scene};

use super::SHADOW_PATHS;
use super::exports::front;
use crate::support::color::{BLACK, WHITE, is_near};
use crate::support::gltf::Gltf;
use crate::support::gltf_load::{export, export_path};
use crate::support::shot::{Shot, share};
use crate::support::stage::{ball, block, joined};
use crate::support::studio::Studio;

fn inverted(mut mesh: Mesh) -> Mesh {
    mesh.indices.reverse();
    mesh
}

/// One primitive, with the sun behind the camera.
fn sunlit(parts: impl IntoIterator<Item = Mesh>) -> Gltf {
    let mut mesh = joined(parts);
    mesh.uvs.resize(mesh.positions.len(), Default::default());
    let mut file = Gltf::of_mesh(&mesh);
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "directional"}]}});
    file.root(json!({"extensions": {"KHR_lights_punctual": {"light": 0}}}));
    file
}

/// Of the pixels within this angle of the middle, as a tangent.
fn lit_share(shot: &Shot, slope: f32) -> f64 {
    let middle = shot.colors.pixels().filter(|&pixel| shot.ray(pixel).truncate().length() < slope);
    share(middle.map(|pixel| shot.colors[pixel] == WHITE))
}

#[test]
fn a_model_in_its_outline_is_in_the_sun_and_one_in_a_room_is_not() {
    let boxed =
        |half_size: Vec3, gap: f32| [block(Vec3::ZERO, half_size), inverted(block(Vec3::ZERO, half_size + gap))];
    let mut skinned = sunlit(boxed(Vec3::splat(0.6), 0.05));
    let joint = skinned.root(json!({"scale": [-1, 1, 1]}));
    skinned.set_skin(json!({"joints": [joint]}), [[0; 4]; 48], [[1.0, 0.0, 0.0, 0.0]; 48]);
    let mut placed = Scene::new();
    placed.place(&export("outline-shell.glb"), None, Default::default()).unwrap();
    let mut cut_open = inverted(ball(Vec3::ZERO, 0.86));
    cut_open.indices.drain(..cut_open.indices.len() / 12 * 3);

    let mut studio = Studio::new("show=shadow");
    for (scene, expected) in [
        (export("outline-shell.glb"), 1.0),
        (placed, 1.0),
        (skinned.load().unwrap(), 1.0),
        (sunlit(boxed(vec3(0.8, 0.8, 0.02), 0.04)).load().unwrap(), 1.0),
        (sunlit([ball(Vec3::ZERO, 0.8), cut_open]).load().unwrap(), 1.0),
        (sunlit(boxed(Vec3::splat(0.6), 1.0)).load().unwrap(), 0.0),
    ] {
        for path in SHADOW_PATHS {
            let shot = studio.with(path).shoot(&scene, &front());
            assert_eq!(lit_share(&shot, 0.18), expected, "{shot}");
        }
    }
}

#[test]
fn an_object_with_an_outline_is_not_scaled_or_framed_as_a_room() {
    let (half_size, gap) = (vec3(10.0, 30.0, 80.0), 1.0);
    let model = block(Vec3::ZERO, half_size);
    let outlined = sunlit([model.clone(), inverted(block(Vec3::ZERO, half_size + gap))]);
    assert_eq!([sunlit([model]), outlined].map(|file| file.summary().cell), [20.0; 2]);
}

#[test]
fn an_outline_still_shows_and_leaves_the_light_of_its_model_as_it_is() {
    let mut parts = texel_splat::settings::SceneSettings::default();
    parts.hide.push("outline".into());
    let bare = Scene::load_with(export_path("outline-shell.glb"), &parts).unwrap();
    let mut studio = Studio::new("probe.size=128");
    for path in SHADOW_PATHS {
        let [with, without] = [&export("outline-shell.glb"), &bare].map(|it| studio.with(path).shoot(it, &front()));
        for point in [Vec3::Z * 0.8, vec3(0.45, -0.3, 0.59)] {
            let is_same = is_near(with.color_at(point), without.color_at(point), 10);
            assert!(is_same, "{with} and {without}");
        }
    }
    let albedo = studio.with("show=albedo").shoot(&export("outline-shell.glb"), &front());
    // The ring between the two balls' silhouettes has 1.6% of the picture.
    assert!(albedo.share_of(BLACK) > 0.01, "{albedo}");
}
