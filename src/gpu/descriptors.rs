//! The two descriptor sets that every pipeline shares: fixed bindings, and the scene's array of textures.
//!
//! They are written only while the device is idle.

use std::sync::Arc;

use ash::vk::{self, DescriptorType as Type};

use super::During;
use super::buffer::Buffer;
use super::device::Device;
use super::object::Owned;
use crate::Result;

/// The least that the specification promises.
pub const PUSH_CONSTANT_BYTES: u32 = 128;
const MAX_TEXTURES: u32 = 1 << 16;

pub struct Descriptors {
    pub pipeline_layout: Owned<vk::PipelineLayout>,
    fixed: Set,
    textures: Set,
    texture_layout: Owned<vk::DescriptorSetLayout>,
    _fixed_layout: Owned<vk::DescriptorSetLayout>,
    types: Vec<Type>,
}

struct Set {
    handle: vk::DescriptorSet,
    pool: Owned<vk::DescriptorPool>,
}

impl Descriptors {
    /// `types` holds the type of each fixed binding, from 0.
    pub fn new(device: &Arc<Device>, types: Vec<Type>) -> Result<Self> {
        let binding = |index: usize, kind, count| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(index as u32)
                .descriptor_type(kind)
                .descriptor_count(count)
                .stage_flags(vk::ShaderStageFlags::ALL)
        };
        let bindings: Vec<_> = types.iter().enumerate().map(|(index, &kind)| binding(index, kind, 1)).collect();
        let fixed_layout =
            Owned::new(device, "fixed bindings", &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings))?;

        // Update-after-bind is for its limits, which are far higher on Intel.
        let flags =
            [vk::DescriptorBindingFlags::UPDATE_AFTER_BIND | vk::DescriptorBindingFlags::VARIABLE_DESCRIPTOR_COUNT];
        let mut flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
        let array = [binding(0, Type::COMBINED_IMAGE_SAMPLER, Self::texture_limit(device))];
        let info = vk::DescriptorSetLayoutCreateInfo::default()
            .flags(vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL)
            .bindings(&array)
            .push_next(&mut flags);
        let texture_layout = Owned::new(device, "textures", &info)?;

        let layouts = [fixed_layout.handle, texture_layout.handle];
        let constants =
            [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::ALL).size(PUSH_CONSTANT_BYTES)];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&layouts).push_constant_ranges(&constants);
        Ok(Self {
            pipeline_layout: Owned::new(device, "pipeline layout", &info)?,
            fixed: Set::fixed(&fixed_layout, &types)?,
            textures: Set::array(&texture_layout, 1)?,
            texture_layout,
            _fixed_layout: fixed_layout,
            types,
        })
    }

    /// The device's limit counts the fixed bindings too, so half of it is left to them.
    pub fn texture_limit(device: &Device) -> u32 {
        MAX_TEXTURES.min(device.adapter.max_textures / 2)
    }

    pub fn sets(&self) -> [vk::DescriptorSet; 2] {
        [self.fixed.handle, self.textures.handle]
    }

    pub fn bind_buffer(&self, binding: u32, buffer: &Buffer) {
        let info = [vk::DescriptorBufferInfo::default().buffer(buffer.handle()).range(vk::WHOLE_SIZE)];
        self.fixed.write(self.write_to(binding).buffer_info(&info));
    }

    pub fn bind_image(&self, binding: u32, image: vk::DescriptorImageInfo) {
        self.fixed.write(self.write_to(binding).image_info(&[image]));
    }

    pub fn bind_structure(&self, binding: u32, structure: vk::AccelerationStructureKHR) {
        let structures = [structure];
        let mut info = vk::WriteDescriptorSetAccelerationStructureKHR::default().acceleration_structures(&structures);
        self.fixed.write(self.write_to(binding).descriptor_count(1).push_next(&mut info));
    }

    /// There must be at least one texture, and no more than the limit.
    pub fn bind_textures(&mut self, textures: &[vk::DescriptorImageInfo]) -> Result<()> {
        self.textures = Set::array(&self.texture_layout, textures.len() as u32)?;
        let write = vk::WriteDescriptorSet::default().descriptor_type(Type::COMBINED_IMAGE_SAMPLER);
        self.textures.write(write.image_info(textures));
        Ok(())
    }

    fn write_to(&self, binding: u32) -> vk::WriteDescriptorSet<'static> {
        vk::WriteDescriptorSet::default().dst_binding(binding).descriptor_type(self.types[binding as usize])
    }
}

impl Set {
    fn fixed(layout: &Owned<vk::DescriptorSetLayout>, types: &[Type]) -> Result<Self> {
        let sizes: Vec<_> = types.iter().map(|&ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 }).collect();
        let pool = vk::DescriptorPoolCreateInfo::default().pool_sizes(&sizes);
        Self::new(layout, "fixed bindings", pool, vk::DescriptorSetAllocateInfo::default())
    }

    fn array(layout: &Owned<vk::DescriptorSetLayout>, count: u32) -> Result<Self> {
        let sizes = [vk::DescriptorPoolSize { ty: Type::COMBINED_IMAGE_SAMPLER, descriptor_count: count }];
        let pool = vk::DescriptorPoolCreateInfo::default().flags(vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND);
        let counts = [count];
        let mut counts = vk::DescriptorSetVariableDescriptorCountAllocateInfo::default().descriptor_counts(&counts);
        Self::new(
            layout,
            "textures",
            pool.pool_sizes(&sizes),
            vk::DescriptorSetAllocateInfo::default().push_next(&mut counts),
        )
    }

    fn new(
        layout: &Owned<vk::DescriptorSetLayout>,
        name: &str,
        pool: vk::DescriptorPoolCreateInfo<'_>,
        info: vk::DescriptorSetAllocateInfo<'_>,
    ) -> Result<Self> {
        let device = &layout.device;
        let pool = Owned::new(device, &format!("{name} pool"), &pool.max_sets(1))?;
        let layouts = [layout.handle];
        // SAFETY: the pool was sized for this one set.
        let sets =
            unsafe { device.raw.allocate_descriptor_sets(&info.descriptor_pool(pool.handle).set_layouts(&layouts)) };
        let handle = sets.during(name)?[0];
        device.name(handle, name);
        Ok(Self { handle, pool })
    }

    fn write(&self, write: vk::WriteDescriptorSet<'_>) {
        // SAFETY: the write has the binding's own type, and no pending work uses the set.
        unsafe { self.pool.device.raw.update_descriptor_sets(&[write.dst_set(self.handle)], &[]) };
    }
}
