//! The scene under construction, with the materials that its parts share.

use glam::{Affine3A, Vec3};

use super::colors::{Color, FLAME, GOLD};
use super::shape::Shape;
use super::textures;
use crate::settings::{NodeStyle, Particles};
use crate::{Alpha, Light, LightKind, Material, MaterialId, MeshId, NodeId, Result, Scene, Texture};

/// The length of the scene's clip. Every motion repeats within it.
pub const LOOP_SECONDS: f32 = 8.0;

pub struct SceneBuilder {
    pub scene: Scene,
    pub plain: MaterialId,
    pub weathered: MaterialId,
    pub leaves: MaterialId,
    pub blades: MaterialId,
    /// As `leaves`, `blades` and `plain`, but they sway.
    pub crowns: MaterialId,
    pub reeds: MaterialId,
    pub supple: MaterialId,
    pub gold: MaterialId,
    pub flame: MaterialId,
}

impl SceneBuilder {
    pub fn new() -> Result<Self> {
        let mut scene = Scene::new();
        let weathered = textured(textures::weathering(&mut scene)?);
        let mut leaves = textured(textures::leaves(&mut scene)?);
        leaves.alpha = Alpha::Mask(0.5);
        leaves.double_sided = true;
        let mut blades = textured(textures::blades(&mut scene)?);
        blades.alpha = Alpha::Mask(0.5);
        // A strong line around each leaf would drown its colour.
        for foliage in [&mut leaves, &mut blades] {
            foliage.style.silhouette = Some(1.0);
        }
        let mut gold = Material::matte(GOLD.linear());
        gold.metallic = 1.0;
        gold.roughness = 0.35;
        let swaying = |material: &Material, sway| {
            let mut material = material.clone();
            material.style.sway = Some(sway);
            material
        };
        // A lamp may be inside it.
        let mut flame = glowing(FLAME, 1.6);
        flame.style.casts_shadows = Some(false);

        Ok(Self {
            crowns: scene.add_material(named("crowns", swaying(&leaves, 0.035)))?,
            reeds: scene.add_material(named("reeds", swaying(&blades, 0.14)))?,
            supple: scene.add_material(named("supple", swaying(&Material::matte(Vec3::ONE), 0.14)))?,
            plain: scene.add_material(named("plain", Material::matte(Vec3::ONE)))?,
            weathered: scene.add_material(named("weathered", weathered))?,
            leaves: scene.add_material(named("leaves", leaves))?,
            blades: scene.add_material(named("blades", blades))?,
            gold: scene.add_material(named("gold", gold))?,
            flame: scene.add_material(named("flame", flame))?,
            scene,
        })
    }

    pub fn mesh(&mut self, shape: Shape, material: MaterialId) -> Result<MeshId> {
        self.scene.add_mesh(shape.mesh, material)
    }

    /// Draws meshes at a new node. Outlines go around the node as a whole.
    pub fn place(&mut self, name: &str, frame: Affine3A, meshes: &[MeshId]) -> Result<NodeId> {
        let node = self.scene.add_node(name, None, frame)?;
        meshes.iter().try_for_each(|&mesh| self.scene.attach_mesh(node, mesh))?;
        Ok(node)
    }

    /// Draws a shape that is used once, and was modelled where it stands.
    pub fn fix(&mut self, name: &str, shape: Shape, material: MaterialId) -> Result<NodeId> {
        let mesh = self.mesh(shape, material)?;
        self.place(name, Affine3A::IDENTITY, &[mesh])
    }

    /// Adds an emitter in the frame of `parent`.
    pub fn emit(&mut self, parent: NodeId, position: Vec3, kind: Particles, style: NodeStyle) -> Result<()> {
        let node = self.scene.add_node(kind.to_string(), Some(parent), Affine3A::from_translation(position))?;
        self.scene.set_node_style(node, NodeStyle { emit: Some(kind), ..style })
    }

    /// Adds a point light in the frame of `parent`.
    pub fn light(&mut self, parent: NodeId, position: Vec3, glow: Glow) -> Result<()> {
        let node = self.scene.add_node("light", Some(parent), Affine3A::from_translation(position))?;
        let mut light = Light::new(LightKind::Point, glow.color.linear(), glow.candela);
        light.range = Some(glow.range);
        self.scene.set_light(node, light)
    }
}

#[derive(Clone, Copy)]
pub struct Glow {
    pub color: Color,
    pub candela: f32,
    pub range: f32,
}

pub fn named(name: &str, mut material: Material) -> Material {
    (material.name, material.style.cloud_shadows) = (name.to_owned(), Some(0.6));
    material
}

pub fn textured(texture: Texture) -> Material {
    let mut material = Material::matte(Vec3::ONE);
    material.base_texture = Some(texture);
    material
}

pub fn glowing(color: Color, strength: f32) -> Material {
    let mut material = Material::matte(Vec3::ZERO);
    material.emission = color.linear() * strength;
    material
}
