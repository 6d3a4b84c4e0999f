//! The scene's lights, and the index that tells a texel which of them can reach it.

use std::collections::{BTreeMap, HashMap};
use std::f32::consts::PI;
use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use glam::Vec3;

use crate::gpu::device::Device;
use crate::gpu::pool::Array;
use crate::gpu::uploads::Uploads;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::{CHANNEL_DYNAMIC, CHANNEL_STATIC, LIGHT_SLABS, MAX_LIGHTS};
use crate::render::world::changes::{Changes, Sphere};
use crate::render::world::daylight::KeyLight;
use crate::scene::Pose;
use crate::{Bounds, Error, LightKind, NodeId, Result, Scene};

/// A light with no range of its own ends where it adds this little to a white surface.
const FAINTEST: f32 = 0.002;

const _: () = assert!(crate::Light::MOST == MAX_LIGHTS as usize);

shader_structs! {
    Light {
        position: Vec3, range: f32, color: Vec3, cone_scale: f32, direction: Vec3, cone_offset: f32,
        channel: u32, padding: [u32; 3],
    }
}

pub struct Lights {
    pub array: Array<Light>,
    pub index_bits: Array<u32>,
    pub index: LightIndex,
    /// The scene's brightest directional light, if it has one.
    pub key: Option<KeyLight>,
    pub key_node: Option<NodeId>,
    /// The node of each light of `array`.
    pub owners: Vec<NodeId>,
    /// The nodes that have a light that is not hidden, with their order.
    nodes: HashMap<NodeId, u64>,
    /// By that order. The key light is not among them.
    records: BTreeMap<u64, Light>,
}

impl Lights {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            array: Array::new(device, "lights", Usage::empty())?,
            index_bits: Array::new(device, "light index", Usage::empty())?,
            index: LightIndex::default(),
            key: None,
            key_node: None,
            owners: Vec::new(),
            nodes: HashMap::new(),
            records: BTreeMap::new(),
        })
    }

    pub fn count(&self) -> u32 {
        self.records.len() as u32
    }

    /// What each lamp reaches that the clip or the program changes.
    pub fn dynamic_reaches(&self) -> impl Iterator<Item = Sphere> {
        self.records.values().filter(|light| light.channel == CHANNEL_DYNAMIC).filter_map(reach_of)
    }

    /// Uploads the lights if one is among the `changed` nodes or the pose's removed ones.
    pub fn follow(
        &mut self,
        scene: &Scene,
        pose: &Pose,
        changed: &[NodeId],
        uploads: &mut Uploads,
        changes: &mut Changes,
    ) -> Result<()> {
        let mut is_outdated = false;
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
            self.rebuild(scene, pose, changes);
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
        self.index_bits.flush(uploads)
    }

    fn rebuild(&mut self, scene: &Scene, pose: &Pose, changes: &mut Changes) {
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
        (self.key_node, self.owners) =
            (key, nodes.values().copied().filter(|&node| pose.light(node).is_some()).collect());
        let records = BTreeMap::from_iter(nodes.into_iter().filter_map(|(order, node)| Some((order, record(node)?))));

        for (these, others) in [(&self.records, &records), (&records, &self.records)] {
            for (_, light) in these.iter().filter(|&(order, light)| others.get(order) != Some(light)) {
                changes.channels[light.channel as usize] = true;
                relight(reach_of(light), changes);
            }
        }
        if records != self.records {
            self.index = LightIndex::new(&records.values().map(reach_of).collect::<Vec<_>>());
            self.array.write(0, records.values().copied());
            self.index_bits.write(0, self.index.bits.iter().copied());
            self.records = records;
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
        padding: [0; 3],
        channel: CHANNEL_STATIC,
    }
}

/// Space cut into slabs along each axis, with a bit per light for each slab. It does the work of a 64³ grid in the
/// room of three rows, and is quick enough to make anew whenever a light moves.
#[derive(Debug, Default)]
pub struct LightIndex {
    pub min: Vec3,
    pub slabs_per_unit: Vec3,
    pub words: u32,
    bits: Vec<u32>,
}

impl LightIndex {
    fn new(reaches: &[Option<Sphere>]) -> Self {
        let mut bounds = reaches.iter().flatten().map(|reach| reach.bounds()).fold(Bounds::EMPTY, Bounds::union);
        if bounds.is_empty() {
            bounds = Bounds { min: Vec3::ZERO, max: Vec3::ONE };
        }
        let words = reaches.len().div_ceil(32);
        let mut index = Self {
            min: bounds.min,
            slabs_per_unit: LIGHT_SLABS as f32 / bounds.size().max(Vec3::splat(1e-9)),
            words: words as u32,
            bits: vec![0; 3 * LIGHT_SLABS as usize * words],
        };
        for (light, reach) in reaches.iter().enumerate() {
            let lit = reach.map_or(Bounds { min: Vec3::MIN, max: Vec3::MAX }, Sphere::bounds);
            let [low, high] = [lit.min, lit.max].map(|corner| index.rows_at(corner));
            for row in (0..3).flat_map(|axis| low[axis]..=high[axis]) {
                index.bits[row * words + light / 32] |= 1 << (light % 32);
            }
        }
        index
    }

    fn rows_at(&self, point: Vec3) -> [usize; 3] {
        let slabs = ((point - self.min) * self.slabs_per_unit).clamp(Vec3::ZERO, Vec3::splat(LIGHT_SLABS as f32 - 1.0));
        [0, 1, 2].map(|axis| axis * LIGHT_SLABS as usize + slabs[axis] as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_has_every_light_that_reaches_a_point_and_few_others() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut point = || 100.0 * Vec3::new(random.f32(), 0.05 * random.f32(), random.f32());
        let reaches: Vec<_> =
            (0..300).map(|light| (light != 7).then(|| Sphere { center: point(), radius: 4.0 })).collect();
        let index = LightIndex::new(&reaches);
        for _ in 0..200 {
            let at = point();
            let has = |light: usize| {
                index
                    .rows_at(at)
                    .iter()
                    .all(|row| index.bits[row * index.words as usize + light / 32] >> (light % 32) & 1 == 1)
            };
            assert!(
                (0..300).all(|light| has(light) || reaches[light].is_some_and(|reach| reach.center.distance(at) > 4.0))
            );
            assert!((0..300).filter(|&light| has(light)).count() < 12);
        }
    }
}
