//! Damaged files get a clear result, and bad data never enters a scene.

use serde_json::json;
use texel_splat::glam::{Affine3A, Vec2, Vec3};
use texel_splat::{Channel, Keyframe, Light, LightKind, Material, Mesh, Scene, Size};

use crate::import::meshopt_triangle;
use crate::support::gltf::{F32, Gltf, TRIANGLE};
use crate::support::gltf_load::assert_sane;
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
fn vertex_and_joint_indices_are_checked() {
    let mut file = Gltf::triangle();
    file.primitive()["indices"] = file.indices(&[0, 1, 3]).into();
    file.assert_refused(&["meshes[0].primitives[0].indices", "index 3", "out of range"]);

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
fn a_small_file_that_declares_gigabytes_is_refused() {
    let mut file = Gltf::triangle();
    file.json["accessors"][0]["count"] = 2_000_000_000.into();
    file.assert_refused(&["accessors[0].count", "out of range"]);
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
    file.view(&[0; 200_000]);
    file.json["accessors"][zeros]["count"] = 3_000_000.into();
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
fn the_builder_refuses_data_that_is_unsafe_to_upload() {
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
