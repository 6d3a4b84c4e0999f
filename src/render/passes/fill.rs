//! Fills what the quads left open: with hidden texels, or as in the paper from the eye probe.

use std::mem::offset_of;

use super::needs::PipelineNeeds;
use super::splat::SplatTarget;
use super::tracing::{Tracing, TracingPass};
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::Groups;
use crate::gpu::pipeline::Recipe;
use crate::gpu::shader::Shader;
use crate::probe::method::Fill;
use crate::probe::plan::Plan;
use crate::render::gpu_scene::GpuScene;
use crate::render::lighting::FrameLighting;
use crate::render::probe_table::{HiddenWork, ProbeTable};
use crate::render::shaders::constants::{GROUP_SIZE, TILE_SIZE};
use crate::render::shaders::*;
use crate::render::style::FrameStyle;
use crate::render::view::FrameView;
use crate::render::work_lists::{groups_over, groups_over_tiles};

const FILL_HOLES: TracingPass = TracingPass {
    name: "fill holes",
    bvh: &FILL_HOLES_COMP,
    ray_query: &FILL_HOLES_COMP_RAY_QUERY,
    rays: 1,
    lit_points: 0,
};
const OUTLINE: TracingPass = TracingPass {
    name: "outline hidden",
    bvh: &OUTLINE_HIDDEN_COMP,
    ray_query: &OUTLINE_HIDDEN_COMP_RAY_QUERY,
    rays: 4,
    lit_points: 0,
};

fn find_holes(splatted: SplatTarget) -> &'static Shader {
    if splatted == SplatTarget::Pixels { &FIND_HOLES_COMP_IN_PLACE } else { &FIND_HOLES_COMP }
}

fn fill_from_eye(splatted: SplatTarget) -> &'static Shader {
    if splatted == SplatTarget::Pixels { &FILL_FROM_EYE_COMP_IN_PLACE } else { &FILL_FROM_EYE_COMP }
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let splatted = SplatTarget::of(needs.method.grid.map(|_| needs.splat));
    match needs.method.fill {
        Fill::HiddenTexels => {
            let tracing = [FILL_HOLES, OUTLINE].map(|pass| pass.recipe(needs.tracer));
            [tracing, [find_holes(splatted), &HIDDEN_GBUFFER_COMP].map(Recipe::Compute)].concat()
        }
        Fill::EyeProbe => vec![Recipe::Compute(fill_from_eye(splatted))],
        Fill::Direct | Fill::None => Recipe::compute_if([(splatted != SplatTarget::Pixels, &RESOLVE_SPLAT_COMP)]),
    }
}

pub fn with_hidden_texels(
    frame: &mut FrameRecorder<'_>,
    tracing: Tracing,
    splatted: SplatTarget,
    plan: &Plan,
    scene: &GpuScene,
    probes: &ProbeTable,
    view: &FrameView,
) -> Result<()> {
    let columns = groups_over_tiles(view.size, 2 * GROUP_SIZE / TILE_SIZE);
    frame.pass("find holes", &[probes, view], |pass| pass.dispatch(find_holes(splatted), columns))?;
    let number = plan.frame as u32;
    tracing.record(frame, FILL_HOLES, tracing.holes(view), bytemuck::bytes_of(&number), &[scene, probes, view])
}

/// Also lists the hidden texels that need shading.
pub fn hidden_gbuffer(
    frame: &mut FrameRecorder<'_>,
    tracing: Tracing,
    scene: &GpuScene,
    probes: &ProbeTable,
    lighting: &FrameLighting,
    style: &FrameStyle,
) -> Result<()> {
    let in_view = Groups::listed(&probes.hidden_work, offset_of!(HiddenWork, in_view));
    frame.pass("hidden-texel G-buffer", &[scene, probes, lighting, style], |pass| {
        pass.dispatch(&HIDDEN_GBUFFER_COMP, in_view)
    })?;
    tracing.record(frame, OUTLINE, tracing.stale_hidden_texels(probes), &[], &[scene, probes, style])
}

pub fn from_eye_probe(
    frame: &mut FrameRecorder<'_>,
    splatted: SplatTarget,
    probes: &ProbeTable,
    view: &FrameView,
) -> Result<()> {
    frame.pass("fill from eye", &[probes, view], |pass| {
        pass.dispatch(fill_from_eye(splatted), groups_over(view.size, 1))
    })
}

pub fn with_nothing(frame: &mut FrameRecorder<'_>, splatted: SplatTarget, view: &FrameView) -> Result<()> {
    if splatted == SplatTarget::Pixels {
        return Ok(());
    }
    frame.pass("resolve splat", &[view], |pass| pass.dispatch(&RESOLVE_SPLAT_COMP, groups_over(view.size, 1)))
}
