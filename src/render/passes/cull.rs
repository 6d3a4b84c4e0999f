//! Lists the tiles to shade and the tiles to draw.

use std::mem::offset_of;

use glam::UVec3;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::Groups;
use crate::gpu::pipeline::Recipe;
use crate::probe::method::Handover;
use crate::render::shaders::constants::TILE_TEXELS;
use crate::render::shaders::{CLAIM_TEXELS_COMP, CULL_TILES_COMP, LIST_TILES_COMP, REDUCE_DEPTH_COMP};
use crate::render::view::Reuse;
use crate::render::view::camera::block_grid;
use crate::render::view::texel_cache::TileWork;
use crate::render::work_lists::groups_over;

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let has_bands = needs.method.grid.is_some_and(|grid| grid.handover == Handover::Bands);
    Recipe::compute_if([
        (true, &CULL_TILES_COMP),
        (has_bands, &CLAIM_TEXELS_COMP),
        (true, &LIST_TILES_COMP),
        (needs.has_hidden_texels(), &REDUCE_DEPTH_COMP),
    ])
}

pub fn tiles(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    let groups = parts.work.lattice.most_tiles().div_ceil(TILE_TEXELS);
    let mover_layers = parts.view.movers.tile_count().div_ceil(groups * TILE_TEXELS);
    let each_tile = Groups::Direct(UVec3::new(groups, 1, parts.view.table.world_face_count + mover_layers));
    frame.pass("cull tiles", &[parts], |pass| {
        if parts.work.reuse == Reuse::Nothing && parts.needs.has_hidden_texels() {
            pass.dispatch(&REDUCE_DEPTH_COMP, groups_over(block_grid(parts.view.size()), 1))?;
        }
        pass.dispatch(&CULL_TILES_COMP, each_tile)?;
        if parts.work.has_bands {
            pass.dispatch(
                &CLAIM_TEXELS_COMP,
                Groups::listed(&parts.view.cache().tile_work, offset_of!(TileWork, contested)),
            )?;
        }
        let has_lists = parts.work.reuse == Reuse::Nothing || mover_layers > 0;
        if has_lists { pass.dispatch(&LIST_TILES_COMP, each_tile) } else { Ok(()) }
    })
}
