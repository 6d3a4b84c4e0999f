//! Recording a frame's passes into command buffers. Nothing here submits.
//!
//! A frame that forks is four batches. The compute one runs beside the second graphics one:
//!
//! ```text
//! graphics   [ before the fork ] [ after the fork ] [ after the join ]
//! compute                        [     forked     ]
//! ```
//!
//! A frame with more work than one submission may have is cut into more.

use ash::vk;

use super::budget::Cost;
use super::context::DeviceContext;
use super::launch::{Dispatch, Groups};
use super::pass::{Hazards, PassRecorder};
use super::slot::FrameSlot;
use crate::gpu::compile::shader::Shader;
use crate::gpu::instruments::pipeline_statistics::PipelineStatistics;
use crate::gpu::instruments::timer::{Mark, Span};
use crate::gpu::objects::barriers::{Barrier, Touch, Tracker};
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::objects::commands::Commands;
use crate::gpu::resources::resource::Resources;
use crate::gpu::setup::quirks::Quirk;
use crate::gpu::setup::result::During;
use crate::gpu::setup::retirement::Serial;
use crate::validation_log::PassScope;
use crate::{QueueKind, Result};

/// A command buffer that is ready to be submitted.
#[derive(Clone, Copy)]
pub struct Batch {
    pub commands: vk::CommandBuffer,
    pub queue: QueueKind,
    /// The index of a batch on the other queue that must finish first.
    pub after: Option<usize>,
}

pub struct FrameRecorder<'a> {
    context: &'a mut DeviceContext,
    slot: &'a mut FrameSlot,
    /// The last one is recording, into `commands`.
    batches: Vec<Batch>,
    commands: Commands,
    serial: Serial,
    /// The work in the last batch, in rays.
    spent: u64,
    /// The label that passes are nested under.
    group: Option<&'static str>,
    /// What the passes work on, for their labels.
    subject: Option<String>,
    /// A host's command buffers, one for each batch. The host begins and ends them.
    lent: Option<&'a [vk::CommandBuffer]>,
    last_mark: Option<Mark>,
    hazards: Hazards,
    fork: Option<Fork>,
}

/// The compute queue's part of the frame, until it is joined.
struct Fork {
    batch: usize,
    touches: Vec<Touch>,
    unmarked: Vec<usize>,
}

impl<'a> FrameRecorder<'a> {
    /// Adds to whatever the slot has recorded since it was reset.
    pub fn new(
        context: &'a mut DeviceContext,
        slot: &'a mut FrameSlot,
        lent: Option<&'a [vk::CommandBuffer]>,
    ) -> Result<Self> {
        let serial = context.device.begin_recording();
        context.descriptors.drop_outdated();
        if context.gathers_statistics && slot.statistics.is_none() {
            slot.statistics = Some(PipelineStatistics::new(&context.device)?);
        }
        let commands = commands_for(context, slot, QueueKind::Graphics, lent.map(|lent| lent[0]))?;
        let batches = vec![Batch { commands: commands.raw, queue: QueueKind::Graphics, after: None }];
        let last_uses = context.last_uses.take();
        let hazards = Hazards::default();
        let mut frame = Self {
            context,
            slot,
            batches,
            commands,
            serial,
            spent: 0,
            group: None,
            subject: None,
            lent,
            last_mark: None,
            hazards,
            fork: None,
        };
        match last_uses {
            Some(uses) => frame.hazards.tracker = uses,
            None => frame.wait_for_everything(),
        }
        Ok(frame)
    }

    /// The first pass of a frame: the context's uploads, and zeros for so many bytes of each of `zeroed`. Like any
    /// other it waits only for what it touches, so it may start while the last frame is still drawing.
    pub fn upload(&mut self, zeroed: &[(&Buffer, u64)]) -> Result<()> {
        self.pass("upload", &[], |pass| pass.upload(zeroed))
    }

