//! Recording the commands of one pass. Each finds its resources by name, and waits for what they were last used for.
//!
//! Every `unsafe` block here rests on the grounds that `commands.rs` gives.

use std::sync::Arc;

use arrayvec::ArrayVec;
use ash::vk;

use super::budget::Slice;
use super::context::DeviceContext;
use super::launch::{Dispatch, Draw, Groups, Primitives};
use super::slot::FrameSlot;
use crate::gpu::compile::pipeline::{MOST_USES, Pipeline, Recipe};
use crate::gpu::compile::shader::Shader;
use crate::gpu::objects::acceleration::{Build, Compaction, SizeQuery};
use crate::gpu::objects::barriers::{Barrier, Touch, Tracker, Work, accesses_of};
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::objects::commands::Commands;
use crate::gpu::objects::image::{Image, extent};
use crate::gpu::objects::render_pass::{Framebuffer, MOST_ATTACHMENTS};
use crate::gpu::resources::resource::{Resource, Resources};
use crate::gpu::setup::device::Device;
use crate::gpu::setup::quirks::Quirk;
use crate::settings::Capability;
use crate::spirv::interface::{ResourceUse, Route};
use crate::{Error, QueueKind, Result};

/// What the commands of one queue have touched.
#[derive(Default)]
pub struct Hazards {
    pub tracker: Tracker,
    /// Kept while another queue runs beside this one.
    pub concurrent: Option<Vec<Touch>>,
    /// Whether a copy for the host has no barrier after it yet. The next one serves, whatever it is for.
    pub owes_host: bool,
}

impl Hazards {
    pub fn with_debts(&mut self, barrier: Barrier) -> Barrier {
        if std::mem::take(&mut self.owes_host) { barrier.also_to_host() } else { barrier }
    }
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
        self.dispatch_with(shader, Dispatch { groups, constants: &[] })
    }

    pub fn dispatch_with(
        &mut self,
        shader: &'static Shader,
        Dispatch { groups, constants }: Dispatch<'_>,
    ) -> Result<()> {
        let mut touches = ArrayVec::<_, { MOST_USES + 1 }>::new();
        let bound = self.resolve(&Recipe::Compute(shader), &[], &mut touches)?;
        if let Groups::Indirect(groups) = groups {
            touches.push(Touch::read(groups.buffer.handle()));
        }
        self.slot.command_count += 1;
        self.command(Work::Compute, &touches, |commands| {
            let raw = &commands.device.raw;
            bound.bind(commands, vk::PipelineBindPoint::COMPUTE);
            bound.push(commands, constants);
            // SAFETY: see the module's note.
            unsafe {
                match groups {
                    Groups::Direct(groups) => raw.cmd_dispatch(commands.raw, groups.x, groups.y, groups.z),
                    Groups::Slice(Slice { first_column, groups }) => {
                        raw.cmd_dispatch_base(commands.raw, first_column, 0, 0, groups.x, groups.y, groups.z)
                    }
                    Groups::Indirect(at) => {
                        raw.cmd_dispatch_indirect(commands.raw, at.buffer.handle(), at.offset as u64)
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
        let mut touches = Vec::with_capacity(MOST_USES * draws.len());
        touches
            .extend(draws.iter().flat_map(|draw| draw.primitives.reads()).map(|buffer| Touch::read(buffer.handle())));
        let resolve = |(index, draw): (usize, &Draw<'_>)| {
            self.resolve(&Recipe::Graphics(draw.pipeline, framebuffer.target.clone()), own_parts(index), &mut touches)
        };
        let pipelines = draws.iter().enumerate().map(resolve).collect::<Result<Vec<_>>>()?;
        let has_meshes = draws.iter().any(|draw| matches!(draw.primitives, Primitives::Meshes(_)));
        self.slot.command_count += draws.iter().map(|draw| draw.primitives.command_count()).sum::<u64>();

        let size = framebuffer.size;
        let viewport = vk::Viewport::default().width(size.width as f32).height(size.height as f32).max_depth(1.0);
        self.command(if has_meshes { Work::MeshGraphics } else { Work::Graphics }, &touches, |commands| {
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

    /// Copies the start of each source, of the length given, one after another to `target`, for the host to read.
    pub fn gather(&mut self, sources: &[(&Buffer, u64)], target: &Buffer) {
        let touches = touches_of(sources.iter().map(|&(source, _)| source), [target]);
        self.command(Work::Transfer, &touches, |commands| {
            sources.iter().fold(0, |dst_offset, &(source, size)| {
                commands.copy(source.handle(), target.handle(), &[vk::BufferCopy { src_offset: 0, dst_offset, size }]);
                dst_offset + size
            })
        });
        self.hazards.owes_host = true;
    }

    pub fn read_image(&mut self, image: &Image, target: &Buffer) {
        self.command(Work::Transfer, &[Touch::write(target.handle())], |commands| {
            commands.read_image(image, target.handle())
        });
        self.hazards.owes_host = true;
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
        touches: &mut impl Extend<Touch>,
    ) -> Result<BoundPipeline> {
        let pipeline = self.context.pipelines.get(recipe)?;
        let find = |used: &ResourceUse| {
            let found = own_parts.iter().find_map(|part| part.find(used.name));
            let found = found.or_else(|| self.parts.iter().find_map(|part| part.find(used.name)));
            found.filter(|found| found.fits(used.route)).ok_or_else(|| {
                Error::Invalid(format!("{} uses `{}`, which its pass does not have", pipeline.name, used.name))
            })
        };
        let mut resources = ArrayVec::<_, MOST_USES>::new();
        for used in &pipeline.uses {
            resources.push(find(used)?);
        }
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
        let later = accesses_of(self.queue, commands.device.adapter.has(Capability::RayQuery));
        let barrier = self.hazards.tracker.barrier_before(work, touches, later);
        match barrier.filter(|_| !(is_first && self.context.omits_barriers)) {
            Some(barrier) => self.slot.breadcrumbs.barrier(commands, self.hazards.with_debts(barrier)),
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
    let zeros = [vk::ClearValue::default(); MOST_ATTACHMENTS];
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
