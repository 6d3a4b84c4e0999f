//! Buffers with their memory.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use gpu_allocator::MemoryLocation;

use super::memory::{Memory, Tiling};
use super::object::{Lifeline, Owned};
use crate::gpu::setup::device::Device;
use crate::gpu::setup::result::During;
use crate::settings::Capability;
use crate::{Error, Result};

/// Vulkan has no empty buffers, and a shader's array must have room for one element.
const SMALLEST: u64 = 256;
/// Enough for what is reached by address: structures and scratch need up to 256, instances 16.
const ALIGNMENT: u64 = 256;

pub struct Buffer {
    object: Owned<vk::Buffer>,
    memory: Memory,
    pub size: u64,
    /// 0 for staging and read-back, and on a device with no addresses.
    pub address: u64,
}

fn address_usage(device: &Device) -> Usage {
    if device.adapter.has(Capability::BufferDeviceAddress) { Usage::SHADER_DEVICE_ADDRESS } else { Usage::empty() }
}

impl Buffer {
    /// A buffer in the device's own memory, which copies can read and write.
    pub fn new(device: &Arc<Device>, name: &str, size: u64, usage: Usage) -> Result<Self> {
        let usage = usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST | address_usage(device);
        Self::create(device, name, size, usage, MemoryLocation::GpuOnly)
    }

    /// A buffer that shaders bind whole.
    pub fn storage(device: &Arc<Device>, name: &str, size: u64, usage: Usage) -> Result<Self> {
        let limit = device.adapter.limits.max_storage_buffer_range;
        if size > u64::from(limit) {
            let (needed, limit) = (size.div_ceil(1 << 20), limit >> 20);
            return Err(Error::Unsupported(format!(
                "\"{name}\" needs {needed} MiB, and {} allows a buffer {limit} MiB",
                device.adapter.name
            )));
        }
        Self::new(device, name, size, usage | Usage::STORAGE_BUFFER)
    }

    /// For the host to write and shaders to read. It is in the device's own memory where the host can reach some.
    pub fn uniform(device: &Arc<Device>, name: &str, size: u64) -> Result<Self> {
        let usage = Usage::UNIFORM_BUFFER | Usage::STORAGE_BUFFER | address_usage(device);
        Self::create(device, name, size, usage, MemoryLocation::CpuToGpu)
    }

    /// For the host to write and the device to copy from.
    pub fn staging(device: &Arc<Device>, name: &str, size: u64) -> Result<Self> {
        // Ordinary host memory: `CpuToGpu` may be a heap of only 256 MiB.
        Self::create(device, name, size, Usage::TRANSFER_SRC, MemoryLocation::GpuToCpu)
    }

    /// For the device to copy to and the host to read.
    pub fn readback(device: &Arc<Device>, name: &str, size: u64) -> Result<Self> {
        Self::create(device, name, size, Usage::TRANSFER_DST, MemoryLocation::GpuToCpu)
    }

    fn create(device: &Arc<Device>, name: &str, size: u64, usage: Usage, location: MemoryLocation) -> Result<Self> {
        let size = size.max(SMALLEST).next_multiple_of(4);
        let families = device.families.distinct();
        let info = vk::BufferCreateInfo::default()
            .size(size)
            .usage(usage)
            .sharing_mode(device.families.sharing())
            .queue_family_indices(&families);
        let object = Owned::new(device, name, &info)?;
        // SAFETY: the buffer is alive.
        let mut requirements = unsafe { device.raw.get_buffer_memory_requirements(object.handle) };
        requirements.alignment = requirements.alignment.max(ALIGNMENT);
        let memory = Memory::new(device, name, requirements, location, Tiling::Linear)?;
        // SAFETY: the memory meets the buffer's requirements and lives as long as it.
        unsafe { device.raw.bind_buffer_memory(object.handle, memory.allocation.memory(), memory.allocation.offset()) }
            .during(name)?;
        let address = usage.contains(Usage::SHADER_DEVICE_ADDRESS).then(|| {
            let info = vk::BufferDeviceAddressInfo::default().buffer(object.handle);
            // SAFETY: the buffer is bound, and was made with this usage.
            unsafe { device.raw.get_buffer_device_address(&info) }
        });
        Ok(Self { object, memory, size, address: address.unwrap_or(0) })
    }

    pub fn handle(&self) -> vk::Buffer {
        self.object.handle
    }

    pub fn lifeline(&self) -> Lifeline {
        self.object.lifeline()
    }

    /// The content of a read-back buffer.
    pub fn mapped(&self) -> &[u8] {
        self.memory.allocation.mapped_slice().unwrap_or_default()
    }

    /// Writes to the start of a buffer in host memory.
    pub fn write(&mut self, bytes: &[u8]) {
        self.memory.allocation.mapped_slice_mut().unwrap_or_default()[..bytes.len()].copy_from_slice(bytes);
    }
}
