//! Lays out a frame's views, billboards and HUD in an image, or shows in a window how far start-up has come.

use ash::vk::{Format, ImageLayout};
use glam::{UVec2, Vec2, Vec4};

use crate::gpu::frame::FrameRecorder;
use crate::gpu::image::{extent, rect};
use crate::gpu::launch::{Draw, Primitives};
use crate::gpu::pipeline::{Blend, Graphics, Recipe};
use crate::gpu::render_pass::{Attachment, Framebuffer, Target};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::swapchain::config::is_srgb;
use crate::render::layout::{flags, shader_structs};
use crate::render::screen::{Batch, Screen, Source};
use crate::render::shaders::constants::ScreenFlags;
use crate::render::shaders::{SCREEN_FRAG, SCREEN_FRAG_BILLBOARD, SCREEN_VERT};
use crate::render::view::View;
use crate::{Result, Size};

shader_structs! {
    ScreenDraw { size: Vec2, view_corner: Vec2, clip: Vec4, flags: ScreenFlags, padding: [u32; 3] }
}

const BOTTOM: Graphics = Graphics::new(&[&SCREEN_VERT, &SCREEN_FRAG]);
const OVER: Graphics = Graphics { blend: Blend::Over, ..BOTTOM };
const BILLBOARDS: Graphics = Graphics { shaders: &[&SCREEN_VERT, &SCREEN_FRAG_BILLBOARD], ..OVER };

/// What a frame is laid out in when it is read back.
pub const IN_MEMORY: &[Attachment] = &[Attachment { name: "screen", format: Format::R8G8B8A8_UNORM }];

pub fn memory_target() -> Target {
    Target::new("present", IN_MEMORY)
}

pub fn pipelines(target: &Target) -> Vec<Recipe> {
    [BOTTOM, OVER, BILLBOARDS].map(|pipeline| Recipe::Graphics(pipeline, target.clone())).into()
}

/// What one draw samples, and the view that it belongs to.
struct BatchParts<'a> {
    source: Resource<'a>,
    view: &'a View,
}

impl Resources for BatchParts<'_> {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        if name == "screen_source" { Some(self.source) } else { self.view.find(name) }
    }
}

/// A target of another size than the screen's gets it stretched, with hard edges.
pub fn picture(frame: &mut FrameRecorder<'_>, screen: &Screen, views: &[View], target: &Framebuffer) -> Result<()> {
    let is_window = target.target.final_layout == ImageLayout::PRESENT_SRC_KHR;
    let constants_of = |(index, batch): (usize, &Batch)| ScreenDraw {
        size: screen.size.to_uvec2().as_vec2(),
        view_corner: screen.areas[batch.view].corner.as_vec2(),
        clip: batch.clip.map_or(Vec4::new(f32::MIN, f32::MIN, f32::MAX, f32::MAX), |clip| {
            let [first, end] = clip.corners();
            (first, end).into()
        }),
        flags: flags([
            (ScreenFlags::STRAIGHT_ALPHA, batch.source == Source::View),
            (ScreenFlags::OPAQUE, is_window && index == 0),
            (ScreenFlags::SRGB_TARGET, is_srgb(target.target.formats[0])),
        ]),
        padding: [0; 3],
    };
    let constants = Vec::from_iter(screen.batches.iter().enumerate().map(constants_of));
    let draws = screen.batches.iter().zip(&constants).enumerate().map(|(index, (batch, constants))| Draw {
        pipeline: match batch.source {
            Source::View if index == 0 => BOTTOM,
            Source::Billboards(_) => BILLBOARDS,
            _ => OVER,
        },
        primitives: Primitives::Vertices { first: batch.vertices.start, count: batch.vertices.len() as u32 },
        constants: bytemuck::bytes_of(constants),
    });
    let parts = Vec::from_iter(screen.batches.iter().map(|batch| {
        let view = &views[batch.view];
        let source = match batch.source {
            Source::View => Resource::Image(&view.targets.picture),
            Source::Billboards(picture) | Source::Sharp(picture) => Resource::Image(screen.image(picture)),
            Source::Smooth(picture) => Resource::FilteredImage(screen.image(picture)),
        };
        BatchParts { source, view }
    }));
    let own_parts = Vec::from_iter(parts.iter().map(|parts| [parts as &dyn Resources]));
    frame.pass("present", &[screen], |pass| pass.render_each(target, &Vec::from_iter(draws), |index| &own_parts[index]))
}

/// A bar that is filled to `share`. It is made of clears, so it needs no pipeline.
pub fn progress(frame: &mut FrameRecorder<'_>, share: f32, target: &Framebuffer) -> Result<()> {
    const BACKGROUND: [f32; 4] = [0.11, 0.11, 0.14, 1.0];
    const TRACK: [f32; 4] = [0.25, 0.25, 0.3, 1.0];
    const FILLED: [f32; 4] = [0.95, 0.72, 0.33, 1.0];
    let (whole, Size { width, height }) = (extent(target.size), target.size);
    let corner = UVec2::new(width / 3, height * 49 / 100).as_ivec2();
    let bar = |share: f32| rect(corner, UVec2::new((share * (width / 3) as f32) as u32, height / 50));
    let areas = [(whole.into(), BACKGROUND), (bar(1.0), TRACK), (bar(share), FILLED)];
    frame.pass("show progress", &[], |pass| pass.paint(target, &areas))
}
