//! The scene's lights on the device, and what a change to one relights.

use std::collections::{BTreeMap, HashMap};
use std::f32::consts::PI;
use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::Zeroable;
use glam::{UVec4, Vec3};

use super::glows::{Glow, Glows};
use super::light_index::{LightIndex, morton_key};
use crate::gpu::device::Device;
use crate::gpu::pool::Array;
use crate::gpu::uploads::Uploads;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::{CHANNEL_DYNAMIC, CHANNEL_STATIC, MAX_LIGHTS};
use crate::render::world::changes::{Changes, Sphere};
use crate::render::world::daylight::KeyLight;
use crate::scene::Pose;
use crate::{Error, LightKind, NodeId, Result, Scene};

/// A light with no range of its own ends where it adds this little to a white surface.
const FAINTEST: f32 = 0.002;
/// The same for a glowing thing. It relights all that it reaches in every frame, and nobody has asked for that.
const FAINTEST_GLOW: f32 = 0.005;

const _: () = assert!(crate::Light::MOST == MAX_LIGHTS as usize);

shader_structs! {
    Light {
        position: Vec3, range: f32, color: Vec3, cone_scale: f32, direction: Vec3, cone_offset: f32,
        channel: u32, radius: f32, padding: [u32; 2],
    }
}

/// What a light comes from, with the order of its node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Lamp(u64),
    Glow(u64),
}

pub struct Lights {
    pub array: Array<Light>,
    pub index: Array<UVec4>,
    pub index_nodes: u32,
    /// The scene's brightest directional light, if it has one.
    pub key: Option<KeyLight>,
    pub key_node: Option<NodeId>,
    /// The node of each light of `array`.
    pub owners: Vec<NodeId>,
    /// The nodes that have a light that is not hidden, with their order.
    nodes: HashMap<NodeId, u64>,
    /// The key light is not among them.
    records: BTreeMap<Source, Light>,
    /// The lamps that stand for glowing things, the strength that they were made with, and whether they are new.
    glows: Vec<(NodeId, Light)>,
    glow_strength: f32,
    has_new_glows: bool,
}

