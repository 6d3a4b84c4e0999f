//! Things that move among things that do not.

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Camera, Channel, Filter, Keyframe, Mesh, NodeId};

use super::{PRESETS, SHADOW_PATHS, TEXEL};
use crate::support::color::{BLACK, GREY, RED, WHITE};
use crate::support::geometry::Geometry;
use crate::support::shot::share;
use crate::support::stage::{Stage, block, dolly, facing, floor, matte};
use crate::support::studio::{FRAME_SECONDS, Studio};

const TO_SUN: Vec3 = vec3(0.8, 1.0, 0.1);
const DOWN_AHEAD: Vec3 = vec3(0.0, -1.0, -0.7);

fn crate_mesh() -> Mesh {
    block(Vec3::ZERO, Vec3::splat(0.45))
}

fn yard(place: Vec3) -> (Stage, NodeId) {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 20.0), GREY);
    stage.add_sun(TO_SUN, 3.0);
    let node = stage.place(crate_mesh(), matte(RED), Affine3A::from_translation(place));
    (stage, node)
}

fn yard_geometry(place: Vec3) -> Geometry {
    let mut geometry = yard(place).0.geometry;
    geometry.add(&crate_mesh(), Affine3A::from_translation(place), RED);
    geometry
}

fn overlook() -> Camera {
    facing(vec3(0.3, 4.2, 0.4), DOWN_AHEAD)
}

#[test]
fn a_mover_has_the_texels_that_it_would_have_if_it_were_still() {
    let end = Affine3A::from_rotation_translation(Quat::from_rotation_y(0.5), vec3(0.8, 1.2, -2.0));
    let build = |transform| {
        let mut stage = Stage::default();
        stage.add_noisy(floor(Vec3::ZERO, 20.0), 128);
        let noise = stage.noise(8, Filter::Linear);
        let node = stage.place(block(Vec3::ZERO, Vec3::splat(0.8)), noise, transform);
        (stage.scene, node)
    };
    let mut geometry = Geometry::default();
    geometry.add(&block(Vec3::ZERO, Vec3::splat(0.8)), end, GREY);

    let mut studio = Studio::new("");
    for changes in ["show=albedo", "light.indirect=0"] {
        let still = studio.with(changes).shoot(&build(end).0, &overlook());
        let (mut scene, node) = build(Affine3A::IDENTITY);
        let [.., moved] =
            [Affine3A::IDENTITY, Affine3A::from_translation(vec3(-1.0, 1.0, -3.0)), end].map(|transform| {
                scene.set_transform(node, transform).unwrap();
                studio.shoot(&scene, &overlook())
            });
        let is_block = moved.truth(&geometry).map(Option::is_some);
        let on_block = is_block.interior(2).filter(|&pixel| is_block[pixel]);
        let same = share(on_block.map(|pixel| moved.colors[pixel] == still.colors[pixel]));
        assert!(same >= 0.995, "{same} of the block agrees in {moved} and {still}");
    }
}

#[test]
fn a_cell_that_is_entered_again_has_no_ghost_from_the_last_visit() {
    let mut studio = Studio::new("show=albedo");
    for preset in PRESETS {
        let (mut stage, node) = yard(Vec3::ZERO);
        // Each visit takes an odd number of frames, because the paper's probes take turns.
        let cameras = dolly(vec3(0.45, 4.2, 0.4), vec3(0.65, 4.2, 0.4), DOWN_AHEAD, 9);
        for x in [-1.0, 1.6, -1.0, 1.6] {
            let place = vec3(x, 1.3, -2.0);
            stage.scene.set_transform(node, Affine3A::from_translation(place)).unwrap();
            let shots = studio.with(preset).film(&stage.scene, &cameras);
            assert!(shots[8].stats.in_transition);
            for shot in shots.iter().filter(|shot| shot.stats.in_transition).take(2) {
                shot.assert_shows(&yard_geometry(place).albedo(shot), 2 * TEXEL, &[RED, GREY]);
            }
        }
    }
}

