//! Bloom and light shafts on a coarse grid, and the pass that makes the picture.

use super::{COLORS, Context, GLOW, PIXELS, groups_over};
use crate::Result;
use crate::gpu::barriers::{Pass, Work};
use crate::gpu::frames::Frame;
use crate::gpu::pipeline::Graphics;
use crate::render::shaders::*;
use crate::render::shared;

const GATHER: Pass = Pass { name: "gather glow", work: Work::Compute, reads: &[PIXELS, COLORS], writes: &[GLOW] };
const BLUR: Pass = Pass { name: "blur glow", work: Work::Compute, reads: &[], writes: &[GLOW] };
const FINISH: Pass = Pass { name: "bloom and shafts", ..BLUR };
const COMPOSE: Pass = Pass { name: "compose", work: Work::Graphics, reads: &[PIXELS, COLORS, GLOW], writes: &[] };

pub fn compose(frame: &mut Frame<'_>, context: &Context<'_>, data: &shared::Frame) -> Result<()> {
    let screen = context.screen;
    if data.bloom + data.shafts > 0.0 {
        for (pass, shader) in [(GATHER, GLOW_GATHER_COMP), (BLUR, GLOW_BLUR_COMP), (FINISH, GLOW_FINISH_COMP)] {
            frame.pass(&pass, |pass| pass.dispatch(&shader, groups_over(screen.glow.shape.size, 1)))?;
        }
    }
    frame.pass(&COMPOSE, |pass| {
        pass.render(&screen.compose, |pass| {
            pass.use_graphics(&Graphics::new(&[FULLSCREEN_VERT, COMPOSE_FRAG], screen.compose.target))?;
            pass.draw(3);
            Ok(())
        })
    })
}
