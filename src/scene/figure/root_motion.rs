//! Taking the travel out of clips.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Mat3A, Vec3};

use crate::scene::model::clip::{Interpolation, Property, Target};
use crate::scene::motion::roots::{LEAST_DRIFT, LEAST_EXCURSION};
use crate::scene::{Bounds, Channel, NodeId, Pose, Scene, Shape, ShapeSampler};

/// A node that does not travel starts offset if it begins this far from its rest position.
const LEAST_OFFSET: f32 = 0.25;
/// More than this share of the figure must follow the root. A smaller part is a limb, a weapon or one of two doors.
const BULK: f32 = 0.55;
/// The part that does not move is the body if it has `LEAST_BODY` of the figure's weight, and either is an ancestor of
/// the moving part or reaches below it by `LEAST_LIFT` of the figure's size.
const LEAST_BODY: f32 = 0.1;
const LEAST_LIFT: f32 = 0.1;
/// A part follows the root if it covers this share of the root's offset.
const LEAST_SHARED_OFFSET: f32 = 0.25;

/// Where a channel is among the scene's clips.
#[derive(Clone, Copy)]
struct ChannelIndex {
    clip: usize,
    channel: usize,
}

/// A node whose translation has keys.
struct Track<'a> {
    node: NodeId,
    index: ChannelIndex,
    channel: &'a Channel,
    /// From its parent's frame, as the clip begins.
    to_world: Affine3A,
}

#[derive(Clone, Copy)]
enum Displacement {
    Travels,
    StartsOffset,
}

/// One clip, or several that play together.
struct ClipGroup<'a> {
    scene: &'a Scene,
    rest: &'a Pose,
    start: Pose,
    size: f32,
    tracks: BTreeMap<NodeId, Track<'a>>,
}

/// The weight and the bounds of a part of a shape.
#[derive(Clone, Copy)]
struct Mass {
    weight: f32,
    bounds: Bounds,
}

impl Mass {
    const ZERO: Self = Self { weight: 0.0, bounds: Bounds::EMPTY };

    fn and(self, other: Self) -> Self {
        Self { weight: self.weight + other.weight, bounds: self.bounds.union(other.bounds) }
    }
}

enum Change {
    Replace(ChannelIndex, Channel),
    Add { clip: usize, channel: Channel },
    KeepTravel { clip: usize, travel: Channel },
}

impl Scene {
    /// Makes every clip play on the spot where the figure rests. The root that takes it over the ground keeps only its
    /// rise and fall, and other parts keep their motion about that root. Sway that goes nowhere stays, and so do
    /// turns. For copies that are placed after this, [`Self::root_motion`] gives the travel.
    pub fn remove_root_motion(&mut self) {
        let (rest, mut shapes, count) = (Pose::rest(self), ShapeSampler::of(self), self.clips.len());
        let (rest_size, step) = (shapes.sample(&rest).size(), if self.has_clip_per_object() { count } else { 1 });
        let mut changes = Vec::new();
        for clips in (0..count).step_by(step).map(|first| first..first + step) {
            let start = Pose::playing(self, clips.clone());
            let shape = shapes.sample(&start);
            let (size, tracks) = (rest_size.max(shape.size()), self.tracks(clips, &start));
            changes.extend(ClipGroup { scene: self, rest: &rest, start, size, tracks }.changes(&shape));
        }
        for change in changes {
            match change {
                Change::Replace(index, channel) => {
                    Arc::make_mut(&mut self.clips[index.clip]).channels[index.channel] = channel
                }
                Change::Add { clip, channel } => Arc::make_mut(&mut self.clips[clip]).channels.push(channel),
                Change::KeepTravel { clip, travel } => Arc::make_mut(&mut self.clips[clip]).travel = Some(travel),
            }
        }
        // A new revision makes renderers upload the scene again.
        (self.revision, self.derived) = Default::default();
    }

