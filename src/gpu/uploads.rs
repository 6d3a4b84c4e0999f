//! The small writes that the host makes to device buffers each frame.

use ash::vk;
use bytemuck::Pod;

use super::buffer::Buffer;
use super::recorder::Commands;

/// Bytes to stage, and where they go. Targets must not overlap within one frame.
#[derive(Default)]
pub struct Uploads {
    pub bytes: Vec<u8>,
    copies: Vec<(vk::Buffer, Vec<vk::BufferCopy>)>,
}

impl Uploads {
    /// Writes `items` into an array of their type, from index `first`. They must fit.
    pub fn write<T: Pod>(&mut self, target: &Buffer, first: usize, items: &[T]) {
        let region = vk::BufferCopy {
            src_offset: self.bytes.len() as u64,
            dst_offset: (first * size_of::<T>()) as u64,
            size: size_of_val(items) as u64,
        };
        assert!(region.dst_offset + region.size <= target.size, "an upload overruns its buffer");
        if items.is_empty() {
            return;
        }
        self.bytes.extend_from_slice(bytemuck::cast_slice(items));
        match self.copies.last_mut().filter(|(buffer, _)| *buffer == target.handle()) {
            Some((_, regions)) => {
                match regions.last_mut().filter(|last| last.dst_offset + last.size == region.dst_offset) {
                    Some(last) => last.size += region.size,
                    None => regions.push(region),
                }
            }
            None => self.copies.push((target.handle(), vec![region])),
        }
    }

    pub fn record(&self, commands: &Commands, staging: &Buffer) {
        for (target, regions) in &self.copies {
            commands.copy(staging.handle(), *target, regions);
        }
    }
}
