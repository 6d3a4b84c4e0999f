//! The scene as acceleration structures.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;

use ash::vk::{BufferUsageFlags as Usage, GeometryInstanceFlagsKHR as Opacity};
use bytemuck::{Pod, Zeroable};

use super::geometry::{Geometry, Part, Position};
use super::instances::Instances;
use crate::Result;
use crate::gpu::acceleration::{BUILD_INPUT, Build, BuildInput, Compaction, SizeQuery, Structure, UpdatePolicy};
use crate::gpu::buffer::Buffer;
use crate::gpu::device::Device;
use crate::gpu::pool::Array;
use crate::gpu::uploads::Uploads;
use crate::render::layout::{BitField, bytes_of};
use crate::render::shaders::constants::{CLEAR_MASK, InstanceFlags, NON_CASTER_MASK_SHIFT};

/// `VkAccelerationStructureInstanceKHR`, in a form that can be cast to bytes.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct TopInstance {
    to_world: [[f32; 4]; 3],
    index_and_mask: u32,
    flags: u32,
    bottom: u64,
}

impl TopInstance {
    /// It has no bottom-level structure. Vulkan still requires an invertible matrix.
    const INACTIVE: Self = Self {
        to_world: [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]],
        index_and_mask: 0,
        flags: 0,
        bottom: 0,
    };
}

// `index_and_mask`
const CUSTOM_INDEX: BitField = BitField::new(0, 24);
const MASK: BitField = BitField::new(24, 8);
// `flags`, whose other bits are for ray tracing pipelines.
const FLAGS: BitField = BitField::new(24, 8);

const _: () = assert!(size_of::<TopInstance>() == size_of::<ash::vk::AccelerationStructureInstanceKHR>());

/// What one frame does to the structures, in this order.
#[derive(Default)]
pub struct StructureWork {
    pub compactions: Vec<Compaction>,
    pub rigid: Vec<Build>,
    pub deformed: Vec<Build>,
    pub top: Option<Build>,
    /// For rigid builds that the lasting scratch is too small for. It goes with the frame.
    own_scratch: Option<Buffer>,
}

impl StructureWork {
    pub fn is_empty(&self) -> bool {
        self.compactions.is_empty() && self.rigid.is_empty() && self.deformed.is_empty() && self.top.is_none()
    }
}

pub struct RayStructures {
    pub top: Arc<Structure>,
    /// One for each leaf of the top-level BVH.
    pub top_instances: Array<TopInstance>,
    pub work: StructureWork,
    /// The last is this frame's, if it builds rigid structures.
    pub size_queries: VecDeque<SizeQuery>,
    top_capacity: u32,
    /// By the key of their part.
    bottoms: HashMap<u32, Arc<Structure>>,
    scratch: Buffer,
    is_built: bool,
}

