//! Images with their memory and view, and samplers.

use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout, ImageUsageFlags as Usage};
use glam::{IVec2, UVec2};
use gpu_allocator::MemoryLocation;

use super::memory::{Memory, Tiling};
use super::object::{Lifeline, Owned};
use crate::gpu::setup::adapter::DEPTH_FORMAT;
use crate::gpu::setup::device::Device;
use crate::gpu::setup::result::During;
use crate::{Result, Size};

#[derive(Clone, Copy)]
pub struct ImageInfo {
    pub size: Size,
    pub format: vk::Format,
    /// `Some` makes it an array.
    pub layers: Option<u32>,
    pub levels: u32,
    /// Another format of the same size, in which shaders store to it.
    pub stored_as: Option<vk::Format>,
}

pub struct Image {
    view: Owned<vk::ImageView>,
    /// If shaders store to it in another format than its own.
    storage_view: Option<Owned<vk::ImageView>>,
    object: Owned<vk::Image>,
    memory: Memory,
    pub info: ImageInfo,
    /// The layout that it is in whenever a shader can reach it.
    pub layout: Layout,
}

impl Image {
    /// An image that a render pass draws to and later passes read.
    pub fn attachment(device: &Arc<Device>, name: &str, info: ImageInfo) -> Result<Self> {
        let usage = if info.format == DEPTH_FORMAT { Usage::DEPTH_STENCIL_ATTACHMENT } else { Usage::COLOR_ATTACHMENT };
        Self::create(device, name, info, usage | Usage::TRANSFER_SRC)
    }

    /// An image that compute shaders write and others sample.
    pub fn storage(device: &Arc<Device>, name: &str, info: ImageInfo) -> Result<Self> {
        Self::create(device, name, info, Usage::STORAGE | Usage::TRANSFER_SRC)
    }

    /// An image that is uploaded once.
    pub fn texture(device: &Arc<Device>, name: &str, info: ImageInfo) -> Result<Self> {
        Self::create(device, name, info, Usage::TRANSFER_SRC | Usage::TRANSFER_DST)
    }

    fn create(device: &Arc<Device>, name: &str, info: ImageInfo, usage: Usage) -> Result<Self> {
        let mut description = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(info.format)
            .extent(extent(info.size).into())
            .mip_levels(info.levels)
            .array_layers(info.layers.unwrap_or(1))
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage | Usage::SAMPLED);
        if info.stored_as.is_some() {
            description = description.flags(vk::ImageCreateFlags::MUTABLE_FORMAT);
        }
        // Shadow rays sample textures on the compute queue. Sharing an attachment could cost it its compression.
        let families = device.families.distinct();
        if usage.contains(Usage::TRANSFER_DST) {
            description = description.sharing_mode(device.families.sharing()).queue_family_indices(&families);
        }
        let object = Owned::new(device, name, &description)?;
        // SAFETY: the image is alive.
        let requirements = unsafe { device.raw.get_image_memory_requirements(object.handle) };
        let memory = Memory::new(device, name, requirements, MemoryLocation::GpuOnly, Tiling::Optimal)?;
        // SAFETY: the memory meets the image's requirements and lives as long as it.
        unsafe { device.raw.bind_image_memory(object.handle, memory.allocation.memory(), memory.allocation.offset()) }
            .during(name)?;
        let view_info = vk::ImageViewCreateInfo::default()
            .image(object.handle)
            .view_type(if info.layers.is_some() {
                vk::ImageViewType::TYPE_2D_ARRAY
            } else {
                vk::ImageViewType::TYPE_2D
            })
            .subresource_range(info.range(0..info.levels));
        let layout = if usage.contains(Usage::STORAGE) { Layout::GENERAL } else { Layout::SHADER_READ_ONLY_OPTIMAL };
        let view_as = |format| Owned::new(device, &format!("{name} view"), &view_info.format(format));
        let (view, storage_view) = (view_as(info.format)?, info.stored_as.map(view_as).transpose()?);
        Ok(Self { view, storage_view, object, memory, info, layout })
    }

    pub fn handle(&self) -> vk::Image {
        self.object.handle
    }

    pub fn view(&self) -> vk::ImageView {
        self.view.handle
    }

    /// For a pass that draws to some layers of an array.
    pub fn view_of_layers(
        &self,
        device: &Arc<Device>,
        name: &str,
        layers: std::ops::Range<u32>,
    ) -> Result<Owned<vk::ImageView>> {
        let info = vk::ImageViewCreateInfo::default()
            .image(self.handle())
            .view_type(vk::ImageViewType::TYPE_2D_ARRAY)
            .format(self.info.format)
            .subresource_range(self.info.range(0..1).base_array_layer(layers.start).layer_count(layers.len() as u32));
        Owned::new(device, &format!("{name} layers {layers:?}"), &info)
    }

    pub fn storage_view(&self) -> vk::ImageView {
        self.storage_view.as_ref().unwrap_or(&self.view).handle
    }

    pub fn lifeline(&self) -> Lifeline {
        self.object.lifeline()
    }

    pub fn bytes(&self) -> u64 {
        self.memory.allocation.size()
    }
}

