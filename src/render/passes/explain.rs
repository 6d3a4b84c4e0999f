//! Works out once more how one pixel of the last frame came by its colour. No frame runs these passes.

use glam::{IVec2, UVec2, Vec3};

use super::needs::PipelineNeeds;
use crate::Result;
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::Dispatch;
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::shader::Shader;
use crate::render::layout::{bytes_of, shader_structs};
use crate::render::shaders::*;
use crate::render::view::View;
use crate::render::work_lists::groups_for;
use crate::render::world::World;
use crate::render::world::gpu_scene::GpuScene;

shader_structs! {
    PackedSurface { albedo: u32, normal: u32, emission: u32 }
    ExplainedTexel {
        origin: Vec3, width: f32, offset: Vec3, threshold: f32, surface: PackedSurface, kind: u32,
        reflection: Vec3, color: u32, place: IVec2, side: u32, probe: u32,
        instance: u32, triangle: u32, occlusion: u32, padding: u32,
    }
    ExplainedPaint {
        normal: Vec3, line: u32, ambient: Vec3, takes_light: u32, emission: Vec3, base_color: u32,
        kept_color: u32, fresh_color: u32, ramp_size: u32, ramp_step: u32,
        steps: u32, key_step: i32, ambient_step: i32, lamp_step: i32,
    }
    ExplainedLight { irradiance: Vec3, state: u32, padding: [u32; 2], sun: u32, blocker: u32 }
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

fn shaders(needs: &PipelineNeeds) -> impl Iterator<Item = &'static Shader> {
    let pixel = needs.has_visibility_buffer().then_some(&EXPLAIN_PIXEL_COMP);
    let all = pixel.into_iter().chain([&EXPLAIN_TEXEL_COMP, &EXPLAIN_LIGHTS_COMP, &EXPLAIN_PAINT_COMP]);
    all.map(|shader| needs.variant_of(shader))
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    shaders(needs).map(Recipe::Compute).collect()
}

/// `needs` are those of the last frame. `explained` gets the [`Findings`].
pub fn pixel(
    frame: &mut FrameRecorder<'_>,
    pixel: UVec2,
    needs: &PipelineNeeds,
    world: &World,
    view: &View,
    explained: &Buffer,
) -> Result<()> {
    frame.pass("explain", &[world, view, &Explained(explained)], |pass| {
        pass.zero(explained, u64::MAX);
        shaders(needs).try_for_each(|shader| {
            let threads =
                if shader.name.starts_with(EXPLAIN_LIGHTS_COMP.name) { 1 + world.scene().lights.count() } else { 1 };
            pass.dispatch_with(shader, Dispatch::with(groups_for(threads), &pixel))
        })
    })
}
