//! Gives texels their colours.

use std::mem::offset_of;

use super::{COLORS, Context, GEOMETRY, HOLES, PIXELS, SHADE_COUNTS, STRUCTURES, TEXELS, TILES, groups_over};
use crate::Result;
use crate::gpu::barriers::{Pass, Work};
use crate::gpu::frames::Frame;
use crate::gpu::recorder::Arguments;
use crate::render::shaders::*;
use crate::render::shared::{PixelWork, TileWork};

const SHADE_TILES: Pass = Pass {
    name: "shade tiles",
    work: Work::Compute,
    reads: &[TILES, TEXELS, GEOMETRY, STRUCTURES],
    writes: &[COLORS, SHADE_COUNTS],
};
const SHADE_SKY: Pass = Pass { name: "shade sky", work: Work::Compute, reads: &[TILES], writes: &[COLORS] };
const SHADE_HIDDEN: Pass = Pass {
    name: "shade hidden",
    work: Work::Compute,
    reads: &[GEOMETRY, STRUCTURES],
    writes: &[HOLES, COLORS, SHADE_COUNTS],
};
const SHADE_PIXELS: Pass = Pass {
    name: "shade pixels",
    work: Work::Compute,
    reads: &[HOLES, GEOMETRY, STRUCTURES],
    writes: &[PIXELS, SHADE_COUNTS],
};

/// The tiles that are stale and in view.
pub fn tiles(frame: &mut Frame<'_>, context: &Context<'_>) -> Result<()> {
    let list = |offset| Arguments { buffer: &context.probes.tile_work, offset };
    if !context.plan.layers.is_empty() {
        let shader = context.tracing(&SHADE_TILES_COMP, &SHADE_TILES_COMP_RAY_QUERY);
        frame.pass(&SHADE_TILES, |pass| pass.dispatch_indirect(shader, list(offset_of!(TileWork, shade))))?;
    }
    frame.pass(&SHADE_SKY, |pass| pass.dispatch_indirect(&SHADE_SKY_COMP, list(offset_of!(TileWork, sky))))
}

/// What is known only once the holes have been found.
pub fn hidden_and_direct(frame: &mut Frame<'_>, context: &Context<'_>) -> Result<()> {
    let list = |offset| Arguments { buffer: &context.screen.pixel_work, offset };
    if context.has_hidden_texels() {
        let shader = context.tracing(&SHADE_HIDDEN_COMP, &SHADE_HIDDEN_COMP_RAY_QUERY);
        frame.pass(&SHADE_HIDDEN, |pass| pass.dispatch_indirect(shader, list(offset_of!(PixelWork, hidden))))?;
    }
    let shader = context.tracing(&SHADE_PIXELS_COMP, &SHADE_PIXELS_COMP_RAY_QUERY);
    if context.has_direct_pixels() {
        frame.pass(&SHADE_PIXELS, |pass| pass.dispatch(shader, groups_over(context.screen.size, 1)))?;
    } else if context.has_hidden_texels() {
        frame.pass(&SHADE_PIXELS, |pass| pass.dispatch_indirect(shader, list(offset_of!(PixelWork, unshaded))))?;
    }
    Ok(())
}
