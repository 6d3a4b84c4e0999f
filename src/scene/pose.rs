//! Where every node is at one moment.

use std::collections::HashMap;
use std::ops::Range;

use glam::{Affine3A, Vec3};

use super::animation::Property;
use super::{Bounds, MeshId, NodeId, Placement, Scene, Skin};
use crate::{Error, Result};

/// The world transforms and morph weights of one revision of a scene, under the chosen clips.
#[derive(Debug)]
pub(crate) struct Pose {
    worlds: Vec<Affine3A>,
    morph_weights: Vec<Vec<f32>>,
    /// The channels that play on each node, in the order of their clips.
    playing: HashMap<NodeId, Vec<Playing>>,
    motions: Vec<Motion>,
    /// Parents first.
    moving_nodes: Vec<NodeId>,
    edits_seen: u64,
    previous_weights: Vec<f32>,
}

/// What [`Pose::advance`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PoseChange {
    /// No transform, weight or light differs.
    Still,
    /// Only nodes that were known to move differ.
    Moved,
    /// A node that stood still was edited. It and its descendants are moving from now on.
    MoversChanged,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Motion {
    None,
    /// Joints or morph weights change the node's meshes. Its children are not affected.
    Deforms,
    Travels,
}

#[derive(Clone, Copy, Debug)]
struct Playing {
    clip: usize,
    channel: usize,
}

impl Pose {
    /// The pose at time 0. `clip` is a name, an index, `all`, `none` or `first`.
    pub fn new(scene: &Scene, clip: &str) -> Result<Self> {
        Ok(Self::playing(scene, choose_clips(scene, clip)?))
    }

    /// The pose with no clip.
    pub fn rest(scene: &Scene) -> Self {
        Self::playing(scene, 0..0)
    }

    fn playing(scene: &Scene, clips: Range<usize>) -> Self {
        let mut pose = Self {
            worlds: vec![Affine3A::IDENTITY; scene.nodes.len()],
            morph_weights: scene.nodes.iter().map(|node| node.morph_weights.clone()).collect(),
            playing: HashMap::new(),
            motions: vec![Motion::None; scene.nodes.len()],
            moving_nodes: Vec::new(),
            edits_seen: scene.edits.count(),
            previous_weights: Vec::new(),
        };
        for clip in clips {
            for (index, channel) in scene.clips[clip].channels.iter().enumerate() {
                pose.playing.entry(channel.node).or_default().push(Playing { clip, channel: index });
                if !channel.is_constant() {
                    let deforms = channel.property == Property::MorphWeights;
                    pose.mark(channel.node, if deforms { Motion::Deforms } else { Motion::Travels });
                }
            }
        }
        pose.spread_motion(scene);
        for node in 0..scene.nodes.len() {
            pose.place(scene, NodeId(node), 0.0);
        }
        pose
    }

    /// Goes to `time`, in seconds, and takes up the scene's edits. Only moving nodes are visited.
    pub fn advance(&mut self, scene: &Scene, time: f64) -> PoseChange {
        let mut movers_changed = false;
        for node in scene.edits.since(self.edits_seen) {
            movers_changed |= self.motions[node.0] != Motion::Travels;
            self.mark(node, Motion::Travels);
        }
        if movers_changed {
            self.spread_motion(scene);
        }
        // An edit always changes something, though it may be a light, which is not kept here.
        let mut moved = self.edits_seen != scene.edits.count();
        self.edits_seen = scene.edits.count();
        for index in 0..self.moving_nodes.len() {
            moved |= self.place(scene, self.moving_nodes[index], time);
        }
        match (movers_changed, moved) {
            (true, _) => PoseChange::MoversChanged,
            (false, true) => PoseChange::Moved,
            (false, false) => PoseChange::Still,
        }
    }

    /// From a node's frame to the world. Always finite, but it may mirror, or flatten to nothing.
    pub fn world(&self, node: NodeId) -> Affine3A {
        self.worlds[node.0]
    }

    /// At least one weight for each morph target of each of the node's meshes.
    pub fn morph_weights(&self, node: NodeId) -> &[f32] {
        &self.morph_weights[node.0]
    }

    pub fn is_moving(&self, node: NodeId) -> bool {
        self.motions[node.0] != Motion::None
    }

    #[cfg(test)]
    pub fn moving_nodes(&self) -> &[NodeId] {
        &self.moving_nodes
    }

    /// From a skinned mesh's frame to the world, for each joint. Empty for a node without a skin.
    pub fn joint_matrices(&self, scene: &Scene, node: NodeId) -> impl Iterator<Item = Affine3A> {
        let skin = scene.nodes[node.0].skin.map(|skin| &scene.skins[skin]);
        skin.into_iter().flat_map(move |skin| (0..skin.joints.len()).map(move |joint| self.joint_matrix(skin, joint)))
    }

