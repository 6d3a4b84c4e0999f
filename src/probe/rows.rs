//! Which probes a frame has, and which of their faces it needs. Pure functions.

use super::cache::{Content, LayerKey};
use super::footprint::{ShellSide, Sight};
use super::frustum::Frustum;
use super::grid::{FacePlace, TileRect, WantedFace};
use super::lattice::Lattice;
use super::method::{GridProbes, QuadRule, UpdatePolicy};
use super::placement::Probe;
use super::plane::PlaneView;
use super::shells::{self, Shell};
use super::transition::{Phase, Transition};
use crate::Bounds;

/// What a probe is for in this frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Current,
    /// Of the cell that is being left.
    Outgoing,
    /// Of the cell that is being entered, captured ahead of its handover.
    Warming,
    Eye,
}

/// A row of the probe table.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub role: Role,
    pub shell: Shell,
    pub quads: QuadRule,
    pub update: UpdatePolicy,
}

/// The probes of the world in one frame.
pub struct Placement {
    pub rows: Vec<Row>,
    /// How far the current ones have taken over from the outgoing ones, from 0 to 1.
    pub progress: f32,
}

/// What the camera sees, and roughly what there is to see.
pub struct Outlook<'a> {
    pub view: Frustum,
    /// An orthographic camera's, in place of `view`.
    pub plane: Option<PlaneView>,
    pub lattice: &'a Lattice,
    /// A few boxes around the static meshes.
    pub statics: &'a [Bounds],
}

/// A layer that the frame needs, before it has slots.
pub struct WantedLayer {
    pub row: Row,
    pub key: LayerKey,
    pub faces: Vec<WantedFace>,
}

/// The current cell's shells, then those of the other cell that differ from them.
pub fn grid_rows(transition: &Transition, grid: GridProbes, cell: f32) -> Vec<Row> {
    let shells_of = |probe| Shell::all_around(probe, cell, grid.shell_radius);
    let row = |role, shell| Row { role, shell, quads: grid.quads, update: grid.update };
    let current = shells_of(transition.current);
    let mut rows: Vec<_> = current.iter().map(|&shell| row(Role::Current, shell)).collect();
    let (role, other) = match transition.phase {
        Phase::Settled => return rows,
        Phase::Warming { next, .. } => (Role::Warming, shells_of(next)),
        Phase::Fading { previous, .. } => (Role::Outgoing, shells_of(previous)),
    };
    rows.extend(other[..shells::changed_count(&current, &other)].iter().map(|&shell| row(role, shell)));
    rows
}

pub fn eye_row(view: Frustum, cell: f32) -> Row {
    let probe = Probe { cell: Default::default(), origin: view.apex, clearance: 0.0 };
    Row { role: Role::Eye, shell: Shell::whole(probe, cell), quads: QuadRule::None, update: UpdatePolicy::OnDemand }
}

pub fn plane_row(view: &PlaneView, grid: GridProbes, cell: f32) -> Row {
    let probe = Probe { cell: Default::default(), origin: view.plane.origin, clearance: 0.0 };
    Row { role: Role::Current, shell: Shell::whole(probe, cell), quads: grid.quads, update: grid.update }
}

impl Row {
    /// The tiles of one of its faces whose texels may change with what is in these boxes.
    pub fn tiles_reached(self, outlook: &Outlook<'_>, place: FacePlace, boxes: &[Bounds]) -> Vec<TileRect> {
        let side = ShellSide::new(&self.shell, outlook.lattice.side(place.side));
        match outlook.plane {
            Some(plane) => outlook.lattice.reached_by(place, plane.project(boxes)),
            None => outlook.lattice.reached_by(place, boxes.iter().filter_map(|&it| side.project(self.shell.clip(it)))),
        }
    }

    /// On demand, only faces with something static in view are wanted. `sight` is of the static boxes.
    pub fn layer(self, outlook: &Outlook<'_>, sight: &Sight<'_>) -> WantedLayer {
        let (Shell { level, probe, .. }, view) = (self.shell, outlook.view);
        let layer = |content, faces| {
            let cell = Some(probe.cell).filter(|_| self.role != Role::Eye);
            WantedLayer { row: self, key: LayerKey { level, cell, content }, faces }
        };
        let whole = |places: Vec<FacePlace>| {
            let faces = places.into_iter().map(|place| {
                let tiles = outlook.lattice.tiles_of(place);
                WantedFace { place, tiles, seen: tiles }
            });
            layer(Content::Everything, faces.collect())
        };
        let in_view = || match outlook.plane {
            Some(plane) => plane.footprint(outlook.lattice, outlook.statics),
            None => outlook.lattice.footprint(&self.shell, sight, probe.clearance),
        };
        match (self.role, self.update) {
            (Role::Eye, _) => whole(outlook.lattice.ahead(view)),
            (_, UpdatePolicy::WholeInTurn) => {
                whole((0..outlook.lattice.sides.len() as u32).map(FacePlace::first_of).collect())
            }
            (_, UpdatePolicy::OnDemand) => layer(Content::Static, in_view()),
        }
    }
}
