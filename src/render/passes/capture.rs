//! Rasterizes each face that the plan finds stale, and stores its texels in the cache.

use ash::vk;
use bytemuck::Zeroable;
use glam::UVec2;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::scene_draws::{BatchDraw, CaptureBatch, SceneDraw};
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Dispatch, Groups};
use crate::gpu::pipeline::Recipe;
use crate::probe::grid::{FaceGrid, FacePlace, TileRect};
use crate::probe::lattice::Shape;
use crate::probe::plan::{Content, Staleness};
use crate::render::probe_names::{FaceName, ProbeName};
use crate::render::shaders::constants::{FACE_BORDER, InstanceFlags, MAX_SLOTS, MAX_VIEWS};
use crate::render::shaders::*;
use crate::render::view::ViewWork;
use crate::render::view::capture_images::capture_target;
use crate::render::work_lists::{WorkList, groups_over};
use crate::{Result, Size};

const CAPTURE: SceneDraw = SceneDraw {
    name: "capture faces",
    solid: &[&CAPTURE_VERT, &TRIANGLE_FRAG],
    cutout: &[&CAPTURE_VERT_CUTOUT, &CAPTURE_CUTOUT_FRAG],
    wire: &[&CAPTURE_VERT_WIRE, &CAPTURE_WIRE_FRAG],
};

/// A batch of its own costs a face about as much as drawing this share of a face in vain.
const BATCH_COST_IN_FACES: f32 = 0.25;
/// Converts this work to rays, the unit of a submission's budget.
pub const STORED_TEXELS_PER_RAY: u64 = 4;

/// Returns how often it draws the scene.
pub fn stale_faces(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<u32> {
    let layout = parts.view.cache().captures.layout;
    let in_round = layout.passes.min(parts.world.scene().instances.draw_order.buffers.batches);
    let mut batches = batches(&parts.work);
    for batch in &mut batches {
        (batch.round, batch.place_in_round) = (batch.number / in_round, batch.number % in_round);
        batch.to_wire_layer = layout.to_wire_layer();
    }
    for round in batches.chunks(in_round as usize) {
        let subject = Vec::from_iter(round.iter().map(|batch| batch.subject(&parts.work))).join(", ");
        frame.about(subject, |frame| capture_round(frame, parts, round))?;
    }
    Ok(batches.len() as u32)
}

/// Draws each batch to layers of its own, and then stores them all.
fn capture_round(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, round: &[CaptureBatch]) -> Result<()> {
    let (cache, grid, released) = (parts.view.cache(), parts.work.lattice.grid, &parts.work.plan.released);
    let draws = Vec::from_iter(round.iter().map(|batch| {
        let framebuffer =
            |beyond| cache.captures.framebuffer(batch.place_in_round * MAX_VIEWS + beyond, batch.view_count);
        let wire_framebuffer = (batch.to_wire_layer > 0).then(|| framebuffer(batch.to_wire_layer));
        BatchDraw { batch, area: batch.area(grid), framebuffer: framebuffer(0), wire_framebuffer }
    }));
    CAPTURE.record(frame, parts, &draws)?;
    frame.spend(round.iter().map(|batch| batch.texels(grid)).sum::<u64>() / STORED_TEXELS_PER_RAY)?;
    frame.pass("store faces", &[parts], |pass| {
        if round[0].number == 0 && !released.is_empty() {
            let mut slots = [0_u32; MAX_SLOTS as usize / 32];
            released.iter().for_each(|&slot| slots[slot as usize / 32] |= 1 << (slot % 32));
            let count = slots.iter().map(|bits| bits.count_ones()).sum();
            pass.dispatch_all(&RELEASE_TILES_COMP, &[Dispatch::with(each_tile(grid.whole().end, count), &slots)])?;
        }
        let allocations =
            round.iter().map(|batch| Dispatch::with(each_tile(batch.tiles().size(), batch.view_count), batch));
        pass.dispatch_in_turn(&ALLOCATE_TILES_COMP, &Vec::from_iter(allocations))?;
        let filled = Groups::listed(&cache.capture_work, round[0].round as usize * size_of::<WorkList>());
        pass.dispatch_all(&STORE_FACES_COMP, &[Dispatch::with(filled, &round[0])])
    })
}

fn each_tile(tiles: UVec2, faces: u32) -> Groups<'static> {
    groups_over(Size::new(tiles.x, tiles.y), faces)
}

pub fn captured_texels(work: &ViewWork) -> u64 {
    batches(work).iter().map(|batch| batch.texels(work.lattice.grid)).sum()
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let draws = (1..=MAX_VIEWS).flat_map(|views| CAPTURE.pipelines(needs, &capture_target(views)));
    let storing = [&RELEASE_TILES_COMP, &ALLOCATE_TILES_COMP, &STORE_FACES_COMP].map(Recipe::Compute);
    draws.chain(storing).filter(|_| needs.has_probes()).collect()
}

/// All views of a batch draw the same rectangle, so faces go together where theirs are alike.
fn batches(ViewWork { plan, lattice, .. }: &ViewWork) -> Vec<CaptureBatch> {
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
                && waste as f32 <= BATCH_COST_IN_FACES * lattice.grid.whole().area() as f32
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
    fn subject(&self, ViewWork { plan, lattice, .. }: &ViewWork) -> String {
        let faces = (0..self.view_count as usize).filter_map(|view| plan.faces().nth(self.faces[view] as usize));
        let names = faces.map(|(layer, face)| {
            let (probe, FacePlace { side, position }) = (ProbeName::of(layer.row), face.place);
            let name = FaceName::of(lattice, side);
            let side = if lattice.shape == Shape::Drum { format!("{name} side {side}") } else { name.to_string() };
            let square = if lattice.has_cut_sides() { format!(" {position}") } else { String::new() };
            format!("{probe} {side}{square}")
        });
        Vec::from_iter(names).join(", ")
    }

    /// With the border.
    fn area(&self, grid: FaceGrid) -> vk::Rect2D {
        let start = self.first_tile * grid.tile;
        let size = (self.end_tile * grid.tile).min(UVec2::splat(grid.face)) + 2 * FACE_BORDER - start;
        vk::Rect2D {
            offset: vk::Offset2D { x: start.x as i32, y: start.y as i32 },
            extent: vk::Extent2D { width: size.x, height: size.y },
        }
    }

    fn texels(&self, grid: FaceGrid) -> u64 {
        u64::from(self.view_count * grid.texels_in(self.tiles()))
    }

    fn tiles(&self) -> TileRect {
        TileRect { start: self.first_tile, end: self.end_tile }
    }
}
