//! Files of the kinds that exporters write.

use serde_json::{Value, json};
use texel_splat::glam::{Quat, Vec3, vec3};
use texel_splat::{Camera, Scene};

use super::{MODES, SHADOW_PATHS};
use crate::support::allocations::with_largest_allocation;
use crate::support::color::{BLACK, BLUE, GREEN, RED, Rgb, WHITE, is_near, lightness, normal};
use crate::support::gltf::{F32, Gltf, U8, U16, encode, png, pointer};
use crate::support::gltf_load::{export, export_path};
use crate::support::shot::share;
use crate::support::stage::{floor, joined, wall};
use crate::support::studio::{SIZE, Studio};

const WALLS: Rgb = [231, 218, 188];

pub fn front() -> Camera {
    Camera::new(Vec3::Z * 3.0, Vec3::ZERO)
}

/// A square of side 2 that faces +Z, with this material.
pub fn card(material: impl FnOnce(&mut Gltf) -> Value) -> Gltf {
    let mut file = Gltf::of_mesh(&wall(Vec3::ZERO, 1.0));
    file.primitive()["attributes"]["NORMAL"] = file.floats(&[[0.0, 0.0, 1.0]; 4]).into();
    let material = material(&mut file);
    file.set_material(material);
    file
}

#[test]
fn each_export_shows_its_right_color_from_the_front() {
    let mut studio = Studio::new("");
    let red_quads = [
        "bl-no-uv.glb",
        "texcoord-minus1.gltf",
        "extras-string.gltf",
        "float-count.gltf",
        "glb-unknown-chunk-nobin.glb",
        "latin1-name.glb",
        "sampler-minus1.gltf",
        "vis-anim.glb",
    ];
    let others = [
        ("specgloss-gold.glb", "albedo", [255, 227, 158]),
        ("nm-y-tangent-w.glb", "normal", [128, 37, 218]),
        ("skin-joint0-mirror.glb", "normal", [128, 128, 255]),
        ("stretched-joint.glb", "normal", [168, 128, 248]),
        ("colours-no-material.glb", "albedo", [240, 130, 30]),
        ("morph-colour.glb", "albedo", [40, 200, 60]),
        ("morph-uv.glb", "albedo", [40, 200, 60]),
    ];
    for (name, picture, expected) in red_quads.map(|name| (name, "albedo", RED)).into_iter().chain(others) {
        let scene = export(name);
        for mode in MODES {
            let shot = studio.with(&format!("{mode} show={picture}")).shoot_at(&scene, &front(), 1.0);
            let found = shot.color_at(vec3(0.1, 0.2, 0.0));
            assert!(is_near(found, expected, 2), "{name} is {found:?} in {shot}");
        }
    }
}

#[test]
fn the_first_view_shows_the_house_in_the_sun() {
    let mut studio = Studio::new("probe.size=128");
    for name in ["skydome.glb", "stray.glb", "house-utm.glb"] {
        let scene = export(name);
        let camera = scene.default_camera(SIZE, 60.0);
        let albedo = studio.with("show=albedo").shoot(&scene, &camera);
        assert!(albedo.share_of(WALLS) > 0.02, "{name}: {albedo}");
        for path in SHADOW_PATHS {
            let shot = studio.with(&format!("show=shadow {path}")).shoot(&scene, &camera);
            let walls = albedo.colors.pixels().filter(|&pixel| albedo.colors[pixel] == WALLS);
            let lit = share(walls.map(|pixel| shot.colors[pixel] == WHITE));
            assert!(lit > 0.5 && shot.share_of(BLACK) > 0.01, "{name}: {lit} in {shot}");
        }
    }
}

#[test]
fn haze_leaves_a_sky_dome_its_color() {
    let (scene, mut studio) = (export("skydome.glb"), Studio::new("style.bands=256 post.enabled=true"));
    let shot = studio.shoot(&scene, &Camera::new(Vec3::Y * 10.0, vec3(0.0, 12.0, -10.0)));
    // The file's 0.3, 0.5 and 0.9.
    assert!(shot.colors.share(|&found| is_near(found, [149, 188, 243], 8)) > 0.95, "{shot}");
}

#[test]
fn map_coordinates_are_framed_with_no_new_origin_too() {
    let scene = Scene::load(export_path("house-utm.glb")).unwrap();
    let shot = Studio::new("show=albedo").shoot(&scene, &scene.default_camera(SIZE, 60.0));
    assert!(shot.share_of(WALLS) > 0.02, "{shot}");
}

