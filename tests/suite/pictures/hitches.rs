//! What keeps the frames of a game even, judged by the work that they do.

use texel_splat::glam::{Affine3A, Vec3, vec3};
use texel_splat::settings::{NodeStyle, Particles};
use texel_splat::{Alpha, Camera, Influence, Joint, Light, LightKind, Material, Viewport};

use super::courtyard;
use crate::support::color::{GREY, RED};
use crate::support::shot::Shot;
use crate::support::stage::{Stage, ball, block, facing, floor, matte};
use crate::support::studio::{SIZE, Studio};

fn camera() -> Camera {
    facing(vec3(0.3, 1.7, 1.2), vec3(-0.15, -0.25, -1.0))
}

fn runs(shot: &Shot, pass: &str) -> bool {
    shot.stats.passes.iter().any(|it| it.name == pass)
}

#[test]
fn a_pause_does_no_deferred_work_and_settling_does_it_all() {
    let (mut stage, mut studio) = (courtyard(), Studio::new("animation.clip=none"));
    studio.shoot(&stage.scene, &camera());
    stage.add_plain(block(vec3(0.0, 1.0, -2.0), Vec3::splat(0.5)), RED);
    let paused = [(); 4].map(|()| studio.shoot_at(&stage.scene, &camera(), 0.1));
    assert!(!paused.iter().any(|shot| runs(shot, "link probes")) && paused[3].stats.counters.passes == 0);
    studio.renderer().settle();
    let settled = studio.shoot_at(&stage.scene, &camera(), 0.1);
    assert!(runs(&settled, "link probes") && settled.colors.cells != paused[3].colors.cells);
    let later = [1.0, 9.0].map(|time| studio.shoot_at(&stage.scene, &camera(), time));
    assert!(later.iter().all(|shot| shot.stats.counters.texels_shaded == 0) && later[1].stats.counters.passes == 0);
}

#[test]
fn a_rebake_is_spread_over_frames_and_ends_with_the_picture_of_a_whole_one() {
    const FPS: u32 = 20;
    let mut studio = Studio::new("animation.clip=none probe.size=128");
    let [whole, spread] = [true, false].map(|settles| {
        let mut stage = courtyard();
        studio.shoot(&stage.scene, &camera());
        stage.add_plain(block(vec3(0.0, 1.0, -2.0), Vec3::splat(0.5)), RED);
        settles.then(|| studio.renderer().settle());
        let frames = 1..if settles { 2 } else { 4 * FPS };
        Vec::from_iter(frames.map(|frame| studio.shoot_at(&stage.scene, &camera(), f64::from(frame) / f64::from(FPS))))
    });
    let (all, last) = (whole[0].stats.counters.texels_shaded, spread.last().unwrap());
    last.assert_agrees(&whole[0], 1.0);
    assert_eq!(last.stats.counters.passes, 0);
    assert!(spread.iter().filter(|shot| runs(shot, "link probes")).count() >= FPS as usize);
    // The first has the edit itself.
    spread[1..].iter().for_each(|shot| assert!(5 * shot.stats.counters.texels_shaded < all, "of {all} in {shot}"));
}

#[test]
fn after_warming_up_on_a_bare_floor_nothing_compiles_whatever_is_added() {
    let changes: [fn(&mut Material); 7] = [
        |it| it.double_sided = true,
        |it| it.alpha = Alpha::Mask(0.5),
        |it| (it.alpha, it.base_color.w) = (Alpha::Blend, 0.5),
        |it| (it.roughness, it.style.water) = (0.0, Some(1.0)),
        |it| it.style.grass = Some(9.0),
        |it| (it.style.sway, it.emission) = (Some(0.2), Vec3::ONE),
        |it| it.style.outline = Some(0),
    ];
    let (mut stage, mut studio) = (Stage::default(), Studio::unshared(SIZE, "post.enabled=true"));
    stage.add_plain(floor(Vec3::ZERO, 9.0), GREY);
    studio.renderer().warm_up(&stage.scene, &[Viewport::new(camera(), SIZE)], 0.0).unwrap();
    let probes = studio.renderer().memory().probes;
    for (step, change) in (1_u8..).zip(changes) {
        let (mut material, mut mesh) =
            (matte(RED), if step == 1 { block(Vec3::ZERO, vec3(0.005, 1.0, 0.005)) } else { ball(Vec3::ZERO, 0.3) });
        change(&mut material);
        mesh.influences = vec![Influence::of(0); mesh.positions.len()];
        let place = |depth| Affine3A::from_translation(vec3(0.6 * f32::from(step) - 2.4, 0.5, depth));
        stage.place(mesh.clone(), material.clone(), place(-3.0) * Affine3A::from_scale(vec3(-1.0, 1.0, 1.0)));
        let (figure, bone) = (
            stage.place(mesh, material, Affine3A::IDENTITY),
            stage.add_light(Light::new(LightKind::Point, Vec3::ONE, 1.0), Vec3::ZERO, Vec3::X),
        );
        stage.scene.set_skin(figure, &[Joint { node: bone, inverse_bind: Affine3A::IDENTITY }]).unwrap();
        stage.scene.set_transform(bone, place(-2.0)).and_then(|()| stage.scene.keep_moving(bone, true)).unwrap();
        let mut style = NodeStyle::default();
        style.emit = (step > 5).then_some(Particles::Sparks);
        stage.scene.set_node_style(bone, style).unwrap();
        let shot = studio.shoot_at(&stage.scene, &camera(), f64::from(step) / 4.0);
        assert_eq!(shot.stats.pipelines_compiled, 0, "in step {step}");
        assert!(shot.stats.counters.texels_shaded > 0);
    }
    // Only reflections and wires have added to it.
    assert!(studio.renderer().memory().probes < probes + probes / 2);
}
