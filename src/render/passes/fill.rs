//! Fills what the quads left open: with hidden texels, or as in the paper from the eye probe.

use std::mem::offset_of;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::tracing::{Threads, TracingPass};
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::Groups;
use crate::gpu::pipeline::Recipe;
use crate::gpu::shader::Shader;
use crate::probe::method::Fill;
use crate::render::shaders::constants::{GROUP_SIZE, TILE_SIZE};
use crate::render::shaders::*;
use crate::render::view::targets::PixelWork;
use crate::render::view::texel_cache::HiddenWork;
use crate::render::work_lists::{groups_over, groups_over_tiles};

const FILL_HOLES: TracingPass = TracingPass { name: "fill holes", shader: &FILL_HOLES_COMP, rays: 1, lit_points: 0 };
const HIDDEN_GBUFFER: TracingPass =
    TracingPass { name: "hidden-texel G-buffer", shader: &HIDDEN_GBUFFER_COMP, rays: 4, lit_points: 0 };

/// The shader that first reads the splat. If that is in attachments, it copies them to the buffer of pixels.
fn first_shader(needs: &PipelineNeeds) -> Option<&'static Shader> {
    Some(match (needs.method.fill, needs.splats_in_place()) {
        (Fill::HiddenTexels, true) => &FIND_HOLES_COMP_IN_PLACE,
        (Fill::HiddenTexels, false) => &FIND_HOLES_COMP,
        (Fill::EyeProbe, true) => &FILL_FROM_EYE_COMP_IN_PLACE,
        (Fill::EyeProbe, false) => &FILL_FROM_EYE_COMP,
        (Fill::Direct | Fill::None, true) => return None,
        (Fill::Direct | Fill::None, false) => &RESOLVE_SPLAT_COMP,
    })
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let tracing = needs
        .has_hidden_texels()
        .then_some(FILL_HOLES)
        .into_iter()
        .chain(needs.has_single_texels().then_some(HIDDEN_GBUFFER));
    tracing.map(|pass| pass.recipe(needs)).chain(first_shader(needs).map(Recipe::Compute)).collect()
}

pub fn holes(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    let (Some(shader), size) = (first_shader(&parts.needs), parts.view.size()) else { return Ok(()) };
    if !parts.needs.has_hidden_texels() {
        let name = if parts.needs.method.fill == Fill::EyeProbe { "fill from eye" } else { "resolve splat" };
        return frame.pass(name, &[parts], |pass| pass.dispatch(shader, groups_over(size, 1)));
    }
    frame.pass("find holes", &[parts], |pass| {
        pass.dispatch(shader, groups_over_tiles(size, 2 * GROUP_SIZE / TILE_SIZE))
    })?;
    let each_hole = Threads {
        groups: Groups::listed(&parts.view.targets.pixel_work, offset_of!(PixelWork, holes)),
        likely_groups: parts.work.expected.lists.map(|lists| lists.holes.div_ceil(GROUP_SIZE)),
        ..Threads::for_items(size.width * size.height)
    };
    FILL_HOLES.record(frame, parts, each_hole, parts.work.plan.frame as u32)
}

/// Also adds the dirty hidden texels to the shade list.
pub fn hidden_gbuffer(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    if !parts.needs.has_single_texels() {
        return Ok(());
    }
    let cache = parts.view.cache();
    let in_view = Threads {
        groups: Groups::listed(&cache.hidden_work, offset_of!(HiddenWork, in_view)),
        likely_groups: parts.work.expected.lists.map(|lists| lists.new_hidden_texels.div_ceil(GROUP_SIZE)),
        ..Threads::for_items(cache.layout.hidden_capacity)
    };
    HIDDEN_GBUFFER.record(frame, parts, in_view, 0)
}
