//! Bakes bricks of the irradiance volume, lights their patches, and bounces that light between them.

use glam::UVec3;
use strum::VariantArray;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::tracing::{Threads, TracingPass};
use crate::Result;
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::{Resource, Resources};
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::*;
use crate::render::shaders::*;
use crate::render::world::indirect::IndirectLight;
use crate::render::world::indirect::jobs::Step;

/// Vulkan guarantees no more groups along an axis.
const MOST_JOBS: u32 = 65_535;

shader_structs! {
    VolumeJobs { source_address: u64, first: u32, stage: u32 }
}

/// What a bounce reads and writes.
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

/// With the groups that each of its jobs takes.
fn pass_of(step: Step) -> (TracingPass, u32) {
    const SIDES: u32 = BRICK_PATCHES / BRICK_PROBES;
    let pass = |name, shader, rays| TracingPass { name, shader, rays, lit_points: 0 };
    match step {
        Step::FindPatches => (pass("find patches", &FIND_PATCHES_COMP, 4 * PATCH_SAMPLES), SIDES),
        // Few patches have any samples.
        Step::Light => (TracingPass { lit_points: 1, ..pass("light patches", &LIGHT_PATCHES_COMP, 1) }, SIDES),
        Step::Link => (pass("link probes", &LINK_PROBES_COMP, 6), JOB_RAY_PAIRS),
        Step::Weigh => (pass("weigh probes", &WEIGH_PROBES_COMP, 0), 1),
        Step::FirstBounce | Step::SecondBounce | Step::LampBounce => (pass("bounce light", &BOUNCE_COMP, 0), 1),
        Step::FindRooms => (pass("find rooms", &FIND_ROOMS_COMP, 6), 1),
        Step::Mix => (pass("mix channels", &MIX_CHANNELS_COMP, 0), 1),
    }
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    Step::VARIANTS.iter().filter(|_| needs.has_indirect_light).map(|&step| pass_of(step).0.recipe(needs)).collect()
}

/// The steps, in three runs that other passes may come between.
pub const PATCHES: &[Step] = &[Step::FindPatches, Step::Light];
pub const PROBES: &[Step] =
    &[Step::Link, Step::Weigh, Step::FirstBounce, Step::SecondBounce, Step::LampBounce, Step::FindRooms];
pub const SITES: &[Step] = &[Step::Mix];

pub fn follow_light(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, steps: &[Step]) -> Result<()> {
    if steps.iter().all(|&step| parts.world.lighting.indirect.jobs.runs[step as usize].is_empty()) {
        return Ok(());
    }
    frame.group("bounce", |frame| steps.iter().try_for_each(|&step| take_step(frame, parts, step)))
}

fn take_step(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, step: Step) -> Result<()> {
    let IndirectLight { memory, jobs, .. } = &parts.world.lighting.indirect;
    let run = &jobs.runs[step as usize];
    let (source, target, stage) = match step {
        Step::FirstBounce => (&memory.direct_radiance, &memory.bounced_radiance, STAGE_LINKED),
        Step::SecondBounce => (&memory.bounced_radiance, &memory.channels, STAGE_GATHERED),
        _ => (&memory.direct_radiance, &memory.channels, STAGE_GATHERED),
    };
    let (buffers, (pass, groups)) = (Buffers { source: &source.buffer, target: &target.buffer }, pass_of(step));
    for first in run.clone().step_by(MOST_JOBS as usize) {
        let threads = Threads::grid(UVec3::new(MOST_JOBS.min(run.end - first), groups, 1));
        let constants = VolumeJobs { source_address: source.buffer.address, first, stage };
        pass.record_on(frame, parts, &[&buffers, parts], threads, &constants)?;
    }
    Ok(())
}
