//! Works out once more how one pixel of the last frame came by its colour. No frame runs these passes.

use glam::{IVec2, UVec2, UVec3, Vec3};

use super::needs::PipelineNeeds;
use crate::Result;
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Dispatch, Groups};
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::shader::Shader;
use crate::render::gpu_scene::{GpuScene, Tracer};
use crate::render::layout::{bytes_of, shader_structs};
use crate::render::probe_table::{PackedSurface, ProbeTable};
use crate::render::shaders::constants::TILE_TEXELS;
use crate::render::shaders::*;
use crate::render::work_lists::groups_for;

shader_structs! {
    ExplainedTexel {
        origin: Vec3, width: f32, offset: Vec3, threshold: f32, surface: PackedSurface, kind: u32,
        mirrored: Vec3, color: u32, place: IVec2, side: u32, probe: u32,
        instance: u32, triangle: u32, occlusion: u32, is_plane: u32,
    }
    ExplainedPaint {
        normal: Vec3, line: u32, ambient: Vec3, takes_light: u32, emission: Vec3, base_color: u32,
        kept_color: u32, fresh_color: u32, ramp_size: u32, ramp_step: u32,
        steps: u32, key_step: i32, ambient_step: i32, lamp_step: i32,
    }
    ExplainedLight { irradiance: Vec3, state: u32, padding: [u32; 3], blocker: u32 }
}

/// What the device has found.
pub struct Findings {
    pub texel: ExplainedTexel,
    pub paint: ExplainedPaint,
    /// The key light, then the scene's others.
    pub lights: Vec<ExplainedLight>,
}

impl Findings {
    pub fn bytes(scene: &GpuScene) -> u64 {
        bytes_of::<(ExplainedTexel, ExplainedPaint)>(1_u32) + bytes_of::<ExplainedLight>(1 + scene.lights.count())
    }

    pub fn read(bytes: &[u8]) -> Self {
        let (texel, rest) = bytes.split_at(size_of::<ExplainedTexel>());
        let (paint, lights) = rest.split_at(size_of::<ExplainedPaint>());
        Self {
            texel: bytemuck::pod_read_unaligned(texel),
            paint: bytemuck::pod_read_unaligned(paint),
            lights: lights.chunks_exact(size_of::<ExplainedLight>()).map(bytemuck::pod_read_unaligned).collect(),
        }
    }
}

struct Explained<'a>(&'a Buffer);

impl Resources for Explained<'_> {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        (name == "explained").then_some(Resource::Buffer(self.0))
    }
}

#[derive(Clone, Copy)]
enum Step {
    Texel,
    Pixel,
    Occlusion,
    Lights,
    Paint,
}

impl Step {
    fn all(needs: &PipelineNeeds) -> impl Iterator<Item = Self> {
        let all = [Self::Texel, Self::Pixel, Self::Occlusion, Self::Lights, Self::Paint];
        all.into_iter().filter(|step| match step {
            Self::Pixel => needs.has_visibility_buffer(),
            Self::Occlusion => needs.has_indirect_light,
            _ => true,
        })
    }

    fn shader(self, tracer: Tracer) -> &'static Shader {
        match (self, tracer) {
            (Self::Texel, Tracer::Bvh) => &EXPLAIN_TEXEL_COMP,
            (Self::Texel, Tracer::RayQuery) => &EXPLAIN_TEXEL_COMP_RAY_QUERY,
            (Self::Pixel, _) => &EXPLAIN_PIXEL_COMP,
            (Self::Occlusion, Tracer::Bvh) => &EXPLAIN_OCCLUSION_COMP,
            (Self::Occlusion, Tracer::RayQuery) => &EXPLAIN_OCCLUSION_COMP_RAY_QUERY,
            (Self::Lights, Tracer::Bvh) => &EXPLAIN_LIGHTS_COMP,
            (Self::Lights, Tracer::RayQuery) => &EXPLAIN_LIGHTS_COMP_RAY_QUERY,
            (Self::Paint, _) => &EXPLAIN_PAINT_COMP,
        }
    }
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    Step::all(needs).map(|step| Recipe::Compute(step.shader(needs.tracer))).collect()
}

/// `needs` and `parts` are those of the last frame. `explained` gets the [`Findings`].
pub fn pixel(
    frame: &mut FrameRecorder<'_>,
    pixel: UVec2,
    needs: &PipelineNeeds,
    scene: &GpuScene,
    probes: &ProbeTable,
    parts: &[&dyn Resources],
    explained: &Buffer,
) -> Result<()> {
    frame.pass("start explaining", &[], |pass| {
        pass.zero(explained, u64::MAX);
        Ok(())
    })?;
    let (asked, own) = (pixel.extend(probes.face_count), Explained(explained));
    let parts = [parts, &[&own]].concat();
    let texels = probes.face_count * probes.layout.grid.whole().area() * TILE_TEXELS;
    Step::all(needs).try_for_each(|step| {
        let groups = match step {
            Step::Texel => groups_for(texels.max(probes.layout.hidden_capacity).max(1)),
            Step::Lights => groups_for(1 + scene.lights.count()),
            _ => Groups::Direct(UVec3::ONE),
        };
        let dispatch = [Dispatch::with(groups, &asked)];
        frame.pass("explain", &parts, |pass| pass.dispatch_all(step.shader(needs.tracer), &dispatch))
    })
}
