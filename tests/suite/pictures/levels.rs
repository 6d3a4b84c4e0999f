//! Indirect light in a level of any size, and in one that is edited or streamed.

use texel_splat::Camera;
use texel_splat::glam::{Affine3A, Vec3, vec3};

use super::bounce::{FINE_BANDS, PLASTER, SUN_LUX, TO_SUN, room_with_window, wide};
use crate::support::color::{BLACK, GREY, lightness, linear};
use crate::support::shot::Shot;
use crate::support::stage::{Stage, ball, block, dolly, facing, floor, joined, matte};
use crate::support::studio::Studio;

/// The sunlit room on some ground, with houses out to so many cells. None stands within sight of its window.
fn town(reach: i16) -> Stage {
    let mut stage = room_with_window();
    stage.add_sun(TO_SUN, SUN_LUX);
    stage.add_plain(floor(-0.05 * Vec3::Y, f32::from(reach).max(40.0)), GREY);
    let places = || (-reach..=reach).step_by(10).map(f32::from);
    for z in places() {
        let is_clear = |&x: &f32| x.hypot(z) > 5.0 && (z >= 0.0 || x.hypot(z) > 60.0);
        let row = joined(places().filter(is_clear).map(|x| block(vec3(x, 2.0, z), vec3(3.0, 2.1, 3.0))));
        if !row.indices.is_empty() {
            stage.place(row, matte(PLASTER), Affine3A::IDENTITY);
        }
    }
    stage
}

fn in_the_room() -> Camera {
    wide(vec3(0.1, 1.4, -1.6), vec3(0.0, -0.1, 1.0))
}

/// The mean over all pixels and colours, of 255.
fn difference(a: &Shot, b: &Shot) -> f32 {
    let bytes = a.colors.cells.as_flattened().iter().zip(b.colors.cells.as_flattened());
    bytes.map(|(a, b)| f32::from(a.abs_diff(*b))).sum::<f32>() / (3 * a.colors.cells.len()) as f32
}

#[test]
fn a_room_has_the_same_light_alone_and_in_a_town_400_cells_wide() {
    let mut studio = Studio::new("light.fill=0 style.exposure=4");
    let [alone, in_town] = [0, 200].map(|reach| studio.shoot(&town(reach).scene, &in_the_room()));
    println!("they differ by {:.2} of 255", difference(&alone, &in_town));
    assert!(alone.colors.share(|&color| lightness(color) > 0.25) > 0.9, "{alone}");
    assert!(difference(&alone, &in_town) <= 6.0, "{alone}\n{in_town}");
}

#[test]
fn a_walk_through_a_town_ends_with_the_light_of_a_first_frame_and_bakes_evenly() {
    let (stage, direction) = (town(100), vec3(-1.0, -0.2, -0.3));
    let end = facing(vec3(0.9, 1.2, 1.1), direction);
    let route = [dolly(vec3(24.0, 1.6, 5.0), end.eye, direction, 150), vec![end; 30]].concat();
    let film = Studio::new("").film(&stage.scene, &route);
    film.last().unwrap().assert_agrees(&Studio::new("").shoot(&stage.scene, &end), 1.0);
    let baked = Vec::from_iter(film.iter().map(|shot| shot.stats.counters.probes_baked));
    assert!(baked[1..].iter().all(|&count| 20 * count < baked[0]) && baked[1..].iter().sum::<u64>() > 0, "{baked:?}");
    assert_eq!(film.last().unwrap().stats.counters.passes, 0);
}

#[test]
fn the_light_on_a_wall_glides_as_one_walks_up_to_it() {
    let mut stage = town(100);
    // A porch, whose back wall the coarse levels light less well than the fine ones.
    stage.add_plain(block(vec3(45.0, 2.6, 6.0), vec3(2.0, 0.1, 1.5)), PLASTER);
    stage.add_plain(block(vec3(45.0, 3.0, 4.6), vec3(2.0, 3.0, 0.1)), PLASTER);
    // In the next street a shed, which is open only through a door.
    for (x, half_width) in [(53.7, 0.7), (56.3, 0.7)] {
        stage.add_plain(block(vec3(x, 1.3, 6.9), vec3(half_width, 1.4, 0.1)), PLASTER);
    }
    for (middle, half) in [(vec3(55.0, 2.6, 5.5), vec3(2.0, 0.1, 1.5)), (vec3(55.0, 1.3, 4.1), vec3(2.0, 1.4, 0.1))] {
        stage.add_plain(block(middle, half), PLASTER);
    }
    for x in [53.1, 56.9] {
        stage.add_plain(block(vec3(x, 1.3, 5.5), vec3(0.1, 1.4, 1.5)), PLASTER);
    }
    let mut studio = Studio::new(&format!("{FINE_BANDS} probe.size=256"));
    let (porch, street_wall, shed) = (vec3(45.0, 1.3, 4.7), vec3(45.0, 4.5, 4.7), vec3(55.0, 1.3, 4.2));
    let largest_step = |levels: &[f32]| levels.windows(2).map(|pair| (pair[0] - pair[1]).abs()).fold(0.0, f32::max);
    for points in [&[porch, street_wall][..], &[shed]] {
        let [start, end] = [36.0, 12.0].map(|z| points[0].with_z(z));
        let shots = Vec::from_iter(dolly(start, end, Vec3::NEG_Z, 25).iter().map(|it| studio.shoot(&stage.scene, it)));
        for &point in points {
            let levels = Vec::from_iter(shots.iter().map(|shot| lightness(shot.color_at(point))));
            // Each step is a cell, and the default look has 32 bands. The coarse levels have no probe in a nook.
            let most = if point == street_wall { 1.0 } else { 1.5 } / 32.0;
            assert!(largest_step(&levels) < most, "{point}: {levels:?}");
            assert!(point != porch || largest_step(&levels[14..]) < 0.5 / 32.0, "near the porch: {levels:?}");
        }
    }
}

