//! Gives texels their colours.

use std::mem::offset_of;

use super::needs::PipelineNeeds;
use super::tracing::{Threads, Tracing, TracingPass};
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::Groups;
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::Resources;
use crate::gpu::shader::Shader;
use crate::render::lighting::FrameLighting;
use crate::render::probe_table::{ProbeTable, TileWork};
use crate::render::shaders::*;
use crate::render::style::FrameStyle;
use crate::render::view::FrameView;

/// The passes over one list of texels.
struct Steps {
    sun: TracingPass,
    mirror: TracingPass,
    occlude: TracingPass,
    shade: TracingPass,
}

const fn sun(name: &'static str, bvh: &'static Shader, ray_query: &'static Shader) -> TracingPass {
    TracingPass { name, bvh, ray_query, rays: 1, lit_points: 0 }
}

const fn mirror(name: &'static str, bvh: &'static Shader, ray_query: &'static Shader) -> TracingPass {
    TracingPass { name, bvh, ray_query, rays: 2, lit_points: 1 }
}

/// Its six or so rays are short.
const fn occlude(name: &'static str, bvh: &'static Shader, ray_query: &'static Shader) -> TracingPass {
    TracingPass { name, bvh, ray_query, rays: 3, lit_points: 0 }
}

const fn shade(name: &'static str, bvh: &'static Shader, ray_query: &'static Shader) -> TracingPass {
    TracingPass { name, bvh, ray_query, rays: 1, lit_points: 1 }
}

const TILES: Steps = Steps {
    sun: sun("sun on tiles", &SUN_TILES_COMP, &SUN_TILES_COMP_RAY_QUERY),
    mirror: mirror("mirror tiles", &MIRROR_TILES_COMP, &MIRROR_TILES_COMP_RAY_QUERY),
    occlude: occlude("occlude tiles", &OCCLUDE_TILES_COMP, &OCCLUDE_TILES_COMP_RAY_QUERY),
    shade: shade("shade tiles", &SHADE_TILES_COMP, &SHADE_TILES_COMP_RAY_QUERY),
};
const HIDDEN: Steps = Steps {
    sun: sun("sun on hidden", &SUN_HIDDEN_COMP, &SUN_HIDDEN_COMP_RAY_QUERY),
    mirror: mirror("mirror hidden", &MIRROR_HIDDEN_COMP, &MIRROR_HIDDEN_COMP_RAY_QUERY),
    occlude: occlude("occlude hidden", &OCCLUDE_HIDDEN_COMP, &OCCLUDE_HIDDEN_COMP_RAY_QUERY),
    shade: shade("shade hidden", &SHADE_HIDDEN_COMP, &SHADE_HIDDEN_COMP_RAY_QUERY),
};
const MIRROR_PIXELS: TracingPass = mirror("mirror pixels", &MIRROR_PIXELS_COMP, &MIRROR_PIXELS_COMP_RAY_QUERY);
/// It also traces for the sun and for occlusion.
const DIRECT_PIXELS: TracingPass =
    TracingPass { rays: 5, ..shade("shade pixels", &SHADE_PIXELS_COMP_DIRECT, &SHADE_PIXELS_COMP_DIRECT_RAY_QUERY) };
/// Those that found no room among the hidden texels.
const LEFT_PIXELS: TracingPass = shade("shade pixels", &SHADE_PIXELS_COMP, &SHADE_PIXELS_COMP_RAY_QUERY);

impl Steps {
    /// Those that come before `shade`. Mirrors need nothing of the sun's pass, so the two share a barrier.
    fn traces(&self, needs: &PipelineNeeds) -> impl Iterator<Item = TracingPass> + use<> {
        let steps = [(true, self.sun), (needs.has_mirrors, self.mirror), (needs.has_indirect_light, self.occlude)];
        steps.into_iter().filter_map(|(is_needed, step)| is_needed.then_some(step))
    }
}

fn direct_steps(needs: &PipelineNeeds) -> impl Iterator<Item = TracingPass> + use<> {
    needs.has_mirrors.then_some(MIRROR_PIXELS).into_iter().chain([DIRECT_PIXELS])
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let mut steps = Vec::new();
    if needs.has_probes() {
        steps.extend(TILES.traces(needs).chain([TILES.shade]));
    }
    if needs.has_hidden_texels() {
        steps.extend(HIDDEN.traces(needs).chain([HIDDEN.shade, LEFT_PIXELS]));
    }
    if needs.has_direct_pixels {
        steps.extend(direct_steps(needs));
    }
    steps.iter().map(|step| step.recipe(needs.tracer)).chain([Recipe::Compute(&SHADE_SKY_COMP)]).collect()
}

/// The tiles of the sky that are stale and in view.
pub fn sky(
    frame: &mut FrameRecorder<'_>,
    probes: &ProbeTable,
    lighting: &FrameLighting,
    style: &FrameStyle,
) -> Result<()> {
    let tiles = Groups::listed(&probes.tile_work, offset_of!(TileWork, sky));
    frame.pass("shade sky", &[probes, lighting, style], |pass| pass.dispatch(&SHADE_SKY_COMP, tiles))
}

/// The same of the probes.
pub fn tiles(
    frame: &mut FrameRecorder<'_>,
    tracing: Tracing,
    needs: &PipelineNeeds,
    probes: &ProbeTable,
    parts: &[&dyn Resources],
) -> Result<()> {
    let mut steps = TILES.traces(needs).chain([TILES.shade]);
    steps.try_for_each(|step| tracing.record(frame, step, tracing.stale_tiles(probes), &[], parts))
}

/// What is known only once the holes have been found.
pub fn hidden_and_direct(
    frame: &mut FrameRecorder<'_>,
    tracing: Tracing,
    needs: &PipelineNeeds,
    probes: &ProbeTable,
    view: &FrameView,
    parts: &[&dyn Resources],
) -> Result<()> {
    let mut record = |step, threads| tracing.record(frame, step, threads, &[], parts);
    let hidden = needs.has_hidden_texels().then(|| tracing.stale_hidden_texels(probes));
    if let Some(hidden) = hidden {
        HIDDEN.traces(needs).try_for_each(|step| record(step, hidden))?;
    }
    // Here pixels share a barrier with the last of those.
    if needs.has_direct_pixels {
        direct_steps(needs).try_for_each(|step| record(step, Threads::for_pixels(view)))?;
    } else if hidden.is_some() {
        record(LEFT_PIXELS, tracing.unshaded_pixels(view))?;
    }
    hidden.map_or(Ok(()), |hidden| record(HIDDEN.shade, hidden))
}
