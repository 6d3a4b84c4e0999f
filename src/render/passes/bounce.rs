//! Bakes the irradiance volume, lights its patches, and bounces their light between them.

use glam::UVec3;

use super::needs::PipelineNeeds;
use super::tracing::{Threads, Tracing, TracingPass};
use crate::Result;
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::Dispatch;
use crate::gpu::pipeline::Recipe;
use crate::gpu::resource::{Resource, Resources};
use crate::render::gpu_scene::GpuScene;
use crate::render::indirect::memory::PATCHES_PER_NODE;
use crate::render::layout::shader_structs;
use crate::render::lighting::FrameLighting;
use crate::render::shaders::constants::{GROUP_SIZE, LAYER_RESTLESS, LAYER_STEADY, PATCH_SAMPLES};
use crate::render::shaders::*;
use crate::render::style::FrameStyle;
use crate::render::work_lists::groups_for;

const LINK: TracingPass = TracingPass {
    name: "link nodes",
    bvh: &LINK_NODES_COMP,
    ray_query: &LINK_NODES_COMP_RAY_QUERY,
    rays: 8,
    lit_points: 0,
};
const PLACE: TracingPass = TracingPass {
    name: "place patches",
    bvh: &PLACE_PATCHES_COMP,
    ray_query: &PLACE_PATCHES_COMP_RAY_QUERY,
    rays: PATCH_SAMPLES,
    lit_points: 0,
};
const LIGHT_BY_SUN: TracingPass = TracingPass {
    name: "light patches",
    bvh: &LIGHT_PATCHES_COMP,
    ray_query: &LIGHT_PATCHES_COMP_RAY_QUERY,
    rays: PATCH_SAMPLES,
    lit_points: 0,
};
const LIGHT_BY_LAMPS: TracingPass = TracingPass { rays: 0, lit_points: PATCH_SAMPLES, ..LIGHT_BY_SUN };

/// Beside its pairs of rays, a node tries an edge of the grid along each axis.
const EDGES: u32 = 3;
/// Between walls that give back half, more would add about 6%. Restless lamps get one, since they pay for it in every frame.
const BOUNCES: usize = 4;

shader_structs! {
    Bounce { source_address: u64, layer: u32, is_last: u32 }
}

/// What one bounce reads and writes.
struct Step<'a> {
    source: &'a Buffer,
    target: &'a Buffer,
}

impl Resources for Step<'_> {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "bounce_source" => self.source,
            "bounce_target" => self.target,
            _ => return None,
        }))
    }
}

pub fn pipelines(needs: &PipelineNeeds) -> Vec<Recipe> {
    let tracing = [LINK, PLACE, LIGHT_BY_SUN].map(|pass| pass.recipe(needs.tracer));
    let others = [&FIND_ROOMS_COMP, &BOUNCE_COMP, &MIX_LAYERS_COMP].map(Recipe::Compute);
    if needs.has_indirect_light { [tracing, others].concat() } else { Vec::new() }
}

pub fn follow_light(
    frame: &mut FrameRecorder<'_>,
    tracing: Tracing,
    scene: &GpuScene,
    lighting: &FrameLighting,
    style: &FrameStyle,
) -> Result<()> {
    let (grid, memory, work) = (lighting.indirect.grid, &lighting.indirect.memory, &lighting.indirect.work);
    let nodes = grid.node_count();
    let patches = Threads::for_items(PATCHES_PER_NODE * nodes);
    if let Some(tallies) = &work.tallies {
        let parts: &[&dyn Resources] = &[scene, lighting, style, tallies];
        let each_ray = Threads::grid(UVec3::new(nodes.div_ceil(GROUP_SIZE), grid.ray_pairs() + EDGES, 1));
        tracing.record(frame, LINK, each_ray, &[], parts)?;
        tracing.record(frame, PLACE, patches, &[], parts)?;
        frame.pass("find rooms", parts, |pass| pass.dispatch(&FIND_ROOMS_COMP, groups_for(nodes)))?;
    }

    for &layer in &work.stale_layers {
        let light = if layer < LAYER_STEADY { LIGHT_BY_SUN } else { LIGHT_BY_LAMPS };
        tracing.record(frame, light, patches, bytemuck::bytes_of(&layer), &[scene, lighting, style])?;
        let count = if layer == LAYER_RESTLESS { 1 } else { BOUNCES };
        let mut source = &memory.direct_radiance;
        // The cubes are free until they are mixed.
        for (done, spare) in (1..=count).zip([&memory.bounced_radiance, &memory.cubes].into_iter().cycle()) {
            let step = Step { source, target: if done == count { &memory.layers } else { spare } };
            let bounce = Bounce { source_address: source.address, layer, is_last: (done == count).into() };
            frame.pass("bounce light", &[scene, lighting, &step], |pass| {
                pass.dispatch_all(&BOUNCE_COMP, &[Dispatch::with(groups_for(nodes), &bounce)])
            })?;
            source = spare;
        }
    }
    if !work.are_cubes_stale {
        return Ok(());
    }
    frame.pass("mix layers", &[scene, lighting], |pass| pass.dispatch(&MIX_LAYERS_COMP, groups_for(nodes)))
}
