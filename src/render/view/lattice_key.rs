//! What a view's cached texels depend on, beside the scene and the style.

use glam::Vec3;

use crate::probe::lattice::LatticePlan;
use crate::probe::method::{Fill, GridProbes};
use crate::probe::plane::Plane;

/// When any of this changes, no cached texel holds, and the probes are placed anew.
#[derive(Clone, Copy, PartialEq)]
pub struct LatticeKey {
    pub probes: Option<GridProbes>,
    pub fill: Fill,
    pub cell: f32,
    pub plan: LatticePlan,
    pub plane: Option<Plane>,
    pub finest_light_level: u32,
}

impl LatticeKey {
    /// A mover keeps its probes while a plane follows the camera, so that a followed one holds still.
    pub fn of_movers(self) -> Self {
        Self { plane: self.plane.map(|plane| Plane { origin: Vec3::ZERO, near: 0.0, far: 0.0, ..plane }), ..self }
    }
}
