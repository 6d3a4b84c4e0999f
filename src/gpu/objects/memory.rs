//! Ranges of device memory.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use ash::vk;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};
use gpu_allocator::{AllocationError, MemoryLocation};

use crate::Result;
use crate::gpu::setup::device::{Device, allocation_error};

/// Whether memory is for a buffer or for an image, which the allocator must keep apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Tiling {
    Linear,
    Optimal,
}

/// A range of device memory. Once dropped, it is freed when no frame uses it.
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
        let allocation = std::mem::take(&mut self.allocation);
        self.device.retire(move |device| {
            device.allocated_bytes.fetch_sub(allocation.size(), Relaxed);
            if let Err(error) = device.allocator().free(allocation) {
                log::warn!("device memory was not freed: {error}");
            }
        });
    }
}
