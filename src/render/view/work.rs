//! What a view has to do in a frame: how much of the last one it keeps, and whether it forks.

use std::sync::Arc;

use super::View;
use super::forecast::{Expected, Situation};
use super::layers::LayerKinds;
use crate::probe::lattice::Lattice;
use crate::probe::method::Handover;
use crate::probe::plan::Plan;
use crate::render::world::World;
use crate::render::world::gpu_scene::instances::Movement;
use crate::render::world::indirect::reach::Focus;
use crate::{Camera, NodeId, Paths, Scene};

/// A fork costs the CPU three more submissions. A GPU shades about so many tiles in that time.
const LEAST_TILES_TO_FORK: u32 = 4096;

/// How much of the last frame a frame keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reuse {
    /// The camera, a probe or a mesh has moved. Only the texel cache is kept.
    Nothing,
    /// Each pixel shows the same texel as before, though that may have another colour.
    Coverage,
    Picture,
}

/// When a frame shades its tiles on the compute queue.
#[derive(Clone, Copy)]
pub enum Forking {
    Never,
    /// Only with so much to shade that it pays for the submissions.
    IfItPays,
    IfItShades,
}

/// What a view is updated from.
pub struct Subject<'a> {
    pub world: &'a World,
    pub scene: &'a Scene,
    pub paths: &'a Paths,
    pub camera: Camera,
    pub focus: Focus,
    pub hidden: &'a [NodeId],
    pub time: f64,
    /// Whether the world has anything to upload or to do.
    pub has_news: bool,
    pub forking: Forking,
}

/// What a view has to do in one frame.
pub struct ViewWork {
    pub plan: Plan,
    pub reuse: Reuse,
    pub expected: Expected,
    pub lattice: Arc<Lattice>,
    /// Whether the world or a mover is being handed over in bands.
    pub has_bands: bool,
    /// Whether the tiles are shaded on the compute queue.
    pub forks: bool,
    pub layers: LayerKinds,
}

impl View {
    /// `has_news` says whether anything is uploaded that it reads.
    pub(super) fn work_for(
        &mut self,
        subject: &Subject<'_>,
        plan: Plan,
        lattice: Arc<Lattice>,
        has_news: bool,
    ) -> ViewWork {
        let &Subject { world, camera, time, .. } = subject;
        let (scene, changes) = (world.scene(), &world.changes);
        let is_outdated = std::mem::take(&mut self.are_pixels_outdated) || self.shown.is_none();
        let has_captures = plan.has_captures() || !self.movers.sheets.is_empty();
        let is_at_rest = !is_outdated
            && plan.method.is_cached
            && self.shown.as_ref() == Some(self.camera())
            && scene.movement == Movement::None
            && !scene.rebake.is_whole
            && scene.rebake.texels.is_empty()
            && self.table.is_at_rest
            && !self.contents.has_changed()
            && !has_captures;
        let layers = self.layer_kinds(world);
        let reuse = match (is_at_rest, !has_news) {
            (false, _) => Reuse::Nothing,
            (true, false) if layers.any() => Reuse::Nothing,
            (true, false) => Reuse::Coverage,
            (true, true) => Reuse::Picture,
        };
        let is_new = is_outdated || changes.is_restyled || changes.has_static_lamp_changed();
        let situation =
            Situation { frame: plan.frame, camera, time, cell: plan.cell, lights: scene.lights.count(), is_new };
        let forks = match subject.forking {
            _ if reuse != Reuse::Nothing => false,
            Forking::Never => false,
            Forking::IfItPays => self.tiles_shaded >= LEAST_TILES_TO_FORK,
            Forking::IfItShades => self.tiles_shaded > 0 || changes.is_anywhere() || has_captures,
        };
        ViewWork {
            has_bands: plan.hands_over_by(Handover::Bands) || self.riders.riders.iter().any(|it| it.handover.is_some()),
            plan,
            reuse,
            expected: self.forecast.expect(situation),
            lattice,
            forks,
            layers,
        }
    }
}
