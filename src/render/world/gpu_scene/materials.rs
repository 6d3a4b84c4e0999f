//! Materials on the GPU, kept in step with edits and with the clips that drive them.

use std::collections::HashMap;

use ash::vk;
use bytemuck::Zeroable;
use glam::{Affine2, Vec2, Vec3, Vec4};

use super::texture_levels::Content;
use super::textures::{Bound, Textures};
use crate::gpu::pool::Array;
use crate::gpu::uploads::Uploads;
use crate::render::layout::{flags, shader_structs};
use crate::render::shaders::constants::*;
use crate::scene::{Behavior, Mixing, Opacity, Pose, UvSet};
use crate::{Alpha, MaterialId, Result, Scene, Texture, Wrap};

/// A level of a mask with fewer pixels a side than this is all or nothing. A larger one keeps its shape and outline.
const SMALLEST_CARD: f32 = 2.0;
/// A mask that repeats needs more, or the texels may fall on the same few pixels of every copy.
const SMALLEST_TILE: f32 = 8.0;

shader_structs! {
    TextureUse { matrix: Vec4, offset: Vec2, texture: u32, uv_set: u32, size: Vec2, coverage: f32, dither_level: f32 }
    Factors {
        base_color: Vec4, emission: Vec3, metallic: f32,
        roughness: f32, cutoff: f32, normal_scale: f32, flags: MaterialFlags,
        alpha: f32, transmission: f32, water_depth: u32, padding: u32,
    }
    Material {
        factors: Factors,
        base_texture: TextureUse, emission_texture: TextureUse, metal_rough_texture: TextureUse, normal_texture: TextureUse, alpha_texture: TextureUse,
    }
}

/// A material's base, emission, metallic-roughness, normal and transmission textures.
type Bindings = [Option<Bound>; 5];

pub struct Materials {
    /// By the slot of their ID.
    pub array: Array<Material>,
    pub textures: Textures,
    /// Those that the last frame added, changed or removed.
    pub changed: Vec<MaterialId>,
    bindings: HashMap<MaterialId, Bindings>,
}

impl Materials {
    pub fn new(uploads: &mut Uploads) -> Result<Self> {
        let array = Array::new(&uploads.device, "materials", vk::BufferUsageFlags::empty())?;
        Ok(Self { array, textures: Textures::new(uploads)?, changed: Vec::new(), bindings: HashMap::new() })
    }

    /// Uploads these materials as the pose has them, and frees those of them that the scene has lost.
    pub fn follow(
        &mut self,
        changed: Vec<MaterialId>,
        scene: &Scene,
        pose: &Pose,
        uploads: &mut Uploads,
    ) -> Result<()> {
        for &id in &changed {
            let earlier = self.bindings.remove(&id);
            if let Some(material) = scene.materials.get(id) {
                let bindings = bind(&mut self.textures, uploads, scene, material)?;
                self.array.write(
                    id.slot(),
                    [record_of(pose.material(scene, id), pose.effects.of(id), pose.effects.uv_motion(id), bindings)],
                );
                self.bindings.insert(id, bindings);
            }
            earlier.into_iter().flatten().flatten().for_each(|bound| self.textures.release(bound));
        }
        self.changed = changed;
        self.array.flush(uploads)?;
        self.textures.flush(&uploads.device)
    }
}

fn bind(textures: &mut Textures, uploads: &mut Uploads, scene: &Scene, material: &crate::Material) -> Result<Bindings> {
    let mut acquire =
        |texture: Option<Texture>, content| texture.map(|it| textures.acquire(uploads, scene, it, content)).transpose();
    Ok([
        acquire(material.base_texture, Opacity::of(material).map_or(Content::Color, Content::ColorWith))?,
        acquire(material.emission_texture, Content::Color)?,
        acquire(material.metallic_roughness_texture, Content::Data)?,
        acquire(material.normal_texture, Content::Data)?,
        acquire(material.transmission_texture, Content::Data)?,
    ])
}

