//! Taking the travel out of clips.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Mat3A, Vec3};

use crate::scene::model::clip::{Interpolation, Property, Target};
use crate::scene::{Bounds, Channel, NodeId, Pose, Scene, Shape, Shapes};

/// A node travels if it ends this share of the figure's size from where it began, or on its way strays by the second.
const LEAST_DRIFT: f32 = 0.02;
const LEAST_EXCURSION: f32 = 0.5;
/// One that does not is away from its place if it begins this far from where it rests.
const LEAST_OFFSET: f32 = 0.25;
/// The figure goes where more than this share of it goes. Less is a limb, a weapon or one of two doors.
const BULK: f32 = 0.55;
/// What stands still is the body if it has this share of the figure, and holds the mover or keeps it this share of
/// the figure's size off the ground.
const LEAST_BODY: f32 = 0.1;
const LEAST_LIFT: f32 = 0.1;
/// A part goes with the root if it covers this share of the root's way.
const COMPANY: f32 = 0.25;

/// Where a channel is among the scene's clips.
#[derive(Clone, Copy)]
struct Slot {
    clip: usize,
    channel: usize,
}

/// A node whose translation has keys.
struct Mover<'a> {
    node: NodeId,
    slot: Slot,
    channel: &'a Channel,
    /// From its parent's frame, as the clip begins.
    to_world: Affine3A,
}

#[derive(Clone, Copy)]
enum Fault {
    Travels,
    BeginsAway,
}

/// One clip, or several that play together.
struct Act<'a> {
    scene: &'a Scene,
    rest: &'a Pose,
    start: Pose,
    size: f32,
    movers: BTreeMap<NodeId, Mover<'a>>,
}

/// Some of a shape.
#[derive(Clone, Copy)]
struct Holding {
    weight: f32,
    bounds: Bounds,
}

impl Holding {
    const NOTHING: Self = Self { weight: 0.0, bounds: Bounds::EMPTY };

    fn and(self, other: Self) -> Self {
        Self { weight: self.weight + other.weight, bounds: self.bounds.union(other.bounds) }
    }
}

enum Change {
    Replace(Slot, Channel),
    Add { clip: usize, channel: Channel },
}

impl Scene {
    /// Makes every clip play on the spot where the figure rests. The root that takes it over the ground keeps only its
    /// rise and fall, and other parts keep their motion about that root. Sway that goes nowhere stays.
    pub fn remove_root_motion(&mut self) {
        let (rest, mut shapes, count) = (Pose::rest(self), Shapes::of(self), self.clips.len());
        let (rest_size, step) = (shapes.take(&rest).size(), if self.has_clip_per_object() { count } else { 1 });
        let mut changes = Vec::new();
        for clips in (0..count).step_by(step).map(|first| first..first + step) {
            let start = Pose::playing(self, clips.clone());
            let shape = shapes.take(&start);
            let (size, movers) = (rest_size.max(shape.size()), self.movers(clips, &start));
            changes.extend(Act { scene: self, rest: &rest, start, size, movers }.changes(&shape));
        }
        for change in changes {
            match change {
                Change::Replace(slot, channel) => {
                    Arc::make_mut(&mut self.clips[slot.clip]).channels[slot.channel] = channel
                }
                Change::Add { clip, channel } => Arc::make_mut(&mut self.clips[clip]).channels.push(channel),
            }
        }
        // A renderer that has the scene must start afresh.
        (self.revision, self.derived) = Default::default();
    }

