//! The chapel, with half of its roof, and what is left of the cloister.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles, vec2, vec3};

use super::builder::{SceneBuilder, glowing, named};
use super::colors::{MOSS, ROCK, STAINED_GLASS, STONE, TILE, WOOD};
use super::glazing::{self, Window};
use super::land::TERRACE;
use super::masonry::{Form, Opening, Wall, column, column_stump, stone_color};
use super::random::{Rng, noise};
use super::shape::{Shape, around, at, turned};
use crate::{NodeId, Result};

/// The height of the chapel's paving.
pub const FLOOR: f32 = TERRACE + 0.1;
/// From the nave's axis to the middle of a side wall.
const HALF_WIDTH: f32 = 3.5;
const LENGTH: f32 = 12.0;
const EAVES: f32 = 4.8;
const RIDGE: f32 = 8.6;
const WALL: f32 = 0.8;
const ROSE: Opening = Opening { center: vec2(0.0, 6.1), radius: 1.05, form: Form::Rose };

pub fn add(builder: &mut SceneBuilder) -> Result<()> {
    let rng = &mut Rng::new(41);
    let front = builder.fix("front", front(rng), builder.weathered)?;
    glaze_rose(builder, front)?;
    builder.fix("nave", nave(rng), builder.weathered)?;
    let in_side = |x, back: f32| Window {
        frame: turned(vec3(x, TERRACE, -back), FRAC_PI_2),
        half_width: 0.55,
        sill: 1.6,
        top: 3.8,
    };
    let great = Window { frame: at(0.0, TERRACE, -LENGTH), half_width: 1.1, sill: 2.0, top: 6.2 };
    glazing::add(builder, [in_side(-HALF_WIDTH, 10.0), in_side(HALF_WIDTH, 6.5), in_side(HALF_WIDTH, 10.0), great])?;
    builder.fix("roof", roof(rng), builder.plain)?;
    builder.fix("paving", paving(rng), builder.weathered)?;
    builder.fix("cloister", cloister(rng), builder.weathered)?;
    let mut pillar = Shape::default();
    column(&mut pillar, Affine3A::IDENTITY, EAVES - 0.2, rng);
    let pillar = builder.mesh(pillar, builder.weathered)?;
    for z in [-4.4, -8.6] {
        for x in [-2.1, 2.1] {
            builder.place("pillar", at(x, FLOOR, z), &[pillar])?;
        }
    }
    Ok(())
}

fn front(rng: &mut Rng) -> Shape {
    let mut shape = Shape::default();
    let skyline = [[-3.9, 4.6], [-2.9, 5.2], [-1.9, 7.6], [0.0, 9.8], [3.9, 5.2]];
    let frame = at(0.0, TERRACE, 0.0);
    Wall { frame, thickness: WALL, skyline: &skyline, openings: &[Opening::lancet(0.0, 1.15, 0.0, 2.2), ROSE] }
        .build(&mut shape, rng);

    let tracery = frame * at(0.0, ROSE.center.y, 0.25) * Affine3A::from_rotation_x(FRAC_PI_2);
    shape.hoop(tracery, 0.38, 0.14, STONE.at(0.3));
    for spoke in 0..6 {
        let [hub, rim] = [0.4, 1.1].map(|radius| tracery.transform_point3(around(spoke as f32 / 6.0, radius)));
        shape.limb(hub, rim, [0.07; 2], STONE.at(0.3));
    }
    for x in [-3.6, 3.6] {
        buttress(&mut shape, turned(vec3(x, TERRACE, 0.4), -FRAC_PI_2), rng);
    }
    shape
}

