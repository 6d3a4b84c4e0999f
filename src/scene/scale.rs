//! How large a scene is meant to be.

use super::{Bounds, NodeId, Pose, Scene};

/// Lengths that suit a scene, in its own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    pub cell: f32,
    /// The best guess at one metre.
    pub meter: f32,
    /// Where haze of strength 1 reaches about 60%.
    pub haze_distance: f32,
}

impl Scene {
    /// The grid step that suits the scene: 1 for a walkable scene in metres.
    pub fn cell(&self) -> f32 {
        self.scale().cell
    }

    pub(crate) fn scale(&self) -> Scale {
        *self.derived.scale.get_or_init(|| {
            let pose = &Pose::rest(self);
            let meshes = self.nodes.iter().enumerate().flat_map(|(index, node)| {
                node.meshes.iter().map(move |&mesh| pose.mesh_bounds(self, NodeId(index), mesh))
            });
            let bounds = meshes.fold(Bounds::EMPTY, Bounds::union);
            let radius = if bounds.is_empty() { 3.0 } else { bounds.radius().max(1e-6) };
            Scale { cell: (radius / 3.0).min(1.0), meter: 1.0, haze_distance: radius * 12.0 }
        })
    }
}
