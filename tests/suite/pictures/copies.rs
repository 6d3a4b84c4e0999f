//! One scene placed many times in another.

use serde_json::json;
use texel_splat::glam::{Affine3A, Vec3, vec3};
use texel_splat::{Playback, Scene};

use super::deformation::{bending_plank, bent_plank};
use super::{SHADOW_PATHS, TEXEL};
use crate::support::color::{BLACK, BLUE, GREY, RED, WHITE};
use crate::support::gltf::{Gltf, pointer};
use crate::support::stage::{Stage, ball, facing, floor, matte, wall};
use crate::support::studio::{SIZE, Studio};

#[test]
fn each_copy_and_its_shadow_follow_its_own_clock() {
    let (plank, to_sun) = (Scene::from_bytes(&bending_plank().glb()).unwrap(), vec3(0.1, 1.0, -0.6));
    let mut slow = Playback::looping(10.0);
    slow.speed = 0.25;
    // Each with the moments of its clips at the frame times 10.4 and 12.2.
    let copies =
        [(-4.6, Playback::once(10.1), [0.3, 1.0]), (0.2, slow, [0.1, 0.55]), (5.0, Playback::held(0.8), [0.8; 2])];
    let camera = facing(vec3(0.2, 9.3, 1.3), vec3(0.0, -1.0, -0.1));
    let mut studio = Studio::new("probe.size=128");
    for changes in SHADOW_PATHS.map(|path| format!("{path} show=shadow")).into_iter().chain(["show=albedo".into()]) {
        let mut stage = Stage::default();
        stage.add_plain(floor(Vec3::ZERO, 20.0), GREY);
        stage.add_sun(to_sun, 3.0);
        studio.with(&changes).shoot_at(&stage.scene, &camera, 10.0);
        for (x, playback, _) in copies {
            let copy = stage.scene.place(&plank, None, Affine3A::from_translation(Vec3::X * x)).unwrap();
            stage.scene.play(copy, "all", playback).unwrap();
        }
        for (frame, time) in [10.4, 12.2].into_iter().enumerate() {
            let mut truth = crate::support::geometry::Geometry::default();
            truth.add(&floor(Vec3::ZERO, 20.0), Affine3A::IDENTITY, GREY);
            for (x, _, moments) in copies {
                truth.add(&bent_plank(moments[frame]), Affine3A::from_translation(Vec3::X * x), WHITE);
            }
            let shot = studio.shoot_at(&stage.scene, &camera, time);
            if changes.contains("shadow") {
                shot.assert_shows(&truth.sunlight(&shot, to_sun), 2, &[BLACK, WHITE]);
            } else {
                shot.assert_shows(&truth.albedo(&shot), 2, &[GREY, WHITE]);
            }
        }
    }
}

#[test]
fn each_copy_has_its_own_clip_and_its_own_materials() {
    let mut file = Gltf::of_mesh(&wall(Vec3::ZERO, 0.8));
    file.set_material(json!({}));
    let color = pointer("/materials/0/pbrMetallicRoughness/baseColorFactor");
    file.animate(color.clone(), "STEP", &[0.0, 1.0, 2.0], &[[1.0; 4], [0.0, 0.0, 0.0, 1.0], [1.0; 4]]);
    file.animate(color, "STEP", &[0.0], &[[1.0, 0.0, 1.0, 1.0]]);
    let (source, mut scene) = (file.load().unwrap(), Scene::new());
    let places = [-3.0, -1.0, 1.0, 3.0].map(|x| vec3(x, 0.0, -5.0));
    let copies = places.map(|place| scene.place(&source, None, Affine3A::from_translation(place)).unwrap());
    scene.play(copies[0], "0", Playback::looping(0.0)).unwrap();
    scene.play(copies[1], "0", Playback::looping(1.0)).unwrap();
    scene.play(copies[2], "1", Playback::looping(0.0)).unwrap();
    let (mut studio, camera) = (Studio::new("show=albedo"), facing(Vec3::ZERO, Vec3::NEG_Z));
    let shot = studio.shoot_at(&scene, &camera, 1.5);
    assert_eq!(places.map(|place| shot.color_at(place)), [BLACK, WHITE, [255, 0, 255], WHITE]);

    let pixel = shot.project(places[3]).unwrap().as_uvec2();
    let pick = studio.renderer().pick(&scene, pixel.x, pixel.y).unwrap().unwrap();
    assert_eq!(scene.parent(pick.node), Some(copies[3]));
    scene.set_material(pick.material, matte(BLUE)).unwrap();
    scene.play(copies[2], "none", Playback::looping(0.0)).unwrap();
    let shot = studio.shoot_at(&scene, &camera, 2.5);
    assert_eq!(places.map(|place| shot.color_at(place)), [WHITE, BLACK, WHITE, BLUE]);
}

#[test]
fn copies_share_the_devices_memory_and_give_it_back() {
    let mut source = Stage::default();
    source.add_noisy(ball(Vec3::ZERO, 0.4), 512);
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::NEG_Y, 9.0), RED);
    let (mut studio, camera) = (Studio::unshared(SIZE, "light.indirect=0"), facing(Vec3::Z * 4.0, Vec3::NEG_Z));
    let mut memory = |scene: &Scene| {
        let shot = studio.shoot(scene, &camera);
        assert!(shot.colors.interior(TEXEL).count() > 0);
        studio.renderer().memory().total
    };
    let (empty, texture_bytes) = (memory(&stage.scene), 512 * 512 * 4);
    let mut copies = vec![stage.scene.place(&source.scene, None, Affine3A::IDENTITY).unwrap()];
    let one = memory(&stage.scene);
    let beside = |x: i32| Affine3A::from_translation(Vec3::X * x as f32);
    copies.extend((1..50).map(|x| stage.scene.place(&source.scene, None, beside(x)).unwrap()));
    let many = memory(&stage.scene);
    assert!(one > empty + texture_bytes && many < one + texture_bytes / 4, "{empty}, {one}, {many}");
    let summary = stage.scene.summary();
    assert_eq!([summary.instances, summary.meshes, summary.images], [51, 2, 1]);

    drop(source);
    copies.into_iter().for_each(|copy| stage.scene.remove_node(copy).unwrap());
    let summary = stage.scene.summary();
    assert_eq!([summary.nodes, summary.meshes, summary.materials, summary.images], [1, 1, 1, 0]);
    assert!(memory(&stage.scene) < many - texture_bytes);
}