/// Fills the rose window with panes that glow on both sides.
fn glaze_rose(builder: &mut SceneBuilder, front: NodeId) -> Result<()> {
    let frame = at(0.0, TERRACE + ROSE.center.y, 0.22);
    let point = |twelfths: usize, radius: f32| around(-(twelfths as f32) / 12.0, radius).xz();
    let disc = |radius| (0..12).map(|twelfths| point(twelfths, radius)).collect::<Vec<Vec2>>();
    let [mut field, mut petals, mut hub] = std::array::from_fn(|_| Shape::default());
    field.slab(frame, &disc(1.15), 0.02, Vec3::ONE);
    for spoke in (0..12).step_by(2) {
        let axis = point(spoke + 1, 1.0);
        let petal = [vec2(0.42, 0.0), vec2(0.74, -0.19), vec2(1.0, 0.0), vec2(0.74, 0.19)];
        petals.slab(frame, &petal.map(|corner| axis.rotate(corner)), 0.04, Vec3::ONE);
    }
    hub.slab(frame, &disc(0.36), 0.04, Vec3::ONE);
    for (panes, color) in [field, petals, hub].into_iter().zip(STAINED_GLASS) {
        let glass = builder.scene.add_material(named("stained glass", glowing(color, 0.9)))?;
        let panes = builder.mesh(panes, glass)?;
        builder.scene.attach_mesh(front, panes)?;
    }
    Ok(())
}

/// Leans on a wall at the origin of `frame`, from +X.
fn buttress(shape: &mut Shape, frame: Affine3A, rng: &mut Rng) {
    for [foot, top, depth] in [[-0.6, 1.0, 1.0], [1.0, 2.3, 0.8], [2.3, 3.6, 0.5]] {
        let outline = [vec2(0.0, foot), vec2(depth, foot), vec2(depth, top - 0.2), vec2(0.0, top + depth - 0.2)];
        let color = stone_color(frame.transform_point3(Vec3::Y * top), rng) * 1.15;
        shape.slab(frame, &outline, 0.45 + 0.3 * depth, color);
    }
}

fn nave(rng: &mut Rng) -> Shape {
    let mut shape = Shape::default();
    let window = |x| Opening::lancet(x, 0.55, 1.6, 2.9);
    // Along these walls, X counts metres back from the front.
    let side = |x| turned(vec3(x, TERRACE, 0.0), FRAC_PI_2);
    let walls = [
        Wall {
            frame: side(-HALF_WIDTH),
            thickness: WALL,
            skyline: &[[0.4, EAVES], [1.2, 3.0], [2.4, 1.3], [3.6, 2.4], [4.6, EAVES], [LENGTH - 0.4, EAVES]],
            openings: &[Opening::lancet(6.5, 0.95, 0.0, 2.1), window(10.0)],
        },
        Wall {
            frame: side(HALF_WIDTH),
            thickness: WALL,
            skyline: &[[0.4, EAVES], [LENGTH - 0.4, EAVES]],
            openings: &[window(6.5), window(10.0)],
        },
        Wall {
            frame: at(0.0, TERRACE, -LENGTH),
            thickness: WALL,
            skyline: &[[-3.9, EAVES + 0.3], [0.0, RIDGE + 0.7], [3.9, EAVES + 0.3]],
            openings: &[Opening::lancet(0.0, 1.1, 2.0, 4.6)],
        },
    ];
    walls.iter().for_each(|wall| wall.build(&mut shape, rng));
    for z in [-8.5, -12.0] {
        buttress(&mut shape, turned(vec3(-HALF_WIDTH - 0.4, TERRACE, z), 2.0 * FRAC_PI_2), rng);
        buttress(&mut shape, at(HALF_WIDTH + 0.4, TERRACE, z), rng);
    }
    shape
}

/// Bare rafters at the front, and tiles behind.
fn roof(rng: &mut Rng) -> Shape {
    const ROWS: usize = 9;
    const TILE_WIDTH: f32 = 0.75;
    let mut shape = Shape::default();
    let (ridge, timber) = (Vec3::Y * (TERRACE + RIDGE), WOOD.at(0.5));
    shape.limb(ridge, ridge.with_z(-LENGTH), [0.16; 2], timber);
    for z in [-4.4, -8.6] {
        shape.block(at(0.0, FLOOR + EAVES - 0.2, z), vec3(2.0 * HALF_WIDTH, 0.3, 0.3), timber);
    }
    for side in [-1.0, 1.0] {
        let eave = vec3(side * (HALF_WIDTH + 0.7), TERRACE + EAVES - 0.3, 0.0);
        for rafter in 1..8 {
            let back = Vec3::NEG_Z * (rafter as f32 * 1.45 + 0.05);
            let length = if side < 0.0 && rafter < 3 { 0.25 * rafter as f32 + 0.15 } else { 1.0 };
            shape.limb(ridge + back, ridge.lerp(eave, length) + back, [0.12; 2], timber);
        }
        for row in 0..ROWS {
            let [top, foot] = [row, row + 1].map(|row| ridge.lerp(eave, row as f32 / ROWS as f32) + Vec3::Y * 0.2);
            let mut outline = [top, foot, foot + Vec3::Y * 0.16].map(Vec3::truncate);
            if side < 0.0 {
                outline.reverse();
            }
            let torn_at = -3.0 - 0.22 * row as f32 - rng.between(0.0, 1.3);
            let mut z = -LENGTH - 0.2 * (row % 2) as f32;
            while z < torn_at {
                shape.slab(at(0.0, 0.0, z), &outline, TILE_WIDTH, TILE.at(rng.between(0.35, 0.9)));
                z += TILE_WIDTH;
            }
        }
    }
    shape
}

