//! A scene seen as one figure: which way it faces, and what its clips perform.

use std::collections::HashMap;
use std::ops::Range;

use glam::Vec4;

use crate::Result;
use crate::scene::appearance::properties::MaterialProperty;
use crate::scene::model::clip::{Clip, Property, Target};
use crate::scene::motion::playback::choose_clips;
use crate::scene::{Channel, MaterialId, NodeId, Scene};

/// A colour or a light ends as it began if no number differs by more than this share of the greatest.
const APPEARANCE_TOLERANCE: f32 = 0.01;
/// A channel with fewer keys is not a baked one.
const LEAST_BAKED_KEYS: usize = 12;

/// One clip, several that play together, or none.
#[derive(Clone, Debug)]
pub(crate) struct ClipSet {
    pub name: String,
    /// As the setting `animation.clip`.
    pub choice: String,
    /// The times of its first key and its last.
    pub start: f32,
    pub end: f32,
    /// The time between its last two keys, if an exporter has baked one for each of its frames.
    pub baked_step: Option<f32>,
    /// The times at which a value jumps, in order.
    pub jumps: Vec<f32>,
    /// Whether values change only at those times.
    pub only_jumps: bool,
    /// Whether its materials and lights end as they began.
    pub appearance_loops: bool,
}

/// What no two clips that play together may both drive.
#[derive(PartialEq, Eq, Hash)]
enum Object {
    Node(NodeId),
    /// Shape keys, lights and lenses have actions of their own.
    Shape(NodeId),
    Material(MaterialId),
    /// All joints of the skin at this node.
    Skeleton(NodeId),
    /// All nodes under this topmost one.
    Figure(NodeId),
}

impl Scene {
    /// Whether there are several clips and each drives an object of its own, as when Blender writes one for each.
    /// Such clips are meant to play together, which `animation.clip = "all"` does.
    ///
    /// The joints of a skin are one object. So are all nodes of one tree, to clips that someone has named.
    pub fn has_clip_per_object(&self) -> bool {
        let clips = Vec::from_iter(self.clips.iter().filter(|clip| !clip.channels.is_empty()));
        if clips.len() < 2 {
            return false;
        }
        let mut tops = HashMap::new();
        for node in self.nodes_in_order() {
            tops.insert(node, self.nodes[node].parent.map_or(node, |parent| tops[&parent]));
        }
        let mut owners = HashMap::new();
        clips.into_iter().enumerate().all(|(index, clip)| {
            let tops = (!self.is_named_by_tool(clip)).then_some(&tops);
            let mut objects = clip.channels.iter().flat_map(|channel| self.objects_of(channel.target, tops));
            objects.all(|object| *owners.entry(object).or_insert(index) == index)
        })
    }

    /// VRM 0 is the one kind of glTF file whose figures face −Z.
    pub(crate) fn faces_backward(&self) -> bool {
        self.extensions.iter().any(|name| name == "VRM") && self.extensions.iter().all(|name| name != "VRMC_vrm")
    }

    /// What `animation.clip` names, a clip at a time. It may also be a list with commas.
    pub(crate) fn clip_sets(&self, choice: &str) -> Result<Vec<ClipSet>> {
        let listed =
            || choice.split(',').map(|part| choose_clips(&self.clips, part.trim())).collect::<Result<Vec<_>>>();
        let chosen: Vec<_> = choose_clips(&self.clips, choice).map(|clips| vec![clips]).or_else(|_| listed())?;
        let alone = |index: usize| {
            // A name wins over an index, and may be another clip's too.
            let (name, clips) = (&self.clips[index].name, index..index + 1);
            let choice =
                if choose_clips(&self.clips, name).ok() == Some(clips.clone()) { name } else { &index.to_string() };
            self.clip_set(&if name.is_empty() { format!("Clip{index}") } else { name.clone() }, choice, clips)
        };
        Ok(match Vec::from_iter(chosen.into_iter().flatten())[..] {
            [] => vec![self.clip_set("Rest", "none", 0..0)],
            _ if choice == "all" && self.has_clip_per_object() => {
                vec![self.clip_set("All", choice, 0..self.clips.len())]
            }
            ref indices => indices.iter().copied().map(alone).collect(),
        })
    }

