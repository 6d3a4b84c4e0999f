//! Storage buffers that are edited in place and grow on the device, with no wait.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::Pod;
use range_alloc::RangeAllocator;

use super::uploads::Uploads;
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::setup::device::Device;
use crate::{Error, Result};

/// A first buffer has a sixteenth to spare, and so many bytes. Each later one has a half.
const SPARE_BYTES: u64 = 1 << 16;

/// An array that is as long as what has been written to it.
pub struct Array<T> {
    /// It may be replaced by [`Self::flush`].
    pub buffer: Buffer,
    name: &'static str,
    usage: Usage,
    length: u32,
    has_content: bool,
    written: Vec<T>,
    /// Where those go, one run after another.
    runs: Vec<Range<u32>>,
}

impl<T: Pod> Array<T> {
    pub fn new(device: &Arc<Device>, name: &'static str, usage: Usage) -> Result<Self> {
        let buffer = Buffer::storage(device, name, 0, usage)?;
        Ok(Self { buffer, name, usage, length: 0, has_content: false, written: Vec::new(), runs: Vec::new() })
    }

    /// No two writes of one frame may overlap.
    pub fn write(&mut self, first: u32, items: impl IntoIterator<Item = T>) {
        let before = self.written.len();
        self.written.extend(items);
        let end = first + (self.written.len() - before) as u32;
        self.runs.push(first..end);
        self.reserve(end);
    }

    pub fn reserve(&mut self, length: u32) {
        self.length = self.length.max(length);
    }

    /// For an array that only the device writes.
    pub fn grow_to(&mut self, length: u32, uploads: &mut Uploads) -> Result<()> {
        self.reserve(length);
        self.flush(uploads)
    }

    /// Queues the writes for this frame, after a copy to a larger buffer if they need one.
    pub fn flush(&mut self, uploads: &mut Uploads) -> Result<()> {
        let needed = u64::from(self.length) * size_of::<T>() as u64;
        if needed > self.buffer.size {
            let roomy = needed + SPARE_BYTES + needed / if self.has_content { 2 } else { 16 };
            let limit = u64::from(uploads.device.adapter.limits.max_storage_buffer_range) & !3;
            let larger = Buffer::storage(&uploads.device, self.name, roomy.min(limit).max(needed), self.usage)?;
            let smaller = std::mem::replace(&mut self.buffer, larger);
            if self.has_content {
                uploads.start_with_copy(&self.buffer, smaller);
            }
        }
        self.has_content = self.length > 0;
        let written = std::mem::take(&mut self.written);
        std::mem::take(&mut self.runs).into_iter().fold(0, |start, run| {
            uploads.write(&self.buffer, run.start as usize, &written[start..][..run.len()]);
            start + run.len()
        });
        Ok(())
    }
}

/// An array that hands out runs of itself. A run that was freed can be used again at once, because a frame's
/// uploads wait for the earlier readers of their buffers.
pub struct Pool<T> {
    pub array: Array<T>,
    ranges: RangeAllocator<u32>,
    device: Arc<Device>,
}

impl<T: Pod> Pool<T> {
    pub fn new(device: &Arc<Device>, name: &'static str, usage: Usage) -> Result<Self> {
        let limit = device.adapter.limits.max_storage_buffer_range / size_of::<T>() as u32;
        Ok(Self {
            array: Array::new(device, name, usage)?,
            ranges: RangeAllocator::new(0..limit),
            device: device.clone(),
        })
    }

    pub fn buffer(&self) -> &Buffer {
        &self.array.buffer
    }

    pub fn allocate(&mut self, length: usize) -> Result<Range<u32>> {
        if length == 0 {
            return Ok(0..0);
        }
        let run = u32::try_from(length).ok().and_then(|length| self.ranges.allocate_range(length).ok());
        run.inspect(|run| self.array.reserve(run.end)).ok_or_else(|| {
            let (name, limit, device) = (self.array.name, self.ranges.initial_range().end, &self.device.adapter.name);
            Error::Unsupported(format!("\"{name}\" needs more than the {limit} items that {device} allows a buffer"))
        })
    }

    pub fn add(&mut self, items: impl ExactSizeIterator<Item = T>) -> Result<Range<u32>> {
        self.allocate(items.len()).inspect(|run| self.array.write(run.start, items))
    }

    pub fn free(&mut self, run: Range<u32>) {
        if !run.is_empty() {
            self.ranges.free_range(run);
        }
    }
}
