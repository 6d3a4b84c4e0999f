//! Pending uploads. The first pass of the next frame copies them to the device.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Pod;

use super::transfer::Transfer;
use crate::Result;
use crate::gpu::objects::barriers::Barrier;
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::objects::commands::Commands;
use crate::gpu::objects::image::{Image, ImageInfo};
use crate::gpu::objects::object::Lifeline;
use crate::gpu::setup::device::Device;

/// A frame with more to upload than its slot has room for gets staging memory of its own, which goes with it. Only when
/// that happens twice within so many frames does the slot's grow.
const FRAMES_BETWEEN_BURSTS: u32 = 8;
/// The capacity that the host's own list of bytes keeps between frames.
const KEPT_BYTES: usize = 1 << 22;
/// Past so many bytes in one frame, textures are uploaded at once. On a host's device that cannot be done.
const STAGED_TEXTURE_BYTES: usize = 8 << 20;

pub struct Uploads {
    pub device: Arc<Device>,
    /// Of the frame that is being prepared, among all that may be in flight.
    pub slot: usize,
    pub slot_count: usize,
    /// How many uniforms differ from those of the last frame.
    pub new_uniforms: usize,
    setups: Vec<(Lifeline, Setup)>,
    bytes: Vec<u8>,
    writes: Vec<Writes>,
    frames_since_burst: u32,
    texture_bytes: usize,
    transfer: Option<Transfer>,
}

/// The first content or layout of a new object. Its staging memory goes when the frame has finished.
enum Setup {
    Fill { target: vk::Buffer, bytes: u64, word: u32 },
    Content { target: vk::Buffer, staging: Buffer, bytes: u64 },
    Copy { target: vk::Buffer, source: Buffer },
    Layout { target: vk::Image, info: ImageInfo, layout: vk::ImageLayout },
    Texture { target: vk::Image, info: ImageInfo, staging: Buffer, bytes: u64 },
}

/// The small changes of one frame to one buffer.
struct Writes {
    target: vk::Buffer,
    lifeline: Lifeline,
    regions: Vec<vk::BufferCopy>,
}

pub struct StagedWrites {
    source: vk::Buffer,
    writes: Vec<Writes>,
    _own: Option<Buffer>,
}

impl StagedWrites {
    pub fn targets(&self) -> impl Iterator<Item = vk::Buffer> {
        self.writes.iter().map(|writes| writes.target)
    }

    pub fn record(&self, commands: &Commands) {
        self.writes.iter().for_each(|writes| commands.copy(self.source, writes.target, &writes.regions));
    }
}

impl Uploads {
    pub fn new(device: &Arc<Device>, slot_count: usize) -> Self {
        Self {
            device: device.clone(),
            slot: 0,
            slot_count,
            new_uniforms: 0,
            setups: Vec::new(),
            bytes: Vec::new(),
            writes: Vec::new(),
            frames_since_burst: u32::MAX,
            texture_bytes: 0,
            transfer: None,
        }
    }

    /// A new storage buffer that holds `items`.
    pub fn storage_of<T: Pod>(&mut self, name: &str, items: &[T], usage: Usage) -> Result<Buffer> {
        let buffer = Buffer::storage(&self.device, name, size_of_val(items) as u64, usage)?;
        self.start_with(&buffer, name, items)?;
        Ok(buffer)
    }

    /// Fills the start of a new buffer.
    pub fn start_with<T: Pod>(&mut self, buffer: &Buffer, name: &str, items: &[T]) -> Result<()> {
        if !items.is_empty() {
            let (staging, bytes) = (self.stage(name, bytemuck::cast_slice(items))?, size_of_val(items) as u64);
            self.set_up(buffer.lifeline(), Setup::Content { target: buffer.handle(), staging, bytes });
        }
        Ok(())
    }

    pub fn start_with_zeros(&mut self, buffer: &Buffer) {
        self.start_filled(buffer, 0);
    }

    pub fn start_filled(&mut self, buffer: &Buffer, word: u32) {
        self.set_up(buffer.lifeline(), Setup::Fill { target: buffer.handle(), bytes: buffer.size, word });
    }

    /// Fills the start of a new buffer from the one that it replaces.
    pub fn start_with_copy(&mut self, buffer: &Buffer, source: Buffer) {
        self.set_up(buffer.lifeline(), Setup::Copy { target: buffer.handle(), source });
    }

    /// Gives a new image its layout, where no render pass will do so before a shader can reach it.
    pub fn start_in_layout(&mut self, image: &Image) {
        self.set_up(image.lifeline(), Setup::Layout { target: image.handle(), info: image.info, layout: image.layout });
    }

