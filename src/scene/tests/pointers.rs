use glam::{Vec2, Vec3, Vec4};
use serde_json::json;

use super::gltf::{Gltf, png, pointer};
use super::load;
use crate::scene::{LightKind, Pose};

#[test]
fn visibility_switches_a_node_and_its_children() {
    let mut file = Gltf::triangle();
    let parent = file.add("nodes", json!({"children": [0], "extensions": {"KHR_node_visibility": {"visible": false}}}));
    file.json["scenes"][0]["nodes"] = json!([parent]);
    let target = pointer("/nodes/1/extensions/KHR_node_visibility/visible");
    file.animate(target, "STEP", &[0.0, 0.5, 2.0], &[[0.0], [1.0], [1.0]]);
    let scene = load(&file);
    let child = scene.nth_node(1);

    let mut pose = Pose::new(&scene, "first").unwrap();
    assert!(pose.is_dynamic(child) && pose.mesh_bounds(&scene, child, scene.first_mesh()).is_empty());
    let states = [0.4, 0.5, 1.9, 2.1].map(|time| (pose.go_to(&scene, time), pose.is_visible(child)));
    let [still, moved] = [false, true];
    assert_eq!(states, [(still, false), (moved, true), (still, true), (moved, false)]);
}

#[test]
fn a_materials_factors_and_texture_transform_follow_their_keys() {
    let mut file = Gltf::triangle();
    let transform = json!({"KHR_texture_transform": {"scale": [2, 2]}});
    let texture = json!({"index": file.texture(&png([255; 4])), "extensions": transform});
    let strength = json!({"KHR_materials_emissive_strength": {"emissiveStrength": 4}});
    file.set_material(json!({"emissiveTexture": texture, "extensions": strength}));
    let (key, times) = (|key| pointer(&format!("/materials/0/{key}")), [0.0, 2.0]);
    file.animate(key("pbrMetallicRoughness/baseColorFactor"), "LINEAR", &times, &[[1.0; 4], [0.0, 1.0, 0.0, 1.0]]);
    file.animate(key("emissiveFactor"), "LINEAR", &times, &[[0.0; 3], [1.0, 0.5, 0.0]]);
    file.animate(
        key("emissiveTexture/extensions/KHR_texture_transform/offset"),
        "LINEAR",
        &times,
        &[[0.0; 2], [1.0, 0.0]],
    );
    let scene = load(&file);

    let mut pose = Pose::new(&scene, "all").unwrap();
    let id = scene.material_of(scene.first_mesh()).unwrap();
    assert!(pose.go_to(&scene, 1.0) && pose.changed_materials.iter().eq([&id]));
    let material = pose.material(&scene, id);
    assert_eq!((material.base_color, material.emission), (Vec4::new(0.5, 1.0, 0.5, 1.0), Vec3::new(2.0, 1.0, 0.0)));
    assert_eq!(material.emission_texture.unwrap().transform.transform_point2(Vec2::ONE), Vec2::new(2.5, 2.0));
    assert!(pose.is_dynamic(scene.nth_node(0)) && !pose.go_to(&scene, 1.0));
}

#[test]
fn a_light_follows_its_keys_and_is_exposed_for_its_brightest() {
    let mut file = Gltf::triangle();
    let lights = json!([{"type": "spot", "spot": {"innerConeAngle": 0.5}}, {"type": "directional", "intensity": 0}]);
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": lights}});
    let nodes = [0, 1].map(|light| file.root(json!({"extensions": {"KHR_lights_punctual": {"light": light}}})));
    let (key, times) = (|key| pointer(&format!("/extensions/KHR_lights_punctual/lights/{key}")), [0.0, 2.0]);
    file.animate(key("0/color"), "LINEAR", &times, &[[1.0; 3], [1.0, 0.0, 0.0]]);
    file.animate(key("0/spot/outerConeAngle"), "LINEAR", &times, &[[0.5], [0.0]]);
    file.animate(key("1/intensity"), "LINEAR", &times, &[[0.0], [3000.0]]);
    let scene = load(&file);

    let mut pose = Pose::new(&scene, "all").unwrap();
    let [spot, sun] = nodes.map(|index| scene.nth_node(index));
    pose.advance(&scene, 1.0);
    let light = pose.light(spot).unwrap();
    assert_eq!((light.color, light.kind), (Vec3::new(1.0, 0.5, 0.5), LightKind::Spot { inner: 0.25, outer: 0.25 }));
    let lux = pose.light(sun).unwrap().intensity * scene.gain_of(sun);
    assert!((lux - 1.5).abs() < 1e-3, "{lux}");
}
