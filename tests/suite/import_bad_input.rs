//! Damaged files get a clear result, and bad data never enters a scene.

use serde_json::{Value, json};
use texel_splat::glam::{Affine3A, Vec2, Vec3};
use texel_splat::{Channel, Keyframe, Light, LightKind, Material, Mesh, Scene, Size};

use crate::import::{draco_triangle, meshopt_triangle};
use crate::support::gltf::{F32, Gltf, TRIANGLE, U8, png};
use crate::support::gltf_load::{assert_sane, mutate_bytes};
use crate::support::{Folder, assert_mentions};

#[test]
fn a_file_cut_anywhere_is_reported_as_truncated() {
    let (folder, file) = (Folder::new(), Gltf::triangle());
    for bytes in [file.glb(), file.text().into_bytes()] {
        for length in 4..bytes.len() {
            assert_mentions(Scene::load(folder.write("model", &bytes[..length])).unwrap_err(), &["truncated"]);
        }
    }
}

#[test]
fn an_index_out_of_range_is_named() {
    for (pointer, cause) in [
        ("/nodes/0/mesh", "mesh 99"),
        ("/scenes/0/nodes/0", "node 99"),
        ("/meshes/0/primitives/0/attributes/POSITION", "accessor 99"),
        ("/meshes/0/primitives/0/material", "material 99"),
        ("/materials/0/normalTexture/index", "texture 99"),
        ("/textures/0/source", "image 99"),
        ("/accessors/0/bufferView", "buffer view 99"),
        ("/accessors/0/count", "99 elements"),
        ("/bufferViews/0/buffer", "buffer 99"),
        ("/skins/0/joints/0", "node 99"),
        ("/animations/0/channels/0/sampler", "sampler 99"),
    ] {
        let mut file = file_with_everything();
        *file.json.pointer_mut(pointer).unwrap() = 99.into();
        file.assert_refused(&[cause, "out of range"]);
    }
}

#[test]
fn vertex_and_joint_indices_are_checked() {
    let mut file = Gltf::triangle();
    file.primitive()["indices"] = file.indices(&[0, 1, 3]).into();
    file.assert_refused(&["mesh 0", "index 3", "out of range"]);

    let mut file = Gltf::triangle();
    file.set_skin(json!({"joints": [0]}), [[1, 0, 0, 0]; 3], [[1.0, 0.0, 0.0, 0.0]; 3]);
    file.assert_refused(&["joint 1", "out of range"]);
}

#[test]
fn node_cycles_are_refused() {
    for children in [json!([[0], [], []]), json!([[1], [0], []]), json!([[1], [2], [1]])] {
        let mut file = Gltf::triangle();
        file.json["nodes"] = children.as_array().unwrap().iter().map(|list| json!({"children": list})).collect();
        file.assert_refused(&["cycle"]);
    }
}

#[test]
fn a_nan_position_is_refused_and_a_nan_normal_repaired() {
    let mut file = Gltf::triangle();
    let damaged = file.floats(&[[0.0, 0.0, 1.0], [0.0, f32::NAN, 0.0], [0.0, 0.0, 1.0]]);
    file.primitive()["attributes"]["NORMAL"] = damaged.into();
    assert_mentions(file.summary().warnings.concat(), &["normals", "NaN"]);
    file.primitive()["attributes"]["POSITION"] = damaged.into();
    file.assert_refused(&["NaN", "positions", "vertex 1"]);
}

#[test]
fn claims_of_gigabytes_are_refused() {
    let mut file = Gltf::triangle();
    file.json["accessors"][0]["count"] = 2_000_000_000.into();
    file.assert_refused(&["accessor 0", "out of range"]);
    file.json["accessors"][0]["bufferView"].take();
    file.assert_refused(&["limit"]);

    let mut file = meshopt_triangle();
    file.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["count"] = 2_000_000_000.into();
    file.assert_refused(&["limit"]);
}

#[test]
fn instancing_cannot_multiply_a_small_file_without_bound() {
    let mut file = Gltf::triangle();
    file.primitive()["indices"] = file.indices(&[0, 1, 2].repeat(20_000)).into();
    let zeros = file.add("accessors", json!({"componentType": F32, "type": "VEC3", "count": 60_000}));
    file.json["nodes"][0]["extensions"] = json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": zeros}}});
    file.assert_refused(&["limit", "triangles"]);
    file.json["accessors"][zeros]["count"] = 1_000_000_000.into();
    file.assert_refused(&["limit", "instances"]);
}

#[test]
fn an_empty_scene_loads_with_a_warning() {
    for text in [r#"{"asset": {"version": "2.0"}}"#, r#"{"asset": {"version": "2.0"}, "scenes": [{}]}"#] {
        let loaded = Scene::load(Folder::new().write("model.gltf", text));
        assert_sane(&loaded, "model.gltf");
        assert_mentions(loaded.unwrap().summary().warnings.concat(), &["empty"]);
    }
}

