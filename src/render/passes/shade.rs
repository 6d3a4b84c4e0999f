//! Gives texels their colours.

use std::mem::offset_of;

use super::tracing::TracingShader;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::Groups;
use crate::gpu::resource::Resources;
use crate::gpu::shader::Shader;
use crate::probe::method::Fill;
use crate::probe::plan::Plan;
use crate::render::gpu_scene::{GpuScene, Tracer};
use crate::render::lighting::FrameLighting;
use crate::render::probe_table::{HiddenWork, ProbeTable, TileWork};
use crate::render::shaders::*;
use crate::render::style::FrameStyle;
use crate::render::view::{FrameView, PixelWork};
use crate::render::work_lists::groups_over;

/// A pass that traces rays.
#[derive(Clone, Copy)]
struct Step {
    name: &'static str,
    shader: TracingShader,
}

/// The passes over one list of texels.
struct Steps {
    sun: Step,
    mirror: Step,
    occlude: Step,
    shade: Step,
}

const fn step(name: &'static str, bvh: &'static Shader, ray_query: &'static Shader) -> Step {
    Step { name, shader: TracingShader { bvh, ray_query } }
}

const TILES: Steps = Steps {
    sun: step("sun on tiles", &SUN_TILES_COMP, &SUN_TILES_COMP_RAY_QUERY),
    mirror: step("mirror tiles", &MIRROR_TILES_COMP, &MIRROR_TILES_COMP_RAY_QUERY),
    occlude: step("occlude tiles", &OCCLUDE_TILES_COMP, &OCCLUDE_TILES_COMP_RAY_QUERY),
    shade: step("shade tiles", &SHADE_TILES_COMP, &SHADE_TILES_COMP_RAY_QUERY),
};
const HIDDEN: Steps = Steps {
    sun: step("sun on hidden", &SUN_HIDDEN_COMP, &SUN_HIDDEN_COMP_RAY_QUERY),
    mirror: step("mirror hidden", &MIRROR_HIDDEN_COMP, &MIRROR_HIDDEN_COMP_RAY_QUERY),
    occlude: step("occlude hidden", &OCCLUDE_HIDDEN_COMP, &OCCLUDE_HIDDEN_COMP_RAY_QUERY),
    shade: step("shade hidden", &SHADE_HIDDEN_COMP, &SHADE_HIDDEN_COMP_RAY_QUERY),
};
const MIRROR_PIXELS: Step = step("mirror pixels", &MIRROR_PIXELS_COMP, &MIRROR_PIXELS_COMP_RAY_QUERY);
const DIRECT_PIXELS: Step = step("shade pixels", &SHADE_PIXELS_COMP_DIRECT, &SHADE_PIXELS_COMP_DIRECT_RAY_QUERY);
/// Those that found no room among the hidden texels.
const LEFT_PIXELS: Step = step("shade pixels", &SHADE_PIXELS_COMP, &SHADE_PIXELS_COMP_RAY_QUERY);

pub const SHADERS: &[&Shader] = &[&SHADE_SKY_COMP];

pub fn tracing() -> Vec<TracingShader> {
    let of_texels = [TILES, HIDDEN].into_iter().flat_map(|steps| [steps.sun, steps.mirror, steps.occlude, steps.shade]);
    of_texels.chain([MIRROR_PIXELS, DIRECT_PIXELS, LEFT_PIXELS]).map(|step| step.shader).collect()
}

impl Steps {
    /// Those that come before `shade`. Mirrors need nothing of the sun's pass, so the two share a barrier.
    fn traces(&self, lighting: &FrameLighting) -> impl Iterator<Item = Step> {
        let mirror = lighting.indirect.has_mirrors().then_some(self.mirror);
        [Some(self.sun), mirror, lighting.indirect.is_on().then_some(self.occlude)].into_iter().flatten()
    }
}

impl Step {
    fn record(
        self,
        frame: &mut FrameRecorder<'_>,
        groups: Groups<'_>,
        tracer: Tracer,
        parts: &[&dyn Resources],
    ) -> Result<()> {
        frame.pass(self.name, parts, |pass| pass.dispatch(self.shader.by(tracer), groups))
    }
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
    plan: &Plan,
    scene: &GpuScene,
    probes: &ProbeTable,
    lighting: &FrameLighting,
    style: &FrameStyle,
) -> Result<()> {
    if plan.layers.is_empty() {
        return Ok(());
    }
    let tiles = Groups::listed(&probes.tile_work, offset_of!(TileWork, shade));
    let mut steps = TILES.traces(lighting).chain([TILES.shade]);
    steps.try_for_each(|step| step.record(frame, tiles, scene.tracer(), &[scene, probes, lighting, style]))
}

/// What is known only once the holes have been found.
pub fn hidden_and_direct(
    frame: &mut FrameRecorder<'_>,
    fill: Fill,
    scene: &GpuScene,
    probes: &ProbeTable,
    view: &FrameView,
    lighting: &FrameLighting,
    style: &FrameStyle,
) -> Result<()> {
    let mut record =
        |step: Step, groups| step.record(frame, groups, scene.tracer(), &[scene, probes, view, lighting, style]);
    let hidden =
        (fill == Fill::HiddenTexels).then(|| Groups::listed(&probes.hidden_work, offset_of!(HiddenWork, stale)));
    if let Some(hidden) = hidden {
        HIDDEN.traces(lighting).try_for_each(|step| record(step, hidden))?;
    }
    // Here pixels share a barrier with the last of those.
    if view.has_direct_pixels() {
        let mut steps = lighting.indirect.has_mirrors().then_some(MIRROR_PIXELS).into_iter().chain([DIRECT_PIXELS]);
        steps.try_for_each(|step| record(step, groups_over(view.size, 1)))?;
    } else if hidden.is_some() {
        record(LEFT_PIXELS, Groups::listed(&view.pixel_work, offset_of!(PixelWork, unshaded)))?;
    }
    hidden.map_or(Ok(()), |hidden| record(HIDDEN.shade, hidden))
}
