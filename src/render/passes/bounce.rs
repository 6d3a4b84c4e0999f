//! Bakes the irradiance volume, lights its patches, and bounces their light between them.

use glam::UVec3;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::tracing::{Threads, TracingPass};
use crate::Result;
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::Dispatch;
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::{Resource, Resources};
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::{CHANNEL_DYNAMIC, CHANNEL_STATIC, GROUP_SIZE, PATCH_SAMPLES};
use crate::render::shaders::*;
use crate::render::work_lists::groups_for;
use crate::render::world::indirect::IndirectLight;
use crate::render::world::indirect::memory::PATCHES_PER_PROBE;

const LINK: TracingPass = TracingPass { name: "link probes", shader: &LINK_PROBES_COMP, rays: 8, lit_points: 0 };
const PLACE: TracingPass =
    TracingPass { name: "place patches", shader: &PLACE_PATCHES_COMP, rays: PATCH_SAMPLES, ..LINK };
const LIGHT_BY_SUN: TracingPass = TracingPass { name: "light patches", shader: &LIGHT_PATCHES_COMP, ..PLACE };
const LIGHT_BY_LAMPS: TracingPass = TracingPass { rays: 0, lit_points: PATCH_SAMPLES, ..LIGHT_BY_SUN };

/// Beside its pairs of rays, a probe tries an edge of the grid along each axis.
const EDGES: u32 = 3;
/// Between walls that give back half, more would add about 6%. Dynamic lamps get one, since they pay for it in every frame.
const BOUNCES: usize = 4;

shader_structs! {
    Bounce { source_address: u64, channel: u32, is_last: u32 }
}

/// What one bounce reads and writes.
struct Step<'a> {
    source: &'a Buffer,
    target: &'a Buffer,
}

impl Resources for Step<'_> {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "bounce_source" => self.source,
            "bounce_target" => self.target,
            _ => return None,
        }))
    }
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let tracing = [LINK, PLACE, LIGHT_BY_SUN].map(|pass| pass.recipe(needs));
    let others = [&FIND_ROOMS_COMP, &BOUNCE_COMP, &MIX_CHANNELS_COMP].map(Recipe::Compute);
    if needs.has_indirect_light { [tracing, others].concat() } else { Vec::new() }
}

pub fn follow_light(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    let IndirectLight { grid, memory, work, .. } = &parts.world.lighting.indirect;
    let probes = grid.probe_count();
    let patches = Threads::for_items(PATCHES_PER_PROBE * probes);
    if work.tallies.is_some() {
        LINK.record(
            frame,
            parts,
            Threads::grid(UVec3::new(probes.div_ceil(GROUP_SIZE), grid.ray_pairs() + EDGES, 1)),
            0,
        )?;
        PLACE.record(frame, parts, patches, 0)?;
        frame.pass("find rooms", &[parts], |pass| pass.dispatch(&FIND_ROOMS_COMP, groups_for(probes)))?;
    }

    for &channel in &work.stale_channels {
        let light = if channel < CHANNEL_STATIC { LIGHT_BY_SUN } else { LIGHT_BY_LAMPS };
        light.record(frame, parts, patches, channel)?;
        let count = if channel == CHANNEL_DYNAMIC { 1 } else { BOUNCES };
        let mut source = &memory.direct_radiance;
        // The buffer of cubes is unused until "mix channels", so it serves as the second scratch buffer.
        for (done, spare) in (1..=count).zip([&memory.bounced_radiance, &memory.cubes].into_iter().cycle()) {
            let step = Step { source, target: if done == count { &memory.channels } else { spare } };
            let bounce = Bounce { source_address: source.address, channel, is_last: (done == count).into() };
            frame.pass("bounce light", &[&step, parts], |pass| {
                pass.dispatch_all(&BOUNCE_COMP, &[Dispatch::with(groups_for(probes), &bounce)])
            })?;
            source = spare;
        }
    }
    if !work.are_cubes_stale {
        return Ok(());
    }
    frame.pass("mix channels", &[parts], |pass| pass.dispatch(&MIX_CHANNELS_COMP, groups_for(probes)))
}
