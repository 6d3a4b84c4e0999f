//! Copies the picture to an image of a window, or shows there how far start-up has come.

use ash::vk::{self, Format, ImageLayout};

use crate::Result;
use crate::gpu::commands::Commands;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::image::extent;
use crate::gpu::pass::{Draw, Primitives};
use crate::gpu::pipeline::{Graphics, Recipe};
use crate::gpu::render_pass::{Framebuffer, Target};
use crate::gpu::swapchain::config::is_srgb;
use crate::gpu::swapchain::present_target;
use crate::render::shaders::{FULLSCREEN_VERT, PRESENT_FRAG, PRESENT_FRAG_SRGB_TARGET};
use crate::render::view::View;

const TO_UNORM: Graphics = Graphics::new(&[&FULLSCREEN_VERT, &PRESENT_FRAG]);
const TO_SRGB: Graphics = Graphics::new(&[&FULLSCREEN_VERT, &PRESENT_FRAG_SRGB_TARGET]);

pub fn pipelines() -> Vec<Recipe> {
    // Any device can compile for these, with or without a window.
    let target = |format| Target { final_layout: ImageLayout::GENERAL, ..present_target(format) };
    vec![
        Recipe::Graphics(TO_UNORM, target(Format::B8G8R8A8_UNORM)),
        Recipe::Graphics(TO_SRGB, target(Format::B8G8R8A8_SRGB)),
    ]
}

/// `overlay` draws on top, in the same render pass.
pub fn picture(
    frame: &mut FrameRecorder<'_>,
    view: &View,
    target: &Framebuffer,
    overlay: impl FnOnce(&Commands) -> Result<()>,
) -> Result<()> {
    let pipeline = if is_srgb(target.target.formats[0]) { TO_SRGB } else { TO_UNORM };
    let size = target.size.to_uvec2().as_vec2();
    let draw = Draw { pipeline, primitives: Primitives::Triangle, constants: bytemuck::bytes_of(&size) };
    frame.pass("present", &[view], |pass| pass.render_then(target, extent(target.size).into(), &[draw], overlay))
}

/// A bar that is filled to `share`. It is made of clears, so it needs no pipeline.
pub fn progress(frame: &mut FrameRecorder<'_>, share: f32, target: &Framebuffer) -> Result<()> {
    const BACKGROUND: [f32; 4] = [0.11, 0.11, 0.14, 1.0];
    const TRACK: [f32; 4] = [0.25, 0.25, 0.3, 1.0];
    const FILLED: [f32; 4] = [0.95, 0.72, 0.33, 1.0];
    let whole = extent(target.size);
    let bar = |share: f32| vk::Rect2D {
        offset: vk::Offset2D { x: (whole.width / 3) as i32, y: (whole.height * 49 / 100) as i32 },
        extent: vk::Extent2D { width: (share * (whole.width / 3) as f32) as u32, height: whole.height / 50 },
    };
    frame.pass("show progress", &[], |pass| {
        pass.render_then(target, whole.into(), &[], |commands| {
            for (area, color) in [(whole.into(), BACKGROUND), (bar(1.0), TRACK), (bar(share), FILLED)] {
                commands.clear_color(area, color);
            }
            Ok(())
        })
    })
}
