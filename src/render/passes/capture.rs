//! Rasterizes each face that the plan finds stale, and stores its texels in the cache.

use ash::vk;
use bytemuck::Zeroable;
use glam::UVec2;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::scene_draws::{CaptureBatch, SceneDraw};
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Dispatch, Groups};
use crate::gpu::pipeline::Recipe;
use crate::probe::footprint::{FaceGrid, FacePlace, TileRect};
use crate::probe::plan::{Content, SLOT_COUNT, Staleness};
use crate::render::probe_names::{FaceName, ProbeName};
use crate::render::shaders::constants::{FACE_BORDER, InstanceFlags, MAX_VIEWS};
use crate::render::shaders::*;
use crate::render::view::ViewWork;
use crate::render::view::texel_cache::capture_targets;
use crate::render::work_lists::{WorkList, groups_over};
use crate::{Result, Size};

const CAPTURE: SceneDraw = SceneDraw {
    name: "capture faces",
    solid: &[&CAPTURE_VERT, &TRIANGLE_FRAG],
    cutout: &[&CAPTURE_VERT_CUTOUT, &CAPTURE_CUTOUT_FRAG],
};

/// A batch of its own costs a face about as much as drawing this share of a face in vain.
const BATCH_COST_IN_FACES: f32 = 0.25;
/// Converts this work to rays, the unit of a submission's budget.
pub const STORED_TEXELS_PER_RAY: u64 = 4;

/// Returns how often it draws the scene.
pub fn stale_faces(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<u32> {
    let batches = batches(&parts.work);
    for batch in &batches {
        frame.about(batch.subject(&parts.work), |frame| capture_batch(frame, parts, batch))?;
    }
    Ok(batches.len() as u32)
}

fn capture_batch(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, batch: &CaptureBatch) -> Result<()> {
    let (cache, grid, released) = (parts.view.cache(), parts.work.grid, &parts.work.plan.released);
    let start = batch.first_tile * grid.tile;
    let size = (batch.end_tile * grid.tile).min(UVec2::splat(grid.face)) + 2 * FACE_BORDER - start;
    let area = vk::Rect2D {
        offset: vk::Offset2D { x: start.x as i32, y: start.y as i32 },
        extent: vk::Extent2D { width: size.x, height: size.y },
    };
    CAPTURE.record(frame, parts, batch, &cache.framebuffers[batch.view_count as usize - 1], area)?;
    frame.spend(batch.texels(grid) / STORED_TEXELS_PER_RAY)?;
    frame.pass("store faces", &[parts], |pass| {
        if batch.number == 0 && !released.is_empty() {
            let slots: [u8; SLOT_COUNT] = std::array::from_fn(|index| released.get(index).map_or(0, |&it| it as u8));
            pass.dispatch_all(
                &RELEASE_TILES_COMP,
                &[Dispatch::with(each_tile(grid.whole().end, released.len() as u32), &slots)],
            )?;
        }
        pass.dispatch_all(
            &ALLOCATE_TILES_COMP,
            &[Dispatch::with(each_tile(batch.tiles().size(), batch.view_count), batch)],
        )?;
        let filled = Groups::listed(&cache.capture_work, batch.number as usize * size_of::<WorkList>());
        pass.dispatch_all(&STORE_FACES_COMP, &[Dispatch::with(filled, batch)])
    })
}

fn each_tile(tiles: UVec2, faces: u32) -> Groups<'static> {
    groups_over(Size::new(tiles.x, tiles.y), faces)
}

pub fn captured_texels(work: &ViewWork) -> u64 {
    batches(work).iter().map(|batch| batch.texels(work.grid)).sum()
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let draws = capture_targets().flat_map(|target| CAPTURE.pipelines(needs, &target));
    let storing = [&RELEASE_TILES_COMP, &ALLOCATE_TILES_COMP, &STORE_FACES_COMP].map(Recipe::Compute);
    draws.chain(storing).filter(|_| needs.has_probes()).collect()
}

/// All views of a batch draw the same rectangle, so faces go together where theirs are alike.
fn batches(ViewWork { plan, grid, .. }: &ViewWork) -> Vec<CaptureBatch> {
    let mut batches: Vec<CaptureBatch> = Vec::new();
    for (index, (layer, face)) in (0..).zip(plan.faces()).filter(|(_, (_, face))| face.staleness == Staleness::Capture)
    {
        let kinds = match layer.content {
            Content::Static => InstanceFlags::STATIC,
            Content::Everything => InstanceFlags::STATIC | InstanceFlags::DYNAMIC,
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
    fn subject(&self, ViewWork { plan, grid, .. }: &ViewWork) -> String {
        let faces = (0..self.view_count as usize).filter_map(|view| plan.faces().nth(self.faces[view] as usize));
        let names = faces.map(|(layer, face)| {
            let (probe, FacePlace { side, position }) = (ProbeName::of(layer.row), face.place);
            let side = FaceName::of(side, plan.method.is_on_plane());
            let square = if grid.faces_per_side() > 1 { format!(" {position}") } else { String::new() };
            format!("{probe} {side}{square}")
        });
        Vec::from_iter(names).join(", ")
    }

    fn texels(&self, grid: FaceGrid) -> u64 {
        u64::from(self.view_count * grid.texels_in(self.tiles()))
    }

    fn tiles(&self) -> TileRect {
        TileRect { start: self.first_tile, end: self.end_tile }
    }
}
