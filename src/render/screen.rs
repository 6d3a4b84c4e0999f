//! The images and buffers whose size follows the picture's.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::fixtures::{Attachment, Fixtures, PICTURE_FORMAT, SPLAT, VIEW};
use super::probe_store::hidden_capacity;
use super::shaders::constants::*;
use super::shared::{Pixel, PixelWork, bytes_of};
use crate::gpu::buffer::Buffer;
use crate::gpu::descriptors::Descriptors;
use crate::gpu::device::Device;
use crate::gpu::image::{Image, ImageShape};
use crate::gpu::render_pass::{Framebuffer, RenderPass};
use crate::{Result, Size};

/// The glow grid has about this many rows at any size, so that bloom is as wide in every picture.
const GLOW_ROWS: u32 = 80;

/// A framebuffer with its images.
pub struct Canvas {
    pub framebuffer: Framebuffer,
    images: Vec<Image>,
}

pub struct Screen {
    pub size: Size,
    pub probe_size: u32,
    pub view: Canvas,
    pub splat: Canvas,
    pub atomic_splat: Canvas,
    pub compose: Framebuffer,
    pub picture: Image,
    pub pixels: Buffer,
    pub pixel_work: Buffer,
    /// Pixels along a cell of the glow grid.
    pub glow_step: u32,
    pub glow: Image,
    glow_cells: Buffer,
}

impl Screen {
    pub fn new(device: &Arc<Device>, fixtures: &Fixtures, size: Size, probe_size: u32) -> Result<Self> {
        super::paths::check_size(&device.adapter, size)?;
        let canvas = |pass: &RenderPass, attachments: &[Attachment]| -> Result<Canvas> {
            let image = |attachment: &Attachment| {
                Image::attachment(device, attachment.name, ImageShape::flat(size, attachment.format))
            };
            let images = attachments.iter().map(image).collect::<Result<Vec<_>>>()?;
            let views: Vec<_> = images.iter().map(Image::view).collect();
            Ok(Canvas { framebuffer: Framebuffer::new(device, pass, &views, size)?, images })
        };
        let picture = Image::attachment(device, "picture", ImageShape::flat(size, PICTURE_FORMAT))?;
        let glow_step = size.height.div_ceil(GLOW_ROWS);
        let glow_size = Size::new(size.width.div_ceil(glow_step), size.height.div_ceil(glow_step));
        let work_bytes =
            bytes_of::<PixelWork>(1_u32) + bytes_of::<u32>(u64::from(hidden_capacity(probe_size)) + size.area());
        Ok(Self {
            size,
            probe_size,
            view: canvas(&fixtures.view_pass, &VIEW)?,
            splat: canvas(&fixtures.splat_pass, &SPLAT)?,
            atomic_splat: canvas(&fixtures.atomic_splat_pass, &[])?,
            compose: Framebuffer::new(device, &fixtures.compose_pass, &[picture.view()], size)?,
            picture,
            pixels: Buffer::storage(device, "pixels", bytes_of::<Pixel>(size.area()), Usage::empty())?,
            pixel_work: Buffer::storage(device, "pixel work", work_bytes, Usage::INDIRECT_BUFFER)?,
            glow_step,
            glow: Image::storage(device, "glow", ImageShape::flat(glow_size, vk::Format::R16G16B16A16_SFLOAT))?,
            glow_cells: Buffer::storage(
                device,
                "glow cells",
                bytes_of::<[u16; 4]>(2 * glow_size.area()),
                Usage::empty(),
            )?,
        })
    }

    pub fn bind(&self, descriptors: &Descriptors, fixtures: &Fixtures) {
        descriptors.bind_buffer(BINDING_PIXELS, &self.pixels);
        descriptors.bind_buffer(BINDING_PIXEL_WORK, &self.pixel_work);
        descriptors.bind_buffer(BINDING_GLOW_CELLS, &self.glow_cells);
        fixtures.bind_attachments(descriptors, &VIEW, &self.view.images);
        fixtures.bind_attachments(descriptors, &SPLAT, &self.splat.images);
        let (sampler, image_layout) = (fixtures.nearest.handle, vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);
        let picture = vk::DescriptorImageInfo { sampler, image_view: self.picture.view(), image_layout };
        descriptors.bind_image(BINDING_PICTURE, picture);
        let glow =
            vk::DescriptorImageInfo::default().image_view(self.glow.view()).image_layout(vk::ImageLayout::GENERAL);
        descriptors.bind_image(BINDING_GLOW_TARGET, glow);
        descriptors.bind_image(BINDING_GLOW, glow.sampler(fixtures.linear.handle));
    }
}
