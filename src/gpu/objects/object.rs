//! Vulkan objects that have a name, and that are destroyed after the last frame that could use them.

use std::sync::{Arc, Weak};

use ash::vk;

use crate::Result;
use crate::gpu::setup::device::Device;
use crate::gpu::setup::result::During;

/// A kind of object that a device makes from one struct and destroys with one call.
pub trait Object: vk::Handle + Copy + Send + 'static {
    /// # Safety
    /// The object belongs to `device`, and no pending work uses it.
    unsafe fn destroy(self, device: &Device);
}

/// A struct that describes an [`Object`].
pub trait Description {
    type Object: Object;

    /// # Safety
    /// The description meets Vulkan's rules for this device.
    unsafe fn create(&self, device: &Device) -> Result<Self::Object, vk::Result>;
}

macro_rules! objects {
    ($($object:ident: $table:ident.$destroy:ident $(, $info:ident.$create:ident)?;)*) => {$(
        impl Object for vk::$object {
            unsafe fn destroy(self, device: &Device) {
                // SAFETY: the caller's promise.
                unsafe { device.$table.$destroy(self, None) }
            }
        }
        $(impl Description for vk::$info<'_> {
            type Object = vk::$object;

            unsafe fn create(&self, device: &Device) -> Result<vk::$object, vk::Result> {
                // SAFETY: the caller's promise.
                unsafe { device.$table.$create(self, None) }
            }
        })?
    )*};
}

objects! {
    Buffer: raw.destroy_buffer, BufferCreateInfo.create_buffer;
    CommandPool: raw.destroy_command_pool, CommandPoolCreateInfo.create_command_pool;
    DescriptorPool: raw.destroy_descriptor_pool, DescriptorPoolCreateInfo.create_descriptor_pool;
    DescriptorSetLayout: raw.destroy_descriptor_set_layout, DescriptorSetLayoutCreateInfo.create_descriptor_set_layout;
    Framebuffer: raw.destroy_framebuffer, FramebufferCreateInfo.create_framebuffer;
    Image: raw.destroy_image, ImageCreateInfo.create_image;
    ImageView: raw.destroy_image_view, ImageViewCreateInfo.create_image_view;
    Pipeline: raw.destroy_pipeline;
    PipelineCache: raw.destroy_pipeline_cache, PipelineCacheCreateInfo.create_pipeline_cache;
    PipelineLayout: raw.destroy_pipeline_layout, PipelineLayoutCreateInfo.create_pipeline_layout;
    QueryPool: raw.destroy_query_pool, QueryPoolCreateInfo.create_query_pool;
    RenderPass: raw.destroy_render_pass, RenderPassCreateInfo.create_render_pass;
    Sampler: raw.destroy_sampler, SamplerCreateInfo.create_sampler;
    Semaphore: raw.destroy_semaphore, SemaphoreCreateInfo.create_semaphore;
    ShaderModule: raw.destroy_shader_module, ShaderModuleCreateInfo.create_shader_module;
    AccelerationStructureKHR: structures.destroy_acceleration_structure,
        AccelerationStructureCreateInfoKHR.create_acceleration_structure;
}

/// Owns an object. It may be dropped while frames that use it are in flight.
pub struct Owned<T: Object> {
    pub handle: T,
    pub device: Arc<Device>,
    life: Arc<()>,
}

/// Tells whether an object has been dropped, without keeping it.
#[derive(Clone)]
pub struct Lifeline(Weak<()>);

impl Lifeline {
    pub fn is_alive(&self) -> bool {
        self.0.strong_count() > 0
    }
}

impl<T: Object> Owned<T> {
    pub fn new(device: &Arc<Device>, name: &str, description: &impl Description<Object = T>) -> Result<Self> {
        // SAFETY: descriptions are built inside this crate from checked limits, and the validation layer checks
        // them in every test.
        Ok(Self::adopt(device, name, unsafe { description.create(device) }.during(name)?))
    }

    pub fn adopt(device: &Arc<Device>, name: &str, handle: T) -> Self {
        device.name(handle, name);
        Self { handle, device: device.clone(), life: Arc::new(()) }
    }

    pub fn lifeline(&self) -> Lifeline {
        Lifeline(Arc::downgrade(&self.life))
    }
}

impl<T: Object> Drop for Owned<T> {
    fn drop(&mut self) {
        let handle = self.handle;
        // SAFETY: the object was made from this device, which runs this when no recording can use it.
        self.device.retire(move |device| unsafe { handle.destroy(device) });
    }
}
