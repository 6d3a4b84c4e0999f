//! Recording the commands of one pass. Each finds its resources by name, and waits for what they were last used for.
//!
//! Every `unsafe` block here rests on the grounds that `commands.rs` gives.

use std::sync::Arc;

use ash::vk;
use glam::UVec3;

use super::budget::Slice;
use super::context::DeviceContext;
use super::slot::FrameSlot;
use crate::gpu::compile::pipeline::{Graphics, Pipeline, Recipe};
use crate::gpu::compile::shader::Shader;
use crate::gpu::objects::acceleration::{Build, Compaction, SizeQuery};
use crate::gpu::objects::barriers::{Touch, Tracker, Work};
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::objects::commands::Commands;
use crate::gpu::objects::image::{Image, extent};
use crate::gpu::objects::render_pass::Framebuffer;
use crate::gpu::resources::resource::{Resource, Resources};
use crate::gpu::setup::device::Device;
use crate::gpu::setup::quirks::Quirk;
use crate::settings::Capability;
use crate::spirv::interface::{ResourceUse, Route};
use crate::{Error, QueueKind, Result};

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
pub enum Primitives<'a> {
    /// A run of vertices, with no index buffer.
    Vertices { first: u32, count: u32 },
    /// As many indexed draws as `count` says, and at most `limit`. A device that cannot read the count takes `limit`
    /// draws, so there the unused ones must be zeros.
    Indexed { indices: &'a Buffer, draws: Arguments<'a>, count: Arguments<'a>, limit: u32 },
    /// Indexed draws that the host knows.
    Listed { indices: &'a Buffer, draws: &'a [vk::DrawIndexedIndirectCommand] },
    /// One indexed draw.
    OneIndexed { indices: &'a Buffer, draw: Arguments<'a> },
    /// The device must have mesh shaders.
    Tasks(Arguments<'a>),
}

/// What the commands of one queue have touched.
#[derive(Default)]
pub struct Hazards {
    pub tracker: Tracker,
    /// Kept while another queue runs beside this one.
    pub concurrent: Option<Vec<Touch>>,
}

pub struct PassRecorder<'a> {
    pub(super) commands: &'a Commands,
    pub(super) queue: QueueKind,
    pub(super) context: &'a mut DeviceContext,
    pub(super) slot: &'a mut FrameSlot,
    pub(super) hazards: &'a mut Hazards,
    pub(super) parts: &'a [&'a dyn Resources],
    pub(super) has_begun: bool,
}

/// A pipeline with its descriptor sets.
struct BoundPipeline {
    pipeline: Arc<Pipeline>,
    sets: [Option<vk::DescriptorSet>; 2],
}

