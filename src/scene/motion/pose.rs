//! Where every node is, and how every material and light looks, at one moment.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use glam::{Affine3A, DVec3, Vec3A};
use slotmap::SecondaryMap;

use super::driven_materials::DrivenMaterials;
use super::effects::{Effects, Inherited, in_steps};
use super::local_pose::{LocalPose, Times, Visibility};
use super::playback::{Playing, choose_clips};
use super::roots::{self, Candidate, Membership};
use crate::mover::{REST_SECONDS, Travel};
use crate::scene::model::clip::{Property, Target};
use crate::scene::model::edits::Edit;
use crate::scene::{Light, Material, MaterialId, NodeId, Scene};
use crate::settings::Preset;
use crate::{Result, Settings};

/// The world transforms, morph weights, visibility, lights and materials of a scene. It follows the scene's clips and
/// edits, and visits only what they change.
#[derive(Debug, Default)]
pub(crate) struct Pose {
    /// What the last step changed. Nodes are in the order of their ranks, and a node that draws a changed material is among them.
    pub changed_nodes: Vec<NodeId>,
    pub removed_nodes: Vec<NodeId>,
    /// Removed ones included.
    pub changed_materials: BTreeSet<MaterialId>,
    pub effects: Effects,
    /// Set to have all that a program has edited count as at rest in the next step.
    pub settles: bool,
    /// Whether the roots of movers travel by the clock, while all else is posed at the time of the clips.
    glides: bool,

    nodes: SecondaryMap<NodeId, Posed>,
    materials: DrivenMaterials,
    /// What the clips of each copy drive, and under `None` those of the scene.
    targets: HashMap<Option<NodeId>, Vec<Target>>,
    own_clips: Range<usize>,
    /// The nodes with keys that change.
    animated: BTreeSet<NodeId>,
    recently_edited: BTreeMap<NodeId, RecentEdit>,
    /// By their rank, so that parents come first.
    pending: BTreeMap<u64, NodeId>,
    edits_seen: u64,
    clock: Option<f64>,
    steps: u64,
}