#[test]
fn the_builder_refuses_what_a_gpu_must_not_see() {
    let mut scene = Scene::new();
    let material = scene.add_material(Material::matte(Vec3::ONE)).unwrap();
    let node = scene.add_node("lamp", None, Affine3A::IDENTITY).unwrap();
    let mesh = |indices: &[u32]| Mesh::new(TRIANGLE.map(Vec3::from).into(), indices.into());
    let mut short_uvs = mesh(&[0, 1, 2]);
    short_uvs.uvs = vec![Vec2::ZERO];
    let backwards = Channel::scale(node, [Keyframe::new(1.0, Vec3::ONE), Keyframe::new(0.0, Vec3::ONE)]);

    assert_mentions(scene.add_mesh(mesh(&[0, 1, 3]), material).unwrap_err(), &["index 3"]);
    assert_mentions(scene.add_mesh(mesh(&[0, 1]), material).unwrap_err(), &["2 indices"]);
    assert_mentions(scene.add_mesh(short_uvs, material).unwrap_err(), &["texture coordinates"]);
    assert_mentions(scene.add_image(Size::new(2, 2), vec![0; 12]).unwrap_err(), &["2x2", "12 bytes"]);
    assert_mentions(scene.add_material(Material::matte(Vec3::NAN)).unwrap_err(), &["NaN"]);
    assert_mentions(scene.set_transform(node, Affine3A::NAN).unwrap_err(), &["lamp", "NaN"]);
    assert_mentions(scene.set_light(node, Light::new(LightKind::Point, Vec3::ONE, -1.0)).unwrap_err(), &["negative"]);
    assert_mentions(scene.add_clip("sway", [backwards]).unwrap_err(), &["sway", "order"]);
    assert_mentions(Scene::new().set_transform(node, Affine3A::IDENTITY).unwrap_err(), &["another scene"]);
    assert_eq!(scene.transform(node), Some(Affine3A::IDENTITY));
}

fn file_with_everything() -> Gltf {
    let mut file = Gltf::triangle();
    file.primitive()["indices"] = file.indices(&[0, 1, 2, 1]).into();
    file.primitive()["mode"] = 5.into();
    file.primitive()["attributes"]["NORMAL"] = file.floats(&[[0.0, 0.0, 1.0]; 3]).into();
    file.primitive()["attributes"]["TEXCOORD_0"] = file.floats(&[[0.5; 2]; 3]).into();
    file.primitive()["attributes"]["COLOR_0"] = file.accessor(U8, &[[255_u8; 4]; 3]).into();
    let indices = json!({"bufferView": file.view(&[1]), "componentType": U8});
    let sparse = json!({"count": 1, "indices": indices, "values": {"bufferView": 0, "byteOffset": 12}});
    let offsets = file.add("accessors", json!({"componentType": F32, "type": "VEC3", "count": 3, "sparse": sparse}));
    file.primitive()["targets"] = json!([{"POSITION": offsets}]);
    file.json["meshes"][0]["weights"] = json!([0.5]);

    let transform = json!({"KHR_texture_transform": {"rotation": 1, "scale": [2, 2]}});
    let texture = json!({"index": file.texture(&png([9; 4])), "texCoord": 0, "extensions": transform});
    let pbr = json!({"baseColorTexture": texture, "metallicFactor": 0.5});
    file.set_material(json!({"pbrMetallicRoughness": pbr, "normalTexture": texture, "alphaMode": "MASK"}));

    let lamp = json!({"type": "spot", "intensity": 900, "range": 5, "spot": {"outerConeAngle": 0.5}});
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [lamp]}});
    let joint =
        file.add("nodes", json!({"translation": [0, 1, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}}));
    let camera = file.add("cameras", json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}));
    file.root(json!({"children": [joint], "camera": camera, "rotation": [0, 0, 0, 1], "scale": [1, 1, 1]}));
    file.root(json!({"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}}}));
    let binds = file.floats(&[texel_splat::glam::Mat4::IDENTITY.to_cols_array()]);
    file.set_skin(json!({"joints": [joint], "inverseBindMatrices": binds}), [[0; 4]; 3], [[1.0, 0.0, 0.0, 0.0]; 3]);
    file.animate(json!({"node": 0, "path": "weights"}), "CUBICSPLINE", &[0.0, 1.0], &[[0.5]; 6]);
    file
}

/// Replaces or removes one value somewhere inside `value`.
fn mutate_json(value: &mut Value, random: &mut fastrand::Rng) {
    let descend = random.u8(..16) > 0;
    match value {
        Value::Array(items) if descend && !items.is_empty() => {
            mutate_json(random.choice(items.iter_mut()).unwrap(), random);
        }
        Value::Object(fields) if !fields.is_empty() => {
            let key = random.choice(fields.keys()).unwrap().clone();
            if descend { mutate_json(&mut fields[&key], random) } else { drop(fields.remove(&key)) }
        }
        _ => {
            let choices = json!([
                0,
                1,
                2,
                3,
                4,
                6,
                -1,
                255,
                5120,
                5125,
                5126,
                u32::MAX,
                u64::MAX,
                1e-30,
                1e12,
                1e38,
                1e300,
                "SCALAR",
                "VEC2",
                "MAT4",
                "",
                null,
                [],
                {}
            ]);
            *value = random.choice(choices.as_array().unwrap()).unwrap().clone();
        }
    }
}

#[test]
fn mutated_files_give_an_error_or_a_usable_scene() {
    let folder = Folder::new();
    for original in [file_with_everything(), meshopt_triangle(), draco_triangle()] {
        assert_eq!(original.summary().warnings, [""; 0]);
        let (mut accepted, mut refused) = (0, 0);
        for seed in 0..1500 {
            let (mut file, mut random) = (original.clone(), fastrand::Rng::with_seed(seed));
            match seed % 4 {
                0 => {}
                1 => file.buffer = mutate_bytes(&file.buffer, &mut random),
                _ => (0..random.usize(1..3)).for_each(|_| mutate_json(&mut file.json, &mut random)),
            }
            let bytes = if seed % 4 == 0 { mutate_bytes(&file.glb(), &mut random) } else { file.glb() };
            println!("seed {seed}");
            let loaded = Scene::load(folder.write("mutant.glb", bytes));
            assert_sane(&loaded, "mutant.glb");
            *if loaded.is_ok() { &mut accepted } else { &mut refused } += 1;
        }
        assert!(accepted > 100 && refused > 100, "the mutations are lopsided: {accepted} and {refused}");
    }
}
