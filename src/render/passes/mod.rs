//! The passes of a frame. `record` tells the whole of it.

mod animate;
mod bounce;
mod capture;
mod cull;
pub mod deliver;
pub mod explain;
mod fill;
pub mod needs;
mod post;
pub mod present;
mod scene_draws;
mod shade;
mod splat;
mod tracing;
mod visibility;

use std::mem::offset_of;

use self::needs::PipelineNeeds;
use self::splat::SplatTarget;
use self::tracing::Tracing;
use self::visibility::Culling;
use super::counters::Tally;
use super::forecast::Expected;
use super::gpu_scene::{GpuScene, Tracer};
use super::lighting::{FrameLighting, ShadeCounts};
use super::post::PostEffects;
use super::probe_table::{CAPTURE_LISTS_BYTES, HiddenWork, ProbeTable, TileWork};
use super::reuse::Reuse;
use super::shaders::constants::FeatureFlags;
use super::style::FrameStyle;
use super::view::{FrameView, PixelWork};
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pipeline::Recipe;
use crate::probe::method::{Fill, Method};
use crate::probe::plan::Plan;
use crate::settings::{ComputeWorkgroup, MeshWorkgroup, Mode, Preset, SplatPath};
use crate::{Paths, Result, Settings};

/// The parts of the renderer, ready for one frame. Each pass is handed only those that it uses.
pub struct FrameParts<'a> {
    pub paths: &'a Paths,
    pub plan: Plan,
    pub features: FeatureFlags,
    pub reuse: Reuse,
    pub expected: Expected,
    /// Whether shading goes to the compute queue.
    pub forks: bool,
    /// The share of all directions in which the camera meets a surface, as far as that is known.
    pub enclosure: f32,
    pub scene: &'a GpuScene,
    pub probes: &'a ProbeTable,
    pub view: &'a FrameView,
    pub lighting: &'a FrameLighting,
    pub style: &'a FrameStyle,
    pub post: &'a PostEffects,
}

/// `tally` gets what the shaders count.
pub fn record(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, tally: &Buffer) -> Result<()> {
    let &FrameParts { paths, ref plan, reuse, scene, probes, view, lighting, style, post, .. } = parts;
    let (splat_target, fill) = (SplatTarget::of(plan.method.grid.map(|_| paths.splat)), plan.method.fill);
    if reuse == Reuse::Picture {
        return Ok(());
    }
    let rasterizes = reuse == Reuse::Nothing;
    let (needs, tracing) = (&parts.needs(), Tracing { tracer: scene.tracer(), expected: parts.expected });

    frame.upload(&parts.zeroed(splat_target))?;
    frame.group("animate", |frame| animate::follow_pose(frame, scene))?;
    let captures = frame
        .group("capture", |frame| capture::stale_faces(frame, plan, scene, probes, &[scene, probes, view, style]))?;
    if rasterizes && needs.has_visibility_buffer() {
        let culling = Culling::of(scene, parts.enclosure);
        frame.group("visibility", |frame| {
            visibility::draw(frame, fill, culling, captures, scene, view, &[scene, probes, view])
        })?;
    }
    frame.group("cull", |frame| cull::tiles(frame, plan, reuse, probes, view, lighting))?;

    // Splatting writes which texel a pixel shows, not its colour, so it can run beside shading.
    let shade = |frame: &mut FrameRecorder<'_>| {
        // The sky shares no buffer with the bounce, so it needs no barrier of its own.
        frame.group("sky", |frame| shade::sky(frame, probes, lighting, style))?;
        frame.group("bounce", |frame| bounce::follow_light(frame, tracing, scene, lighting, style))?;
        frame.group("shade", |frame| {
            if plan.layers.is_empty() {
                return Ok(());
            }
            shade::tiles(frame, tracing, needs, probes, &[scene, probes, lighting, style])
        })
    };
    if parts.forks { frame.fork(shade) } else { shade(frame) }?;
    if let Some(grid) = plan.method.grid.filter(|_| rasterizes) {
        frame.group("splat", |frame| splat::quads(frame, paths, grid, probes, view))?;
    }
    frame.group("fill", |frame| match fill {
        Fill::HiddenTexels => {
            if rasterizes {
                fill::with_hidden_texels(frame, tracing, splat_target, plan, scene, probes, view)?;
            }
            fill::hidden_gbuffer(frame, tracing, scene, probes, lighting, style)
        }
        _ if !rasterizes => Ok(()),
        Fill::EyeProbe => fill::from_eye_probe(frame, splat_target, probes, view),
        Fill::Direct | Fill::None => fill::with_nothing(frame, splat_target, view),
    })?;
    frame.join()?;

    frame.group("shade hidden", |frame| {
        shade::hidden_and_direct(frame, tracing, needs, probes, view, &[scene, probes, view, lighting, style])
    })?;
    // Before the last passes, so that the next frame can start beside those.
    frame.pass("read counters", &[], |pass| {
        pass.gather(&Tally::sources(scene, probes, view, lighting), tally);
        if post.has_glow {
            // It shares their barrier.
            pass.zero(&post.bloom_marks, u64::MAX);
        }
        Ok(())
    })?;
    frame.group("post", |frame| post::compose(frame, post, probes, view, &[post, view, probes, lighting, style]))
}