    fn movers(&self, clips: Range<usize>, start: &Pose) -> BTreeMap<NodeId, Mover<'_>> {
        let mut movers = BTreeMap::new();
        for clip in clips {
            for (index, channel) in self.clips[clip].channels.iter().enumerate() {
                let Target::Node(node, Property::Translation) = channel.target else { continue };
                let Some(parent) = self.nodes.get(node).map(|it| it.parent) else { continue };
                let to_world = parent.map_or(Affine3A::IDENTITY, |parent| start.world(parent));
                movers.insert(node, Mover { node, slot: Slot { clip, channel: index }, channel, to_world });
            }
        }
        movers
    }

    /// What each node holds of a shape, by its own meshes or as a joint.
    fn holdings(&self, shape: &Shape) -> HashMap<NodeId, Holding> {
        let (mut held, mut vertices) = (HashMap::new(), shape.vertices.iter());
        for placement in self.placements() {
            let (mesh, skin) = (&self.primitives[placement.mesh].mesh, &self.nodes[placement.node].skin);
            let shown = vertices.by_ref().take(mesh.positions.len()).enumerate().filter(|(_, it)| it.weight > 0.0);
            for (index, vertex) in shown {
                let mut hold = |node, share: f32| {
                    let holding = held.entry(node).or_insert(Holding::NOTHING);
                    *holding = holding
                        .and(Holding { weight: share * vertex.weight, bounds: Bounds::around([vertex.position]) });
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

impl Act<'_> {
    fn changes(&self, shape: &Shape) -> Vec<Change> {
        let mut faults = [Fault::Travels, Fault::BeginsAway].into_iter();
        let Some((root, fault)) = faults.find_map(|fault| Some((self.root(fault, shape)?, fault))) else {
            return Vec::new();
        };
        let home = Vec3::from(self.rest.world(root.node).translation);
        let astray = |place: Vec3| (root.to_world.transform_point3(place) - home).with_y(0.0);
        // What must be added in the world, key by key.
        let correction = match fault {
            Fault::Travels => root.channel.mapped(|place| -astray(place), |slope| -root.level(slope)),
            Fault::BeginsAway => root.channel.mapped(|_| -astray(root.at(f32::MIN)), |_| Vec3::ZERO),
        };
        let own = match fault {
            Fault::Travels => {
                // Built up from its first key, so that a root that keeps its height keeps its place to the bit.
                let (to_local, first) = (inverse(root.to_world), root.at(f32::MIN));
                let (spot, up) = (first - to_local * astray(first), to_local * Vec3::Y);
                let rise = |step: Vec3| up * root.to_world.transform_vector3(step).y;
                root.channel.mapped(|place| spot + rise(place - first), rise)
            }
            Fault::BeginsAway => {
                let back = inverse(root.to_world) * astray(root.at(f32::MIN));
                root.channel.mapped(|place| place - back, |slope| slope)
            }
        };
        let shifts = self.followers(root).into_iter().map(|(node, clip)| {
            let to_local = self.scene.nodes[node].parent.map_or(Mat3A::IDENTITY, |it| inverse(self.start.world(it)));
            let shift = correction.mapped(|step| to_local * step, |slope| to_local * slope);
            Change::Add { clip, channel: Channel { target: Target::Node(node, Property::Shift), ..shift } }
        });
        shifts.chain([Change::Replace(root.slot, own)]).collect()
    }

    /// Of the topmost nodes with this fault, the one that carries the most, if the bulk of the figure goes its way.
    fn root(&self, fault: Fault, shape: &Shape) -> Option<&Mover<'_>> {
        let ways = self.movers.values().filter_map(|mover| Some((mover.node, self.way(mover, fault)?)));
        let ways = HashMap::<_, _>::from_iter(ways);
        if ways.is_empty() {
            return None;
        }
        let (held, mut total, mut carried) = (self.scene.holdings(shape), 0.0, BTreeMap::<NodeId, f32>::new());
        let mut carriers = HashMap::new();
        for node in self.scene.nodes_in_order() {
            let above = self.scene.nodes[node].parent.and_then(|parent| carriers.get(&parent).copied());
            let weight = held.get(&node).map_or(0.0, |holding| holding.weight);
            total += weight;
            if let Some(carrier) = above.or(ways.contains_key(&node).then_some(node)) {
                carriers.insert(node, carrier);
                *carried.entry(carrier).or_default() += weight;
            }
        }
        let root = &self.movers[carried.iter().max_by(|a, b| a.1.total_cmp(b.1))?.0];
        let Way { time, step } = ways[&root.node];
        let goes_along = |node: &NodeId| match fault {
            Fault::Travels => self.movers[node].progress(time).dot(step) >= COMPANY * step.length_squared(),
            Fault::BeginsAway => ways[node].step.dot(step) >= COMPANY * step.length_squared(),
        };
        let company: f32 = carried.iter().filter(|(node, _)| goes_along(node)).map(|(_, weight)| weight).sum();
        (company > BULK * total && !self.is_part_of_still_body(root.node, &held, &carriers)).then_some(root)
    }

    /// Such as a shield that is larger than its bearer. `carriers` has the mover that each node goes with.
    fn is_part_of_still_body(
        &self,
        mover: NodeId,
        held: &HashMap<NodeId, Holding>,
        carriers: &HashMap<NodeId, NodeId>,
    ) -> bool {
        let sum = |counts: &dyn Fn(&NodeId) -> bool| {
            held.iter().filter(|(node, _)| counts(node)).fold(Holding::NOTHING, |sum, (_, &holding)| sum.and(holding))
        };
        let (still, moving) = (sum(&|node| !carriers.contains_key(node)), sum(&|node| carriers.contains_key(node)));
        let holders = sum(&|node| self.scene.ancestors(mover).any(|ancestor| ancestor == *node));
        // A pedestal stays below what walks on it.
        let is_body = |part: Holding| {
            part.weight >= LEAST_BODY * (still.weight + moving.weight) && part.bounds.max.y > moving.bounds.center().y
        };
        is_body(holders) || is_body(still) && moving.bounds.min.y - still.bounds.min.y > LEAST_LIFT * self.size
    }

    /// `None` if the node does not have the fault.
    fn way(&self, mover: &Mover, fault: Fault) -> Option<Way> {
        match fault {
            Fault::Travels => {
                let keys = mover.channel.times.iter().map(|&time| Way { time, step: mover.progress(time) });
                let farthest = keys.max_by(|a, b| a.step.length().total_cmp(&b.step.length()))?;
                let drifts = mover.progress(f32::MAX).length() > LEAST_DRIFT * self.size;
                (drifts || farthest.step.length() > LEAST_EXCURSION * self.size).then_some(farthest)
            }
            Fault::BeginsAway => {
                let step = mover.level(mover.at(f32::MIN) - self.scene.nodes[mover.node].parts.translation);
                (step.length() > LEAST_OFFSET * self.size).then_some(Way { time: f32::MIN, step })
            }
        }
    }

    /// The parts of the figure that do not hang on the root, each with the clip that is to shift it: the branches beside
    /// it that hold a joint or a mover. Any other branch is scenery.
    fn followers(&self, root: &Mover) -> BTreeMap<NodeId, usize> {
        let scene = self.scene;
        let trunk = HashSet::<_>::from_iter(scene.ancestors(root.node));
        let joints =
            scene.nodes.iter().filter(|(_, node)| !node.skinned.is_empty()).map(|(id, _)| (id, root.slot.clip));
        let mut followers = BTreeMap::new();
        for (node, clip) in joints.chain(self.movers.values().map(|mover| (mover.node, mover.slot.clip))) {
            let branch = std::iter::once(node).chain(scene.ancestors(node)).take_while(|it| !trunk.contains(it)).last();
            followers.extend(branch.filter(|&branch| branch != root.node).map(|branch| (branch, clip)));
        }
        followers
    }
}

/// How far over the ground a node has come at a time.
#[derive(Clone, Copy)]
struct Way {
    time: f32,
    step: Vec3,
}

impl Mover<'_> {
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

/// Of a frame that is flattened, zero.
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
