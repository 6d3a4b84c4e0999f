//! Broadleaf trees and bushes, whose crowns are solid cores under cut-out leaves, and the pine woods.

use glam::{Affine3A, Quat, Vec2, Vec3, Vec3Swizzles, vec2, vec3};

use super::builder::SceneBuilder;
use super::colors::{BIRCH, Color, LEAF, MAPLE, PINE, Ramp, WOOD};
use super::land;
use super::random::{Rng, ease, noise};
use super::shape::{Card, Shape, around, turned};
use crate::{MaterialId, MeshId, Result};

/// Trees of one colour, each as `[x, z, scale]`.
struct Grove {
    leaves: Ramp,
    sways: bool,
    trees: &'static [[f32; 3]],
}

const AUTUMN: [Grove; 2] = [
    Grove {
        leaves: MAPLE,
        sways: false,
        trees: &[[-15.4, -1.8, 1.15], [17.0, 13.0, 1.1], [-9.5, -11.5, 1.45], [-13.0, 22.0, 0.9]],
    },
    Grove {
        leaves: BIRCH,
        sways: true,
        trees: &[[11.5, 1.0, 1.15], [-18.5, -12.5, 1.2], [6.0, 22.0, 1.0], [-22.0, 21.0, 1.1]],
    },
];
const GREEN: Grove =
    Grove { leaves: LEAF, sways: false, trees: &[[22.0, -2.0, 1.2], [-5.0, 25.0, 1.2], [8.5, -11.0, 1.2]] };

/// A dark ground for the cloister's arches, as the first camera sees them.
const BACKDROP_PINES: [[f32; 3]; 7] = [
    [-19.0, -22.0, 1.0],
    [-15.0, -21.0, 0.9],
    [-12.0, -24.0, 1.1],
    [-8.5, -21.5, 0.9],
    [-5.0, -23.0, 1.0],
    [-1.5, -22.0, 1.1],
    [-24.0, -19.0, 1.2],
];

const BUSHES: [[f32; 3]; 12] = [
    [-3.4, 1.5, 0.9],
    [3.2, 1.6, 1.0],
    [5.0, 2.2, 0.7],
    [8.0, 1.5, 1.1],
    [-5.2, -1.2, 1.0],
    [-16.2, 1.4, 1.0],
    [-6.0, -9.5, 1.1],
    [3.6, 16.6, 0.8],
    [-15.0, 11.5, 1.0],
    [-9.0, 2.2, 0.6],
    [-12.5, -8.5, 0.9],
    [9.0, 17.5, 1.1],
];

pub fn add(builder: &mut SceneBuilder) -> Result<()> {
    let mut rng = Rng::new(21);
    for grove in AUTUMN.iter().chain([&GREEN]) {
        let leaves = if grove.sways { builder.crowns } else { builder.leaves };
        let meshes = broadleaf(grove.leaves, &mut rng).finish(builder, leaves)?;
        plant(builder, "tree", &meshes, grove.trees, &mut rng)?;
    }
    let mut bush = Crown::default();
    bush.clump(vec3(0.0, 0.35, 0.0), 0.8, LEAF, &mut rng);
    let meshes = bush.finish(builder, builder.leaves)?;
    plant(builder, "bush", &meshes, &BUSHES, &mut rng)?;
    add_pines(builder, &mut Rng::new(5))
}

/// The leaf that lies at a point under an autumn tree, if any. `luck` is random, from 0 to 1.
pub fn fallen_leaf(point: Vec2, luck: f32) -> Option<Color> {
    const THICKEST: f32 = 0.4;
    let is_under = |&[x, z, scale]: &[f32; 3]| luck < THICKEST * ease(3.8 * scale, 0.5, point.distance(vec2(x, z)));
    let grove = AUTUMN.iter().find(|grove| luck < THICKEST && grove.trees.iter().any(is_under))?;
    Some(grove.leaves.step(0.3 + 2.0 * luck))
}

fn plant(builder: &mut SceneBuilder, name: &str, meshes: &[MeshId], spots: &[[f32; 3]], rng: &mut Rng) -> Result<()> {
    for &[x, z, scale] in spots {
        let frame = turned(land::on_ground(vec2(x, z)), rng.angle()) * Affine3A::from_scale(Vec3::splat(scale));
        builder.place(name, frame, meshes)?;
    }
    Ok(())
}

#[derive(Default)]
struct Crown {
    solid: Shape,
    leaves: Shape,
}

