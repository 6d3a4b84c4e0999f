//! Haze, bloom and light shafts: their strengths in this frame, and the coarse grid that the last two work on.

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Zeroable;
use glam::{I64Vec2, UVec2, Vec2};

use super::look::Look;
use crate::gpu::buffer::Buffer;
use crate::gpu::image::{Image, ImageInfo};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::probe::frustum::Frustum;
use crate::probe::plane::PlaneView;
use crate::render::layout::{bytes_of, flags, shader_structs};
use crate::render::shaders::constants::PostFlags;
use crate::render::world::World;
use crate::settings::Show;
use crate::{Result, Size};

/// The glow grid has about this many rows at any size, so that bloom is as wide in every picture.
const GLOW_ROWS: u32 = 80;
/// Shafts fade out over this much of clip space beyond the picture's edge, and then cost nothing.
const SHAFT_FADE: f32 = 0.8;

shader_structs! {
    Post {
        pixel_array: u64, color_array: u64, glow_size: UVec2, sun_on_screen: Vec2, glow_start: UVec2,
        glow_step: u32, haze_density: f32, bloom: f32, shafts: f32, flags: PostFlags, padding: u32,
    }
}

pub struct PostEffects {
    /// Whether this frame has bloom or shafts.
    pub has_glow: bool,
    pub glow: Image,
    glow_cells: Buffer,
    glow_step: u32,
    picture_size: Size,
    uniform: Uniform<Post>,
}

impl PostEffects {
    pub fn new(uploads: &mut Uploads, picture_size: Size) -> Result<Self> {
        let device = &uploads.device;
        let glow_step = picture_size.height.div_ceil(GLOW_ROWS);
        let size = Size::new(picture_size.width.div_ceil(glow_step) + 1, picture_size.height.div_ceil(glow_step) + 1);
        let post = Self {
            has_glow: false,
            glow: Image::storage(device, "glow", ImageInfo::flat(size, vk::Format::R16G16B16A16_SFLOAT))?,
            glow_cells: Buffer::storage(device, "glow cells", bytes_of::<[u16; 4]>(size.area()), Usage::empty())?,
            glow_step,
            picture_size,
            uniform: Uniform::new(uploads, "post")?,
        };
        uploads.start_in_layout(&post.glow);
        Ok(post)
    }

    pub fn update(
        &mut self,
        uploads: &mut Uploads,
        look: &Look,
        world: &World,
        view: Frustum,
        plane: Option<&PlaneView>,
        [pixels, colors]: [&Buffer; 2],
    ) {
        let settings = &look.settings;
        // The effects would add colours to a palette. The style then applies the haze instead.
        let has_effects = settings.post.enabled && settings.show == Show::Final && look.style.palette.is_none();
        let mut post = Post {
            pixel_array: pixels.address,
            color_array: colors.address,
            glow_size: self.glow.info.size.to_uvec2(),
            glow_step: self.glow_step,
            flags: flags([(PostFlags::EFFECTS, has_effects), (PostFlags::TRANSPARENT_SKY, settings.sky.transparent)]),
            ..Post::zeroed()
        };
        if let Some(plane) = plane.filter(|_| has_effects) {
            // Haze and shafts go by the camera's place, so they would change in a pan.
            post.glow_start = plane.first_pixel.rem_euclid(I64Vec2::splat(self.glow_step.into())).as_uvec2();
            post.bloom = settings.post.bloom;
        } else if has_effects {
            (post.haze_density, post.bloom) =
                (settings.post.haze / world.scene().scale.haze_distance, settings.post.bloom);
            let clip = view.to_clip(world.lighting.key_direction);
            let point = clip.truncate() / clip.z;
            if clip.z > 0.0 && point.is_finite() {
                let beyond_edge = (point.abs().max_element() - 1.0) / SHAFT_FADE;
                post.shafts = settings.post.shafts * (1.0 - beyond_edge).clamp(0.0, 1.0);
                post.sun_on_screen = (point + Vec2::ONE) / 2.0 * self.picture_size.to_uvec2().as_vec2();
            }
        }
        self.has_glow = post.bloom + post.shafts > 0.0;
        self.uniform.set(uploads, post);
    }
}

impl Resources for PostEffects {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(match name {
            "post" => Resource::Buffer(self.uniform.buffer()),
            "glow_cells" => Resource::Buffer(&self.glow_cells),
            "glow" | "glow_target" => Resource::FilteredImage(&self.glow),
            _ => return None,
        })
    }
}
