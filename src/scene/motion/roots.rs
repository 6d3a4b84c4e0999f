//! Which node is the root of a mover. Pure functions of a node, and of what is known of its parent.

use glam::Affine3A;

use crate::scene::model::clip::{Channel, Property, Target};
use crate::scene::{Bounds, NodeId, Scene};

/// A joint travels if it ends this far from its start, as a share of its figure's size, or gets this far on the way.
pub(crate) const LEAST_DRIFT: f32 = 0.02;
pub(crate) const LEAST_EXCURSION: f32 = 0.5;

/// A node's part in a mover.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Membership {
    pub root: NodeId,
    /// From the node's frame to the root's. Moving the root does not change a bit of it.
    pub to_root: Affine3A,
    /// Whether it is a joint, or hangs on one.
    pub is_on_skeleton: bool,
}

/// What decides a node's root.
pub(super) struct Candidate {
    pub node: NodeId,
    pub is_moving: bool,
    /// Whether a clip or the program takes it from its place on its parent.
    pub travels: bool,
    pub parent: Option<Membership>,
    /// Whether the root of that travels.
    pub parent_travels: bool,
}

impl Candidate {
    /// `None` if nothing moves it.
    pub fn root(&self, scene: &Scene) -> Option<NodeId> {
        let is_named = |node: NodeId| scene.nodes[node].mover_frame.is_some();
        let is_joint = is_joint(scene, self.node);
        let is_own_root = match self.parent {
            _ if is_named(self.node) => true,
            Some(parent) if is_named(parent.root) => false,
            // The hips of a figure may travel under a root joint that only turns.
            Some(_) if is_joint => self.travels && !self.parent_travels,
            Some(parent) => self.travels && !parent.is_on_skeleton,
            None if !self.is_moving => return None,
            None => self.travels || !is_joint,
        };
        let shared = || self.parent.map_or_else(|| armature_of(scene, self.node), |parent| parent.root);
        Some(if is_own_root { self.node } else { shared() })
    }
}

pub(super) fn is_joint(scene: &Scene, node: NodeId) -> bool {
    !scene.nodes[node].skinned.is_empty()
}

/// The node that a joint's skeleton hangs on, or with none, its topmost joint.
pub(super) fn armature_of(scene: &Scene, joint: NodeId) -> NodeId {
    let topmost = scene.ancestors(joint).filter(|&node| is_joint(scene, node)).last().unwrap_or(joint);
    scene.nodes[topmost].parent.unwrap_or(topmost)
}

/// Whether a channel takes its node somewhere. The sway of a figure's hips does not: its feet stay where they are.
pub(super) fn takes_along(scene: &Scene, node: NodeId, channel: &Channel) -> bool {
    if !matches!(channel.target, Target::Node(_, Property::Translation)) || channel.is_constant() {
        return false;
    }
    let Some(size) = figure_size(scene, node) else { return true };
    let at = |time: f32| channel.vector(time).truncate();
    let excursion = Bounds::around(channel.times.iter().map(|&time| at(time))).size().length();
    at(f32::MIN).distance(at(f32::MAX)) > LEAST_DRIFT * size || excursion > LEAST_EXCURSION * size
}

/// Of what a joint's skins cover, in the frame of its parent. `None` for any other node.
fn figure_size(scene: &Scene, joint: NodeId) -> Option<f32> {
    let size_of = |&skinned: &NodeId| {
        let (node, skin) = (&scene.nodes[skinned], scene.nodes[skinned].skin.as_ref()?);
        let to_joint = skin.inverse_binds[skin.joints.iter().position(|&it| it == joint)?];
        let bounds = node.meshes.iter().map(|&mesh| scene.primitives[mesh].bounds).reduce(Bounds::union)?;
        Some(bounds.transformed(&(scene.nodes[joint].transform * to_joint)).size().max_element())
    };
    scene.nodes[joint].skinned.iter().filter_map(size_of).reduce(f32::max)
}