    fn tracks(&self, clips: Range<usize>, start: &Pose) -> BTreeMap<NodeId, Track<'_>> {
        let mut tracks = BTreeMap::new();
        for clip in clips {
            for (place, channel) in self.clips[clip].channels.iter().enumerate() {
                let Target::Node(node, Property::Translation) = channel.target else { continue };
                let Some(parent) = self.nodes.get(node).map(|it| it.parent) else { continue };
                let to_world = parent.map_or(Affine3A::IDENTITY, |parent| start.world(parent));
                tracks.insert(node, Track { node, index: ChannelIndex { clip, channel: place }, channel, to_world });
            }
        }
        tracks
    }

    /// The part of a shape that each node moves, by its own meshes or as a joint.
    fn masses(&self, shape: &Shape) -> HashMap<NodeId, Mass> {
        let (mut held, mut vertices) = (HashMap::new(), shape.vertices.iter());
        for placement in self.placements() {
            let (mesh, skin) = (&self.primitives[placement.mesh].mesh, &self.nodes[placement.node].skin);
            let shown = vertices.by_ref().take(mesh.positions.len()).enumerate().filter(|(_, it)| it.weight > 0.0);
            for (index, vertex) in shown {
                let mut hold = |node, share: f32| {
                    let mass = held.entry(node).or_insert(Mass::ZERO);
                    *mass = mass.and(Mass { weight: share * vertex.weight, bounds: Bounds::around([vertex.position]) });
                };
                match skin.as_ref().filter(|_| !mesh.influences.is_empty()) {
                    Some(skin) => {
                        mesh.joints_of(index).for_each(|(joint, share)| hold(skin.joints[usize::from(joint)], share))
                    }
                    None => hold(placement.node, 1.0),
                }
            }
        }
        held
    }
}

impl ClipGroup<'_> {
    fn changes(&self, shape: &Shape) -> Vec<Change> {
        let mut kinds = [Displacement::Travels, Displacement::StartsOffset].into_iter();
        let Some((root, kind)) = kinds.find_map(|kind| Some((self.root(kind, shape)?, kind))) else {
            return Vec::new();
        };
        let home = Vec3::from(self.rest.world(root.node).translation);
        let from_home = |place: Vec3| (root.to_world.transform_point3(place) - home).with_y(0.0);
        // What must be added in the world, key by key.
        let correction = match kind {
            Displacement::Travels => root.channel.mapped(|place| -from_home(place), |slope| -root.level(slope)),
            Displacement::StartsOffset => root.channel.mapped(|_| -from_home(root.at(f32::MIN)), |_| Vec3::ZERO),
        };
        let own = match kind {
            Displacement::Travels => {
                // Built up from its first key, so that a root that keeps its height keeps its place to the bit.
                let (to_local, first) = (inverse(root.to_world), root.at(f32::MIN));
                let (spot, up) = (first - to_local * from_home(first), to_local * Vec3::Y);
                let rise = |step: Vec3| up * root.to_world.transform_vector3(step).y;
                root.channel.mapped(|place| spot + rise(place - first), rise)
            }
            Displacement::StartsOffset => {
                let back = inverse(root.to_world) * from_home(root.at(f32::MIN));
                root.channel.mapped(|place| place - back, |slope| slope)
            }
        };
        let shifts = self.followers(root).into_iter().map(|(node, clip)| {
            let to_local = self.scene.nodes[node].parent.map_or(Mat3A::IDENTITY, |it| inverse(self.start.world(it)));
            let shift = correction.mapped(|step| to_local * step, |slope| to_local * slope);
            Change::Add { clip, channel: Channel { target: Target::Node(node, Property::Shift), ..shift } }
        });
        let travel = matches!(kind, Displacement::Travels).then(|| correction.mapped(|step| -step, |slope| -slope));
        let kept = travel.map(|travel| Change::KeepTravel { clip: root.index.clip, travel });
        shifts.chain([Change::Replace(root.index, own)]).chain(kept).collect()
    }

    /// Finds the root: of the topmost nodes with this displacement, the one that moves the most weight. `None` unless
    /// most of the figure follows it.
    fn root(&self, kind: Displacement, shape: &Shape) -> Option<&Track<'_>> {
        let offsets = self.tracks.values().filter_map(|track| Some((track.node, self.offset(track, kind)?)));
        let offsets = HashMap::<_, _>::from_iter(offsets);
        if offsets.is_empty() {
            return None;
        }
        let (held, mut total, mut carried) = (self.scene.masses(shape), 0.0, BTreeMap::<NodeId, f32>::new());
        let mut carriers = HashMap::new();
        for node in self.scene.nodes_in_order() {
            let above = self.scene.nodes[node].parent.and_then(|parent| carriers.get(&parent).copied());
            let weight = held.get(&node).map_or(0.0, |mass| mass.weight);
            total += weight;
            if let Some(carrier) = above.or(offsets.contains_key(&node).then_some(node)) {
                carriers.insert(node, carrier);
                *carried.entry(carrier).or_default() += weight;
            }
        }
        let root = &self.tracks[carried.iter().max_by(|a, b| a.1.total_cmp(b.1))?.0];
        let Offset { time, step } = offsets[&root.node];
        let goes_along = |node: &NodeId| match kind {
            Displacement::Travels => {
                self.tracks[node].progress(time).dot(step) >= LEAST_SHARED_OFFSET * step.length_squared()
            }
            Displacement::StartsOffset => offsets[node].step.dot(step) >= LEAST_SHARED_OFFSET * step.length_squared(),
        };
        let along_weight: f32 = carried.iter().filter(|(node, _)| goes_along(node)).map(|(_, weight)| weight).sum();
        (along_weight > BULK * total && !self.is_part_of_fixed_body(root.node, &held, &carriers)).then_some(root)
    }

    /// Whether the node is an attachment, such as a shield that is larger than its bearer. `carriers` maps each node to
    /// the displaced node that moves it.
    fn is_part_of_fixed_body(
        &self,
        attachment: NodeId,
        held: &HashMap<NodeId, Mass>,
        carriers: &HashMap<NodeId, NodeId>,
    ) -> bool {
        let sum = |counts: &dyn Fn(&NodeId) -> bool| {
            held.iter().filter(|(node, _)| counts(node)).fold(Mass::ZERO, |sum, (_, &mass)| sum.and(mass))
        };
        let (fixed, moving) = (sum(&|node| !carriers.contains_key(node)), sum(&|node| carriers.contains_key(node)));
        let holders = sum(&|node| self.scene.ancestors(attachment).any(|ancestor| ancestor == *node));
        // A pedestal stays below what walks on it.
        let is_body = |part: Mass| {
            part.weight >= LEAST_BODY * (fixed.weight + moving.weight) && part.bounds.max.y > moving.bounds.center().y
        };
        is_body(holders) || is_body(fixed) && moving.bounds.min.y - fixed.bounds.min.y > LEAST_LIFT * self.size
    }

    /// The node's greatest offset of this kind. `None` if that is below its threshold.
    fn offset(&self, track: &Track, kind: Displacement) -> Option<Offset> {
        match kind {
            Displacement::Travels => {
                let keys = track.channel.times.iter().map(|&time| Offset { time, step: track.progress(time) });
                let farthest = keys.max_by(|a, b| a.step.length().total_cmp(&b.step.length()))?;
                let drifts = track.progress(f32::MAX).length() > LEAST_DRIFT * self.size;
                (drifts || farthest.step.length() > LEAST_EXCURSION * self.size).then_some(farthest)
            }
            Displacement::StartsOffset => {
                let step = track.level(track.at(f32::MIN) - self.scene.nodes[track.node].parts.translation);
                (step.length() > LEAST_OFFSET * self.size).then_some(Offset { time: f32::MIN, step })
            }
        }
    }

    /// The parts of the figure that do not hang on the root, each with the clip that is to shift it: the branches beside
    /// it that hold a joint or a mover. Any other branch is scenery.
    fn followers(&self, root: &Track) -> BTreeMap<NodeId, usize> {
        let scene = self.scene;
        let trunk = HashSet::<_>::from_iter(scene.ancestors(root.node));
        let joints =
            scene.nodes.iter().filter(|(_, node)| !node.skinned.is_empty()).map(|(id, _)| (id, root.index.clip));
        let mut followers = BTreeMap::new();
        for (node, clip) in joints.chain(self.tracks.values().map(|track| (track.node, track.index.clip))) {
            let branch = std::iter::once(node).chain(scene.ancestors(node)).take_while(|it| !trunk.contains(it)).last();
            followers.extend(branch.filter(|&branch| branch != root.node).map(|branch| (branch, clip)));
        }
        followers
    }
}

