//! The plan for one frame.

use std::ops::Range;

pub use super::cache::Content;
use super::cache::{FaceCache, FaceKey};
use super::footprint::Sight;
use super::frustum::Frustum;
use super::generations::{Generation, Generations};
use super::grid::{FacePlace, TileRect, WantedFace};
use super::method::{Fill, GridProbes, Handover, Method, UpdatePolicy};
use super::placement::{self, Surroundings};
use super::rows::{Outlook, Placement, Role, Row, WantedLayer, eye_row, grid_rows, plane_row};
pub use super::transition::FADE_LEVELS;
use super::transition::{Phase, Sighting, Timing, Transition};
use crate::{Bounds, Settings};

/// How far the lighting of a face may be out of date, beyond the changes of this frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Staleness {
    None,
    /// It missed changes while it was out of view.
    Lighting,
    /// Its `tiles` must be captured, which also makes them unlit.
    Capture,
}

#[derive(Clone, Debug)]
pub struct FacePlan {
    pub place: FacePlace,
    pub slot: u32,
    /// Those that the frame needs, or if it captures any, the rectangle around `captures`.
    pub tiles: TileRect,
    /// What is to be captured: all that is needed of a new face, what an edit has outdated, or what has come into view.
    pub captures: Vec<TileRect>,
    pub staleness: Staleness,
}

#[derive(Clone, Debug)]
pub struct LayerPlan {
    pub row: Row,
    pub content: Content,
    pub generation: Generation,
    pub faces: Vec<FacePlan>,
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// Names the frame to [`Planner::learn_tile_counts`].
    pub frame: u64,
    pub method: Method,
    pub cell: f32,
    pub layers: Vec<LayerPlan>,
    /// Slots whose tiles go back to the pool, before anything is captured.
    pub released: Vec<u32>,
    /// How far the current probes have taken over from the outgoing ones, from 0 to 1.
    pub progress: f32,
    /// The same in the levels of a dither.
    pub fade_level: u32,
}

impl Plan {
    pub fn is_in_handover(&self) -> bool {
        self.progress < 1.0
    }

    pub fn hands_over_by(&self, handover: Handover) -> bool {
        self.is_in_handover() && self.method.grid.is_some_and(|grid| grid.handover == handover)
    }

    pub fn has_captures(&self) -> bool {
        self.faces().any(|(_, face)| face.staleness == Staleness::Capture)
    }

    /// In the order of the probe table's list.
    pub fn faces(&self) -> impl Iterator<Item = (&LayerPlan, &FacePlan)> {
        self.layers.iter().flat_map(|layer| layer.faces.iter().map(move |face| (layer, face)))
    }
}

/// All that a plan depends on, beside the frames before it.
pub struct Moment<'a> {
    pub settings: &'a Settings,
    pub method: Method,
    pub cell: f32,
    pub time: f64,
    pub outlook: Outlook<'a>,
    pub surroundings: &'a dyn Surroundings,
    /// Around all that differs in the static scene since the last frame.
    pub edited: &'a [Bounds],
    /// Whether the probes are placed and captured anew, for the static scene as it now is.
    pub is_rebaking: bool,
    /// This frame's part of a sweep that does the same over many frames, within 0 to 1. It is empty if there is none.
    pub sweep: Range<f32>,
    /// Counts the changes of lighting.
    pub lighting: u64,
}

impl Moment<'_> {
    pub fn starts_sweep(&self) -> bool {
        self.sweep.start == 0.0 && self.sweep.end > 0.0
    }

    pub fn ends_sweep(&self) -> bool {
        self.sweep.start < 1.0 && self.sweep.end == 1.0
    }
}

#[derive(Default)]
pub struct Planner {
    transition: Option<Transition>,
    cache: FaceCache,
    generations: Generations,
    last_lighting: u64,
    was_edited: bool,
    /// Whether the current probe is updated in this frame, where two take turns.
    is_current_turn: Option<bool>,
}

impl Planner {
    /// Starts again, with no probe and an empty cache.
    pub fn reset(&mut self) {
        (self.transition, self.is_current_turn) = (None, None);
        self.forget_faces();
    }

    /// Also counts generations from the start, so it needs a new probe table.
    pub fn start_over(&mut self) {
        self.reset();
        self.generations = Generations::default();
    }

    /// Empties the cache, and keeps the probes where they are.
    pub fn forget_faces(&mut self) {
        self.cache.keep_only(&[]);
        self.forget_hidden_texels();
    }

