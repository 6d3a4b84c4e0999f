//! Uploads textures at once, through one staging buffer, so that a scene's are never all staged together.

use std::sync::Arc;

use ash::vk;

use crate::Result;
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::objects::command_pool::CommandPool;
use crate::gpu::objects::image::Image;
use crate::gpu::setup::device::Device;
use crate::gpu::setup::result::During;

const NAME: &str = "texture transfer";

pub struct Transfer {
    device: Arc<Device>,
    pool: CommandPool,
    staging: Buffer,
}

impl Transfer {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let pool = CommandPool::new(device, NAME.into(), device.families.graphics)?;
        Ok(Self { device: device.clone(), pool, staging: Buffer::staging(device, NAME, 4)? })
    }

    /// Fills a new image, and waits for that. `queue` is the device's own graphics queue.
    pub fn fill(&mut self, queue: vk::Queue, image: &Image, levels: &[u8]) -> Result<()> {
        let (raw, bytes) = (&self.device.raw, levels.len() as u64);
        if bytes > self.staging.size {
            self.staging = Buffer::staging(&self.device, NAME, bytes.next_power_of_two())?;
        }
        self.staging.write(levels);
        self.pool.reset()?;
        let commands = self.pool.begin()?;
        commands.fill_texture(self.staging.handle(), bytes, image.handle(), image.info);
        let buffers = [commands.raw];
        // SAFETY: the buffer is recording, and no other thread uses the queue. All that it names outlives the wait.
        unsafe {
            raw.end_command_buffer(commands.raw)
                .and_then(|()| {
                    raw.queue_submit(queue, &[vk::SubmitInfo::default().command_buffers(&buffers)], vk::Fence::null())
                })
                .and_then(|()| raw.queue_wait_idle(queue))
        }
        .during("upload a texture")
    }
}
