//! Rasterizes each face that the plan finds stale, and stores its texels in the cache.

use glam::UVec2;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::scene_draws::{self, SceneDraw, WIRE_CLASSES};
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::{Dispatch, Groups};
use crate::gpu::pass::PassRecorder;
use crate::gpu::pipeline::Recipe;
use crate::probe::grid::{FaceGrid, FacePlace};
use crate::probe::lattice::Shape;
use crate::render::probe_names::{FaceName, ProbeName};
use crate::render::shaders::constants::{MAX_SLOTS, MAX_VIEWS};
use crate::render::shaders::*;
use crate::render::view::ViewWork;
use crate::render::view::capture_images::capture_target;
use crate::render::view::draw_list::{CaptureBatch, Round};
use crate::render::work_lists::{WorkList, groups_over};
use crate::{Result, Size};

const CAPTURE: SceneDraw = SceneDraw {
    name: "capture faces",
    solid: &[&CAPTURE_VERT, &TRIANGLE_FRAG],
    cutout: &[&CAPTURE_VERT_CUTOUT, &CAPTURE_CUTOUT_FRAG],
    wire: &[&CAPTURE_VERT_WIRE, &CAPTURE_WIRE_FRAG],
};

/// Converts this work to rays, the unit of a submission's budget.
pub const STORED_TEXELS_PER_RAY: u64 = 4;

pub fn stale_faces(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    parts.view.draws.rounds().try_for_each(|round| {
        let subject = Vec::from_iter(round.captures.iter().map(|batch| subject_of(batch, &parts.work))).join(", ");
        frame.about(subject, |frame| capture_round(frame, parts, &round))
    })
}

/// Draws each batch to layers of its own, and then stores them all.
fn capture_round(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, round: &Round<'_>) -> Result<()> {
    let (cache, grid, first) = (parts.view.cache(), parts.work.lattice.grid, &round.captures[0]);
    scene_draws::announce(frame, parts, round.captures.iter().map(|batch| batch.view_count).sum())?;
    frame.pass(CAPTURE.name, &[parts], |pass| {
        if first.number == 0 {
            release_tiles(pass, &parts.work.plan.released, grid)?;
        }
        scene_draws::cull(pass, parts, round.culled)?;
        for batch in round.captures {
            let framebuffer =
                |beyond| cache.captures.framebuffer(batch.place_in_round * MAX_VIEWS + beyond, batch.view_count);
            pass.render_within(framebuffer(0), batch.area(grid), &CAPTURE.draws(parts, batch, !WIRE_CLASSES))?;
            if batch.to_wire_layer > 0 {
                let wires = CAPTURE.draws(parts, batch, WIRE_CLASSES);
                pass.render_within(framebuffer(batch.to_wire_layer), batch.area(grid), &wires)?;
            }
        }
        Ok(())
    })?;
    frame.spend(round.captures.iter().map(|batch| batch.texels(grid)).sum::<u64>() / STORED_TEXELS_PER_RAY)?;
    frame.pass("store faces", &[parts], |pass| {
        let most_tiles = round.captures.iter().map(|batch| batch.tiles().size()).fold(UVec2::ZERO, UVec2::max);
        let of_each_layer = each_tile(most_tiles, round.captures.len() as u32 * MAX_VIEWS);
        pass.dispatch_with(&ALLOCATE_TILES_COMP, Dispatch::with(of_each_layer, &first.number))?;
        let filled = Groups::listed(&cache.capture_work, first.round as usize * size_of::<WorkList>());
        pass.dispatch_with(&STORE_FACES_COMP, Dispatch::with(filled, first))
    })
}

fn release_tiles(pass: &mut PassRecorder<'_>, released: &[u32], grid: FaceGrid) -> Result<()> {
    let mut slots = [0_u32; MAX_SLOTS as usize / 32];
    released.iter().for_each(|&slot| slots[slot as usize / 32] |= 1 << (slot % 32));
    match slots.iter().map(|bits| bits.count_ones()).sum() {
        0 => Ok(()),
        count => pass.dispatch_with(&RELEASE_TILES_COMP, Dispatch::with(each_tile(grid.whole().end, count), &slots)),
    }
}

fn each_tile(tiles: UVec2, faces: u32) -> Groups<'static> {
    groups_over(Size::new(tiles.x, tiles.y), faces)
}

pub fn captured_texels(parts: &FrameParts<'_>) -> u64 {
    parts.view.draws.captures().iter().map(|batch| batch.texels(parts.work.lattice.grid)).sum()
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let draws = (1..=MAX_VIEWS).flat_map(|views| CAPTURE.pipelines(needs, &capture_target(views)));
    let storing = [&RELEASE_TILES_COMP, &ALLOCATE_TILES_COMP, &STORE_FACES_COMP].map(Recipe::Compute);
    draws.chain(storing).filter(|_| needs.has_probes()).collect()
}

/// The probe and the face of each view, in the order of the target's layers.
fn subject_of(batch: &CaptureBatch, ViewWork { plan, lattice, .. }: &ViewWork) -> String {
    let faces = (0..batch.view_count as usize).filter_map(|view| plan.faces().nth(batch.faces[view] as usize));
    let names = faces.map(|(layer, face)| {
        let (probe, FacePlace { side, position }) = (ProbeName::of(layer.row), face.place);
        let name = FaceName::of(lattice, side);
        let side = if lattice.shape == Shape::Drum { format!("{name} side {side}") } else { name.to_string() };
        let square = if lattice.has_cut_sides() { format!(" {position}") } else { String::new() };
        format!("{probe} {side}{square}")
    });
    Vec::from_iter(names).join(", ")
}
