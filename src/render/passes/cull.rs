//! Lists the tiles to shade and the tiles to draw.

use super::{Context, TILES, groups_over};
use crate::gpu::barriers::{Pass, Work};
use crate::gpu::frames::Frame;
use crate::render::shaders;
use crate::{Result, Size};

const CULL: Pass = Pass { name: "cull tiles", work: Work::Compute, reads: &[], writes: &[TILES] };
const LIST: Pass = Pass { name: "list tiles", ..CULL };

pub fn tiles(frame: &mut Frame<'_>, context: &Context<'_>, face_count: u32) -> Result<()> {
    let tiles = context.probes.layout.tiles_per_side();
    let groups = groups_over(Size::new(tiles, tiles), face_count);
    frame.pass(&CULL, |pass| pass.dispatch(&shaders::CULL_TILES_COMP, groups))?;
    frame.pass(&LIST, |pass| pass.dispatch(&shaders::LIST_TILES_COMP, groups))
}