impl ImageInfo {
    pub fn flat(size: Size, format: vk::Format) -> Self {
        Self { size, format, layers: None, levels: 1, stored_as: None }
    }

    /// With every mip level, down to one pixel.
    pub fn mipmapped(self) -> Self {
        Self { levels: self.size.width.max(self.size.height).ilog2() + 1, ..self }
    }

    pub fn range(self, levels: std::ops::Range<u32>) -> vk::ImageSubresourceRange {
        let is_depth = self.format == DEPTH_FORMAT;
        vk::ImageSubresourceRange::default()
            .aspect_mask(if is_depth { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR })
            .base_mip_level(levels.start)
            .level_count(levels.end - levels.start)
            .layer_count(self.layers.unwrap_or(1))
    }

    /// Of a texture, which is BC7 or RGBA8.
    pub fn level_bytes(self, level: u32) -> u64 {
        let size = self.level_size(level);
        match self.format {
            vk::Format::BC7_UNORM_BLOCK | vk::Format::BC7_SRGB_BLOCK => {
                16 * Size::new(size.width.div_ceil(4), size.height.div_ceil(4)).area()
            }
            _ => 4 * size.area(),
        }
    }

    pub fn level_size(self, level: u32) -> Size {
        Size::new((self.size.width >> level).max(1), (self.size.height >> level).max(1))
    }
}

pub fn extent(size: Size) -> vk::Extent2D {
    vk::Extent2D { width: size.width, height: size.height }
}

pub fn rect(corner: IVec2, size: UVec2) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x: corner.x, y: corner.y }, extent: extent(Size::new(size.x, size.y)) }
}

/// How a sampler magnifies, minifies and goes from one mip level to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Filters {
    pub mag: vk::Filter,
    pub min: vk::Filter,
    pub mipmap: vk::SamplerMipmapMode,
}

impl From<vk::Filter> for Filters {
    fn from(filter: vk::Filter) -> Self {
        Self { mag: filter, min: filter, mipmap: vk::SamplerMipmapMode::NEAREST }
    }
}

pub fn sampler(
    device: &Arc<Device>,
    filters: impl Into<Filters>,
    wrap: [vk::SamplerAddressMode; 2],
) -> Result<Owned<vk::Sampler>> {
    let Filters { mag, min, mipmap } = filters.into();
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(mag)
        .min_filter(min)
        .mipmap_mode(mipmap)
        .address_mode_u(wrap[0])
        .address_mode_v(wrap[1])
        .max_lod(vk::LOD_CLAMP_NONE);
    Owned::new(device, &format!("{mag:?} {min:?} {mipmap:?} {wrap:?} sampler"), &info)
}
