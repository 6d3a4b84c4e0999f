//! Draws the quads of the listed tiles, by one of three paths. On each, a tile's coplanar texels are one quad of an ordinary draw.

use std::mem::offset_of;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::{Arguments, Draw, Groups, Primitives};
use crate::gpu::pipeline::{Graphics, Recipe};
use crate::gpu::shader::Shader;
use crate::probe::method::{GridProbes, Handover, QuadRule};
use crate::render::shaders::*;
use crate::render::view::targets;
use crate::render::view::texel_cache::TileWork;
use crate::settings::{ComputeWorkgroup, MeshWorkgroup, SplatPath};

const LARGE_QUADS: Graphics = Graphics::new(&[&SPLAT_VERT_IN_PLACE, &SPLAT_FRAG_IN_PLACE]);
const FLAT_RUNS: Graphics = Graphics::new(&[&SPLAT_FLAT_VERT, &SPLAT_FLAT_FRAG]);
const FLAT_RUNS_IN_PLACE: Graphics = Graphics::new(&[&SPLAT_FLAT_VERT, &SPLAT_FLAT_FRAG_IN_PLACE]);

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
        (Auto | Tile, Handover::Dither) => &[&SPLAT_MESH, &SPLAT_FRAG_DITHERED],
        (Auto | Tile, Handover::Bands) => &[&SPLAT_MESH, &SPLAT_FRAG],
        (HalfTile, Handover::Dither) => &[&SPLAT_MESH_HALF_TILE, &SPLAT_FRAG_DITHERED],
        (HalfTile, Handover::Bands) => &[&SPLAT_MESH_HALF_TILE, &SPLAT_FRAG],
        (PerVertex, Handover::Dither) => &[&SPLAT_MESH_PER_VERTEX, &SPLAT_FRAG_DITHERED],
        (PerVertex, Handover::Bands) => &[&SPLAT_MESH_PER_VERTEX, &SPLAT_FRAG],
    })
}

fn small_quads(shape: ComputeWorkgroup) -> &'static Shader {
    match shape {
        ComputeWorkgroup::Auto | ComputeWorkgroup::Tile => &SPLAT_COMP,
        ComputeWorkgroup::HalfTile => &SPLAT_COMP_HALF_TILE,
        ComputeWorkgroup::TwoTiles => &SPLAT_COMP_TWO_TILES,
    }
}

/// The draws of the render pass: that of single quads, and if the quads lie in their surface, that of flat runs.
fn draws(needs: &PipelineNeeds, grid: GridProbes) -> impl Iterator<Item = Graphics> + use<> {
    let (quads, flat_runs) = match needs.splat {
        SplatPath::Compute => (LARGE_QUADS, FLAT_RUNS_IN_PLACE),
        SplatPath::Mesh => (mesh(needs.mesh_workgroup, grid.handover), FLAT_RUNS),
        SplatPath::Instanced | SplatPath::Auto => (instanced(grid.handover), FLAT_RUNS),
    };
    [quads].into_iter().chain((grid.quads == QuadRule::InSurface).then_some(flat_runs))
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let (Some(grid), in_place) = (needs.method.grid, needs.splats_in_place()) else { return Vec::new() };
    let canvas = if in_place { targets::ATOMIC_SPLAT } else { targets::SPLAT };
    let small = [small_quads(needs.compute_workgroup), &SPLAT_FLAT_COMP].map(|shader| (in_place, shader));
    draws(needs, grid)
        .map(|pipeline| Recipe::Graphics(pipeline, canvas.target()))
        .chain(Recipe::compute_if(small))
        .collect()
}

pub fn pipelines_of_every_shape(needs: PipelineNeeds) -> Vec<Recipe> {
    let mesh = MeshWorkgroup::ALL.iter().map(|&mesh_workgroup| PipelineNeeds { mesh_workgroup, ..needs });
    let compute = ComputeWorkgroup::ALL.iter().map(|&compute_workgroup| PipelineNeeds { compute_workgroup, ..needs });
    mesh.chain(compute).flat_map(|needs| pipelines(&needs)).collect()
}

pub fn quads(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    let (needs, cache, targets) = (&parts.needs, parts.view.cache(), &parts.view.targets);
    let Some(grid) = needs.method.grid else { return Ok(()) };
    let list = |offset| Arguments { buffer: &cache.tile_work, offset };
    let indexed = |offset| Primitives::OneIndexed { indices: &cache.tile_indices, draw: list(offset) };
    let (name, quads) = match needs.splat {
        SplatPath::Compute => ("splat compute", indexed(offset_of!(TileWork, instanced_draw))),
        SplatPath::Mesh => ("splat mesh", Primitives::Meshes(list(offset_of!(TileWork, bundles)))),
        SplatPath::Instanced | SplatPath::Auto => ("splat instanced", indexed(offset_of!(TileWork, instanced_draw))),
    };
    let draws = draws(needs, grid).zip([quads, indexed(offset_of!(TileWork, flat_draw))]);
    let draws = Vec::from_iter(draws.map(|(pipeline, primitives)| Draw { pipeline, primitives, constants: &[] }));
    frame.pass(name, &[parts], |pass| {
        if needs.splats_in_place() {
            pass.dispatch(
                small_quads(needs.compute_workgroup),
                Groups::Indirect(list(offset_of!(TileWork, small_quads))),
            )?;
            pass.dispatch(&SPLAT_FLAT_COMP, Groups::Indirect(list(offset_of!(TileWork, small_runs))))?;
        }
        pass.render(&targets.splat.as_ref().unwrap_or(&targets.atomic_splat).framebuffer, &draws)
    })
}