/// How far over the ground a node has come at a time.
#[derive(Clone, Copy)]
struct Offset {
    time: f32,
    step: Vec3,
}

impl Track<'_> {
    fn at(&self, time: f32) -> Vec3 {
        self.channel.vector(time).truncate()
    }

    /// A step in its parent's frame, as seen on the ground.
    fn level(&self, step: Vec3) -> Vec3 {
        self.to_world.transform_vector3(step).with_y(0.0)
    }

    fn progress(&self, time: f32) -> Vec3 {
        self.level(self.at(time) - self.at(f32::MIN))
    }
}

/// The inverse of the linear part, or zero if that is singular.
fn inverse(frame: Affine3A) -> Mat3A {
    Some(frame.matrix3.inverse()).filter(Mat3A::is_finite).unwrap_or(Mat3A::ZERO)
}

impl Channel {
    /// A channel of vectors with each value changed, and each tangent of a spline.
    fn mapped(&self, value: impl Fn(Vec3) -> Vec3, tangent: impl Fn(Vec3) -> Vec3) -> Self {
        let changed = |(index, &element): (usize, &[f32; 3])| {
            let is_tangent = self.interpolation == Interpolation::CubicSpline && index % 3 != 1;
            if is_tangent { tangent(element.into()) } else { value(element.into()) }.to_array()
        };
        Self { values: self.values.as_chunks().0.iter().enumerate().flat_map(changed).collect(), ..self.clone() }
    }
}
