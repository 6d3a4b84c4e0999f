//! The passes of a frame. `record` tells the whole of it.

mod animate;
mod bounce;
pub mod capture;
mod capture_movers;
mod cull;
pub mod deliver;
pub mod explain;
mod fill;
mod layers;
pub mod needs;
pub mod parts;
mod post;
pub mod present;
mod scene_draws;
mod shade;
mod splat;
mod tracing;
mod visibility;

use std::mem::offset_of;

use strum::VariantArray;

use self::needs::PipelineNeeds;
use self::parts::FrameParts;
use super::shaders::constants::FeatureFlags;
use super::view::Reuse;
use super::view::counters::Tally;
use super::view::layers::LayerKinds;
use super::view::targets::PixelWork;
use super::view::texel_cache::{CAPTURE_LISTS_BYTES, HiddenWork, ShadeList, TileWork};
use super::world::gpu_scene::Tracer;
use super::world::indirect::jobs::Step;
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pipeline::Recipe;
use crate::probe::method::Method;
use crate::settings::{ComputeWorkgroup, MeshWorkgroup, Mode, Preset, SplatPath};
use crate::{Result, Settings};

/// Records all views of the frame in `slot`. The first that has anything to do also does the world's work.
pub fn record(frame: &mut FrameRecorder<'_>, views: &[FrameParts<'_>], slot: usize) -> Result<()> {
    let mut changed = views.iter().filter(|parts| parts.work.reuse != Reuse::Picture).enumerate();
    changed.try_for_each(|(index, parts)| record_view(frame, parts, index == 0, parts.view.tallies.buffer(slot)))
}

/// `tally` gets what the shaders count.
fn record_view(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, is_first: bool, tally: &Buffer) -> Result<()> {
    let FrameParts { world, view, work, needs } = parts;
    let rasterizes = work.reuse == Reuse::Nothing;

    frame.specialize(needs.switches);
    if is_first {
        frame.upload(&zeroed(parts))?;
        frame.group("animate", |frame| animate::follow_pose(frame, world.scene()))?;
    } else {
        frame.pass("clear lists", &[], |pass| {
            pass.zero_all(&zeroed(parts));
            Ok(())
        })?;
    }
    // The steps of indirect light lie between the others, whose barriers they share. A second queue takes them all.
    let bounce = |frame: &mut FrameRecorder<'_>, stretch| {
        if is_first && !work.forks { bounce::follow_light(frame, parts, stretch) } else { Ok(()) }
    };
    bounce(frame, bounce::PATCHES)?;
    frame.group("capture", |frame| {
        capture_movers::stale_faces(frame, parts)?;
        capture::stale_faces(frame, parts)
    })?;
    if rasterizes && needs.has_visibility_buffer() {
        frame.group("visibility", |frame| visibility::draw(frame, parts))?;
    }
    bounce(frame, bounce::PROBES)?;
    frame.group("cull", |frame| cull::tiles(frame, parts))?;
    bounce(frame, bounce::SITES)?;

    // Splatting writes which texel a pixel shows, not its colour, so a second queue can shade the tiles meanwhile.
    if work.forks {
        frame.fork(|frame| {
            bounce::follow_light(frame, parts, Step::VARIANTS)?;
            frame.group("shade", |frame| shade::tiles(frame, parts))
        })?;
    }
    if rasterizes {
        frame.group("splat", |frame| splat::quads(frame, parts))?;
    }
    frame.join()?;
    if rasterizes {
        frame.group("fill", |frame| fill::holes(frame, parts))?;
    }
    // Layers are tested against each pixel's depth, which `direct` mode writes as it shades.
    frame.group("shade", |frame| shade::pixels(frame, parts))?;
    let layers = view.layers.as_ref().filter(|_| needs.layers.any());
    if let Some(layers) = layers {
        frame.group("layers", |frame| layers::sort(frame, parts, layers))?;
    }
    frame.group("fill", |frame| fill::hidden_gbuffer(frame, parts))?;
    frame.group("shade", |frame| shade::the_rest(frame, parts))?;
    if let Some(layers) = layers {
        frame.group("layers", |frame| layers::blend(frame, parts, layers))?;
    }

    // This comes before the last passes, whose barriers then serve the host and the next frame too.
    frame.pass("read counters", &[], |pass| {
        pass.gather(&Tally::sources(world.scene(), view.cache(), &view.targets), tally);
        Ok(())
    })?;
    frame.group("post", |frame| post::compose(frame, parts))
}

