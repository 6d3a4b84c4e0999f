//! Fills what the quads left open: with hidden texels, or as in the paper from the eye probe.

use std::mem::offset_of;

use bytemuck::Zeroable;

use super::scene_draws::{POSITIONS_ONLY, SceneDraw};
use super::{Context, GEOMETRY, HOLES, PIXELS, STRUCTURES, TEXELS, groups_over, splat};
use crate::Result;
use crate::gpu::barriers::{Pass, Work};
use crate::gpu::frames::Frame;
use crate::gpu::recorder::Arguments;
use crate::render::shaders::constants::{INSTANCE_MOVING, INSTANCE_STILL, ROWS_PER_THREAD};
use crate::render::shaders::*;
use crate::render::shared::{Batch, PixelWork};
use crate::settings::Mode;

const VIEW: SceneDraw = SceneDraw {
    name: "view",
    solid: &[VIEW_VERT, VIEW_FRAG],
    cutout: &[VIEW_VERT, VIEW_FRAG_CUTOUT],
    vertex_input: POSITIONS_ONLY,
};
const FIND_HOLES: Pass = Pass { name: "find holes", work: Work::Compute, reads: &[], writes: &[PIXELS, HOLES] };
const FILL_HOLES: Pass = Pass { name: "fill holes", reads: &[TEXELS, GEOMETRY, STRUCTURES], ..FIND_HOLES };
const DESCRIBE: Pass = Pass { name: "describe hidden", work: Work::Compute, reads: &[GEOMETRY], writes: &[HOLES] };
const OUTLINE: Pass = Pass { name: "outline hidden", reads: &[GEOMETRY, STRUCTURES], ..DESCRIBE };
const FILL_FROM_EYE: Pass = Pass { name: "fill from eye", work: Work::Compute, reads: &[TEXELS], writes: &[PIXELS] };

pub fn holes(frame: &mut Frame<'_>, context: &Context<'_>) -> Result<()> {
    if context.has_hidden_texels() || context.has_direct_pixels() {
        let camera = Batch { origin: context.view.apex, kinds: INSTANCE_STILL | INSTANCE_MOVING, ..Batch::zeroed() };
        VIEW.record(frame, context, &camera, &context.screen.view.framebuffer)?;
    }
    let (pixels, is_in_place) = (groups_over(context.screen.size, 1), splat::is_in_place(context));
    if context.has_hidden_texels() {
        let find = if is_in_place { &FIND_HOLES_COMP_IN_PLACE } else { &FIND_HOLES_COMP };
        let columns = pixels.with_y(pixels.y.div_ceil(ROWS_PER_THREAD));
        frame.pass(&FIND_HOLES, |pass| pass.dispatch(find, columns))?;
        let holes = Arguments { buffer: &context.screen.pixel_work, offset: offset_of!(PixelWork, holes) };
        frame.pass(&FILL_HOLES, |pass| {
            pass.dispatch_indirect(context.tracing(&FILL_HOLES_COMP, &FILL_HOLES_COMP_RAY_QUERY), holes)
        })?;
        let hidden = Arguments { offset: offset_of!(PixelWork, hidden), ..holes };
        frame.pass(&DESCRIBE, |pass| pass.dispatch_indirect(&DESCRIBE_HIDDEN_COMP, hidden))?;
        let outline = context.tracing(&OUTLINE_HIDDEN_COMP, &OUTLINE_HIDDEN_COMP_RAY_QUERY);
        frame.pass(&OUTLINE, |pass| pass.dispatch_indirect(outline, hidden))?;
    } else if context.settings.mode != Mode::Direct {
        let fill = if is_in_place { &FILL_FROM_EYE_COMP_IN_PLACE } else { &FILL_FROM_EYE_COMP };
        frame.pass(&FILL_FROM_EYE, |pass| pass.dispatch(fill, pixels))?;
    }
    Ok(())
}