#[test]
fn a_mover_leaves_no_ghost_of_itself_or_its_shadow_even_in_a_fade() {
    let place = |frame: u32| vec3(if frame.is_multiple_of(2) { -1.0 } else { 1.6 }, 1.3, -1.8 - 0.05 * frame as f32);
    let cameras = dolly(vec3(0.4, 4.2, 0.4), vec3(0.8, 4.2, 0.3), DOWN_AHEAD, 12);
    let mut studio = Studio::new("");
    for changes in ["show=albedo", "show=shadow shadows=software", "show=shadow shadows=ray-query"] {
        let (mut stage, node) = yard(place(0));
        let mut is_fading = false;
        for (frame, camera) in (0..).zip(&cameras) {
            stage.scene.set_transform(node, Affine3A::from_translation(place(frame))).unwrap();
            let shot = studio.with(changes).shoot_at(&stage.scene, camera, f64::from(frame) * FRAME_SECONDS);
            let geometry = yard_geometry(place(frame));
            match changes {
                "show=albedo" => shot.assert_shows(&geometry.albedo(&shot), TEXEL, &[RED, GREY]),
                _ => shot.assert_shows(&geometry.sunlight(&shot, TO_SUN), TEXEL, &[BLACK, WHITE]),
            }
            is_fading = shot.stats.in_transition;
        }
        assert!(is_fading);
    }
}

#[test]
fn a_shadow_that_moved_out_of_view_is_right_when_the_camera_turns_back() {
    let mut studio = Studio::new("show=shadow");
    for changes in SHADOW_PATHS.into_iter().chain([PRESETS[1]]) {
        let (mut stage, node) = yard(vec3(0.0, 1.3, -2.0));
        for (place, direction) in
            [(-1.0, DOWN_AHEAD), (-1.1, DOWN_AHEAD), (1.5, vec3(0.0, 0.5, 1.0)), (1.5, DOWN_AHEAD)]
        {
            let place = vec3(place, 1.3, -2.0);
            stage.scene.set_transform(node, Affine3A::from_translation(place)).unwrap();
            let shot = studio.with(changes).shoot(&stage.scene, &facing(overlook().eye, direction));
            shot.assert_shows(&yard_geometry(place).sunlight(&shot, TO_SUN), TEXEL, &[BLACK]);
        }
    }
}

/// The crate goes 4 along X in 1 s.
fn sliding_yard() -> Stage {
    let (mut stage, node) = yard(slid(0.0));
    let slide = Channel::translation(node, [0.0, 1.0].map(|time| Keyframe::new(time, slid(time))));
    stage.scene.add_clip("slide", [slide]).unwrap();
    stage
}

fn slid(time: f32) -> Vec3 {
    vec3(4.0 * time - 2.0, 0.5, -2.0)
}

#[test]
fn a_mover_has_no_still_face_captured_again_and_with_riding_none_of_its_own() {
    let mut studio = Studio::new(super::CUBE);
    // The crate covers less than a quarter of a face.
    for (changes, expected) in [("probe.ride=false", 64..=32 * 32), ("", 0..=0)] {
        let shots = studio.with(changes).film(&sliding_yard().scene, &[overlook(); 6]);
        let texels: Vec<_> = shots.iter().map(|shot| shot.stats.counters.texels_captured).collect();
        assert!(texels[0] >= 3 * 64 * 64 && texels[1..].iter().all(|count| expected.contains(count)), "{texels:?}");
    }
}

#[test]
fn with_no_riding_the_animation_rate_holds_each_place_until_the_next() {
    let stage = sliding_yard();
    let mut studio = Studio::new("show=albedo probe.ride=false");
    for (rate, time, posed, is_new) in
        [(0, 0.4, 0.4, true), (4, 0.25, 0.25, true), (4, 0.49, 0.25, false), (4, 0.5, 0.5, true), (4, 1.3, 0.25, true)]
    {
        let shot = studio.with(&format!("animation.rate={rate}")).shoot_at(&stage.scene, &overlook(), time);
        shot.assert_shows(&yard_geometry(slid(posed)).albedo(&shot), 3, &[RED, GREY]);
        assert_eq!(shot.stats.counters.texels_captured > 0, is_new, "{shot}");
    }
}
