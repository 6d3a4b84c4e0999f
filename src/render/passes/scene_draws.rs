//! Drawing the scene's meshes: culled on the GPU, then one indirect draw for each class of instance.

use ash::vk::{self, CullModeFlags as Cull};
use glam::UVec2;

use super::needs::PipelineNeeds;
use super::parts::FrameParts;
use crate::Result;
use crate::gpu::frame::FrameRecorder;
use crate::gpu::pass::{Arguments, Dispatch, Draw, Primitives};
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
        first_mover_tile: u32, mover_tile_count: u32,
    }
}

/// Converts this work to rays, the unit of a submission's budget.
pub const DRAWN_TRIANGLES_PER_RAY: u64 = 16;

/// One way of drawing the scene.
pub struct SceneDraw {
    pub name: &'static str,
    pub solid: &'static [&'static Shader],
    /// Kept apart, because a shader that may discard loses the early depth test.
    pub cutout: &'static [&'static Shader],
}

impl SceneDraw {
    pub fn pipelines(&self, needs: &PipelineNeeds, target: &Target) -> Vec<Recipe> {
        let draws = self.by_class(needs.classes).map(|(_, pipeline)| Recipe::Graphics(pipeline, target.clone()));
        draws.chain([&CULL_CLUSTERS_COMP, &LIST_DRAWS_COMP].map(Recipe::Compute)).collect()
    }

    /// `classes` has a bit for each class that is wanted.
    pub fn by_class(&self, classes: u32) -> impl Iterator<Item = (u32, Graphics)> {
        (0..CLASS_COUNT).filter(move |class| classes >> class & 1 == 1).map(|class| {
            let cull = match class {
                CLASS_SOLID => Cull::BACK,
                CLASS_MIRRORED => Cull::FRONT,
                _ => Cull::NONE,
            };
            (class, Graphics { cull, ..Graphics::new(if class == CLASS_CUTOUT { self.cutout } else { self.solid }) })
        })
    }

    pub fn record(
        &self,
        frame: &mut FrameRecorder<'_>,
        parts: &FrameParts<'_>,
        batch: &CaptureBatch,
        framebuffer: &Framebuffer,
        area: vk::Rect2D,
    ) -> Result<()> {
        let scene = parts.world.scene();
        let (order, set) = (&scene.instances.draw_order, batch.number % MARK_SETS);
        let draw = |(class, pipeline): (u32, Graphics)| {
            let primitives = Primitives::Indexed {
                indices: &scene.geometry.corners.buffer,
                draws: Arguments {
                    buffer: &order.buffers.draws,
                    offset: (class * order.len()) as usize * size_of::<DrawIndexed>(),
                },
                count: Arguments {
                    buffer: &order.buffers.marks,
                    offset: (set * CLASS_COUNT + class) as usize * size_of::<u32>(),
                },
                limit: order.len(),
            };
            Draw { pipeline, primitives, constants: bytemuck::bytes_of(batch) }
        };
        let draws = Vec::from_iter(self.by_class(scene.instances.classes).map(draw));
        let each_cluster = [Dispatch::with(groups_for(order.len()), batch)];
        frame.spend(order.triangle_count * u64::from(batch.view_count.max(1)) / DRAWN_TRIANGLES_PER_RAY)?;
        frame.pass(self.name, &[parts], |pass| {
            // A frame starts with all sets clear.
            if batch.number > 0 && set == 0 {
                pass.zero(&order.buffers.marks, u64::MAX);
            }
            if !pass.device().adapter.has(Capability::DrawIndirectCount) {
                pass.zero(&order.buffers.draws, u64::MAX);
            }
            pass.dispatch_all(&CULL_CLUSTERS_COMP, &each_cluster)?;
            pass.dispatch_all(&LIST_DRAWS_COMP, &each_cluster)?;
            pass.render_then(framebuffer, area, &draws, |_| Ok(()))
        })
    }
}
