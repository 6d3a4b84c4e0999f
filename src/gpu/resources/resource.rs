//! The resources that shaders name, and descriptor sets.

use std::sync::Arc;

use ash::vk::{self, DescriptorType as Type};

use crate::Result;
use crate::gpu::objects::acceleration::Structure;
use crate::gpu::objects::barriers::Touch;
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::objects::image::Image;
use crate::gpu::objects::object::{Lifeline, Owned};
use crate::gpu::setup::device::Device;
use crate::gpu::setup::quirks::Quirk;
use crate::gpu::setup::result::During;
use crate::spirv::interface::{Descriptor, Route};

const MAX_TEXTURES: u32 = 1 << 16;
/// Where every set must have as many.
const MAX_TEXTURES_IN_FULL_ARRAYS: u32 = 1 << 11;

/// A part of the renderer, which knows its resources by the names that shaders give them.
pub trait Resources {
    fn find(&self, name: &str) -> Option<Resource<'_>>;
}

#[derive(Clone, Copy)]
pub enum Resource<'a> {
    Buffer(&'a Buffer),
    /// Sampled, it gives its nearest pixel.
    Image(&'a Image),
    FilteredImage(&'a Image),
    Structure(&'a Structure),
    Textures(&'a DescriptorSet),
}

impl Resource<'_> {
    /// Whether a shader can reach it that way.
    pub fn fits(self, route: Route) -> bool {
        use Descriptor::*;
        match self {
            Self::Buffer(_) => matches!(route, Route::Address | Route::Binding(_, UniformBuffer | StorageBuffer)),
            Self::Image(_) | Self::FilteredImage(_) => matches!(route, Route::Binding(_, SampledImage | StorageImage)),
            Self::Structure(_) => matches!(route, Route::Binding(_, AccelerationStructure)),
            Self::Textures(_) => route == Route::TextureArray,
        }
    }

    pub fn touch(self, is_write: bool) -> Touch {
        match self {
            Self::Buffer(buffer) => Touch::new(buffer.handle(), is_write),
            Self::Image(image) | Self::FilteredImage(image) => Touch::new(image.handle(), is_write),
            Self::Structure(structure) => Touch::new(structure.storage.handle(), is_write),
            Self::Textures(set) => Touch::new(set.handle, is_write),
        }
    }

    pub fn lifeline(self) -> Lifeline {
        match self {
            Self::Buffer(buffer) => buffer.lifeline(),
            Self::Image(image) | Self::FilteredImage(image) => image.lifeline(),
            Self::Structure(structure) => structure.storage.lifeline(),
            Self::Textures(set) => set.pool.lifeline(),
        }
    }
}

/// A set in a pool of its own. It is written once, before any frame uses it.
pub struct DescriptorSet {
    pub handle: vk::DescriptorSet,
    pool: Owned<vk::DescriptorPool>,
    /// Drivers read a set's layout for as long as the set is used.
    own_layout: Option<Owned<vk::DescriptorSetLayout>>,
}

impl DescriptorSet {
    /// `types` are those of the layout's bindings.
    pub fn new(layout: &Owned<vk::DescriptorSetLayout>, name: &str, types: &[Type]) -> Result<Self> {
        let sizes: Vec<_> = types.iter().map(|&ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 }).collect();
        let pool = vk::DescriptorPoolCreateInfo::default().pool_sizes(&sizes);
        Self::allocate(layout, name, pool, vk::DescriptorSetAllocateInfo::default())
    }

    /// An array of at least one texture, and no more than [`texture_limit`].
    pub fn of_textures(device: &Arc<Device>, textures: &[vk::DescriptorImageInfo]) -> Result<Self> {
        let mut textures = textures.to_vec();
        if device.adapter.has_quirk(Quirk::ReadsWholeArrays) {
            textures.resize(texture_limit(device) as usize, textures[0]);
        }
        let counts = [textures.len() as u32];
        let sizes = [vk::DescriptorPoolSize { ty: Type::COMBINED_IMAGE_SAMPLER, descriptor_count: counts[0] }];
        let pool = vk::DescriptorPoolCreateInfo::default().flags(vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND);
        let mut counts = vk::DescriptorSetVariableDescriptorCountAllocateInfo::default().descriptor_counts(&counts);
        let info = vk::DescriptorSetAllocateInfo::default().push_next(&mut counts);
        let layout = texture_array_layout(device)?;
        let mut set = Self::allocate(&layout, "textures", pool.pool_sizes(&sizes), info)?;
        set.write(
            vk::WriteDescriptorSet::default().descriptor_type(Type::COMBINED_IMAGE_SAMPLER).image_info(&textures),
        );
        set.own_layout = Some(layout);
        Ok(set)
    }

    fn allocate(
        layout: &Owned<vk::DescriptorSetLayout>,
        name: &str,
        pool: vk::DescriptorPoolCreateInfo<'_>,
        info: vk::DescriptorSetAllocateInfo<'_>,
    ) -> Result<Self> {
        let (device, layouts) = (&layout.device, [layout.handle]);
        let pool = Owned::new(device, &format!("{name} pool"), &pool.max_sets(1))?;
        // SAFETY: the pool was sized for this one set.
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
