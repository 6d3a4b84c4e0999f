//! What a dispatch or a draw launches: its workgroups, or its primitives.
//!
//! Every `unsafe` block here rests on the grounds that `commands.rs` gives.

use ash::vk;
use glam::UVec3;

use super::budget::Slice;
use crate::gpu::compile::pipeline::Graphics;
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::objects::commands::Commands;
use crate::gpu::setup::quirks::Quirk;
use crate::settings::Capability;

/// Where in a buffer the arguments of an indirect command are.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub buffer: &'a Buffer,
    pub offset: usize,
}

/// How many workgroups a dispatch has.
#[derive(Clone, Copy)]
pub enum Groups<'a> {
    Direct(UVec3),
    Indirect(Arguments<'a>),
    Slice(Slice),
}

impl<'a> Groups<'a> {
    pub fn listed(buffer: &'a Buffer, offset: usize) -> Self {
        Self::Indirect(Arguments { buffer, offset })
    }
}

#[derive(Clone, Copy)]
pub struct Dispatch<'a> {
    pub groups: Groups<'a>,
    pub constants: &'a [u8],
}

impl<'a> Dispatch<'a> {
    pub fn with(groups: Groups<'a>, constants: &'a impl bytemuck::Pod) -> Self {
        Self { groups, constants: bytemuck::bytes_of(constants) }
    }
}

#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub pipeline: Graphics,
    pub primitives: Primitives<'a>,
    pub constants: &'a [u8],
}

#[derive(Clone, Copy)]
pub struct ListedDraw {
    pub command: vk::DrawIndexedIndirectCommand,
    pub scissor: vk::Rect2D,
}

#[derive(Clone, Copy)]
pub enum Primitives<'a> {
    /// A run of vertices, with no index buffer.
    Vertices { first: u32, count: u32 },
    /// As many indexed draws as `count` says, and at most `limit`. A device that cannot read the count takes `limit`
    /// draws, so there the unused ones must be zeros.
    Indexed { indices: &'a Buffer, draws: Arguments<'a>, count: Arguments<'a>, limit: u32 },
    /// Indexed draws that the host knows. The last one's scissor stays for the rest of the render pass.
    Listed { indices: &'a Buffer, draws: &'a [ListedDraw] },
    /// One indexed draw.
    OneIndexed { indices: &'a Buffer, draw: Arguments<'a> },
    /// The device must have mesh shaders.
    Meshes(Arguments<'a>),
}

impl<'a> Primitives<'a> {
    /// What the fixed-function stages read.
    pub(super) fn reads(self) -> impl Iterator<Item = &'a Buffer> {
        let buffers = match self {
            Self::Vertices { .. } => [None; 3],
            Self::Indexed { indices, draws, count, .. } => [indices, draws.buffer, count.buffer].map(Some),
            Self::OneIndexed { indices, draw } => [Some(indices), Some(draw.buffer), None],
            Self::Listed { indices, .. } => [Some(indices), None, None],
            Self::Meshes(groups) => [Some(groups.buffer), None, None],
        };
        buffers.into_iter().flatten()
    }

    pub(super) fn command_count(self) -> u64 {
        if let Self::Listed { draws, .. } = self { draws.len() as u64 } else { 1 }
    }

    pub(super) fn record(self, commands: &Commands) {
        let (device, raw) = (&commands.device, commands.raw);
        // SAFETY: see the module's note.
        unsafe {
            match self {
                Self::Vertices { first, count } => device.raw.cmd_draw(raw, count, 1, first, 0),
                Self::Indexed { indices, draws, count, limit } => {
                    draw_indexed(commands, indices, draws, Some(count), limit)
                }
                Self::Listed { indices, draws } => {
                    device.raw.cmd_bind_index_buffer(raw, indices.handle(), 0, vk::IndexType::UINT32);
                    let mut in_force = None;
                    for &ListedDraw { command: it, scissor } in draws {
                        if in_force.replace(scissor) != Some(scissor) {
                            device.raw.cmd_set_scissor(raw, 0, &[scissor]);
                        }
                        let (first, instances) = (it.first_instance, it.instance_count);
                        device.raw.cmd_draw_indexed(
                            raw,
                            it.index_count,
                            instances,
                            it.first_index,
                            it.vertex_offset,
                            first,
                        );
                    }
                }
                Self::OneIndexed { indices, draw } => {
                    // The draw's own instance count serves as the count of draws.
                    let offset = draw.offset + std::mem::offset_of!(vk::DrawIndexedIndirectCommand, instance_count);
                    let count =
                        device.adapter.has_quirk(Quirk::StickyDrawCount).then_some(Arguments { offset, ..draw });
                    draw_indexed(commands, indices, draw, count, 1)
                }
                Self::Meshes(Arguments { buffer, offset }) => {
                    let stride = size_of::<UVec3>() as u32;
                    device.mesh_shader.cmd_draw_mesh_tasks_indirect(raw, buffer.handle(), offset as u64, 1, stride);
                }
            }
        }
    }
}

fn draw_indexed(commands: &Commands, indices: &Buffer, draws: Arguments<'_>, count: Option<Arguments<'_>>, limit: u32) {
    let (device, raw) = (&commands.device, commands.raw);
    let (buffer, offset) = (draws.buffer.handle(), draws.offset as u64);
    let stride = size_of::<vk::DrawIndexedIndirectCommand>() as u32;
    // SAFETY: see the module's note.
    unsafe {
        device.raw.cmd_bind_index_buffer(raw, indices.handle(), 0, vk::IndexType::UINT32);
        match count.filter(|_| device.adapter.has(Capability::DrawIndirectCount)) {
            Some(Arguments { buffer: counts, offset: at }) => device.raw.cmd_draw_indexed_indirect_count(
                raw,
                buffer,
                offset,
                counts.handle(),
                at as u64,
                limit,
                stride,
            ),
            None => device.raw.cmd_draw_indexed_indirect(raw, buffer, offset, limit, stride),
        }
    }
}
