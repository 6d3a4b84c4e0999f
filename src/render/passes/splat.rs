//! Draws the quads of the listed tiles, by one of three paths. On each, a tile's flat rows are one quad of an ordinary draw.

use std::mem::offset_of;

use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Arguments, Draw, Groups, Primitives};
use crate::gpu::pipeline::{Graphics, Recipe};
use crate::probe::method::{GridProbes, Handover, QuadRule};
use crate::render::probe_table::{ProbeTable, TileWork};
use crate::render::shaders::*;
use crate::render::view::{self, Canvas, CanvasImages, FrameView};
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

pub fn pipelines(path: SplatPath) -> Vec<Recipe> {
    let recipes = |canvas: Canvas, pipelines: &[Graphics]| {
        Vec::from_iter(pipelines.iter().map(|&pipeline| Recipe::Graphics(pipeline, canvas.target())))
    };
    match path {
        SplatPath::Compute => [
            [&CULL_TRIANGLES_COMP, &SPLAT_COMP, &SPLAT_FLAT_COMP].map(Recipe::Compute).into(),
            recipes(view::ATOMIC_SPLAT, &[LARGE_QUADS, FLAT_TILES_IN_PLACE]),
        ]
        .concat(),
        SplatPath::Mesh => recipes(view::SPLAT, &[mesh(Handover::Bands), mesh(Handover::Dither), FLAT_TILES]),
        SplatPath::Instanced | SplatPath::Auto => {
            recipes(view::SPLAT, &[instanced(Handover::Bands), instanced(Handover::Dither), FLAT_TILES])
        }
    }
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
