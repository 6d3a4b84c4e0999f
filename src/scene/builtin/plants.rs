//! Flowers, reeds and ivy.

use glam::{Vec2, Vec3, vec2, vec3};

use super::builder::SceneBuilder;
use super::colors::{BIRCH, GRASS, LEAF, MAPLE, PETALS, Ramp, WOOD};
use super::land::{self, TERRACE};
use super::random::Rng;
use super::shape::{Card, Shape, around, turned};
use crate::{NodeId, Result};

const FLOWER_BEDS: [[f32; 2]; 9] = [
    [-5.2, 13.2],
    [-7.6, 13.4],
    [-2.6, 12.9],
    [-3.6, 3.0],
    [3.0, 3.8],
    [-8.5, -4.6],
    [-13.8, 2.0],
    [2.5, 15.5],
    [-9.5, 3.4],
];
/// On the south bank, as the tour looks north: a reflection that passes what sways cannot be cached.
const REED_BEDS: [[f32; 2]; 5] = [[-10.4, 10.4], [-8.7, 11.5], [-3.9, 11.6], [4.2, 10.8], [-15.5, 8.8]];

/// Flowers join the node of the `meadow`, so that no outline parts them from the ground.
pub fn add(builder: &mut SceneBuilder, meadow: NodeId) -> Result<()> {
    let mut rng = Rng::new(31);
    let (mut grass, mut blooms) = (Shape::default(), Shape::default());
    for (bed, petals) in FLOWER_BEDS.into_iter().zip(PETALS.into_iter().cycle()) {
        for _ in 0..12 {
            let point = Vec2::from(bed) + rng.in_disc(1.0);
            if land::is_meadow(point) {
                let (root, height) = (land::on_ground(point), rng.between(0.22, 0.42));
                tuft(&mut grass, root, vec2(0.17, height / 2.0), GRASS.at(0.4), &mut rng);
                let head = turned(root + Vec3::Y * (height - 0.06), rng.angle());
                blooms.lathe(head, 3, &[[0.0, 0.0], [0.065, 0.05], [0.0, 0.09]], || petals.linear());
            }
        }
    }
    for bed in REED_BEDS {
        add_reeds(builder, bed.into(), &mut rng)?;
    }
    for mesh in [builder.mesh(grass, builder.blades)?, builder.mesh(blooms, builder.plain)?] {
        builder.scene.attach_mesh(meadow, mesh)?;
    }
    add_ivy(builder, &mut rng)
}

fn add_reeds(builder: &mut SceneBuilder, bed: Vec2, rng: &mut Rng) -> Result<()> {
    let (mut reeds, mut heads) = (Shape::default(), Shape::default());
    for _ in 0..6 {
        let (root, height) = (land::on_ground(bed + rng.in_disc(0.7)), rng.between(0.9, 1.4));
        let root = root - land::on_ground(bed);
        tuft(&mut reeds, root, vec2(0.22, height / 2.0), GRASS.at(1.0).lerp(BIRCH.at(0.8), 0.3), rng);
        let tip = root + Vec3::Y * height;
        heads.limb(tip - Vec3::Y * 0.12, tip + Vec3::Y * 0.12, [0.04, 0.03], WOOD.at(0.6));
    }
    let meshes = [builder.mesh(reeds, builder.reeds)?, builder.mesh(heads, builder.supple)?];
    builder.place("reeds", turned(land::on_ground(bed), 0.0), &meshes).map(drop)
}

/// Two crossed cards. Each side is a card of its own, so that all are lit from above, like the ground.
fn tuft(shape: &mut Shape, root: Vec3, half_size: Vec2, color: Vec3, rng: &mut Rng) {
    let (turn, up) = (rng.between(0.0, 1.0), Vec3::Y * half_size.y);
    for quarter in 0..4 {
        let right = around(turn + quarter as f32 / 4.0, half_size.x);
        shape.card(Card { center: root + up * 0.85, right, up, normal: Vec3::Y }, color);
    }
}

/// A creeper that narrows as it climbs a wall.
struct Creeper {
    /// On the wall's face, as a height above the terrace.
    root: Vec3,
    facing: Vec3,
    /// Negative where it hangs.
    climb: f32,
    colors: Ramp,
}

fn add_ivy(builder: &mut SceneBuilder, rng: &mut Rng) -> Result<()> {
    let creepers = [
        Creeper { root: vec3(-2.7, 0.3, 0.4), facing: Vec3::Z, climb: 4.6, colors: LEAF },
        Creeper { root: vec3(2.7, 5.0, 0.4), facing: Vec3::Z, climb: -2.2, colors: LEAF },
        Creeper { root: vec3(6.0, 0.3, 0.1), facing: Vec3::Z, climb: 4.6, colors: MAPLE },
        Creeper { root: vec3(-3.9, 0.3, -11.0), facing: Vec3::NEG_X, climb: 3.8, colors: LEAF },
        Creeper { root: vec3(-6.6, 4.1, -2.65), facing: Vec3::Z, climb: -1.3, colors: LEAF },
        Creeper { root: vec3(-9.2, 4.1, -3.35), facing: Vec3::NEG_Z, climb: -1.3, colors: MAPLE },
        Creeper { root: vec3(3.1, 4.3, -4.4), facing: Vec3::NEG_X, climb: -2.8, colors: LEAF },
    ];
    let mut ivy = Shape::default();
    for Creeper { root, facing, climb, colors } in creepers {
        let (across, sprays) = (Vec3::Y.cross(facing), (climb.abs() * 6.0) as usize);
        for spray in 0..sprays {
            let share = spray as f32 / sprays as f32;
            let sideways = rng.between(-0.8, 0.8) * (1.0 - 0.8 * share);
            let center =
                root + Vec3::Y * (TERRACE + climb * share) + across * sideways + facing * rng.between(0.06, 0.3);
            let right = Vec2::from_angle(rng.angle()) * 0.5;
            let [right, up] = [right, right.perp()].map(|axis| across * axis.x + Vec3::Y * axis.y);
            let normal = (facing + Vec3::Y * 0.5).normalize();
            ivy.card(Card { center, right, up, normal }, colors.at(rng.between(0.1, 0.85)));
        }
    }
    builder.fix("ivy", ivy, builder.leaves).map(drop)
}
