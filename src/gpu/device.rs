//! The logical device, its queues and its allocator.

use std::ffi::CStr;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::{ext, khr, vk};
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc};
use gpu_allocator::{AllocationError, AllocationSizes, MemoryLocation};

use super::adapter::{Adapter, Features, RAY_QUERY_EXTENSIONS};
use super::instance::Instance;
use super::selection::QueueFamilies;
use super::{During, c_string};
use crate::settings::Capability;
use crate::{Error, Result};

const MEMORY_BLOCK_BYTES: u64 = 64 << 20;

pub struct Device {
    pub raw: ash::Device,
    pub adapter: Adapter,
    pub families: QueueFamilies,
    pub graphics_queue: vk::Queue,
    pub compute_queue: vk::Queue,
    pub debug_utils: Option<ext::debug_utils::Device>,
    /// Usable only where the adapter has the capability.
    pub mesh_shader: ext::mesh_shader::Device,
    pub structures: khr::acceleration_structure::Device,
    pub allocated_bytes: AtomicU64,
    pub allocation_count: AtomicU64,
    /// Set to inject a fault: the next allocation fails.
    pub starve_next_allocation: AtomicBool,
    allocator: ManuallyDrop<Mutex<Allocator>>,
    pub instance: Arc<Instance>,
}

impl Device {
    /// Enables every capability that the adapter lists, and `window_extensions`.
    pub fn new(instance: Arc<Instance>, adapter: Adapter, window_extensions: &[&CStr]) -> Result<Arc<Self>> {
        let mut families = QueueFamilies::choose(&adapter.families)
            .ok_or_else(|| Error::Unsupported(format!("{} has no graphics queue", adapter.name)))?;
        if !adapter.has(Capability::ComputeQueue) {
            families.compute = families.graphics;
        }
        let raw = create_device(&instance, &adapter, families, window_extensions)?;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.handle,
            debug_settings: Default::default(),
            buffer_device_address: adapter.has(Capability::BufferDeviceAddress),
            allocation_sizes: AllocationSizes::new(MEMORY_BLOCK_BYTES, MEMORY_BLOCK_BYTES),
        });
        let allocator = allocator.map_err(|error| {
            // SAFETY: nothing has been made from the device.
            unsafe { raw.destroy_device(None) };
            allocation_error("the allocator", &error)
        })?;
        // SAFETY: the device was made with one queue of each family.
        let queue = |family| unsafe { raw.get_device_queue(family, 0) };
        let device = Self {
            graphics_queue: queue(families.graphics),
            compute_queue: queue(families.compute),
            debug_utils: instance.has_debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, &raw)),
            mesh_shader: ext::mesh_shader::Device::new(&instance.raw, &raw),
            structures: khr::acceleration_structure::Device::new(&instance.raw, &raw),
            allocated_bytes: AtomicU64::new(0),
            allocation_count: AtomicU64::new(0),
            starve_next_allocation: AtomicBool::new(false),
            allocator: ManuallyDrop::new(Mutex::new(allocator)),
            raw,
            adapter,
            families,
            instance,
        };
        device.name(device.raw.handle(), "texel-splat");
        device.name(device.compute_queue, "compute queue");
        device.name(device.graphics_queue, "graphics queue");
        Ok(Arc::new(device))
    }

    /// Gives an object the name that RenderDoc and the validation layer show.
    pub fn name(&self, handle: impl vk::Handle, name: &str) {
        if let Some(debug_utils) = &self.debug_utils {
            let name = c_string(name);
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(handle).object_name(&name);
            // SAFETY: the handle belongs to this device. A name that fails to stick harms nothing.
            let _ = unsafe { debug_utils.set_debug_utils_object_name(&info) };
        }
    }

    pub fn wait_idle(&self) -> Result<()> {
        // SAFETY: the renderer that owns the queues is used from one thread at a time.
        unsafe { self.raw.device_wait_idle() }.during("wait for the device")
    }

    fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: every object holds an `Arc` of the device, so all are gone. The allocator is not used again.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            self.raw.destroy_device(None);
        }
    }
}

fn create_device(
    instance: &Instance,
    adapter: &Adapter,
    families: QueueFamilies,
    extra: &[&CStr],
) -> Result<ash::Device> {
    let queue_of = |family| vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0]);
    let queues: Vec<_> = families.distinct().into_iter().map(queue_of).collect();

    let mut features = Features::default();
    for (_, feature) in features.required() {
        *feature = vk::TRUE;
    }
    features.core.shader_int64 = adapter.has(Capability::Atomics64).into();
    features.v12.shader_buffer_int64_atomics = adapter.has(Capability::Atomics64).into();
    features.v12.buffer_device_address = adapter.has(Capability::BufferDeviceAddress).into();

    let mut extensions = extra.to_vec();
    let mut mesh = vk::PhysicalDeviceMeshShaderFeaturesEXT::default().task_shader(true).mesh_shader(true);
    let mut ray_query = vk::PhysicalDeviceRayQueryFeaturesKHR::default().ray_query(true);
    let mut structures = vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default().acceleration_structure(true);
    let mut info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_features(&features.core)
        .push_next(&mut features.v11)
        .push_next(&mut features.v12);
    if adapter.has(Capability::MeshShader) {
        extensions.push(ext::mesh_shader::NAME);
        info = info.push_next(&mut mesh);
    }
    if adapter.has(Capability::RayQuery) {
        extensions.extend(RAY_QUERY_EXTENSIONS);
        info = info.push_next(&mut ray_query).push_next(&mut structures);
    }
    let extensions: Vec<_> = extensions.into_iter().map(CStr::as_ptr).collect();
    // SAFETY: the adapter came from this instance, and offers all that is enabled.
    unsafe { instance.raw.create_device(adapter.handle, &info.enabled_extension_names(&extensions), None) }
        .during("create the device")
}

/// Whether memory is for a buffer or for an image, which the allocator must keep apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Tiling {
    Linear,
    Optimal,
}

/// A range of device memory that is freed when dropped.
pub struct Memory {
    device: Arc<Device>,
    pub allocation: Allocation,
}

impl Memory {
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        tiling: Tiling,
    ) -> Result<Self> {
        let allocation = if device.starve_next_allocation.swap(false, Relaxed) {
            Err(AllocationError::OutOfMemory)
        } else {
            device.allocator().allocate(&AllocationCreateDesc {
                name,
                requirements,
                location,
                linear: tiling == Tiling::Linear,
                allocation_scheme: AllocationScheme::GpuAllocatorManaged,
            })
        };
        let allocation = allocation.map_err(|error| allocation_error(name, &error))?;
        // SAFETY: the handle is only named.
        device.name(unsafe { allocation.memory() }, &format!("{location:?} memory block"));
        device.allocated_bytes.fetch_add(allocation.size(), Relaxed);
        device.allocation_count.fetch_add(1, Relaxed);
        Ok(Self { device: device.clone(), allocation })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.device.allocated_bytes.fetch_sub(self.allocation.size(), Relaxed);
        if let Err(error) = self.device.allocator().free(std::mem::take(&mut self.allocation)) {
            log::warn!("device memory was not freed: {error}");
        }
    }
}

fn allocation_error(name: &str, error: &AllocationError) -> Error {
    match error {
        AllocationError::OutOfMemory => Error::OutOfMemory { allocation: name.to_owned() },
        other => Error::Vulkan { action: name.to_owned(), cause: other.to_string() },
    }
}
