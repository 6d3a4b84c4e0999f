//! Bloom and light shafts on a coarse grid, and the pass that makes the picture.

use glam::UVec3;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::Groups;
use crate::gpu::pipeline::Recipe;
use crate::gpu::shader::Shader;
use crate::render::shaders::constants::{GLOW_RUN, TILE_SIZE};
use crate::render::shaders::*;
use crate::render::work_lists::{groups_over, groups_over_tiles};

fn gather_shader(needs: &PipelineNeeds) -> &'static Shader {
    if needs.layers.any() { &GLOW_GATHER_COMP_LAYERS } else { &GLOW_GATHER_COMP }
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
    Recipe::compute_if([
        (needs.has_glow, gather_shader(needs)),
        (needs.has_glow, &GLOW_FINISH_COMP),
        (true, compose_shader(needs)),
    ])
}

pub fn compose(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    if parts.needs.has_glow {
        let cells = parts.view.post.glow.info.size;
        frame.pass("bloom and shafts", &[parts], |pass| {
            pass.dispatch(gather_shader(&parts.needs), groups_over(cells, 1))?;
            pass.dispatch(
                &GLOW_FINISH_COMP,
                Groups::Direct(UVec3::new(cells.width, cells.height.div_ceil(GLOW_RUN), 1)),
            )
        })?;
    }
    let groups = groups_over_tiles(parts.view.size(), if parts.needs.composes_in_batches { TILE_SIZE } else { 1 });
    frame.pass("compose", &[parts], |pass| pass.dispatch(compose_shader(&parts.needs), groups))
}
