//! Draws the quads of the listed tiles, by one of three paths.

use std::mem::offset_of;

use super::{Context, PIXELS, TEXELS, TILES};
use crate::Result;
use crate::gpu::barriers::{Pass, Work};
use crate::gpu::frames::Frame;
use crate::gpu::pipeline::{Graphics, Shader};
use crate::gpu::recorder::{Arguments, Recorder};
use crate::gpu::render_pass::Framebuffer;
use crate::render::shaders::*;
use crate::render::shared::TileWork;
use crate::settings::{Mode, SplatPath};

const INSTANCED: Pass = Pass { name: "splat instanced", work: Work::Graphics, reads: &[TILES, TEXELS], writes: &[] };
const MESH: Pass = Pass { name: "splat mesh", work: Work::MeshGraphics, ..INSTANCED };
const SMALL_QUADS: Pass = Pass { name: "splat compute", work: Work::Compute, writes: &[PIXELS], ..INSTANCED };
const LARGE_QUADS: Pass = Pass { name: "splat large quads", writes: &[PIXELS], ..INSTANCED };

/// Whether what was splatted is in the buffer of pixels, and not in attachments.
pub fn is_in_place(context: &Context<'_>) -> bool {
    context.settings.mode != Mode::Splat || context.paths.splat == SplatPath::Compute
}

pub fn quads(frame: &mut Frame<'_>, context: &Context<'_>) -> Result<()> {
    let screen = context.screen;
    let list = |offset| Arguments { buffer: &context.probes.tile_work, offset };
    let instanced = |pass: &mut Recorder<'_>, shaders: &'static [Shader], framebuffer: &Framebuffer| {
        pass.render(framebuffer, |pass| {
            pass.use_graphics(&Graphics::new(shaders, framebuffer.target))?;
            pass.use_indices(&context.fixtures.tile_indices);
            // Counted, though it is one draw or none: lavapipe applies the last count buffer to a plain indirect draw.
            let count = list(offset_of!(TileWork, hardware_quads.groups_z));
            pass.draw_indexed_counted(list(offset_of!(TileWork, instanced_draw)), count, 1);
            Ok(())
        })
    };
    match context.paths.splat {
        _ if context.settings.mode != Mode::Splat => Ok(()),
        SplatPath::Compute => {
            frame.pass(&SMALL_QUADS, |pass| {
                pass.dispatch_indirect(&SPLAT_COMP, list(offset_of!(TileWork, small_quads)))
            })?;
            frame.pass(&LARGE_QUADS, |pass| {
                instanced(pass, &[SPLAT_VERT, SPLAT_FRAG_IN_PLACE], &screen.atomic_splat.framebuffer)
            })
        }
        SplatPath::Mesh => frame.pass(&MESH, |pass| {
            pass.render(&screen.splat.framebuffer, |pass| {
                pass.use_graphics(&Graphics::new(
                    &[SPLAT_TASK, SPLAT_MESH, SPLAT_FRAG],
                    screen.splat.framebuffer.target,
                ))?;
                pass.draw_tasks_indirect(list(offset_of!(TileWork, hardware_quads)));
                Ok(())
            })
        }),
        SplatPath::Instanced | SplatPath::Auto => {
            frame.pass(&INSTANCED, |pass| instanced(pass, &[SPLAT_VERT, SPLAT_FRAG], &screen.splat.framebuffer))
        }
    }
}
