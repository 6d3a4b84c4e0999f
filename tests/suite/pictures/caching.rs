//! The cache saves work, and does not show.

use std::f32::consts::TAU;

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Camera, CameraPath, Channel, Keyframe, Scene, Size};

use super::{courtyard, stroll};
use crate::support::color::{GREEN, GREY, YELLOW, lightness};
use crate::support::shot::share;
use crate::support::stage::{Stage, block, dolly, facing, matte};
use crate::support::studio::{FRAME_SECONDS, SIZE, Studio};

const STILL_LIGHTS: &str = "animation.clip=none";

fn spin(eye: Vec3, frames: u32) -> Vec<Camera> {
    let turn = |frame| Quat::from_rotation_y(TAU * frame as f32 / frames as f32);
    (0..frames).map(|frame| facing(eye, turn(frame) * vec3(0.0, -0.3, -1.0))).collect()
}

/// Over two boundaries, a look around, and back.
fn wander() -> Vec<Camera> {
    let (out, end) = (stroll(), stroll().last().unwrap().eye);
    [out.clone(), spin(end, 8), out.into_iter().rev().collect()].concat()
}

#[test]
fn with_lights_still_the_cache_changes_no_byte() {
    let scene = courtyard().scene;
    let [cached, uncached] = [true, false].map(|cache| {
        Studio::new(&format!("{STILL_LIGHTS} post.enabled=true probe.cache={cache}")).film(&scene, &wander())
    });
    cached.iter().zip(&uncached).for_each(|(cached, uncached)| cached.assert_agrees(uncached, 1.0));
    let [with, without] =
        [cached, uncached].map(|film| film.iter().map(|shot| shot.stats.counters.texels_shaded).sum::<u64>());
    assert!(2 * with < without, "{with} texels were shaded with the cache, and {without} without");
}

#[test]
fn with_lights_moving_the_cache_stays_within_one_band() {
    let scene = courtyard().scene;
    let mut studios = [true, false].map(|cache| Studio::new(&format!("probe.cache={cache}")));
    for lights in ["sky.hour_speed=0", "sky.hour=16.5 sky.hour_speed=0.05", "sky.hour=18 sky.hour_speed=2"] {
        let [cached, uncached] = studios.each_mut().map(|studio| studio.with(lights).film(&scene, &wander()));
        for (cached, uncached) in cached.iter().zip(&uncached) {
            let gap = |pixel| (lightness(cached.colors[pixel]) - lightness(uncached.colors[pixel])).abs();
            let close = share(cached.colors.pixels().map(|pixel| gap(pixel) < 1.2 / 32.0));
            assert!(close >= 0.99, "{close} in {cached}");
        }
    }
}

#[test]
fn a_second_turn_captures_and_shades_nothing() {
    let turns = [spin(vec3(0.4, 1.7, -1.3), 16), spin(vec3(0.4, 1.7, -1.3), 16)].concat();
    let shots = Studio::new(STILL_LIGHTS).film(&courtyard().scene, &turns);
    let (first, second) = shots.split_at(16);
    assert!(first[8].stats.counters.texels_shaded > 0);
    for (first, second) in first.iter().zip(second) {
        let counters = second.stats.counters;
        assert_eq!((counters.texels_captured, counters.texels_shaded, counters.shadow_rays), (0, 0, 0), "{second}");
        second.assert_agrees(first, 1.0);
    }
}

#[test]
fn a_face_is_captured_only_as_far_as_it_is_seen_and_grows_with_no_seam() {
    let scene = courtyard().scene;
    let cameras = [10.0, 30.0, 70.0].map(|fov_degrees| {
        let mut camera = facing(vec3(0.0, 2.0, 0.0), vec3(0.1, -0.3, -1.0));
        camera.fov_degrees = fov_degrees;
        camera
    });
    let mut studio = Studio::new(&format!("{STILL_LIGHTS} probe.size=192 probe.shells=false"));
    let grown = studio.film(&scene, &cameras);
    let captured = Vec::from_iter(grown.iter().map(|shot| shot.stats.counters.texels_captured));
    // A lens of 10 degrees sees about a hundredth of a face.
    assert!(captured[0] < 192 * 192 / 2 && captured.iter().all(|&texels| texels > 0), "{captured:?}");
    let fresh = studio.with("probe.cache=false").film(&scene, &cameras);
    grown.iter().zip(&fresh).for_each(|(grown, fresh)| grown.assert_agrees(fresh, 1.0));
}

