//! Where texels lie, what colour they get, and that they keep it.

use texel_splat::Filter;
use texel_splat::glam::{IVec2, Quat, Vec3, Vec3Swizzles, vec3};

use super::{CUBE, PRESETS, TEXEL};
use crate::support::color::{GREY, WHITE, lightness, linear, oklab};
use crate::support::shot::share;
use crate::support::stage::{Stage, ball, facing, matte, noise_color, panel, wall};
use crate::support::studio::Studio;

/// The direction of the centre of the texel that `direction` falls in, on a cube of 64 × 64 texels a face.
fn texel_center(direction: Vec3) -> Vec3 {
    let axis = direction.abs().max_position();
    let mut center = ((direction / direction[axis].abs() * 32.0).floor() + 0.5) / 32.0;
    center[axis] = direction[axis].signum();
    center
}

fn noisy_wall() -> Stage {
    let mut stage = Stage::default();
    stage.add_noisy(wall(vec3(0.0, 0.0, -4.0), 12.0), 128);
    stage
}

#[test]
fn texels_are_the_cubemap_of_the_snapped_origin_laid_on_the_surface() {
    let (center, half_side, squares) = (vec3(2.13, 0.07, -3.0), 9.1, 48);
    let mut stage = Stage::default();
    let noise = stage.noise(squares, Filter::Nearest);
    stage.add(wall(center, half_side), noise);
    let color_at = |point: Vec3| {
        let square = (((point - center) * vec3(1.0, -1.0, 0.0) / half_side + 1.0) / 2.0 * squares as f32).as_uvec3();
        noise_color(square.x, square.y)
    };
    // The view takes in a corner of the cube.
    let (camera, origin) = (facing(vec3(2.3, -0.8, 0.4), vec3(0.4, 0.4, -1.0)), vec3(2.0, -1.0, 0.0));
    let texel_of = |point: Vec3| Some(stage.geometry.first_seen(origin, texel_center(point - origin))?.point);

    let mut studio = Studio::new(&format!("{CUBE} show=albedo"));
    let shot = studio.shoot(&stage.scene, &camera);
    // Further out, a texel is larger than a square of the texture, and takes a smaller mip level.
    let truth = shot.truth(&stage.geometry).map(|hit| hit.filter(|hit| hit.point.distance(origin) < 6.0));
    let is_right = |pixel: IVec2| Some(shot.colors[pixel] == color_at(texel_of(truth[pixel]?.point)?));
    assert!(share(truth.pixels().filter_map(is_right)) >= 0.995, "{shot}");
    let depth_error = |pixel: IVec2| Some((shot.depths[pixel] / truth[pixel]?.distance - 1.0).abs());
    assert!(share(truth.pixels().filter_map(depth_error).map(|error| error < 0.002)) >= 0.995, "{shot}");

    // The paper's quads overlap, so only their centres can be checked, and only where they lie flat on the wall.
    let shot = studio.with("preset=paper").shoot(&stage.scene, &camera);
    let is_right = |pixel: IVec2| {
        let texel = texel_of(truth[pixel]?.point).filter(|texel| (texel - origin).xy().abs().max_element() < 2.8)?;
        Some(shot.colors[shot.project(texel)?] == color_at(texel))
    };
    assert!(share(truth.pixels().filter_map(is_right)) >= 0.995, "{shot}");
}

#[test]
fn colors_are_posterized_in_oklab() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut stage = Stage::default();
    let patch = |index: u32| {
        let (center, grey) = (vec3((index % 10) as f32 - 4.5, (index / 10) as f32 - 2.0, -5.0), random.u8(50..170));
        let color = [(); 3].map(|()| grey + random.u8(..50));
        let mut material = matte(color);
        material.unlit = true;
        stage.add(wall(center, 0.5), material);
        (center, oklab(color))
    };
    let patches: Vec<_> = (0..50).map(patch).collect();

    let mut studio = Studio::new("style.outline=0");
    for bands in [8.0, 32.0] {
        let shot = studio.with(&format!("style.bands={bands}")).shoot(&stage.scene, &facing(Vec3::ZERO, Vec3::NEG_Z));
        for &(center, exact) in &patches {
            let found = oklab(shot.color_at(center));
            let band = (found.x * bands).round() / bands;
            assert!((found.x - band).abs() < 0.003, "{found} is between bands in {shot}");
            assert!((band - exact.x).abs() < 0.5 / bands + 0.001, "{found} is not the band of {exact} in {shot}");
            assert!(found.yz().distance(exact.yz()) < 0.003 + 0.15 * exact.yz().length(), "{found} is not {exact}");
        }
    }
}

#[test]
fn a_wall_keeps_its_colors_under_rotation() {
    let stage = noisy_wall();
    let mut studio = Studio::new("");
    let eye = vec3(0.3, -0.2, 0.25);
    for changes in PRESETS.into_iter().chain(["mode=cubemap"]) {
        let first = studio.with(changes).shoot(&stage.scene, &facing(eye, Vec3::NEG_Z));
        assert!(first.color_count() > 1000, "{first}");
        for (direction, roll) in
            [(vec3(0.013, 0.0, -1.0), 0.0), (vec3(0.5, 0.1, -1.0), 0.0), (vec3(-0.2, -0.4, -1.0), 0.6)]
        {
            let mut camera = facing(eye, direction);
            camera.up = Quat::from_rotation_z(roll) * Vec3::Y;
            let turned = studio.shoot(&stage.scene, &camera);
            let kept = first.kept_in(&turned, &stage.geometry, 1);
            assert!(kept >= 0.995, "{kept} in {turned}");
        }
    }
}