impl Crown {
    fn clump(&mut self, center: Vec3, radius: f32, colors: Ramp, rng: &mut Rng) {
        const CARDS: usize = 22;
        const GOLDEN_TURN: f32 = 0.382;
        let radii = vec3(1.0, 0.72, 1.0) * radius;
        let tone = |point: Vec3| colors.at(0.58 + 0.42 * (point.y - center.y) / radii.y);
        self.solid.lump(center, radii * 0.9, rng, |point| tone(point) * 0.8);
        for index in 0..CARDS {
            let height = 1.0 - 1.6 * (index as f32 + 0.5) / CARDS as f32;
            let outward = around(index as f32 * GOLDEN_TURN, (1.0 - height * height).sqrt()).with_y(height);
            let facing = (outward + rng.direction() * 0.55).normalize();
            let turn = Quat::from_rotation_arc(Vec3::Z, facing) * Quat::from_rotation_z(rng.angle());
            let [right, up] = [Vec3::X, Vec3::Y].map(|axis| turn * axis * radius * 0.55);
            let normal = (outward + Vec3::Y * 0.4).normalize();
            let card = Card { center: center + outward * radii * 0.92, right, up, normal };
            self.leaves.card(card, tone(card.center));
        }
    }

    fn finish(self, builder: &mut SceneBuilder, leaves: MaterialId) -> Result<[MeshId; 2]> {
        Ok([builder.mesh(self.solid, builder.plain)?, builder.mesh(self.leaves, leaves)?])
    }
}

fn broadleaf(colors: Ramp, rng: &mut Rng) -> Crown {
    const BOUGHS: usize = 6;
    let (mut crown, bark) = (Crown::default(), WOOD.at(0.45));
    let (knee, fork, top) = (vec3(0.05, 0.5, 0.0), vec3(0.3, 2.3, 0.1), vec3(0.0, 5.5, 0.0));
    crown.solid.limb(Vec3::NEG_Y * 0.5, knee, [0.6, 0.3], bark);
    crown.solid.limb(knee * 0.8, fork, [0.31, 0.22], bark);
    crown.solid.limb(fork * 0.95, top, [0.22, 0.08], bark);
    crown.clump(top, 1.35, colors, rng);
    for bough in 0..BOUGHS {
        let (reach, height) = if bough % 2 == 0 { (1.95, 3.4) } else { (1.35, 4.5) };
        let tip = around(bough as f32 / BOUGHS as f32, reach).with_y(height) + rng.direction() * 0.3;
        crown.solid.limb(fork * 0.9, tip, [0.15, 0.07], bark);
        crown.clump(tip, rng.between(1.0, 1.3), colors, rng);
    }
    crown
}

fn add_pines(builder: &mut SceneBuilder, rng: &mut Rng) -> Result<()> {
    let near = builder.mesh(pine(6, 12, rng), builder.plain)?;
    let far = builder.mesh(pine(3, 6, rng), builder.plain)?;
    plant(builder, "pine", &[near], &BACKDROP_PINES, &mut Rng::new(6))?;
    for _ in 0..340 {
        let distance = 24.0 + 72.0 * rng.between(0.0, 1.0).powf(1.5);
        let point = around(rng.between(0.0, 1.0), distance).xz() + vec2(-2.0, 2.0);
        let blocks_sunset = (-60.0..0.0).contains(&point.x) && (-8.0..18.0 - 0.3 * point.x).contains(&point.y);
        let mut broadleaves = AUTUMN.iter().chain([&GREEN]).flat_map(|grove| grove.trees);
        let has_room = broadleaves.all(|&[x, z, _]| point.distance(vec2(x, z)) > 5.0);
        if noise(point / 13.0) > 0.4 && has_room && land::is_meadow(point) && !blocks_sunset {
            let mesh = if distance < 33.0 { near } else { far };
            plant(builder, "pine", &[mesh], &[[point.x, point.y, rng.between(0.7, 1.3)]], rng)?;
        }
    }
    Ok(())
}

/// A stack of cones with ragged edges.
fn pine(tiers: usize, sides: usize, rng: &mut Rng) -> Shape {
    let mut shape = Shape::default();
    shape.limb(Vec3::NEG_Y, Vec3::Y * 2.5, [0.3, 0.18], WOOD.at(0.3));
    for tier in 0..tiers {
        let share = tier as f32 / tiers as f32;
        let (base, radius, turn) = (1.2 + 6.3 * share, 2.1 * (1.0 - 0.88 * share), rng.between(0.0, 1.0));
        let apex = Vec3::Y * (base + 1.2 + 6.3 / tiers as f32);
        let hem = |side: usize| {
            let (reach, lift) = if side.is_multiple_of(2) { (1.0, 0.0) } else { (0.72, 0.3) };
            around(turn + side as f32 / sides as f32, radius * reach).with_y(base + lift)
        };
        for side in 0..sides {
            let tone = |point: Vec3| PINE.at(0.25 * share + 0.75 * point.xz().length() / radius);
            shape.shaded_polygon(&[hem(side), hem(side + 1), apex], tone);
        }
        let underside: Vec<Vec3> = (0..sides).step_by(2).rev().map(|side| hem(side + 1)).collect();
        shape.polygon(&underside, PINE.at(0.0));
    }
    shape
}
