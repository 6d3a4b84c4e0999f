//! A marker in host memory for each pass that has finished. Markers outlive a lost device, and queries may not.

use std::sync::Arc;

use ash::vk::{AccessFlags as Access, PipelineStageFlags as Stage};

use crate::Result;
use crate::gpu::objects::barriers::Barrier;
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::objects::commands::Commands;
use crate::gpu::setup::adapter::Diagnostics;
use crate::gpu::setup::device::Device;

const MAX_PASSES: usize = 512;
const WORD: u64 = size_of::<u32>() as u64;

pub struct Breadcrumbs {
    pub is_on: bool,
    markers: Buffer,
    /// Passes on the current queue whose markers wait for the next barrier.
    pub unmarked: Vec<usize>,
}

impl Breadcrumbs {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let markers = Buffer::readback(device, "breadcrumbs", MAX_PASSES as u64 * WORD)?;
        Ok(Self { is_on: false, markers, unmarked: Vec::new() })
    }

    /// The frame that last used the markers must have finished.
    pub fn reset(&mut self, is_on: bool) {
        if is_on {
            self.markers.write(&[0; MAX_PASSES * WORD as usize]);
        }
        self.is_on = is_on;
        self.unmarked.clear();
    }

    pub fn end_pass(&mut self, commands: &Commands, pass: usize) {
        let device = &commands.device;
        if !self.is_on || pass >= MAX_PASSES {
            return;
        }
        if device.adapter.diagnostics.contains(Diagnostics::BUFFER_MARKERS) {
            let (buffer, offset) = (self.markers.handle(), pass as u64 * WORD);
            // SAFETY: the extension is enabled, and the word is in the buffer.
            unsafe {
                device.buffer_marker.cmd_write_buffer_marker(commands.raw, Stage::BOTTOM_OF_PIPE, buffer, offset, 1)
            };
        } else {
            self.unmarked.push(pass);
        }
    }

    /// Records a barrier. A marker that is a plain fill must wait for its pass, so it rides on one that is there anyway.
    pub fn barrier(&mut self, commands: &Commands, mut barrier: Barrier) {
        if !self.unmarked.is_empty() {
            barrier.from_stages |= Stage::ALL_COMMANDS;
            barrier.to_stages |= Stage::TRANSFER;
            barrier.from_access |= Access::TRANSFER_WRITE;
            barrier.to_access |= Access::TRANSFER_WRITE;
        }
        commands.barrier(barrier);
        for pass in self.unmarked.drain(..).map(|pass| pass as u64) {
            commands.fill(self.markers.handle(), pass * WORD..(pass + 1) * WORD, 1);
        }
    }

    /// How many passes in a row, from the first, are known to have finished.
    pub fn finished_count(&self) -> usize {
        self.markers.mapped().as_chunks::<4>().0.iter().take(MAX_PASSES).take_while(|&&word| word != [0; 4]).count()
    }
}