#[test]
fn opening_a_shutter_links_few_probes_anew_and_gives_the_light_of_a_whole_bake() {
    const FPS: u32 = 10;
    let (mut stage, mut studio) = (town(200), Studio::new("light.fill=0 style.exposure=4 animation.clip=none"));
    let shutter = stage.place(block(vec3(0.0, 1.7, -2.1), vec3(1.1, 0.8, 0.05)), matte(GREY), Affine3A::IDENTITY);
    // A driver may compile in its first frame.
    studio.shoot(&town(0).scene, &in_the_room());
    let shut = studio.shoot(&stage.scene, &in_the_room());
    stage.scene.set_transform(shutter, Affine3A::from_translation(2.2 * Vec3::X)).unwrap();
    let shoot = |frame| studio.shoot_at(&stage.scene, &in_the_room(), f64::from(frame) / f64::from(FPS));
    let film = Vec::from_iter((1..9 * FPS).map(shoot));
    let baked: u64 = film.iter().map(|shot| shot.stats.counters.probes_baked).sum();
    let links = |shot: &&Shot| shot.stats.passes.iter().any(|pass| pass.name == "link probes");
    assert!(film.iter().filter(links).count() >= FPS as usize);
    assert!(10 * baked < shut.stats.counters.probes_baked, "{baked} of {:?}", shut.stats.counters);

    // `docs/performance.md` has the figure that this prints.
    let baking = |shot: &Shot| {
        shot.stats.passes.iter().filter(|pass| pass.group == Some("bounce")).map(|pass| pass.duration_ms).sum::<f64>()
    };
    let times = Vec::from_iter(film.iter().map(baking));
    println!(
        "first bake {:.0} ms, rebakes {:.0} ms, at most {:.0} in a frame",
        baking(&shut),
        times.iter().sum::<f64>(),
        times.iter().copied().fold(0.0, f64::max)
    );

    let open = film.last().unwrap();
    assert!(difference(open, &shut) > 30.0, "{open}\n{shut}");
    stage.scene.set_calibration(Some(stage.scene.calibration()));
    open.assert_agrees(&studio.shoot(&stage.scene, &in_the_room()), 1.0);
}

#[test]
fn a_room_that_is_built_far_from_the_first_frames_scene_gets_its_light() {
    let (away, mut studio) = (vec3(10_000.0, 0.0, -3000.0), Studio::new("light.fill=0 animation.clip=none"));
    let mut glowing = matte(BLACK);
    glowing.emission = Vec3::X;
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 3.0), GREY);
    let camera = wide(away + vec3(0.1, 1.4, 1.6), vec3(0.0, 0.5, -1.0));
    studio.shoot(&stage.scene, &camera);
    stage.place(block(1.5 * Vec3::Y, -vec3(2.0, 1.5, 2.0)), matte(PLASTER), Affine3A::from_translation(away));
    stage.place(floor(0.05 * Vec3::Y, 1.0), glowing, Affine3A::from_translation(away));
    let film = Vec::from_iter((1..40).map(|frame| studio.shoot_at(&stage.scene, &camera, f64::from(frame) / 10.0)));
    // The panel fills 0.12 of the ceiling's cosine-weighted view, and the walls add to that.
    let ceiling = linear(film.last().unwrap().color_at(away + vec3(0.0, 3.0, -0.3)));
    assert!((0.07..0.16).contains(&ceiling.x) && ceiling.z < 0.01, "{ceiling} in {}", film.last().unwrap());
}

#[test]
fn a_glowing_ball_that_moves_lights_the_floor_under_it() {
    const RADIUS: f32 = 0.25;
    let (mut stage, mut glowing) = (Stage::default(), matte(BLACK));
    glowing.emission = 8.0 * Vec3::X;
    stage.add_plain(floor(Vec3::ZERO, 8.0), PLASTER);
    stage.add_sun(Vec3::Y, 0.0);
    let orb = stage.place(ball(Vec3::ZERO, RADIUS), glowing, Affine3A::IDENTITY);
    stage.scene.keep_moving(orb, true).unwrap();
    let (camera, mut studio) = (wide(vec3(0.1, 2.0, 3.5), vec3(0.0, -0.6, -1.0)), Studio::new(FINE_BANDS));
    let [here, there] = [-2.0, 2.0].map(|x| {
        stage.scene.set_transform(orb, Affine3A::from_translation(vec3(x, 1.0, 0.0))).unwrap();
        linear(studio.shoot(&stage.scene, &camera).color_at(-2.0 * Vec3::X)).x
    });
    // A sphere straight above fills the square of its radius over its distance.
    let expected = linear(PLASTER).x * 8.0 * RADIUS * RADIUS;
    assert!(((here - there) / expected - 1.0).abs() < 0.15, "{here} - {there} for {expected}");
}