    fn clip_set(&self, name: &str, choice: &str, clips: Range<usize>) -> ClipSet {
        let channels = || self.clips[clips.clone()].iter().flat_map(|clip| &clip.channels);
        let end = self.clips[clips.clone()].iter().map(|clip| clip.duration).fold(0.0, f32::max);
        // A lone key only holds a value, wherever the exporter put it.
        let start = channels().filter(|it| it.times.len() > 1).map(|it| it.times[0]).fold(end, f32::min).max(0.0);
        let mut jumps = Vec::from_iter(channels().flat_map(Channel::jumps));
        jumps.sort_unstable_by(f32::total_cmp);
        jumps.dedup();
        let baked = channels().filter(|it| it.times.len() >= LEAST_BAKED_KEYS && it.times.last() == Some(&end));
        let densest = baked.filter(|it| !it.holds_keys()).max_by_key(|it| it.times.len());
        let baked_step = densest.map(|it| end - it.times[it.times.len() - 2]);
        let only_jumps = channels().all(|it| it.holds_keys() || it.is_constant());
        let appearance_loops = channels().all(appearance_loops_in);
        ClipSet {
            name: name.to_owned(),
            choice: choice.to_owned(),
            start,
            end,
            baked_step,
            jumps,
            only_jumps,
            appearance_loops,
        }
    }

    /// With `tops`, which leads from each node to its topmost ancestor, whole trees count too.
    fn objects_of(&self, target: Target, tops: Option<&HashMap<NodeId, NodeId>>) -> Vec<Object> {
        let (id, property) = match target {
            Target::Material(material, _) => return vec![Object::Material(material)],
            Target::Node(_, Property::Shift) => return Vec::new(),
            Target::Node(node, property) => (node, property),
        };
        let Some(node) = self.nodes.get(id) else { return Vec::new() };
        let mut objects = vec![if property.is_transform() { Object::Node(id) } else { Object::Shape(id) }];
        if property.is_transform() {
            objects.extend(node.skinned.iter().copied().map(Object::Skeleton));
        }
        if let Some(tops) = tops.filter(|_| target.shaped_node().is_some()) {
            // A skinned mesh is where its joints are.
            let holder = node.skin.as_ref().and_then(|skin| skin.joints.first()).unwrap_or(&id);
            objects.push(Object::Figure(tops[holder]));
        }
        objects
    }

    /// Whether an exporter made up the clip's name, as in `CubeAction`, `Cube|Take 001`, or our own `animation 0`.
    fn is_named_by_tool(&self, clip: &Clip) -> bool {
        let (name, object) = (&clip.name, clip.name.split('|').next().unwrap_or_default());
        let mut nodes = clip.channels.iter().filter_map(|channel| self.nodes.get(channel.target.shaped_node()?));
        name.is_empty()
            || name.contains("Action")
            || name.to_lowercase().starts_with("animation")
            || nodes.any(|node| node.name == object)
    }
}

/// True of any channel that moves or shapes something, since the vertices tell that better.
fn appearance_loops_in(channel: &Channel) -> bool {
    let (first, last) = (channel.vector(f32::MIN), channel.vector(f32::MAX));
    let off_whole = |turns: Vec4| turns - turns.round();
    let change = match channel.target {
        // A texture repeats.
        Target::Material(_, MaterialProperty::UvOffset(_)) => off_whole(last - first),
        Target::Material(_, MaterialProperty::UvRotation(_)) => off_whole((last - first) / std::f32::consts::TAU),
        Target::Material(..) | Target::Node(_, Property::Light(_)) => (last - first) / channel.peak().max(Vec4::ONE),
        Target::Node(..) => Vec4::ZERO,
    };
    change.abs().max_element() <= APPEARANCE_TOLERANCE
}
