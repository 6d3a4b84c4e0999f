//! The render passes, and the few objects that last as long as the renderer.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage, DescriptorType as Type, Format};

use super::paths::STORAGE_BUFFERS;
use super::shaders::constants::*;
use super::shared::{Frame, PaletteColor, ShadeCounts, bytes_of};
use crate::Result;
use crate::gpu::buffer::Buffer;
use crate::gpu::descriptors::Descriptors;
use crate::gpu::device::Device;
use crate::gpu::image::{self, DEPTH_FORMAT, Image};
use crate::gpu::object::Owned;
use crate::gpu::render_pass::RenderPass;
use crate::palette::Palette;
use crate::settings::Capability;

/// An attachment, and the binding through which later passes read it.
#[derive(Clone, Copy)]
pub struct Attachment {
    pub name: &'static str,
    pub format: Format,
    pub binding: u32,
}

const fn attachment(name: &'static str, format: Format, binding: u32) -> Attachment {
    Attachment { name, format, binding }
}

pub const CAPTURE: [Attachment; 5] = [
    attachment("probe albedo", Format::R8G8B8A8_UNORM, BINDING_CAPTURE_ALBEDO),
    attachment("probe normal", Format::R16G16B16A16_SFLOAT, BINDING_CAPTURE_NORMAL),
    attachment("probe material", Format::R16G16B16A16_SFLOAT, BINDING_CAPTURE_MATERIAL),
    attachment("probe object", Format::R32_UINT, BINDING_CAPTURE_OBJECT),
    attachment("probe depth", DEPTH_FORMAT, BINDING_CAPTURE_DEPTH),
];
pub const VIEW: [Attachment; 2] = [
    attachment("view triangle", Format::R32G32_UINT, BINDING_VIEW_TRIANGLE),
    attachment("view depth", DEPTH_FORMAT, BINDING_VIEW_DEPTH),
];
pub const SPLAT: [Attachment; 2] = [
    attachment("splat texel", Format::R32_UINT, BINDING_SPLAT_TEXEL),
    attachment("splat depth", DEPTH_FORMAT, BINDING_SPLAT_DEPTH),
];
/// Shaders write sRGB values themselves, so that a palette's colours come out exactly.
pub const PICTURE_FORMAT: Format = Format::R8G8B8A8_UNORM;

pub struct Fixtures {
    /// For one view, then two, and so on.
    pub capture_passes: Vec<RenderPass>,
    pub view_pass: RenderPass,
    pub splat_pass: RenderPass,
    /// Has no attachments: its fragments go through atomics.
    pub atomic_splat_pass: RenderPass,
    pub compose_pass: RenderPass,
    pub frame: Buffer,
    pub palette: Buffer,
    pub shade_counts: Buffer,
    /// The two triangles of each quad of one tile.
    pub tile_indices: Buffer,
    pub nearest: Owned<vk::Sampler>,
    pub linear: Owned<vk::Sampler>,
}

impl Fixtures {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let pass = |name, attachments: &[Attachment], views| {
            let formats: Vec<_> = attachments.iter().map(|attachment| attachment.format).collect();
            RenderPass::new(device, name, &formats, views)
        };
        let capture_names: [_; MAX_VIEWS as usize] = ["capture 1 face", "capture 2 faces", "capture 3 faces"];
        let indices: Vec<_> =
            (0..TILE_TEXELS).flat_map(|quad| [0, 2, 1, 1, 2, 3].map(|corner| 4 * quad + corner)).collect();
        let clamped = [vk::SamplerAddressMode::CLAMP_TO_EDGE; 2];
        Ok(Self {
            capture_passes: (1..)
                .zip(capture_names)
                .map(|(views, name)| pass(name, &CAPTURE, Some(views)))
                .collect::<Result<_>>()?,
            view_pass: pass("view", &VIEW, None)?,
            splat_pass: pass("splat", &SPLAT, None)?,
            atomic_splat_pass: pass("atomic splat", &[], None)?,
            compose_pass: RenderPass::new(device, "compose", &[PICTURE_FORMAT], None)?,
            frame: Buffer::new(device, "frame", bytes_of::<Frame>(1_u32), Usage::UNIFORM_BUFFER)?,
            palette: Buffer::storage(
                device,
                "palette",
                bytes_of::<PaletteColor>(Palette::MAX_COLORS as u64),
                Usage::empty(),
            )?,
            shade_counts: Buffer::storage(device, "shade counts", bytes_of::<ShadeCounts>(1_u32), Usage::empty())?,
            tile_indices: Buffer::storage_of(device, "tile indices", &indices, Usage::INDEX_BUFFER)?,
            nearest: image::sampler(device, vk::Filter::NEAREST, clamped)?,
            linear: image::sampler(device, vk::Filter::LINEAR, clamped)?,
        })
    }

    pub fn bind(&self, descriptors: &Descriptors) {
        descriptors.bind_buffer(BINDING_FRAME, &self.frame);
        descriptors.bind_buffer(BINDING_PALETTE, &self.palette);
        descriptors.bind_buffer(BINDING_SHADE_COUNTS, &self.shade_counts);
    }

    pub fn bind_attachments(&self, descriptors: &Descriptors, attachments: &[Attachment], images: &[Image]) {
        for (attachment, image) in attachments.iter().zip(images) {
            let image_layout = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
            let info = vk::DescriptorImageInfo { sampler: self.nearest.handle, image_view: image.view(), image_layout };
            descriptors.bind_image(attachment.binding, info);
        }
    }
}

/// The type of each binding in `constants.glsl`.
pub fn binding_types(device: &Device) -> Vec<Type> {
    let last = if device.adapter.has(Capability::RayQuery) { BINDING_STRUCTURE } else { BINDING_GLOW_TARGET };
    let type_of = |binding| match binding {
        BINDING_FRAME => Type::UNIFORM_BUFFER,
        1..=STORAGE_BUFFERS => Type::STORAGE_BUFFER,
        BINDING_GLOW_TARGET => Type::STORAGE_IMAGE,
        BINDING_STRUCTURE => Type::ACCELERATION_STRUCTURE_KHR,
        _ => Type::COMBINED_IMAGE_SAMPLER,
    };
    (0..=last).map(type_of).collect()
}
