//! Draws the visibility buffer: the true surface at each pixel, from which holes are found.

use bytemuck::Zeroable;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::scene_draws::{BatchDraw, CaptureBatch, SceneDraw};
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::image::extent;
use crate::gpu::pipeline::Recipe;
use crate::render::shaders::constants::{InstanceFlags, PHASE_NEWLY_SEEN, PHASE_ONLY, PHASE_SEEN_BEFORE};
use crate::render::shaders::*;
use crate::render::view::camera::block_grid;
use crate::render::view::targets;
use crate::render::work_lists::groups_over;

const VISIBILITY: SceneDraw = SceneDraw {
    name: "visibility buffer",
    solid: &[&VISIBILITY_VERT, &TRIANGLE_FRAG],
    cutout: &[&VISIBILITY_VERT_CUTOUT, &VISIBILITY_CUTOUT_FRAG],
    wire: &[],
};

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let mut recipes = VISIBILITY.pipelines(needs, &targets::VISIBILITY.target());
    recipes.extend(needs.culls_by_depth.then_some(Recipe::Compute(&REDUCE_DEPTH_COMP)));
    if needs.has_visibility_buffer() { recipes } else { Vec::new() }
}

/// The frame has drawn the scene `earlier_draws` times. A large scene is drawn in two phases: first the clusters that
/// the last frame saw, and then any others that are not behind those. Returns how many times it has been drawn now.
pub fn draw(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, earlier_draws: u32) -> Result<u32> {
    let targets = &parts.view.targets;
    let draw = |frame: &mut FrameRecorder<'_>, phase, number, framebuffer| {
        let camera = CaptureBatch {
            kinds: InstanceFlags::STATIC | InstanceFlags::DYNAMIC,
            number,
            phase,
            ..CaptureBatch::zeroed()
        };
        let area = extent(targets.size).into();
        VISIBILITY.record(frame, parts, &[BatchDraw { batch: &camera, area, framebuffer, wire_framebuffer: None }])?;
        Ok(number + 1)
    };
    if !parts.needs.culls_by_depth {
        return draw(frame, PHASE_ONLY, earlier_draws, &targets.visibility.framebuffer);
    }
    draw(frame, PHASE_SEEN_BEFORE, earlier_draws, &targets.visibility.framebuffer)?;
    frame.pass("reduce depth", &[parts], |pass| {
        pass.dispatch(&REDUCE_DEPTH_COMP, groups_over(block_grid(targets.size), 1))
    })?;
    draw(frame, PHASE_NEWLY_SEEN, earlier_draws + 1, &targets.visibility_again)
}
