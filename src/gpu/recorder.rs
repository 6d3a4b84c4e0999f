//! Recording commands.
//!
//! Every `unsafe` block here rests on the same grounds: the command buffer is recording and used by one thread,
//! and what a command names is kept alive by the renderer until its frame has finished.

use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;
use glam::UVec3;

use super::barriers::Barrier;
use super::buffer::Buffer;
use super::c_string;
use super::descriptors::Descriptors;
use super::device::Device;
use super::image::extent;
use super::pipeline::{Graphics, Pipelines, Shader};
use super::render_pass::Framebuffer;
use crate::Result;

/// A command buffer that is recording.
pub struct Commands {
    pub device: Arc<Device>,
    pub raw: vk::CommandBuffer,
}

impl Commands {
    pub fn barrier(&self, barrier: Barrier) {
        let memory =
            [vk::MemoryBarrier::default().src_access_mask(barrier.from_access).dst_access_mask(barrier.to_access)];
        let (from, to, flags) = (barrier.from_stages, barrier.to_stages, vk::DependencyFlags::empty());
        // SAFETY: see the module's note.
        unsafe { self.device.raw.cmd_pipeline_barrier(self.raw, from, to, flags, &memory, &[], &[]) };
    }

    pub fn copy(&self, from: vk::Buffer, to: vk::Buffer, regions: &[vk::BufferCopy]) {
        // SAFETY: see the module's note.
        unsafe { self.device.raw.cmd_copy_buffer(self.raw, from, to, regions) };
    }

    /// Zeroes the first `bytes` of a buffer.
    pub fn zero(&self, buffer: &Buffer, bytes: u64) {
        // SAFETY: see the module's note.
        unsafe { self.device.raw.cmd_fill_buffer(self.raw, buffer.handle(), 0, bytes.min(buffer.size), 0) };
    }

    pub fn begin_label(&self, name: &str) {
        if let Some(debug_utils) = &self.device.debug_utils {
            let name = c_string(name);
            let label = vk::DebugUtilsLabelEXT::default().label_name(&name);
            // SAFETY: see the module's note.
            unsafe { debug_utils.cmd_begin_debug_utils_label(self.raw, &label) };
        }
    }

    pub fn end_label(&self) {
        if let Some(debug_utils) = &self.device.debug_utils {
            // SAFETY: see the module's note; a label is open.
            unsafe { debug_utils.cmd_end_debug_utils_label(self.raw) };
        }
    }
}

/// Where in a buffer the arguments of an indirect command are.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub buffer: &'a Buffer,
    pub offset: usize,
}

/// What the body of a pass records with.
pub struct Recorder<'a> {
    pub commands: &'a Commands,
    pub pipelines: &'a mut Pipelines,
    pub descriptors: &'a Descriptors,
}