#[test]
fn the_benchmark_walk_draws_at_most_40_000_quads_in_at_most_70_mib() {
    let (scene, path) =
        (Scene::load("assets/bench/ring.glb").unwrap(), CameraPath::load("assets/bench/walk.json").unwrap());
    let mut studio = Studio::unshared(Size::new(987, 555), "probe.size=384 sky.hour=16.5 sky.hour_speed=0.05");
    let renderer = studio.renderer();
    let frames = (path.duration() / FRAME_SECONDS) as u32;
    for time in (0..frames).map(|frame| f64::from(frame) * FRAME_SECONDS) {
        renderer.draw(&scene, &path.sample(time), time).unwrap();
        assert!(renderer.memory().total <= 70 << 20, "{:?}", renderer.memory());
    }
    renderer.wait().unwrap();
    let quads = renderer.take_stats().iter().map(|stats| stats.counters.quads).sum::<u64>() / u64::from(frames);
    assert!((10_000..=40_000).contains(&quads), "{quads}");
}

/// A room full of things that move, seen wide: the most faces that a frame can need.
fn crowd() -> (Stage, Vec<Camera>) {
    let mut stage = Stage::default();
    stage.add_plain(block(Vec3::ZERO, -vec3(4.0, 1.4, 4.0)), GREY);
    stage.add_plain(block(vec3(0.5, -0.5, 0.5), vec3(1.0, 0.1, 0.1)), GREY);
    let mut bob = |index: i32| {
        let place =
            vec3(1.5, 1.0, 1.5) * vec3((index % 3 - 1) as f32, (index / 3 % 3 - 1) as f32, (index / 9 - 1) as f32);
        let node = stage.place(block(Vec3::ZERO, Vec3::splat(0.15)), matte(GREY), Affine3A::from_translation(place));
        Channel::translation(node, [Keyframe::new(0.0, place), Keyframe::new(1.0, place + 0.2)])
    };
    let channels: Vec<_> = (0..27).filter(|&index| index != 13).map(&mut bob).collect();
    stage.scene.add_clip("bob", channels).unwrap();
    let mut cameras = dolly(vec3(0.45, 0.0, 0.3), vec3(0.7, 0.0, 0.3), vec3(0.3, 0.0, -1.0), 10);
    cameras.iter_mut().for_each(|camera| camera.fov_degrees = 120.0);
    (stage, cameras)
}

#[test]
fn probes_take_at_most_81_mib_through_a_fade_with_and_without_movers() {
    let (stage, cameras) = crowd();
    let mut studio = Studio::unshared(Size::new(128, 72), "probe.size=384 shadows=off show=source");
    for clip in ["none", "bob"] {
        let shots = studio.with(&format!("animation.clip={clip}")).film(&stage.scene, &cameras);
        assert!(shots.last().unwrap().stats.in_transition);
        for shot in &shots {
            assert_eq!(shot.colors.share(|color| [GREEN, YELLOW].contains(color)), 1.0, "{shot}");
        }
        let bytes = studio.renderer().memory().probes;
        assert!((1 << 20..=81 << 20).contains(&bytes), "with clip {clip}, probes take {} MiB", bytes >> 20);
    }
}

#[test]
fn only_the_first_frame_allocates_or_compiles() {
    let (crowd, wide) = crowd();
    // It starts with its back to the sun, the lamp and the mover.
    let tour = [vec![facing(vec3(0.3, 1.7, 0.2), vec3(1.0, -0.2, 0.2))], wander()].concat();
    let mut studio = Studio::unshared(SIZE, "post.enabled=true sky.hour=17.5 sky.hour_speed=0.05");
    for way in ["", "splat=mesh shadows=ray-query queues=split", "preset=paper"] {
        for (scene, cameras) in [(&courtyard().scene, &tour), (&crowd.scene, &wide)] {
            let shots = studio.with(way).film(scene, cameras);
            assert!(shots[0].stats.allocations > 0);
            for shot in &shots[1..] {
                // The size of the compacted ray structures is known only once the first frame has finished.
                let is_compacting = shot.stats.frame == shots[1].stats.frame && way.contains("ray-query");
                assert_eq!(
                    (shot.stats.allocations, shot.stats.pipelines_compiled),
                    (is_compacting.into(), 0),
                    "{shot}"
                );
            }
        }
    }
}
