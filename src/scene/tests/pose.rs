use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Quat, Vec3};
use serde_json::json;

use super::gltf::{Gltf, U8, pointer};
use super::load;
use crate::scene::{Bounds, Channel, Keyframe, Light, LightKind, NodeId, Placement, Pose, Scene};

fn pose_at(scene: &Scene, time: f64) -> Pose {
    let mut pose = Pose::new(scene, "first").unwrap();
    pose.advance(scene, time);
    pose
}

fn first_world(scene: &Scene, time: f64) -> Affine3A {
    pose_at(scene, time).world(scene.nth_node(0))
}

fn slide(node: NodeId, to: Vec3, seconds: f32) -> Channel {
    Channel::translation(node, [Keyframe::new(0.0, Vec3::ZERO), Keyframe::new(seconds, to)])
}

#[test]
fn keys_are_interpolated_as_gltf_says_and_clips_loop() {
    let x_at = |interpolation, values: &[f32], time| {
        let mut file = Gltf::triangle();
        let values = Vec::from_iter(values.iter().map(|&x| [x, 0.0, 0.0]));
        file.animate(json!({"node": 0, "path": "translation"}), interpolation, &[1.0, 3.0], &values);
        first_world(&load(&file), time).translation.x
    };
    assert_eq!(x_at("STEP", &[2.0, 6.0], 2.9), 2.0);
    assert_eq!(x_at("LINEAR", &[2.0, 6.0], 0.5), 2.0);
    assert_eq!(x_at("LINEAR", &[2.0, 6.0], 1.5), 3.0);
    assert_eq!(x_at("LINEAR", &[2.0, 6.0], 3e9 + 1.5), 3.0);
    // A cubic is reproduced exactly from its values and slopes: t³ at 1 and 3.
    assert_eq!(x_at("CUBICSPLINE", &[99.0, 1.0, 3.0, 27.0, 27.0, 99.0], 1.5), 3.375);
}

#[test]
fn rotation_is_steady_takes_the_short_way_and_keeps_a_mirror() {
    let mut file = Gltf::triangle();
    file.json["nodes"][0]["scale"] = json!([1, 1, -1]);
    let keys = [Quat::IDENTITY, -Quat::from_rotation_z(FRAC_PI_2)].map(|rotation| rotation.to_array());
    file.animate(pointer("/nodes/0/rotation"), "LINEAR", &[0.0, 1.0], &keys);
    let expected = Affine3A::from_rotation_z(FRAC_PI_2 / 4.0) * Affine3A::from_scale(Vec3::new(1.0, 1.0, -1.0));
    assert!(first_world(&load(&file), 0.25).abs_diff_eq(expected, 1e-5));
}

#[test]
fn only_nodes_under_changing_keys_are_moving() {
    let mut scene = Scene::new();
    let [moving, held] = ["mover", "held"].map(|name| scene.add_node(name, None, Affine3A::IDENTITY).unwrap());
    let child = scene.add_node("child", Some(moving), Affine3A::from_translation(Vec3::Y)).unwrap();
    let constant = Channel::translation(held, [0.0, 2.0].map(|time| Keyframe::new(time, Vec3::Z)));
    scene.add_clip("go", [slide(moving, Vec3::X, 2.0), constant]).unwrap();

    let mut pose = Pose::new(&scene, "go").unwrap();
    assert_eq!(pose.dynamic_nodes(&scene), [moving, child]);
    assert_eq!([0.0, 1.0, 1.0].map(|time| pose.go_to(&scene, time)), [false, true, false]);
    assert_eq!(Vec3::from(pose.world(child).translation), Vec3::new(0.5, 1.0, 0.0));
    assert_eq!(Vec3::from(pose.world(held).translation), Vec3::Z);
}

#[test]
fn clips_are_chosen_by_name_index_or_keyword() {
    let mut scene = Scene::new();
    assert!(Pose::new(&scene, "first").is_ok());
    let [a, b] = ["a", "b"].map(|name| scene.add_node(name, None, Affine3A::IDENTITY).unwrap());
    scene.add_clip("Walk", [slide(a, Vec3::X, 1.0)]).unwrap();
    scene.add_clip("Run", [slide(b, Vec3::X, 2.0)]).unwrap();
    for (choice, dynamic) in [("first", &[a][..]), ("Run", &[b]), ("1", &[b]), ("all", &[a, b]), ("none", &[])] {
        assert_eq!(Pose::new(&scene, choice).unwrap().dynamic_nodes(&scene), dynamic, "{choice}");
    }
    let error = Pose::new(&scene, "2").unwrap_err().to_string();
    assert!(error.contains("Walk") && error.contains("Run"), "{error}");
}

