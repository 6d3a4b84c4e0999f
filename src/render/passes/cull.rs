//! Lists the tiles to shade and the tiles to draw.

use std::mem::offset_of;

use super::needs::PipelineNeeds;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::Groups;
use crate::gpu::pipeline::Recipe;
use crate::probe::method::Handover;
use crate::probe::plan::Plan;
use crate::render::lighting::FrameLighting;
use crate::render::probe_table::{ProbeTable, TileWork};
use crate::render::reuse::Reuse;
use crate::render::shaders::{CLAIM_TEXELS_COMP, CULL_TILES_COMP, LIST_TILES_COMP};
use crate::render::view::FrameView;
use crate::render::work_lists::groups_over;
use crate::{Result, Size};

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let has_bands = needs.method.grid.is_some_and(|grid| grid.handover == Handover::Bands);
    Recipe::compute_if([(true, &CULL_TILES_COMP), (has_bands, &CLAIM_TEXELS_COMP), (true, &LIST_TILES_COMP)])
}

pub fn tiles(
    frame: &mut FrameRecorder<'_>,
    plan: &Plan,
    reuse: Reuse,
    probes: &ProbeTable,
    view: &FrameView,
    lighting: &FrameLighting,
) -> Result<()> {
    let tiles = probes.layout.grid.face_tiles();
    let each_tile = groups_over(Size::new(tiles, tiles), probes.face_count);
    frame.pass("cull tiles", &[probes, view, lighting], |pass| pass.dispatch(&CULL_TILES_COMP, each_tile))?;
    if plan.hands_over_by(Handover::Bands) {
        let contested = Groups::listed(&probes.tile_work, offset_of!(TileWork, contested));
        frame.pass("claim texels", &[probes, view, lighting], |pass| pass.dispatch(&CLAIM_TEXELS_COMP, contested))?;
    }
    if reuse == Reuse::Coverage {
        return Ok(());
    }
    frame.pass("list tiles", &[probes], |pass| pass.dispatch(&LIST_TILES_COMP, each_tile))
}