impl FrameParts<'_> {
    /// The lists and counts that start the frame empty, with their lengths. Kept pixels keep those that describe them.
    fn zeroed(&self, splat_target: SplatTarget) -> Vec<(&Buffer, u64)> {
        let &Self { scene, probes, view, lighting, .. } = self;
        let mut zeroed = vec![
            (&probes.tile_work, size_of::<TileWork>() as u64),
            (&probes.tile_marks, u64::MAX),
            (&lighting.shade_counts, size_of::<ShadeCounts>() as u64),
            (&scene.instances.triangle_count, u64::MAX),
        ];
        if self.reuse == Reuse::Coverage {
            zeroed.push((&probes.hidden_work, offset_of!(HiddenWork, in_view) as u64));
            return zeroed;
        }
        zeroed.extend([
            (&probes.hidden_work, size_of::<HiddenWork>() as u64),
            (&scene.instances.order.buffers.marks, u64::MAX),
            (&probes.capture_work, CAPTURE_LISTS_BYTES),
            (&view.pixel_work, size_of::<PixelWork>() as u64),
        ]);
        zeroed.extend((splat_target == SplatTarget::Pixels).then_some((&view.pixels, u64::MAX)));
        zeroed
    }

    pub fn captured_texels(&self) -> u64 {
        capture::captured_texels(&self.plan, self.probes)
    }

    pub fn needs(&self) -> PipelineNeeds {
        let Self { scene, lighting, .. } = self;
        PipelineNeeds {
            features: self.features,
            method: self.plan.method,
            splat: self.paths.splat,
            mesh_workgroup: self.paths.mesh_workgroup,
            compute_workgroup: self.paths.compute_workgroup,
            tracer: scene.tracer(),
            classes: scene.instances.classes,
            culls_triangles: scene.geometry.culls_triangles(),
            culls_by_depth: Culling::of(scene, self.enclosure) == Culling::FrustumAndDepth,
            has_deformations: scene.deformer.deformation_count > 0,
            has_indirect_light: lighting.indirect.is_on(),
            has_mirrors: lighting.indirect.has_mirrors(),
            has_direct_pixels: self.view.has_direct_pixels(),
            has_glow: self.post.has_glow,
        }
    }
}

/// All that `record` may use, in this frame or a later one with the same needs. Some come more than once.
pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let of_passes = [
        animate::pipelines,
        capture::pipelines,
        visibility::pipelines,
        cull::pipelines,
        bounce::pipelines,
        shade::pipelines,
        splat::pipelines,
        fill::pipelines,
        post::pipelines,
    ];
    of_passes.iter().flat_map(|pipelines| pipelines(needs)).collect()
}

/// Every pipeline of every mode and preset, on these paths.
pub fn all_pipelines(splat_paths: &[SplatPath], tracers: &[Tracer]) -> Vec<Recipe> {
    let method = |mode, preset| Method::of(&Settings { mode, preset, ..Settings::default() });
    let usual = method(Mode::Splat, Preset::Default);
    let mut recipes = [vec![deliver::pipeline()], present::pipelines()].concat();
    for method in [usual, usual.on_plane(), method(Mode::Splat, Preset::Paper), method(Mode::Cubemap, Preset::Default)]
    {
        for (&splat, &tracer) in splat_paths.iter().flat_map(|splat| tracers.iter().map(move |tracer| (splat, tracer)))
        {
            let needs = PipelineNeeds {
                features: FeatureFlags::empty(),
                method,
                splat,
                mesh_workgroup: MeshWorkgroup::Tile,
                compute_workgroup: ComputeWorkgroup::Tile,
                tracer,
                classes: u32::MAX,
                culls_triangles: splat == SplatPath::Compute,
                culls_by_depth: true,
                has_deformations: true,
                has_indirect_light: true,
                has_mirrors: true,
                has_direct_pixels: true,
                has_glow: true,
            };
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
