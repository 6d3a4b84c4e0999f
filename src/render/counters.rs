//! Reading back what shaders counted in a frame.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::gpu_scene::GpuScene;
use super::lighting::{FrameLighting, ShadeCounts};
use super::probe_table::{HiddenWork, Pool, ProbeTable, TileWork};
use super::shaders::constants::TILE_TEXELS;
use super::view::{FrameView, PixelWork};
use crate::gpu::buffer::Buffer;
use crate::gpu::device::Device;
use crate::{Counters, Result};

/// The heads of the buffers in which shaders count their work.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Tally {
    tiles: TileWork,
    pub hidden: HiddenWork,
    pixels: PixelWork,
    shading: ShadeCounts,
    triangles: u32,
    pub pool: Pool,
}

/// How much work a frame found for the passes that trace rays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListLengths {
    pub tiles: u32,
    pub hidden_texels: u32,
    pub holes: u32,
    /// Shadow rays, rounded up.
    pub rays_per_texel: u32,
}

impl ListLengths {
    pub fn max(self, other: Self) -> Self {
        Self {
            tiles: self.tiles.max(other.tiles),
            hidden_texels: self.hidden_texels.max(other.hidden_texels),
            holes: self.holes.max(other.holes),
            rays_per_texel: self.rays_per_texel.max(other.rays_per_texel),
        }
    }
}

impl Tally {
    /// For each field, its buffer and its length.
    pub fn sources<'a>(
        scene: &'a GpuScene,
        probes: &'a ProbeTable,
        view: &'a FrameView,
        lighting: &'a FrameLighting,
    ) -> [(&'a Buffer, u64); 6] {
        [
            (&probes.tile_work, size_of::<TileWork>() as u64),
            (&probes.hidden_work, size_of::<HiddenWork>() as u64),
            (&view.pixel_work, size_of::<PixelWork>() as u64),
            (&lighting.shade_counts, size_of::<ShadeCounts>() as u64),
            (&scene.instances.triangle_count, size_of::<u32>() as u64),
            (&probes.pool, size_of::<Pool>() as u64),
        ]
    }

    pub fn buffer(device: &Arc<Device>) -> Result<Buffer> {
        Buffer::readback(device, "frame tally", size_of::<Self>() as u64)
    }

    /// The frame that wrote the buffer must have finished.
    pub fn read(buffer: &Buffer) -> Self {
        bytemuck::pod_read_unaligned(&buffer.mapped()[..size_of::<Self>()])
    }

    pub fn has_shaded_tiles(&self) -> bool {
        self.tiles.shade.count + self.tiles.sky.count > 0
    }

    pub fn list_lengths(&self) -> ListLengths {
        ListLengths {
            tiles: self.tiles.shade.count,
            hidden_texels: self.hidden.stale.count,
            holes: self.pixels.holes.count,
            rays_per_texel: self
                .shading
                .rays
                .div_ceil(self.shading.texels.max(self.tiles.shade.count * TILE_TEXELS).max(1)),
        }
    }

    pub fn add_to(&self, counters: &mut Counters) {
        counters.texels_captured += u64::from(self.hidden.found);
        counters.texels_shaded = u64::from(self.shading.texels) + u64::from(self.tiles.sky.count * TILE_TEXELS);
        counters.shadow_rays = self.shading.rays.into();
        counters.quads = self.tiles.quad_count.into();
        counters.pixels_filled = self.pixels.holes.count.into();
        counters.triangles = self.triangles.into();
    }
}
