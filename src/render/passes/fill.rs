//! Fills what the quads left open: with hidden texels, or as in the paper from the eye probe.

use std::mem::offset_of;

use super::splat::SplatTarget;
use super::tracing::TracingShader;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Dispatch, Groups};
use crate::gpu::shader::Shader;
use crate::probe::plan::Plan;
use crate::render::gpu_scene::GpuScene;
use crate::render::lighting::FrameLighting;
use crate::render::probe_table::{HiddenWork, ProbeTable};
use crate::render::shaders::constants::{GROUP_SIZE, TILE_SIZE};
use crate::render::shaders::*;
use crate::render::style::FrameStyle;
use crate::render::view::{FrameView, PixelWork};
use crate::render::work_lists::{groups_over, groups_over_tiles};

const FILL_HOLES: TracingShader = TracingShader { bvh: &FILL_HOLES_COMP, ray_query: &FILL_HOLES_COMP_RAY_QUERY };
const OUTLINE: TracingShader = TracingShader { bvh: &OUTLINE_HIDDEN_COMP, ray_query: &OUTLINE_HIDDEN_COMP_RAY_QUERY };

pub const TRACING: &[TracingShader] = &[FILL_HOLES, OUTLINE];
pub const SHADERS: &[&Shader] = &[
    &FIND_HOLES_COMP,
    &FIND_HOLES_COMP_IN_PLACE,
    &HIDDEN_GBUFFER_COMP,
    &RESOLVE_SPLAT_COMP,
    &FILL_FROM_EYE_COMP,
    &FILL_FROM_EYE_COMP_IN_PLACE,
];

pub fn with_hidden_texels(
    frame: &mut FrameRecorder<'_>,
    splatted: SplatTarget,
    plan: &Plan,
    scene: &GpuScene,
    probes: &ProbeTable,
    view: &FrameView,
) -> Result<()> {
    let find = if splatted == SplatTarget::Pixels { &FIND_HOLES_COMP_IN_PLACE } else { &FIND_HOLES_COMP };
    let columns = groups_over_tiles(view.size, 2 * GROUP_SIZE / TILE_SIZE);
    frame.pass("find holes", &[probes, view], |pass| pass.dispatch(find, columns))?;

    let (holes, number) = (Groups::listed(&view.pixel_work, offset_of!(PixelWork, holes)), plan.frame as u32);
    frame.pass("fill holes", &[scene, probes, view], |pass| {
        pass.dispatch_all(FILL_HOLES.by(scene.tracer()), &[Dispatch::with(holes, &number)])
    })
}

/// Also lists the hidden texels that need shading.
pub fn hidden_gbuffer(
    frame: &mut FrameRecorder<'_>,
    scene: &GpuScene,
    probes: &ProbeTable,
    lighting: &FrameLighting,
    style: &FrameStyle,
) -> Result<()> {
    let list = |offset| Groups::listed(&probes.hidden_work, offset);
    frame.pass("hidden-texel G-buffer", &[scene, probes, lighting, style], |pass| {
        pass.dispatch(&HIDDEN_GBUFFER_COMP, list(offset_of!(HiddenWork, in_view)))
    })?;
    frame.pass("outline hidden", &[scene, probes, style], |pass| {
        pass.dispatch(OUTLINE.by(scene.tracer()), list(offset_of!(HiddenWork, stale)))
    })
}

pub fn from_eye_probe(
    frame: &mut FrameRecorder<'_>,
    splatted: SplatTarget,
    probes: &ProbeTable,
    view: &FrameView,
) -> Result<()> {
    let fill = if splatted == SplatTarget::Pixels { &FILL_FROM_EYE_COMP_IN_PLACE } else { &FILL_FROM_EYE_COMP };
    frame.pass("fill from eye", &[probes, view], |pass| pass.dispatch(fill, groups_over(view.size, 1)))
}

pub fn with_nothing(frame: &mut FrameRecorder<'_>, splatted: SplatTarget, view: &FrameView) -> Result<()> {
    if splatted == SplatTarget::Pixels {
        return Ok(());
    }
    frame.pass("resolve splat", &[view], |pass| pass.dispatch(&RESOLVE_SPLAT_COMP, groups_over(view.size, 1)))
}