    /// A world-space box that holds one of a node's meshes, skinned and morphed.
    pub fn mesh_bounds(&self, scene: &Scene, node: NodeId, mesh: MeshId) -> Bounds {
        let primitive = &scene.primitives[mesh.0];
        let offsets = primitive.reach.morph_offsets(self.morph_weights(node));
        match scene.nodes[node.0].skin {
            Some(skin) if !primitive.mesh.influences.is_empty() => {
                primitive.reach.skinned(offsets, |joint| self.joint_matrix(&scene.skins[skin], joint))
            }
            _ => primitive.bounds.offset_by(offsets).transformed(&self.world(node)),
        }
    }

    /// Where one vertex is in the world, morphed and skinned.
    pub(super) fn vertex_position(&self, scene: &Scene, Placement { node, mesh }: Placement, vertex: usize) -> Vec3 {
        let mesh = &scene.primitives[mesh.0].mesh;
        let targets = mesh.morph_targets.iter().zip(self.morph_weights(node));
        let offsets = targets.filter_map(|(target, &weight)| Some(*target.positions.get(vertex)? * weight));
        let position = mesh.positions[vertex] + offsets.sum::<Vec3>();
        let (Some(skin), Some(influence)) = (scene.nodes[node.0].skin, mesh.influences.get(vertex)) else {
            return self.world(node).transform_point3(position);
        };
        let by_joint = |joint: u16| self.joint_matrix(&scene.skins[skin], joint.into()).transform_point3(position);
        influence
            .joints
            .into_iter()
            .zip(influence.weights.to_array())
            .map(|(joint, weight)| by_joint(joint) * weight)
            .sum()
    }

    fn joint_matrix(&self, skin: &Skin, joint: usize) -> Affine3A {
        self.world(skin.joints[joint]) * skin.inverse_binds[joint]
    }

    fn mark(&mut self, node: NodeId, motion: Motion) {
        self.motions[node.0] = self.motions[node.0].max(motion);
    }

    /// Passes motion on to descendants, and from joints to what they skin.
    fn spread_motion(&mut self, scene: &Scene) {
        for (index, node) in scene.nodes.iter().enumerate() {
            if node.parent.is_some_and(|parent| self.motions[parent.0] == Motion::Travels) {
                self.mark(NodeId(index), Motion::Travels);
            }
        }
        let travels = |joint: &NodeId| self.motions[joint.0] == Motion::Travels;
        let skin_moves: Vec<bool> = scene.skins.iter().map(|skin| skin.joints.iter().any(travels)).collect();
        for (index, node) in scene.nodes.iter().enumerate() {
            if node.skin.is_some_and(|skin| skin_moves[skin]) {
                self.mark(NodeId(index), Motion::Deforms);
            }
        }
        self.moving_nodes = (0..scene.nodes.len()).map(NodeId).filter(|&node| self.is_moving(node)).collect();
    }

    /// Updates a node whose parent is up to date, and says whether it changed.
    fn place(&mut self, scene: &Scene, id: NodeId, time: f64) -> bool {
        let node = &scene.nodes[id.0];
        let weights = &mut self.morph_weights[id.0];
        self.previous_weights.clone_from(weights);
        let mut parts = node.parts;
        for playing in self.playing.get(&id).into_iter().flatten() {
            let clip = &scene.clips[playing.clip];
            clip.channels[playing.channel].apply(clip.loop_time(time), &mut parts, weights);
        }
        weights.iter_mut().filter(|weight| !weight.is_finite()).for_each(|weight| *weight = 0.0);
        // The matrix may hold a shear that its parts cannot.
        let local = if parts == node.parts { node.transform } else { parts.into() };
        let world = node.parent.map_or(local, |parent| self.worlds[parent.0] * local);
        // Finite transforms can overflow when they are multiplied. Such a node shrinks to nothing.
        let world = if world.is_finite() { world } else { Affine3A::ZERO };
        std::mem::replace(&mut self.worlds[id.0], world) != world || self.previous_weights != *weights
    }
}

fn choose_clips(scene: &Scene, choice: &str) -> Result<Range<usize>> {
    let count = scene.clips.len();
    match choice {
        "none" => Ok(0..0),
        "first" => Ok(0..count.min(1)),
        "all" => Ok(0..count),
        _ => {
            let names: Vec<&str> = scene.clips.iter().map(|clip| clip.name.as_str()).collect();
            find_by_name_or_index("animation", &names, choice).map(|index| index..index + 1)
        }
    }
}

/// The error lists what there is to choose from.
pub(super) fn find_by_name_or_index(kind: &str, names: &[&str], choice: &str) -> Result<usize> {
    let by_index = || choice.parse().ok().filter(|&index| index < names.len());
    names.iter().position(|&name| name == choice).or_else(by_index).ok_or_else(|| {
        let listed: Vec<String> = names.iter().enumerate().map(|(index, name)| format!("{index} \"{name}\"")).collect();
        let listed = if listed.is_empty() { "none".to_owned() } else { listed.join(", ") };
        Error::Invalid(format!("the scene has no {kind} \"{choice}\"; it has {listed}"))
    })
}
