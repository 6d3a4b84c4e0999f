//! The first view shows the subject, whatever else the file holds and wherever a clip takes it.

use serde_json::json;
use texel_splat::glam::{Affine3A, DVec3, Quat, Vec3, vec3};
use texel_splat::{Camera, Channel, Keyframe, Material, Mesh, NodeId, Scene, Size};

use crate::import_scale::{Facing, add_box, corners, ground, reach};
use crate::support::Folder;
use crate::support::gltf::{Gltf, TRIANGLE, pointer};
use crate::support::gltf_load::{export, export_path};
use crate::support::stage::{ball, block};

const SIZE: Size = Size::new(16, 9);
const HUT: [Vec3; 2] = [vec3(-3.0, 0.0, -2.0), vec3(3.0, 3.0, 2.0)];

fn hut_on_a_lawn() -> Scene {
    let mut scene = ground(10.0);
    add_box(&mut scene, HUT[0], HUT[1], Facing::Out);
    scene
}

fn add(scene: &mut Scene, mesh: Mesh, material: Material) -> NodeId {
    let material = scene.add_material(material).unwrap();
    let (mesh, node) = (scene.add_mesh(mesh, material).unwrap(), scene.add_node("", None, Affine3A::IDENTITY).unwrap());
    scene.attach_mesh(node, mesh).unwrap();
    node
}

fn view(scene: &Scene) -> Camera {
    scene.default_camera(SIZE, 60.0)
}

#[track_caller]
fn assert_same_view(scene: &Scene, plain: &Scene, case: &str) {
    let (found, expected) = (view(scene), view(plain));
    assert!(found.eye.abs_diff_eq(expected.eye, 0.01), "{case}: {found:?} is not {expected:?}");
    assert_eq!(scene.cell(), plain.cell(), "{case}");
}

#[test]
fn the_default_view_ignores_a_sky_of_any_shape() {
    assert_same_view(&export("skydome.glb"), &export("house.glb"), "the export");
    let half = |mut mesh: Mesh| {
        let is_above = |triangle: &&[u32]| triangle.iter().all(|&at| mesh.positions[at as usize].y > -1.0);
        mesh.indices = mesh.indices.chunks(3).filter(is_above).flatten().copied().collect();
        mesh
    };
    let mut skies = [(); 3].map(|()| Material::matte(Vec3::ONE));
    (skies[0].unlit, skies[1].emission) = (true, Vec3::ONE);
    for (shape, mut mesh) in [
        ("sphere", ball(Vec3::ZERO, 500.0)),
        ("hemisphere", half(ball(Vec3::ZERO, 200.0))),
        ("box", block(Vec3::Y * 30.0, Vec3::splat(400.0))),
    ] {
        mesh.indices.reverse();
        for sky in &skies {
            let mut scene = hut_on_a_lawn();
            add(&mut scene, mesh.clone(), sky.clone());
            assert_same_view(&scene, &hut_on_a_lawn(), shape);
        }
    }
}

#[test]
fn a_paper_lantern_is_not_taken_for_a_sky() {
    let (mut scene, mut paper) = (Scene::new(), Material::matte(Vec3::ONE));
    (paper.emission, paper.double_sided) = (Vec3::ONE, true);
    add(&mut scene, ball(Vec3::ZERO, 0.2), paper);
    add(&mut scene, ball(Vec3::ZERO, 0.07), Material::matte(Vec3::ONE));
    assert!(view(&scene).eye.length() > 0.3);
}

#[test]
fn the_default_view_ignores_stray_objects() {
    for places in
        [&[vec3(1000.0, 0.0, 0.0)][..], &[vec3(0.0, -300.0, 0.0)], &[vec3(-4e4, 9.0, 0.0), vec3(0.0, 50.0, 700.0)]]
    {
        let mut scene = hut_on_a_lawn();
        places.iter().for_each(|&place| add_box(&mut scene, place, place + 0.5, Facing::Out));
        assert_same_view(&scene, &hut_on_a_lawn(), &format!("{places:?}"));
    }
}

