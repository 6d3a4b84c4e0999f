//! Small buffers that the host writes directly.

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
        let is_new = self.value.as_deref().map(bytemuck::bytes_of) != Some(bytemuck::bytes_of(&value));
        uploads.new_uniforms += usize::from(is_new);
        self.write(uploads, value);
    }

    /// Like [`Self::set`], for a caller that judges for itself whether the change needs a new frame.
    pub fn write(&mut self, uploads: &Uploads, value: T) {
        self.slot = uploads.slot;
        **self.value.get_or_insert_with(|| Box::new(value)) = value;
        self.copies[self.slot].write(bytemuck::bytes_of(&value));
    }

    pub fn buffer(&self) -> &Buffer {
        &self.copies[self.slot]
    }
}

/// The same for an array of any length.
pub struct UniformArray<T> {
    copies: Vec<Buffer>,
    slot: usize,
    name: &'static str,
    pub items: Vec<T>,
}

impl<T: Pod> UniformArray<T> {
    pub fn new(name: &'static str) -> Self {
        Self { copies: Vec::new(), slot: 0, name, items: Vec::new() }
    }

    /// Makes room for so many items, so that no later frame has to.
    pub fn reserve(&mut self, uploads: &Uploads, count: usize) -> Result<()> {
        let bytes = (count.max(1) * size_of::<T>()) as u64;
        if self.copies.first().is_none_or(|copy| copy.size < bytes) {
            let copies = (0..uploads.slot_count).map(|_| Buffer::uniform(&uploads.device, self.name, bytes));
            self.copies = copies.collect::<Result<_>>()?;
        }
        Ok(())
    }

    /// Must be called in every frame that reads it.
    pub fn write(&mut self, uploads: &Uploads, items: Vec<T>) -> Result<&Buffer> {
        self.reserve(uploads, items.len().next_power_of_two())?;
        self.copies[uploads.slot].write(bytemuck::cast_slice(&items));
        (self.slot, self.items) = (uploads.slot, items);
        Ok(self.buffer())
    }

    pub fn buffer(&self) -> &Buffer {
        &self.copies[self.slot]
    }
}
