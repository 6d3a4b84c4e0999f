//! What stands in the chapel: a golden armillary sphere that turns, banners and braziers.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::{Affine3A, Quat, Vec3, vec2, vec3};

use super::abbey::FLOOR;
use super::builder::{Glow, LOOP_SECONDS, SceneBuilder, glowing, named};
use super::colors::{BIRCH, CLOTH, IRON, LAMPLIGHT, STONE, WISP};
use super::shape::{Shape, at};
use crate::settings::{NodeStyle, Particles};
use crate::{Channel, Keyframe, Result};

const ALTAR: Vec3 = vec3(0.0, FLOOR, -9.6);
const SPHERE: Vec3 = vec3(ALTAR.x, ALTAR.y + 2.25, ALTAR.z);

/// Returns the motion of the sphere.
pub fn add(builder: &mut SceneBuilder) -> Result<Vec<Channel>> {
    let mut altar = Shape::default();
    let steps = [[1.6, 0.0], [1.6, 0.2], [1.15, 0.2], [1.15, 0.4], [0.55, 0.4], [0.35, 0.95], [0.55, 1.1], [0.0, 1.1]];
    altar.lathe(Affine3A::from_translation(ALTAR), 8, &steps, || STONE.at(0.75));
    builder.fix("altar", altar, builder.weathered)?;
    add_banners(builder)?;
    add_braziers(builder)?;
    add_sphere(builder)
}

fn add_sphere(builder: &mut SceneBuilder) -> Result<Vec<Channel>> {
    let (frame, upright) = (Affine3A::from_translation(SPHERE), Affine3A::from_rotation_x(FRAC_PI_2));
    let mut stand = Shape::default();
    stand.hoop(upright, 1.0, 0.11, Vec3::ONE);
    stand.lathe(Affine3A::IDENTITY, 8, &[[0.35, -1.15], [0.1, -0.95]], || Vec3::ONE);
    let mut star = Shape::default();
    star.lathe(Affine3A::IDENTITY, 6, &[[0.0, -0.28], [0.18, 0.0], [0.0, 0.28]], || Vec3::ONE);
    let starlight = builder.scene.add_material(named("starlight", glowing(WISP, 1.8)))?;
    let meshes = [builder.mesh(stand, builder.gold)?, builder.mesh(star, starlight)?];
    let sphere = builder.place("armillary sphere", frame, &meshes)?;
    builder.light(sphere, Vec3::Z * 0.35, Glow { color: WISP, candela: 2.0, range: 5.0 })?;

    let mut motion = Vec::new();
    for [radius, tilt, turns] in [[0.8, 0.9, 1.0], [0.58, -1.2, -2.0]] {
        let mut ring = Shape::default();
        ring.hoop(Affine3A::from_rotation_x(tilt), radius, 0.1, Vec3::ONE);
        let ring = builder.mesh(ring, builder.gold)?;
        let node = builder.place("armillary ring", frame, &[ring])?;
        let key = |share: f32| Keyframe::new(share * LOOP_SECONDS, Quat::from_rotation_y(share * turns * TAU));
        motion.push(Channel::rotation(node, (0..=8).map(|eighth| key(eighth as f32 / 8.0))));
    }
    Ok(motion)
}

fn add_banners(builder: &mut SceneBuilder) -> Result<()> {
    let mut banner = Shape::default();
    let cloth = [vec2(-0.42, 0.0), vec2(-0.42, -2.0), vec2(0.0, -2.4), vec2(0.42, -2.0), vec2(0.42, 0.0)];
    banner.slab(Affine3A::IDENTITY, &cloth, 0.03, CLOTH.linear());
    let emblem = [vec2(0.0, -0.55), vec2(-0.25, -0.95), vec2(0.0, -1.35), vec2(0.25, -0.95)];
    banner.slab(Affine3A::IDENTITY, &emblem, 0.05, BIRCH.at(0.8));
    banner.block(Affine3A::IDENTITY, vec3(1.1, 0.09, 0.09), IRON.linear());
    let banner = builder.mesh(banner, builder.plain)?;
    for frame in [at(-2.3, FLOOR + 4.4, -11.48), at(2.3, FLOOR + 4.4, -11.48)] {
        builder.place("banner", frame, &[banner])?;
    }
    Ok(())
}

fn add_braziers(builder: &mut SceneBuilder) -> Result<()> {
    let (mut bowl, mut fire) = (Shape::default(), Shape::default());
    let profile = [[0.24, 0.0], [0.06, 0.15], [0.06, 0.8], [0.25, 1.0], [0.0, 0.97]];
    bowl.lathe(Affine3A::IDENTITY, 6, &profile, || IRON.linear());
    fire.lathe(at(0.0, 0.97, 0.0), 6, &[[0.19, 0.0], [0.1, 0.09], [0.0, 0.11]], || Vec3::ONE);
    let meshes = [builder.mesh(bowl, builder.plain)?, builder.mesh(fire, builder.flame)?];
    for frame in [
        at(-1.35, FLOOR, -7.9),
        at(2.3, FLOOR, -10.6),
        at(2.3, FLOOR, -2.4),
        at(-1.65, FLOOR, 1.55),
        at(1.65, FLOOR, 1.55),
    ] {
        let node = builder.place("brazier", frame, &meshes)?;
        builder.light(node, Vec3::Y * 1.65, Glow { color: LAMPLIGHT, candela: 5.0, range: 7.0 })?;
        let flames = NodeStyle { count: Some(32), height: Some(0.6), ..NodeStyle::default() };
        builder.emit(node, Vec3::Y * 1.05, Particles::Fire, flames)?;
        builder.emit(node, Vec3::Y * 1.1, Particles::Sparks, NodeStyle { count: Some(4), ..NodeStyle::default() })?;
    }
    Ok(())
}