#[test]
fn what_is_edited_moves_until_it_has_rested_and_nothing_else_is_visited() {
    let mut scene = Scene::new();
    let [cart, post] = ["cart", "post"].map(|name| scene.add_node(name, None, Affine3A::IDENTITY).unwrap());
    let wheel = scene.add_node("wheel", Some(cart), Affine3A::IDENTITY).unwrap();
    scene.set_transform(post, Affine3A::from_translation(Vec3::Z)).unwrap();
    let mut pose = Pose::new(&scene, "none").unwrap();
    let mut settling_step = |scene: &Scene, clock, settles| {
        pose.settles = settles;
        pose.follow(scene, &crate::Settings::default(), clock).unwrap();
        [pose.changed_nodes.clone(), pose.dynamic_nodes(scene)]
    };
    let mut step = |scene: &Scene, clock| settling_step(scene, clock, false);
    assert_eq!(step(&scene, 0.0), [[], []]);

    scene.set_transform(cart, Affine3A::from_translation(Vec3::X)).unwrap();
    assert_eq!(step(&scene, 1.0), [[cart, wheel]; 2]);
    scene.set_light(post, Light::new(LightKind::Point, Vec3::ONE, 2.0)).unwrap();
    assert_eq!(step(&scene, 1.25), [vec![post], vec![cart, post, wheel]]);
    assert_eq!(step(&scene, 1.5), [vec![cart, wheel], vec![post]]);
    // With the clock stopped, nothing comes to rest. On settling all does, but for what is told to keep moving.
    scene.keep_moving(wheel, true).unwrap();
    assert_eq!(step(&scene, 1.5), [vec![wheel], vec![post, wheel]]);
    assert_eq!(step(&scene, 1.5), [vec![], vec![post, wheel]]);
    assert_eq!(settling_step(&scene, 1.5, true), [[post], [wheel]]);
}

#[test]
fn bounds_follow_joints_and_morph_weights() {
    let mut file = Gltf::triangle();
    file.primitive()["targets"] = json!([{"POSITION": file.floats(&[[0.0, 0.0, 2.0]; 3])}]);
    let joints = [file.root(json!({})), file.root(json!({"translation": [1, 0, 0]}))];
    let binds =
        file.floats(&[Vec3::ZERO, Vec3::NEG_X].map(|offset| glam::Mat4::from_translation(offset).to_cols_array()));
    let skin = json!({"joints": joints, "inverseBindMatrices": binds});
    file.set_skin(skin, [[0; 4], [1; 4], [0; 4]], [[1.0, 0.0, 0.0, 0.0]; 3]);
    file.animate(
        json!({"node": joints[1], "path": "translation"}),
        "LINEAR",
        &[0.0, 2.0],
        &[[1.0, 0.0, 0.0], [9.0, 0.0, 0.0]],
    );
    file.animate(json!({"node": 0, "path": "weights"}), "LINEAR", &[0.0, 2.0], &[[0.0], [1.0]]);
    let scene = load(&file);
    assert!(
        Pose::new(&scene, "0").unwrap().is_dynamic(scene.nth_node(0))
            && !Pose::rest(&scene).is_dynamic(scene.nth_node(0))
    );

    let mut pose = Pose::new(&scene, "all").unwrap();
    pose.advance(&scene, 1.0);
    assert_eq!(pose.morph_weights(scene.nth_node(0)), [0.5]);
    assert_eq!(
        Vec::from_iter(pose.joint_matrices(&scene, scene.nth_node(0), None).map(|matrix| matrix.translation.x)),
        [0.0, 4.0]
    );
    assert_eq!(
        pose.vertex_position(&scene, Placement { node: scene.nth_node(0), mesh: scene.first_mesh() }, 1),
        Vec3::new(5.0, 0.0, 1.0)
    );
    assert_eq!(
        pose.mesh_bounds(&scene, scene.nth_node(0), scene.first_mesh()),
        Bounds { min: Vec3::Z, max: Vec3::new(5.0, 1.0, 1.0) }
    );
}

#[test]
fn the_eight_strongest_joints_are_kept() {
    let mut file = Gltf::triangle();
    let joints = [(); 10].map(|()| file.root(json!({})));
    file.set_skin(json!({"joints": joints}), [[0, 1, 2, 3]; 3], [[0.25, 0.1, 0.1, 0.25]; 3]);
    for (set, joints, weights) in [(1, [4_u8, 5, 6, 7], [0.25; 4]), (2, [8, 9, 0, 0], [0.25, 0.25, 0.0, 0.0])] {
        file.primitive()["attributes"][format!("JOINTS_{set}")] = file.accessor(U8, &[joints; 3]).into();
        file.primitive()["attributes"][format!("WEIGHTS_{set}")] = file.floats(&[weights; 3]).into();
    }
    let scene = load(&file);
    let mut kept = Vec::from_iter(scene.primitives[scene.first_mesh()].mesh.joints_of(0));
    kept.sort_by_key(|&(joint, _)| joint);
    assert_eq!(kept, [0, 3, 4, 5, 6, 7, 8, 9].map(|joint| (joint, 0.125)));
    assert!(scene.warnings.concat().contains("eight strongest"));
}

#[test]
fn a_skin_is_mirrored_by_the_joints_that_hold_it() {
    for (held_by, expected) in [([0, 0, 0], true), ([1, 1, 1], false), ([0, 0, 1], true), ([0, 1, 1], false)] {
        let mut file = Gltf::triangle();
        let joints = [file.root(json!({"scale": [-1, 1, 1]})), file.root(json!({}))];
        file.set_skin(json!({"joints": joints}), held_by.map(|joint| [joint, 0, 0, 0]), [[1.0, 0.0, 0.0, 0.0]; 3]);
        let scene = load(&file);
        let is_mirrored = Pose::rest(&scene).is_mirrored(&scene, scene.nth_node(0), scene.first_mesh());
        assert_eq!(is_mirrored, expected, "{held_by:?}");
    }
}
