//! Reading back what shaders counted in a frame.

use bytemuck::{Pod, Zeroable};

use super::targets::{PixelWork, Targets};
use super::texel_cache::{HiddenWork, Pool, ShadeCounts, ShadeList, TexelCache, TileWork};
use crate::gpu::buffer::Buffer;
use crate::gpu::uploads::Uploads;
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

/// A view's tallies: one for each frame in flight, and the last that has come back.
pub struct Tallies {
    buffers: Vec<Buffer>,
    /// For each slot, the number of its frame's plan. `None` if that runs no pass.
    pub planned: Vec<Option<u64>>,
    pub last: Box<Tally>,
}

impl Tallies {
    pub fn new(uploads: &Uploads) -> Result<Self> {
        let buffer = |_| Buffer::readback(&uploads.device, "frame tally", size_of::<Tally>() as u64);
        let buffers = (0..uploads.slot_count).map(buffer).collect::<Result<_>>()?;
        Ok(Self { buffers, planned: vec![None; uploads.slot_count], last: Box::new(Tally::zeroed()) })
    }

    pub fn buffer(&self, slot: usize) -> &Buffer {
        &self.buffers[slot]
    }

    /// Reads that of a finished frame into `last` if it has one, and returns the number of its plan.
    pub fn read(&mut self, slot: usize) -> Option<u64> {
        let frame = self.planned[slot].take()?;
        *self.last = bytemuck::pod_read_unaligned(&self.buffers[slot].mapped()[..size_of::<Tally>()]);
        Some(frame)
    }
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
        counters.texels_shaded += u64::from(self.shading.texels);
        counters.shadow_rays += u64::from(self.shading.rays);
        counters.triangles += u64::from(self.triangles);
        self.add_picture_to(counters);
    }

    /// Only the counts that hold for as long as the picture does.
    pub fn add_picture_to(&self, counters: &mut Counters) {
        counters.quads += u64::from(self.tiles.quad_count);
        counters.pixels_filled += u64::from(self.pixels.holes.count);
    }
}
