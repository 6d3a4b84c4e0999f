//! Draws the quads of the listed tiles, by one of three paths. On each, a tile's flat rows are one quad of an ordinary draw.

use std::mem::offset_of;

use super::needs::PipelineNeeds;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Arguments, Draw, Groups, Primitives};
use crate::gpu::pipeline::{Graphics, Recipe};
use crate::probe::method::{GridProbes, Handover, QuadRule};
use crate::render::probe_table::{ProbeTable, TileWork};
use crate::render::shaders::*;
use crate::render::view::{self, CanvasImages, FrameView};
use crate::settings::SplatPath;

const LARGE_QUADS: Graphics = Graphics::new(&[&SPLAT_VERT_IN_PLACE, &SPLAT_FRAG_IN_PLACE]);
const FLAT_TILES: Graphics = Graphics::new(&[&SPLAT_FLAT_VERT, &SPLAT_FLAT_FRAG]);
const FLAT_TILES_IN_PLACE: Graphics = Graphics::new(&[&SPLAT_FLAT_VERT, &SPLAT_FLAT_FRAG_IN_PLACE]);

fn instanced(handover: Handover) -> Graphics {
    Graphics::new(if handover == Handover::Dither {
        &[&SPLAT_VERT, &SPLAT_FRAG_DITHERED]
    } else {
        &[&SPLAT_VERT, &SPLAT_FRAG]
    })
}

fn mesh(handover: Handover) -> Graphics {
    Graphics::new(match handover {
        Handover::Dither => &[&SPLAT_TASK, &SPLAT_MESH, &SPLAT_FRAG_DITHERED],
        Handover::Bands => &[&SPLAT_TASK, &SPLAT_MESH, &SPLAT_FRAG],
    })
}

/// Where the splat leaves its result.
#[derive(Clone, Copy, PartialEq)]
pub enum SplatTarget {
    /// The buffer of pixels, which must start empty.
    Pixels,
    Attachments,
}

impl SplatTarget {
    /// With no path, nothing is splatted.
    pub fn of(path: Option<SplatPath>) -> Self {
        if path.is_none_or(|path| path == SplatPath::Compute) { Self::Pixels } else { Self::Attachments }
    }
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let Some(grid) = needs.method.grid else { return Vec::new() };
    let (canvas, quads, flat_tiles) = match needs.splat {
        SplatPath::Compute => (view::ATOMIC_SPLAT, LARGE_QUADS, FLAT_TILES_IN_PLACE),
        SplatPath::Mesh => (view::SPLAT, mesh(grid.handover), FLAT_TILES),
        SplatPath::Instanced | SplatPath::Auto => (view::SPLAT, instanced(grid.handover), FLAT_TILES),
    };
    let draws = [quads].into_iter().chain((grid.quads == QuadRule::InSurface).then_some(flat_tiles));
    let small = [&SPLAT_COMP, &SPLAT_FLAT_COMP].map(|shader| (needs.splat == SplatPath::Compute, shader));
    draws.map(|pipeline| Recipe::Graphics(pipeline, canvas.target())).chain(Recipe::compute_if(small)).collect()
}

pub fn quads(
    frame: &mut FrameRecorder<'_>,
    path: SplatPath,
    grid: GridProbes,
    probes: &ProbeTable,
    view: &FrameView,
) -> Result<()> {
    let list = |offset| Arguments { buffer: &probes.tile_work, offset };
    // Counted, though it is one draw or none: lavapipe applies the last count buffer to a plain indirect draw.
    let counted = |draws, count| Primitives::Indexed {
        indices: &probes.tile_indices,
        draws: list(draws),
        count: list(count),
        limit: 1,
    };
    let tile_instances = counted(offset_of!(TileWork, instanced_draw), offset_of!(TileWork, instanced_draw_count));
    let flat_tiles = Draw {
        pipeline: if path == SplatPath::Compute { FLAT_TILES_IN_PLACE } else { FLAT_TILES },
        primitives: counted(offset_of!(TileWork, flat_draw), offset_of!(TileWork, flat_draw_count)),
        constants: &[],
    };
    let draw = |frame: &mut FrameRecorder<'_>, name, canvas: &CanvasImages, pipeline, primitives| {
        let mut draws = vec![Draw { pipeline, primitives, constants: &[] }];
        draws.extend((grid.quads == QuadRule::InSurface).then_some(flat_tiles));
        frame.pass(name, &[probes, view], |pass| pass.render(&canvas.framebuffer, &draws))
    };
    let attachments = || view.splat.as_ref().expect("the view was fitted to the path");
    match path {
        SplatPath::Compute => {
            let small = Groups::Indirect(list(offset_of!(TileWork, small_quads)));
            frame.pass("splat compute", &[probes, view], |pass| pass.dispatch(&SPLAT_COMP, small))?;
            let runs = Groups::Indirect(list(offset_of!(TileWork, small_runs)));
            frame.pass("splat flat", &[probes, view], |pass| pass.dispatch(&SPLAT_FLAT_COMP, runs))?;
            draw(frame, "splat large quads", &view.atomic_splat, LARGE_QUADS, tile_instances)
        }
        SplatPath::Mesh => {
            let tasks = Primitives::Tasks(list(offset_of!(TileWork, hardware_quads)));
            draw(frame, "splat mesh", attachments(), mesh(grid.handover), tasks)
        }
        SplatPath::Instanced | SplatPath::Auto => {
            draw(frame, "splat instanced", attachments(), instanced(grid.handover), tile_instances)
        }
    }
}
