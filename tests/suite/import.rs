//! The forms that glTF geometry and nodes come in, seen through triangle counts and bounds.

use serde_json::json;
use texel_splat::Size;
use texel_splat::glam::Vec3;

use crate::support::assert_mentions;
use crate::support::gltf::{F32, Gltf, TRIANGLE, U8, U16, pointer};

#[test]
fn interleaved_attributes_are_told_apart() {
    let mut file = Gltf::new();
    let vertices = TRIANGLE.map(|position| [[0.0, 0.0, -1.0], position]);
    let view = file.view(bytemuck::cast_slice(&vertices));
    file.json["bufferViews"][view]["byteStride"] = 24.into();
    let [normals, positions] = [0, 12].map(|offset| {
        let accessor =
            json!({"bufferView": view, "byteOffset": offset, "componentType": F32, "type": "VEC3", "count": 3});
        file.add("accessors", accessor)
    });
    file.draw(json!({"attributes": {"POSITION": positions, "NORMAL": normals}}));
    file.assert_bounds([0.0; 3], [1.0, 1.0, 0.0]);
}

#[test]
fn quantized_positions_follow_their_normalized_flag() {
    let mut file = Gltf::new();
    let positions = file.accessor(5122, &[[i16::MIN, 0, 0], [i16::MAX, 0, 0], [0, i16::MAX, 0]]);
    file.draw(json!({"attributes": {"POSITION": positions}}));
    file.assert_bounds([-32768.0, 0.0, 0.0], [32767.0, 32767.0, 0.0]);
    file.json["accessors"][positions]["normalized"] = true.into();
    file.assert_bounds([-1.0, 0.0, 0.0], [1.0, 1.0, 0.0]);
}

#[test]
fn sparse_values_replace_a_base_or_zeros() {
    let mut file = Gltf::triangle();
    let (indices, values) = (file.view(&[2]), file.view(bytemuck::cast_slice(&[0.0_f32, 5.0, 2.0])));
    file.json["accessors"][0]["sparse"] =
        json!({"count": 1, "indices": {"bufferView": indices, "componentType": U8}, "values": {"bufferView": values}});
    file.assert_bounds([0.0; 3], [1.0, 5.0, 2.0]);
    file.json["accessors"][0]["bufferView"].take();
    file.assert_bounds([0.0; 3], [0.0, 5.0, 2.0]);
}

#[test]
fn strips_and_fans_become_triangles_and_lines_and_points_do_not() {
    for (mode, triangles) in [(0, 0), (1, 0), (2, 0), (3, 0), (4, 2), (5, 4), (6, 4)] {
        let mut file = Gltf::triangle();
        file.primitive()["indices"] = file.indices(&[0, 1, 2, 0, 1, 2]).into();
        file.primitive()["mode"] = mode.into();
        let summary = file.summary();
        assert_eq!(summary.triangles, triangles, "mode {mode}");
        assert_eq!(summary.warnings.concat(), "");
    }
}

#[test]
fn primitives_that_share_one_vertex_list_keep_only_their_part() {
    let mut file = Gltf::new();
    let positions = file.floats(&Vec::from_iter((0..300).map(|index| [index as f32, (index % 2) as f32, 0.0])));
    for indices in [[10, 11, 12], [20, 299, 151]] {
        let indices = file.indices(&indices);
        file.draw(json!({"attributes": {"POSITION": positions}, "indices": indices}));
    }
    assert_eq!(file.summary().vertices, 6);
    file.assert_bounds([10.0, 0.0, 0.0], [299.0, 1.0, 0.0]);
}

#[test]
fn children_are_placed_in_their_parents_frame_in_any_file_order() {
    let mut file = Gltf::triangle();
    file.json["nodes"][0]["matrix"] = json!([2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 1, 0, 0, 1]);
    let half = 0.5_f32.sqrt();
    let parent = file.add("nodes", json!({"children": [0], "rotation": [0, 0, half, half], "translation": [0, 0, 7]}));
    file.json["scenes"][0]["nodes"] = json!([parent]);
    file.assert_bounds([-2.0, 1.0, 7.0], [0.0, 3.0, 7.0]);
}

