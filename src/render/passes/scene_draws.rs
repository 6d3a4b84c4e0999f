//! Drawing the scene's meshes: culled on the GPU, then one indirect draw for each class of instance.

use ash::vk::{self, CullModeFlags as Cull};
use glam::UVec2;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use crate::Result;
use crate::gpu::buffer::Buffer;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Arguments, Dispatch, Draw, PassRecorder, Primitives};
use crate::gpu::pipeline::{Graphics, Recipe};
use crate::gpu::render_pass::{Framebuffer, Target};
use crate::gpu::shader::Shader;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::*;
use crate::render::shaders::{CULL_CLUSTERS_COMP, LIST_DRAWS_COMP};
use crate::render::work_lists::{DrawIndexed, groups_for};
use crate::settings::Capability;

shader_structs! {
    CaptureBatch {
        faces: UVec2, first_tile: UVec2, end_tile: UVec2,
        kinds: InstanceFlags, number: u32, view_count: u32, phase: u32,
        first_mover_tile: u32, mover_tile_count: u32, round: u32, place_in_round: u32, to_wire_layer: u32, padding: u32,
    }
}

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

/// One batch of a round, and where it is drawn.
pub struct BatchDraw<'a> {
    pub batch: &'a CaptureBatch,
    pub area: vk::Rect2D,
    pub framebuffer: &'a Framebuffer,
    pub wire_framebuffer: Option<&'a Framebuffer>,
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

    /// The batches are culled together, and so share their barriers.
    pub fn record(&self, frame: &mut FrameRecorder<'_>, parts: &FrameParts<'_>, round: &[BatchDraw<'_>]) -> Result<()> {
        let order = &parts.world.scene().instances.draw_order;
        let views: u32 = round.iter().map(|draw| draw.batch.view_count.max(1)).sum();
        frame.spend(order.triangle_count * u64::from(views) / DRAWN_TRIANGLES_PER_RAY)?;
        frame.pass(self.name, &[parts], |pass| {
            cull(pass, parts, round.iter().map(|draw| draw.batch))?;
            for &BatchDraw { batch, area, framebuffer, wire_framebuffer } in round {
                pass.render_within(framebuffer, area, &self.draws(parts, batch, !WIRE_CLASSES))?;
                if let Some(framebuffer) = wire_framebuffer {
                    pass.render_within(framebuffer, area, &self.draws(parts, batch, WIRE_CLASSES))?;
                }
            }
            Ok(())
        })
    }

    /// For those of `classes` that the scene has.
    fn draws<'a>(&self, parts: &FrameParts<'a>, batch: &'a CaptureBatch, classes: u32) -> Vec<Draw<'a>> {
        let scene = parts.world.scene();
        let draw = |(class, pipeline): (u32, Graphics)| {
            let primitives = listed(parts, batch, class, &scene.geometry.corners.buffer);
            Draw { pipeline, primitives, constants: bytemuck::bytes_of(batch) }
        };
        self.by_class(scene.instances.classes & classes).map(draw).collect()
    }
}

/// Lists the draws of each batch.
pub fn cull<'a>(
    pass: &mut PassRecorder<'_>,
    parts: &FrameParts<'_>,
    batches: impl IntoIterator<Item = &'a CaptureBatch>,
) -> Result<()> {
    let (order, batches) = (&parts.world.scene().instances.draw_order, Vec::from_iter(batches));
    // A frame starts with all sets clear.
    if batches.iter().any(|batch| batch.number > 0 && batch.number.is_multiple_of(MARK_SETS)) {
        pass.zero(&order.buffers.marks, u64::MAX);
    }
    if !pass.device().adapter.has(Capability::DrawIndirectCount) {
        pass.zero(&order.buffers.draws, u64::MAX);
    }
    let each_cluster = Vec::from_iter(batches.into_iter().map(|batch| Dispatch::with(groups_for(order.len()), batch)));
    CULLING.iter().try_for_each(|shader| pass.dispatch_in_turn(shader, &each_cluster))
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
