//! Bloom and light shafts on a coarse grid, and the pass that makes the picture.

use super::needs::PipelineNeeds;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::Dispatch;
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::Resources;
use crate::render::layout::shader_structs;
use crate::render::post::PostEffects;
use crate::render::probe_table::ProbeTable;
use crate::render::shaders::constants::COMPOSED_ROWS;
use crate::render::shaders::*;
use crate::render::view::FrameView;
use crate::render::work_lists::{groups_over, groups_over_tiles};

shader_structs! {
    PictureSources { pixel_array: u64, color_array: u64 }
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let glow = [&GLOW_GATHER_COMP, &GLOW_BLUR_COMP, &GLOW_FINISH_COMP].map(|shader| (needs.has_glow, shader));
    Recipe::compute_if(glow.into_iter().chain([(true, &COMPOSE_COMP)]))
}

pub fn compose(
    frame: &mut FrameRecorder<'_>,
    post: &PostEffects,
    probes: &ProbeTable,
    view: &FrameView,
    parts: &[&dyn Resources],
) -> Result<()> {
    let sources = PictureSources { pixel_array: view.pixels.address, color_array: probes.colors.address };
    if post.has_glow {
        let each_cell = [Dispatch::with(groups_over(post.glow.info.size, 1), &sources)];
        frame.pass("gather glow", parts, |pass| pass.dispatch_all(&GLOW_GATHER_COMP, &each_cell))?;
        frame.pass("blur glow", parts, |pass| pass.dispatch_all(&GLOW_BLUR_COMP, &each_cell))?;
        frame.pass("bloom and shafts", parts, |pass| pass.dispatch_all(&GLOW_FINISH_COMP, &each_cell))?;
    }
    let groups = groups_over_tiles(view.size, COMPOSED_ROWS);
    frame.pass("compose", parts, |pass| pass.dispatch_all(&COMPOSE_COMP, &[Dispatch::with(groups, &sources)]))
}