    pub fn forget_hidden_texels(&mut self) {
        self.generations.forget();
    }

    /// Takes the device's count of each slot's tiles at the end of a planned frame.
    pub fn learn_tile_counts(&mut self, frame: u64, counts: &[u32]) {
        self.cache.learn_tile_counts(frame, counts);
    }

    /// Of the device's counts for a frame, the sum over the faces that have been in view since.
    pub fn tiles_used_since(&self, frame: u64, counts: &[u32]) -> u32 {
        self.cache.slots.iter().zip(counts).filter(|(slot, _)| slot.last_used >= frame).map(|(_, count)| count).sum()
    }

    /// The first half of a frame's plan: moves the probes with the camera.
    pub fn place_probes(&mut self, moment: &Moment<'_>) -> Placement {
        let (grid, Outlook { view, plane, .. }) = (moment.method.grid, &moment.outlook);
        let mut rows = grid.map_or_else(Vec::new, |grid| match plane {
            Some(plane) => vec![plane_row(plane, grid, moment.cell)],
            None => grid_rows(self.follow_camera(moment, grid), grid, moment.cell),
        });
        let is_frozen = moment.settings.debug.freeze && grid.is_some();
        rows.extend((moment.method.fill == Fill::EyeProbe && !is_frozen).then(|| eye_row(*view, moment.cell)));
        Placement { rows, progress: self.transition.map_or(1.0, |transition| transition.progress()) }
    }

    /// The second half: gives those probes their faces, within so many slots and a pool of so many tiles.
    pub fn plan(&mut self, moment: &Moment<'_>, placement: &Placement, slots: u32, pool_tiles: u32) -> Plan {
        self.cache.set_slot_count(slots as usize);
        self.is_current_turn = Some(self.is_current_turn.is_some_and(|turn| !turn));
        let wanted = self.wanted_layers(moment, &placement.rows);
        self.follow_edits(moment, &wanted);
        let holding = Vec::from_iter(wanted.iter().filter(|layer| !self.is_refreshed(layer.row, moment)));
        self.generations.retain(|key| holding.iter().any(|layer| layer.key == key));
        self.cache.keep_only(&wanted.iter().map(|layer| layer.key).collect::<Vec<_>>());
        let faces = wanted
            .iter()
            .flat_map(|layer| layer.faces.iter().map(|face| FaceKey { layer: layer.key, place: face.place }));
        let mut slots = self.cache.assign(&faces.collect::<Vec<_>>()).into_iter();

        let mut layers = Vec::new();
        for layer in &wanted {
            let (generation, is_refreshed) = (self.generations.of(layer.key), self.is_refreshed(layer.row, moment));
            let plan_face = |(&face @ WantedFace { place, seen, .. }, slot): (&WantedFace, usize)| {
                let tiles = moment.outlook.lattice.grid.needed_of(face);
                let state = &mut self.cache.slots[slot];
                let is_captured = std::mem::replace(&mut state.is_captured, true) && !is_refreshed;
                let is_lit = std::mem::replace(&mut state.lighting, moment.lighting) == self.last_lighting;
                // Edits out of view wait, as one rectangle, until they are seen.
                let (mut captures, unseen): (Vec<_>, Vec<_>) = state.edits.drain(..).partition(|edit| edit.meets(seen));
                state.edits.extend(unseen.into_iter().reduce(TileRect::union));
                let held = state.captured;
                state.captured = held.union(tiles);
                captures.extend(state.captured.without(held));
                let (staleness, tiles) = match (is_captured, is_lit, captures.iter().copied().reduce(TileRect::union)) {
                    (true, true, None) => (Staleness::None, tiles),
                    (true, false, None) => (Staleness::Lighting, tiles),
                    (true, true, Some(around)) => {
                        self.cache.recapture(slot, around.area(), moment.outlook.lattice.tiles_of(place).area());
                        (Staleness::Capture, around)
                    }
                    _ => {
                        captures = vec![tiles];
                        self.cache.capture(slot, tiles);
                        (Staleness::Capture, tiles)
                    }
                };
                FacePlan { place, slot: slot as u32, tiles, captures, staleness }
            };
            let faces = layer.faces.iter().zip(&mut slots).map(plan_face).collect();
            layers.push(LayerPlan { row: layer.row, content: layer.key.content, generation, faces });
        }
        self.last_lighting = moment.lighting;
        let mut plan = Plan {
            frame: self.cache.frame,
            method: moment.method,
            cell: moment.cell,
            layers,
            released: Vec::new(),
            progress: placement.progress,
            fade_level: self.transition.map_or(FADE_LEVELS, |transition| transition.fade_level()),
        };
        if plan.has_captures() {
            plan.released = self.cache.make_room(pool_tiles);
        }
        plan
    }

