//! Moves clips from one scene's nodes to their namesakes in another.
//!
//! Rotations are taken as they are, so the two rigs must agree on the axes of their joints. They may differ in
//! proportions, in unit, and in which axis is up.

use std::collections::{BTreeSet, HashMap, HashSet};

use glam::{Quat, Vec3};

use crate::scene::model::clip::{Channel, Interpolation, Property, Target};
use crate::scene::{NodeId, Pose, Scene};

/// Bones that differ by less than this share of the longest are the same.
const SAME_LENGTH: f32 = 1e-3;

pub(crate) struct Retargeting<'a> {
    source: &'a Scene,
    target: &'a Scene,
    /// For each node of the source that a clip drives.
    namesakes: HashMap<NodeId, Option<NodeId>>,
    /// The nodes of the source that a clip moves, or whose ancestor it moves.
    moved: HashSet<NodeId>,
    /// The target's bone lengths over the source's. `None` if the rigs are the same.
    size_ratio: Option<f32>,
    source_rest: Pose,
    target_rest: Pose,
}

/// A scene's nodes by their names, in order.
struct Names {
    exact: HashMap<String, Vec<NodeId>>,
    plain: HashMap<String, Vec<NodeId>>,
}

impl Names {
    fn of(scene: &Scene) -> Self {
        let by = |key: fn(&str) -> String| {
            let mut nodes = HashMap::<_, Vec<_>>::new();
            for node in scene.nodes_in_order().into_iter().filter(|&node| !scene.nodes[node].name.is_empty()) {
                nodes.entry(key(&scene.nodes[node].name)).or_default().push(node);
            }
            nodes
        };
        Self { exact: by(str::to_owned), plain: by(plain_name) }
    }

    fn like(&self, name: &str) -> &[NodeId] {
        self.exact.get(name).or_else(|| self.plain.get(&plain_name(name))).map_or(&[], Vec::as_slice)
    }
}

impl<'a> Retargeting<'a> {
    pub fn new(source: &'a Scene, target: &'a Scene) -> Self {
        let (names, mut moved) = (Names::of(target), HashSet::new());
        let parent_name = |scene: &Scene, node: NodeId| Some(plain_name(&scene.nodes[scene.nodes[node].parent?].name));
        // A mesh often has the name of the joint that it hangs on.
        let namesake = |node: NodeId| {
            let fit = |&&other: &&NodeId| {
                (parent_name(target, other) != parent_name(source, node), target.nodes[other].skinned.is_empty())
            };
            names.like(&source.nodes[node].name).iter().min_by_key(fit).copied()
        };
        let mut namesakes = HashMap::new();
        for channel in source.clips.iter().flat_map(|clip| &clip.channels) {
            let Target::Node(node, property) = channel.target else { continue };
            namesakes.entry(node).or_insert_with(|| namesake(node));
            moved.extend(property.is_transform().then_some(node));
        }
        let mut bones = Vec::new();
        for node in source.nodes_in_order() {
            if source.nodes[node].parent.is_some_and(|parent| moved.contains(&parent)) {
                moved.insert(node);
                bones.extend(namesake(node).map(|other| {
                    [&source.nodes[node], &target.nodes[other]].map(|node| node.parts.translation.length())
                }));
            }
        }
        let (source_rest, target_rest) = (Pose::rest(source), Pose::rest(target));
        Self { source, target, namesakes, moved, size_ratio: size_ratio(bones), source_rest, target_rest }
    }

    /// The names of the animated nodes that the target lacks.
    pub fn unmatched_names(&self) -> Vec<String> {
        let nodes = self.namesakes.iter().filter(|(_, namesake)| namesake.is_none());
        BTreeSet::from_iter(nodes.map(|(&node, _)| self.source.nodes[node].name.clone())).into_iter().collect()
    }

    /// The channels of each of the source's clips.
    pub fn clips(&self) -> Vec<Vec<Channel>> {
        self.source.clips.iter().map(|clip| clip.channels.iter().filter_map(|it| self.channel(it)).collect()).collect()
    }

