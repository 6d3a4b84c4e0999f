//! A fire on the bank of the pond.

use glam::{Vec2, Vec3, vec2, vec3};

use super::builder::{Glow, SceneBuilder};
use super::colors::{LAMPLIGHT, ROCK, WOOD};
use super::land;
use super::random::Rng;
use super::shape::{Shape, around, turned};
use crate::Result;
use crate::settings::{NodeStyle, Particles};

const HEARTH: Vec2 = vec2(-5.7, 2.7);

pub fn add(builder: &mut SceneBuilder) -> Result<()> {
    let (mut shape, rng, middle) = (Shape::default(), &mut Rng::new(71), land::on_ground(HEARTH));
    for stone in 0..8 {
        let spot = around(stone as f32 / 8.0, 0.6);
        let center = land::on_ground(HEARTH + vec2(spot.x, spot.z)) - middle + Vec3::Y * 0.05;
        shape.lump(center, vec3(0.2, 0.16, 0.2), rng, |point| ROCK.at(0.5 + 2.0 * (point.y - center.y)));
    }
    for log in 0..5 {
        shape.limb(around(log as f32 / 5.0, 0.42), Vec3::Y * 0.45, [0.07, 0.05], WOOD.at(0.3));
    }
    let mesh = builder.mesh(shape, builder.plain)?;
    let node = builder.place("campfire", turned(middle, 0.0), &[mesh])?;
    builder.light(node, Vec3::Y * 0.9, Glow { color: LAMPLIGHT, candela: 7.0, range: 6.0 })?;

    let sized = |count, radius, height, size| NodeStyle {
        count: Some(count),
        radius: Some(radius),
        height: Some(height),
        size: Some(size),
        ..NodeStyle::default()
    };
    builder.emit(node, Vec3::Y * 0.15, Particles::Fire, sized(80, 0.3, 1.3, 0.28))?;
    builder.emit(node, Vec3::Y * 0.4, Particles::Sparks, sized(14, 0.2, 2.2, 0.0))?;
    builder.emit(node, Vec3::Y * 1.1, Particles::Smoke, NodeStyle { life: Some(8.0), ..sized(32, 0.1, 4.5, 0.8) })
}
