//! The buffers of the irradiance volume.

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use glam::{UVec2, UVec3};

use super::grid::Grid;
use crate::Result;
use crate::gpu::buffer::Buffer;
use crate::gpu::device::Device;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uploads::Uploads;
use crate::render::layout::{bytes_of, shader_structs};
use crate::render::shaders::constants::{LIGHT_CHANNELS, PATCH_SAMPLES};

/// One for each side of a cube.
pub const PATCHES_PER_PROBE: u32 = 6;

shader_structs! {
    IrradianceProbe { rooms: UVec2, openness: UVec2 }
    VolumeAddresses { cube_array: u64, link_array: u64, patch_array: u64, channel_array: u64 }
    PatchSample { ray: u32, distance: f32 }
    Patch { samples: [PatchSample; PATCH_SAMPLES as usize], emission: u32, albedo: u32 }
    ProbeTally { openness: [u32; PATCHES_PER_PROBE as usize], backs: u32, clear_edges: u32 }
    PatchTally { bids: [u32; PATCH_SAMPLES as usize], emission: UVec3, hits: u32 }
}

// A bake keeps its sums for each patch in the channels, which hold no light until it is done.
const _: () = assert!(size_of::<PatchTally>() <= LIGHT_CHANNELS as usize * size_of::<u32>());

pub struct VolumeMemory {
    /// A word for each channel and patch. The next three have one for each patch.
    pub channels: Buffer,
    pub direct_radiance: Buffer,
    pub bounced_radiance: Buffer,
    pub cubes: Buffer,
    links: Buffer,
    probes: Buffer,
    patches: Buffer,
}

impl VolumeMemory {
    pub fn new(device: &Arc<Device>, grid: Grid) -> Result<Self> {
        let storage = |name, bytes| Buffer::storage(device, name, bytes, Usage::empty());
        let (probes, patches) = (grid.probe_count(), PATCHES_PER_PROBE * grid.probe_count());
        Ok(Self {
            links: storage("volume links", bytes_of::<u32>(probes * grid.ray_pairs()))?,
            direct_radiance: storage("direct radiance", bytes_of::<u32>(patches))?,
            bounced_radiance: storage("bounced radiance", bytes_of::<u32>(patches))?,
            cubes: storage("ambient cubes", bytes_of::<u32>(patches))?,
            channels: storage("volume channels", bytes_of::<u32>(LIGHT_CHANNELS * patches))?,
            probes: storage("volume probes", bytes_of::<IrradianceProbe>(probes))?,
            patches: storage("volume patches", bytes_of::<Patch>(patches))?,
        })
    }

    pub fn addresses(&self) -> VolumeAddresses {
        VolumeAddresses {
            cube_array: self.cubes.address,
            link_array: self.links.address,
            patch_array: self.patches.address,
            channel_array: self.channels.address,
        }
    }
}

impl Resources for VolumeMemory {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "links" => &self.links,
            "direct_radiance" => &self.direct_radiance,
            "channels" | "patch_tallies" => &self.channels,
            "cubes" | "mixed_cubes" => &self.cubes,
            "irradiance_probes" => &self.probes,
            "patches" | "placed_patches" => &self.patches,
            _ => return None,
        }))
    }
}

pub fn probe_tallies(uploads: &mut Uploads, grid: Grid) -> Result<Buffer> {
    let buffer =
        Buffer::storage(&uploads.device, "probe tallies", bytes_of::<ProbeTally>(grid.probe_count()), Usage::empty())?;
    uploads.start_with_zeros(&buffer);
    Ok(buffer)
}
