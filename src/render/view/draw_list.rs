//! The frame's draws of the scene, in order: batches of faces, the camera's one or two phases, and the panes.

use ash::vk;
use bytemuck::Zeroable;
use glam::UVec2;

use super::capture_images::CaptureLayout;
use crate::Result;
use crate::gpu::image::rect;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::UniformArray;
use crate::gpu::uploads::Uploads;
use crate::probe::grid::{FaceGrid, TileRect};
use crate::probe::plan::{Content, Plan, Staleness};
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::{
    FACE_BORDER, InstanceFlags, MAX_SLOTS, MAX_VIEWS, PHASE_NEWLY_SEEN, PHASE_ONLY, PHASE_SEEN_BEFORE,
};
use crate::render::world::gpu_scene::draw_order::DrawOrder;

/// A batch of its own costs a face about as much as drawing this share of a face in vain.
const BATCH_COST_IN_FACES: f32 = 0.25;
/// With fewer triangles than these, drawing them all costs less than culling by depth. Walls hide more than open land.
const LEAST_TO_OCCLUDE_IN_THE_OPEN: u64 = 100_000;
const LEAST_TO_OCCLUDE_INDOORS: u64 = 20_000;
/// A camera indoors meets a surface in at least this share of all directions. On open ground it is a half.
const INDOOR_ENCLOSURE: f32 = 0.75;
/// The camera's two phases, and the panes.
const MOST_OTHER_DRAWS: usize = 3;

shader_structs! {
    CaptureBatch {
        faces: UVec2, first_tile: UVec2, end_tile: UVec2,
        kinds: InstanceFlags, number: u32, view_count: u32, phase: u32,
        first_mover_tile: u32, mover_tile_count: u32, round: u32, place_in_round: u32, to_wire_layer: u32, padding: u32,
    }
}

/// What a frame draws, and what it has room for.
pub struct Draws<'a> {
    pub plan: &'a Plan,
    pub grid: FaceGrid,
    pub images: CaptureLayout,
    pub order: &'a DrawOrder,
    /// As [`View::enclosure`](super::View::enclosure).
    pub enclosure: Option<f32>,
    pub has_visibility_buffer: bool,
    pub has_panes: bool,
}

/// Captures that are culled together, drawn to layers of their own, and stored together.
pub struct Round<'a> {
    pub captures: &'a [CaptureBatch],
    /// Those, and in the last round the camera's first phase if there is a place for it.
    pub culled: &'a [CaptureBatch],
}

pub struct DrawList {
    /// Whether the camera draws in two phases, and culls the second by the depth of the first.
    pub culls_by_depth: bool,
    batches: UniformArray<CaptureBatch>,
    capture_count: usize,
    camera_count: usize,
    in_round: usize,
}

impl DrawList {
    pub fn new() -> Self {
        Self {
            culls_by_depth: false,
            batches: UniformArray::new("scene draws"),
            capture_count: 0,
            camera_count: 0,
            in_round: 1,
        }
    }

    pub fn update(&mut self, uploads: &Uploads, draws: &Draws<'_>) -> Result<()> {
        let is_indoors = draws.enclosure.is_some_and(|share| share >= INDOOR_ENCLOSURE);
        let least = if is_indoors { LEAST_TO_OCCLUDE_INDOORS } else { LEAST_TO_OCCLUDE_IN_THE_OPEN };
        self.culls_by_depth = draws.order.triangle_count >= least;
        let camera_phases = match (draws.has_visibility_buffer, self.culls_by_depth) {
            (false, _) => &[][..],
            (true, false) => &[PHASE_ONLY],
            (true, true) => &[PHASE_SEEN_BEFORE, PHASE_NEWLY_SEEN],
        };
        // So many batches can be culled at once.
        let places = draws.order.buffers.batches;
        let (mut batches, in_round) = (capture_batches(draws.plan, draws.grid), draws.images.passes.min(places));
        for batch in &mut batches {
            (batch.round, batch.place_in_round) = (batch.number / in_round, batch.number % in_round);
            batch.to_wire_layer = draws.images.to_wire_layer();
        }
        (self.capture_count, self.camera_count, self.in_round) =
            (batches.len(), camera_phases.len(), in_round as usize);
        let mut place_in_round = batches.last().map_or(0, |last| (last.place_in_round + 1) % places);
        for &phase in camera_phases {
            let (kinds, number) = (InstanceFlags::STATIC | InstanceFlags::DYNAMIC, batches.len() as u32);
            let place_in_round = std::mem::take(&mut place_in_round);
            batches.push(CaptureBatch { kinds, number, phase, place_in_round, ..CaptureBatch::zeroed() });
        }
        if draws.has_panes {
            batches.push(CaptureBatch {
                kinds: InstanceFlags::TRANSLUCENT,
                number: batches.len() as u32,
                ..CaptureBatch::zeroed()
            });
        }
        self.batches.reserve(uploads, (MAX_SLOTS as usize + MOST_OTHER_DRAWS).next_power_of_two())?;
        self.batches.write(uploads, batches).map(drop)
    }

    pub fn captures(&self) -> &[CaptureBatch] {
        &self.batches.items[..self.capture_count]
    }

    pub fn rounds(&self) -> impl Iterator<Item = Round<'_>> {
        self.captures().chunks(self.in_round).map(|captures| {
            let rest = &self.batches.items[captures[0].number as usize..];
            let count = 1 + rest[1..].iter().take_while(|batch| !batch.starts_round()).count();
            Round { captures, culled: &rest[..count] }
        })
    }

    pub fn camera(&self) -> &[CaptureBatch] {
        &self.batches.items[self.capture_count..][..self.camera_count]
    }

    pub fn panes(&self) -> Option<&CaptureBatch> {
        self.batches.items.get(self.capture_count + self.camera_count)
    }
}

impl Resources for DrawList {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        (name == "batches").then(|| Resource::Buffer(self.batches.buffer()))
    }
}

/// All views of a batch draw the same rectangle, so faces go together where theirs are alike.
fn capture_batches(plan: &Plan, grid: FaceGrid) -> Vec<CaptureBatch> {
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
    /// If not, it is culled with the one before it.
    pub fn starts_round(&self) -> bool {
        self.place_in_round == 0
    }

    /// With the border.
    pub fn area(&self, grid: FaceGrid) -> vk::Rect2D {
        let start = self.first_tile * grid.tile;
        let size = (self.end_tile * grid.tile).min(UVec2::splat(grid.face)) + 2 * FACE_BORDER - start;
        rect(start.as_ivec2(), size)
    }

    pub fn texels(&self, grid: FaceGrid) -> u64 {
        u64::from(self.view_count * grid.texels_in(self.tiles()))
    }

    pub fn tiles(&self) -> TileRect {
        TileRect { start: self.first_tile, end: self.end_tile }
    }
}