    fn channel(&self, channel: &Channel) -> Option<Channel> {
        let Target::Node(from, property) = channel.target else { return None };
        let to = self.namesakes[&from]?;
        let (old, new) = (self.source.nodes[from].parts, self.target.nodes[to].parts);
        let is_root = self.source.nodes[from].parent.is_none_or(|parent| !self.moved.contains(&parent));
        let tilt = if is_root { self.tilt(from, to) } else { Quat::IDENTITY };
        let mut channel = Channel { target: Target::Node(to, property), ..channel.clone() };
        match (property, self.size_ratio) {
            (Property::Rotation, _) => channel.map(|key| (tilt * Quat::from_array(key)).to_array(), [0.0; 4]),
            (Property::Translation, None) => channel.map(|key| (tilt * Vec3::from(key)).into(), [0.0; 3]),
            // Each bone keeps its own length, and what the clip adds to that is scaled.
            (Property::Translation, Some(ratio)) => {
                let fit = |step: Vec3| ratio * (tilt * step);
                channel.map(|key| fit(key.into()).into(), (new.translation - fit(old.translation)).into());
            }
            (Property::Scale, Some(_)) => {
                let factor = (new.scale / old.scale).map(|it| if it.is_finite() { it } else { 1.0 });
                channel.map(|key| (factor * Vec3::from(key)).into(), [0.0; 3]);
            }
            _ => {}
        }
        Some(channel)
    }

    /// From the frame of one root's parent to the other's, where exporters have put up on different axes.
    fn tilt(&self, from: NodeId, to: NodeId) -> Quat {
        let up_in_parent = |scene: &Scene, rest: &Pose, node: NodeId| {
            let parent = scene.nodes[node].parent.map(|parent| rest.world(parent).matrix3);
            parent.map_or(Vec3::Y, |parent| (parent.transpose() * Vec3::Y).normalize_or(Vec3::Y))
        };
        let tilt = Quat::from_rotation_arc(
            up_in_parent(self.source, &self.source_rest, from),
            up_in_parent(self.target, &self.target_rest, to),
        );
        // Parents may also differ because one is posed. The joints' own rest rotations then agree as they are.
        let (old, new) = (self.source.nodes[from].parts.rotation, self.target.nodes[to].parts.rotation);
        if (tilt * old).dot(new).abs() > old.dot(new).abs() { tilt } else { Quat::IDENTITY }
    }
}

impl Channel {
    /// Puts each key through a linear map, and adds `offset` to those that are not a spline's tangents.
    fn map<const N: usize>(&mut self, linear: impl Fn([f32; N]) -> [f32; N], offset: [f32; N]) {
        let mapped = |(index, &element): (usize, &[f32; N])| {
            let is_tangent = self.interpolation == Interpolation::CubicSpline && index % 3 != 1;
            let element = linear(element);
            if is_tangent { element } else { std::array::from_fn(|axis| element[axis] + offset[axis]) }
        };
        self.values = self.values.as_chunks().0.iter().enumerate().flat_map(mapped).collect();
    }
}

/// From the lengths of each bone in the source and in the target.
fn size_ratio(mut bones: Vec<[f32; 2]>) -> Option<f32> {
    bones.retain(|&[old, _]| old > 0.0);
    let longest = bones.iter().map(|&[old, _]| old).fold(0.0, f32::max);
    let [old, new] = [0, 1].map(|rig| bones.iter().map(|bone| bone[rig]).sum::<f32>());
    bones.iter().any(|[old, new]| (old - new).abs() > SAME_LENGTH * longest).then_some(new / old)
}

/// Without what exporters add or change: `Armature|mixamorig1:Left_Hand` becomes `lefthand`.
fn plain_name(name: &str) -> String {
    let name = name.rsplit([':', '|']).next().unwrap_or(name).to_lowercase();
    let name = name.strip_prefix("mixamorig").map_or(&*name, |rest| rest.trim_start_matches(char::is_numeric));
    name.replace([' ', '_', '.'], "")
}
