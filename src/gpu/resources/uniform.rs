//! Uniform buffers that the host writes directly.

use bytemuck::Pod;

use super::uploads::Uploads;
use crate::Result;
use crate::gpu::objects::buffer::Buffer;

/// A copy for each frame in flight, so that a frame's values need not wait for the last frame to stop reading its own.
pub struct Uniform<T> {
    copies: Vec<Buffer>,
    slot: usize,
    /// `None` until it is first set. Some are many kilobytes, which would make a renderer too large for a stack.
    pub value: Option<Box<T>>,
}

impl<T: Pod> Uniform<T> {
    pub fn new(uploads: &Uploads, name: &str) -> Result<Self> {
        let copies = (0..uploads.slot_count).map(|_| Buffer::uniform(&uploads.device, name, size_of::<T>() as u64));
        Ok(Self { copies: copies.collect::<Result<_>>()?, slot: 0, value: None })
    }

    /// Must be called in every frame that reads it.
    pub fn set(&mut self, uploads: &mut Uploads, value: T) {
        let bytes = bytemuck::bytes_of(&value);
        uploads.has_new_uniform |= self.value.as_deref().map(bytemuck::bytes_of) != Some(bytes);
        self.slot = uploads.slot;
        **self.value.get_or_insert_with(|| Box::new(value)) = value;
        self.copies[self.slot].write(bytes);
    }

    pub fn buffer(&self) -> &Buffer {
        &self.copies[self.slot]
    }
}
