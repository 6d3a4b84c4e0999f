//! A pool whose command buffers are each submitted once, and reset together.

use std::sync::Arc;

use ash::vk;

use super::commands::Commands;
use super::object::Owned;
use crate::Result;
use crate::gpu::setup::device::Device;
use crate::gpu::setup::result::During;

pub struct CommandPool {
    name: String,
    object: Owned<vk::CommandPool>,
    buffers: Vec<vk::CommandBuffer>,
    used: usize,
}

impl CommandPool {
    pub fn new(device: &Arc<Device>, name: String, family: u32) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(family);
        Ok(Self { object: Owned::new(device, &name, &info)?, name, buffers: Vec::new(), used: 0 })
    }

    pub fn reset(&mut self) -> Result<()> {
        self.used = 0;
        // SAFETY: what was submitted from the pool has finished.
        unsafe { self.object.device.raw.reset_command_pool(self.object.handle, vk::CommandPoolResetFlags::empty()) }
            .during("reset commands")
    }

    pub fn begin(&mut self) -> Result<Commands> {
        let device = &self.object.device;
        if self.used == self.buffers.len() {
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(self.object.handle).command_buffer_count(1);
            // SAFETY: the pool is alive, and frees the buffer with itself.
            self.buffers.extend(unsafe { device.raw.allocate_command_buffers(&info) }.during(&self.name)?);
            device.name(self.buffers[self.used], &format!("{} {}", self.name, self.used));
        }
        let raw = self.buffers[self.used];
        self.used += 1;
        let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the buffer is new, or its pool was reset.
        unsafe { device.raw.begin_command_buffer(raw, &info) }.during("begin commands")?;
        Ok(Commands { device: device.clone(), raw, barrier_count: 0.into() })
    }
}
