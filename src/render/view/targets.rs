//! The picture, and the images and buffers that have an entry for each of its pixels.

use std::sync::Arc;

use ash::vk::{BufferUsageFlags as Usage, Format};

use super::camera::block_grid;
use crate::gpu::adapter::{Adapter, DEPTH_FORMAT};
use crate::gpu::buffer::Buffer;
use crate::gpu::device::Device;
use crate::gpu::image::{Image, ImageInfo};
use crate::gpu::quirks::Quirk;
use crate::gpu::render_pass::{Attachment, AttachmentImages, Framebuffer, Start, Target};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uploads::Uploads;
use crate::render::layout::{bytes_of, shader_structs};
use crate::render::shaders::constants::{DISPATCH_HEIGHT, GROUP_SIZE, TILE_SIZE};
use crate::render::work_lists::WorkList;
use crate::{Error, Result, Size};

shader_structs! {
    Pixel { texel: u32, depth: f32 }
    PixelWork { holes: WorkList, unshaded: WorkList }
}

/// A render pass that draws to images of the picture's size.
#[derive(Clone, Copy)]
pub struct Canvas {
    pub name: &'static str,
    pub attachments: &'static [Attachment],
    pub start: Start,
}

pub const VISIBILITY: Canvas = Canvas {
    name: "visibility buffer",
    attachments: &[
        Attachment { name: "visibility triangle", format: Format::R32G32_UINT },
        Attachment { name: "visibility depth", format: DEPTH_FORMAT },
    ],
    start: Start::ZeroDepth,
};
pub const SPLAT: Canvas = Canvas {
    name: "splat",
    attachments: &[
        Attachment { name: "splat texel", format: Format::R32_UINT },
        Attachment { name: "splat depth", format: DEPTH_FORMAT },
    ],
    start: Start::Zeros,
};
/// It has no attachments: fragments write buffers with atomics.
pub const ATOMIC_SPLAT: Canvas = Canvas { name: "atomic splat", attachments: &[], start: Start::Zeros };

impl Canvas {
    pub fn target(self) -> Target {
        Target { start: self.start, ..Target::new(self.name, self.attachments) }
    }

    pub fn create(self, device: &Arc<Device>, size: Size) -> Result<CanvasImages> {
        let images = AttachmentImages::new(device, self.attachments, size, None)?;
        Ok(CanvasImages { framebuffer: images.framebuffer(device, self.target())?, images })
    }
}

pub struct CanvasImages {
    pub framebuffer: Framebuffer,
    pub images: AttachmentImages,
}

pub struct Targets {
    pub size: Size,
    pub visibility: CanvasImages,
    /// The same images, without a clear.
    pub visibility_again: Framebuffer,
    /// Only the paths that splat to attachments have it.
    pub splat: Option<CanvasImages>,
    pub atomic_splat: CanvasImages,
    /// Shaders write sRGB values themselves, so that a palette's colours come out exactly.
    pub picture: Image,
    pub pixels: Buffer,
    pub pixel_work: Buffer,
    block_depths: Buffer,
}

impl Targets {
    pub fn new(uploads: &mut Uploads, size: Size) -> Result<Self> {
        let device = &uploads.device.clone();
        check_size(&device.adapter, size)?;
        let work_bytes = bytes_of::<PixelWork>(1_u32) + bytes_of::<u32>(in_whole_tiles(size).area());
        let stored_as = device.adapter.has_quirk(Quirk::SlowPerPixelWork).then_some(Format::R32_UINT);
        let info = ImageInfo { stored_as, ..ImageInfo::flat(size, Format::R8G8B8A8_UNORM) };
        let picture = Image::storage(device, "picture", info)?;
        uploads.start_in_layout(&picture);
        let visibility = VISIBILITY.create(device, size)?;
        Ok(Self {
            size,
            picture,
            visibility_again: visibility
                .images
                .framebuffer(device, Target { start: Start::Content, ..VISIBILITY.target() })?,
            visibility,
            splat: None,
            atomic_splat: ATOMIC_SPLAT.create(device, size)?,
            pixels: Buffer::storage(device, "pixels", bytes_of::<Pixel>(in_whole_tiles(size).area()), Usage::empty())?,
            pixel_work: Buffer::storage(device, "pixel work", work_bytes, Usage::INDIRECT_BUFFER)?,
            block_depths: Buffer::storage(
                device,
                "block depths",
                bytes_of::<f32>(block_grid(size).area()),
                Usage::empty(),
            )?,
        })
    }

    pub fn true_triangles(&self) -> &Image {
        &self.visibility.images.images[0]
    }

    pub fn fit_splat_target(&mut self, device: &Arc<Device>, is_needed: bool) -> Result<()> {
        if is_needed != self.splat.is_some() {
            self.splat = is_needed.then(|| SPLAT.create(device, self.size)).transpose()?;
        }
        Ok(())
    }
}

impl Resources for Targets {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "pixels" | "atomic_pixels" | "final_pixels" => &self.pixels,
            "block_depths" => &self.block_depths,
            "pixel_work" => &self.pixel_work,
            "picture" => return Some(Resource::Image(&self.picture)),
            _ => {
                let mut canvases = [&self.visibility].into_iter().chain(&self.splat);
                return canvases.find_map(|canvas| canvas.images.find(name)).map(Resource::Image);
            }
        }))
    }
}

pub fn in_whole_tiles(size: Size) -> Size {
    Size::new(size.width.next_multiple_of(TILE_SIZE), size.height.next_multiple_of(TILE_SIZE))
}

pub fn check_size(adapter: &Adapter, size: Size) -> Result<()> {
    if size.area() == 0 {
        return Err(Error::Invalid(format!("a picture of {size} has no pixels")));
    }
    let limits = &adapter.limits;
    // A list of holes has 16 bits for each coordinate, and a thread for each pixel.
    let side =
        limits.max_image_dimension2_d.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height).min(1 << 15);
    let threads = u64::from(limits.max_compute_work_group_count[0]) * u64::from(DISPATCH_HEIGHT * GROUP_SIZE);
    let area = threads.min(u64::from(limits.max_storage_buffer_range) / size_of::<Pixel>() as u64);
    if size.width.max(size.height) > side || in_whole_tiles(size).area() > area {
        return Err(Error::Unsupported(format!(
            "a picture of {size} is larger than {} allows: at most {side} pixels a side and {area} in all",
            adapter.name
        )));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::typical;

    #[test]
    fn pictures_are_held_to_the_limits() {
        for adapter in typical::all() {
            assert!(check_size(&adapter, Size::new(3840, 2160)).is_ok());
            assert!(check_size(&adapter, Size::new(16_385, 1)).is_err());
            assert!(check_size(&adapter, Size::new(0, 1)).is_err());
        }
        assert!(check_size(&typical::lavapipe(), Size::new(7680, 4320)).is_err());
        assert!(check_size(&typical::nvidia(), Size::new(7680, 4320)).is_ok());
    }
}
