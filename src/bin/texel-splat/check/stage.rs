//! Small scenes, built together with their geometry.

use anyhow::Result;
use texel_splat::glam::{Affine3A, Quat, Vec2, Vec3};
use texel_splat::{Alpha, Filter, Light, LightKind, Material, Mesh, NodeId, Scene, Size, Texture};

use super::geometry::{Geometry, Object};
use super::grid::Rgb;
use super::panels::{panel, sides};

/// The squares along each side of a cut-out board.
const BOARD_SQUARES: u32 = 4;

/// A square at the origin that faces up.
pub fn floor(half_side: f32) -> Mesh {
    panel(Vec3::ZERO, half_side * Vec3::X, half_side * Vec3::NEG_Z)
}

/// A box, turned about the vertical so that no edge runs along a row of texels.
pub fn block(center: Vec3, half_size: Vec3, turn: f32) -> Mesh {
    let mut whole = Mesh::default();
    for side in sides(Vec3::ZERO, half_size) {
        whole.indices.extend(side.indices.iter().map(|index| index + whole.positions.len() as u32));
        whole.positions.extend(side.positions.iter().map(|&position| center + Quat::from_rotation_y(turn) * position));
    }
    whole
}

pub fn linear(color: Rgb) -> Vec3 {
    let decode = |value: f32| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    color.map(|channel| decode(f32::from(channel) / 255.0)).into()
}

#[derive(Default)]
pub struct Stage {
    pub scene: Scene,
    pub geometry: Geometry,
}

impl Stage {
    pub fn add(&mut self, mesh: Mesh, color: Rgb) -> Result<()> {
        self.add_with(mesh, color, |_| {})
    }

    /// In a matte material, as `change` leaves it.
    pub fn add_with(&mut self, mesh: Mesh, color: Rgb, change: impl FnOnce(&mut Material)) -> Result<()> {
        self.add_object(Object { mesh, color, mask: None }, change)
    }

    /// Every other square of it is cut out.
    pub fn add_board(&mut self, mesh: Mesh, color: Rgb) -> Result<()> {
        let is_there = |uv: Vec2| (uv * BOARD_SQUARES as f32).as_uvec2().element_sum().is_multiple_of(2);
        let middles = (0..BOARD_SQUARES.pow(2))
            .map(|index| Vec2::new((index % BOARD_SQUARES) as f32, (index / BOARD_SQUARES) as f32) + 0.5);
        let rgba = middles.flat_map(|middle| [255, 255, 255, 255 * u8::from(is_there(middle / BOARD_SQUARES as f32))]);
        let mut texture = Texture::new(self.scene.add_image(Size::new(BOARD_SQUARES, BOARD_SQUARES), rgba.collect())?);
        texture.filter = Filter::Nearest;
        self.add_object(Object { mesh, color, mask: Some(is_there) }, |material| {
            (material.base_texture, material.alpha) = (Some(texture), Alpha::Mask(0.5));
        })
    }

    /// Puts a white light in the sun's place.
    pub fn add_sun(&mut self, to_sun: Vec3, lux: f32) -> Result<()> {
        let turn = Affine3A::from_quat(Quat::from_rotation_arc(Vec3::Z, to_sun.normalize()));
        let node = self.scene.add_node("sun", None, turn)?;
        Ok(self.scene.set_light(node, Light::new(LightKind::Directional, Vec3::ONE, lux))?)
    }

    pub fn add_lamp(&mut self, position: Vec3, color: Vec3, candela: f32) -> Result<NodeId> {
        let node = self.scene.add_node("lamp", None, Affine3A::from_translation(position))?;
        let mut light = Light::new(LightKind::Point, color, candela);
        light.range = Some(20.0);
        self.scene.set_light(node, light)?;
        Ok(node)
    }

    fn add_object(&mut self, object: Object, change: impl FnOnce(&mut Material)) -> Result<()> {
        let mut material = Material::matte(linear(object.color));
        change(&mut material);
        let material = self.scene.add_material(material)?;
        let mesh = self.scene.add_mesh(object.mesh.clone(), material)?;
        let node = self.scene.add_node("object", None, Affine3A::IDENTITY)?;
        self.scene.attach_mesh(node, mesh)?;
        self.geometry.0.push(object);
        Ok(())
    }
}
