//! Level of detail across cells.

use texel_splat::Size;
use texel_splat::glam::{IVec2, Vec3, vec3};

use super::TEXEL;
use crate::support::color::{GREY, Rgb};
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, block, dolly, facing, floor, wall};
use crate::support::studio::Studio;

const SHELL_COLORS: [Rgb; 4] = [[255, 0, 0], [255, 128, 0], [255, 255, 0], [0, 255, 0]];

fn plain() -> Stage {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 200.0), GREY);
    stage.add_sun(vec3(0.3, 1.0, 0.2), 3.0);
    stage
}

#[test]
fn each_shell_starts_twice_as_far_away_as_the_last() {
    let camera = facing(vec3(0.2, 5.1, 0.3), vec3(0.0, -0.4, -1.0));
    let shot = Studio::sized(Size::new(128, 256), "show=shell probe.size=128").shoot(&plain().scene, &camera);
    // Shell k starts 3 × 2ᵏ cells from an origin that is at most 2ᵏ / 2 cells away.
    for (distance, color) in [4.6, 8.5, 17.0, 34.0].into_iter().zip(SHELL_COLORS) {
        let shown = shot.color_at(vec3(0.2, 0.0, -distance));
        assert!(shown.iter().zip(color).all(|(shown, expected)| shown.abs_diff(expected) <= 1), "{shown:?} in {shot}");
    }
}

#[test]
fn no_line_or_gap_shows_where_shells_meet_or_hand_over() {
    assert_ground_stays_one_colour(2.1, 30, 8);
}

#[test]
fn no_line_or_gap_shows_from_high_enough_for_the_camera_to_stride() {
    // A stride spares handovers, so this walk is longer.
    assert_ground_stays_one_colour(3.1, 46, 16);
}

fn assert_ground_stays_one_colour(height: f32, frames: u32, least_frames_in_handover: usize) {
    let stage = plain();
    let (start, step) = (vec3(0.1, height, 2.2), vec3(2.8, 0.0, -3.6) / 29.0);
    let cameras = dolly(start, start + (frames - 1) as f32 * step, vec3(0.2, -0.8, -1.0), frames);
    for splat in ["compute", "instanced"] {
        let mut studio = Studio::sized(Size::new(160, 90), &format!("splat={splat} style.specular=0"));
        let shots = studio.film(&stage.scene, &cameras);
        for shot in &shots {
            assert_eq!(shot.color_count(), 1, "{shot}");
        }
        let in_handover = shots.iter().filter(|shot| shot.stats.in_transition).count();
        assert!(in_handover >= least_frames_in_handover, "only {in_handover} frames were in a handover");
    }
}

#[test]
fn a_point_changes_texel_once_in_a_handover_and_a_far_one_not_at_all() {
    let mut stage = Stage::default();
    stage.add_plain(wall(vec3(-2.0, 0.0, -4.3), 2.5), GREY);
    stage.add_plain(wall(vec3(30.0, 0.0, -40.0), 25.0), GREY);
    // The camera stays put, but for a step too small to see that takes it into the next cell.
    let cameras: Vec<_> = [0.4999].into_iter().chain([0.5001; 45]).map(|x| facing(x * Vec3::X, Vec3::NEG_Z)).collect();
    let shots = Studio::sized(Size::new(160, 90), "show=texel probe.size=32").film(&stage.scene, &cameras);
    let walls = shots[0].truth(&stage.geometry).map(|hit| hit.map(|hit| hit.object));
    let mut counts = [[0; 3]; 2];
    for pixel in walls.interior(TEXEL) {
        // A pixel whose centre is on the edge between two new texels may show either.
        let is_new = |shot: &Shot| shots[45].colors.around(pixel, 1).any(|&color| color == shot.colors[pixel]);
        let changes = shots[1..]
            .array_windows()
            .filter(|[before, now]| before.colors[pixel] != now.colors[pixel] && !(is_new(before) && is_new(now)));
        walls[pixel].inspect(|&wall| counts[wall][changes.count().min(2)] += 1);
    }
    assert!(matches!(counts, [[0, (1000..), 0], [(1000..), 0, 0]]), "pixels with 0, 1 and more changes: {counts:?}");
}

