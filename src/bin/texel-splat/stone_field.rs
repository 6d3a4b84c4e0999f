//! A scene of any size, for measurements: standing stones and lamps on a plain.

use std::f32::consts::{FRAC_PI_2, TAU};

use anyhow::Result;
use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Camera, Light, LightKind, Material, Mesh, Scene};

const STONE_SPACING: f32 = 3.0;
/// The side of the square that lamps stand in, however many there are.
const LAMP_AREA: f32 = 30.0;
const LAMP_RANGE: f32 = 5.0;
/// How far behind the camera the unseen part starts.
const UNSEEN_DISTANCE: f32 = 300.0;

/// Stones that share one mesh, and lamps among them.
#[derive(Clone, Copy)]
pub struct Plot {
    pub stones: u32,
    /// Each makes 10 triangles of a stone.
    pub stone_sides: u32,
    pub lamps: u32,
}

impl Plot {
    pub const EMPTY: Self = Self { stones: 0, stone_sides: 10, lamps: 0 };
}

#[derive(Clone, Copy)]
pub struct Field {
    /// In front of the camera.
    pub seen: Plot,
    /// Out of view, and too far for its light and shadows to matter.
    pub unseen: Plot,
}

impl Field {
    pub const SMALL: Self = Self { seen: Plot { stones: 9, stone_sides: 6, lamps: 2 }, unseen: Plot::EMPTY };

    pub fn camera() -> Camera {
        Camera::new(vec3(0.4, 1.6, 5.0), vec3(0.4, 1.0, -5.0))
    }

    pub fn build(&self) -> Result<Scene> {
        let mut scene = Scene::new();
        scene.add_camera("start", Self::camera())?;

        let reach = (self.seen.stones as f32).sqrt().max(20.0) * STONE_SPACING;
        let corners = [(-1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (1.0, -1.0)].map(|(x, z)| vec3(x, 0.0, z) * reach);
        let grass = scene.add_material(Material::matte(vec3(0.16, 0.3, 0.1)))?;
        let ground = scene.add_mesh(Mesh::new(corners.to_vec(), vec![0, 1, 2, 0, 2, 3]), grass)?;
        let node = scene.add_node("ground", None, Affine3A::IDENTITY)?;
        scene.attach_mesh(node, ground)?;

        add_plot(&mut scene, self.seen, |place| place)?;
        add_plot(&mut scene, self.unseen, |place| place.with_z(UNSEEN_DISTANCE - place.z))?;
        Ok(scene)
    }
}

fn add_plot(scene: &mut Scene, plot: Plot, to_world: impl Fn(Vec3) -> Vec3) -> Result<()> {
    let granite = scene.add_material(Material::matte(vec3(0.42, 0.4, 0.38)))?;
    let stone = scene.add_mesh(stone_mesh(plot.stone_sides), granite)?;
    let side = (plot.stones as f32).sqrt() * STONE_SPACING;
    for (index, place) in square_grid(plot.stones, side).enumerate() {
        let transform = Affine3A::from_rotation_translation(Quat::from_rotation_y(index as f32), to_world(place));
        let node = scene.add_node("stone", None, transform)?;
        scene.attach_mesh(node, stone)?;
    }
    let mut lamp = Light::new(LightKind::Point, vec3(1.0, 0.7, 0.4), 10.0);
    lamp.range = Some(LAMP_RANGE);
    for place in square_grid(plot.lamps, LAMP_AREA) {
        let node = scene.add_node("lamp", None, Affine3A::from_translation(to_world(place).with_y(2.5)))?;
        scene.set_light(node, lamp)?;
    }
    Ok(())
}

/// Places on the ground, spread over a square that stretches from the origin towards -Z.
fn square_grid(count: u32, side: f32) -> impl Iterator<Item = Vec3> {
    let columns = (count as f32).sqrt().ceil() as u32;
    let along = move |step: u32| (step as f32 + 0.5) / columns as f32 * side;
    (0..count).map(move |index| vec3(along(index % columns) - side / 2.0, 0.0, -along(index / columns)))
}

/// A dome of five rings, 2 high.
fn stone_mesh(sides: u32) -> Mesh {
    const RINGS: u32 = 5;
    let vertex = |ring: u32, side: u32| {
        let (height, radius) = (FRAC_PI_2 * ring as f32 / RINGS as f32).sin_cos();
        let (x, z) = (TAU * side as f32 / sides as f32).sin_cos();
        vec3(0.7 * radius * x, 2.0 * height, 0.5 * radius * z)
    };
    let positions = (0..=RINGS).flat_map(|ring| (0..sides).map(move |side| vertex(ring, side))).collect();
    let indices = (0..RINGS * sides).flat_map(|corner| {
        let next = corner - corner % sides + (corner + 1) % sides;
        [corner, next, next + sides, corner, next + sides, corner + sides]
    });
    Mesh::new(positions, indices.collect())
}