impl PassRecorder<'_> {
    pub fn device(&self) -> &Device {
        &self.commands.device
    }

    pub fn dispatch(&mut self, shader: &'static Shader, groups: Groups<'_>) -> Result<()> {
        self.dispatch_all(shader, &[Dispatch { groups, constants: &[] }])
    }

    /// For dispatches that write parts of one bound buffer. The validation layer cannot tell that those are apart.
    pub fn dispatch_in_turn(&mut self, shader: &'static Shader, dispatches: &[Dispatch<'_>]) -> Result<()> {
        dispatches.chunks(1).try_for_each(|one| self.dispatch_all(shader, one))
    }

    /// The dispatches do not wait for each other, so none may write what another touches.
    pub fn dispatch_all(&mut self, shader: &'static Shader, dispatches: &[Dispatch<'_>]) -> Result<()> {
        let mut touches = Vec::new();
        let bound = self.resolve(&Recipe::Compute(shader), &[], &mut touches)?;
        for dispatch in dispatches {
            if let Groups::Indirect(groups) = dispatch.groups {
                touches.push(Touch::arguments(groups.buffer.handle()));
            }
        }
        self.slot.command_count += dispatches.len() as u64;
        self.command(Work::Compute, &touches, |commands| {
            let raw = &commands.device.raw;
            bound.bind(commands, vk::PipelineBindPoint::COMPUTE);
            for dispatch in dispatches {
                bound.push(commands, dispatch.constants);
                // SAFETY: see the module's note.
                unsafe {
                    match dispatch.groups {
                        Groups::Direct(groups) => raw.cmd_dispatch(commands.raw, groups.x, groups.y, groups.z),
                        Groups::Slice(Slice { first_column, groups }) => {
                            raw.cmd_dispatch_base(commands.raw, first_column, 0, 0, groups.x, groups.y, groups.z)
                        }
                        Groups::Indirect(at) => {
                            raw.cmd_dispatch_indirect(commands.raw, at.buffer.handle(), at.offset as u64)
                        }
                    }
                }
            }
        });
        Ok(())
    }

    /// Draws with a viewport that covers the framebuffer.
    pub fn render(&mut self, framebuffer: &Framebuffer, draws: &[Draw<'_>]) -> Result<()> {
        self.render_within(framebuffer, extent(framebuffer.size).into(), draws)
    }

    /// The same within `area`. The rest of the attachments is left undefined.
    pub fn render_within(&mut self, framebuffer: &Framebuffer, area: vk::Rect2D, draws: &[Draw<'_>]) -> Result<()> {
        self.render_pass(framebuffer, area, draws, |_| &[], |_| {})
    }

    /// As [`Self::render`]. Each draw also reaches the parts that `own_parts` gives for its index.
    pub fn render_each<'p>(
        &mut self,
        framebuffer: &Framebuffer,
        draws: &[Draw<'_>],
        own_parts: impl Fn(usize) -> &'p [&'p dyn Resources],
    ) -> Result<()> {
        self.render_pass(framebuffer, extent(framebuffer.size).into(), draws, own_parts, |_| {})
    }

    /// Fills rectangles of a framebuffer with colours, which takes no pipeline.
    pub fn paint(&mut self, framebuffer: &Framebuffer, areas: &[(vk::Rect2D, [f32; 4])]) -> Result<()> {
        let fill = |commands: &Commands| areas.iter().for_each(|&(area, color)| commands.clear_color(area, color));
        self.render_pass(framebuffer, extent(framebuffer.size).into(), &[], |_| &[], fill)
    }

    /// `last` may add commands that need no barrier.
    fn render_pass<'p>(
        &mut self,
        framebuffer: &Framebuffer,
        area: vk::Rect2D,
        draws: &[Draw<'_>],
        own_parts: impl Fn(usize) -> &'p [&'p dyn Resources],
        last: impl FnOnce(&Commands),
    ) -> Result<()> {
        let mut touches: Vec<_> = draws.iter().flat_map(|draw| draw.primitives.reads()).collect();
        let resolve = |(index, draw): (usize, &Draw<'_>)| {
            self.resolve(&Recipe::Graphics(draw.pipeline, framebuffer.target.clone()), own_parts(index), &mut touches)
        };
        let pipelines = draws.iter().enumerate().map(resolve).collect::<Result<Vec<_>>>()?;
        let has_tasks = draws.iter().any(|draw| matches!(draw.primitives, Primitives::Tasks(_)));
        let commands_of =
            |draw: &Draw<'_>| if let Primitives::Listed { draws, .. } = draw.primitives { draws.len() } else { 1 };
        self.slot.command_count += draws.iter().map(commands_of).sum::<usize>() as u64;

        let size = framebuffer.size;
        let viewport = vk::Viewport::default().width(size.width as f32).height(size.height as f32).max_depth(1.0);
        self.command(if has_tasks { Work::MeshGraphics } else { Work::Graphics }, &touches, |commands| {
            let raw = &commands.device.raw;
            begin_render_pass(commands, framebuffer, area);
            // SAFETY: see the module's note.
            unsafe {
                raw.cmd_set_viewport(commands.raw, 0, &[viewport]);
                raw.cmd_set_scissor(commands.raw, 0, &[area]);
            }
            for (draw, bound) in draws.iter().zip(&pipelines) {
                bound.bind(commands, vk::PipelineBindPoint::GRAPHICS);
                bound.push(commands, draw.constants);
                draw.primitives.record(commands);
            }
            last(commands);
            // SAFETY: see the module's note.
            unsafe { raw.cmd_end_render_pass(commands.raw) };
        });
        if let Some(parking) = self.context.parking.as_ref().filter(|_| self.slot.timer.is_on) {
            begin_render_pass(self.commands, parking, extent(parking.size).into());
            // SAFETY: see the module's note.
            unsafe { self.commands.device.raw.cmd_end_render_pass(self.commands.raw) };
        }
        Ok(())
    }

    /// Zeroes the first `bytes` of a buffer, or all of a shorter one.
    pub fn zero(&mut self, buffer: &Buffer, bytes: u64) {
        self.zero_all(&[(buffer, bytes)]);
    }

    /// The same for several, behind one barrier.
    pub fn zero_all(&mut self, zeroed: &[(&Buffer, u64)]) {
        let touches = touches_of([], zeroed.iter().map(|&(buffer, _)| buffer));
        self.command(Work::Transfer, &touches, |commands| fill_with_zeros(commands, zeroed));
    }

    /// Copies the start of each source, of the length given, one after another to `target`.
    ///
    /// It waits for the sources' readers too, as a write would. So the next frame, which zeroes them, waits only for this.
    pub fn gather(&mut self, sources: &[(&Buffer, u64)], target: &Buffer) {
        let touches = touches_of([], sources.iter().map(|&(source, _)| source).chain([target]));
        self.command(Work::Transfer, &touches, |commands| {
            sources.iter().fold(0, |dst_offset, &(source, size)| {
                commands.copy(source.handle(), target.handle(), &[vk::BufferCopy { src_offset: 0, dst_offset, size }]);
                dst_offset + size
            })
        });
    }

    pub fn read_image(&mut self, image: &Image, target: &Buffer) {
        self.command(Work::Transfer, &[Touch::write(target.handle())], |commands| {
            commands.read_image(image, target.handle())
        });
    }

    /// A build has no shader to tell what it reads, so `inputs` does. The builds take turns at `scratch`.
    pub fn build(&mut self, mut builds: &[Build], scratch: &Buffer, inputs: &[&Buffer]) {
        while !builds.is_empty() {
            let turn;
            (turn, builds) = builds.split_at(Build::count_fitting(builds, scratch));
            let written = turn.iter().map(|build| &*build.target.storage).chain([scratch]);
            let touches = touches_of(inputs.iter().copied(), written);
            self.command(Work::StructureBuild, &touches, |commands| Build::record_all(turn, scratch, commands));
        }
    }

    pub fn query_sizes(&mut self, query: &SizeQuery) {
        let touches = touches_of(query.structures.iter().map(|structure| &*structure.storage), []);
        self.command(Work::StructureBuild, &touches, |commands| query.record(commands));
    }

    /// Their sources were built in earlier frames.
    pub fn compact(&mut self, compactions: &[Compaction]) {
        let touches = touches_of([], compactions.iter().map(|compaction| &*compaction.target.storage));
        self.command(Work::StructureBuild, &touches, |commands| compactions.iter().for_each(|it| it.record(commands)));
    }

    /// Copies all that waits in the context, and zeroes the start of some buffers, behind one barrier.
    pub(super) fn upload(&mut self, zeroed: &[(&Buffer, u64)]) -> Result<()> {
        self.context.uploads.record_setups(self.commands);
        let writes = self.context.uploads.stage_writes(&mut self.slot.staging)?;
        let targets = writes.targets().chain(zeroed.iter().map(|(buffer, _)| buffer.handle()));
        self.command(Work::Transfer, &Vec::from_iter(targets.map(Touch::write)), |commands| {
            writes.record(commands);
            fill_with_zeros(commands, zeroed);
        });
        Ok(())
    }

    fn resolve(
        &mut self,
        recipe: &Recipe,
        own_parts: &[&dyn Resources],
        touches: &mut Vec<Touch>,
    ) -> Result<BoundPipeline> {
        let pipeline = self.context.pipelines.get(recipe)?;
        let find = |used: &ResourceUse| {
            let found = own_parts.iter().find_map(|part| part.find(used.name));
            let found = found.or_else(|| self.parts.iter().find_map(|part| part.find(used.name)));
            found.filter(|found| found.fits(used.route)).ok_or_else(|| {
                Error::Invalid(format!("{} uses `{}`, which its pass does not have", pipeline.name, used.name))
            })
        };
        let resources = pipeline.uses.iter().map(find).collect::<Result<Vec<_>>>()?;
        touches.extend(pipeline.uses.iter().zip(&resources).map(|(used, resource)| resource.touch(used.is_written)));
        let textures = pipeline.uses.iter().zip(&resources).find_map(|found| match found {
            (ResourceUse { route: Route::TextureArray, .. }, Resource::Textures(set)) => Some(set.handle),
            _ => None,
        });
        Ok(BoundPipeline { sets: [self.context.descriptors.set_for(&pipeline, &resources)?, textures], pipeline })
    }

    /// The one place that gives a command its barrier.
    fn command<T>(&mut self, work: Work, touches: &[Touch], record: impl FnOnce(&Commands) -> T) -> T {
        let (commands, is_first) = (self.commands, !std::mem::replace(&mut self.has_begun, true));
        self.hazards.concurrent.iter_mut().for_each(|concurrent| concurrent.extend(touches));
        match self.hazards.tracker.barrier_before(work, touches).filter(|_| !(is_first && self.context.omits_barriers))
        {
            Some(barrier) => self.slot.breadcrumbs.barrier(commands, barrier),
            None if is_first && commands.device.adapter.has_quirk(Quirk::LateTimestamps) => {
                _ = self.slot.timer.mark(commands, self.queue)
            }
            None => {}
        }
        match self.slot.statistics.as_mut().filter(|_| self.context.gathers_statistics) {
            Some(statistics) => statistics.around(commands, work, self.slot.timer.spans.len(), || record(commands)),
            None => record(commands),
        }
    }
}

