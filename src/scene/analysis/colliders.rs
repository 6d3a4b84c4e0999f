//! The boxes of a scene's meshes, kept in step with a pose.

use std::collections::BTreeMap;

use crate::scene::{Bounds, Bvh, NodeId, Placement, Pose, Scene};

/// The tree is built again once the loose nodes have grown by so many, and by one for so many of its meshes.
const LEAST_GROWTH: usize = 64;
const MESHES_PER_GROWTH: usize = 16;

#[derive(Clone, Copy)]
struct Collider {
    placement: Placement,
    bounds: Bounds,
}

/// What stood still when the tree was built is in it. All else is loose, and tested one by one.
#[derive(Default)]
pub(super) struct Colliders {
    tree: Bvh,
    in_tree: Vec<Collider>,
    /// What the tree has of these nodes is out of date.
    loose: BTreeMap<NodeId, Vec<Collider>>,
    most_loose: usize,
}

impl Colliders {
    pub fn new(scene: &Scene, pose: &Pose) -> Self {
        let nodes = scene.nodes_in_order().into_iter();
        let (dynamics, statics): (Vec<_>, Vec<_>) = nodes.partition(|&node| pose.is_dynamic(node));
        let in_tree = Vec::from_iter(statics.into_iter().flat_map(|node| colliders_at(scene, pose, node)));
        Self {
            tree: Bvh::of_instances(&Vec::from_iter(in_tree.iter().map(|collider| collider.bounds))),
            most_loose: dynamics.len() + LEAST_GROWTH + in_tree.len() / MESHES_PER_GROWTH,
            loose: dynamics.into_iter().map(|node| (node, colliders_at(scene, pose, node))).collect(),
            in_tree,
        }
    }

    /// Takes up what the last step of the pose has changed.
    pub fn follow(&mut self, scene: &Scene, pose: &Pose) {
        self.loose.extend(pose.removed_nodes.iter().map(|&node| (node, Vec::new())));
        self.loose.extend(pose.changed_nodes.iter().map(|&node| (node, colliders_at(scene, pose, node))));
        if self.loose.len() > self.most_loose {
            *self = Self::new(scene, pose);
        }
    }

    /// Visits each mesh whose box passes `enters`.
    pub fn each_near(&self, enters: impl Fn(Bounds) -> bool, mut visit: impl FnMut(Placement)) {
        self.tree.walk(&enters, |item| {
            let placement = self.in_tree[item].placement;
            if !self.loose.contains_key(&placement.node) {
                visit(placement);
            }
        });
        self.loose.values().flatten().filter(|it| enters(it.bounds)).for_each(|it| visit(it.placement));
    }
}

fn colliders_at(scene: &Scene, pose: &Pose, node: NodeId) -> Vec<Collider> {
    let is_solid = |placement: &Placement| {
        let primitive = &scene.primitives[placement.mesh];
        !(primitive.is_hidden || primitive.is_outline_shell || primitive.mesh.is_lines)
    };
    let placements = scene.placements_at(node).filter(is_solid);
    let colliders = placements.map(|it| Collider { placement: it, bounds: pose.mesh_bounds(scene, node, it.mesh) });
    colliders.filter(|collider| collider.bounds.size().is_finite()).collect()
}