impl RayStructures {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            top: top_structure(device, 0)?,
            top_instances: Array::new(device, "structure instances", BUILD_INPUT)?,
            work: StructureWork::default(),
            size_queries: VecDeque::new(),
            top_capacity: 0,
            bottoms: HashMap::new(),
            scratch: scratch_buffer(device, 0)?,
            is_built: false,
        })
    }

    /// The scratch buffer that all of a frame's builds share.
    pub fn scratch(&self) -> &Buffer {
        self.work.own_scratch.as_ref().unwrap_or(&self.scratch)
    }

    /// Plans the frame's work. `deformed` are the parts whose vertices it moves. The geometry must have been flushed.
    pub fn follow(
        &mut self,
        instances: &Instances,
        geometry: &Geometry,
        deformed: &[Part],
        uploads: &mut Uploads,
    ) -> Result<()> {
        let (device, top_level) = (&uploads.device.clone(), &instances.top_level);
        self.work = StructureWork::default();
        geometry.freed.iter().for_each(|key| drop(self.bottoms.remove(key)));
        let refit = |part: &Part| {
            let target = self.bottoms.get(&part.key())?.clone();
            Some(Build { target, content: triangles_of(part, geometry), is_refit: true })
        };
        self.work.deformed = deformed.iter().filter_map(refit).collect();

        let mut leaves = Vec::from_iter(top_level.changed.iter().cloned().flatten());
        leaves.extend(self.compact(instances)?);
        leaves.sort_unstable();
        leaves.dedup();
        self.add_bottoms(device, instances, geometry, &leaves)?;
        for leaf in leaves {
            let entry = top_level.leaf(leaf).map_or(TopInstance::INACTIVE, |index| self.top_instance(instances, index));
            self.top_instances.write(leaf as u32, [entry]);
        }

        let count = top_level.leaf_count() as u32;
        if count > self.top_capacity {
            self.top_capacity = count + count / 4 + 64;
            self.top = top_structure(device, self.top_capacity)?;
            self.top_instances.reserve(self.top_capacity);
        }
        self.top_instances.flush(uploads)?;
        let StructureWork { compactions, deformed, .. } = &self.work;
        let is_current = top_level.changed.is_empty() && compactions.is_empty() && deformed.is_empty();
        if !(std::mem::replace(&mut self.is_built, true) && is_current) {
            let content = BuildInput::Instances { instances: self.top_instances.buffer.address, count };
            self.work.top = Some(Build { target: self.top.clone(), content, is_refit: false });
        }
        self.fit_scratch(device)
    }

    /// Swaps in compact copies of the structures whose sizes have come back, and returns the leaves that point to those.
    fn compact(&mut self, instances: &Instances) -> Result<Vec<usize>> {
        while let Some(query) = self.size_queries.pop_front_if(|query| query.is_answered()) {
            self.work.compactions.extend(query.compactions()?);
        }
        if self.work.compactions.is_empty() {
            return Ok(Vec::new());
        }
        let copies = HashMap::<_, _>::from_iter(self.work.compactions.iter().map(|it| (it.source.address, &it.target)));
        let mut keys = Vec::new();
        for (&key, bottom) in &mut self.bottoms {
            if let Some(&copy) = copies.get(&bottom.address) {
                *bottom = copy.clone();
                keys.push(key);
            }
        }
        keys.sort_unstable();
        let is_swapped = |instance| keys.binary_search(&instances.placed(instance).part.key()).is_ok();
        Ok((0..instances.top_level.leaf_count())
            .filter(|&leaf| instances.top_level.leaf(leaf).is_some_and(is_swapped))
            .collect())
    }

    /// Adds the bottom-level structures that the instances in these leaves lack.
    fn add_bottoms(
        &mut self,
        device: &Arc<Device>,
        instances: &Instances,
        geometry: &Geometry,
        leaves: &[usize],
    ) -> Result<()> {
        let placed = leaves.iter().filter_map(|&leaf| Some(instances.placed(instances.top_level.leaf(leaf)?)));
        let missing =
            placed.map(|placed| (placed.part.key(), placed)).filter(|(key, _)| !self.bottoms.contains_key(key));
        let missing = BTreeMap::from_iter(missing);
        for (name, policy, builds) in [
            ("rigid structure", UpdatePolicy::Never, &mut self.work.rigid),
            ("deformed structure", UpdatePolicy::Refit, &mut self.work.deformed),
        ] {
            let wanted = missing.iter().filter(|(_, placed)| placed.is_deformed == (policy == UpdatePolicy::Refit));
            let contents = Vec::from_iter(wanted.clone().map(|(_, placed)| triangles_of(&placed.part, geometry)));
            for (((&key, _), target), content) in
                wanted.zip(Structure::batch(device, name, &contents, policy)?).zip(contents)
            {
                self.bottoms.insert(key, target.clone());
                builds.push(Build { target, content, is_refit: false });
            }
        }
        if !self.work.rigid.is_empty() {
            let built = self.work.rigid.iter().map(|build| build.target.clone()).collect();
            self.size_queries.push_back(SizeQuery::new(device, built)?);
        }
        Ok(())
    }

    fn fit_scratch(&mut self, device: &Arc<Device>) -> Result<()> {
        let lasting = Build::scratch_bytes(&self.work.deformed).max(Build::scratch_bytes(self.work.top.as_slice()));
        if lasting > self.scratch.size {
            self.scratch = scratch_buffer(device, lasting)?;
        }
        let passing = Build::scratch_bytes(&self.work.rigid);
        self.work.own_scratch = (passing > self.scratch.size).then(|| scratch_buffer(device, passing)).transpose()?;
        Ok(())
    }

    fn top_instance(&self, instances: &Instances, index: u32) -> TopInstance {
        let record = &instances.records[index as usize];
        let opacity =
            if record.flags.contains(InstanceFlags::CUTOUT) { Opacity::FORCE_NO_OPAQUE } else { Opacity::FORCE_OPAQUE };
        let mask = if record.stops_rays() { mask_of(record.flags) } else { 0 };
        TopInstance {
            to_world: record.to_world.map(Into::into),
            index_and_mask: CUSTOM_INDEX.of(index) | MASK.of(mask),
            flags: FLAGS.of(opacity.as_raw()),
            bottom: self.bottoms[&instances.placed(index).part.key()].address,
        }
    }
}

fn top_structure(device: &Arc<Device>, capacity: u32) -> Result<Arc<Structure>> {
    let content = BuildInput::Instances { instances: 0, count: capacity };
    Ok(Structure::batch(device, "top structure", &[content], UpdatePolicy::Rebuild)?.remove(0))
}

fn scratch_buffer(device: &Arc<Device>, bytes: u64) -> Result<Buffer> {
    Buffer::new(device, "structure scratch", bytes, Usage::STORAGE_BUFFER)
}

fn triangles_of(part: &Part, geometry: &Geometry) -> BuildInput {
    BuildInput::Triangles {
        positions: geometry.positions.buffer.address + bytes_of::<Position>(part.vertices.start),
        vertex_count: part.vertices.len() as u32,
        indices: geometry.indices.buffer().address + bytes_of::<u32>(part.indices.start),
        count: part.indices.len() as u32 / 3,
    }
}

/// Says which rays meet an instance.
fn mask_of(flags: InstanceFlags) -> u32 {
    let kinds = (flags & (InstanceFlags::STATIC | InstanceFlags::DYNAMIC)).bits();
    match [InstanceFlags::SKY, InstanceFlags::CLEAR, InstanceFlags::CASTS_NONE].map(|flag| flags.contains(flag)) {
        [true, _, _] => InstanceFlags::SKY.bits(),
        [_, true, true] => 0,
        [_, true, false] => CLEAR_MASK,
        [_, false, true] => kinds << NON_CASTER_MASK_SHIFT,
        [_, false, false] => kinds,
    }
}

#[cfg(test)]
mod tests {
    use glam::{Mat3, Vec4};

    use super::*;

    #[test]
    fn an_inactive_instance_has_no_bottom_and_an_invertible_matrix() {
        let [x, y, z] = TopInstance::INACTIVE.to_world.map(|row| Vec4::from(row).truncate());
        assert!(TopInstance::INACTIVE.bottom == 0 && Mat3::from_cols(x, y, z).determinant().is_normal());
    }
}
