//! Descriptor sets, the pools that they come from, and the array of textures.

use std::sync::Arc;

use ash::vk::{self, DescriptorPoolCreateFlags as PoolFlags, DescriptorType as Type};

use crate::Result;
use crate::gpu::objects::object::{Lifeline, Owned};
use crate::gpu::setup::device::Device;
use crate::gpu::setup::quirks::Quirk;
use crate::gpu::setup::result::During;
use crate::settings::Capability;

/// A shared pool gives out so many descriptors, of any mix of types. That is some forty sets.
const POOL_DESCRIPTORS: u32 = 512;
const MAX_TEXTURES: u32 = 1 << 16;
/// Where every set must have as many.
const MAX_TEXTURES_IN_FULL_ARRAYS: u32 = 1 << 11;

/// It is written once, before any frame uses it.
pub struct DescriptorSet {
    pub handle: vk::DescriptorSet,
    pool: Arc<Owned<vk::DescriptorPool>>,
    /// Drivers read a set's layout for as long as the set is used.
    own_layout: Option<Owned<vk::DescriptorSetLayout>>,
}

/// Fills one pool after another. A pool goes with its last set.
#[derive(Default)]
pub struct SetAllocator {
    pool: Option<Arc<Owned<vk::DescriptorPool>>>,
    descriptors_left: u32,
}

impl SetAllocator {
    /// Must follow the drop of a set. Only a pool that has freed none is sure not to be fragmented.
    pub fn leave_pool(&mut self) {
        self.pool = None;
    }

    /// `descriptors` is how many the layout has.
    pub fn allocate(
        &mut self,
        layout: &Owned<vk::DescriptorSetLayout>,
        name: &str,
        descriptors: u32,
    ) -> Result<DescriptorSet> {
        let pool = match self.pool.take().filter(|_| descriptors <= self.descriptors_left) {
            Some(pool) => pool,
            None => {
                self.descriptors_left = POOL_DESCRIPTORS;
                Arc::new(shared_pool(&layout.device)?)
            }
        };
        self.descriptors_left -= descriptors;
        DescriptorSet::allocate(self.pool.insert(pool).clone(), layout, name, vk::DescriptorSetAllocateInfo::default())
    }
}

fn shared_pool(device: &Arc<Device>) -> Result<Owned<vk::DescriptorPool>> {
    let usual = [Type::UNIFORM_BUFFER, Type::STORAGE_BUFFER, Type::COMBINED_IMAGE_SAMPLER, Type::STORAGE_IMAGE];
    let structures = device.adapter.has(Capability::RayQuery).then_some(Type::ACCELERATION_STRUCTURE_KHR);
    let size = |ty| vk::DescriptorPoolSize { ty, descriptor_count: POOL_DESCRIPTORS };
    let sizes = Vec::from_iter(usual.into_iter().chain(structures).map(size));
    let info = vk::DescriptorPoolCreateInfo::default().flags(PoolFlags::FREE_DESCRIPTOR_SET);
    Owned::new(device, "descriptors", &info.max_sets(POOL_DESCRIPTORS).pool_sizes(&sizes))
}

impl DescriptorSet {
    /// An array of at least one texture, and no more than [`texture_limit`], in a pool of its own.
    pub fn of_textures(device: &Arc<Device>, textures: &[vk::DescriptorImageInfo]) -> Result<Self> {
        let mut textures = textures.to_vec();
        if device.adapter.has_quirk(Quirk::ReadsWholeArrays) {
            textures.resize(texture_limit(device) as usize, textures[0]);
        }
        let counts = [textures.len() as u32];
        let sizes = [vk::DescriptorPoolSize { ty: Type::COMBINED_IMAGE_SAMPLER, descriptor_count: counts[0] }];
        let pool = vk::DescriptorPoolCreateInfo::default()
            .flags(PoolFlags::FREE_DESCRIPTOR_SET | PoolFlags::UPDATE_AFTER_BIND);
        let pool = Owned::new(device, "textures pool", &pool.max_sets(1).pool_sizes(&sizes))?;
        let mut counts = vk::DescriptorSetVariableDescriptorCountAllocateInfo::default().descriptor_counts(&counts);
        let info = vk::DescriptorSetAllocateInfo::default().push_next(&mut counts);
        let layout = texture_array_layout(device)?;
        let mut set = Self::allocate(Arc::new(pool), &layout, "textures", info)?;
        set.write(
            vk::WriteDescriptorSet::default().descriptor_type(Type::COMBINED_IMAGE_SAMPLER).image_info(&textures),
        );
        set.own_layout = Some(layout);
        Ok(set)
    }

    fn allocate(
        pool: Arc<Owned<vk::DescriptorPool>>,
        layout: &Owned<vk::DescriptorSetLayout>,
        name: &str,
        info: vk::DescriptorSetAllocateInfo<'_>,
    ) -> Result<Self> {
        let (device, layouts) = (&layout.device, [layout.handle]);
        // SAFETY: the pool has room for the set, and only one thread allocates from it.
        let sets =
            unsafe { device.raw.allocate_descriptor_sets(&info.descriptor_pool(pool.handle).set_layouts(&layouts)) };
        let handle = sets.during(name)?[0];
        device.name(handle, name);
        Ok(Self { handle, pool, own_layout: None })
    }

    pub fn write(&self, write: vk::WriteDescriptorSet<'_>) {
        // SAFETY: the write has the binding's own type, and no recording has used the set.
        unsafe { self.pool.device.raw.update_descriptor_sets(&[write.dst_set(self.handle)], &[]) };
    }

    pub fn lifeline(&self) -> Lifeline {
        self.pool.lifeline()
    }
}

impl Drop for DescriptorSet {
    fn drop(&mut self) {
        let (pool, set) = (self.pool.handle, self.handle);
        // SAFETY: the device runs this when no recording can use the set, and before it destroys the pool, which is
        // retired later. It cannot fail.
        self.pool.device.retire(move |device| _ = unsafe { device.raw.free_descriptor_sets(pool, &[set]) });
    }
}

/// The device's limit counts a pipeline's other bindings too, so half of it is left to them.
pub fn texture_limit(device: &Device) -> u32 {
    let most =
        if device.adapter.has_quirk(Quirk::ReadsWholeArrays) { MAX_TEXTURES_IN_FULL_ARRAYS } else { MAX_TEXTURES };
    most.min(device.adapter.max_textures / 2)
}

pub fn texture_array_layout(device: &Arc<Device>) -> Result<Owned<vk::DescriptorSetLayout>> {
    // Update-after-bind is for its limits, which are far higher on Intel.
    let flags = [vk::DescriptorBindingFlags::UPDATE_AFTER_BIND | vk::DescriptorBindingFlags::VARIABLE_DESCRIPTOR_COUNT];
    let mut flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
    let array = [vk::DescriptorSetLayoutBinding::default()
        .descriptor_type(Type::COMBINED_IMAGE_SAMPLER)
        .descriptor_count(texture_limit(device))
        .stage_flags(vk::ShaderStageFlags::ALL)];
    let info = vk::DescriptorSetLayoutCreateInfo::default()
        .flags(vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL)
        .bindings(&array)
        .push_next(&mut flags);
    Owned::new(device, "textures", &info)
}
