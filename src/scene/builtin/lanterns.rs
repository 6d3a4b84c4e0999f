//! Lanterns along the path, and a wisp that wanders over the pond.

use std::f32::consts::{FRAC_PI_4, TAU};

use glam::{Affine3A, Vec3, vec2, vec3};

use super::builder::{Glow, LOOP_SECONDS, SceneBuilder, glowing, named};
use super::colors::{IRON, LAMPLIGHT, WISP, WOOD};
use super::land;
use super::shape::{Shape, around, at, turned};
use crate::{Channel, Keyframe, Result};

/// `[x, z, yaw]`. With no yaw, the arm points east.
const POSTS: [[f32; 3]; 5] =
    [[1.85, 11.7, 2.2], [2.8, 4.4, -0.4], [-8.5, -0.6, 0.0], [-10.9, -7.4, -0.8], [-13.5, 4.6, 0.0]];

/// Returns the motion of the wisp.
pub fn add(builder: &mut SceneBuilder) -> Result<Vec<Channel>> {
    add_posts(builder)?;
    add_wisp(builder)
}

fn add_posts(builder: &mut SceneBuilder) -> Result<()> {
    const LAMP: Vec3 = vec3(0.7, 1.95, 0.0);
    let (mut post, mut glass, timber) = (Shape::default(), Shape::default(), WOOD.at(0.4));
    post.block(at(0.0, -0.3, 0.0), vec3(0.16, 3.15, 0.16), timber);
    post.block(at(0.35, 2.6, 0.0), vec3(1.05, 0.12, 0.12), timber);
    post.limb(vec3(0.0, 2.15, 0.0), vec3(0.45, 2.62, 0.0), [0.05; 2], timber);
    let lamp = turned(LAMP, FRAC_PI_4);
    post.lathe(lamp, 4, &[[0.0, 0.34], [0.27, 0.34], [0.04, 0.52], [0.03, 0.66]], || IRON.linear());
    for corner in 0..4 {
        let rib = |radius, height| lamp.transform_point3(around(corner as f32 / 4.0, radius).with_y(height));
        post.limb(rib(0.12, -0.02), rib(0.19, 0.34), [0.022; 2], IRON.linear());
    }
    glass.lathe(lamp, 4, &[[0.0, 0.0], [0.12, 0.0], [0.19, 0.34]], || Vec3::ONE);
    let meshes = [builder.mesh(post, builder.weathered)?, builder.mesh(glass, builder.flame)?];
    for [x, z, yaw] in POSTS {
        let node = builder.place("lantern", turned(land::on_ground(vec2(x, z)), yaw), &meshes)?;
        builder.light(node, LAMP + Vec3::Y * 0.08, Glow { color: LAMPLIGHT, candela: 7.0, range: 7.0 })?;
    }
    Ok(())
}

/// A bright mote, and two smaller ones that trail it.
fn add_wisp(builder: &mut SceneBuilder) -> Result<Vec<Channel>> {
    const KEYS: usize = 64;
    let mut mote = Shape::default();
    mote.lathe(Affine3A::IDENTITY, 6, &[[0.0, -0.12], [0.11, -0.05], [0.1, 0.06], [0.0, 0.2]], || Vec3::ONE);
    let material = builder.scene.add_material(named("wisp", glowing(WISP, 2.5)))?;
    let mote = builder.mesh(mote, material)?;
    let mut motion = Vec::new();
    for [lag, scale] in [[0.0, 1.0], [0.025, 0.55], [0.045, 0.35]] {
        let frame = Affine3A::from_translation(wisp_position(-lag)) * Affine3A::from_scale(Vec3::splat(scale));
        let node = builder.place("wisp", frame, &[mote])?;
        if lag == 0.0 {
            builder.light(node, Vec3::NEG_Y * 0.3, Glow { color: WISP, candela: 3.5, range: 5.0 })?;
        }
        let key = |share: f32| Keyframe::new(share * LOOP_SECONDS, wisp_position(share - lag));
        motion.push(Channel::translation(node, (0..=KEYS).map(|index| key(index as f32 / KEYS as f32))));
    }
    Ok(motion)
}

fn wisp_position(share_of_loop: f32) -> Vec3 {
    let angle = share_of_loop * TAU;
    vec3(-6.0 + 2.4 * angle.sin(), 0.7 + 0.2 * (3.0 * angle).sin(), 9.6 + 1.3 * angle.cos())
}
