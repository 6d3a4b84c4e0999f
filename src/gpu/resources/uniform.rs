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
        uploads.has_new_uniform |= self.value.as_deref().map(bytemuck::bytes_of) != Some(bytemuck::bytes_of(&value));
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
    pub fn new(uploads: &Uploads, name: &'static str) -> Result<Self> {
        const FIRST_BYTES: u64 = 8 << 10;
        let copies = (0..uploads.slot_count).map(|_| Buffer::uniform(&uploads.device, name, FIRST_BYTES));
        Ok(Self { copies: copies.collect::<Result<_>>()?, slot: 0, name, items: Vec::new() })
    }

    /// Must be called in every frame that reads it.
    pub fn write(&mut self, uploads: &Uploads, items: Vec<T>) -> Result<&Buffer> {
        let bytes = bytemuck::cast_slice::<T, u8>(&items);
        if bytes.len() as u64 > self.buffer().size {
            let larger = |_| Buffer::uniform(&uploads.device, self.name, 2 * bytes.len() as u64);
            self.copies = (0..uploads.slot_count).map(larger).collect::<Result<_>>()?;
        }
        self.copies[uploads.slot].write(bytes);
        (self.slot, self.items) = (uploads.slot, items);
        Ok(self.buffer())
    }

    pub fn buffer(&self) -> &Buffer {
        &self.copies[self.slot]
    }
}