#[test]
fn a_figure_that_walks_off_stays_in_the_first_view() {
    let (scene, mut studio) = (export("root-motion.glb"), Studio::new("show=albedo probe.size=128"));
    for time in [0.0, 1.0, 1.5, 1.99] {
        let shot = studio.shoot_at(&scene, &scene.default_camera(SIZE, 60.0), time);
        let figure = Vec::from_iter(shot.colors.pixels().filter(|&pixel| shot.colors[pixel] == RED));
        let is_off_the_border = |&pixel: &_| shot.colors.around(pixel, 1).count() == 9;
        assert!(figure.len() > 100 && figure.iter().all(is_off_the_border), "{shot}");
    }
}

#[test]
fn an_atlas_bleeds_only_if_its_sampler_asks_for_mipmaps() {
    let is_in_tile = |at| (21..43).contains(&at);
    let atlas =
        image::RgbImage::from_fn(64, 64, |x, y| if is_in_tile(x) && is_in_tile(y) { GREEN } else { RED }.into());
    let tiles = (0..1600).map(|tile| floor(vec3((tile % 40 - 20) as f32, 0.0, (-tile / 40) as f32), 0.5));
    let mut ground = joined(tiles);
    ground.uvs.iter_mut().for_each(|uv| *uv = (22.0 + 20.0 * *uv) / 64.0);
    let mut studio = Studio::new("show=albedo probe.size=128");
    for (min_filter, bleeds) in [(9728, false), (9729, false), (9987, true)] {
        let mut file = Gltf::of_mesh(&ground);
        let texture = file.texture(&encode(atlas.clone(), image::ImageFormat::Png));
        file.json["textures"][0]["sampler"] = file.add("samplers", json!({"minFilter": min_filter})).into();
        file.set_material(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}}}));
        let shot = studio.shoot(&file.load().unwrap(), &Camera::new(Vec3::Y * 1.6, vec3(0.0, 1.0, -10.0)));
        let is_stained = |pixel| shot.depths[pixel].is_finite() && shot.colors[pixel] != GREEN;
        assert!(
            shot.depths.share(|depth| depth.is_finite()) > 0.3 && shot.colors.pixels().any(is_stained) == bleeds,
            "{min_filter}: {shot}"
        );
    }
}

#[test]
fn tangents_turn_with_their_node_or_joint_and_survive_a_mirror() {
    let quarter_turn = Quat::from_rotation_z(std::f32::consts::FRAC_PI_2);
    let mut studio = Studio::new("show=normal");
    // The tangent points up, which the UVs do not suggest, so the bitangent points left.
    for (transform, expected) in [
        (json!({}), vec3(-0.36, 0.48, 0.8)),
        (json!({"rotation": quarter_turn}), vec3(-0.48, -0.36, 0.8)),
        (json!({"scale": [-1, 1, 1]}), vec3(0.36, 0.48, 0.8)),
    ] {
        for is_skinned in [false, true] {
            let mut file = card(|file| json!({"normalTexture": {"index": file.texture(&png([189, 173, 229, 255]))}}));
            file.primitive()["attributes"]["TANGENT"] = file.floats(&[[0.0, 1.0, 0.0, 1.0]; 4]).into();
            let mover = file.root(transform.clone());
            if is_skinned {
                file.set_skin(json!({"joints": [mover]}), [[0; 4]; 4], [[1.0, 0.0, 0.0, 0.0]; 4]);
            } else {
                file.json["nodes"][mover]["children"] = json!([0]);
            }
            let scene = file.load().unwrap();
            for mode in MODES {
                let shot = studio.with(mode).shoot(&scene, &front());
                let found = normal(shot.color_at(vec3(0.1, 0.2, 0.0)));
                assert!(found.abs_diff_eq(expected, 0.02), "{found} for {transform} in {shot}");
            }
        }
    }
}

