//! Materials, and the array of textures that they index.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::vk;
use bytemuck::Zeroable;
use glam::{Vec2, Vec4};

use crate::gpu::buffer::Buffer;
use crate::gpu::descriptors::Descriptors;
use crate::gpu::device::Device;
use crate::gpu::image::{self, Image, ImageShape};
use crate::gpu::object::Owned;
use crate::render::shaders::constants::{MATERIAL_BLEND, MATERIAL_UNLIT, NONE};
use crate::render::shared::{self, TextureUse, flags};
use crate::scene::UvSet;
use crate::{Alpha, Error, Filter, ImageId, Material, Result, Scene, Size, Texture, Wrap};

const COLOR: vk::Format = vk::Format::R8G8B8A8_SRGB;
const DATA: vk::Format = vk::Format::R8G8B8A8_UNORM;

pub struct Materials {
    pub buffer: Buffer,
    pub textures: Vec<vk::DescriptorImageInfo>,
    _owned: Textures,
}

impl Materials {
    pub fn new(device: &Arc<Device>, scene: &Scene) -> Result<Self> {
        let blank = Image::texture(device, "blank texture", ImageShape::flat(Size::new(1, 1), DATA), &[255; 4])?;
        let (images, samplers, slots) = Default::default();
        let mut textures = Textures { device: device.clone(), images, samplers, slots, blank };
        // A descriptor array cannot be empty.
        textures.slot(textures.blank.view(), Filter::Linear, [Wrap::Repeat; 2])?;
        let records =
            scene.materials.iter().map(|material| textures.record_of(scene, material)).collect::<Result<Vec<_>>>()?;

        let mut descriptors = vec![vk::DescriptorImageInfo::default(); textures.slots.len()];
        for (&(image_view, sampler), &slot) in &textures.slots {
            descriptors[slot as usize] = vk::DescriptorImageInfo {
                sampler,
                image_view,
                image_layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
            };
        }
        let buffer = Buffer::storage_of(device, "materials", &records, vk::BufferUsageFlags::empty())?;
        Ok(Self { buffer, textures: descriptors, _owned: textures })
    }
}

/// Each image, sampler and pair of them is made once, however many materials use it.
struct Textures {
    device: Arc<Device>,
    images: HashMap<(ImageId, vk::Format), Image>,
    samplers: HashMap<(Filter, [Wrap; 2]), Owned<vk::Sampler>>,
    slots: HashMap<(vk::ImageView, vk::Sampler), u32>,
    blank: Image,
}

impl Textures {
    fn record_of(&mut self, scene: &Scene, material: &Material) -> Result<shared::Material> {
        Ok(shared::Material {
            base_color: material.base_color,
            emission: material.emission,
            metallic: material.metallic,
            roughness: material.roughness,
            cutoff: if let Alpha::Mask(cutoff) = material.alpha { cutoff } else { 0.0 },
            normal_scale: material.normal_scale,
            flags: flags([(MATERIAL_UNLIT, material.unlit), (MATERIAL_BLEND, material.alpha == Alpha::Blend)]),
            base_texture: self.use_of(scene, material.base_texture, COLOR)?,
            emission_texture: self.use_of(scene, material.emission_texture, COLOR)?,
            finish_texture: self.use_of(scene, material.metallic_roughness_texture, DATA)?,
            normal_texture: self.use_of(scene, material.normal_texture, DATA)?,
        })
    }

    fn use_of(&mut self, scene: &Scene, texture: Option<Texture>, format: vk::Format) -> Result<TextureUse> {
        let Some(texture) = texture else { return Ok(TextureUse { texture: NONE, ..TextureUse::zeroed() }) };
        let image = match self.images.entry((texture.image, format)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(upload(&self.device, scene, texture.image, format)?),
        };
        let (view, size) = (image.view(), image.shape.size);
        Ok(TextureUse {
            matrix: Vec4::from_array(texture.transform.matrix2.to_cols_array()),
            offset: texture.transform.translation,
            texture: self.slot(view, texture.filter, texture.wrap)?,
            uv_set: u32::from(texture.uv_set == UvSet::Second),
            size: Vec2::new(size.width as f32, size.height as f32),
            padding: Vec2::ZERO,
        })
    }

    fn slot(&mut self, view: vk::ImageView, filter: Filter, wrap: [Wrap; 2]) -> Result<u32> {
        let sampler = match self.samplers.entry((filter, wrap)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let filter = if filter == Filter::Nearest { vk::Filter::NEAREST } else { vk::Filter::LINEAR };
                entry.insert(image::sampler(&self.device, filter, wrap.map(address_mode))?)
            }
        };
        let (next, limit) = (self.slots.len() as u32, Descriptors::texture_limit(&self.device));
        let slot = *self.slots.entry((view, sampler.handle)).or_insert(next);
        if slot >= limit {
            return Err(Error::Unsupported(format!("the scene has more than the {limit} textures that can be bound")));
        }
        Ok(slot)
    }
}

/// An image that is larger than the device allows is scaled down. Texels are far coarser in any case.
fn upload(device: &Arc<Device>, scene: &Scene, id: ImageId, format: vk::Format) -> Result<Image> {
    let source = &scene.images[id.0];
    let name = format!("texture {} {}", id.0, source.name);
    let limit = device.adapter.limits.max_image_dimension2_d;
    let size = Size::new(source.size.width.min(limit), source.size.height.min(limit));
    let whole =
        ::image::ImageBuffer::<::image::Rgba<u8>, _>::from_raw(source.size.width, source.size.height, &source.rgba[..]);
    let shrunk = whole
        .filter(|_| size != source.size)
        .map(|whole| ::image::imageops::thumbnail(&whole, size.width, size.height));
    Image::texture(device, name.trim_end(), ImageShape::flat(size, format), shrunk.as_deref().unwrap_or(&source.rgba))
}

fn address_mode(wrap: Wrap) -> vk::SamplerAddressMode {
    match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    }
}
