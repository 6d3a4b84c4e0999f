//! Small scenes, built together with their geometry.

use std::f32::consts::{PI, TAU};

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Alpha, Camera, Filter, Light, LightKind, Material, Mesh, NodeId, Scene, Size, Texture};

use super::color::{GREY, Rgb, linear};
use super::geometry::Geometry;
pub use super::panels::{panel, sides};

/// A square that faces +Z.
pub fn wall(center: Vec3, half_side: f32) -> Mesh {
    panel(center, half_side * Vec3::X, half_side * Vec3::Y)
}

/// A square that faces up.
pub fn floor(center: Vec3, half_side: f32) -> Mesh {
    panel(center, half_side * Vec3::X, half_side * Vec3::NEG_Z)
}

pub fn block(center: Vec3, half_size: Vec3) -> Mesh {
    joined(sides(center, half_size))
}

/// One flat-shaded mesh.
pub fn joined(parts: impl IntoIterator<Item = Mesh>) -> Mesh {
    let mut whole = Mesh::default();
    for part in parts {
        whole.indices.extend(part.indices.iter().map(|index| index + whole.positions.len() as u32));
        whole.positions.extend(part.positions);
        whole.uvs.extend(part.uvs);
    }
    whole
}

/// A ball with smooth normals.
pub fn ball(center: Vec3, radius: f32) -> Mesh {
    const RINGS: u32 = 12;
    const AROUND: u32 = 24;
    let normal = |index: u32| {
        let (down, around) = (PI * (index / AROUND) as f32 / RINGS as f32, TAU * index as f32 / AROUND as f32);
        vec3(down.sin() * around.sin(), down.cos(), down.sin() * around.cos())
    };
    let mut ball = Mesh::default();
    ball.normals = (0..(RINGS + 1) * AROUND).map(normal).collect();
    ball.positions = ball.normals.iter().map(|normal| center + radius * normal).collect();
    for corner in 0..RINGS * AROUND {
        let (ring, next) = (corner / AROUND, corner / AROUND * AROUND + (corner + 1) % AROUND);
        ball.indices.extend([corner, corner + AROUND, next].iter().filter(|_| ring > 0));
        ball.indices.extend([next, corner + AROUND, next + AROUND].iter().filter(|_| ring < RINGS - 1));
    }
    ball
}

pub fn matte(color: Rgb) -> Material {
    Material::matte(linear(color))
}

/// A camera that looks along a direction.
pub fn facing(eye: Vec3, direction: Vec3) -> Camera {
    Camera::new(eye, eye + direction)
}

/// Cameras that go from one place to another, both included, and keep their direction.
pub fn dolly(from: Vec3, to: Vec3, direction: Vec3, frames: u32) -> Vec<Camera> {
    (0..frames).map(|frame| facing(from.lerp(to, frame as f32 / (frames - 1) as f32), direction)).collect()
}

/// The colour of one pixel of [`Stage::noise`].
pub fn noise_color(x: u32, y: u32) -> Rgb {
    let mut random = fastrand::Rng::with_seed(u64::from(x << 16 | y));
    [(); 3].map(|()| random.u8(40..))
}

#[derive(Default)]
pub struct Stage {
    pub scene: Scene,
    pub geometry: Geometry,
}

impl Stage {
    /// Adds a mesh that the geometry does not know of.
    pub fn place(&mut self, mesh: Mesh, material: Material, transform: Affine3A) -> NodeId {
        let material = self.scene.add_material(material).unwrap();
        let mesh = self.scene.add_mesh(mesh, material).unwrap();
        let node = self.scene.add_node("object", None, transform).unwrap();
        self.scene.attach_mesh(node, mesh).unwrap();
        node
    }

    pub fn add(&mut self, mesh: Mesh, material: Material) -> NodeId {
        self.geometry.add(&mesh, Affine3A::IDENTITY, GREY);
        self.place(mesh, material, Affine3A::IDENTITY)
    }

    pub fn add_plain(&mut self, mesh: Mesh, color: Rgb) -> NodeId {
        self.geometry.add(&mesh, Affine3A::IDENTITY, color);
        self.place(mesh, matte(color), Affine3A::IDENTITY)
    }

    /// Adds a mesh with a texture of `side` × `side` random colours, smoothly filtered.
    pub fn add_noisy(&mut self, mesh: Mesh, side: u32) -> NodeId {
        let material = self.noise(side, Filter::Linear);
        self.add(mesh, material)
    }

    pub fn textured(&mut self, side: u32, filter: Filter, rgba: impl Fn(u32, u32) -> [u8; 4]) -> Material {
        let pixels = (0..side * side).flat_map(|index| rgba(index % side, index / side)).collect();
        let mut texture = Texture::new(self.scene.add_image(Size::new(side, side), pixels).unwrap());
        texture.filter = filter;
        let mut material = Material::matte(Vec3::ONE);
        material.base_texture = Some(texture);
        material
    }

    pub fn noise(&mut self, side: u32, filter: Filter) -> Material {
        self.textured(side, filter, |x, y| {
            let [red, green, blue] = noise_color(x, y);
            [red, green, blue, 255]
        })
    }

    /// A board of `side` × `side` squares, of which every other one is cut out, but not the top left one.
    pub fn checkered_mask(&mut self, side: u32) -> Material {
        let mut material = self.textured(side, Filter::Nearest, |x, y| [90, 200, 70, [255, 0][(x + y) as usize % 2]]);
        material.alpha = Alpha::Mask(0.5);
        material
    }

    pub fn add_light(&mut self, light: Light, position: Vec3, direction: Vec3) -> NodeId {
        let turn = Quat::from_rotation_arc(Vec3::NEG_Z, direction.normalize());
        let node = self.scene.add_node("light", None, Affine3A::from_rotation_translation(turn, position)).unwrap();
        self.scene.set_light(node, light).unwrap();
        node
    }

    /// Puts a white light in the sun's place.
    pub fn add_sun(&mut self, to_sun: Vec3, lux: f32) {
        self.add_light(Light::new(LightKind::Directional, Vec3::ONE, lux), Vec3::ZERO, -to_sun);
    }
}
