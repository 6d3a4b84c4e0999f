//! Changing a scene from code, with no renderer.

use serde_json::json;
use texel_splat::glam::{Affine3A, Vec3};
use texel_splat::{Channel, Keyframe, Light, LightKind, Material, Playback, Scene, Size, Texture};

use crate::support::assert_mentions;
use crate::support::gltf::Gltf;
use crate::support::gltf_load::{export_path, file_with_everything};
use crate::support::stage::wall;

const HERE: Affine3A = Affine3A::IDENTITY;

#[test]
fn a_stale_id_is_an_error_even_when_its_slot_is_in_use_again() {
    let mut scene = Scene::new();
    let fill = |scene: &mut Scene| {
        let image = scene.add_image(Size::new(1, 1), vec![0; 4]).unwrap();
        let mut textured = Material::matte(Vec3::ONE);
        textured.normal_texture = Some(Texture::new(image));
        let material = scene.add_material(textured.clone()).unwrap();
        let mesh = scene.add_mesh(wall(Vec3::ZERO, 1.0), material).unwrap();
        let parent = scene.add_node("parent", None, HERE).unwrap();
        let node = scene.add_node("child", Some(parent), HERE).unwrap();
        scene.attach_mesh(node, mesh).unwrap();
        (image, textured, material, mesh, node)
    };
    let (image, textured, material, mesh, node) = fill(&mut scene);
    assert_mentions(scene.remove_image(image).unwrap_err(), &["image", "in use"]);
    assert_mentions(scene.remove_material(material).unwrap_err(), &["material", "in use"]);
    scene.remove_mesh(mesh).unwrap();
    assert_eq!(scene.meshes(node), Some(&[][..]));
    scene.remove_material(material).and_then(|()| scene.remove_image(image)).unwrap();
    scene.remove_node(scene.parent(node).unwrap()).unwrap();
    let (.., live_material, live_mesh, live_node) = fill(&mut scene);

    let errors = [
        ("image", scene.remove_image(image)),
        ("image", scene.set_material(live_material, textured)),
        ("material", scene.set_material(material, Material::matte(Vec3::ONE))),
        ("material", scene.remove_material(material)),
        ("material", scene.add_mesh(wall(Vec3::ZERO, 1.0), material).map(drop)),
        ("mesh", scene.attach_mesh(live_node, mesh)),
        ("mesh", scene.detach_mesh(live_node, mesh)),
        ("mesh", scene.set_mesh_visible(mesh, false)),
        ("mesh", scene.remove_mesh(mesh)),
        ("node", scene.attach_mesh(node, live_mesh)),
        ("node", scene.add_node("", Some(node), HERE).map(drop)),
        ("node", scene.place(&Scene::new(), Some(node), HERE).map(drop)),
        ("node", scene.play(node, "none", Playback::held(0.0))),
        ("node", scene.set_transform(node, HERE)),
        ("node", scene.set_visible(node, false)),
        ("node", scene.keep_moving(node, true)),
        ("node", scene.set_light(node, Light::new(LightKind::Point, Vec3::ONE, 1.0))),
        ("node", scene.set_light_visible(node, false)),
        ("node", scene.remove_light(node)),
        ("node", scene.remove_node(node)),
        ("node", scene.add_clip("", [Channel::scale(node, [Keyframe::new(0.0, Vec3::ONE)])])),
    ];
    errors.into_iter().for_each(|(kind, outcome)| assert_mentions(outcome.unwrap_err(), &[kind, "stale"]));
    assert!(scene.transform(node).is_none() && scene.material(material).is_none() && scene.material_of(mesh).is_none());
    let summary = scene.summary();
    assert_eq!([summary.nodes, summary.instances, summary.materials, summary.images], [2, 1, 1, 1]);
}

#[test]
fn a_joint_cannot_be_removed_without_the_mesh_that_it_moves() {
    let mut file = Gltf::triangle();
    let joint = file.root(json!({"name": "elbow"}));
    file.set_skin(json!({"joints": [joint]}), [[0; 4]; 3], [[1.0, 0.0, 0.0, 0.0]; 3]);
    let (source, mut scene) = (file.load().unwrap(), Scene::new());
    let copies = [(); 2].map(|()| scene.place(&source, None, HERE).unwrap());
    let elbows = copies.map(|copy| scene.find_node_in(copy, "elbow").unwrap());
    assert_eq!(elbows.map(|elbow| scene.parent(elbow)), copies.map(Some));
    assert_mentions(scene.remove_node(elbows[0]).unwrap_err(), &["elbow", "joint"]);
    assert_mentions(scene.play(elbows[0], "first", Playback::once(0.0)).unwrap_err(), &["elbow", "placed"]);
    assert_mentions(scene.play(copies[0], "Walk", Playback::once(0.0)).unwrap_err(), &["Walk", "none"]);
    assert_mentions(scene.play(copies[0], "none", Playback::once(f64::NAN)).unwrap_err(), &["NaN"]);
    scene.remove_node(copies[0]).unwrap();
    assert_eq!((scene.find_node("elbow"), scene.summary().skins), (Some(elbows[1]), 1));
}

#[test]
fn clips_and_cameras_outlive_the_nodes_that_they_name() {
    let mut file = Gltf::triangle();
    let lens = file.add("cameras", json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}));
    let node = file.root(json!({"name": "crane", "camera": lens}));
    file.animate(json!({"node": node, "path": "translation"}), "LINEAR", &[0.0, 1.0], &[[0.0; 3], [1.0; 3]]);
    let mut scene = file.load().unwrap();
    assert!(scene.camera_track("0", "first").unwrap().moves());
    scene.remove_node(scene.find_node("crane").unwrap()).unwrap();
    assert!(!scene.camera_track("0", "first").unwrap().moves());
    assert_eq!(scene.summary().triangles, 1);
}

#[test]
fn bytes_give_the_scene_that_a_file_gives_and_open_no_other_file() {
    let described = |scene: Scene| serde_json::to_value(scene.summary()).unwrap();
    let file = file_with_everything();
    for bytes in [file.glb(), file.text().into_bytes()] {
        assert_eq!(described(Scene::from_bytes(&bytes).unwrap()), described(file.load().unwrap()));
    }
    let mut outside: serde_json::Value = serde_json::from_str(&Gltf::triangle().text()).unwrap();
    outside["buffers"][0]["uri"] = json!(export_path("house.glb"));
    assert_mentions(Scene::from_bytes(outside.to_string().as_bytes()).unwrap_err(), &["house.glb", "another file"]);
    assert_mentions(Scene::from_bytes(b"").unwrap_err(), &["glTF"]);
}