impl Lights {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            array: Array::new(device, "lights", Usage::empty())?,
            index: Array::new(device, "light index", Usage::empty())?,
            index_nodes: 0,
            key: None,
            key_node: None,
            owners: Vec::new(),
            nodes: HashMap::new(),
            records: BTreeMap::new(),
            glows: Vec::new(),
            glow_strength: 0.0,
            has_new_glows: false,
        })
    }

    pub fn count(&self) -> u32 {
        self.records.len() as u32
    }

    /// What each lamp reaches that the clip or the program changes.
    pub fn dynamic_reaches(&self) -> impl Iterator<Item = Sphere> {
        self.records.values().filter(|light| light.channel == CHANNEL_DYNAMIC).filter_map(reach_of)
    }

    /// Before `follow`. `strength` is that of indirect light.
    pub fn follow_glows(&mut self, glows: &Glows, strength: f32) {
        if std::mem::replace(&mut self.glow_strength, strength) != strength || glows.has_changed {
            let lamps = Vec::from_iter(
                glows.by_node.iter().filter_map(|(&node, &glow)| Some((node, lamp_for(glow, strength)?))),
            );
            self.has_new_glows |= std::mem::replace(&mut self.glows, lamps) != self.glows;
        }
    }

    /// Uploads the lights if one is among the `changed` nodes or the pose's removed ones.
    pub fn follow(
        &mut self,
        scene: &Scene,
        pose: &Pose,
        changed: &[NodeId],
        cell: f32,
        uploads: &mut Uploads,
        changes: &mut Changes,
    ) -> Result<()> {
        let mut is_outdated = std::mem::take(&mut self.has_new_glows);
        for node in pose.removed_nodes.iter().chain(changed) {
            is_outdated |= self.nodes.remove(node).is_some();
        }
        for &node in changed.iter().filter(|&&node| pose.light(node).is_some()) {
            self.nodes.insert(node, scene.nodes[node].order);
            is_outdated = true;
        }
        if self.nodes.len() > MAX_LIGHTS as usize {
            let count = self.nodes.len();
            return Err(Error::Unsupported(format!("the scene has {count} lights, and the limit is {MAX_LIGHTS}")));
        }
        if is_outdated {
            self.rebuild(scene, pose, cell, changes);
        }
        let casters = changes.casters.clone();
        for light in self.records.values().filter(|_| !casters.as_slice().is_empty()) {
            match reach_of(light) {
                Some(reach) if !casters.as_slice().iter().any(|&caster| reach.meets(caster)) => {}
                Some(reach) if light.channel == CHANNEL_STATIC => changes.cross_lamp(reach),
                reach => relight(reach, changes),
            }
        }
        self.array.flush(uploads)?;
        self.index.flush(uploads)
    }

    fn rebuild(&mut self, scene: &Scene, pose: &Pose, cell: f32, changes: &mut Changes) {
        let mut nodes = BTreeMap::from_iter(self.nodes.iter().map(|(&node, &order)| (order, node)));
        let suns = nodes.iter().filter_map(|(&order, &node)| {
            let light = scene.light(node).filter(|light| light.kind == LightKind::Directional)?;
            Some((order, light.intensity * light.color.max_element()))
        });
        let key = suns.max_by(|a, b| a.1.total_cmp(&b.1)).and_then(|(order, _)| nodes.remove(&order));
        let record = |node: NodeId| {
            let light = pose.light(node)?;
            let light = record_of(light, pose.world(node), scene.light_gain(node, light));
            let is_dynamic = pose.is_dynamic(node) && reach_of(&light).is_some();
            Some(Light { channel: if is_dynamic { CHANNEL_DYNAMIC } else { CHANNEL_STATIC }, ..light })
        };
        self.key = key.and_then(record).map(|light| KeyLight { toward: -light.direction, color: light.color });
        let mut owned =
            Vec::from_iter(nodes.iter().filter_map(|(&order, &node)| Some((Source::Lamp(order), node, record(node)?))));
        // A flame or a bulb with a lamp in it has its light already.
        let lamps =
            Vec::from_iter(owned.iter().filter(|(.., it)| it.channel == CHANNEL_DYNAMIC).map(|(.., it)| it.position));
        let is_lampless = |glow: &Light| lamps.iter().all(|lamp| lamp.distance(glow.position) > 2.0 * glow.radius);
        let glows = self.glows.iter().filter(|(_, glow)| is_lampless(glow)).take(MAX_LIGHTS as usize - owned.len());
        owned.extend(glows.map(|&(node, glow)| (Source::Glow(scene.nodes[node].order), node, glow)));
        owned.sort_by_key(|&(source, ..)| source);
        let records = BTreeMap::from_iter(owned.iter().map(|&(source, _, light)| (source, light)));
        let mut sorted = Vec::from_iter(owned.iter().map(|&(_, node, light)| (node, light)));
        sorted.sort_by_cached_key(|(_, light)| morton_key(light.position, cell));
        (self.key_node, self.owners) = (key, sorted.iter().map(|&(node, _)| node).collect());

        for (these, others) in [(&self.records, &records), (&records, &self.records)] {
            for (_, light) in these.iter().filter(|&(order, light)| others.get(order) != Some(light)) {
                changes.channels[light.channel as usize] = true;
                relight(reach_of(light), changes);
            }
        }
        if records != self.records {
            let index = LightIndex::new(&Vec::from_iter(sorted.iter().map(|(_, light)| reach_of(light))));
            self.array.write(0, sorted.iter().map(|&(_, light)| light));
            self.index.write(0, index.items());
            (self.records, self.index_nodes) = (records, index.node_count());
        }
    }
}

fn relight(reach: Option<Sphere>, changes: &mut Changes) {
    match reach {
        Some(reach) => changes.lights.add(reach),
        None => changes.is_everywhere = true,
    }
}

/// `None` for a light that reaches everywhere.
fn reach_of(light: &Light) -> Option<Sphere> {
    (light.range > 0.0).then_some(Sphere { center: light.position, radius: light.range })
}

/// `None` if it is too faint to show beyond its own body.
fn lamp_for(Glow { body, color }: Glow, strength: f32) -> Option<Light> {
    let range = (strength * color.max_element() / FAINTEST_GLOW).sqrt();
    (range > 2.0 * body.radius).then_some(Light {
        position: body.center,
        range,
        color: strength * color,
        cone_offset: 1.0,
        channel: CHANNEL_DYNAMIC,
        radius: body.radius,
        ..Light::zeroed()
    })
}

fn record_of(light: crate::Light, to_world: glam::Affine3A, gain: f32) -> Light {
    let color = light.color * (light.intensity * gain / PI);
    let natural_range = (color.max_element() / FAINTEST).sqrt();
    // The cone's falloff is the one that `KHR_lights_punctual` gives.
    let [cone_scale, cone_offset] = match light.kind {
        LightKind::Spot { inner, outer } => {
            let scale = 1.0 / (inner.cos() - outer.cos()).max(1e-3);
            [scale, -outer.cos() * scale]
        }
        _ => [0.0, 1.0],
    };
    Light {
        position: to_world.translation.into(),
        range: if light.kind == LightKind::Directional {
            0.0
        } else {
            light.range.unwrap_or(natural_range).clamp(1e-9, 1e15)
        },
        color,
        direction: to_world.transform_vector3(Vec3::NEG_Z).normalize_or(Vec3::NEG_Y),
        cone_scale,
        cone_offset,
        radius: 0.0,
        padding: [0; 2],
        channel: CHANNEL_STATIC,
    }
}
