use glam::Vec3;

use crate::{CameraPath, Scene};

/// The distance along a ray to the first triangle, cut-out or not.
fn first_hit(scene: &Scene, origin: Vec3, direction: Vec3) -> f32 {
    scene.geometry_sample().facets.iter().filter_map(|facet| facet.hit(origin, direction)).fold(f32::INFINITY, f32::min)
}

fn tour_eyes() -> Vec<Vec3> {
    let tour = CameraPath::builtin_tour();
    (0..=200).map(|step| tour.sample(tour.duration() * f64::from(step) / 200.0).eye).collect()
}

#[test]
fn the_scene_is_in_metres_and_light_enough_for_a_cpu_driver() {
    let summary = Scene::builtin().summary();
    assert_eq!(summary.cell, 1.0);
    assert!(summary.triangles <= 45_000, "{} triangles", summary.triangles);
    assert!((1..=16).contains(&summary.lights), "{} lights", summary.lights);
}

#[test]
fn the_scene_is_the_same_every_time() {
    let contents = |scene: Scene| format!("{:?}", (scene.images, scene.primitives, scene.nodes));
    assert!(contents(Scene::builtin()) == contents(Scene::builtin()));
}

#[test]
fn the_tour_starts_and_ends_at_the_first_camera() {
    let (tour, first) = (CameraPath::builtin_tour(), Scene::builtin().camera("0").unwrap());
    assert_eq!(tour.sample(0.0), first);
    assert_eq!(tour.sample(tour.duration()), first);
}

#[test]
fn the_tour_keeps_clear_of_everything() {
    let scene = Scene::builtin();
    for step in tour_eyes().windows(2) {
        let ahead = (step[1] - step[0]).normalize();
        let aside = ahead.cross(Vec3::Y);
        assert!(first_hit(&scene, step[0], ahead) > step[0].distance(step[1]) + 0.3, "blocked at {}", step[0]);
        for direction in [aside, -aside, Vec3::Y] {
            assert!(first_hit(&scene, step[0], direction) > 0.4, "cramped at {}", step[0]);
        }
    }
}

#[test]
fn the_tour_stays_at_eye_height_and_passes_under_the_roof() {
    let (scene, eyes) = (Scene::builtin(), tour_eyes());
    for &eye in &eyes {
        let height = first_hit(&scene, eye, Vec3::NEG_Y);
        assert!((1.2..2.1).contains(&height), "{height} m up at {eye}");
    }
    let is_indoors =
        |&&eye: &&Vec3| [Vec3::Y, Vec3::X, Vec3::NEG_X].iter().all(|&way| first_hit(&scene, eye, way) < 8.0);
    assert!(eyes.iter().filter(is_indoors).count() >= 5);
}

#[test]
fn the_clip_loops_without_a_jump() {
    let scene = Scene::builtin();
    let channels = &scene.clips[0].channels;
    assert!(!channels.is_empty());
    for channel in channels {
        let [first, last] = [0.0, scene.clips[0].duration].map(|time| {
            let value = channel.vector(time);
            // A quaternion and its negative are one rotation.
            if channel.width() == 4 { value * value.dot(channel.vector(0.0)).signum() } else { value }
        });
        assert!(first.abs_diff_eq(last, 1e-4));
    }
}
