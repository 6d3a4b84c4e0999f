//! Bounced light, sky occlusion and contact shadows.

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Camera, Channel, Keyframe, Light, LightKind};

use super::{SHADOW_PATHS, TEXEL};
use crate::support::color::{BLACK, GREY, Rgb, WHITE, lightness, linear};
use crate::support::path_tracer::PathTracer;
use crate::support::shot::Shot;
use crate::support::stage::{Stage, block, dolly, facing, floor, matte, panel, sides};
use crate::support::studio::Studio;

pub const FINE_BANDS: &str = "style.bands=256 style.outline=0";
/// One of the default 32 steps of lightness.
const BAND: f32 = 1.0 / 32.0;
pub const PLASTER: Rgb = [200, 200, 200];
const BRICK: Rgb = [200, 60, 50];
const MOSS: Rgb = [70, 190, 80];

/// Half the size of a room whose floor is at height 0.
const ROOM: Vec3 = vec3(2.0, 1.5, 2.0);
pub const TO_SUN: Vec3 = vec3(0.3, 0.6, -0.741_62);
pub const SUN_LUX: f32 = 3.0;

/// With a red wall at −X, a green one at +X, and a window of 2 by 1.4 toward the sun.
pub fn room_with_window() -> Stage {
    let mut stage = Stage::default();
    let colors = [BRICK, MOSS, PLASTER, PLASTER, PLASTER, PLASTER];
    for (side, color) in sides(ROOM.y * Vec3::Y, -ROOM).into_iter().zip(colors) {
        if side.positions.iter().any(|corner| corner.z > 0.0) {
            stage.add_plain(side, color);
        }
    }
    for [x, y, half_width, half_height] in
        [[-1.5, 1.5, 0.5, 1.5], [1.5, 1.5, 0.5, 1.5], [0.0, 0.5, 1.0, 0.5], [0.0, 2.7, 1.0, 0.3]]
    {
        stage.add_plain(panel(vec3(x, y, -ROOM.z), half_width * Vec3::X, half_height * Vec3::Y), PLASTER);
    }
    stage
}

pub fn wide(eye: Vec3, direction: Vec3) -> Camera {
    let mut camera = facing(eye, direction);
    camera.fov_degrees = 90.0;
    camera
}

fn lightness_at(shot: &Shot, point: Vec3) -> f32 {
    lightness(shot.color_at(point))
}

/// The radiance of the half of the sky that a lone white card faces.
fn sky_toward(studio: &mut Studio, up: f32) -> Vec3 {
    let mut stage = Stage::default();
    stage.add_plain(panel(Vec3::ZERO, 2.0 * Vec3::X, -2.0 * up * Vec3::Z), WHITE);
    stage.add_sun(Vec3::Y, 0.0);
    linear(studio.shoot(&stage.scene, &Camera::new(vec3(0.1, 2.0 * up, 1.0), Vec3::ZERO)).color_at(Vec3::ZERO))
}

