//! Rasterizes the faces that the plan finds stale, and stores their texels in the cache.

use bytemuck::Zeroable;

use super::scene_draws::{ALL_ATTRIBUTES, SceneDraw};
use super::{Context, TEXELS, TILES, groups_over};
use crate::gpu::barriers::{Pass, Work};
use crate::gpu::frames::Frame;
use crate::gpu::pipeline::Pipelines;
use crate::probe::plan::{Content, FacePlan, LayerPlan, Staleness};
use crate::render::frame_data::layer_index;
use crate::render::shaders::{self, constants::*};
use crate::render::shared::Batch;
use crate::{Result, Size};

const CAPTURE: SceneDraw = SceneDraw {
    name: "capture faces",
    solid: &[shaders::CAPTURE_VERT, shaders::CAPTURE_FRAG],
    cutout: &[shaders::CAPTURE_VERT, shaders::CAPTURE_FRAG_CUTOUT],
    vertex_input: ALL_ATTRIBUTES,
};
const STORE: Pass = Pass { name: "store faces", work: Work::Compute, reads: &[], writes: &[TEXELS, TILES] };

pub fn stale_faces(frame: &mut Frame<'_>, context: &Context<'_>) -> Result<()> {
    let size = context.probes.layout.size;
    for layer in &context.plan.layers {
        for faces in stale(layer).collect::<Vec<_>>().chunks(MAX_VIEWS as usize) {
            let batch = batch_of(layer, faces);
            CAPTURE.record(frame, context, &batch, &context.probes.framebuffers[faces.len() - 1])?;
            frame.pass(&STORE, |pass| {
                pass.push(&batch);
                pass.dispatch(&shaders::STORE_FACES_COMP, groups_over(Size::new(size, size), batch.view_count))
            })?;
        }
    }
    Ok(())
}

pub fn captured_texels(context: &Context<'_>) -> u64 {
    context.plan.layers.iter().flat_map(stale).count() as u64 * u64::from(context.probes.layout.size).pow(2)
}

/// Compiles the pipelines for every number of views, so that no later frame has to.
pub fn compile_ahead(pipelines: &mut Pipelines, context: &Context<'_>) -> Result<()> {
    let targets =
        context.fixtures.capture_passes.iter().map(|pass| pass.target).filter(|_| !context.plan.layers.is_empty());
    targets
        .flat_map(|target| CAPTURE.pipelines(context.world, target))
        .try_for_each(|(_, pipeline)| pipelines.graphics(&pipeline).map(drop))
}

fn stale(layer: &LayerPlan) -> impl Iterator<Item = &FacePlan> {
    layer.faces.iter().filter(|face| face.staleness == Staleness::Capture)
}

fn batch_of(layer: &LayerPlan, faces: &[&FacePlan]) -> Batch {
    let kinds = match layer.content {
        Content::Still => INSTANCE_STILL,
        Content::Moving => INSTANCE_MOVING,
        Content::Everything => INSTANCE_STILL | INSTANCE_MOVING,
    };
    let mut batch = Batch {
        origin: layer.origin,
        kinds,
        view_count: faces.len() as u32,
        layer: layer_index(layer),
        ..Batch::zeroed()
    };
    for (view, face) in faces.iter().enumerate() {
        batch.sides[view] = face.side.0;
        batch.slots[view] = face.slot;
    }
    batch
}