    /// A new texture, from its first mip levels, one after another. Of RGBA8, the rest are made from the last of those.
    pub fn texture(&mut self, name: &str, info: ImageInfo, levels: &[u8]) -> Result<Image> {
        let image = Image::texture(&self.device, name, info)?;
        self.texture_bytes += levels.len();
        if let Some(queues) = self.device.queues.filter(|_| self.texture_bytes > STAGED_TEXTURE_BYTES) {
            let transfer = self.transfer.take().map_or_else(|| Transfer::new(&self.device), Ok)?;
            return self.transfer.insert(transfer).fill(queues.graphics, &image, levels).map(|()| image);
        }
        let staging = self.stage(name, levels)?;
        self.set_up(
            image.lifeline(),
            Setup::Texture { target: image.handle(), info, staging, bytes: levels.len() as u64 },
        );
        Ok(image)
    }

    /// Writes `items` into an array of their type, from index `first`. They must fit, and must not overlap another
    /// write of the same frame.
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
        match self.writes.last_mut().filter(|last| last.target == target.handle() && last.lifeline.is_alive()) {
            Some(Writes { regions, .. }) => {
                match regions.last_mut().filter(|last| last.dst_offset + last.size == region.dst_offset) {
                    Some(last) => last.size += region.size,
                    None => regions.push(region),
                }
            }
            None => {
                self.writes.push(Writes { target: target.handle(), lifeline: target.lifeline(), regions: vec![region] })
            }
        }
    }

    /// It is 0 if there is nothing to upload and no uniform has changed, and rises with each of those.
    pub fn amount(&self) -> usize {
        self.new_uniforms + self.texture_bytes + self.setups.len() + self.bytes.len()
    }

    /// Gives new objects their first content. That is rare, so it waits for everything, and everything waits for it.
    pub fn record_setups(&self, commands: &Commands) {
        if !self.setups.is_empty() {
            commands.barrier(Barrier::everything());
            self.setups.iter().filter(|(target, _)| target.is_alive()).for_each(|(_, setup)| setup.record(commands));
            commands.barrier(Barrier::everything());
        }
    }

    /// The copies that make this frame's writes. `kept` is the staging memory of a frame that has finished.
    pub fn stage_writes(&mut self, kept: &mut Buffer) -> Result<StagedWrites> {
        let (bytes, mut own) = (self.bytes.len() as u64, None);
        self.frames_since_burst = self.frames_since_burst.saturating_add(1);
        if bytes > kept.size {
            if std::mem::take(&mut self.frames_since_burst) > FRAMES_BETWEEN_BURSTS {
                own = Some(Buffer::staging(&self.device, "burst staging", bytes)?);
            } else {
                *kept = Buffer::staging(&self.device, "frame staging", bytes + bytes / 4)?;
            }
        }
        let staging = own.as_mut().unwrap_or(kept);
        staging.write(&self.bytes);
        let writes = self.writes.drain(..).filter(|writes| writes.lifeline.is_alive()).collect();
        Ok(StagedWrites { source: staging.handle(), writes, _own: own })
    }

    /// After the frame that carries them has been submitted.
    pub fn clear(&mut self) {
        self.setups.clear();
        self.abandon_frame();
    }

    /// After a frame has failed. New objects that are still alive get their content from the next one.
    pub fn abandon_frame(&mut self) {
        self.setups.retain(|(target, _)| target.is_alive());
        self.bytes.clear();
        self.bytes.shrink_to(if self.frames_since_burst == 0 { KEPT_BYTES } else { usize::MAX });
        self.writes.clear();
        (self.new_uniforms, self.texture_bytes, self.transfer) = (0, 0, None);
    }

    fn set_up(&mut self, target: Lifeline, setup: Setup) {
        self.setups.push((target, setup));
    }

    fn stage(&self, name: &str, bytes: &[u8]) -> Result<Buffer> {
        let mut staging = Buffer::staging(&self.device, &format!("{name} staging"), bytes.len() as u64)?;
        staging.write(bytes);
        Ok(staging)
    }
}

impl Setup {
    fn record(&self, commands: &Commands) {
        match *self {
            Self::Fill { target, bytes, word } => commands.fill(target, 0..bytes, word),
            Self::Content { target, ref staging, bytes } => {
                commands.copy(staging.handle(), target, &[vk::BufferCopy::default().size(bytes)]);
            }
            Self::Copy { target, ref source } => {
                commands.copy(source.handle(), target, &[vk::BufferCopy::default().size(source.size)]);
            }
            Self::Layout { target, info, layout } => {
                commands.transition(target, info.range(0..info.levels), vk::ImageLayout::UNDEFINED..layout);
            }
            Self::Texture { target, info, ref staging, bytes } => {
                commands.fill_texture(staging.handle(), bytes, target, info)
            }
        }
    }
}