#[test]
fn map_coordinates_are_drawn_around_a_near_origin() {
    let place = DVec3::new(452_000.37, 120.0, -5_411_000.21);
    let mut by_node = Gltf::triangle();
    by_node.json["nodes"][0]["translation"] = json!(place);
    let mut by_vertices = Gltf::new();
    let positions =
        by_vertices.floats(&TRIANGLE.map(|corner| (place.round().as_vec3() + Vec3::from(corner)).to_array()));
    by_vertices.draw(json!({"attributes": {"POSITION": positions}}));

    let at_home = view(&Gltf::triangle().load().unwrap());
    for (file, place) in [(by_node, place), (by_vertices, place.round())] {
        let scene = Scene::load_centered(Folder::new().write("model.glb", file.glb())).unwrap();
        let eye = view(&scene).eye;
        assert!(eye.length() < 10.0, "{eye}");
        assert!((scene.origin() + eye.as_dvec3() - place).abs_diff_eq(at_home.eye.as_dvec3(), 1e-3), "{eye}");
        assert!(scene.summary().bounds.min.as_dvec3().abs_diff_eq(place, 0.5));
        assert_eq!(file.load().unwrap().origin(), DVec3::ZERO);
    }
    assert_eq!(Scene::load_centered(export_path("house.glb")).unwrap().origin(), DVec3::ZERO);
}

#[test]
fn the_view_holds_the_subject_through_the_clip_that_plays() {
    let (mut scene, half) = (Scene::new(), vec3(0.3, 0.9, 0.2));
    let figure = add(&mut scene, block(Vec3::ZERO, half), Material::matte(Vec3::ONE));
    let ways = [Vec3::Z * 4.0, Vec3::Y * 9.0];
    for (name, way) in ["walk", "leap"].into_iter().zip(ways) {
        let keys = [(0.0, Vec3::ZERO), (1.0, way), (1.1, Vec3::ZERO)].map(|(time, at)| Keyframe::new(time, at));
        scene.add_clip(name, [Channel::translation(figure, keys)]).unwrap();
    }
    for (clip, way) in [("first", ways[0]), ("leap", ways[1]), ("none", Vec3::ZERO)] {
        let track = scene.default_camera_track(SIZE, 60.0, clip).unwrap();
        let reach = reach(&track.at(0.0), SIZE, &corners(-half, way + half));
        assert!((0.7..1.0).contains(&reach) && !track.moves(), "{reach} for {clip}");
    }
}

#[test]
fn a_camera_follows_its_parents_keys_and_its_own_lens() {
    let mut file = Gltf::triangle();
    file.add("cameras", json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}));
    let camera = file.add("nodes", json!({"camera": 0, "translation": [0, 0, 5]}));
    let crane = file.root(json!({"children": [camera]}));
    let turn = [0.0, 120.0_f32].map(|degrees| Quat::from_rotation_y(degrees.to_radians()).to_array());
    file.animate(json!({"node": crane, "path": "rotation"}), "LINEAR", &[0.0, 4.0], &turn);
    file.animate(pointer("/cameras/0/perspective/yfov"), "LINEAR", &[0.0, 6.0], &[[1.0], [0.5]]);
    let scene = file.load().unwrap();

    let moved = scene.camera_track("0", "all").unwrap().at(3.0);
    assert!(moved.eye.abs_diff_eq(Vec3::X * 5.0, 1e-4) && moved.axes().z_axis.abs_diff_eq(-Vec3::X, 1e-4), "{moved:?}");
    assert!((moved.fov_degrees.to_radians() - 0.75).abs() < 1e-5);
    assert!(scene.default_camera_track(SIZE, 60.0, "first").unwrap().moves());
    assert_eq!(scene.camera_track("0", "none").unwrap().at(3.0), scene.camera("0").unwrap());
}

#[test]
fn clips_that_share_no_object_are_meant_to_play_together() {
    let mut file = Gltf::triangle();
    file.root(json!({"mesh": 0}));
    let verdicts = [0, 1, 0].map(|node| {
        file.animate(json!({"node": node, "path": "scale"}), "LINEAR", &[0.0, 1.0], &[[1.0; 3], [2.0; 3]]);
        file.load().unwrap().has_clip_per_object()
    });
    assert_eq!(verdicts, [false, true, false]);
}
