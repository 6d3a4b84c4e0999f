//! The drum, and a lattice with a heading.

use texel_splat::glam::{IVec2, Quat, Vec3, ivec2, vec3};
use texel_splat::settings::Heading;
use texel_splat::{Camera, Size};

use super::TEXEL;
use crate::support::color::{GREY, WHITE, lightness};
use crate::support::shot::share;
use crate::support::stage::{Stage, facing, panel, sides};
use crate::support::studio::Studio;

/// In degrees.
fn looking(eye: Vec3, yaw: f32, pitch: f32) -> Camera {
    facing(eye, Quat::from_rotation_y(yaw.to_radians()) * Quat::from_rotation_x(pitch.to_radians()) * Vec3::NEG_Z)
}

/// A closed room of noise around the origin, too small for a second shell.
fn room() -> Stage {
    let mut stage = Stage::default();
    for mut side in sides(Vec3::ZERO, Vec3::splat(3.0)) {
        side.indices.reverse();
        stage.add_noisy(side, 128);
    }
    stage
}

#[test]
fn with_the_cameras_heading_every_texel_is_an_upright_square_of_the_size_asked_for() {
    let (stage, mut studio) = (room(), Studio::sized(Size::new(240, 120), "show=texel probe.pixel_size=6"));
    for (yaw, pitch) in [(45.0, -35.0), (-110.0, 62.0)] {
        // A side is then exactly 40 texels wide.
        let mut camera = looking(Vec3::ZERO, yaw, pitch);
        camera.fov_degrees = 2.0 * 0.5_f32.atan().to_degrees();
        let shot = studio.with(&format!("probe.heading={yaw},{pitch}")).shoot(&stage.scene, &camera);
        let texel = |pixel: IVec2| shot.colors[pixel];
        assert!(share(shot.colors.pixels().map(|pixel| texel(pixel) == texel(pixel / 6 * 6 + 3))) > 0.995, "{shot}");
        assert_eq!(shot.runs(ivec2(0, 63), IVec2::X, 240), [6; 38], "{shot}");
        assert_eq!(Heading::of(&camera), Heading::Toward { yaw, pitch, roll: 0.0 });
    }
}

#[test]
fn turning_changes_no_texel_of_a_drum_from_pole_to_pole() {
    let (stage, mut studio, eye) = (room(), Studio::new("probe.lattice=drum"), vec3(0.2, -0.1, 0.15));
    for pitch in [-80.0, -55.0, -30.0, 10.0, 45.0, 75.0] {
        let first = studio.shoot(&stage.scene, &looking(eye, pitch * 3.0, pitch));
        let turned = studio.shoot(&stage.scene, &looking(eye, pitch * 3.0 + 23.0, pitch + 7.0));
        let kept = first.kept_in(&turned, &stage.geometry, 1);
        assert!(first.color_count() > 300 && kept >= 0.995, "{kept} from {first} to {turned}");
    }
}

#[test]
fn a_drums_seams_have_no_gaps_or_slivers() {
    let (stage, mut studio) = (room(), Studio::new("probe.lattice=drum show=texel probe.pixel_size=6"));
    for pitch in [-89.0, -62.0, -38.0, 0.0, 52.0, 70.0] {
        let shot = studio.shoot(&stage.scene, &looking(vec3(0.3, 0.2, -0.25), 17.0 + pitch, pitch));
        shot.assert_no_holes(&stage.geometry, 1);
        let is_inner = |&pixel: &IVec2| shot.colors.around(pixel, 6).count() == 13 * 13;
        let like = |pixel| shot.colors.around(pixel, 6).filter(|&&color| color == shot.colors[pixel]).count();
        // A whole texel has 36 pixels. The room's corners cut a few.
        let slivers = share(shot.colors.pixels().filter(is_inner).map(|pixel| like(pixel) < 9));
        assert!(slivers < 0.005, "{slivers} in {shot}");
    }
}

#[test]
fn outlines_are_unbroken_across_a_drums_seams_and_absent_along_them() {
    let mut stage = Stage::default();
    stage.add_plain(panel(vec3(0.0, -4.5, 0.0), 30.0 * Vec3::X, 30.0 * Vec3::NEG_Z), WHITE);
    // It reaches from under the camera, on the cap, through every lower ring.
    stage.add_plain(panel(vec3(0.5, -2.0, -2.0), vec3(0.9, 0.0, 0.2), vec3(0.5, 0.0, -2.25)), GREY);
    let mut studio = Studio::new("probe.lattice=drum shadows=off light.indirect=0");
    let mut camera = looking(Vec3::ZERO, -10.0, -58.0);
    camera.fov_degrees = 75.0;
    let is_card = studio.with("show=albedo").shoot(&stage.scene, &camera).colors.map(|&color| color == GREY);
    let plain = studio.with("style.outline=0").shoot(&stage.scene, &camera);
    let shot = studio.with("style.outline=3").shoot(&stage.scene, &camera);
    let shift = |pixel: IVec2| (32.0 * (lightness(shot.colors[pixel]) - lightness(plain.colors[pixel]))).round();
    let borders_floor = |pixel: IVec2| {
        [IVec2::X, IVec2::Y, -IVec2::X, -IVec2::Y].iter().any(|step| is_card.get(pixel + step) == Some(&false))
    };
    let rim = is_card.pixels().filter(|&pixel| is_card[pixel] && borders_floor(pixel));
    let outlined = share(rim.map(|pixel| shift(pixel) == -3.0));
    // Where two rings meet, their texels are offset, and the line steps aside by less than one.
    assert!(outlined >= 0.95, "{outlined} in {shot}");
    assert_eq!(share(is_card.interior(TEXEL + 1).map(|pixel| shift(pixel) == 0.0)), 1.0, "{shot}");
}
