//! The logical device, its queues, its allocator, and the objects that wait to be destroyed.

use std::ffi::{CStr, CString};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::{amd, ext, khr, vk};
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};
use gpu_allocator::{AllocationError, AllocationSizes};

use super::adapter::{Adapter, Diagnostics};
use super::features::DeviceFeatures;
use super::instance::Instance;
use super::queues::QueueFamilies;
use super::result::During;
use super::retirement::{Retirement, Serial};
use crate::settings::Capability;
use crate::{Error, Result};

const MEMORY_BLOCK_BYTES: u64 = 64 << 20;

type Destructor = Box<dyn FnOnce(&Device) + Send>;

#[derive(Clone, Copy)]
pub struct OwnQueues {
    pub graphics: vk::Queue,
    pub compute: vk::Queue,
}

pub struct Device {
    pub raw: ash::Device,
    pub adapter: Adapter,
    pub families: QueueFamilies,
    /// `None` on a host's device, where nothing is submitted or waited for, and the device is not ours to destroy.
    pub queues: Option<OwnQueues>,
    pub debug_utils: Option<ext::debug_utils::Device>,
    // These are usable only where the adapter has the capability or the diagnostic.
    pub mesh_shader: ext::mesh_shader::Device,
    pub structures: khr::acceleration_structure::Device,
    pub executables: khr::pipeline_executable_properties::Device,
    pub calibration: ext::calibrated_timestamps::Device,
    pub buffer_marker: amd::buffer_marker::Device,
    pub fault: ext::device_fault::Device,

    pub allocated_bytes: AtomicU64,
    pub allocation_count: AtomicU64,
    /// Set to inject a fault: the next allocation fails.
    pub starve_next_allocation: AtomicBool,
    retired: Mutex<Retirement<Destructor>>,
    allocator: ManuallyDrop<Mutex<Allocator>>,
    pub instance: Arc<Instance>,
}

impl Device {
    /// Enables every capability and diagnostic that the adapter lists, and `window_extensions`.
    pub fn new(instance: Arc<Instance>, adapter: Adapter, window_extensions: &[&CStr]) -> Result<Arc<Self>> {
        let mut families = QueueFamilies::choose(&adapter.families)
            .ok_or_else(|| Error::Unsupported(format!("{} has no graphics queue", adapter.name)))?;
        if !adapter.has(Capability::ComputeQueue) {
            families.compute = families.graphics;
        }
        let raw = create_device(&instance, &adapter, families, window_extensions)?;
        // SAFETY: the device was made with one queue of each family.
        let queue = |family| unsafe { raw.get_device_queue(family, 0) };
        let queues = OwnQueues { graphics: queue(families.graphics), compute: queue(families.compute) };
        // SAFETY: after a failure, nothing has been made from the device.
        let device = Self::around(instance.clone(), adapter, raw.clone(), families, Some(queues))
            .inspect_err(|_| unsafe { raw.destroy_device(None) })?;
        device.name(device.raw.handle(), "texel-splat");
        device.name(queues.compute, "compute queue");
        device.name(queues.graphics, "graphics queue");
        Ok(device)
    }

    /// A host's device. It must outlive the result, and have enabled all that the adapter lists.
    pub fn borrowed(
        instance: Arc<Instance>,
        adapter: Adapter,
        raw: ash::Device,
        families: QueueFamilies,
    ) -> Result<Arc<Self>> {
        Self::around(instance, adapter, raw, families, None)
    }

