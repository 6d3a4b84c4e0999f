//! The view: the camera's matrices, the picture, and the buffers with an entry for each pixel.

use std::sync::Arc;

use ash::vk::{BufferUsageFlags as Usage, Format};
use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};

use super::layout::{bytes_of, shader_structs};
use super::scene_area::PixelRect;
use super::shaders::constants::{DISPATCH_HEIGHT, GROUP_SIZE, TILE_SIZE, TILE_TEXELS};
use super::work_lists::WorkList;
use crate::gpu::adapter::{Adapter, DEPTH_FORMAT};
use crate::gpu::buffer::Buffer;
use crate::gpu::device::Device;
use crate::gpu::image::{Image, ImageInfo};
use crate::gpu::render_pass::{Attachment, AttachmentImages, Framebuffer, Start, Target};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::cube::Frustum;
use crate::probe::plane::{Plane, PlaneView};
use crate::{Error, Result, Size};

shader_structs! {
    View {
        to_clip: Mat4, ray_origins: [Vec4; 3], ray_directions: [Vec4; 3], depth_terms: Vec4,
        eye: Vec3, pixels_per_unit: f32,
        size: UVec2, direct_from: u32, block_pixels: u32,
        pixel_step: Vec2, tiles_across: u32, setback: f32,
        scene_area: PixelRect,
    }
    Pixel { texel: u32, depth: f32 }
    PixelWork { holes: WorkList, unshaded: WorkList }
}

/// The occlusion grid has about this many rows, so that a tile of usual size meets a few blocks.
const OCCLUSION_ROWS: u32 = 40;

/// A render pass that draws to images of the picture's size.
#[derive(Clone, Copy)]
pub struct Canvas {
    name: &'static str,
    attachments: &'static [Attachment],
    start: Start,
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
/// Its fragments go through atomics.
pub const ATOMIC_SPLAT: Canvas = Canvas { name: "atomic splat", attachments: &[], start: Start::Zeros };

impl Canvas {
    pub fn target(self) -> Target {
        Target { start: self.start, ..Target::new(self.name, self.attachments) }
    }

    fn create(self, device: &Arc<Device>, size: Size) -> Result<CanvasImages> {
        let images = AttachmentImages::new(device, self.attachments, size, None)?;
        Ok(CanvasImages { framebuffer: images.framebuffer(device, self.target())?, images })
    }
}

pub struct CanvasImages {
    pub framebuffer: Framebuffer,
    images: AttachmentImages,
}

impl View {
    /// Depth is reversed and has no far plane: `near` over the distance.
    pub fn perspective(frustum: Frustum, near: f32, size: Size) -> Self {
        let (axes, extent) = (frustum.axes, frustum.half_extent);
        let rows = [axes.x_axis / extent.x, axes.y_axis / extent.y, Vec3::ZERO, axes.z_axis].map(|row| row.extend(0.0));
        Self {
            to_clip: Mat4::from_cols(rows[0], rows[1], near * Vec4::W, rows[3]).transpose(),
            ray_origins: [Vec4::ZERO; 3],
            ray_directions: [axes.x_axis * extent.x, axes.y_axis * extent.y, axes.z_axis].map(|axis| axis.extend(0.0)),
            depth_terms: Vec4::new(0.0, near, 1.0, 0.0),
            eye: frustum.apex,
            pixels_per_unit: size.height as f32 / (2.0 * extent.y),
            size: size.to_uvec2(),
            direct_from: size.width,
            block_pixels: block_pixels(size),
            pixel_step: 2.0 / size.to_uvec2().as_vec2(),
            tiles_across: size.width.div_ceil(TILE_SIZE),
            setback: 0.0,
            scene_area: PixelRect::whole(size),
        }
    }

