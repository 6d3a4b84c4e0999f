//! The change from one cell's probe to the next.

use texel_splat::glam::{Vec3, vec3};
use texel_splat::{Camera, Size};

use super::{PRESETS, TEXEL};
use crate::support::color::{GREEN, GREY, YELLOW};
use crate::support::shot::Shot;
use crate::support::stage::{Stage, block, dolly, facing, wall};
use crate::support::studio::{FRAME_SECONDS, Studio};

const SIZE: Size = Size::new(128, 72);

fn studio() -> Studio {
    Studio::sized(SIZE, "probe.size=32 probe.fade=0.4")
}

/// A long wall with posts in front. Two probes share next to none of its colours.
fn street() -> Stage {
    let mut stage = Stage::default();
    stage.add_noisy(wall(vec3(10.0, 0.0, -6.3), 30.0), 160);
    for post in 0..5 {
        stage.add_plain(block(vec3(6.0 * post as f32 - 1.0, 0.0, -3.5), vec3(0.4, 9.0, 0.4)), GREY);
    }
    stage
}

fn along_x(places: impl IntoIterator<Item = f32>) -> Vec<Camera> {
    places.into_iter().map(|x| facing(vec3(x, 0.1, 0.2), Vec3::NEG_Z)).collect()
}

/// Asserts that no frame has a hole, or changes more than `most` of the surface at once.
#[track_caller]
fn assert_smooth(stage: &Stage, shots: &[Shot], most: f64) {
    assert!(shots.iter().any(|shot| shot.stats.in_transition));
    for [before, shot] in shots.array_windows() {
        shot.assert_no_holes(&stage.geometry, 2 * TEXEL);
        let changed = 1.0 - before.kept_in(shot, &stage.geometry, 1);
        assert!(changed <= most, "{changed} of the surface changed in {shot}");
    }
}

#[test]
fn the_new_probes_share_rises_steadily() {
    let stage = street();
    let cameras = along_x((0..44).map(|frame| 0.475 + 0.01 * frame as f32));
    let mut studio = studio();
    for preset in PRESETS {
        let shots = studio.with(&format!("{preset} show=source")).film(&stage.scene, &cameras);
        let fading = shots.iter().skip_while(|shot| shot.share_of(YELLOW) == 0.0);
        let new_share = |shot: &Shot| shot.share_of(GREEN) / (shot.share_of(GREEN) + shot.share_of(YELLOW));
        let shares: Vec<_> = [0.0].into_iter().chain(fading.map(new_share)).collect();
        assert!(shares.array_windows().all(|[before, now]| (-0.01..0.08).contains(&(now - before))), "{shares:?}");
        assert_eq!(shares.last(), Some(&1.0), "{preset}");
        assert!(shots.iter().all(|shot| shot.stats.in_transition == (shot.share_of(YELLOW) > 0.0)), "{preset}");
    }
}

#[test]
fn a_wobble_on_a_boundary_gives_no_hole_and_no_pop() {
    let stage = street();
    let wobble = [1, 1, 1, 3, 2, 9, 3, 4, 14, 1].into_iter().zip([0.49, 0.51].into_iter().cycle());
    let cameras = along_x(wobble.flat_map(|(frames, x)| vec![x; frames]));
    let mut studio = studio();
    for preset in PRESETS {
        assert_smooth(&stage, &studio.with(preset).film(&stage.scene, &cameras), 0.08);
    }
}

#[test]
fn a_camera_that_outruns_the_fade_gives_no_hole_and_no_pop() {
    let stage = street();
    let cameras = dolly(vec3(0.0, 0.1, 0.2), vec3(14.0, 0.1, 0.2), Vec3::NEG_Z, 24);
    let mut studio = studio();
    for preset in PRESETS {
        assert_smooth(&stage, &studio.with(preset).film(&stage.scene, &cameras), 0.35);
    }
}

#[test]
fn a_teleport_in_a_fade_shows_the_settled_picture_at_once() {
    let stage = street();
    let cameras = along_x((0..12).map(|frame| 0.48 + 0.01 * frame as f32).chain([17.3; 6]));
    let mut studio = studio();
    for preset in PRESETS {
        let settled = studio.with(preset).shoot(&stage.scene, &cameras[12]);
        let shots = studio.film(&stage.scene, &cameras);
        assert!(shots[11].stats.in_transition);
        settled.assert_no_holes(&stage.geometry, TEXEL);
        shots[12..].iter().for_each(|shot| shot.assert_agrees(&settled, 1.0));
        studio.shoot_at(&stage.scene, &cameras[12], 100.0 * FRAME_SECONDS).assert_agrees(&settled, 1.0);
    }
}