#[derive(Debug, Default)]
struct Posed {
    state: State,
    /// In the order of their clips.
    channels: Vec<Playing>,
    /// The motion that those channels give it.
    animation: Motion,
    /// Whether one of them takes it along.
    is_taken_along: bool,
    /// Its place on its parent as the program gave it, and whether the program has ever changed that.
    given_translation: Option<Vec3A>,
    was_shifted: bool,
    /// The last step that placed it, and where it was until then.
    placed_in: u64,
    earlier_world: Affine3A,
    has_dynamic_joint: bool,
    /// Whether it counts as changed even if `state` is the same.
    is_edited: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct State {
    world: Affine3A,
    /// In the file's space and in full. Zero unless the scene has an origin of its own.
    far_position: DVec3,
    visibility: Visibility,
    motion: Motion,
    membership: Option<Membership>,
    morph_weights: Vec<f32>,
    light: Option<Light>,
    inherited: Inherited,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Motion {
    #[default]
    Static,
    /// The node's meshes change shape or material, or its light changes. Its children are not affected.
    InPlace,
    /// It moves, or is shown and hidden.
    Moving,
}

/// A program's last change to a node's transform, shape or light.
#[derive(Clone, Copy, Debug)]
struct RecentEdit {
    motion: Motion,
    clock: f64,
}

impl Pose {
    /// The pose with no clip of the scene's own.
    pub fn rest(scene: &Scene) -> Self {
        Self::playing(scene, 0..0)
    }

    /// The pose at time 0, from which [`Self::follow`] can go on. `clip` is a name, an index, `all`, `none` or `first`.
    pub fn new(scene: &Scene, clip: &str) -> Result<Self> {
        Ok(Self { edits_seen: scene.edits.catch_up(), ..Self::playing(scene, choose_clips(&scene.clips, clip)?) })
    }

    pub(crate) fn playing(scene: &Scene, clips: Range<usize>) -> Self {
        let nodes = scene.nodes.keys().map(|node| (node, Posed::default())).collect();
        let mut pose = Self { nodes, own_clips: clips, ..Self::default() };
        let order = scene.nodes_in_order();
        pose.bind(scene, None);
        order.iter().filter(|&&node| scene.nodes[node].player.is_some()).for_each(|&copy| pose.bind(scene, Some(copy)));
        pose.materials.advance(scene, 0.0, &mut BTreeSet::new());
        order.iter().for_each(|&node| _ = pose.place(scene, node, 0.0));
        order.iter().for_each(|&node| pose.follow_joints(scene, node));
        pose.pending.clear();
        pose
    }

    /// Whether the scene still knows all edits since the last step.
    pub fn can_follow(&self, scene: &Scene) -> bool {
        scene.edits.since(self.edits_seen).is_some()
    }

    /// Applies the scene's edits, and goes to what a frame at the time `clock` shows.
    pub fn follow(&mut self, scene: &Scene, settings: &Settings, clock: f64) -> Result<()> {
        let own_clips = choose_clips(&scene.clips, &settings.animation.clip)?;
        // Not from the `Method`: `direct` mode has no probes, and must show the same pose.
        self.glides = settings.probe.ride && settings.preset != Preset::Paper;
        let edits = Vec::from_iter(scene.edits.since(self.edits_seen).into_iter().flatten());
        self.edits_seen = scene.edits.catch_up();
        self.clock = Some(clock);
        self.removed_nodes.clear();
        self.changed_materials.clear();
        self.apply_edits(scene, &edits, clock);
        if std::mem::replace(&mut self.own_clips, own_clips.clone()) != own_clips {
            self.bind(scene, None);
        }
        let settles = std::mem::take(&mut self.settles);
        let has_rested = |_: &NodeId, edit: &mut RecentEdit| settles || (clock - edit.clock).abs() >= REST_SECONDS;
        for (node, _) in Vec::from_iter(self.recently_edited.extract_if(.., has_rested)) {
            self.queue(scene, node);
        }
        if self.effects.follow(scene, settings, clock, &mut self.changed_materials) {
            scene.nodes.keys().for_each(|node| self.queue(scene, node));
        }
        self.step(scene, in_steps(clock, settings.animation.rate.into()));
        Ok(())
    }

    /// Goes to `time`, in seconds, in a scene that has not been edited.
    pub fn advance(&mut self, scene: &Scene, time: f64) {
        self.changed_materials.clear();
        self.step(scene, time);
    }

    /// From a node's frame to the world. Always finite, but it may mirror, or flatten to nothing.
    pub fn world(&self, node: NodeId) -> Affine3A {
        self.nodes[node].state.world
    }

    /// Whether a node and the joints of its skin were in the scene at the last step, and still are.
    pub fn has(&self, scene: &Scene, node: NodeId) -> bool {
        let Some(source) = scene.nodes.get(node) else { return false };
        source.skin.iter().flat_map(|skin| &skin.joints).chain([&node]).all(|&it| self.nodes.contains_key(it))
    }

    /// As [`Self::world`], before the last step.
    pub fn earlier_world(&self, node: NodeId) -> Affine3A {
        let posed = &self.nodes[node];
        if posed.placed_in == self.steps { posed.earlier_world } else { posed.state.world }
    }

    /// The root of the mover that a node's meshes belong to. `None` while they are static.
    pub fn mover_root(&self, scene: &Scene, node: NodeId) -> Option<NodeId> {
        let root_of = |node: NodeId| Some(self.nodes[node].state.membership?.root);
        let joint = || {
            let mut meshes = scene.nodes[node].meshes.iter().map(|&mesh| &scene.primitives[mesh].deformed_bounds);
            Some(scene.nodes[node].skin.as_ref()?.joints[meshes.find_map(|bounds| bounds.heaviest_joint())?])
        };
        self.is_dynamic(node).then(|| match joint() {
            Some(joint) => root_of(joint).unwrap_or_else(|| roots::armature_of(scene, joint)),
            None => root_of(node).unwrap_or(node),
        })
    }

    /// From a node's frame to that of a mover's root.
    pub fn to_root(&self, node: NodeId, root: NodeId) -> Affine3A {
        match self.nodes[node].state.membership {
            Some(membership) if membership.root == root => membership.to_root,
            _ if node == root => Affine3A::IDENTITY,
            _ => self.seen_from(root, self.world(node)),
        }
    }

    pub fn travel_of(&self, scene: &Scene, root: NodeId) -> Travel {
        let line = || std::iter::once(root).chain(scene.ancestors(root));
        let always_travels = |node: NodeId| {
            let (source, posed) = (&scene.nodes[node], &self.nodes[node]);
            let is_swung = node != root && posed.animation == Motion::Moving;
            source.is_always_dynamic || source.mover_frame.is_some() || posed.is_taken_along || is_swung
        };
        if line().any(always_travels) {
            return Travel::Always;
        }
        let moves = line().filter_map(|node| self.recently_edited.get(&node).filter(|it| it.motion == Motion::Moving));
        moves.map(|edit| edit.clock).reduce(f64::max).map_or(Travel::InPlace, Travel::Edited)
    }

    /// At least one weight for each morph target of each of the node's meshes.
    pub fn morph_weights(&self, node: NodeId) -> &[f32] {
        &self.nodes[node].state.morph_weights
    }

    /// What its own style and those of its ancestors make of a node's meshes.
    pub fn inherited(&self, node: NodeId) -> Inherited {
        self.nodes[node].state.inherited
    }

    /// Whether the node and all its ancestors are shown.
    pub fn is_visible(&self, node: NodeId) -> bool {
        self.nodes[node].state.visibility == Visibility::Shown
    }

    /// Whether the node is visible, or is hidden only by a clip.
    pub fn is_present(&self, node: NodeId) -> bool {
        self.nodes[node].state.visibility != Visibility::Hidden
    }

    pub fn is_dynamic(&self, node: NodeId) -> bool {
        self.nodes[node].state.motion != Motion::Static || self.nodes[node].has_dynamic_joint
    }

    /// The node's light as it is now. While a clip hides the node, its intensity is 0.
    pub fn light(&self, node: NodeId) -> Option<Light> {
        let light = self.nodes[node].state.light.filter(|_| self.is_present(node))?;
        Some(if self.is_visible(node) { light } else { Light { intensity: 0.0, ..light } })
    }

    /// A material as it is now. Its images, samplers and kind of alpha are always the scene's.
    pub fn material<'a>(&'a self, scene: &'a Scene, id: MaterialId) -> &'a Material {
        self.materials.get(id).unwrap_or(&scene.materials[id])
    }

    /// In radians, if a channel drives the lens of the camera at the node.
    pub(crate) fn field_of_view(&self, scene: &Scene, node: NodeId, time: f64) -> Option<f32> {
        let mut channels = self.nodes[node].channels.iter().map(|playing| playing.at(scene, time));
        let (channel, time) =
            channels.rfind(|(channel, _)| matches!(channel.target, Target::Node(_, Property::FieldOfView)))?;
        Some(channel.vector(time).x)
    }

    fn apply_edits(&mut self, scene: &Scene, edits: &[Edit], clock: f64) {
        let mut players = BTreeSet::new();
        // First, since a new node may have the slot of a removed one.
        for &edit in edits {
            let Edit::Node(node) = edit else { continue };
            if !scene.nodes.contains_key(node) && self.nodes.remove(node).is_some() {
                self.animated.remove(&node);
                self.recently_edited.remove(&node);
                self.effects.emitters.retain(|_, (emitter, _)| *emitter != node);
                self.removed_nodes.push(node);
                players.extend(self.targets.contains_key(&Some(node)).then_some(node));
            }
        }
        let mut added = BTreeSet::new();
        for &edit in edits {
            let (node, motion) = match edit {
                Edit::Material(material) => {
                    self.changed_materials.insert(material);
                    continue;
                }
                Edit::Clips(copy) => {
                    players.insert(copy);
                    continue;
                }
                Edit::Node(node) => (node, Motion::Static),
                Edit::InPlace(node) => (node, Motion::InPlace),
                Edit::Transform(node) | Edit::Parent(node) => (node, Motion::Moving),
            };
            let Some(source) = scene.nodes.get(node) else { continue };
            if !self.nodes.contains_key(node) {
                self.nodes.insert(node, Posed::default());
                players.extend(source.player.as_ref().map(|_| node));
                added.insert(node);
            }
            if edit == Edit::Parent(node) {
                (self.nodes[node].given_translation, self.nodes[node].was_shifted) = (None, false);
            }
            // A transform that is set before a node's first frame does not make it dynamic.
            if motion == Motion::InPlace || (motion == Motion::Moving && !added.contains(&node)) {
                let motion = self.recently_edited.get(&node).map_or(motion, |earlier| earlier.motion.max(motion));
                self.recently_edited.insert(node, RecentEdit { motion, clock });
            }
            self.touch(scene, node);
        }
        players.into_iter().for_each(|copy| self.bind(scene, Some(copy)));
    }

    /// Replaces the channels of one copy, or of the scene itself, with those that it plays now.
    fn bind(&mut self, scene: &Scene, player: Option<NodeId>) {
        let earlier = self.targets.remove(&player).unwrap_or_default();
        for &target in &earlier {
            match target {
                Target::Material(material, _) => self.materials.unbind(material, player),
                Target::Node(node, _) => {
                    self.nodes.get_mut(node).into_iter().for_each(|it| it.channels.retain(|it| it.player != player))
                }
            }
        }
        let mut targets = Vec::new();
        for (target, playing) in scene.channels_of(player, self.own_clips.clone()) {
            match target {
                Target::Material(material, _) => self.materials.bind(scene, material, playing),
                Target::Node(node, _) => {
                    self.nodes.get_mut(node).into_iter().for_each(|it| it.channels.push(playing.clone()))
                }
            }
            targets.push(target);
        }

        let mut nodes = BTreeSet::new();
        for &target in earlier.iter().chain(&targets) {
            match target {
                Target::Material(material, _) => self.changed_materials.insert(material),
                Target::Node(node, _) => nodes.insert(node),
            };
        }
        for node in nodes {
            let Some(posed) = self.nodes.get_mut(node) else { continue };
            posed.animation = posed.channels.iter().map(motion_of).max().unwrap_or_default();
            posed.is_taken_along = posed.channels.iter().any(|it| roots::takes_along(scene, node, it.channel()));
            _ = if posed.animation == Motion::Static {
                self.animated.remove(&node)
            } else {
                self.animated.insert(node)
            };
            self.queue(scene, node);
        }
        if !targets.is_empty() {
            self.targets.insert(player, targets);
        }
    }

    fn queue(&mut self, scene: &Scene, node: NodeId) {
        self.pending.insert(scene.nodes[node].rank, node);
    }

    fn touch(&mut self, scene: &Scene, node: NodeId) {
        self.nodes[node].is_edited = true;
        self.queue(scene, node);
    }

    /// Passes each change on to descendants, and from joints to what they skin.
    fn step(&mut self, scene: &Scene, time: f64) {
        self.steps += 1;
        self.materials.advance(scene, time, &mut self.changed_materials);
        for node in Vec::from_iter(self.changed_materials.iter().flat_map(|&material| scene.nodes_with(material))) {
            self.touch(scene, node);
        }
        self.pending.extend(self.animated.iter().map(|&node| (scene.nodes[node].rank, node)));
        let mut changed = Vec::new();
        while let Some((rank, id)) = self.pending.pop_first() {
            let (node, is_edited) = (&scene.nodes[id], std::mem::take(&mut self.nodes[id].is_edited));
            if self.place(scene, id, time) {
                node.children.iter().for_each(|&child| self.queue(scene, child));
                changed.extend(node.skinned.iter().map(|&skinned| (scene.nodes[skinned].rank, skinned)));
            } else if !is_edited {
                continue;
            }
            changed.push((rank, id));
        }
        changed.sort_unstable();
        changed.dedup();
        changed.iter().for_each(|&(_, node)| self.follow_joints(scene, node));
        self.changed_nodes = changed.into_iter().map(|(_, node)| node).collect();
    }

    fn follow_joints(&mut self, scene: &Scene, node: NodeId) {
        let mut joints = scene.nodes[node].skin.iter().flat_map(|skin| &skin.joints);
        self.nodes[node].has_dynamic_joint = joints.any(|&joint| self.nodes[joint].state.motion == Motion::Moving);
    }

    /// Updates a node whose parent is up to date, and says whether it changed.
    fn place(&mut self, scene: &Scene, id: NodeId, time: f64) -> bool {
        let (node, motion) = (&scene.nodes[id], self.motion(scene, id));
        let posed = &mut self.nodes[id];
        let given = node.transform.translation;
        posed.was_shifted |= posed.given_translation.replace(given).is_some_and(|earlier| earlier != given);
        let root = self.root_of(scene, id, motion);
        let travel = self.clock.filter(|_| self.glides && root == Some(id)).unwrap_or(time);
        let Posed { ref channels, is_taken_along, .. } = self.nodes[id];
        let LocalPose { parts, morph_weights, light, visibility } =
            LocalPose::of(scene, id, channels, Times { pose: time, travel, is_taken_along });

        let parent = node.parent.map(|parent| &self.nodes[parent].state);
        let inherited = self.effects.place(scene, id, parent.map(|parent| parent.inherited).unwrap_or_default());
        // The matrix may hold a shear that its parts cannot.
        let local = if parts == node.parts { node.transform } else { parts.into() };
        let parent_world = parent.map_or(Affine3A::IDENTITY, |parent| parent.world);
        let local = node.pose_override.map_or(local, |change| change.apply(local, parent_world));
        let mut world = parent.map_or(local, |parent| parent.world * local);
        let mut far_position = DVec3::ZERO;
        if scene.origin != DVec3::ZERO {
            let step = local.translation.as_dvec3() + node.translation_remainder.as_dvec3();
            far_position = parent.map_or(step, |parent| parent.far_position + parent.world.matrix3.as_dmat3() * step);
            world.translation = (far_position - scene.origin).as_vec3a();
        }
        let state = State {
            // Finite transforms can overflow when they are multiplied. Such a node shrinks to nothing.
            world: if world.is_finite() { world } else { Affine3A::ZERO },
            far_position,
            visibility: parent.map_or(visibility, |parent| parent.visibility.max(visibility)),
            motion,
            membership: root.map(|root| {
                let shared = parent.and_then(|parent| parent.membership).filter(|parent| parent.root == root);
                let to_root = match shared {
                    Some(parent) => parent.to_root * local,
                    None if root == id => Affine3A::IDENTITY,
                    None => self.seen_from(root, world),
                };
                let is_on_skeleton = roots::is_joint(scene, id) || shared.is_some_and(|it| it.is_on_skeleton);
                Membership { root, to_root, is_on_skeleton }
            }),
            morph_weights,
            light,
            inherited,
        };
        let posed = &mut self.nodes[id];
        let earlier = std::mem::replace(&mut posed.state, state);
        (posed.placed_in, posed.earlier_world) = (self.steps, earlier.world);
        earlier != posed.state
    }

    fn root_of(&self, scene: &Scene, node: NodeId, motion: Motion) -> Option<NodeId> {
        let travels = |node: NodeId| {
            let posed = &self.nodes[node];
            posed.is_taken_along || posed.was_shifted || scene.nodes[node].is_always_dynamic
        };
        let parent = scene.nodes[node].parent.and_then(|parent| self.nodes[parent].state.membership);
        let parent_travels = parent.is_some_and(|parent| travels(parent.root));
        Candidate { node, is_moving: motion == Motion::Moving, travels: travels(node), parent, parent_travels }
            .root(scene)
    }

    /// A transform of the world, in the frame of a node. If that is flat, it shrinks to nothing.
    fn seen_from(&self, node: NodeId, world: Affine3A) -> Affine3A {
        Some(self.world(node).inverse() * world).filter(Affine3A::is_finite).unwrap_or(Affine3A::ZERO)
    }

    fn motion(&self, scene: &Scene, id: NodeId) -> Motion {
        let node = &scene.nodes[id];
        if node.is_always_dynamic
            || node.mover_frame.is_some()
            || node.parent.is_some_and(|parent| self.nodes[parent].state.motion == Motion::Moving)
        {
            return Motion::Moving;
        }
        let mut materials = node.meshes.iter().map(|&mesh| scene.primitives[mesh].material);
        let is_repainted =
            materials.any(|material| self.materials.varies(material) || self.effects.is_restless(material));
        let of_materials = if is_repainted { Motion::InPlace } else { Motion::Static };
        self.nodes[id]
            .animation
            .max(of_materials)
            .max(self.recently_edited.get(&id).map_or(Motion::Static, |edit| edit.motion))
    }
}

fn motion_of(playing: &Playing) -> Motion {
    match playing.channel().target {
        Target::Node(_, Property::FieldOfView) => Motion::Static,
        _ if !playing.varies() => Motion::Static,
        Target::Node(_, property) if property.is_transform() || property == Property::Visibility => Motion::Moving,
        _ => Motion::InPlace,
    }
}
