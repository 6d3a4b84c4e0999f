//! The sun's shadows, on both paths.

use texel_splat::glam::{Vec3, vec3};

use super::{PRESETS, SHADOW_PATHS, TEXEL};
use crate::support::color::{BLACK, GREY, WHITE};
use crate::support::geometry::Hit;
use crate::support::shot::share;
use crate::support::stage::{Stage, ball, block, facing, floor, panel, sides};
use crate::support::studio::Studio;

/// Both shadow paths, with each way of drawing.
fn every_way() -> impl Iterator<Item = String> {
    SHADOW_PATHS.into_iter().flat_map(|path| [PRESETS[0], PRESETS[1], "mode=direct"].map(|way| format!("{path} {way}")))
}

#[test]
fn shadows_fall_where_geometry_says() {
    let to_sun = vec3(0.7, 0.8, -0.35);
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 9.0), GREY);
    stage.add_plain(block(vec3(1.5, 1.0, -3.0), vec3(0.5, 1.0, 0.7)), GREY);
    stage.add_plain(block(vec3(-1.0, 2.0, -4.0), vec3(0.8, 0.1, 0.8)), GREY);
    // This one is out of view, and its shadow is not.
    stage.add_plain(block(vec3(7.5, 9.0, -4.0), Vec3::splat(0.5)), GREY);
    stage.add_sun(to_sun, 3.0);
    let camera = facing(vec3(-0.3, 4.2, 0.3), vec3(0.0, -1.0, -0.8));

    let mut studio = Studio::new("show=shadow");
    for way in every_way() {
        let shot = studio.with(&way).shoot(&stage.scene, &camera);
        shot.assert_shows(&stage.geometry.sunlight(&shot, to_sun), TEXEL, &[BLACK, WHITE]);
    }
    let shot = studio.with("shadows=off").shoot(&stage.scene, &camera);
    assert_eq!(shot.color_at(vec3(-2.75, 0.0, -3.1)), WHITE, "{shot}");
}

#[test]
fn an_alpha_mask_casts_the_shadow_of_what_is_left_of_it() {
    let (center, to_sun) = (vec3(8.0, 8.0, 0.0), vec3(1.0, 1.0, 0.0));
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 9.0), GREY);
    let mask = stage.checkered_mask(4);
    stage.place(floor(center, 2.0), mask, Default::default());
    for square in (0..16).filter(|square| (square % 4 + square / 4) % 2 == 0) {
        let offset = vec3((square % 4) as f32 - 1.5, 0.0, (square / 4) as f32 - 1.5);
        stage.geometry.add(&floor(center + offset, 0.5), Default::default(), GREY);
    }
    stage.add_sun(to_sun, 3.0);

    let mut studio = Studio::new("show=shadow");
    for way in every_way() {
        let shot = studio.with(&way).shoot(&stage.scene, &facing(vec3(0.2, 4.2, 0.4), vec3(0.0, -1.0, -0.1)));
        shot.assert_shows(&stage.geometry.sunlight(&shot, to_sun), TEXEL, &[BLACK, WHITE]);
    }
}

#[test]
fn a_low_sun_leaves_no_acne_on_a_slope_or_a_ball() {
    let (center, to_sun) = (vec3(1.0, 3.0, -4.0), vec3(-0.6, 0.06, 0.8).normalize());
    let mut stage = Stage::default();
    stage.add_plain(panel(Vec3::ZERO, vec3(60.0, 1.0, 0.0), vec3(0.0, 0.5, -60.0)), GREY);
    stage.add_plain(ball(center, 1.2), WHITE);
    stage.add_sun(to_sun, 3.0);

    let mut studio = Studio::new("show=shadow");
    for way in every_way() {
        let shot = studio.with(&way).shoot(&stage.scene, &facing(vec3(0.4, 2.3, 0.4), vec3(0.1, -0.1, -1.0)));
        let truth = shot.truth(&stage.geometry);
        let is_lit = |hit: &Hit| {
            stage.geometry.is_lit(*hit, 1e4 * to_sun) && (hit.color == GREY || hit.normal.dot(to_sun) > 0.2)
        };
        let is_sunward = truth.map(|hit| hit.filter(is_lit).map(|hit| hit.object));
        let lit = is_sunward.interior(TEXEL).filter(|&pixel| is_sunward[pixel].is_some());
        assert_eq!(share(lit.map(|pixel| shot.colors[pixel] == WHITE)), 1.0, "{shot}");
    }
}

#[test]
fn no_sun_leaks_into_the_corners_of_a_closed_room_with_walls_of_no_thickness() {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 30.0), GREY);
    stage.add_plain(block(vec3(0.0, 0.0, 0.0), -vec3(4.1, 3.1, 5.2)), GREY);
    // The walls of the first room pass through the ground. Those of the second only touch, edge to edge.
    for side in sides(vec3(20.0, 2.0, 0.0), -vec3(2.3, 1.6, 3.4)) {
        stage.add_plain(side, GREY);
    }
    stage.add_sun(vec3(0.6, 0.5, -0.7), 3.0);

    let mut studio = Studio::new("show=shadow");
    for way in every_way() {
        for (x, direction) in [(0.3, vec3(0.7, -0.3, -1.0)), (0.3, vec3(-1.0, 0.0, 1.0)), (20.4, vec3(0.7, -0.3, -1.0))]
        {
            let shot = studio.with(&way).shoot(&stage.scene, &facing(vec3(x, 1.6, 0.4), direction));
            assert_eq!(shot.share_of(WHITE), 0.0, "{shot}");
        }
        let outside = studio.shoot(&stage.scene, &facing(vec3(10.0, 1.6, -9.0), vec3(0.0, -1.0, -1.0)));
        assert!(outside.share_of(WHITE) > 0.9, "{outside}");
    }
}