    /// Depth is reversed, and linear over the plane's own range.
    pub fn orthographic(view: &PlaneView, half_extent: Vec2, size: Size) -> Self {
        let Plane { axes, near, far, .. } = view.plane;
        let depth = Vec2::new(-1.0, far) / (far - near);
        let [right, down] = [axes.x_axis / half_extent.x, axes.y_axis / half_extent.y].map(|row| row.extend(0.0));
        Self {
            to_clip: Mat4::from_cols(right, down, (depth.x * axes.z_axis).extend(depth.y), Vec4::W).transpose(),
            ray_origins: [axes.x_axis * half_extent.x, axes.y_axis * half_extent.y, Vec3::ZERO]
                .map(|axis| axis.extend(0.0)),
            ray_directions: [Vec4::ZERO, Vec4::ZERO, axes.z_axis.extend(0.0)],
            depth_terms: Vec4::new(depth.x, depth.y, 0.0, 1.0),
            setback: view.setback,
            ..Self::perspective(Frustum { apex: view.eye, axes, half_extent, start: 0.0 }, near, size)
        }
    }

    /// From the camera itself, along its axis. The sky's depth gives infinity.
    pub fn distance_from_camera(&self, depth: f32) -> f32 {
        if depth > 0.0 { self.distance_at(depth) - self.setback } else { f32::INFINITY }
    }

    /// As `pixel_index` in `pixels.glsl`.
    pub fn pixel_index(&self, pixel: UVec2) -> usize {
        let (tile, within) = (pixel / TILE_SIZE, pixel % TILE_SIZE);
        ((tile.y * self.tiles_across + tile.x) * TILE_TEXELS + within.y * TILE_SIZE + within.x) as usize
    }

    /// As `distance_at` in `view.glsl`.
    pub fn distance_at(&self, depth: f32) -> f32 {
        let terms = self.depth_terms;
        (terms.y - terms.w * depth) / (terms.z * depth - terms.x)
    }
}

pub struct FrameView {
    pub size: Size,
    /// Of the newest frame, if there has been one at this size.
    pub camera: Option<View>,
    pub visibility: CanvasImages,
    /// Draws on over what that holds.
    pub visibility_again: Framebuffer,
    /// Only the paths that splat to attachments have it.
    pub splat: Option<CanvasImages>,
    pub atomic_splat: CanvasImages,
    /// Shaders write sRGB values themselves, so that a palette's colours come out exactly.
    pub picture: Image,
    pub pixels: Buffer,
    pub pixel_work: Buffer,
    block_depths: Buffer,
    uniform: Uniform<View>,
}

impl FrameView {
    pub fn new(uploads: &mut Uploads, size: Size) -> Result<Self> {
        let device = &uploads.device.clone();
        check_size(&device.adapter, size)?;
        let work_bytes = bytes_of::<PixelWork>(1_u32) + bytes_of::<u32>(in_whole_tiles(size).area());
        let info = ImageInfo { stored_as: Some(Format::R32_UINT), ..ImageInfo::flat(size, Format::R8G8B8A8_UNORM) };
        let picture = Image::storage(device, "picture", info)?;
        uploads.start_in_layout(&picture);
        let visibility = VISIBILITY.create(device, size)?;
        Ok(Self {
            size,
            camera: None,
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
            uniform: Uniform::new(uploads, "view")?,
        })
    }

    pub fn update(&mut self, uploads: &mut Uploads, camera: View) {
        self.uniform.set(uploads, camera);
        self.camera = Some(camera);
    }

    pub fn fit_splat_target(&mut self, device: &Arc<Device>, is_needed: bool) -> Result<()> {
        if is_needed != self.splat.is_some() {
            self.splat = is_needed.then(|| SPLAT.create(device, self.size)).transpose()?;
        }
        Ok(())
    }

    pub fn has_direct_pixels(&self) -> bool {
        self.camera.is_some_and(|camera| camera.direct_from < self.size.width)
    }
}

impl Resources for FrameView {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "view" => self.uniform.buffer(),
            "pixels" | "atomic_pixels" => &self.pixels,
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

fn in_whole_tiles(size: Size) -> Size {
    Size::new(size.width.next_multiple_of(TILE_SIZE), size.height.next_multiple_of(TILE_SIZE))
}

fn block_pixels(size: Size) -> u32 {
    size.height.div_ceil(OCCLUSION_ROWS).max(6)
}

pub fn block_grid(size: Size) -> Size {
    Size::new(size.width.div_ceil(block_pixels(size)), size.height.div_ceil(block_pixels(size)))
}

fn check_size(adapter: &Adapter, size: Size) -> Result<()> {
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
