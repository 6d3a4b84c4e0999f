//! Gives texels their colours, in three passes over one list, and shades the pixels that have no texel.

use std::mem::offset_of;

use glam::UVec3;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use super::tracing::{Threads, TracingPass};
use crate::Result;
use crate::gpu::arithmetic::in_columns;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::Groups;
use crate::gpu::pipeline::Recipe;
use crate::render::shaders::constants::{DISPATCH_HEIGHT, GROUP_SIZE, TILE_SIZE};
use crate::render::shaders::*;
use crate::render::view::targets::PixelWork;
use crate::render::view::texel_cache::ShadeList;

const SUN: TracingPass = TracingPass { name: "occlude texels", shader: &OCCLUDE_TEXELS_COMP, rays: 1, lit_points: 0 };
/// The six or so rays of ambient occlusion are short, and count as three.
const SUN_AND_AMBIENT: TracingPass = TracingPass { shader: &OCCLUDE_TEXELS_COMP_AMBIENT, rays: 4, ..SUN };
const WATER: TracingPass = TracingPass { name: "stir water", shader: &STIR_WATER_COMP, rays: 1, lit_points: 0 };
const REFLECT: TracingPass =
    TracingPass { name: "reflect texels", shader: &REFLECT_TEXELS_COMP, rays: 2, lit_points: 1 };
const SHADE: TracingPass = TracingPass { name: "shade texels", shader: &SHADE_TEXELS_COMP, rays: 1, lit_points: 1 };

const REFLECT_PIXELS: TracingPass = TracingPass { name: "reflect pixels", shader: &REFLECT_PIXELS_COMP, ..REFLECT };
/// For pixels that found no room among the hidden texels.
const LEFT_PIXELS: TracingPass = TracingPass { name: "shade pixels", shader: &SHADE_PIXELS_COMP, ..SHADE };
const DIRECT_PIXELS: TracingPass = TracingPass { shader: &SHADE_PIXELS_COMP_DIRECT, rays: 5, ..LEFT_PIXELS };

/// With no probes and no layers, the list has only the sky.
fn texel_passes(needs: &PipelineNeeds) -> impl Iterator<Item = TracingPass> + use<> {
    let occlude = if needs.has_indirect_light { SUN_AND_AMBIENT } else { SUN };
    let has_surfaces = needs.has_probes() || needs.layers.has_texels();
    let passes = [
        (needs.has_probes() && needs.has_water, WATER),
        (has_surfaces, occlude),
        (has_surfaces && needs.has_reflections, REFLECT),
        (true, SHADE),
    ];
    passes.into_iter().filter_map(|(is_needed, pass)| is_needed.then_some(pass))
}

fn direct_passes(needs: &PipelineNeeds) -> impl Iterator<Item = TracingPass> + use<> {
    let passes =
        [(needs.has_direct_pixels && needs.has_reflections, REFLECT_PIXELS), (needs.has_direct_pixels, DIRECT_PIXELS)];
    passes.into_iter().filter_map(|(is_needed, pass)| is_needed.then_some(pass))
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let passes =
        texel_passes(needs).chain(direct_passes(needs)).chain(needs.has_hidden_texels().then_some(LEFT_PIXELS));
    passes.map(|pass| pass.recipe(needs)).collect()
}

/// Shades the list before any hidden texel is in it.
pub fn tiles(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    texel_passes(&parts.needs).try_for_each(|pass| pass.record(frame, parts, listed_texels(parts), 0))
}

/// Shades all texels that the compute queue has not.
pub fn the_rest(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    let (needs, skips_tiles) = (&parts.needs, parts.work.forks);
    if needs.has_single_texels() || !skips_tiles {
        texel_passes(needs).try_for_each(|pass| pass.record(frame, parts, listed_texels(parts), skips_tiles.into()))?;
    }
    Ok(())
}

/// Shades the pixels that have no texel.
pub fn pixels(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>) -> Result<()> {
    let (needs, size) = (&parts.needs, parts.view.size());
    let each_pixel = Threads::grid(UVec3::new(size.width.div_ceil(TILE_SIZE), size.height.div_ceil(TILE_SIZE), 1));
    if needs.has_direct_pixels || !needs.has_hidden_texels() {
        return direct_passes(needs).try_for_each(|pass| pass.record(frame, parts, each_pixel, 0));
    }
    let groups = Groups::listed(&parts.view.targets.pixel_work, offset_of!(PixelWork, unshaded));
    let likely_groups = parts.work.expected.lists.map(|lists| lists.holes.div_ceil(GROUP_SIZE));
    LEFT_PIXELS.record(frame, parts, Threads { groups, likely_groups, ..each_pixel }, 0)
}

fn listed_texels<'a>(parts: &FrameParts<'a>) -> Threads<'a> {
    let cache = parts.view.cache();
    Threads {
        groups: Groups::listed(&cache.shade_list, offset_of!(ShadeList, jobs)),
        likely_groups: parts.work.expected.lists.map(|lists| lists.shade_groups),
        most_groups: in_columns(cache.layout.tile_count(), DISPATCH_HEIGHT),
    }
}