#[test]
fn no_texel_comes_and_goes_again_where_shells_meet() {
    let scene = plain().scene;
    // These steps change the finest shell, the two finest, and the four finest.
    // On a coarser drum, the last row before the horizon reaches over a whole shell.
    let lattices = [("cube", 32), ("cube", 48), ("drum", 96)];
    for (x, (lattice, size)) in lattices.into_iter().flat_map(|lattice| [1.5, 0.5, 2.5].map(|x| (x, lattice))) {
        let at = |step: f32| facing(vec3(x + step, 3.1, 0.0), vec3(0.0, -0.25, -1.0));
        let cameras: Vec<_> = [-1e-4].into_iter().chain([1e-4; 45]).map(at).collect();
        let shots = Studio::sized(Size::new(160, 90), &format!("show=texel probe.lattice={lattice} probe.size={size}"))
            .film(&scene, &cameras);
        let (before, after) = (&shots[1].colors, &shots[45].colors);
        assert!(share(before.pixels().map(|pixel| before[pixel] != after[pixel])) > 0.25);
        for shot in &shots[1..] {
            let passing =
                share(before.pixels().map(|pixel| ![before[pixel], after[pixel]].contains(&shot.colors[pixel])));
            assert!(passing < 0.001, "{passing} of {shot}");
        }
    }
}

#[test]
fn a_handover_breaks_a_line_only_where_it_crosses_a_band() {
    let mut stage = Stage::default();
    stage.add_plain(wall(vec3(0.0, 0.0, -4.3), 9.0), GREY);
    let cameras: Vec<_> = [0.4999].into_iter().chain([0.5001; 45]).map(|x| facing(x * Vec3::X, Vec3::NEG_Z)).collect();
    // Only at the horizon does a row of pixels stay in one row of a drum.
    for (lattice, row) in [("cube", 101), ("drum", 119)] {
        let settings = format!("show=source probe.size=240 probe.lattice={lattice}");
        let shots = Studio::sized(Size::new(240, 240), &settings).film(&stage.scene, &cameras);
        // A band is a third of a side wide. So 60° meets the two edges of at most two, which leave three whole runs.
        for (start, step) in [(IVec2::new(0, row), IVec2::X), (IVec2::new(101, 0), IVec2::Y)] {
            let most = shots.iter().map(|shot| shot.runs(start, step, 240).len()).max().unwrap();
            assert!((1..=3).contains(&most), "{most} runs along {step} on the {lattice}");
        }
    }
}

#[test]
fn the_picture_at_rest_does_not_depend_on_the_way_there() {
    let mut stage = plain();
    for step in 0..12 {
        stage.add_noisy(block(vec3(-9.0 + 2.0 * step as f32, 8.0, -9.0 - 4.0 * step as f32), Vec3::splat(1.5)), 8);
    }
    let (goal, ahead) = (vec3(1.3, 8.2, 0.4), Vec3::NEG_Z);
    let mut studio = Studio::sized(Size::new(128, 72), "probe.size=32 probe.fade=0.1");
    let direct = studio.shoot(&stage.scene, &facing(goal, ahead));
    // Along the ground and up, and fast through the open air.
    for start in [vec3(-3.0, 1.6, 2.0), vec3(9.0, 8.2, 4.0)] {
        let cameras = [dolly(start, goal, ahead, 40), vec![facing(goal, ahead); 25]].concat();
        let shots = studio.film(&stage.scene, &cameras);
        shots.iter().for_each(|shot| shot.assert_no_holes(&stage.geometry, 2 * TEXEL));
        shots.last().unwrap().assert_agrees(&direct, 1.0);
    }
}

#[test]
fn a_view_that_fills_every_shell_has_no_hole_and_gets_more_tiles() {
    let mut stage = Stage::default();
    for radius in [3.3, 9.0, 18.0, 36.0, 72.0, 150.0] {
        stage.add_noisy(block(Vec3::ZERO, Vec3::splat(-radius)), 8);
    }
    let mut camera = facing(Vec3::splat(0.2), vec3(0.5, 0.4, -1.0));
    camera.fov_degrees = 110.0;
    let mut studio = Studio::sized(Size::new(128, 72), "probe.size=32");
    let shots = studio.film(&stage.scene, &[camera; 24]);
    shots.iter().for_each(|shot| shot.assert_no_holes(&stage.geometry, TEXEL));
    shots[0].assert_agrees(&shots[23], 0.99);
    assert_eq!(shots[23].stats.counters.texels_captured, 0);
}
