//! The descriptor sets of pipelines. One is written when a pipeline first meets a choice of resources, and never again.

use std::sync::Arc;

use arrayvec::ArrayVec;
use ash::vk;
use foldhash::HashMap;

use crate::Result;
use crate::gpu::compile::pipeline::{MOST_USES, Pipeline, descriptor_type};
use crate::gpu::objects::barriers::Touch;
use crate::gpu::objects::image;
use crate::gpu::objects::object::{Lifeline, Owned};
use crate::gpu::resources::descriptor_set::{DescriptorSet, SetAllocator};
use crate::gpu::resources::resource::Resource;
use crate::gpu::setup::device::Device;
use crate::spirv::interface::Route;

pub struct Descriptors {
    /// By layout and resources.
    sets: HashMap<Box<[Touch]>, CachedSet>,
    allocator: SetAllocator,
    nearest: Owned<vk::Sampler>,
    linear: Owned<vk::Sampler>,
}

struct CachedSet {
    set: DescriptorSet,
    /// Its layout and its resources.
    needs: Vec<Lifeline>,
}

impl Descriptors {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let sampler = |filter| image::sampler(device, filter, [vk::SamplerAddressMode::CLAMP_TO_EDGE; 2]);
        Ok(Self {
            sets: HashMap::default(),
            allocator: SetAllocator::default(),
            nearest: sampler(vk::Filter::NEAREST)?,
            linear: sampler(vk::Filter::LINEAR)?,
        })
    }

    /// Must come before each recording, because a new object may have the handle of one that was destroyed.
    pub fn drop_outdated(&mut self) {
        let count = self.sets.len();
        self.sets.retain(|_, cached| cached.needs.iter().all(Lifeline::is_alive));
        if self.sets.len() < count {
            self.allocator.leave_pool();
        }
    }

    /// Set 0 of a pipeline, given a resource for each of its uses. `None` if it has no bindings.
    pub fn set_for(&mut self, pipeline: &Pipeline, resources: &[Resource<'_>]) -> Result<Option<vk::DescriptorSet>> {
        let handles = resources.iter().map(|resource| resource.touch(false));
        let key: ArrayVec<_, { MOST_USES + 1 }> = handles.chain([Touch::read(pipeline.set_layout.handle)]).collect();
        if let Some(cached) = self.sets.get(&key[..]) {
            return Ok(Some(cached.set.handle));
        }
        let bindings = pipeline.uses.iter().zip(resources).filter_map(|(used, &resource)| match used.route {
            Route::Binding(binding, descriptor) => Some((binding, descriptor_type(descriptor), resource)),
            _ => None,
        });
        let count = bindings.clone().count() as u32;
        if count == 0 {
            return Ok(None);
        }
        let set = self.allocator.allocate(&pipeline.set_layout, &pipeline.name, count)?;
        for (binding, kind, resource) in bindings {
            self.write(&set, vk::WriteDescriptorSet::default().dst_binding(binding).descriptor_type(kind), resource);
        }
        let needs = resources.iter().map(|resource| resource.lifeline()).chain([pipeline.set_layout.lifeline()]);
        Ok(Some(self.sets.entry(key[..].into()).or_insert(CachedSet { set, needs: needs.collect() }).set.handle))
    }

    fn write(&self, set: &DescriptorSet, write: vk::WriteDescriptorSet<'_>, resource: Resource<'_>) {
        let write_image = |image: &image::Image, sampler| {
            let is_storage = write.descriptor_type == vk::DescriptorType::STORAGE_IMAGE;
            let image_view = if is_storage { image.storage_view() } else { image.view() };
            let info = [vk::DescriptorImageInfo { sampler, image_view, image_layout: image.layout }];
            set.write(write.image_info(&info));
        };
        match resource {
            Resource::Buffer(buffer) => {
                let info = [vk::DescriptorBufferInfo::default().buffer(buffer.handle()).range(vk::WHOLE_SIZE)];
                set.write(write.buffer_info(&info));
            }
            Resource::Image(image) => write_image(image, self.nearest.handle),
            Resource::FilteredImage(image) => write_image(image, self.linear.handle),
            Resource::Structure(structure) => {
                let handles = [structure.handle()];
                let mut info =
                    vk::WriteDescriptorSetAccelerationStructureKHR::default().acceleration_structures(&handles);
                set.write(write.descriptor_count(1).push_next(&mut info));
            }
            Resource::Textures(_) => unreachable!("an array of textures is a set of its own"),
        }
    }
}
