//! Bloom and light shafts on a coarse grid, and the pass that makes the picture.

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pipeline::Recipe;
use crate::gpu::shader::Shader;
use crate::render::shaders::*;
use crate::render::work_lists::groups_over;

const GLOW: [&Shader; 3] = [&GLOW_GATHER_COMP, &GLOW_BLUR_COMP, &GLOW_FINISH_COMP];

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    Recipe::compute_if(GLOW.map(|shader| (needs.has_glow, shader)).into_iter().chain([(true, &COMPOSE_COMP)]))
}

pub fn compose(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    if parts.needs.has_glow {
        let each_cell = groups_over(parts.view.post.glow.info.size, 1);
        frame.pass("bloom and shafts", &[parts], |pass| {
            GLOW.iter().try_for_each(|shader| pass.dispatch(shader, each_cell))
        })?;
    }
    frame.pass("compose", &[parts], |pass| pass.dispatch(&COMPOSE_COMP, groups_over(parts.view.size(), 1)))
}
