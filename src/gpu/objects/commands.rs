//! Single commands, without barriers. `pass.rs` adds those.
//!
//! Every `unsafe` block here rests on the same grounds: the command buffer is recording and used by one thread,
//! and the device destroys nothing that a command names until the recording has finished.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, ImageLayout as Layout};

use super::barriers::Barrier;
use super::image::{Image, ImageInfo, extent};
use crate::gpu::setup::device::{Device, c_string};

/// A command buffer that is recording.
pub struct Commands {
    pub device: Arc<Device>,
    pub raw: vk::CommandBuffer,
    pub barrier_count: Cell<u64>,
}

impl Commands {
    pub fn barrier(&self, barrier: Barrier) {
        let memory =
            [vk::MemoryBarrier::default().src_access_mask(barrier.from_access).dst_access_mask(barrier.to_access)];
        self.pipeline_barrier(barrier, &memory, &[]);
    }

    /// Waits for everything: this is for uploads and read-back. In a frame, render passes change the layouts.
    pub fn transition(&self, image: vk::Image, range: vk::ImageSubresourceRange, layouts: Range<Layout>) {
        let everything = Barrier::everything();
        let barrier = vk::ImageMemoryBarrier::default()
            .src_access_mask(everything.from_access)
            .dst_access_mask(everything.to_access)
            .old_layout(layouts.start)
            .new_layout(layouts.end)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .image(image)
            .subresource_range(range);
        self.pipeline_barrier(everything, &[], &[barrier]);
    }

    fn pipeline_barrier(&self, stages: Barrier, memory: &[vk::MemoryBarrier], images: &[vk::ImageMemoryBarrier]) {
        self.barrier_count.update(|count| count + 1);
        let (from, to, flags) = (stages.from_stages, stages.to_stages, vk::DependencyFlags::empty());
        // SAFETY: see the module's note.
        unsafe { self.device.raw.cmd_pipeline_barrier(self.raw, from, to, flags, memory, &[], images) };
    }

    pub fn copy(&self, from: vk::Buffer, to: vk::Buffer, regions: &[vk::BufferCopy]) {
        // SAFETY: see the module's note.
        unsafe { self.device.raw.cmd_copy_buffer(self.raw, from, to, regions) };
    }

    pub fn fill(&self, buffer: vk::Buffer, bytes: Range<u64>, word: u32) {
        // SAFETY: see the module's note.
        unsafe { self.device.raw.cmd_fill_buffer(self.raw, buffer, bytes.start, bytes.end - bytes.start, word) };
    }

    /// Fills a new image from the mip levels that `bytes` of a buffer hold, makes the rest, and leaves it to be sampled. Blits filter sRGB in linear light.
    pub fn fill_texture(&self, levels: vk::Buffer, bytes: u64, image: vk::Image, info: ImageInfo) {
        let (source, target, raw) = (Layout::TRANSFER_SRC_OPTIMAL, Layout::TRANSFER_DST_OPTIMAL, &self.device.raw);
        let corners = |level| {
            let size = info.level_size(level);
            [vk::Offset3D::default(), vk::Offset3D { x: size.width as i32, y: size.height as i32, z: 1 }]
        };
        self.transition(image, info.range(0..info.levels), Layout::UNDEFINED..target);
        let (mut regions, mut offset) = (Vec::new(), 0);
        for level in 0..info.levels {
            regions.extend((offset < bytes).then(|| whole_level(info, level).buffer_offset(offset)));
            offset += info.level_bytes(level);
        }
        // SAFETY: see the module's note; the buffer holds whole levels.
        unsafe { raw.cmd_copy_buffer_to_image(self.raw, levels, image, target, &regions) };
        let given = regions.len() as u32;
        self.transition(image, info.range(0..given), target..source);
        for level in given..info.levels {
            let blit = vk::ImageBlit::default()
                .src_subresource(color_level(level - 1))
                .src_offsets(corners(level - 1))
                .dst_subresource(color_level(level))
                .dst_offsets(corners(level));
            // SAFETY: see the module's note; RGBA8 is promised to blit linearly.
            unsafe { raw.cmd_blit_image(self.raw, image, source, image, target, &[blit], vk::Filter::LINEAR) };
            self.transition(image, info.range(level..level + 1), target..source);
        }
        self.transition(image, info.range(0..info.levels), source..Layout::SHADER_READ_ONLY_OPTIMAL);
    }

    /// Copies a colour attachment that has been drawn to into a buffer with room for it.
    pub fn read_image(&self, image: &Image, target: vk::Buffer) {
        let (source, region) = (Layout::TRANSFER_SRC_OPTIMAL, whole_level(image.info, 0));
        self.transition(image.handle(), image.info.range(0..1), image.layout..source);
        // SAFETY: see the module's note; the caller gives the room.
        unsafe { self.device.raw.cmd_copy_image_to_buffer(self.raw, image.handle(), source, target, &[region]) };
        self.transition(image.handle(), image.info.range(0..1), source..image.layout);
    }

    /// Within a render pass, of its first colour attachment. `area` must lie in that of the pass.
    pub fn clear_color(&self, area: vk::Rect2D, float32: [f32; 4]) {
        if area.extent.width > 0 && area.extent.height > 0 {
            let clear_value = vk::ClearValue { color: vk::ClearColorValue { float32 } };
            let clear =
                vk::ClearAttachment { aspect_mask: vk::ImageAspectFlags::COLOR, color_attachment: 0, clear_value };
            let area = vk::ClearRect { rect: area, base_array_layer: 0, layer_count: 1 };
            // SAFETY: see the module's note.
            unsafe { self.device.raw.cmd_clear_attachments(self.raw, &[clear], &[area]) };
        }
    }

    pub fn begin_label(&self, name: &str) {
        if let Some(debug_utils) = &self.device.debug_utils {
            let name = c_string(name);
            let label = vk::DebugUtilsLabelEXT::default().label_name(&name);
            // SAFETY: see the module's note.
            unsafe { debug_utils.cmd_begin_debug_utils_label(self.raw, &label) };
        }
    }

    pub fn end_label(&self) {
        if let Some(debug_utils) = &self.device.debug_utils {
            // SAFETY: see the module's note; a label is open.
            unsafe { debug_utils.cmd_end_debug_utils_label(self.raw) };
        }
    }
}

fn color_level(level: u32) -> vk::ImageSubresourceLayers {
    vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).mip_level(level).layer_count(1)
}

fn whole_level(info: ImageInfo, level: u32) -> vk::BufferImageCopy {
    let size = extent(info.level_size(level));
    vk::BufferImageCopy::default().image_subresource(color_level(level)).image_extent(size.into())
}
