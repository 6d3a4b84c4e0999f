//! Point and spot lights.

use std::f32::consts::PI;

use texel_splat::glam::{Vec3, vec3};
use texel_splat::{Light, LightKind, Size};

use super::{SHADOW_PATHS, TEXEL};
use crate::support::assert_mentions;
use crate::support::color::{BLACK, GREY, Rgb, WHITE, linear};
use crate::support::geometry::Hit;
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, block, facing, floor, panel};
use crate::support::studio::Studio;

/// These tests are of direct light alone.
const FINE_BANDS: &str = "style.bands=256 style.outline=0 light.indirect=0";

/// A floor with no sun on it.
fn dim_floor() -> Stage {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 20.0), GREY);
    stage.add_sun(Vec3::Y, 0.0);
    stage
}

fn lamp(kind: LightKind, candela: f32, range: f32) -> Light {
    let mut light = Light::new(kind, Vec3::ONE, candela);
    light.range = Some(range);
    light
}

/// Shoots the stage from above, before and after `add_lamps`.
fn shoot_both(studio: &mut Studio, stage: &mut Stage, add_lamps: impl FnOnce(&mut Stage)) -> [Shot; 2] {
    let camera = facing(vec3(0.3, 4.2, 0.2), vec3(0.0, -1.0, -0.05));
    let dark = studio.shoot(&stage.scene, &camera);
    add_lamps(stage);
    [dark, studio.shoot(&stage.scene, &camera)]
}

/// Asserts that the lamps change the floor where `is_lit` says, and nowhere else.
#[track_caller]
fn assert_lit_where(stage: &Stage, [dark, mut lit]: [Shot; 2], is_lit: impl Fn(Hit) -> bool) {
    let paint = |is_lit: bool| -> Rgb { if is_lit { WHITE } else { BLACK } };
    let expected = lit.truth(&stage.geometry).map(|hit| paint(hit.is_some_and(&is_lit)));
    lit.colors.cells.iter_mut().zip(&dark.colors.cells).for_each(|(lit, dark)| *lit = paint(lit != dark));
    lit.assert_shows(&expected, TEXEL, &[BLACK, WHITE]);
}

#[test]
fn a_point_light_follows_the_inverse_square_and_cosine_laws() {
    let (position, candela) = (vec3(0.5, 2.0, -0.3), 12.0);
    let mut stage = dim_floor();
    let [dark, lit] = shoot_both(&mut Studio::new(&format!("{FINE_BANDS} probe.heading=0,-90")), &mut stage, |stage| {
        stage.add_light(lamp(LightKind::Point, candela, 100.0), position, Vec3::X);
    });
    let truth = lit.truth(&stage.geometry);
    let is_right = |pixel| {
        let to_light = position - truth[pixel].unwrap().point;
        let expected = linear(GREY).y / PI * candela * to_light.normalize().y / to_light.length_squared();
        let added = linear(lit.colors[pixel]).y - linear(dark.colors[pixel]).y;
        (added - expected).abs() < 0.005 + 0.07 * expected
    };
    assert_eq!(share(truth.pixels().map(is_right)), 1.0, "{lit}");
}

#[test]
fn a_spot_light_keeps_to_its_cone_and_casts_shadows() {
    let (position, axis, angle) = (vec3(-2.0, 3.0, 0.0), vec3(0.6, -1.0, 0.0), 0.55);
    let mut studio = Studio::new(FINE_BANDS);
    for path in SHADOW_PATHS {
        let mut stage = dim_floor();
        stage.add_plain(block(vec3(-0.8, 1.0, 0.2), vec3(0.3, 0.05, 0.4)), GREY);
        let shots = shoot_both(studio.with(path), &mut stage, |stage| {
            stage.add_light(lamp(LightKind::Spot { inner: angle - 0.01, outer: angle }, 15.0, 100.0), position, axis);
        });
        assert_lit_where(&stage, shots, |hit| {
            axis.angle_between(hit.point - position) < angle && stage.geometry.is_lit(hit, position - hit.point)
        });
    }
}

#[test]
fn each_of_256_lamps_lights_its_own_place_and_casts_its_own_shadow() {
    let places: Vec<_> =
        (0..256).map(|index| 2.0 * vec3((index % 16) as f32 - 7.5, 0.0, (index / 16) as f32 - 7.5)).collect();
    let mut stage = dim_floor();
    for &place in &places {
        stage.add_light(lamp(LightKind::Point, 2.0, 1.3), place + 0.8 * Vec3::Y, Vec3::X);
        // A shade over the right half, which faces down and so cannot be seen from above.
        stage.add_plain(panel(place + vec3(0.25, 0.4, 0.0), 0.25 * Vec3::X, 0.5 * Vec3::Z), GREY);
    }
    let mut camera = facing(vec3(0.0, 19.0, 0.0), Vec3::NEG_Y);
    camera.fov_degrees = 86.0;

    let mut studio = Studio::sized(Size::new(320, 320), &format!("{FINE_BANDS} probe.size=160"));
    for path in SHADOW_PATHS {
        let shot = studio.with(path).shoot(&stage.scene, &camera);
        let unlit = shot.color_at(vec3(17.2, 0.0, 17.2));
        for &place in &places {
            let [left, right] = [-0.4, 0.4].map(|x| shot.color_at(place + x * Vec3::X));
            assert!(left[1] > unlit[1] + 20 && right == unlit, "{left:?} and {right:?} at {place} in {shot}");
        }
    }
}

#[test]
fn a_texel_in_reach_of_256_lamps_gets_the_light_and_the_shadow_of_all() {
    let position = vec3(-0.5, 3.0, 0.0);
    let mut studio = Studio::new(&format!("{FINE_BANDS} probe.size=48"));
    for path in SHADOW_PATHS {
        let [many, one] = [256, 1].map(|count| {
            let mut stage = dim_floor();
            stage.add_plain(block(vec3(0.3, 1.0, 0.2), vec3(0.4, 0.05, 0.5)), GREY);
            let [_, lit] = shoot_both(studio.with(path), &mut stage, |stage| {
                for _ in 0..count {
                    stage.add_light(lamp(LightKind::Point, 30.0 / count as f32, 100.0), position, Vec3::X);
                }
            });
            lit
        });
        assert!(one.color_count() > 30, "{one}");
        many.assert_agrees(&one, 0.995);
    }
}

#[test]
fn more_lights_than_the_limit_are_refused() {
    let mut stage = dim_floor();
    for _ in 0..500_001 {
        stage.add_light(lamp(LightKind::Point, 1.0, 1.0), Vec3::Y, Vec3::NEG_Y);
    }
    let error = Studio::new(FINE_BANDS).renderer().draw(&stage.scene, &facing(Vec3::Y, Vec3::NEG_Z), 0.0).unwrap_err();
    assert_mentions(error, &["lights", "the limit is 500000"]);
}
