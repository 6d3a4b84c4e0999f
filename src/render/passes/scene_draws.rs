//! Drawing the scene's meshes: culled on the GPU, then one indirect draw for each class of instance.

use ash::vk::CullModeFlags as Cull;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use crate::Result;
use crate::gpu::arithmetic::in_columns;
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::launch::{Arguments, Dispatch, Draw, Groups, Primitives};
use crate::gpu::pass::PassRecorder;
use crate::gpu::pipeline::{Graphics, Recipe};
use crate::gpu::render_pass::Target;
use crate::gpu::shader::Shader;
use crate::render::shaders::constants::*;
use crate::render::shaders::{CULL_CLUSTERS_COMP, LIST_DRAWS_COMP};
use crate::render::view::draw_list::CaptureBatch;
use crate::render::work_lists::DrawIndexed;
use crate::settings::Capability;

/// Converts this work to rays, the unit of a submission's budget.
pub const DRAWN_TRIANGLES_PER_RAY: u64 = 16;

/// As a set of classes.
pub const WIRE_CLASSES: u32 = 1 << CLASS_WIRE;

pub const CULLING: [&Shader; 2] = [&CULL_CLUSTERS_COMP, &LIST_DRAWS_COMP];

/// One way of drawing the scene.
pub struct SceneDraw {
    pub name: &'static str,
    pub solid: &'static [&'static Shader],
    /// Kept apart, because a shader that may discard loses the early depth test.
    pub cutout: &'static [&'static Shader],
    /// Empty if it draws none.
    pub wire: &'static [&'static Shader],
}

impl SceneDraw {
    pub fn pipelines(&self, needs: &PipelineNeeds, target: &Target) -> Vec<Recipe> {
        let draws =
            self.by_class(needs.drawn(needs.classes)).map(|(_, pipeline)| Recipe::Graphics(pipeline, target.clone()));
        draws.chain(CULLING.map(Recipe::Compute)).collect()
    }

    /// `classes` has a bit for each class that is wanted.
    pub fn by_class(&self, classes: u32) -> impl Iterator<Item = (u32, Graphics)> {
        (0..CLASS_COUNT).filter(move |class| classes >> class & 1 == 1).filter_map(|class| {
            let cull = match class {
                CLASS_SOLID => Cull::BACK,
                CLASS_MIRRORED => Cull::FRONT,
                _ => Cull::NONE,
            };
            let shaders = match class {
                CLASS_CUTOUT => self.cutout,
                CLASS_WIRE => self.wire,
                _ => self.solid,
            };
            (!shaders.is_empty()).then(|| (class, Graphics { cull, ..Graphics::new(shaders) }))
        })
    }

    /// For those of `classes` that the scene has.
    pub fn draws<'a>(&self, parts: &FrameParts<'a>, batch: &'a CaptureBatch, classes: u32) -> Vec<Draw<'a>> {
        let scene = parts.world.scene();
        let draw = |(class, pipeline): (u32, Graphics)| {
            let primitives = listed(parts, batch, class, &scene.geometry.corners.buffer);
            Draw { pipeline, primitives, constants: bytemuck::bytes_of(batch) }
        };
        self.by_class(scene.instances.classes & classes).map(draw).collect()
    }
}

/// Counts so many draws of the whole scene against the budget of a submission.
pub fn announce(frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, views: u32) -> Result<()> {
    frame.spend(parts.world.scene().instances.draw_order.triangle_count * u64::from(views) / DRAWN_TRIANGLES_PER_RAY)
}

/// Lists the draws of a run of the frame's batches.
pub fn cull(pass: &mut PassRecorder<'_>, parts: &FrameParts<'_>, batches: &[CaptureBatch]) -> Result<()> {
    let order = &parts.world.scene().instances.draw_order;
    // A frame starts with all sets clear.
    if batches.iter().any(|batch| batch.number > 0 && batch.number.is_multiple_of(MARK_SETS)) {
        pass.zero(&order.buffers.marks, u64::MAX);
    }
    if !pass.device().adapter.has(Capability::DrawIndirectCount) {
        pass.zero(&order.buffers.draws, u64::MAX);
    }
    let each_cluster = in_columns(order.len().div_ceil(GROUP_SIZE), DISPATCH_HEIGHT).with_z(batches.len() as u32);
    CULLING.iter().try_for_each(|shader| {
        pass.dispatch_with(shader, Dispatch::with(Groups::Direct(each_cluster), &batches[0].number))
    })
}

/// The draws of one class that `cull` has listed for a batch.
pub fn listed<'a>(parts: &FrameParts<'a>, batch: &CaptureBatch, class: u32, indices: &'a Buffer) -> Primitives<'a> {
    let order = &parts.world.scene().instances.draw_order;
    let first_draw = (batch.place_in_round * CLASS_COUNT + class) * order.len();
    let run = batch.number % MARK_SETS * CLASS_COUNT + class;
    Primitives::Indexed {
        indices,
        draws: Arguments { buffer: &order.buffers.draws, offset: first_draw as usize * size_of::<DrawIndexed>() },
        count: Arguments { buffer: &order.buffers.marks, offset: run as usize * size_of::<u32>() },
        limit: order.len(),
    }
}
