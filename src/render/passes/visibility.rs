//! Draws the visibility buffer: the true surface at each pixel, from which holes are found.

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::scene_draws::{self, SceneDraw, WIRE_CLASSES};
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pipeline::Recipe;
use crate::render::shaders::constants::PHASE_NEWLY_SEEN;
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

/// A large scene is drawn in two phases: first the clusters that the last frame saw, and then any others that are not
/// behind those.
pub fn draw(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    let targets = &parts.view.targets;
    scene_draws::announce(frame, parts, 1)?;
    frame.pass(VISIBILITY.name, &[parts], |pass| {
        for batch in parts.view.draws.camera() {
            let is_second = batch.phase == PHASE_NEWLY_SEEN;
            if is_second {
                pass.dispatch(&REDUCE_DEPTH_COMP, groups_over(block_grid(targets.size), 1))?;
            }
            if batch.starts_round() {
                scene_draws::cull(pass, parts, std::slice::from_ref(batch))?;
            }
            let framebuffer = if is_second { &targets.visibility_again } else { &targets.visibility.framebuffer };
            pass.render(framebuffer, &VISIBILITY.draws(parts, batch, !WIRE_CLASSES))?;
        }
        Ok(())
    })
}