#[test]
fn only_the_default_scene_is_drawn() {
    let mut file = Gltf::triangle();
    let other = file.add("nodes", json!({"mesh": 0, "translation": [5, 0, 0]}));
    file.add("scenes", json!({"nodes": [other]}));
    file.assert_bounds([0.0; 3], [1.0, 1.0, 0.0]);
    file.json["scene"] = 1.into();
    file.assert_bounds([5.0, 0.0, 0.0], [6.0, 1.0, 0.0]);
    file.json["scenes"] = json!([]);
    file.assert_bounds([0.0; 3], [6.0, 1.0, 0.0]);
}

#[test]
fn an_invisible_node_hides_its_children() {
    let mut file = Gltf::triangle();
    let child = file.add("nodes", json!({"mesh": 0}));
    file.root(json!({"children": [child], "extensions": {"KHR_node_visibility": {"visible": false}}}));
    assert_eq!(file.summary().triangles, 1);
}

#[test]
fn instances_share_a_mesh_and_sit_inside_their_node() {
    let mut file = Gltf::triangle();
    let (translations, scales) = (file.floats(&[[1.0, 0.0, 0.0], [4.0, 0.0, 0.0]]), file.floats(&[[1.0; 3], [3.0; 3]]));
    file.json["nodes"][0]["scale"] = json!([2, 2, 2]);
    file.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": translations, "SCALE": scales}}});
    let summary = file.summary();
    assert_eq!((summary.triangles, summary.meshes, summary.instances), (2, 1, 2));
    file.assert_bounds([2.0, 0.0, 0.0], [14.0, 6.0, 0.0]);
}

/// A triangle whose views are meshopt streams, with a fallback buffer that has no data.
pub fn meshopt_triangle() -> Gltf {
    // The exponential filter stores mantissa × 2^exponent, with the exponent in the top byte.
    let exponential = |mantissa: u32| mantissa | 1 << 24;
    let vertices = [[0, 0, 0], [3, 0, 0], [0, 2, 0]].map(|vertex| vertex.map(exponential));
    let streams = [
        (meshopt::encode_vertex_buffer(&vertices).unwrap(), 12, "ATTRIBUTES", "EXPONENTIAL"),
        (meshopt::encode_index_buffer(&[0, 1, 2], 3).unwrap(), 2, "TRIANGLES", "NONE"),
    ];
    let mut file = Gltf::new();
    for (stream, stride, mode, filter) in streams {
        let view = file.view(&stream);
        let mut compressed = file.json["bufferViews"][view].take();
        (compressed["byteStride"], compressed["count"]) = (stride.into(), 3.into());
        (compressed["mode"], compressed["filter"]) = (mode.into(), filter.into());
        file.json["bufferViews"][view] =
            json!({"buffer": 1, "byteLength": 3 * stride, "extensions": {"EXT_meshopt_compression": compressed}});
    }
    file.add("buffers", json!({"byteLength": 48, "extensions": {"EXT_meshopt_compression": {"fallback": true}}}));
    file.add("accessors", json!({"bufferView": 0, "componentType": F32, "type": "VEC3", "count": 3}));
    file.add("accessors", json!({"bufferView": 1, "componentType": U16, "type": "SCALAR", "count": 3}));
    file.add("extensionsRequired", "EXT_meshopt_compression".into());
    file.draw(json!({"attributes": {"POSITION": 0}, "indices": 1}));
    file
}

#[test]
fn meshopt_views_are_decoded_and_unfiltered() {
    meshopt_triangle().assert_bounds([0.0; 3], [6.0, 4.0, 0.0]);
}

/// A triangle in Draco's plainest form: version 2.2, sequential, nothing quantized.
pub fn draco_triangle() -> Gltf {
    let header = b"DRACO\x02\x02\x01\0\0\0";
    let one_face_of_three_points = [1, 3, 1, 0, 1, 2];
    let one_float_position_with_id_7 = [1, 1, 0, 9, 3, 0, 7, 0];
    let positions = bytemuck::cast_slice(&TRIANGLE);
    let mut file = Gltf::new();
    let view = file.view(&[&header[..], &one_face_of_three_points, &one_float_position_with_id_7, positions].concat());
    file.add("accessors", json!({"componentType": F32, "type": "VEC3", "count": 3}));
    file.add("extensionsRequired", "KHR_draco_mesh_compression".into());
    let draco = json!({"bufferView": view, "attributes": {"POSITION": 7}});
    file.draw(json!({"attributes": {"POSITION": 0}, "extensions": {"KHR_draco_mesh_compression": draco}}));
    file
}

#[test]
fn draco_primitives_are_decoded() {
    draco_triangle().assert_bounds([0.0; 3], [1.0, 1.0, 0.0]);
}

