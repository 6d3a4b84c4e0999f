//! What the host keeps for each frame that the device has not finished.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};

use super::passes::Context;
use super::shaders::constants::TILE_TEXELS;
use super::shared::{PixelWork, ShadeCounts, TileWork};
use crate::gpu::buffer::Buffer;
use crate::gpu::device::Device;
use crate::gpu::recorder::Commands;
use crate::gpu::uploads::Uploads;
use crate::{Counters, FrameStats, Result};

/// The heads of the buffers in which shaders count their work.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Tally {
    tiles: TileWork,
    pixels: PixelWork,
    shading: ShadeCounts,
}

impl Tally {
    pub fn add_to(&self, counters: &mut Counters) {
        counters.texels_captured += u64::from(self.pixels.hidden_found);
        counters.texels_shaded = u64::from(self.shading.texels) + u64::from(self.tiles.sky.count * TILE_TEXELS);
        counters.shadow_rays = self.shading.rays.into();
        counters.quads = self.tiles.quad_count.into();
        counters.pixels_filled = self.pixels.holes.count.into();
    }

    pub fn is_hidden_table_crowded(&self) -> bool {
        self.pixels.is_crowded != 0
    }
}

pub struct InFlight {
    pub staging: Buffer,
    tally: Buffer,
    /// What the host knew when it submitted the frame.
    pub stats: Option<FrameStats>,
}

impl InFlight {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            staging: Buffer::staging(device, "frame staging", 1 << 16)?,
            tally: Buffer::readback(device, "frame tally", size_of::<Tally>() as u64)?,
            stats: None,
        })
    }

    /// Puts the uploads in the staging buffer, which grows if it must. The frame that last used it must have finished.
    pub fn stage(&mut self, device: &Arc<Device>, uploads: &Uploads) -> Result<()> {
        let bytes = uploads.bytes.len() as u64;
        if bytes > self.staging.size {
            self.staging = Buffer::staging(device, "frame staging", bytes)?;
        }
        self.staging.write(&uploads.bytes);
        Ok(())
    }

    pub fn copy_tally(&self, commands: &Commands, context: &Context<'_>) {
        let copy = |source: &Buffer, offset: usize, size: usize| {
            let region = vk::BufferCopy::default().dst_offset(offset as u64).size(size as u64);
            commands.copy(source.handle(), self.tally.handle(), &[region]);
        };
        copy(&context.probes.tile_work, offset_of!(Tally, tiles), size_of::<TileWork>());
        copy(&context.screen.pixel_work, offset_of!(Tally, pixels), size_of::<PixelWork>());
        copy(&context.fixtures.shade_counts, offset_of!(Tally, shading), size_of::<ShadeCounts>());
    }

    /// The frame must have finished.
    pub fn tally(&self) -> Tally {
        bytemuck::pod_read_unaligned(&self.tally.mapped()[..size_of::<Tally>()])
    }
}
