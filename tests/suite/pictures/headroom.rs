//! Light that cannot reach a step of the ramp is not traced, and that does not show.

use texel_splat::glam::{Affine3A, Vec3, vec3};
use texel_splat::{Channel, Keyframe, Light, LightKind, Scene};

use super::stroll;
use crate::support::color::{BLUE, GREY, is_near};
use crate::support::shot::{Shot, share};
use crate::support::stage::{Stage, ball, block, facing, floor, matte, wall};
use crate::support::studio::Studio;

/// A surface that glows has all of its rays traced. This is far too little to see.
const UNSEEN_GLOW: f32 = 1e-6;

/// Corners, a glossy ball, a static lamp, and a lamp and a block that slide past.
fn yard(glow: f32) -> Scene {
    let mut stage = Stage::default();
    let mut add = |mesh, color, roughness| {
        let mut material = matte(color);
        (material.emission, material.roughness) = (Vec3::splat(glow), roughness);
        stage.place(mesh, material, Affine3A::IDENTITY)
    };
    add(floor(Vec3::ZERO, 9.0), GREY, 0.7);
    add(wall(vec3(0.0, 0.0, -7.1), 4.3), [200, 170, 120], 1.0);
    add(ball(vec3(-1.1, 0.6, -2.6), 0.6), [90, 40, 30], 0.4);
    for x in [-2.9, 0.4, 2.2] {
        add(block(vec3(x, 1.0, -3.6), vec3(0.25, 1.0, 0.25)), GREY, 1.0);
    }
    let mover = add(block(vec3(-1.0, 0.3, -1.9), Vec3::splat(0.3)), BLUE, 1.0);
    let [_, lamp] = [vec3(2.5, 1.2, -5.0), vec3(-2.0, 0.9, -3.0)]
        .map(|place| stage.add_light(Light::new(LightKind::Point, vec3(1.0, 0.6, 0.3), 3.0), place, Vec3::X));
    let slide = |node, from: Vec3| {
        Channel::translation(node, [Keyframe::new(0.0, from), Keyframe::new(0.4, from + 4.0 * Vec3::X)])
    };
    stage.scene.add_clip("slide", [slide(mover, Vec3::ZERO), slide(lamp, vec3(-2.0, 0.9, -3.0))]).unwrap();
    stage.scene
}

#[test]
fn the_picture_is_the_same_as_with_every_ray_traced() {
    let mut studio = Studio::new("look=pixel");
    // A still sun, a moving one, a setting one, and dithered steps of light.
    for light in [
        "sky.hour=14",
        "sky.hour=13 sky.hour_speed=12",
        "sky.hour=17.5 sky.hour_speed=6",
        "sky.hour=15 style.steps=5 style.ramp_dither=0.8",
    ] {
        let [spared, traced] = [0.0, UNSEEN_GLOW].map(|glow| studio.with(light).film(&yard(glow), &stroll()));
        for (spared, traced) in spared.iter().zip(&traced) {
            // Even the faint glow can change how a colour is rounded.
            let same = share(spared.colors.pixels().map(|at| is_near(spared.colors[at], traced.colors[at], 1)));
            assert!(same >= 0.999, "only {same} of pixels agree:\n{spared}\n{traced}");
        }
        let rays = |film: &[Shot]| film.iter().map(|shot| shot.stats.counters.shadow_rays).sum::<u64>();
        assert!(rays(&spared) < rays(&traced), "{light}");
    }
}

#[test]
fn a_lamp_too_faint_to_show_in_sunlight_costs_no_ray_and_no_shading() {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 9.0), GREY);
    stage.add_sun(Vec3::Y, 3.0);
    let place = |height| vec3(0.0, height, -1.0);
    let lamp = stage.add_light(Light::new(LightKind::Point, Vec3::ONE, 2.0), place(3.0), Vec3::X);
    // The floor gets 2 / height² lux at most. A step is a quarter of what it has, which is over 3.
    let heights = [(0.0, 3.0), (0.05, 2.0), (0.08, 0.5)].map(|(time, height)| Keyframe::new(time, place(height)));
    stage.scene.add_clip("sink", [Channel::translation(lamp, heights)]).unwrap();
    let camera = facing(vec3(0.2, 3.2, 0.3), vec3(0.0, -1.0, -0.4));
    let shots = Studio::new("look=pixel sky.clouds=0").film(&stage.scene, &[camera; 5]);
    for shot in &shots[1..4] {
        assert_eq!((shot.stats.counters.shadow_rays, shot.stats.counters.texels_shaded), (0, 0), "{shot}");
        shot.assert_agrees(&shots[0], 1.0);
    }
    assert!(shots[4].stats.counters.shadow_rays > 0);
    assert_ne!(shots[4].color_at(place(0.0)), shots[0].color_at(place(0.0)));
}

#[test]
fn a_texel_that_the_occlusion_pass_took_for_sunlit_gets_open_ambient_light() {
    // The first frame leaves each texel its sun and no ambient occlusion, as that pass does in full sun. With the pass
    // left out of the second, it disagrees with the shading pass about every texel in shade.
    let (scene, camera) = (super::courtyard().scene, super::stroll()[0]);
    let mut studio = Studio::new("look=pixel light.indirect=0");
    let flat = studio.shoot(&scene, &camera);
    let mut untraced = crate::support::studio::settings("look=pixel light.fill=0");
    untraced.debug.omit_pass = Some("occlude texels".into());
    studio.renderer().set_settings(&untraced).unwrap();
    let shot = studio.shoot(&scene, &camera);
    assert!(shot.stats.counters.texels_shaded > 0);
    shot.assert_agrees(&flat, 0.9);
}
