//! Images with their memory and view, and samplers.

use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout, ImageUsageFlags as Usage};
use gpu_allocator::MemoryLocation;

use super::During;
use super::buffer::Buffer;
use super::device::{Device, Memory, Tiling};
use super::frames::run_once;
use super::object::Owned;
use super::recorder::Commands;
use crate::{Result, Size};

/// Reversed depth needs floats. A device without this format is not fit.
pub const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;

#[derive(Clone, Copy)]
pub struct ImageShape {
    pub size: Size,
    pub format: vk::Format,
    /// `Some` makes it an array.
    pub layers: Option<u32>,
}

pub struct Image {
    view: Owned<vk::ImageView>,
    object: Owned<vk::Image>,
    memory: Memory,
    pub shape: ImageShape,
}

impl Image {
    /// An image that a render pass draws to and later passes read.
    pub fn attachment(device: &Arc<Device>, name: &str, shape: ImageShape) -> Result<Self> {
        let usage =
            if shape.format == DEPTH_FORMAT { Usage::DEPTH_STENCIL_ATTACHMENT } else { Usage::COLOR_ATTACHMENT };
        let image =
            Self::create(device, name, shape, &shape.info(1).usage(usage | Usage::SAMPLED | Usage::TRANSFER_SRC))?;
        if shape.layers.is_some() {
            // A multiview pass gives a layout only to the layers that it draws, and a descriptor covers them all.
            let resting = Layout::SHADER_READ_ONLY_OPTIMAL;
            run_once(device, name, |commands| image.transition(commands, 0..1, Layout::UNDEFINED, resting))?;
        }
        Ok(image)
    }

    /// An image that compute shaders write and others sample. It stays in the general layout.
    pub fn storage(device: &Arc<Device>, name: &str, shape: ImageShape) -> Result<Self> {
        let image = Self::create(device, name, shape, &shape.info(1).usage(Usage::STORAGE | Usage::SAMPLED))?;
        run_once(device, name, |commands| image.transition(commands, 0..1, Layout::UNDEFINED, Layout::GENERAL))?;
        Ok(image)
    }

    /// Uploads a texture and makes its mip levels. Blits filter an sRGB format in linear light.
    pub fn texture(device: &Arc<Device>, name: &str, shape: ImageShape, texels: &[u8]) -> Result<Self> {
        let levels = shape.size.width.max(shape.size.height).ilog2() + 1;
        // Shadow rays sample alpha on the compute queue.
        let families = device.families.distinct();
        let info = (shape.info(levels).usage(Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST))
            .sharing_mode(device.families.sharing())
            .queue_family_indices(&families);
        let image = Self::create(device, name, shape, &info)?;
        let mut staging = Buffer::staging(device, &format!("{name} staging"), texels.len() as u64)?;
        staging.write(texels);

        run_once(device, name, |commands| {
            let (source, target) = (Layout::TRANSFER_SRC_OPTIMAL, Layout::TRANSFER_DST_OPTIMAL);
            let (raw, handle) = (&device.raw, image.object.handle);
            image.transition(commands, 0..levels, Layout::UNDEFINED, target);
            // SAFETY: the staging buffer holds one whole level, and the image is in the layout named.
            unsafe { raw.cmd_copy_buffer_to_image(commands.raw, staging.handle(), handle, target, &[image.whole()]) };
            image.transition(commands, 0..1, target, source);
            for level in 1..levels {
                let blit = vk::ImageBlit::default()
                    .src_subresource(color_level(level - 1))
                    .src_offsets(shape.corners(level - 1))
                    .dst_subresource(color_level(level))
                    .dst_offsets(shape.corners(level));
                // SAFETY: both levels exist and are in the layouts named. RGBA8 is promised to blit linearly.
                unsafe {
                    raw.cmd_blit_image(commands.raw, handle, source, handle, target, &[blit], vk::Filter::LINEAR)
                };
                image.transition(commands, level..level + 1, target, source);
            }
            image.transition(commands, 0..levels, source, Layout::SHADER_READ_ONLY_OPTIMAL);
        })?;
        Ok(image)
    }