#[test]
fn a_wall_keeps_its_colors_under_movement_in_a_cell_but_not_in_cubemap_mode() {
    let stage = noisy_wall();
    let mut studio = Studio::new("");
    let mut kept_with = |changes| {
        let first = studio.with(changes).shoot(&stage.scene, &facing(Vec3::ZERO, Vec3::NEG_Z));
        [vec3(0.05, 0.0, 0.0), vec3(0.49, -0.3, 0.2), vec3(-0.4, 0.49, -0.49), vec3(0.0, 0.0, 0.49)]
            .map(|eye| first.kept_in(&studio.shoot(&stage.scene, &facing(eye, Vec3::NEG_Z)), &stage.geometry, 1))
    };
    for preset in PRESETS {
        let kept = kept_with(preset);
        assert!(kept.iter().all(|&kept| kept >= 0.995), "{preset}: {kept:?}");
    }
    let kept = kept_with("mode=cubemap");
    assert!(kept.iter().all(|&kept| kept < 0.5), "{kept:?}");
}

#[test]
fn outlines_are_unbroken_across_cube_edges_and_absent_along_them() {
    let mut stage = Stage::default();
    stage.add_plain(panel(vec3(6.0, 0.0, -6.0), vec3(20.0, 0.0, 20.0), 20.0 * Vec3::Y), WHITE);
    // One card crosses the edge between two faces, and the other ends exactly on it.
    stage.add_plain(panel(vec3(3.0, 1.2, -3.0), vec3(1.2, 0.2, 1.2), 0.7 * Vec3::Y), GREY);
    stage.add_plain(panel(vec3(2.3, -1.1, -3.7), vec3(0.7, 0.0, 0.7), 0.7 * Vec3::Y), GREY);
    let camera = facing(Vec3::ZERO, vec3(1.0, 0.0, -1.0));

    let mut studio = Studio::new("shadows=off");
    for changes in PRESETS.into_iter().chain(["mode=cubemap"]) {
        let is_card = studio.with(&format!("{changes} show=albedo")).shoot(&stage.scene, &camera).colors;
        let is_card = is_card.map(|&color| color == GREY);
        let plain = studio.with(&format!("{changes} style.outline=0")).shoot(&stage.scene, &camera);
        let shot = studio.with(&format!("{changes} style.outline=3")).shoot(&stage.scene, &camera);
        let shift = |pixel: IVec2| (32.0 * (lightness(shot.colors[pixel]) - lightness(plain.colors[pixel]))).round();

        let borders_wall = |pixel: IVec2| {
            [IVec2::X, IVec2::Y, -IVec2::X, -IVec2::Y].iter().any(|step| is_card.get(pixel + step) == Some(&false))
        };
        let rim = is_card.pixels().filter(|&pixel| is_card[pixel] && borders_wall(pixel));
        let outlined = share(rim.map(|pixel| shift(pixel) == -3.0));
        assert!(outlined >= 0.99, "{outlined} in {shot}");
        assert_eq!(share(is_card.interior(TEXEL + 1).map(|pixel| shift(pixel) == 0.0)), 1.0, "{shot}");
    }
}

#[test]
fn gold_has_a_golden_highlight_that_stays_still_in_a_cell() {
    let (center, to_sun) = (vec3(0.0, 0.0, -3.0), vec3(0.5, 0.6, 0.6).normalize());
    let mut stage = Stage::default();
    let mut gold = matte([255, 200, 90]);
    (gold.metallic, gold.roughness) = (1.0, 0.4);
    stage.add(ball(center, 1.3), gold);
    stage.add_sun(to_sun, 2.0);

    let mut studio = Studio::new("");
    let first = studio.shoot(&stage.scene, &facing(Vec3::ZERO, Vec3::NEG_Z));
    // The sun is mirrored where the normal lies halfway between the directions to it and to the origin.
    let mirror = (0..20).fold(center + Vec3::Z, |point, _| center + 1.3 * (to_sun - point.normalize()).normalize());
    let [highlight, beside] = [mirror, center + 1.3 * vec3(-0.2, 0.55, 0.8).normalize()].map(|at| first.color_at(at));
    assert!(lightness(highlight) > lightness(beside) + 1.5 / 32.0, "{highlight:?} and {beside:?} in {first}");
    let truth = first.truth(&stage.geometry).map(Option::is_some);
    let surface = truth.interior(TEXEL).filter(|&pixel| truth[pixel]);
    assert!(share(surface.map(|pixel| lightness(first.colors[pixel]) < lightness(highlight) - 0.01)) > 0.95, "{first}");
    assert!(linear(highlight).x > 1.5 * linear(highlight).z, "{highlight:?}");

    for eye in [vec3(0.45, 0.0, 0.0), vec3(-0.45, 0.4, 0.3), vec3(0.2, -0.45, -0.4)] {
        let moved = studio.shoot(&stage.scene, &facing(eye, Vec3::NEG_Z));
        assert_eq!(moved.color_at(mirror), highlight, "{moved}");
        let kept = first.kept_in(&moved, &stage.geometry, TEXEL);
        assert!(kept >= 0.995, "{kept} in {moved}");
    }
}