impl Recorder<'_> {
    fn raw(&self) -> &ash::Device {
        &self.commands.device.raw
    }

    pub fn push(&self, constants: &impl Pod) {
        let (layout, bytes) = (self.descriptors.pipeline_layout.handle, bytemuck::bytes_of(constants));
        // SAFETY: see the module's note.
        unsafe { self.raw().cmd_push_constants(self.commands.raw, layout, vk::ShaderStageFlags::ALL, 0, bytes) };
    }

    /// The sets are bound with every pipeline, because a multiview pass leaves all earlier state undefined.
    fn bind(&self, point: vk::PipelineBindPoint, pipeline: vk::Pipeline) {
        let layout = self.descriptors.pipeline_layout.handle;
        // SAFETY: see the module's note.
        unsafe {
            self.raw().cmd_bind_pipeline(self.commands.raw, point, pipeline);
            self.raw().cmd_bind_descriptor_sets(self.commands.raw, point, layout, 0, &self.descriptors.sets(), &[]);
        }
    }

    fn use_compute(&mut self, shader: &Shader) -> Result<()> {
        self.pipelines.compute(shader).map(|pipeline| self.bind(vk::PipelineBindPoint::COMPUTE, pipeline))
    }

    pub fn use_graphics(&mut self, graphics: &Graphics) -> Result<()> {
        self.pipelines.graphics(graphics).map(|pipeline| self.bind(vk::PipelineBindPoint::GRAPHICS, pipeline))
    }

    pub fn dispatch(&mut self, shader: &Shader, groups: UVec3) -> Result<()> {
        self.use_compute(shader)?;
        // SAFETY: see the module's note.
        unsafe { self.raw().cmd_dispatch(self.commands.raw, groups.x, groups.y, groups.z) };
        Ok(())
    }

    pub fn dispatch_indirect(&mut self, shader: &Shader, groups: Arguments<'_>) -> Result<()> {
        self.use_compute(shader)?;
        // SAFETY: see the module's note.
        unsafe { self.raw().cmd_dispatch_indirect(self.commands.raw, groups.buffer.handle(), groups.offset as u64) };
        Ok(())
    }

    /// Runs `draw` in the framebuffer's render pass, with a viewport that covers it.
    pub fn render(&mut self, framebuffer: &Framebuffer, draw: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let target = framebuffer.target;
        let area = vk::Rect2D::from(extent(framebuffer.size));
        let viewport =
            vk::Viewport::default().width(area.extent.width as f32).height(area.extent.height as f32).max_depth(1.0);
        let zeros = vec![vk::ClearValue::default(); target.color_count + usize::from(target.has_depth)];
        let info = vk::RenderPassBeginInfo::default()
            .render_pass(target.render_pass)
            .framebuffer(framebuffer.object.handle)
            .render_area(area)
            .clear_values(&zeros);
        // SAFETY: see the module's note.
        unsafe {
            self.raw().cmd_begin_render_pass(self.commands.raw, &info, vk::SubpassContents::INLINE);
            self.raw().cmd_set_viewport(self.commands.raw, 0, &[viewport]);
            self.raw().cmd_set_scissor(self.commands.raw, 0, &[area]);
        }
        let drawn = draw(self);
        // SAFETY: see the module's note.
        unsafe { self.raw().cmd_end_render_pass(self.commands.raw) };
        drawn
    }

    pub fn use_indices(&self, indices: &Buffer) {
        // SAFETY: see the module's note.
        unsafe { self.raw().cmd_bind_index_buffer(self.commands.raw, indices.handle(), 0, vk::IndexType::UINT32) };
    }

    pub fn use_vertices<const N: usize>(&self, streams: [&Buffer; N]) {
        // SAFETY: see the module's note.
        unsafe { self.raw().cmd_bind_vertex_buffers(self.commands.raw, 0, &streams.map(Buffer::handle), &[0; N]) };
    }

    pub fn draw(&self, vertex_count: u32) {
        // SAFETY: see the module's note.
        unsafe { self.raw().cmd_draw(self.commands.raw, vertex_count, 1, 0, 0) };
    }

    /// As many draws as `count` says, and at most `limit`.
    pub fn draw_indexed_counted(&self, draws: Arguments<'_>, count: Arguments<'_>, limit: u32) {
        // SAFETY: see the module's note.
        unsafe {
            self.raw().cmd_draw_indexed_indirect_count(
                self.commands.raw,
                draws.buffer.handle(),
                draws.offset as u64,
                count.buffer.handle(),
                count.offset as u64,
                limit,
                size_of::<vk::DrawIndexedIndirectCommand>() as u32,
            );
        }
    }

    /// The device must have mesh shaders.
    pub fn draw_tasks_indirect(&self, groups: Arguments<'_>) {
        let (mesh_shader, stride) = (&self.commands.device.mesh_shader, size_of::<UVec3>() as u32);
        // SAFETY: see the module's note.
        unsafe {
            mesh_shader.cmd_draw_mesh_tasks_indirect(
                self.commands.raw,
                groups.buffer.handle(),
                groups.offset as u64,
                1,
                stride,
            );
        }
    }
}
