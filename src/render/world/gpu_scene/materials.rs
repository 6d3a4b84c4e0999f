//! Materials on the GPU, kept in step with edits and with the clips that drive them.

use std::collections::HashMap;

use ash::vk;
use bytemuck::Zeroable;
use glam::{Vec2, Vec3, Vec4};

use super::textures::{Bound, Content, Textures};
use crate::gpu::pool::Array;
use crate::gpu::uploads::Uploads;
use crate::render::layout::{flags, shader_structs};
use crate::render::shaders::constants::{MaterialFlags, NONE};
use crate::scene::{Opacity, Pose, UvSet};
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
    }
    Material {
        factors: Factors,
        base_texture: TextureUse, emission_texture: TextureUse, metal_rough_texture: TextureUse, normal_texture: TextureUse,
    }
}

/// A material's base, emission, metallic-roughness and normal textures.
type Bindings = [Option<Bound>; 4];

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
                self.array.write(id.slot(), [record_of(pose.material(scene, id), bindings)]);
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
    ])
}

fn record_of(material: &crate::Material, [base, emission, metal_rough, normal]: Bindings) -> Material {
    let mut base_texture = use_of(material.base_texture, base);
    if let (Alpha::Mask(_), Some(texture)) = (material.alpha, material.base_texture)
        && base_texture.coverage < 1.0
        && texture.minification().mipmaps.is_some()
    {
        let smallest = if texture.wrap == [Wrap::Clamp; 2] { SMALLEST_CARD } else { SMALLEST_TILE };
        // The sampler takes the nearest level, so the next one starts half a level on.
        base_texture.dither_level = (base_texture.size.max_element() / smallest).log2().floor().max(0.0) + 0.5;
    }
    let factors = Factors {
        base_color: material.base_color,
        emission: material.emission,
        metallic: material.metallic,
        roughness: material.roughness,
        cutoff: if let Alpha::Mask(cutoff) = material.alpha { Alpha::least_passing(cutoff) } else { 0.0 },
        normal_scale: material.normal_scale,
        flags: flags([
            (MaterialFlags::UNLIT, material.unlit),
            (MaterialFlags::GLAZED, material.glazed),
            (MaterialFlags::BLEND, material.alpha == Alpha::Blend),
        ]),
    };
    Material {
        factors,
        base_texture,
        emission_texture: use_of(material.emission_texture, emission),
        metal_rough_texture: use_of(material.metallic_roughness_texture, metal_rough),
        normal_texture: use_of(material.normal_texture, normal),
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
