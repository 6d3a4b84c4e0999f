//! Bakes the irradiance volume, lights its patches, and bounces their light between them.

use std::ops::Range;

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
use crate::render::world::indirect::memory::PATCHES_PER_PROBE;
use crate::render::world::indirect::steps::Step;
use crate::render::world::indirect::{Bake, IndirectLight};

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
    VolumeSlice { first: u32, end: u32, channel: u32 }
}

/// What one bounce reads and writes.
struct Buffers<'a> {
    source: &'a Buffer,
    target: &'a Buffer,
}

impl Resources for Buffers<'_> {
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
    let IndirectLight { grid, shown, next, work, .. } = &parts.world.lighting.indirect;
    work.steps.iter().try_for_each(|step| take_step(frame, parts, shown, step))?;
    if work.are_cubes_stale {
        frame
            .pass("mix channels", &[parts], |pass| pass.dispatch(&MIX_CHANNELS_COMP, groups_for(grid.probe_count())))?;
    }
    next.iter().try_for_each(|next| work.ahead.iter().try_for_each(|step| take_step(frame, parts, next, step)))
}

fn take_step(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, bake: &Bake, step: &Step) -> Result<()> {
    let grid = parts.world.lighting.indirect.grid;
    let (probes, reached) = (grid.probe_count(), [bake as &dyn Resources, parts]);
    let mut over_patches = |pass: TracingPass, part, channel| {
        let slice = VolumeSlice { channel, ..VolumeSlice::of(part, PATCHES_PER_PROBE * probes) };
        pass.record_on(frame, parts, &reached, Threads::for_items(slice.end - slice.first), &slice)
    };
    match *step {
        Step::Place(ref part) => over_patches(PLACE, part, 0),
        Step::Light { channel, ref part } if channel < CHANNEL_STATIC => over_patches(LIGHT_BY_SUN, part, channel),
        Step::Light { channel, ref part } => over_patches(LIGHT_BY_LAMPS, part, channel),
        Step::Link(ref part) => {
            let slice = VolumeSlice::of(part, probes);
            let groups = UVec3::new((slice.end - slice.first).div_ceil(GROUP_SIZE), grid.ray_pairs() + EDGES, 1);
            LINK.record_on(frame, parts, &reached, Threads::grid(groups), &slice)
        }
        Step::FindRooms => {
            frame.pass("find rooms", &reached, |pass| pass.dispatch(&FIND_ROOMS_COMP, groups_for(probes)))
        }
        Step::Bounce { channel } => bounce(frame, parts, bake, channel),
    }
}

fn bounce(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, bake: &Bake, channel: u32) -> Result<()> {
    let (memory, groups) = (&bake.memory, groups_for(parts.world.lighting.indirect.grid.probe_count()));
    let count = if channel == CHANNEL_DYNAMIC { 1 } else { BOUNCES };
    let mut source = &memory.direct_radiance;
    // The buffer of cubes is unused until "mix channels", so it serves as the second scratch buffer.
    for (done, spare) in (1..=count).zip([&memory.bounced_radiance, &memory.cubes].into_iter().cycle()) {
        let buffers = Buffers { source, target: if done == count { &memory.channels } else { spare } };
        let bounce = Bounce { source_address: source.address, channel, is_last: (done == count).into() };
        frame.pass("bounce light", &[&buffers, bake, parts], |pass| {
            pass.dispatch_all(&BOUNCE_COMP, &[Dispatch::with(groups, &bounce)])
        })?;
        source = spare;
    }
    Ok(())
}

impl VolumeSlice {
    /// A part of so many items, within 0 to 1.
    fn of(part: &Range<f32>, count: u32) -> Self {
        let [first, end] = [part.start, part.end].map(|share| (share * count as f32) as u32);
        Self { first, end, channel: 0 }
    }
}