fn fill_with_zeros(commands: &Commands, zeroed: &[(&Buffer, u64)]) {
    zeroed.iter().for_each(|&(buffer, bytes)| commands.fill(buffer.handle(), 0..bytes.min(buffer.size), 0));
}

fn begin_render_pass(commands: &Commands, framebuffer: &Framebuffer, area: vk::Rect2D) {
    let zeros = vec![vk::ClearValue::default(); framebuffer.target.formats.len()];
    let info = vk::RenderPassBeginInfo::default()
        .render_pass(framebuffer.render_pass.handle)
        .framebuffer(framebuffer.object.handle)
        .render_area(area)
        .clear_values(&zeros);
    // SAFETY: see the module's note.
    unsafe { commands.device.raw.cmd_begin_render_pass(commands.raw, &info, vk::SubpassContents::INLINE) };
}

fn touches_of<'a>(
    read: impl IntoIterator<Item = &'a Buffer>,
    written: impl IntoIterator<Item = &'a Buffer>,
) -> Vec<Touch> {
    let reads = read.into_iter().map(|buffer| Touch::read(buffer.handle()));
    let mut touches = Vec::from_iter(reads.chain(written.into_iter().map(|buffer| Touch::write(buffer.handle()))));
    touches.dedup();
    touches
}

