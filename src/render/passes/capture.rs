//! Rasterizes each face that the plan finds stale, and stores its texels in the cache.

use ash::vk;
use bytemuck::Zeroable;
use glam::UVec2;

use super::needs::PipelineNeeds;
use super::scene_draws::{CaptureBatch, SceneDraw};
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Dispatch, Groups};
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::Resources;
use crate::probe::footprint::{FaceGrid, FacePlace, TileRect};
use crate::probe::plan::{Content, Plan, SLOT_COUNT, Staleness};
use crate::render::gpu_scene::GpuScene;
use crate::render::probe_names::{FaceName, ProbeName};
use crate::render::probe_rows::index_of;
use crate::render::probe_table::{ProbeTable, capture_targets};
use crate::render::shaders::constants::{FACE_BORDER, InstanceFlags, MAX_VIEWS};
use crate::render::shaders::*;
use crate::render::work_lists::{WorkList, groups_over};
use crate::{Result, Size};

const CAPTURE: SceneDraw = SceneDraw {
    name: "capture faces",
    solid: &[&CAPTURE_VERT, &TRIANGLE_FRAG],
    cutout: &[&CAPTURE_VERT_CUTOUT, &CAPTURE_CUTOUT_FRAG],
};

/// A batch of its own costs a face about as much as drawing this share of a face in vain.
const BATCH_COST_IN_FACES: f32 = 0.25;
/// For the budget of a submission.
const STORED_TEXELS_PER_RAY: u64 = 4;

/// Returns how often it draws the scene.
pub fn stale_faces(
    frame: &mut FrameRecorder<'_>,
    plan: &Plan,
    scene: &GpuScene,
    probes: &ProbeTable,
    parts: &[&dyn Resources],
) -> Result<u32> {
    let grid = probes.layout.grid;
    if !plan.released.is_empty() {
        let slots: [u8; SLOT_COUNT] = std::array::from_fn(|index| plan.released.get(index).map_or(0, |&it| it as u8));
        let each_slot = Dispatch::with(each_tile(grid.whole().end, plan.released.len() as u32), &slots);
        frame.pass("release tiles", &[probes], |pass| pass.dispatch_all(&RELEASE_TILES_COMP, &[each_slot]))?;
    }
    let batches = batches(plan, grid);
    for batch in &batches {
        frame.about(batch.subject(plan, grid), |frame| capture_batch(frame, batch, scene, probes, parts))?;
    }
    Ok(batches.len() as u32)
}

fn capture_batch(
    frame: &mut FrameRecorder<'_>,
    batch: &CaptureBatch,
    scene: &GpuScene,
    probes: &ProbeTable,
    parts: &[&dyn Resources],
) -> Result<()> {
    let grid = probes.layout.grid;
    let start = batch.first_tile * grid.tile;
    let size = (batch.end_tile * grid.tile).min(UVec2::splat(grid.face)) + 2 * FACE_BORDER - start;
    let area = vk::Rect2D {
        offset: vk::Offset2D { x: start.x as i32, y: start.y as i32 },
        extent: vk::Extent2D { width: size.x, height: size.y },
    };
    CAPTURE.record(frame, scene, parts, batch, &probes.framebuffers[batch.view_count as usize - 1], area)?;
    frame.spend(u64::from(batch.view_count * grid.texels_in(batch.tiles())) / STORED_TEXELS_PER_RAY)?;
    frame.pass("store faces", parts, |pass| {
        let filled = Groups::listed(&probes.capture_work, batch.number as usize * size_of::<WorkList>());
        pass.dispatch_all(
            &ALLOCATE_TILES_COMP,
            &[Dispatch::with(each_tile(batch.tiles().size(), batch.view_count), batch)],
        )?;
        pass.dispatch_all(&STORE_FACES_COMP, &[Dispatch::with(filled, batch)])
    })
}

fn each_tile(tiles: UVec2, faces: u32) -> Groups<'static> {
    groups_over(Size::new(tiles.x, tiles.y), faces)
}

pub fn captured_texels(plan: &Plan, probes: &ProbeTable) -> u64 {
    let grid = probes.layout.grid;
    batches(plan, grid).iter().map(|batch| u64::from(batch.view_count * grid.texels_in(batch.tiles()))).sum()
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let draws = capture_targets().flat_map(|target| CAPTURE.pipelines(needs, &target));
    let storing = [&RELEASE_TILES_COMP, &ALLOCATE_TILES_COMP, &STORE_FACES_COMP].map(Recipe::Compute);
    draws.chain(storing).filter(|_| needs.has_probes()).collect()
}

/// All views of a batch draw the same rectangle, so faces go together where theirs are alike.
fn batches(plan: &Plan, grid: FaceGrid) -> Vec<CaptureBatch> {
    let mut batches: Vec<CaptureBatch> = Vec::new();
    for (index, (layer, face)) in (0..).zip(plan.faces()).filter(|(_, (_, face))| face.staleness == Staleness::Capture)
    {
        let kinds = match layer.content {
            Content::Still => InstanceFlags::STILL,
            Content::Moving => InstanceFlags::MOVING,
            Content::Everything => InstanceFlags::STILL | InstanceFlags::MOVING,
        };
        let has_room = |batch: &CaptureBatch| {
            let apart = batch.view_count * batch.tiles().area() + face.tiles.area();
            let waste = (batch.view_count + 1) * batch.tiles().union(face.tiles).area() - apart;
            batch.kinds == kinds
                && batch.view_count < MAX_VIEWS
                && waste as f32 <= BATCH_COST_IN_FACES * grid.whole().area() as f32
        };
        let number = batches.iter().position(has_room).unwrap_or(batches.len());
        if number == batches.len() {
            let TileRect { start: first_tile, end: end_tile } = face.tiles;
            batches.push(CaptureBatch { first_tile, end_tile, kinds, number: number as u32, ..CaptureBatch::zeroed() });
        }
        let batch = &mut batches[number];
        TileRect { start: batch.first_tile, end: batch.end_tile } = batch.tiles().union(face.tiles);
        batch.faces[batch.view_count as usize] = index;
        batch.view_count += 1;
    }
    batches
}

impl CaptureBatch {
    /// The probe and the face of each view, in the order of the target's layers.
    fn subject(&self, plan: &Plan, grid: FaceGrid) -> String {
        let faces = (0..self.view_count as usize).filter_map(|view| plan.faces().nth(self.faces[view] as usize));
        let names = faces.map(|(layer, face)| {
            let (probe, FacePlace { side, position }) = (ProbeName::of_row(index_of(layer.row)), face.place);
            let side = FaceName::of(side, plan.method.is_on_plane());
            let square = if grid.faces_per_side() > 1 { format!(" {position}") } else { String::new() };
            format!("{probe} {side}{square}{}", if layer.content == Content::Moving { " moving" } else { "" })
        });
        Vec::from_iter(names).join(", ")
    }

    fn tiles(&self) -> TileRect {
        TileRect { start: self.first_tile, end: self.end_tile }
    }
}