/// `docs/light.md` has the figures that this prints.
#[test]
fn a_room_with_a_window_is_lit_as_a_path_tracer_lights_it() {
    const EXPOSURE: f32 = 4.0;
    let mut studio = Studio::new(&format!("{FINE_BANDS} light.fill=0 probe.size=128"));
    let [sky_above, sky_below] = [1.0, -1.0].map(|up| sky_toward(&mut studio, up));
    let mut stage = room_with_window();
    stage.add_sun(TO_SUN, SUN_LUX);
    let tracer = PathTracer { geometry: &stage.geometry, to_sun: TO_SUN, sun_lux: SUN_LUX, sky_above, sky_below };
    let cameras = [wide(vec3(0.1, 1.4, 1.6), vec3(0.0, -0.1, -1.0)), wide(vec3(0.1, 1.4, -1.6), vec3(0.0, -0.1, 1.0))];
    let mut shoot = |changes: &str| {
        cameras.map(|camera| studio.with(&format!("style.exposure={EXPOSURE} {changes}")).shoot(&stage.scene, &camera))
    };

    // Points that the sun does not reach, so that all their light is indirect.
    let flat = shoot("light.indirect=0");
    let mut expected = Vec::new();
    for (view, shot) in flat.iter().enumerate() {
        let truth = shot.truth(&stage.geometry);
        let shaded = truth.map(|hit| hit.filter(|&hit| !tracer.is_sunlit(hit)).map(|hit| hit.object));
        let spread = truth.pixels().filter(|pixel| pixel.x % 16 == 8 && pixel.y % 16 == 8);
        for pixel in spread.filter(|&pixel| shaded[pixel].is_some() && shaded.is_interior(pixel, 2)) {
            expected.push((view, pixel, EXPOSURE * tracer.radiance(truth[pixel].unwrap(), 16_000)));
        }
    }
    assert!(expected.len() > 150);
    let error_of = |name: &str, shots: &[Shot; 2]| {
        let pairs = || expected.iter().map(|&(view, pixel, light)| (linear(shots[view].colors[pixel]), light));
        let total: f32 = pairs().map(|(_, light)| light.element_sum()).sum();
        let mean = pairs().map(|(found, light)| (found - light).abs().element_sum()).sum::<f32>() / total;
        let bias = pairs().map(|(found, light)| (found - light).element_sum()).sum::<f32>() / total;
        let worst =
            pairs().map(|(found, light)| (found.element_sum() / light.element_sum() - 1.0).abs()).fold(0.0, f32::max);
        println!("{name}: {} points, mean error {mean:.3}, bias {bias:+.3}, worst point {worst:.3}", expected.len());
        mean
    };
    assert!(error_of("flat", &flat) > 1.0);
    for path in SHADOW_PATHS {
        let shots = shoot(path);
        // A twelfth of the light is under half a band of lightness at mid grey.
        assert!(error_of(path, &shots) < 0.08, "{}\n{}", shots[0], shots[1]);
    }
}

#[test]
fn a_red_wall_tints_the_floor_and_a_moving_block_beside_it() {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 8.0), PLASTER);
    stage.add_plain(block(vec3(-2.1, 1.5, -3.0), vec3(0.1, 1.5, 3.0)), [230, 30, 30]);
    stage.add_sun(vec3(1.0, 0.3, 0.0), SUN_LUX);
    let mover = stage.place(block(Vec3::ZERO, Vec3::splat(0.3)), matte(PLASTER), Affine3A::IDENTITY);
    let (near, far) = (vec3(-1.4, 1.0, -3.0), vec3(3.0, 1.0, -3.0));
    let slide =
        Channel::translation(mover, [Keyframe::new(0.0, near), Keyframe::new(1.0, far), Keyframe::new(2.0, far)]);
    stage.scene.add_clip("slide", [slide]).unwrap();

    let (camera, mut studio) = (wide(vec3(0.3, 2.2, 0.4), vec3(0.0, -0.5, -1.0)), Studio::new(FINE_BANDS));
    let redness = |shot: &Shot, point| linear(shot.color_at(point)).x / linear(shot.color_at(point)).y;
    for path in SHADOW_PATHS {
        let [before, after] = [0.0, 1.5].map(|time| studio.with(path).shoot_at(&stage.scene, &camera, time));
        assert!(redness(&after, vec3(-1.5, 0.0, -2.0)) > 1.2 * redness(&after, vec3(3.0, 0.0, -2.0)), "{after}");
        let front = 0.3 * Vec3::Z;
        assert!(redness(&before, near + front) > 1.15 * redness(&after, far + front), "{before}\n{after}");
    }
}