/// Flagstones with a red aisle, and the steps down to the bridge.
fn paving(rng: &mut Rng) -> Shape {
    const FLAG: f32 = 0.8;
    let mut shape = Shape::default();
    for row in 0..15 {
        for file in -4..4_i32 {
            let corner = vec3(file as f32 * FLAG, FLOOR, -row as f32 * FLAG);
            let tone = rng.between(0.0, 0.2) + if (row + file) % 2 == 0 { 0.7 } else { 0.4 };
            let color = if (-1..1).contains(&file) { TILE.at(tone - 0.2) } else { ROCK.at(tone) };
            let flag = [Vec3::ZERO, Vec3::X, vec3(1.0, 0.0, -1.0), Vec3::NEG_Z].map(|step| corner + step * FLAG);
            shape.shaded_polygon(&flag, |point| {
                color.lerp(MOSS.linear(), (point.x.abs() / 2.0 * noise(vec2(point.x, point.z)) - 0.5).clamp(0.0, 0.8))
            });
        }
    }
    shape.block(at(0.0, 0.0, 1.0), vec3(3.9, FLOOR, 2.0), STONE.at(0.55));
    for step in 1..=5 {
        for x in [-1.0, 0.0, 1.0] {
            let size = vec3(1.0, FLOOR + 0.5 - 0.2 * step as f32, 0.5);
            shape.block(at(x, -0.5, 1.75 + 0.5 * step as f32), size, STONE.at(rng.between(0.4, 0.8)));
        }
    }
    shape
}

fn cloister(rng: &mut Rng) -> Shape {
    const BAY: f32 = 2.6;
    const SPRING: f32 = 2.6;
    let mut shape = Shape::default();
    let frame = at(-4.2, TERRACE, -3.0);
    for index in 0..4 {
        column(&mut shape, frame * at(-BAY * index as f32, 0.0, 0.0), SPRING, rng);
    }
    let arch = |bay: f32| Opening { center: vec2(-BAY * bay, 0.0), radius: 0.88, form: Form::Round };
    let skyline = [[-8.2, 0.5], [-6.8, 1.3], [-5.0, 1.7], [-3.0, 1.6], [0.3, 2.2]];
    Wall {
        frame: frame * at(0.0, SPRING, 0.0),
        thickness: 0.6,
        skyline: &skyline,
        openings: &[2.5, 1.5, 0.5].map(arch),
    }
    .build(&mut shape, rng);
    for [x, z, height] in [[-14.0, -4.4, 1.5], [-12.6, -6.2, 2.2], [-9.4, -8.6, 1.1], [-6.8, -8.6, 2.0]] {
        column_stump(&mut shape, at(x, TERRACE, z), height, rng);
    }
    let fallen = turned(vec3(-13.0, TERRACE + 0.2, -0.8), 0.6) * Affine3A::from_rotation_z(FRAC_PI_2);
    shape.lathe(fallen, 8, &[[0.0, 0.0], [0.28, 0.0], [0.26, 1.6], [0.0, 1.6]], || STONE.at(0.8));
    for _ in 0..12 {
        let spot = vec2(-4.6, -2.0) + rng.in_disc(1.7);
        let frame = turned(vec3(spot.x, TERRACE - 0.05, spot.y), rng.angle());
        let tilt = Affine3A::from_rotation_z(rng.between(-0.3, 0.3));
        shape.block(frame * tilt, vec3(0.7, 0.4, 0.45), STONE.at(rng.between(0.3, 0.8)));
    }
    shape
}
