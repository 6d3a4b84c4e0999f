//! Drawing the scene's meshes: culled on the GPU, then one indirect draw for each class of instance.

use std::mem::offset_of;

use ash::vk::{self, CullModeFlags as Cull, Format};

use super::{Context, DRAWS, GEOMETRY, groups_for};
use crate::Result;
use crate::gpu::barriers::{Barrier, Pass, Work};
use crate::gpu::frames::Frame;
use crate::gpu::pipeline::{Graphics, Shader, VertexInput};
use crate::gpu::recorder::Arguments;
use crate::gpu::render_pass::{Framebuffer, Target};
use crate::render::shaders::{self, constants::*};
use crate::render::shared::{Attributes, Batch, DrawIndexed, Position};
use crate::render::world::World;

const CULL: Pass = Pass { name: "cull instances", work: Work::Compute, reads: &[], writes: &[DRAWS] };

const fn stream<T>(binding: u32) -> vk::VertexInputBindingDescription {
    vk::VertexInputBindingDescription {
        binding,
        stride: size_of::<T>() as u32,
        input_rate: vk::VertexInputRate::VERTEX,
    }
}

const fn attribute(location: u32, binding: u32, format: Format, offset: usize) -> vk::VertexInputAttributeDescription {
    vk::VertexInputAttributeDescription { location, binding, format, offset: offset as u32 }
}

const POSITION: vk::VertexInputAttributeDescription = attribute(0, 0, Format::R32G32B32_SFLOAT, 0);
pub const POSITIONS_ONLY: VertexInput = VertexInput { bindings: &[stream::<Position>(0)], attributes: &[POSITION] };
pub const ALL_ATTRIBUTES: VertexInput = VertexInput {
    bindings: &[stream::<Position>(0), stream::<Attributes>(1)],
    attributes: &[
        POSITION,
        attribute(1, 1, Format::R16G16_SNORM, offset_of!(Attributes, normal)),
        attribute(2, 1, Format::R8G8B8A8_UNORM, offset_of!(Attributes, color)),
        attribute(3, 1, Format::R32G32B32A32_SFLOAT, offset_of!(Attributes, uv)),
    ],
};

/// One way of drawing the scene.
pub struct SceneDraw {
    pub name: &'static str,
    pub solid: &'static [Shader],
    /// Kept apart, because a shader that may discard loses the early depth test.
    pub cutout: &'static [Shader],
    pub vertex_input: VertexInput,
}

impl SceneDraw {
    /// The classes that the scene has, each with its pipeline.
    pub fn pipelines(&self, world: &World, target: Target) -> impl Iterator<Item = (u32, Graphics)> {
        (0..CLASS_COUNT).filter(|class| world.instances.classes >> class & 1 == 1).map(move |class| {
            let cull = match class {
                CLASS_SOLID => Cull::BACK,
                CLASS_MIRRORED => Cull::FRONT,
                _ => Cull::NONE,
            };
            let shaders = if class == CLASS_CUTOUT { self.cutout } else { self.solid };
            (class, Graphics { shaders, vertex_input: self.vertex_input, cull, target })
        })
    }

    pub fn record(
        &self,
        frame: &mut Frame<'_>,
        context: &Context<'_>,
        batch: &Batch,
        framebuffer: &Framebuffer,
    ) -> Result<()> {
        let World { instances, geometry, .. } = context.world;
        frame.pass(&CULL, |pass| {
            pass.commands.barrier(Barrier::between(Work::Compute, Work::Transfer));
            pass.commands.zero(&instances.draw_marks, u64::MAX);
            pass.commands.barrier(Barrier::between(Work::Transfer, Work::Compute));
            pass.push(batch);
            pass.dispatch(&shaders::CULL_INSTANCES_COMP, groups_for(instances.count()))?;
            pass.commands.barrier(Barrier::between(Work::Compute, Work::Compute));
            pass.dispatch(&shaders::LIST_DRAWS_COMP, groups_for(instances.count()))
        })?;
        frame.pass(&Pass { name: self.name, work: Work::Graphics, reads: &[DRAWS, GEOMETRY], writes: &[] }, |pass| {
            pass.render(framebuffer, |pass| {
                pass.push(batch);
                pass.use_indices(&geometry.indices);
                pass.use_vertices([&geometry.positions, &geometry.attributes]);
                for (class, pipeline) in self.pipelines(context.world, framebuffer.target) {
                    pass.use_graphics(&pipeline)?;
                    let first_draw = (class * instances.count()) as usize;
                    let draws = Arguments { buffer: &instances.draws, offset: first_draw * size_of::<DrawIndexed>() };
                    let count = Arguments { buffer: &instances.draw_marks, offset: class as usize * size_of::<u32>() };
                    pass.draw_indexed_counted(draws, count, instances.count());
                }
                Ok(())
            })
        })
    }
}
