//! Reading back what shaders counted in a frame.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::targets::{PixelWork, Targets};
use super::texel_cache::{HiddenWork, Pool, ShadeCounts, ShadeList, TexelCache, TileWork};
use crate::gpu::buffer::Buffer;
use crate::gpu::device::Device;
use crate::render::shaders::constants::{GROUP_SIZE, TILE_TEXELS};
use crate::render::world::gpu_scene::GpuScene;
use crate::{Counters, Result};

/// The heads of the buffers in which shaders count their work.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Tally {
    tiles: TileWork,
    pub shade_list: ShadeList,
    pub hidden: HiddenWork,
    pixels: PixelWork,
    shading: ShadeCounts,
    triangles: u32,
    pub pool: Pool,
}

/// How much work a frame found for the passes that trace rays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListLengths {
    pub shade_groups: u32,
    pub new_hidden_texels: u32,
    pub holes: u32,
    /// Shadow rays, rounded up.
    pub rays_per_texel: u32,
}

impl ListLengths {
    pub fn max(self, other: Self) -> Self {
        Self {
            shade_groups: self.shade_groups.max(other.shade_groups),
            new_hidden_texels: self.new_hidden_texels.max(other.new_hidden_texels),
            holes: self.holes.max(other.holes),
            rays_per_texel: self.rays_per_texel.max(other.rays_per_texel),
        }
    }
}

impl Tally {
    /// For each field, its buffer and its length.
    pub fn sources<'a>(scene: &'a GpuScene, cache: &'a TexelCache, targets: &'a Targets) -> [(&'a Buffer, u64); 7] {
        [
            (&cache.tile_work, size_of::<TileWork>()),
            (&cache.shade_list, size_of::<ShadeList>()),
            (&cache.hidden_work, size_of::<HiddenWork>()),
            (&targets.pixel_work, size_of::<PixelWork>()),
            (&cache.shade_counts, size_of::<ShadeCounts>()),
            (&scene.instances.triangle_count, size_of::<u32>()),
            (&cache.pool, size_of::<Pool>()),
        ]
        .map(|(buffer, bytes)| (buffer, bytes as u64))
    }

    pub fn buffer(device: &Arc<Device>) -> Result<Buffer> {
        Buffer::readback(device, "frame tally", size_of::<Self>() as u64)
    }

    /// The frame that wrote the buffer must have finished.
    pub fn read(buffer: &Buffer) -> Self {
        bytemuck::pod_read_unaligned(&buffer.mapped()[..size_of::<Self>()])
    }

    pub fn list_lengths(&self) -> ListLengths {
        let ShadeList { jobs, tile_count, .. } = self.shade_list;
        let shade_groups = tile_count + (jobs.count - tile_count).div_ceil(GROUP_SIZE);
        ListLengths {
            shade_groups,
            new_hidden_texels: self.hidden.claimed,
            holes: self.pixels.holes.count,
            rays_per_texel: self.shading.rays.div_ceil(self.shading.texels.max(shade_groups * TILE_TEXELS).max(1)),
        }
    }

    pub fn add_to(&self, counters: &mut Counters) {
        counters.texels_captured += u64::from(self.hidden.claimed);
        counters.texels_shaded = self.shading.texels.into();
        counters.shadow_rays = self.shading.rays.into();
        counters.quads = self.tiles.quad_count.into();
        counters.pixels_filled = self.pixels.holes.count.into();
        counters.triangles += u64::from(self.triangles);
    }
}
