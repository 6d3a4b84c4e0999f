//! The bridge, the stepping stones, the boat, lilies and boulders.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Vec2, Vec3, vec2, vec3};

use super::builder::SceneBuilder;
use super::colors::{LEAF, MOSS, PETALS, ROCK, STONE, TILE, WOOD};
use super::land::{self, WATER_LEVEL};
use super::masonry::{Form, Opening};
use super::random::{Rng, ease};
use super::shape::{Shape, at, turned};
use crate::Result;

/// The bridge runs along the Z axis, this far to each side of its middle.
const HALF_SPAN: f32 = 3.6;
const BRIDGE_MIDDLE: f32 = 8.7;

/// `[x, z, radius]`.
const BOULDERS: [[f32; 3]; 14] = [
    [-8.6, 4.6, 0.6],
    [-7.7, 4.7, 0.35],
    [-2.3, 11.5, 0.4],
    [-3.2, 11.9, 0.3],
    [-9.0, 12.3, 0.5],
    [2.6, 5.8, 0.7],
    [9.5, 4.4, 1.1],
    [-15.5, 4.0, 1.0],
    [-14.3, 4.9, 0.5],
    [5.5, 12.6, 0.8],
    [-16.5, 14.5, 1.3],
    [-8.5, 19.0, 0.9],
    [14.5, -4.0, 1.6],
    [-13.0, -12.0, 1.4],
];

pub fn add(builder: &mut SceneBuilder) -> Result<()> {
    let rng = &mut Rng::new(61);
    builder.fix("bridge", bridge(rng), builder.weathered)?;
    builder.fix("stones", stones(rng), builder.weathered)?;
    builder.fix("lilies", lilies(rng), builder.plain)?;
    let boat = builder.mesh(boat(), builder.weathered)?;
    builder.place("boat", turned(vec3(-5.4, WATER_LEVEL, 7.0), 0.25), &[boat]).map(drop)
}

/// The height of the deck, `along` metres from the middle.
fn deck(along: f32) -> f32 {
    1.15 - 1.05 * (along / HALF_SPAN).powi(2)
}

fn bridge(rng: &mut Rng) -> Shape {
    const SLICES: usize = 12;
    let mut shape = Shape::default();
    let frame = turned(Vec3::Z * BRIDGE_MIDDLE, FRAC_PI_2);
    let arch = Opening { center: vec2(0.0, -1.2), radius: 1.85, form: Form::Round };
    arch.trim(&mut shape, frame, 2.7, rng);
    let underside = |along: f32| arch.center.y + ((arch.radius + 0.2).powi(2) - along * along).max(0.0).sqrt();
    for slice in 0..SLICES {
        let [from, to] = [slice, slice + 1].map(|joint| (2.0 * joint as f32 / SLICES as f32 - 1.0) * HALF_SPAN);
        let [near, far] = [from, to].map(|along| vec2(along, deck(along)));
        let body = [vec2(from, underside(from)), vec2(to, underside(to)), far, near];
        shape.slab(frame, &body, 2.5, STONE.at(rng.between(0.2, 0.5)));
        for side in [-1.15, 1.15] {
            let rise = Vec2::Y * rng.between(0.34, 0.42);
            let color = STONE.at(rng.between(0.5, 0.9));
            shape.slab(frame * at(0.0, 0.0, side), &[near, far, far + rise, near + rise], 0.32, color);
        }
    }
    for along in [-HALF_SPAN, HALF_SPAN] {
        for side in [-1.15, 1.15] {
            shape.block(frame * at(along, -0.4, side), vec3(0.48, 1.2, 0.48), STONE.at(0.6));
            shape.block(frame * at(along, 0.8, side), vec3(0.6, 0.14, 0.6), STONE.at(0.95));
        }
    }
    shape
}

fn stones(rng: &mut Rng) -> Shape {
    let mut shape = Shape::default();
    for [x, z, radius] in BOULDERS {
        let center = land::on_ground(vec2(x, z)) + Vec3::Y * 0.2 * radius;
        shape.lump(center, vec3(1.0, 0.8, 0.9) * radius, rng, |point| {
            let height = (point.y - center.y) / radius;
            ROCK.at(0.5 + 0.7 * height).lerp(MOSS.linear(), 0.7 * ease(0.5, 0.7, height))
        });
    }
    for step in 0..5 {
        let spot = vec3(-12.4 + rng.between(-0.2, 0.2), WATER_LEVEL, 6.3 + 0.85 * step as f32);
        shape.lathe(turned(spot, rng.angle()), 6, &[[0.48, -0.3], [0.4, 0.2], [0.0, 0.22]], || ROCK.at(0.8));
    }
    shape
}

fn lilies(rng: &mut Rng) -> Shape {
    let mut shape = Shape::default();
    for raft in [vec2(-7.4, 9.6), vec2(-4.2, 10.2), vec2(7.0, 9.5), vec2(-18.5, 6.5)] {
        for pad in 0..7 {
            let spot = raft + rng.in_disc(1.1);
            let frame = turned(vec3(spot.x, WATER_LEVEL + 0.01 + 0.004 * pad as f32, spot.y), rng.angle());
            let color = LEAF.at(rng.between(0.55, 0.9));
            shape.lathe(frame, 6, &[[rng.between(0.18, 0.3), 0.0], [0.0, 0.0]], || color);
            if pad % 3 == 0 {
                shape.lathe(frame, 5, &[[0.04, 0.0], [0.13, 0.13], [0.0, 0.08]], || PETALS[2].linear());
            }
        }
    }
    shape
}

/// A bowl, stretched into a hull.
fn boat() -> Shape {
    let mut shape = Shape::default();
    let hull = Affine3A::from_scale(vec3(1.35, 1.0, 0.52)) * Affine3A::from_rotation_y(FRAC_PI_2);
    shape.lathe(hull, 8, &[[0.7, -0.05], [0.95, 0.26]], || TILE.at(0.45));
    shape.lathe(hull, 8, &[[0.95, 0.26], [1.0, 0.38], [0.88, 0.38]], || STONE.at(1.0));
    shape.lathe(hull, 8, &[[0.88, 0.38], [0.65, 0.05], [0.0, 0.05]], || WOOD.at(0.7));
    for x in [-0.45, 0.4] {
        shape.block(at(x, 0.24, 0.0), vec3(0.24, 0.06, 0.74), WOOD.at(1.0));
    }
    shape.limb(vec3(-0.5, 0.3, -0.1), vec3(1.0, 0.55, 0.5), [0.03, 0.06], WOOD.at(0.9));
    shape
}