/// The lists and counts that start the frame empty, with their lengths.
fn zeroed<'a>(parts: &FrameParts<'a>) -> Vec<(&'a Buffer, u64)> {
    const WHOLE: usize = usize::MAX;
    let (instances, cache, targets) = (&parts.world.scene().instances, parts.view.cache(), &parts.view.targets);
    let mut zeroed = vec![
        (&cache.tile_work, size_of::<TileWork>()),
        (&cache.tile_marks, WHOLE),
        (&cache.shade_list, size_of::<ShadeList>()),
        (&cache.shade_counts, WHOLE),
        (&instances.triangle_count, WHOLE),
    ];
    if parts.work.reuse == Reuse::Coverage {
        // The pixels are kept, and so is the list of the hidden texels that they show.
        zeroed.push((&cache.hidden_work, offset_of!(HiddenWork, in_view)));
    } else {
        zeroed.extend([
            (&cache.hidden_work, size_of::<HiddenWork>()),
            (&instances.draw_order.buffers.marks, WHOLE),
            (&cache.capture_work, CAPTURE_LISTS_BYTES),
            (&targets.pixel_work, size_of::<PixelWork>()),
        ]);
        if let Some(layers) = parts.view.layers.as_ref().filter(|_| parts.needs.layers.any()) {
            zeroed.extend([(&layers.pixels, WHOLE), (&layers.tuft_list, WHOLE)]);
        }
        zeroed.extend(parts.needs.splats_in_place().then_some((&targets.pixels, WHOLE)));
    }
    zeroed.into_iter().map(|(buffer, bytes)| (buffer, bytes as u64)).collect()
}

/// All that `record` may use, in this frame or a later one with the same needs. Some come more than once.
pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let of_passes = [
        animate::pipelines,
        capture::pipelines,
        capture_movers::pipelines,
        visibility::pipelines,
        cull::pipelines,
        bounce::pipelines,
        shade::pipelines,
        splat::pipelines,
        fill::pipelines,
        layers::pipelines,
        post::pipelines,
    ];
    of_passes.iter().flat_map(|pipelines| pipelines(needs)).collect()
}

/// All that a view with these needs may use, whatever its scene comes to hold.
pub fn pipelines_for_any_scene(needs: &PipelineNeeds) -> Vec<Recipe> {
    let full = needs.with_everything();
    [pipelines(&full), post::pipelines(&PipelineNeeds { layers: LayerKinds::default(), ..full })].concat()
}

/// Every pipeline of every mode and preset, on these paths.
pub fn all_pipelines(splat_paths: &[SplatPath], tracers: &[Tracer]) -> Vec<Recipe> {
    let method = |mode, preset| Method::of(&Settings { mode, preset, ..Settings::default() });
    let usual = method(Mode::Splat, Preset::Default);
    let mut recipes = [vec![deliver::pipeline()], present::pipelines(&present::memory_target())].concat();
    for method in [usual, usual.on_plane(), method(Mode::Splat, Preset::Paper), method(Mode::Cubemap, Preset::Default)]
    {
        for (&splat, &tracer) in splat_paths.iter().flat_map(|splat| tracers.iter().map(move |tracer| (splat, tracer)))
        {
            let needs = PipelineNeeds {
                features: FeatureFlags::empty(),
                switches: 0,
                method,
                splat,
                mesh_workgroup: MeshWorkgroup::Tile,
                compute_workgroup: ComputeWorkgroup::Tile,
                tracer,
                classes: u32::MAX,
                mover_classes: u32::MAX,
                culls_by_depth: true,
                has_deformations: true,
                has_indirect_light: true,
                has_reflections: true,
                has_direct_pixels: true,
                has_glow: true,
                composes_in_batches: false,
                has_water: true,
                layers: LayerKinds { panes: true, tufts: true, particles: true },
            };
            recipes.extend(shade::pipelines(&PipelineNeeds { has_indirect_light: false, ..needs }));
            for (composes_in_batches, layers) in
                [(true, needs.layers), (true, LayerKinds::default()), (false, LayerKinds::default())]
            {
                recipes.extend(post::pipelines(&PipelineNeeds { composes_in_batches, layers, ..needs }));
            }
            recipes.extend([pipelines(&needs), explain::pipelines(&needs)].concat());
            recipes.extend(splat::pipelines_of_every_shape(needs));
        }
    }
    recipes
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::render::shaders;

    #[test]
    fn the_list_of_pipelines_has_every_shader() {
        let pipelines = all_pipelines(SplatPath::ALL, &[Tracer::Bvh, Tracer::RayQuery]);
        let listed: BTreeSet<_> = pipelines.iter().flat_map(Recipe::shaders).map(|shader| shader.name).collect();
        assert_eq!(listed, shaders::ALL.iter().map(|shader| shader.name).collect());
    }
}