#[test]
fn it_grows_darker_under_a_roof_and_at_the_foot_of_a_crate() {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 20.0), GREY);
    stage.add_plain(block(vec3(0.0, 2.1, -6.0), vec3(5.0, 0.1, 4.0)), GREY);
    let crate_center = vec3(2.0, 0.3, 1.0);
    stage.add_plain(block(crate_center, Vec3::splat(0.3)), GREY);
    stage.add_sun(Vec3::Y, 0.0);
    let camera = wide(vec3(0.1, 1.9, 3.1), vec3(0.0, -0.5, -1.0));
    let mut studio = Studio::new(&format!("{FINE_BANDS} probe.size=192"));
    let (open, foot) = (vec3(-2.0, 0.0, 1.4), vec3(2.0, 0.0, 1.4));
    let (edge, deep) = (vec3(0.0, 0.0, -2.0), vec3(0.0, 0.0, -6.0));

    let shot = studio.shoot(&stage.scene, &camera);
    assert!(lightness_at(&shot, edge) < lightness_at(&shot, open), "{shot}");
    assert!(lightness_at(&shot, deep) < lightness_at(&shot, edge) - BAND, "{shot}");
    assert!(lightness_at(&shot, foot) < lightness_at(&shot, open) - BAND, "{shot}");
    let flat = studio.with("light.indirect=0").shoot(&stage.scene, &camera);
    assert_eq!([edge, deep, foot].map(|point| flat.color_at(point)), [flat.color_at(open); 3], "{flat}");
}

/// Two closed rooms, with a wall of a tenth of a cell between them at `wall_x`.
fn two_rooms(wall_x: f32, turn: Affine3A) -> Stage {
    let mut stage = Stage::default();
    stage.place(block(vec3(0.0, 1.5, 0.0), -vec3(4.0, 1.5, 2.5)), matte(PLASTER), turn);
    stage.place(block(vec3(wall_x, 1.5, 0.0), vec3(0.05, 1.6, 2.6)), matte(PLASTER), turn);
    stage
}

#[test]
fn a_closed_room_is_readable_and_nothing_shows_through_its_thin_wall() {
    let mut studio = Studio::new(FINE_BANDS);
    for (wall_x, angle, path) in [(0.0, 0.0, 0), (0.23, 0.0, 1), (0.41, 0.5, 0), (-0.17, 0.785, 1)] {
        let turn = Affine3A::from_rotation_y(angle);
        let mut stage = two_rooms(wall_x, turn);
        let camera = wide(turn.transform_point3(vec3(-2.6, 1.4, 0.3)), turn.transform_vector3(Vec3::X));
        let dark = studio.with(SHADOW_PATHS[path]).shoot(&stage.scene, &camera);
        assert!(dark.colors.share(|&color| lightness(color) > 8.0 * BAND) > 0.95, "{dark}");

        let lamp = Light::new(LightKind::Point, vec3(1.0, 0.2, 0.1), 15.0);
        stage.add_light(lamp, turn.transform_point3(vec3(wall_x + 0.6, 0.5, 0.0)), Vec3::X);
        studio.shoot(&stage.scene, &camera).assert_agrees(&dark, 1.0);
    }
}

#[test]
fn a_lamp_and_a_glowing_panel_light_what_they_do_not_face() {
    let camera = wide(vec3(-0.3, 1.4, 2.1), vec3(0.0, 0.3, -1.0));
    let mut studio = Studio::new(FINE_BANDS);
    let mut ceiling_with = |add: &dyn Fn(&mut Stage)| {
        let mut stage = two_rooms(2.0, Affine3A::IDENTITY);
        add(&mut stage);
        linear(studio.shoot(&stage.scene, &camera).color_at(vec3(0.0, 3.0, 0.0))).x
    };
    let unlit = ceiling_with(&|_| {});
    let downlight = Light::new(LightKind::Spot { inner: 0.6, outer: 0.7 }, Vec3::X, 10.0);
    assert!(ceiling_with(&|stage| _ = stage.add_light(downlight, vec3(0.0, 2.5, 0.0), Vec3::NEG_Y)) > 1.5 * unlit);
    let mut glowing = matte(BLACK);
    glowing.emission = 2.0 * Vec3::X;
    assert!(ceiling_with(&|stage| _ = stage.add(floor(0.05 * Vec3::Y, 0.7), glowing.clone())) > 1.5 * unlit);
}

#[test]
fn bounced_light_is_complete_in_the_first_frame_and_the_same_by_any_route() {
    let mut stage = room_with_window();
    stage.add_sun(TO_SUN, SUN_LUX);
    let (end, direction) = (vec3(0.9, 1.2, 1.1), vec3(-0.3, -0.3, -1.0));
    let first = Studio::new("").shoot(&stage.scene, &facing(end, direction));
    let route = [dolly(vec3(-1.2, 2.1, -0.8), end, direction, 12), vec![facing(end, direction); 40]].concat();
    Studio::new("").film(&stage.scene, &route).last().unwrap().assert_agrees(&first, 1.0);
}