    fn create(device: &Arc<Device>, name: &str, shape: ImageShape, info: &vk::ImageCreateInfo<'_>) -> Result<Self> {
        let object = Owned::new(device, name, info)?;
        // SAFETY: the image is alive.
        let requirements = unsafe { device.raw.get_image_memory_requirements(object.handle) };
        let memory = Memory::new(device, name, requirements, MemoryLocation::GpuOnly, Tiling::Optimal)?;
        // SAFETY: the memory meets the image's requirements and lives as long as it.
        unsafe { device.raw.bind_image_memory(object.handle, memory.allocation.memory(), memory.allocation.offset()) }
            .during(name)?;
        let view_info = vk::ImageViewCreateInfo::default()
            .image(object.handle)
            .view_type(if shape.layers.is_some() {
                vk::ImageViewType::TYPE_2D_ARRAY
            } else {
                vk::ImageViewType::TYPE_2D
            })
            .format(shape.format)
            .subresource_range(shape.range(0..info.mip_levels));
        Ok(Self { view: Owned::new(device, &format!("{name} view"), &view_info)?, object, memory, shape })
    }

    pub fn view(&self) -> vk::ImageView {
        self.view.handle
    }

    pub fn bytes(&self) -> u64 {
        self.memory.allocation.size()
    }

    /// Copies a colour attachment that has been drawn to into `target`, which must have room for it.
    pub fn copy_to(&self, commands: &Commands, target: &Buffer) {
        let (resting, source) = (Layout::SHADER_READ_ONLY_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL);
        self.transition(commands, 0..1, resting, source);
        let raw = &self.object.device.raw;
        // SAFETY: the image is in the layout named, and the caller gives the room.
        unsafe {
            raw.cmd_copy_image_to_buffer(commands.raw, self.object.handle, source, target.handle(), &[self.whole()])
        };
        self.transition(commands, 0..1, source, resting);
    }

    fn whole(&self) -> vk::BufferImageCopy {
        vk::BufferImageCopy::default().image_subresource(color_level(0)).image_extent(extent(self.shape.size).into())
    }

    /// Waits for everything: this is for loading and read-back. In a frame, render passes change the layouts.
    fn transition(&self, commands: &Commands, levels: std::ops::Range<u32>, from: Layout, to: Layout) {
        let barrier = vk::ImageMemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)
            .old_layout(from)
            .new_layout(to)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .image(self.object.handle)
            .subresource_range(self.shape.range(levels));
        let (all, flags) = (vk::PipelineStageFlags::ALL_COMMANDS, vk::DependencyFlags::empty());
        // SAFETY: the levels exist and are in the layout `from`.
        unsafe { self.object.device.raw.cmd_pipeline_barrier(commands.raw, all, all, flags, &[], &[], &[barrier]) };
    }
}

impl ImageShape {
    pub fn flat(size: Size, format: vk::Format) -> Self {
        Self { size, format, layers: None }
    }

    fn info(self, levels: u32) -> vk::ImageCreateInfo<'static> {
        vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(self.format)
            .extent(extent(self.size).into())
            .mip_levels(levels)
            .array_layers(self.layers.unwrap_or(1))
            .samples(vk::SampleCountFlags::TYPE_1)
    }

    fn range(self, levels: std::ops::Range<u32>) -> vk::ImageSubresourceRange {
        let is_depth = self.format == DEPTH_FORMAT;
        vk::ImageSubresourceRange::default()
            .aspect_mask(if is_depth { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR })
            .base_mip_level(levels.start)
            .level_count(levels.end - levels.start)
            .layer_count(self.layers.unwrap_or(1))
    }

    fn corners(self, level: u32) -> [vk::Offset3D; 2] {
        let shrink = |length: u32| (length >> level).max(1) as i32;
        [vk::Offset3D::default(), vk::Offset3D { x: shrink(self.size.width), y: shrink(self.size.height), z: 1 }]
    }
}

fn color_level(level: u32) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).mip_level(level).layer_count(1)
}

pub fn extent(size: Size) -> vk::Extent2D {
    vk::Extent2D { width: size.width, height: size.height }
}

/// A sampler with one filter for magnifying, minifying and mip levels.
pub fn sampler(
    device: &Arc<Device>,
    filter: vk::Filter,
    wrap: [vk::SamplerAddressMode; 2],
) -> Result<Owned<vk::Sampler>> {
    let is_linear = filter == vk::Filter::LINEAR;
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(filter)
        .min_filter(filter)
        .mipmap_mode(if is_linear { vk::SamplerMipmapMode::LINEAR } else { vk::SamplerMipmapMode::NEAREST })
        .address_mode_u(wrap[0])
        .address_mode_v(wrap[1])
        .max_lod(vk::LOD_CLAMP_NONE);
    Owned::new(device, &format!("{filter:?} {wrap:?} sampler"), &info)
}