    fn follow_edits(&mut self, moment: &Moment<'_>, wanted: &[WantedLayer]) {
        let was_edited = std::mem::replace(&mut self.was_edited, !moment.edited.is_empty());
        if moment.starts_sweep() {
            self.cache.start_sweep();
        }
        if !moment.sweep.is_empty() {
            self.cache.sweep_to(moment.sweep.end);
        }
        if moment.ends_sweep() {
            self.forget_hidden_texels();
        }
        if moment.is_rebaking {
            self.forget_faces();
        } else if was_edited && !self.was_edited {
            // Those in view have followed the edits, but any others have missed them.
            self.forget_hidden_texels();
        } else if self.was_edited {
            for layer in wanted.iter().filter(|layer| layer.key.content == Content::Static) {
                self.cache
                    .note_edits(layer.key, |place| layer.row.tiles_reached(&moment.outlook, place, moment.edited));
            }
        }
    }

    /// Whether a probe is captured even if it is in the cache.
    fn is_refreshed(&self, row: Row, moment: &Moment<'_>) -> bool {
        let is_alone = self.transition.is_none_or(|transition| transition.progress() == 1.0);
        match (row.role, row.update) {
            (Role::Eye, _) => true,
            (_, UpdatePolicy::OnDemand) => !moment.method.is_cached,
            (role, UpdatePolicy::WholeInTurn) => is_alone || self.is_current_turn == Some(role == Role::Current),
        }
    }

    fn wanted_layers(&self, moment: &Moment<'_>, rows: &[Row]) -> Vec<WantedLayer> {
        let Outlook { view, plane, .. } = moment.outlook;
        // Seen from an origin beside it, the near end of a narrow view runs across many faces.
        let is_narrow = plane.is_none() && moment.outlook.lattice.has_cut_sides();
        let open = if is_narrow { placement::open_distance(view, moment.cell, moment.surroundings) } else { 0.0 };
        let sight = Sight::new(Frustum { start: open, ..view }, moment.outlook.statics);
        let mut layers: Vec<_> = rows.iter().map(|row| row.layer(&moment.outlook, &sight)).collect();

        // Hidden texels stand in for any faces beyond the last slot. Those of a warm-up come a few at a time.
        let areas = |is_warming| {
            let layers = layers.iter().filter(move |layer| (layer.row.role == Role::Warming) == is_warming);
            Vec::from_iter(layers.flat_map(|layer| &layer.faces).map(|face| face.tiles.area()))
        };
        let warmed = match self.transition.map(|transition| transition.phase) {
            Some(Phase::Warming { progress, .. }) => begun_by(progress, &areas(true)),
            _ => 0,
        };
        let mut room = self.cache.slots.len().min(areas(false).len() + warmed);
        for layer in &mut layers {
            layer.faces.truncate(room);
            room -= layer.faces.len();
        }
        layers
    }

    fn follow_camera(&mut self, moment: &Moment<'_>, grid: GridProbes) -> &Transition {
        let view = moment.outlook.view;
        let now = Sighting { eye: view.apex, forward: view.axes.z_axis, time: moment.time };
        let place = |cell| {
            if grid.adapts_origin {
                placement::adapted(cell, moment.cell, moment.surroundings)
            } else {
                placement::snapped(cell, moment.cell)
            }
        };
        let transition = self
            .transition
            .get_or_insert_with(|| Transition::settled(place(placement::cell_of(now.eye, moment.cell)), now));
        if (moment.is_rebaking || moment.starts_sweep()) && transition.place_again(place) {
            self.cache.keep_only(&[]);
            self.generations.forget();
        }
        if !moment.settings.debug.freeze {
            transition.advance(
                now,
                Timing { cell: moment.cell, warm_up: grid.warm_up, longest_fade: moment.settings.probe.fade },
                place,
            );
        }
        transition
    }
}

/// How many faces are due once a share of all their area is. By count, the largest would all fall in the first frame.
fn begun_by(share: f32, areas: &[u32]) -> usize {
    let due = share * areas.iter().sum::<u32>() as f32;
    let starts = areas.iter().scan(0, |sum, area| Some(std::mem::replace(sum, *sum + area)));
    starts.take_while(|&start| (start as f32) < due).count()
}

#[cfg(test)]
mod tests;