impl BoundPipeline {
    fn bind(&self, commands: &Commands, point: vk::PipelineBindPoint) {
        let (raw, layout) = (&commands.device.raw, self.pipeline.layout.handle);
        // SAFETY: see the module's note.
        unsafe { raw.cmd_bind_pipeline(commands.raw, point, self.pipeline.object.handle) };
        for (index, set) in (0..).zip(self.sets).filter_map(|(index, set)| Some((index, set?))) {
            // SAFETY: see the module's note; the set has this layout.
            unsafe { raw.cmd_bind_descriptor_sets(commands.raw, point, layout, index, &[set], &[]) };
        }
    }

    fn push(&self, commands: &Commands, constants: &[u8]) {
        if !constants.is_empty() {
            let (layout, stages) = (self.pipeline.layout.handle, vk::ShaderStageFlags::ALL);
            // SAFETY: see the module's note.
            unsafe { commands.device.raw.cmd_push_constants(commands.raw, layout, stages, 0, constants) };
        }
    }
}

impl Primitives<'_> {
    /// What the fixed-function stages read.
    fn reads(self) -> Vec<Touch> {
        match self {
            Self::Vertices { .. } => Vec::new(),
            Self::Indexed { indices, draws, count, .. } => {
                vec![
                    Touch::read(indices.handle()),
                    Touch::arguments(draws.buffer.handle()),
                    Touch::arguments(count.buffer.handle()),
                ]
            }
            Self::OneIndexed { indices, draw } => {
                vec![Touch::read(indices.handle()), Touch::arguments(draw.buffer.handle())]
            }
            Self::Listed { indices, .. } => vec![Touch::read(indices.handle())],
            Self::Tasks(groups) => vec![Touch::arguments(groups.buffer.handle())],
        }
    }

    fn record(self, commands: &Commands) {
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
                    for it in draws {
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
                Self::Tasks(Arguments { buffer, offset }) => {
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