/// The share of texels that a dither keeps, before any texture.
pub fn dithered_alpha(material: &crate::Material) -> f32 {
    let transmission =
        if material.transmission_texture.is_some() { 0.0 } else { material.transmission.clamp(0.0, 1.0) };
    material.base_color.w * (1.0 - DITHERED_GLASS_CLARITY * transmission)
}

fn water_depth_code(cells: f32) -> u32 {
    let steps_up = (4.0 * (DEEPEST_WATER / cells).log2()).round() as u32;
    if cells > 0.0 { WATER_DEPTH_STEPS.saturating_sub(steps_up).max(1) } else { 0 }
}

/// `motion` is applied to the coordinates of all its textures.
fn record_of(material: &crate::Material, behavior: &Behavior, motion: Affine2, bindings: Bindings) -> Material {
    let [base, emission, metal_rough, normal, transmission] = bindings;
    let use_of = |texture: Option<Texture>, bound| use_of(texture.map(|texture| texture.moved_by(motion)), bound);
    let transmission = transmission.filter(|_| material.transmission > 0.0);
    let is_mixed = behavior.mixing == Mixing::Blend;
    let mut base_texture = use_of(material.base_texture, base);
    if let (Alpha::Mask(_), Some(texture)) = (material.coverage(), material.base_texture)
        && base_texture.coverage < 1.0
        && texture.minification().mipmaps.is_some()
    {
        let smallest = if texture.wrap == [Wrap::Clamp; 2] { SMALLEST_CARD } else { SMALLEST_TILE };
        // The sampler takes the nearest level, so the next one starts half a level on.
        base_texture.dither_level = (base_texture.size.max_element() / smallest).log2().floor().max(0.0) + 0.5;
    }
    let factors = Factors {
        base_color: material.base_color.with_w(dithered_alpha(material)),
        emission: material.emission,
        metallic: material.metallic,
        roughness: material.roughness,
        cutoff: match material.coverage() {
            _ if is_mixed => SOLID_ALPHA,
            Alpha::Mask(cutoff) => Alpha::least_passing(cutoff),
            _ => 0.0,
        },
        normal_scale: material.normal_scale,
        flags: flags([
            (MaterialFlags::UNLIT, material.unlit),
            (MaterialFlags::GLAZED, material.glazed),
            (MaterialFlags::BLEND, material.coverage() == Alpha::Blend && !is_mixed),
            (MaterialFlags::MIXED, is_mixed),
            (MaterialFlags::ADDED, behavior.mixing == Mixing::Add),
            (MaterialFlags::CLEARED_BY_TEXTURE, transmission.is_some()),
        ]),
        alpha: material.base_color.w.clamp(0.0, 1.0),
        transmission: material.transmission.clamp(0.0, 1.0),
        water_depth: water_depth_code(behavior.keys.water),
        padding: 0,
    };
    Material {
        factors,
        base_texture,
        emission_texture: use_of(material.emission_texture, emission),
        metal_rough_texture: use_of(material.metallic_roughness_texture, metal_rough),
        normal_texture: use_of(material.normal_texture, normal),
        alpha_texture: if transmission.is_some() {
            use_of(material.transmission_texture, transmission)
        } else {
            base_texture
        },
    }
}

fn use_of(texture: Option<Texture>, bound: Option<Bound>) -> TextureUse {
    let absent = TextureUse { texture: NONE, dither_level: f32::MAX, ..TextureUse::zeroed() };
    texture.zip(bound).map_or(absent, |(texture, Bound { slot, size, coverage, .. })| TextureUse {
        matrix: Vec4::from_array(texture.transform.matrix2.to_cols_array()),
        offset: texture.transform.translation,
        texture: slot,
        uv_set: u32::from(texture.uv_set == UvSet::Second),
        size: Vec2::new(size.width as f32, size.height as f32),
        coverage,
        ..absent
    })
}
