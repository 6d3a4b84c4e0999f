//! The round tower, with its belfry and spire.

use glam::{Affine3A, Vec3, vec2, vec3};

use super::builder::{Glow, SceneBuilder};
use super::colors::{LAMPLIGHT, SLATE, STONE, WOOD};
use super::land::TERRACE;
use super::masonry::{COURSE, stone_color};
use super::random::Rng;
use super::shape::{Shape, around, at, turned};
use crate::Result;

const FOOT: Vec3 = vec3(6.0, TERRACE, -1.9);
const RADIUS: f32 = 2.0;
const COURSES: usize = 21;
const BELFRY: f32 = COURSES as f32 * COURSE;
const SPIRE: f32 = BELFRY + 2.3;
const SPIRE_HEIGHT: f32 = 4.2;

pub fn add(builder: &mut SceneBuilder) -> Result<()> {
    let (rng, frame) = (&mut Rng::new(51), Affine3A::from_translation(FOOT));
    let mut stone = shaft(rng);
    let glass = windows(&mut stone);
    let meshes = [builder.mesh(stone, builder.weathered)?, builder.mesh(glass, builder.flame)?];
    let tower = builder.place("tower", frame, &meshes)?;
    builder.light(tower, vec3(-0.5, BELFRY + 0.45, 1.05), Glow { color: LAMPLIGHT, candela: 2.5, range: 3.5 })?;
    let spire = builder.mesh(spire(rng), builder.plain)?;
    builder.place("spire", frame, &[spire])?;
    let goldwork = builder.mesh(goldwork(), builder.gold)?;
    builder.place("bell and finial", frame, &[goldwork]).map(drop)
}

fn shaft(rng: &mut Rng) -> Shape {
    let mut shape = Shape::default();
    for course in 0..COURSES {
        let level = course as f32 * COURSE;
        let frame = turned(Vec3::Y * level, course as f32 * 0.22);
        let ring = [[RADIUS - 0.06, 0.0], [RADIUS, 0.06], [RADIUS, COURSE]];
        shape.lathe(frame, 14, &ring, || stone_color(FOOT + Vec3::Y * level + rng.direction(), rng) * 0.9);
    }
    shape.lathe(Affine3A::IDENTITY, 14, &[[RADIUS - 0.1, 0.0], [RADIUS - 0.1, BELFRY]], || STONE.at(0.0));
    for [level, overhang] in [[0.2, 0.25], [4.8, 0.14], [BELFRY, 0.35]] {
        let band = [[RADIUS - 0.1, -0.7], [RADIUS + overhang, -0.15], [RADIUS + overhang, 0.15], [0.0, 0.2]];
        shape.lathe(at(0.0, level, 0.0), 14, &band, || STONE.at(rng.between(0.65, 0.95)));
    }
    for post in 0..6 {
        let turns = (post as f32 + 0.05) / 6.0;
        let frame = turned(around(turns, RADIUS - 0.2).with_y(BELFRY), turns * std::f32::consts::TAU);
        shape.block(frame, vec3(0.5, SPIRE - BELFRY, 0.45), STONE.at(0.85));
    }
    shape
}

/// Frames lit windows in `stone`, and returns their glass.
fn windows(stone: &mut Shape) -> Shape {
    let mut glass = Shape::default();
    let pane = [vec2(-0.2, 0.0), vec2(0.2, 0.0), vec2(0.2, 0.75), vec2(0.0, 1.0), vec2(-0.2, 0.75)];
    let surround = pane.map(|point| point * vec2(1.9, 1.4) - vec2(0.0, 0.17));
    for [yaw, level] in [[-0.35, 5.9], [0.9, 2.6], [2.0, 5.9], [-1.9, 6.2]] {
        let frame = Affine3A::from_rotation_y(yaw) * at(0.0, level, RADIUS - 0.1);
        stone.slab(frame, &surround, 0.34, WOOD.at(0.2));
        glass.slab(frame, &pane, 0.4, Vec3::ONE);
    }
    glass
}

fn spire(rng: &mut Rng) -> Shape {
    const TIERS: usize = 7;
    let mut shape = Shape::default();
    let radius = |share: f32| (RADIUS + 0.6) * (1.0 - share).powf(1.35);
    shape.lathe(at(0.0, SPIRE, 0.0), 12, &[[0.0, 0.0], [radius(0.0) + 0.08, 0.0]], || WOOD.at(0.7));
    for tier in 0..TIERS {
        let [low, high] = [tier, tier + 1].map(|tier| tier as f32 / TIERS as f32);
        let profile = [[radius(low) + 0.08, low * SPIRE_HEIGHT], [radius(high), high * SPIRE_HEIGHT + 0.04]];
        shape.lathe(at(0.0, SPIRE, 0.0), 12, &profile, || SLATE.at(0.3 + 0.3 * low + rng.between(0.0, 0.35)));
    }
    shape
}

fn goldwork() -> Shape {
    let mut shape = Shape::default();
    let bell = [[0.0, 0.2], [0.75, 0.0], [0.52, 0.35], [0.42, 0.95], [0.08, 1.2], [0.08, 1.6]];
    shape.lathe(at(0.0, SPIRE - 1.55, 0.0), 10, &bell, || Vec3::ONE);
    let finial = [[0.08, -0.3], [0.08, 0.1], [0.28, 0.3], [0.28, 0.45], [0.08, 0.65], [0.0, 1.4]];
    shape.lathe(at(0.0, SPIRE + SPIRE_HEIGHT, 0.0), 8, &finial, || Vec3::ONE);
    shape
}