#[test]
fn a_point_keeps_its_light_from_any_cell_and_in_direct_mode() {
    let mut stage = room_with_window();
    stage.add_sun(TO_SUN, 0.0);
    let mut studio = Studio::new(&format!("{FINE_BANDS} probe.size=192"));
    let toward_corner = |eye| Camera::new(eye, vec3(-1.5, 0.5, -1.5));
    let direct = studio.with("mode=direct").shoot(&stage.scene, &toward_corner(vec3(0.4, 1.4, 0.4)));
    let truth = direct.truth(&stage.geometry);
    let objects = truth.map(|hit| hit.map(|hit| hit.object));
    for eye in [vec3(0.6, 1.4, 0.4), vec3(1.4, 2.2, 1.3)] {
        let shot = studio.with("").shoot(&stage.scene, &toward_corner(eye));
        let gaps = objects.interior(TEXEL).filter_map(|pixel| {
            let there = shot.project(truth[pixel]?.point)?;
            Some((lightness(shot.colors[there]) - lightness(direct.colors[pixel])).abs())
        });
        let gaps: Vec<_> = gaps.collect();
        assert!(gaps.len() > 5000 && gaps.iter().all(|&gap| gap < BAND), "{shot}\n{direct}");
    }
}

/// Asserts that the light at `point` changes by a band over the film, and by under half a band in any frame.
#[track_caller]
fn assert_glides(film: &[Shot], point: Vec3) {
    let levels: Vec<_> = film.iter().map(|shot| lightness_at(shot, point)).collect();
    let (least, most) =
        levels.iter().fold((1.0_f32, 0.0_f32), |(least, most), &level| (least.min(level), most.max(level)));
    assert!(most - least > BAND, "{levels:?}");
    assert!(levels.windows(2).all(|pair| (pair[0] - pair[1]).abs() < BAND / 2.0), "{levels:?}");
}

#[test]
fn bounced_light_follows_a_moving_sun_and_lamp_with_no_flicker_and_no_lag() {
    let (camera, ceiling) = (wide(vec3(0.1, 1.4, 1.6), vec3(0.0, 0.6, -1.0)), vec3(-0.5, 3.0, 0.0));
    let mut sunny = room_with_window();
    let mut lamplit = two_rooms(3.0, Affine3A::IDENTITY);
    let downlight = Light::new(LightKind::Spot { inner: 0.6, outer: 0.9 }, Vec3::ONE, 15.0);
    let lamp = lamplit.add_light(downlight, Vec3::ZERO, Vec3::NEG_Y);
    let keys = [Keyframe::new(0.0, vec3(-3.0, 2.0, 0.0)), Keyframe::new(1.0, vec3(0.0, 2.0, 0.0))];
    lamplit.scene.add_clip("carry", [Channel::translation(lamp, keys)]).unwrap();
    let sun = sunny.add_light(Light::new(LightKind::Directional, Vec3::ONE, 4.0), Vec3::ZERO, Vec3::NEG_Y);
    let toward = |to_sun: Vec3| Quat::from_rotation_arc(Vec3::Z, to_sun.normalize());
    let keys = [Keyframe::new(0.0, toward(vec3(0.2, 1.0, -0.1))), Keyframe::new(1.0, toward(TO_SUN))];
    sunny.scene.add_clip("sink", [Channel::rotation(sun, keys)]).unwrap();

    let no_fill = format!("{FINE_BANDS} light.fill=0");
    for scene in [&sunny.scene, &lamplit.scene] {
        let film = Studio::new(&no_fill).film(scene, &[camera; 55]);
        assert_glides(&film, ceiling);
        let at_once = Studio::new(&no_fill).shoot_at(scene, &camera, 54.0 / 60.0);
        assert_eq!(film[54].color_at(ceiling), at_once.color_at(ceiling), "{}\n{at_once}", film[54]);
    }
}
