//! Brings a scene in map coordinates to where 32-bit numbers are fine enough to draw it.
//!
//! Five million metres from the origin they step by half a metre, which is more than a window is wide.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine3A, DVec3, Vec3};

use crate::scene::{Bounds, DeformedBounds, Derived, MeshId, Node, NodeId, Pose, Scene};

/// A scene or a mesh is far out only if it lies this many times its own size away.
const FAR_SIZES: f32 = 16.0;
/// Up to this many cells out, a step of a 32-bit number is a small part of the finest texel.
const FAR_CELLS: f32 = 4096.0;

impl Scene {
    /// The point of the file's space that is 0, 0, 0 to a [`Camera`](crate::Camera).
    ///
    /// It is zero unless [`Self::load_centered`] found the scene far out. Nodes keep the file's transforms.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    pub(crate) fn center(&mut self) {
        let pose = Pose::rest(self);
        let boxes = Vec::from_iter(self.placements().map(|placement| pose.bounds(self, placement)));
        // Medians, so that outliers and sky domes have no effect.
        let middle = Vec3::from_array([0, 1, 2].map(|axis| median(boxes.iter().map(|bounds| bounds.center()[axis]))));
        let spread = median(boxes.iter().map(|bounds| bounds.center().distance(middle) + bounds.radius()));
        if middle.length() <= FAR_SIZES * spread {
            return;
        }
        // A round origin is easy to read, and to add to a coordinate.
        let step = 10_f64.powf(f64::from(spread.max(1e-7 * middle.length())).log10().floor());
        self.set_origin((middle.as_dvec3() / step).round() * step + 0.0);
        if middle.length() > FAR_CELLS * self.cell() {
            self.center_meshes();
        } else {
            self.set_origin(DVec3::ZERO);
        }
    }

    fn set_origin(&mut self, origin: DVec3) {
        (self.origin, self.derived) = (origin, Derived::default());
    }

    /// Where the vertices hold the coordinates, they are moved to a new node's translation, which the pose adds up
    /// in 64 bits. A skinned or morphed mesh must stay at its node.
    fn center_meshes(&mut self) {
        let mut shared = Vec3::ZERO;
        let shifts = self.primitives.iter_mut().filter_map(|(id, primitive)| {
            let (mesh, center) = (Arc::make_mut(&mut primitive.mesh), primitive.bounds.center());
            let is_rigid = mesh.influences.is_empty() && mesh.morph_targets.is_empty();
            if !is_rigid || center.length() <= FAR_SIZES * primitive.bounds.radius() {
                return None;
            }
            // One shift for neighbours keeps the parts of an object at one node, and so inside one outline.
            if center.distance(shared) > center.length() / FAR_CELLS {
                shared = center;
            }
            mesh.positions.iter_mut().for_each(|position| *position -= shared);
            primitive.bounds = primitive.bounds.offset_by(Bounds::around([-shared]));
            (primitive.deformed_bounds, primitive.bvh) = (Arc::new(DeformedBounds::of(mesh)), Arc::default());
            Some((id, shared))
        });
        let shifts = HashMap::<_, _>::from_iter(shifts);
        for node in self.nodes_in_order() {
            let meshes = std::mem::take(&mut self.nodes[node].meshes);
            for group in meshes.chunk_by(|a, b| shifts.get(a) == shifts.get(b)) {
                match shifts.get(&group[0]) {
                    Some(&shift) => {
                        group.iter().for_each(|&mesh| self.release_mesh(node, mesh));
                        self.insert_node(holder(node, shift, group));
                    }
                    None => self.nodes[node].meshes.extend(group),
                }
            }
        }
        self.derived = Derived::default();
    }
}

fn holder(parent: NodeId, shift: Vec3, meshes: &[MeshId]) -> Node {
    let transform = Affine3A::from_translation(shift);
    Node { parent: Some(parent), transform, parts: transform.into(), meshes: meshes.into(), ..Node::default() }
}

/// 0 if there are no values.
fn median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values = Vec::from_iter(values);
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f32::total_cmp).1 }
}
