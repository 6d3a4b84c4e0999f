//! A frame does again only what has changed, and shows what a frame from nothing would.

use texel_splat::glam::{Affine3A, Vec3, vec3};
use texel_splat::{Camera, Channel, Keyframe, Light, LightKind, NodeId, Palette, QueueKind, Scene};

use super::{SHADOW_PATHS, courtyard};
use crate::support::color::{BLUE, GREY};
use crate::support::shot::Shot;
use crate::support::stage::{Stage, block, facing, floor, matte};
use crate::support::studio::Studio;

/// Off the grid, so that the pillars leave hidden texels.
fn camera() -> Camera {
    facing(vec3(0.4, 1.7, 0.3), vec3(-0.15, -0.25, -1.0))
}

fn zoomed(fov_degrees: f32) -> Camera {
    let mut camera = camera();
    camera.fov_degrees = fov_degrees;
    camera
}

fn lamp() -> Light {
    let mut light = Light::new(LightKind::Point, Vec3::ONE, 6.0);
    light.range = Some(7.0);
    light
}

fn slide(node: NodeId, from: Vec3) -> Channel {
    Channel::translation(node, [Keyframe::new(0.0, from), Keyframe::new(0.2, from + 4.0 * Vec3::X)])
}

fn pillars() -> Stage {
    let mut stage = Stage::default();
    stage.add_noisy(floor(Vec3::ZERO, 9.0), 16);
    for x in [-1.7, -0.3, 1.2] {
        stage.add_plain(block(vec3(x, 1.0, -3.1), vec3(0.2, 1.0, 0.2)), GREY);
    }
    stage
}

/// Asserts that the cache changes no frame, and returns the frames that were drawn with it.
fn film_both_ways(studios: &mut [Studio; 2], changes: &str, scene: &Scene) -> Vec<Shot> {
    let [kept, fresh] = studios.each_mut().map(|studio| studio.with(changes).film(scene, &[camera(); 8]));
    kept.iter().zip(&fresh).for_each(|(kept, fresh)| kept.assert_agrees(fresh, 1.0));
    assert_ne!(kept[2].colors.cells, kept[6].colors.cells);
    kept
}

fn with_and_without_cache() -> [Studio; 2] {
    [true, false].map(|cache| Studio::new(&format!("post.enabled=true probe.cache={cache}")))
}

#[test]
fn an_unchanged_frame_runs_no_pass_and_a_changed_one_is_drawn_again() {
    let mut stage = courtyard();
    let mut studios = with_and_without_cache();
    let mut check = |changes: &str, scene: &Scene, camera: Camera, palette: Option<&Palette>| {
        let [kept, fresh] = studios.each_mut().map(|studio| {
            studio.with(&format!("animation.clip=none {changes}")).renderer().set_palette(palette).unwrap();
            [(); 5].map(|()| studio.shoot(scene, &camera))
        });
        kept.iter().zip(&fresh).for_each(|(kept, fresh)| kept.assert_agrees(fresh, 1.0));
        let [first, .., last] = &kept;
        assert!(last.stats.passes.is_empty() && !fresh[4].stats.passes.is_empty(), "{:?}", last.stats.passes);
        assert_eq!(last.stats.counters.quads, kept[2].stats.counters.quads);
        assert!(!first.stats.passes.is_empty());
    };
    for changes in ["", "post.haze=3", "sky.hour=9", "debug.compare=true", "splat=instanced", "mode=direct"] {
        check(changes, &stage.scene, camera(), None);
    }
    check("", &stage.scene, zoomed(50.0), None);
    check("", &stage.scene, camera(), Some(&Palette::from_bytes(b"000000\nffffff\n", "two.hex").unwrap()));
    stage.add_plain(block(vec3(0.0, 0.5, -2.0), Vec3::splat(0.3)), BLUE);
    check("", &stage.scene, camera(), None);
}

#[test]
fn a_still_camera_rasterizes_nothing_while_a_lamp_moves() {
    let mut stage = pillars();
    let node = stage.add_light(lamp(), Vec3::ZERO, Vec3::X);
    stage.scene.add_clip("slide", [slide(node, vec3(-2.0, 1.2, -4.5))]).unwrap();
    for shot in &film_both_ways(&mut with_and_without_cache(), "", &stage.scene)[1..] {
        let counters = shot.stats.counters;
        assert!(counters.triangles == 0 && counters.texels_shaded > 0 && counters.pixels_filled > 0, "{counters:?}");
    }
}

#[test]
fn the_shadows_of_steady_lamps_are_kept_and_follow_what_moves() {
    let mut studios = with_and_without_cache();
    // A texel caches the shadows of seven lamps, so nine are too many.
    for (path, lamps) in SHADOW_PATHS.into_iter().zip([2, 9]) {
        let mut stage = pillars();
        for index in 0..lamps {
            stage.add_light(lamp(), vec3(index as f32 * 0.4 - 2.0, 2.4, -5.0), Vec3::X);
        }
        let mover = stage.place(block(Vec3::ZERO, Vec3::splat(0.2)), matte(BLUE), Affine3A::IDENTITY);
        stage.scene.add_clip("slide", [slide(mover, vec3(-2.0, 1.3, -4.2))]).unwrap();
        film_both_ways(&mut studios, &format!("{path} sky.hour=23"), &stage.scene);
    }

    // Every texel is shaded again, and none needs a ray: the light from below faces nothing that is seen.
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 9.0), GREY);
    stage.add_sun(Vec3::NEG_Y, 1.0);
    stage.add_light(lamp(), vec3(0.0, 2.0, -4.0), Vec3::X);
    let shots = studios[0].with("sky.hour=17 sky.hour_speed=6").film(&stage.scene, &[camera(); 3]);
    let [first, last] = [0, 2].map(|frame| shots[frame].stats.counters);
    assert!(first.shadow_rays > 0 && last.shadow_rays == 0 && last.texels_shaded == first.texels_shaded, "{last:?}");
}

#[test]
fn the_compute_queue_is_left_alone_while_there_is_nothing_to_shade() {
    let sway = Vec::from_iter((0..8).map(|frame| zoomed(60.0 - frame as f32)));
    let shots = Studio::new("animation.clip=none queues=split").film(&courtyard().scene, &sway);
    let forks = |shot: &Shot| shot.stats.passes.iter().any(|pass| pass.queue == QueueKind::Compute);
    assert!(forks(&shots[0]) && !shots[4..].iter().any(forks));
    assert!(shots[7].stats.counters.triangles > 0);
}
