//! What the `analysis` folder works out from the rest pose, and a scene keeps.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use super::facet::Facet;
use crate::scene::{Bounds, LightKind, NodeId, Placement};

/// What is worked out from the rest pose on first use, and kept until something is added or removed.
#[derive(Debug, Default)]
pub(crate) struct Derived {
    pub sample: OnceLock<GeometrySample>,
    pub scale: OnceLock<Scale>,
    pub exposure: OnceLock<Exposure>,
}

#[derive(Debug)]
pub(crate) struct GeometrySample {
    /// Without the backdrop and outliers. The facets of one placed mesh are adjacent.
    pub facets: Vec<Facet>,
    pub backdrop: Backdrop,
    /// The times that a mesh is drawn.
    pub pieces: usize,
    /// Around all the facets.
    pub whole: Bounds,
    /// What is worth looking at: the whole, less any wide, bare ground. Never empty.
    pub subject: Bounds,
    /// What is no higher than this belongs to that ground.
    pub bare_ground: Option<f32>,
    /// A cache for the method of this name.
    pub low_building_height: OnceLock<Option<f32>>,
}

#[derive(Debug, Default)]
pub(crate) struct Backdrop {
    pub placements: HashSet<Placement>,
    /// All but a box that takes light, which may as well be a vast, closed room.
    pub sky: HashSet<Placement>,
    /// Around the innermost layer.
    pub bounds: Option<Bounds>,
}

/// Lengths that suit a scene, in its own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub cell: f32,
    /// The best guess at one metre.
    pub meter: f32,
    /// Where haze of strength 1 reaches about 60%.
    pub haze_distance: f32,
}

/// What lights are multiplied by.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Exposure {
    pub sun: f32,
    pub lamp: f32,
    /// The gains of the lamps that `lamp` would put out.
    pub lifted_lamps: HashMap<NodeId, f32>,
}

impl Exposure {
    pub fn gain(&self, node: NodeId, kind: LightKind) -> f32 {
        if kind == LightKind::Directional { self.sun } else { *self.lifted_lamps.get(&node).unwrap_or(&self.lamp) }
    }
}
