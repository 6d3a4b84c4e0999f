//! Gives texels their colours.

use std::mem::offset_of;

use super::tracing::TracingShader;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::Groups;
use crate::gpu::shader::Shader;
use crate::probe::method::Fill;
use crate::probe::plan::Plan;
use crate::render::gpu_scene::GpuScene;
use crate::render::lighting::FrameLighting;
use crate::render::probe_table::{HiddenWork, ProbeTable, TileWork};
use crate::render::shaders::*;
use crate::render::style::FrameStyle;
use crate::render::view::{FrameView, PixelWork};
use crate::render::work_lists::groups_over;

const TILES: TracingShader = TracingShader { bvh: &SHADE_TILES_COMP, ray_query: &SHADE_TILES_COMP_RAY_QUERY };
const HIDDEN: TracingShader = TracingShader { bvh: &SHADE_HIDDEN_COMP, ray_query: &SHADE_HIDDEN_COMP_RAY_QUERY };
const PIXELS: TracingShader = TracingShader { bvh: &SHADE_PIXELS_COMP, ray_query: &SHADE_PIXELS_COMP_RAY_QUERY };
const DIRECT: TracingShader =
    TracingShader { bvh: &SHADE_PIXELS_COMP_DIRECT, ray_query: &SHADE_PIXELS_COMP_DIRECT_RAY_QUERY };
const SUN_TILES: TracingShader = TracingShader { bvh: &SUN_TILES_COMP, ray_query: &SUN_TILES_COMP_RAY_QUERY };
const SUN_HIDDEN: TracingShader = TracingShader { bvh: &SUN_HIDDEN_COMP, ray_query: &SUN_HIDDEN_COMP_RAY_QUERY };
const OCCLUDE_TILES: TracingShader =
    TracingShader { bvh: &OCCLUDE_TILES_COMP, ray_query: &OCCLUDE_TILES_COMP_RAY_QUERY };
const OCCLUDE_HIDDEN: TracingShader =
    TracingShader { bvh: &OCCLUDE_HIDDEN_COMP, ray_query: &OCCLUDE_HIDDEN_COMP_RAY_QUERY };
const MIRROR_TILES: TracingShader = TracingShader { bvh: &MIRROR_TILES_COMP, ray_query: &MIRROR_TILES_COMP_RAY_QUERY };
const MIRROR_HIDDEN: TracingShader =
    TracingShader { bvh: &MIRROR_HIDDEN_COMP, ray_query: &MIRROR_HIDDEN_COMP_RAY_QUERY };
const MIRROR_PIXELS: TracingShader = TracingShader { bvh: &MIRROR_PIXELS_COMP, ray_query: &MIRROR_PIXELS_COMP_RAY_QUERY };

pub const TRACING: &[TracingShader] =
    &[TILES, HIDDEN, PIXELS, DIRECT, SUN_TILES, SUN_HIDDEN, OCCLUDE_TILES, OCCLUDE_HIDDEN, MIRROR_TILES, MIRROR_HIDDEN, MIRROR_PIXELS];
pub const SHADERS: &[&Shader] = &[&SHADE_SKY_COMP];

/// The passes over one list of texels, each with its name.
struct Steps {
    sun: (&'static str, TracingShader),
    occlude: (&'static str, TracingShader),
    mirror: (&'static str, TracingShader),
    shade: (&'static str, TracingShader),
}

const TILE_STEPS: Steps = Steps {
    sun: ("sun on tiles", SUN_TILES),
    occlude: ("occlude tiles", OCCLUDE_TILES),
    mirror: ("mirror tiles", MIRROR_TILES),
    shade: ("shade tiles", TILES),
};
const HIDDEN_STEPS: Steps = Steps {
    sun: ("sun on hidden", SUN_HIDDEN),
    occlude: ("occlude hidden", OCCLUDE_HIDDEN),
    mirror: ("mirror hidden", MIRROR_HIDDEN),
    shade: ("shade hidden", HIDDEN),
};

impl Steps {
    fn record(
        self,
        frame: &mut FrameRecorder<'_>,
        texels: Groups<'_>,
        scene: &GpuScene,
        probes: &ProbeTable,
        lighting: &FrameLighting,
        style: &FrameStyle,
    ) -> Result<()> {
        let occlude = lighting.indirect.is_on().then_some(self.occlude);
        let mirror = lighting.indirect.has_mirrors().then_some(self.mirror);
        [Some(self.sun), occlude, mirror, Some(self.shade)].into_iter().flatten().try_for_each(|(name, shader)| {
            frame.pass(name, &[scene, probes, lighting, style], |pass| pass.dispatch(shader.by(scene.tracer()), texels))
        })
    }
}

/// The tiles that are stale and in view.
pub fn tiles(
    frame: &mut FrameRecorder<'_>,
    plan: &Plan,
    scene: &GpuScene,
    probes: &ProbeTable,
    lighting: &FrameLighting,
    style: &FrameStyle,
) -> Result<()> {
    let list = |offset| Groups::listed(&probes.tile_work, offset);
    if !plan.layers.is_empty() {
        TILE_STEPS.record(frame, list(offset_of!(TileWork, shade)), scene, probes, lighting, style)?;
    }
    frame.pass("shade sky", &[probes, lighting, style], |pass| {
        pass.dispatch(&SHADE_SKY_COMP, list(offset_of!(TileWork, sky)))
    })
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
    if fill == Fill::HiddenTexels {
        let stale = Groups::listed(&probes.hidden_work, offset_of!(HiddenWork, stale));
        HIDDEN_STEPS.record(frame, stale, scene, probes, lighting, style)?;
    }
    let shader = if view.has_direct_pixels() { DIRECT } else { PIXELS };
    let pixels = match fill {
        _ if view.has_direct_pixels() => groups_over(view.size, 1),
        Fill::HiddenTexels => Groups::listed(&view.pixel_work, offset_of!(PixelWork, unshaded)),
        Fill::EyeProbe | Fill::Direct | Fill::None => return Ok(()),
    };
    let mut pass = |name, shader: TracingShader| {
        frame.pass(name, &[scene, probes, view, lighting, style], |pass| pass.dispatch(shader.by(scene.tracer()), pixels))
    };
    if view.has_direct_pixels() && lighting.indirect.has_mirrors() {
        pass("mirror pixels", MIRROR_PIXELS)?;
    }
    pass("shade pixels", shader)
}