    /// The one place that gives a pass its label, its timer and its marker. Its shaders can reach only `parts`.
    pub fn pass(
        &mut self,
        name: &'static str,
        parts: &[&dyn Resources],
        record: impl FnOnce(&mut PassRecorder<'_>) -> Result<()>,
    ) -> Result<()> {
        if self.context.omitted_pass.as_deref() == Some(name) {
            return Ok(());
        }
        let (commands, queue) = (&self.commands, self.queue());
        let _scope = PassScope::enter(name);
        match &self.subject {
            Some(subject) => commands.begin_label(&format!("{name}: {subject}")),
            None => commands.begin_label(name),
        }
        let start = self.last_mark.or_else(|| self.slot.timer.mark(commands, queue));
        let (context, slot, hazards) = (&mut *self.context, &mut *self.slot, &mut self.hazards);
        record(&mut PassRecorder { commands, queue, context, slot, hazards, parts, has_begun: false })?;
        self.last_mark = self.slot.timer.mark(commands, queue);
        self.slot.breadcrumbs.end_pass(commands, self.slot.timer.spans.len());
        self.slot.timer.spans.push(Span { name, group: self.group, queue, start, end: self.last_mark });
        commands.end_label();
        Ok(())
    }

    /// Sets the specialization constants of the pipelines that later passes take.
    pub fn specialize(&mut self, switches: u32) {
        self.context.pipelines.switches = switches;
    }

    /// Announces the work of the next pass, in rays. If the batch has no room for it, a new one starts. A host's
    /// command buffer cannot be cut.
    pub fn spend(&mut self, rays: u64) -> Result<()> {
        if self.lent.is_none() && self.spent > 0 && !self.has_room(self.spent + rays) {
            self.open(self.queue(), None)?;
        }
        self.spent += rays;
        Ok(())
    }

    /// A pass of one dispatch, or of several slices if it is too long for one submission. In a host's command buffer,
    /// a driver can at least preempt between those.
    pub fn costly_pass(
        &mut self,
        name: &'static str,
        parts: &[&dyn Resources],
        shader: &'static Shader,
        dispatch: Dispatch<'_>,
        cost: Cost,
    ) -> Result<()> {
        let record = |frame: &mut Self, groups, rays| {
            frame.spend(rays)?;
            frame.pass(name, parts, |pass| pass.dispatch_with(shader, Dispatch { groups, ..dispatch }))
        };
        if self.has_room(cost.rays()) {
            return record(self, dispatch.groups, cost.rays());
        }
        let mut slices = Vec::from_iter(self.context.budget.slices(cost));
        if self.context.device.adapter.has_quirk(Quirk::StickyDispatchBase) {
            slices.reverse();
        }
        slices.into_iter().try_for_each(|slice| record(self, Groups::Slice(slice), cost.rays_of(slice)))
    }

    /// Whether an empty batch could take so many rays.
    pub fn has_room(&self, rays: u64) -> bool {
        rays <= self.context.budget.0
    }

    /// Nests passes under one label. They must not fork or join.
    pub fn group<T>(&mut self, label: &'static str, record: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.commands.begin_label(label);
        self.group = Some(label);
        let recorded = record(self)?;
        self.group = None;
        self.commands.end_label();
        Ok(recorded)
    }

    /// Adds what passes work on to their labels. Their timers keep the plain names.
    pub fn about(&mut self, subject: String, record: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.subject = Some(subject);
        record(self).map(|()| self.subject = None)
    }

    /// Records passes for the compute queue. They see all that came before, and run beside all up to [`Self::join`].
    pub fn fork(&mut self, record: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (tracker, unmarked) =
            (std::mem::take(&mut self.hazards.tracker), std::mem::take(&mut self.slot.breadcrumbs.unmarked));
        self.open(QueueKind::Compute, Some(self.batches.len() - 1))?;
        self.hazards.concurrent = Some(Vec::new());
        record(self)?;
        self.fork = Some(Fork {
            batch: self.batches.len() - 1,
            touches: self.hazards.concurrent.replace(Vec::new()).unwrap_or_default(),
            unmarked: std::mem::replace(&mut self.slot.breadcrumbs.unmarked, unmarked),
        });
        self.hazards.tracker = tracker;
        self.open(QueueKind::Graphics, None)
    }

    /// Makes later passes wait for the forked ones, if there are any.
    pub fn join(&mut self) -> Result<()> {
        let Some(fork) = self.fork.take() else { return Ok(()) };
        let beside = self.hazards.concurrent.take().unwrap_or_default();
        let races = |touch: &Touch| beside.iter().any(|&other| touch.races_with(other));
        debug_assert!(!fork.touches.iter().any(races), "a forked pass races with one beside it");
        self.slot.breadcrumbs.unmarked.extend(fork.unmarked);
        self.open(QueueKind::Graphics, Some(fork.batch))
    }

    /// Continues in the last of a host's command buffers. A frame that has forked is there already.
    pub fn skip_to_last_buffer(&mut self) -> Result<()> {
        if let Some(&last) = self.lent.and_then(<[_]>::last).filter(|&&last| last != self.commands.raw) {
            self.close()?;
            self.commands = commands_for(self.context, self.slot, QueueKind::Graphics, Some(last))?;
        }
        Ok(())
    }

    /// Makes what follows wait for all that came before on this queue.
    pub fn wait_for_everything(&mut self) {
        self.slot.breadcrumbs.barrier(&self.commands, self.hazards.with_debts(Barrier::everything()));
        self.hazards.tracker = Tracker::default();
    }

    /// The batches, in the order of their submission. The host can read what they wrote once the last has finished.
    pub fn finish(mut self) -> Result<Vec<Batch>> {
        if self.hazards.owes_host || self.slot.breadcrumbs.is_on {
            self.slot.breadcrumbs.barrier(&self.commands, Barrier::default().also_to_host());
        }
        self.close()?;
        self.context.last_uses = Some(self.hazards.tracker);
        self.slot.serial = self.serial;
        Ok(self.batches)
    }

    fn queue(&self) -> QueueKind {
        self.batches[self.batches.len() - 1].queue
    }

    fn open(&mut self, queue: QueueKind, after: Option<usize>) -> Result<()> {
        self.group.inspect(|_| self.commands.end_label());
        self.close()?;
        let lent = self.lent.map(|lent| lent[self.batches.len()]);
        (self.commands, self.last_mark) = (commands_for(self.context, self.slot, queue, lent)?, None);
        self.batches.push(Batch { commands: self.commands.raw, queue, after });
        self.spent = 0;
        self.group.inspect(|label| self.commands.begin_label(label));
        if after.is_some() {
            // A semaphore covers the other queue's work, and this barrier this queue's own.
            self.wait_for_everything();
        }
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        self.slot.barrier_count += self.commands.barrier_count.get();
        if self.lent.is_some() {
            return Ok(());
        }
        // SAFETY: the buffer is recording, with no render pass or label open.
        unsafe { self.commands.device.raw.end_command_buffer(self.commands.raw) }.during("end commands")
    }
}

fn commands_for(
    context: &DeviceContext,
    slot: &mut FrameSlot,
    queue: QueueKind,
    lent: Option<vk::CommandBuffer>,
) -> Result<Commands> {
    match lent {
        Some(raw) => Ok(Commands { device: context.device.clone(), raw, barrier_count: 0.into() }),
        None => slot.begin_commands(queue),
    }
}
