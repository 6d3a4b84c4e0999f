//! Draws the visibility buffer: the true surface at each pixel, which culling and filling go by.

use bytemuck::Zeroable;

use super::needs::PipelineNeeds;
use super::scene_draws::{CaptureBatch, SceneDraw};
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::image::extent;
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::Resources;
use crate::probe::method::Fill;
use crate::render::gpu_scene::GpuScene;
use crate::render::shaders::constants::{InstanceFlags, PHASE_NEWLY_SEEN, PHASE_ONLY, PHASE_SEEN_BEFORE};
use crate::render::shaders::*;
use crate::render::view::{self, FrameView, block_grid};
use crate::render::work_lists::groups_over;

const VISIBILITY: SceneDraw = SceneDraw {
    name: "visibility buffer",
    solid: &[&VISIBILITY_VERT, &TRIANGLE_FRAG],
    cutout: &[&VISIBILITY_VERT_CUTOUT, &VISIBILITY_CUTOUT_FRAG],
};

/// With fewer triangles than these, drawing them all costs less than finding those that are hidden. Walls hide more.
const LEAST_TO_OCCLUDE_IN_THE_OPEN: u64 = 100_000;
const LEAST_TO_OCCLUDE_INDOORS: u64 = 20_000;
/// A camera indoors meets a surface in at least this share of all directions. On open ground it is a half.
const INDOOR_ENCLOSURE: f32 = 0.75;

/// What keeps a cluster from being drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Culling {
    Frustum,
    FrustumAndDepth,
}

impl Culling {
    pub fn of(scene: &GpuScene, enclosure: f32) -> Self {
        let least = if enclosure < INDOOR_ENCLOSURE { LEAST_TO_OCCLUDE_IN_THE_OPEN } else { LEAST_TO_OCCLUDE_INDOORS };
        if scene.instances.order.triangle_count < least { Self::Frustum } else { Self::FrustumAndDepth }
    }
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    if !needs.has_visibility_buffer() {
        return Vec::new();
    }
    let reductions =
        [(needs.has_hidden_texels(), &REDUCE_DEPTH_COMP), (needs.culls_by_depth, &REDUCE_DEPTH_COMP_EXACT)];
    [VISIBILITY.pipelines(needs, &view::VISIBILITY.target()), Recipe::compute_if(reductions)].concat()
}

/// The frame has drawn the scene `earlier_draws` times.
pub fn draw(
    frame: &mut FrameRecorder<'_>,
    fill: Fill,
    culling: Culling,
    earlier_draws: u32,
    scene: &GpuScene,
    view: &FrameView,
    parts: &[&dyn Resources],
) -> Result<()> {
    let draw = |frame: &mut FrameRecorder<'_>, phase, framebuffer| {
        let (kinds, number) =
            (InstanceFlags::STILL | InstanceFlags::MOVING, earlier_draws + u32::from(phase == PHASE_NEWLY_SEEN));
        let camera = CaptureBatch { kinds, number, phase, ..CaptureBatch::zeroed() };
        VISIBILITY.record(frame, scene, parts, &camera, framebuffer, extent(view.size).into())
    };
    let reduce = |frame: &mut FrameRecorder<'_>, shader| {
        frame.pass("reduce depth", &[view], |pass| pass.dispatch(shader, groups_over(block_grid(view.size), 1)))
    };
    if culling == Culling::Frustum {
        draw(frame, PHASE_ONLY, &view.visibility.framebuffer)?;
    } else {
        draw(frame, PHASE_SEEN_BEFORE, &view.visibility.framebuffer)?;
        reduce(frame, &REDUCE_DEPTH_COMP_EXACT)?;
        draw(frame, PHASE_NEWLY_SEEN, &view.visibility_again)?;
    }
    if fill == Fill::HiddenTexels { reduce(frame, &REDUCE_DEPTH_COMP) } else { Ok(()) }
}