    fn around(
        instance: Arc<Instance>,
        adapter: Adapter,
        raw: ash::Device,
        families: QueueFamilies,
        queues: Option<OwnQueues>,
    ) -> Result<Arc<Self>> {
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.handle,
            debug_settings: Default::default(),
            buffer_device_address: adapter.has(Capability::BufferDeviceAddress),
            allocation_sizes: AllocationSizes::new(MEMORY_BLOCK_BYTES, MEMORY_BLOCK_BYTES),
        });
        let allocator = allocator.map_err(|error| allocation_error("the allocator", &error))?;
        Ok(Arc::new(Self {
            queues,
            debug_utils: instance.has_debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, &raw)),
            mesh_shader: ext::mesh_shader::Device::new(&instance.raw, &raw),
            structures: khr::acceleration_structure::Device::new(&instance.raw, &raw),
            executables: khr::pipeline_executable_properties::Device::new(&instance.raw, &raw),
            calibration: ext::calibrated_timestamps::Device::new(&instance.raw, &raw),
            buffer_marker: amd::buffer_marker::Device::new(&instance.raw, &raw),
            fault: ext::device_fault::Device::new(&instance.raw, &raw),
            retired: Mutex::default(),
            allocated_bytes: AtomicU64::new(0),
            allocation_count: AtomicU64::new(0),
            starve_next_allocation: AtomicBool::new(false),
            allocator: ManuallyDrop::new(Mutex::new(allocator)),
            raw,
            adapter,
            families,
            instance,
        }))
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

    /// Runs `destroy` once every recording that has begun has finished.
    pub fn retire(&self, destroy: impl FnOnce(&Self) + Send + 'static) {
        let unused = self.retired().retire(Box::new(destroy));
        unused.into_iter().for_each(|destroy| destroy(self));
    }

    pub fn begin_recording(&self) -> Serial {
        self.retired().begin_recording()
    }

    /// The newest recording that has begun.
    pub fn newest_recording(&self) -> Serial {
        self.retired().newest()
    }

    /// The newest that is known to have finished.
    pub fn finished_recording(&self) -> Serial {
        self.retired().finished()
    }

    /// Destroys what only this recording and earlier ones could use. They have finished, or will never run.
    pub fn finish_recording(&self, serial: Serial) {
        let unused = self.retired().finish(serial);
        unused.into_iter().for_each(|destroy| destroy(self));
    }

    /// Any recording that has not been submitted must be abandoned. A host's device is not waited for.
    pub fn wait_idle(&self) -> Result<()> {
        if self.queues.is_none() {
            return Ok(());
        }
        // SAFETY: the renderer that owns the queues is used from one thread at a time.
        let waited = unsafe { self.raw.device_wait_idle() };
        // A lost device has no pending work either.
        let newest = self.retired().newest();
        self.finish_recording(newest);
        waited.during("wait for the device")
    }

    pub fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn retired(&self) -> MutexGuard<'_, Retirement<Destructor>> {
        self.retired.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        let _ = self.wait_idle();
        // A host has promised that its frames have finished.
        self.finish_recording(self.newest_recording());
        // SAFETY: the allocator is not used again.
        unsafe { ManuallyDrop::drop(&mut self.allocator) };
        if self.queues.is_some() {
            // SAFETY: every object holds an `Arc` of the device, so all are gone.
            unsafe { self.raw.destroy_device(None) };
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

    let has_statistics = adapter.diagnostics.contains(Diagnostics::PIPELINE_STATISTICS);
    let core = vk::PhysicalDeviceFeatures::default().pipeline_statistics_query(has_statistics);
    let (mut v11, mut v12) =
        (vk::PhysicalDeviceVulkan11Features::default(), vk::PhysicalDeviceVulkan12Features::default());
    let mut extensions = extra.to_vec();
    extensions.extend(adapter.is_portability_subset.then_some(khr::portability_subset::NAME));
    let diagnostics = Diagnostics::EXTENSIONS.into_iter().filter(|&(one, _)| adapter.diagnostics.contains(one));
    extensions.extend(diagnostics.map(|(_, extension)| extension));
    let mut executables =
        vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
    let mut fault = vk::PhysicalDeviceFaultFeaturesEXT::default().device_fault(true);
    let mut info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_features(&core)
        .push_next(&mut v11)
        .push_next(&mut v12);
    if adapter.diagnostics.contains(Diagnostics::EXECUTABLE_STATISTICS) {
        info = info.push_next(&mut executables);
    }
    if adapter.diagnostics.contains(Diagnostics::FAULT_REPORT) {
        info = info.push_next(&mut fault);
    }
    let extensions: Vec<_> = extensions.into_iter().map(CStr::as_ptr).collect();
    let (info, features) = (info.enabled_extension_names(&extensions), DeviceFeatures::serving(&adapter.capabilities));
    // SAFETY: ash has built the chain. The adapter came from this instance, and offers all that is enabled.
    unsafe { features.merge_into(info, |info| instance.raw.create_device(adapter.handle, info, None)) }
        .during("create the device")
}

pub fn c_string(name: &str) -> CString {
    CString::new(name.replace('\0', " ")).unwrap_or_default()
}

pub fn allocation_error(name: &str, error: &AllocationError) -> Error {
    match error {
        AllocationError::OutOfMemory => Error::OutOfMemory { allocation: name.to_owned() },
        other => Error::Vulkan { action: name.to_owned(), cause: other.to_string() },
    }
}
