//! Draws the quads of the listed tiles, by one of three paths. On each, a tile's flat rows are one quad of an ordinary draw.

use std::mem::offset_of;

use super::needs::PipelineNeeds;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Arguments, Draw, Groups, Primitives};
use crate::gpu::pipeline::{Graphics, Recipe};
use crate::gpu::shader::Shader;
use crate::probe::method::{GridProbes, Handover, QuadRule};
use crate::render::probe_table::{ProbeTable, TileWork};
use crate::render::shaders::*;
use crate::render::view::{self, CanvasImages, FrameView};
use crate::settings::{ComputeWorkgroup, MeshWorkgroup, SplatPath};
use crate::{Paths, Result};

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

fn mesh(shape: MeshWorkgroup, handover: Handover) -> Graphics {
    use MeshWorkgroup::{Auto, HalfTile, PerVertex, Tile};
    Graphics::new(match (shape, handover) {
        (Auto | Tile, Handover::Dither) => &[&SPLAT_TASK, &SPLAT_MESH, &SPLAT_FRAG_DITHERED],
        (Auto | Tile, Handover::Bands) => &[&SPLAT_TASK, &SPLAT_MESH, &SPLAT_FRAG],
        (HalfTile, Handover::Dither) => &[&SPLAT_TASK_HALF_TILE, &SPLAT_MESH_HALF_TILE, &SPLAT_FRAG_DITHERED],
        (HalfTile, Handover::Bands) => &[&SPLAT_TASK_HALF_TILE, &SPLAT_MESH_HALF_TILE, &SPLAT_FRAG],
        (PerVertex, Handover::Dither) => &[&SPLAT_TASK_HALF_TILE, &SPLAT_MESH_PER_VERTEX, &SPLAT_FRAG_DITHERED],
        (PerVertex, Handover::Bands) => &[&SPLAT_TASK_HALF_TILE, &SPLAT_MESH_PER_VERTEX, &SPLAT_FRAG],
    })
}

fn small_quads(shape: ComputeWorkgroup) -> &'static Shader {
    match shape {
        ComputeWorkgroup::Auto | ComputeWorkgroup::Tile => &SPLAT_COMP,
        ComputeWorkgroup::HalfTile => &SPLAT_COMP_HALF_TILE,
        ComputeWorkgroup::TwoTiles => &SPLAT_COMP_TWO_TILES,
    }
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
        SplatPath::Mesh => (view::SPLAT, mesh(needs.mesh_workgroup, grid.handover), FLAT_TILES),
        SplatPath::Instanced | SplatPath::Auto => (view::SPLAT, instanced(grid.handover), FLAT_TILES),
    };
    let draws = [quads].into_iter().chain((grid.quads == QuadRule::InSurface).then_some(flat_tiles));
    let small = [small_quads(needs.compute_workgroup), &SPLAT_FLAT_COMP]
        .map(|shader| (needs.splat == SplatPath::Compute, shader));
    draws.map(|pipeline| Recipe::Graphics(pipeline, canvas.target())).chain(Recipe::compute_if(small)).collect()
}

pub fn pipelines_of_every_shape(needs: PipelineNeeds) -> Vec<Recipe> {
    let mesh = MeshWorkgroup::ALL.iter().map(|&mesh_workgroup| PipelineNeeds { mesh_workgroup, ..needs });
    let compute = ComputeWorkgroup::ALL.iter().map(|&compute_workgroup| PipelineNeeds { compute_workgroup, ..needs });
    mesh.chain(compute).flat_map(|needs| pipelines(&needs)).collect()
}

pub fn quads(
    frame: &mut FrameRecorder<'_>,
    paths: &Paths,
    grid: GridProbes,
    probes: &ProbeTable,
    view: &FrameView,
) -> Result<()> {
    let path = paths.splat;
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
            frame.pass("splat compute", &[probes, view], |pass| {
                pass.dispatch(small_quads(paths.compute_workgroup), small)
            })?;
            let runs = Groups::Indirect(list(offset_of!(TileWork, small_runs)));
            frame.pass("splat flat", &[probes, view], |pass| pass.dispatch(&SPLAT_FLAT_COMP, runs))?;
            draw(frame, "splat large quads", &view.atomic_splat, LARGE_QUADS, tile_instances)
        }
        SplatPath::Mesh => {
            let tasks = Primitives::Tasks(list(offset_of!(TileWork, hardware_quads)));
            draw(frame, "splat mesh", attachments(), mesh(paths.mesh_workgroup, grid.handover), tasks)
        }
        SplatPath::Instanced | SplatPath::Auto => {
            draw(frame, "splat instanced", attachments(), instanced(grid.handover), tile_instances)
        }
    }
}