#[test]
fn sparse_morph_targets_move_their_vertices_and_take_no_room_for_the_rest() {
    const TARGETS: u16 = 150;
    let center = |tile: u16| vec3(f32::from(tile % 100) - 49.5, f32::from(tile / 100) - 49.5, 0.0);
    let mut file = Gltf::of_mesh(&joined((0..10_000).map(|tile| wall(center(tile), 0.5))));
    let plain = file.load().unwrap();
    // Each target lifts two tiles, one of them out of sight.
    let lifts = json!({"bufferView": file.view(bytemuck::cast_slice(&[Vec3::Z; 8]))});
    let targets = (0..TARGETS).map(|target| {
        let vertices = [target, 4900 + target].map(|tile| [0, 1, 2, 3].map(|corner| 4 * tile + corner));
        let indices = json!({"bufferView": file.view(bytemuck::cast_slice(&vertices)), "componentType": U16});
        let sparse = json!({"count": 8, "indices": indices, "values": lifts});
        let accessor = json!({"componentType": F32, "type": "VEC3", "count": 40_000, "sparse": sparse});
        json!({"POSITION": file.add("accessors", accessor)})
    });
    file.json["meshes"][0]["primitives"][0]["targets"] = targets.collect();
    let weight = |target| match target {
        48 => 1.0,
        149 => 0.5,
        _ => 0.0,
    };
    file.json["meshes"][0]["weights"] = (0..TARGETS).map(weight).collect();
    let (scene, largest) = with_largest_allocation(|| file.load().unwrap());
    assert!(largest < 4 << 20, "{largest}");

    let (mut studio, camera) = (Studio::unshared(SIZE, "mode=direct"), Camera::new(Vec3::Z * 6.0, Vec3::ZERO));
    studio.shoot(&plain, &camera);
    let without = studio.renderer().memory().total;
    let shot = studio.shoot(&scene, &camera);
    for (tile, lift) in [(4948, 1.0), (5049, 0.5), (4950, 0.0), (5051, 0.0)] {
        let depth = shot.depths[shot.project(center(tile) + Vec3::Z * lift).unwrap()];
        assert!((depth - (6.0 - lift)).abs() < 0.01, "tile {tile} is {depth} away in {shot}");
    }
    // Stored in full, the offsets alone would take 69 MiB.
    assert!(studio.renderer().memory().total < without + (8 << 20));
}

/// The colour left of the card's middle at the start and after a second, with one renderer, as in a film.
pub fn before_and_after(studio: &mut Studio, scene: &Scene) -> [Rgb; 2] {
    let [before, _, after] = [0.0, 0.5, 1.0].map(|time| studio.shoot_at(scene, &front(), time));
    [before, after].map(|shot| shot.color_at(vec3(-0.5, 0.1, 0.0)))
}

#[test]
fn pointers_drive_visibility_color_and_texture_transforms() {
    const TIMES: [f32; 3] = [0.0, 0.75, 2.0];
    let mut studio = Studio::new("show=albedo");
    let mut tinted = card(|_| json!({}));
    let keys = [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0], [0.0; 4]];
    tinted.animate(pointer("/materials/0/pbrMetallicRoughness/baseColorFactor"), "STEP", &TIMES, &keys);

    let mut scrolled = card(|file| {
        let halves = image::RgbImage::from_fn(8, 1, |x, _| if x < 4 { RED } else { BLUE }.into());
        let texture = file.texture(&encode(halves, image::ImageFormat::Png));
        json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}}})
    });
    let offset = "/materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset";
    scrolled.animate(pointer(offset), "LINEAR", &[0.0, 2.0], &[[0.0; 2], [1.0, 0.0]]);

    let mut hidden = card(|_| json!({"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}}));
    let mut behind = hidden.primitive().clone();
    behind["material"] =
        hidden.add("materials", json!({"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 1, 1]}})).into();
    let behind = hidden.draw(behind);
    hidden.json["nodes"][behind]["translation"] = json!([0, 0, -0.5]);
    hidden.animate(pointer("/nodes/0/extensions/KHR_node_visibility/visible"), "STEP", &TIMES, &[[0.0]; 3]);
    hidden.json["animations"][0]["samplers"][0]["output"] = hidden.accessor(U8, &[[1_u8], [0], [0]]).into();

    for scene in [tinted, scrolled, hidden].map(|file| file.load().unwrap()) {
        for mode in MODES {
            assert_eq!(before_and_after(studio.with(mode), &scene), [RED, BLUE], "{mode}");
        }
    }
}

#[test]
fn pointers_drive_emission_and_lights() {
    let matte = || card(|_| json!({"pbrMetallicRoughness": {"metallicFactor": 0}}));
    let mut glowing = matte();
    glowing.animate(pointer("/materials/0/emissiveFactor"), "LINEAR", &[0.0, 2.0], &[[0.0; 3], [1.0; 3]]);
    let lit_by = |kind: &str| {
        let mut file = matte();
        file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": kind}]}});
        file.root(json!({"translation": [-0.5, 0, 1], "extensions": {"KHR_lights_punctual": {"light": 0}}}));
        file.animate(
            pointer("/extensions/KHR_lights_punctual/lights/0/intensity"),
            "LINEAR",
            &[0.0, 2.0],
            &[[0.0], [3.0]],
        );
        file
    };
    let mut studio = Studio::new("sky.hour=0");
    for scene in [glowing, lit_by("point"), lit_by("directional")].map(|file| file.load().unwrap()) {
        let [before, after] = before_and_after(studio.with(""), &scene);
        assert!(lightness(after) > lightness(before) + 0.2, "{before:?} and {after:?}");
        let [first, last] = before_and_after(studio.with("animation.clip=none"), &scene);
        assert!(first == last && last != after);
    }
}