#[test]
fn a_skinned_mesh_follows_its_joints_and_not_its_node() {
    let mut file = Gltf::triangle();
    file.json["nodes"][0]["translation"] = json!([100, 0, 0]);
    // The joints are outside the scene, as some exporters leave them.
    let joints = [0, 8].map(|z| file.add("nodes", json!({"translation": [0, 0, z]})));
    let weights = [[1.0, 0.0, 0.0, 0.0], [1.0, 1.0, 0.0, 0.0], [0.0; 4]];
    file.set_skin(json!({"joints": joints}), [[0, 1, 99, 99]; 3], weights);
    file.assert_bounds([0.0; 3], [1.0, 1.0, 4.0]);
}

#[test]
fn a_nodes_morph_weights_override_its_meshs() {
    let mut file = Gltf::triangle();
    file.primitive()["targets"] = json!([{"POSITION": file.floats(&[[0.0, 0.0, 4.0]; 3])}]);
    file.json["meshes"][0]["weights"] = json!([0.5]);
    file.assert_bounds([0.0, 0.0, 2.0], [1.0, 1.0, 2.0]);
    file.json["nodes"][0]["weights"] = json!([-1]);
    file.assert_bounds([0.0, 0.0, -4.0], [1.0, 1.0, -4.0]);
}

#[test]
fn cameras_are_found_by_name_or_index_and_the_first_perspective_one_is_the_default() {
    let mut file = Gltf::triangle();
    let orthographic = json!({"xmag": 1, "ymag": 1, "znear": 0.1, "zfar": 9});
    file.add("cameras", json!({"name": "plan", "type": "orthographic", "orthographic": orthographic}));
    file.add("cameras", json!({"name": "lens", "type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.1}}));
    file.root(json!({"name": "rig", "camera": 1, "translation": [1, 2, 3], "rotation": [0, 0, 1, 0]}));
    file.root(json!({"camera": 0, "translation": [0, 0, 5]}));
    let scene = file.load().unwrap();

    let camera = scene.default_camera(Size::new(4, 3), 60.0);
    assert_eq!((camera.eye, camera.look_at, camera.up), (Vec3::new(1.0, 2.0, 3.0), Vec3::new(1.0, 2.0, 0.0), -Vec3::Y));
    assert_eq!(camera.fov_degrees, 0.5_f32.to_degrees());
    for name in ["lens", "rig", "1"] {
        assert_eq!(scene.camera(name).unwrap(), camera);
    }
    assert_mentions(scene.camera("2").unwrap_err(), &["\"2\"", "plan", "lens"]);
}

#[test]
fn required_extensions_are_approximated_only_if_they_refine_materials() {
    let mut file = Gltf::triangle();
    file.json["extensionsUsed"] = json!(["KHR_materials_sheen", "ACME_physics"]);
    file.json["extensionsRequired"] = json!(["KHR_materials_sheen"]);
    assert_mentions(
        file.summary().warnings.concat(),
        &["KHR_materials_sheen is approximated", "ACME_physics is ignored"],
    );
    file.add("extensionsRequired", "ACME_physics".into());
    file.assert_refused(&["ACME_physics"]);
}

#[test]
fn clips_are_listed_with_their_lengths() {
    let mut file = Gltf::triangle();
    file.animate(json!({"node": 0, "path": "scale"}), "LINEAR", &[0.0, 2.5], &[[1.0; 3], [2.0; 3]]);
    file.animate(pointer("/nodes/0/extras/heat"), "LINEAR", &[0.0], &[[1.0]]);
    file.json["animations"][0]["name"] = "Grow".into();
    let summary = file.summary();
    assert_eq!(summary.animations, ["Grow", "animation 1"]);
    assert_eq!(summary.animation_seconds, [2.5, 0.0]);
    assert_mentions(summary.warnings.concat(), &["animations[1].channels[0]", "cannot be animated"]);
}

#[test]
fn a_chain_of_100_000_nodes_loads() {
    let mut file = Gltf::triangle();
    for child in 0..99_999 {
        file.add("nodes", json!({"mesh": 0, "children": [child], "translation": [1, 0, 0]}));
    }
    file.json["scenes"][0]["nodes"] = json!([99_999]);
    let summary = file.summary();
    assert_eq!((summary.triangles, summary.bounds.max.x), (100_000, 100_000.0));
}
