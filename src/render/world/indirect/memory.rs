//! The buffers of the irradiance volume, and each brick's place in them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::Zeroable;
use glam::{IVec3, UVec2, UVec3};

use super::lattice::{BrickKey, Stage};
use super::residency::Baked;
use crate::Result;
use crate::gpu::device::Device;
use crate::gpu::pool::{Array, Pool};
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uploads::Uploads;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::*;

shader_structs! {
    VolumeAddresses {
        brick_array: u64, link_array: u64, patch_array: u64, channel_array: u64, site_array: u64,
        padding: u64,
    }
    Brick { place: IVec3, tag: u32, slots: UVec3, first_link: u32 }
    Patch { samples: [u32; PATCH_SAMPLES as usize], emission: u32, albedo: u32 }
    IrradianceProbe { gains: [u32; 6], openness: [u32; 2], sky_shares: [u32; 2], is_buried: u32 }
    Site { rooms: UVec2, outer_corners: u32, padding: u32, cube: [u32; 6] }
}

/// A brick's words in each array of radiance.
const BRICK_RADIANCES: u32 = LIGHT_CHANNELS * BRICK_PATCHES;

/// Numbers, of which the ones that were given back are handed out first.
#[derive(Default)]
struct Slots {
    count: u32,
    vacant: Vec<u32>,
}

impl Slots {
    fn take(&mut self) -> u32 {
        self.vacant.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }
}

/// What one brick holds.
#[derive(Default)]
struct Holding {
    /// One for each of the first three stages that it has been through.
    slots: Vec<u32>,
    links: Range<u32>,
    /// In the table.
    entry: u32,
}

pub struct VolumeMemory {
    /// A word for each channel and patch: its light before any bounce and after one, and what its probe has gathered.
    pub direct_radiance: Array<u32>,
    pub bounced_radiance: Array<u32>,
    pub channels: Array<u32>,
    pub jobs: Array<u32>,
    /// One less than the table's entries.
    pub brick_mask: u32,
    table: Array<Brick>,
    patches: Array<Patch>,
    links: Pool<u32>,
    probes: Array<IrradianceProbe>,
    sites: Array<Site>,
    slots: [Slots; 3],
    holdings: BTreeMap<BrickKey, Holding>,
}

impl VolumeMemory {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let usage = Usage::empty();
        Ok(Self {
            direct_radiance: Array::new(device, "direct radiance", usage)?,
            bounced_radiance: Array::new(device, "bounced radiance", usage)?,
            channels: Array::new(device, "volume channels", usage)?,
            jobs: Array::new(device, "volume jobs", usage)?,
            brick_mask: 0,
            table: Array::new(device, "volume bricks", usage)?,
            patches: Array::new(device, "volume patches", usage)?,
            links: Pool::new(device, "volume links", usage)?,
            probes: Array::new(device, "volume probes", usage)?,
            sites: Array::new(device, "volume sites", usage)?,
            slots: Default::default(),
            holdings: BTreeMap::new(),
        })
    }

    pub fn entry_of(&self, key: BrickKey) -> u32 {
        self.holdings[&key].entry
    }

    /// Gives each brick the memory of its stages and no more, and writes the table.
    pub fn follow(&mut self, stages: &BTreeMap<BrickKey, Baked>, uploads: &mut Uploads) -> Result<()> {
        let slot_count = |stage: Stage| stage.min(Stage::Gathered) as usize + 1;
        // Removing comes first, so that freed slots are reused.
        self.holdings.retain(|key, holding| {
            let kept = stages.get(key).map_or(0, |baked| slot_count(baked.stage)).min(holding.slots.len());
            holding.slots.drain(kept..).zip(&mut self.slots[kept..]).for_each(|(slot, slots)| slots.vacant.push(slot));
            if kept < slot_count(Stage::Linked) {
                self.links.free(std::mem::take(&mut holding.links));
            }
            kept > 0
        });

        self.brick_mask = self.brick_mask.max((2 * stages.len() as u32 + 2).next_power_of_two() - 1);
        let mut table = vec![Brick { tag: NONE, ..Brick::zeroed() }; self.brick_mask as usize + 1];
        for (&key, &Baked { stage, rays }) in stages {
            let holding = self.holdings.entry(key).or_default();
            holding.slots.extend(self.slots[holding.slots.len()..slot_count(stage)].iter_mut().map(Slots::take));
            let link_count = (BRICK_PROBES * rays.pairs()) as usize;
            if stage >= Stage::Linked && holding.links.len() != link_count {
                self.links.free(std::mem::take(&mut holding.links));
                holding.links = self.links.allocate(link_count)?;
            }
            holding.entry = key.first_entry() & self.brick_mask;
            while table[holding.entry as usize].tag != NONE {
                holding.entry = (holding.entry + 1) & self.brick_mask;
            }
            table[holding.entry as usize] = Brick {
                place: key.place.into(),
                tag: BRICK_LEVEL.of(key.level.0) | BRICK_STAGE.of(stage as u32) | BRICK_RAY_SET.of(rays as u32),
                slots: std::array::from_fn(|stage| holding.slots.get(stage).copied().unwrap_or(0)).into(),
                first_link: holding.links.start,
            };
        }
        self.table.write(0, table);
        self.table.flush(uploads)?;
        self.grow(uploads)
    }

    fn grow(&mut self, uploads: &mut Uploads) -> Result<()> {
        let [surveyed, linked, gathered] = self.slots.each_ref().map(|slots| slots.count);
        self.patches.grow_to(surveyed * BRICK_PATCHES, uploads)?;
        self.direct_radiance.grow_to(surveyed * BRICK_RADIANCES, uploads)?;
        self.links.array.flush(uploads)?;
        self.probes.grow_to(linked * BRICK_PROBES, uploads)?;
        self.bounced_radiance.grow_to(linked * BRICK_RADIANCES, uploads)?;
        self.channels.grow_to(gathered * BRICK_RADIANCES, uploads)?;
        self.sites.grow_to(gathered * BRICK_SITES, uploads)
    }

    pub fn addresses(&self) -> VolumeAddresses {
        VolumeAddresses {
            brick_array: self.table.buffer.address,
            link_array: self.links.buffer().address,
            patch_array: self.patches.buffer.address,
            channel_array: self.channels.buffer.address,
            site_array: self.sites.buffer.address,
            padding: 0,
        }
    }
}

impl Resources for VolumeMemory {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "bricks" => &self.table.buffer,
            "volume_jobs" => &self.jobs.buffer,
            "links" => self.links.buffer(),
            "direct_radiance" => &self.direct_radiance.buffer,
            "channels" => &self.channels.buffer,
            "sites" | "written_sites" => &self.sites.buffer,
            "irradiance_probes" => &self.probes.buffer,
            "patches" | "found_patches" => &self.patches.buffer,
            _ => return None,
        }))
    }
}
