//! Bloom and light shafts on a coarse grid, and the pass that makes the picture.

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pipeline::Recipe;
use crate::gpu::shader::Shader;
use crate::render::shaders::constants::TILE_SIZE;
use crate::render::shaders::*;
use crate::render::work_lists::{groups_over, groups_over_tiles};

fn glow_shaders(needs: &PipelineNeeds) -> [&'static Shader; 3] {
    [if needs.layers.any() { &GLOW_GATHER_COMP_LAYERS } else { &GLOW_GATHER_COMP }, &GLOW_BLUR_COMP, &GLOW_FINISH_COMP]
}

fn compose_shader(needs: &PipelineNeeds) -> &'static Shader {
    match (needs.composes_in_batches, needs.layers.any()) {
        (false, false) => &COMPOSE_COMP,
        (false, true) => &COMPOSE_COMP_LAYERS,
        (true, false) => &COMPOSE_COMP_BATCHED,
        (true, true) => &COMPOSE_COMP_BATCHED_LAYERS,
    }
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    Recipe::compute_if(
        glow_shaders(needs).map(|shader| (needs.has_glow, shader)).into_iter().chain([(true, compose_shader(needs))]),
    )
}

pub fn compose(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    if parts.needs.has_glow {
        let each_cell = groups_over(parts.view.post.glow.info.size, 1);
        frame.pass("bloom and shafts", &[parts], |pass| {
            glow_shaders(&parts.needs).iter().try_for_each(|shader| pass.dispatch(shader, each_cell))
        })?;
    }
    let groups = groups_over_tiles(parts.view.size(), if parts.needs.composes_in_batches { TILE_SIZE } else { 1 });
    frame.pass("compose", &[parts], |pass| pass.dispatch(compose_shader(&parts.needs), groups))
}
