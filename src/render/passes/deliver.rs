//! Copies the picture and its depth to a host's images.

use ash::vk::{CompareOp, Format};
use glam::{UVec2, Vec2, Vec4};

use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::{Draw, Primitives};
use crate::gpu::pipeline::{Graphics, Recipe};
use crate::gpu::render_pass::{Framebuffer, Target};
use crate::render::layout::shader_structs;
use crate::render::shaders::{DELIVER_FRAG, FULLSCREEN_VERT};
use crate::render::view::View;

shader_structs! {
    Delivery { z_row: Vec4, w_row: Vec4, scale: Vec2, shift: Vec2, sky_depth: f32, is_linear: u32, padding: UVec2 }
}

const DELIVER: Graphics = Graphics::new(&[&FULLSCREEN_VERT, &DELIVER_FRAG]);

pub fn target(formats: impl IntoIterator<Item = Format>) -> Target {
    Target { formats: formats.into_iter().collect(), depth_test: CompareOp::ALWAYS, ..Target::new("deliver", &[]) }
}

pub fn pipeline() -> Recipe {
    Recipe::Graphics(DELIVER, target([Format::R8G8B8A8_UNORM, Format::D32_SFLOAT]))
}

/// The host may use the images before and after with no barrier of its own.
pub fn picture(frame: &mut FrameRecorder<'_>, view: &View, target: &Framebuffer, delivery: &Delivery) -> Result<()> {
    let draw = Draw {
        pipeline: DELIVER,
        primitives: Primitives::Vertices { first: 0, count: 3 },
        constants: bytemuck::bytes_of(delivery),
    };
    frame.wait_for_everything();
    frame.pass("deliver", &[view], |pass| pass.render(target, &[draw]))?;
    frame.wait_for_everything();
    Ok(())
}
