//! Frames in flight: their command buffers, and the timeline semaphores that order them on two queues.
//!
//! A frame with split queues is four submissions. The compute one runs beside the second graphics one:
//!
//! ```text
//! graphics   [ before the fork ] [ after the fork ] [ after the join ]
//! compute                        [     forked     ]
//! ```

use std::sync::Arc;

use ash::vk;

use super::barriers::{Barrier, Pass, Tracker};
use super::descriptors::Descriptors;
use super::device::Device;
use super::object::Owned;
use super::pipeline::Pipelines;
use super::recorder::{Commands, Recorder};
use super::timer::{Anchor, Mark, Span, Timer};
use super::{During, error_from};
use crate::settings::Fault;
use crate::{Error, PassTime, QueueKind, Result};

pub const FRAMES_IN_FLIGHT: usize = 2;
/// The three above, and one that draws to a window.
const GRAPHICS_SUBMISSIONS: usize = 4;

/// Records commands, runs them on the graphics queue and waits. For loading and read-back.
pub fn run_once(device: &Arc<Device>, name: &str, record: impl FnOnce(&Commands)) -> Result<()> {
    let pool = Pool::new(device, name, device.families.graphics, 1)?;
    let commands = pool.begin(0)?;
    commands.barrier(Barrier::everything());
    record(&commands);
    commands.barrier(Barrier::to_host());
    // SAFETY: the command buffer is recording, and its pool outlives the wait.
    unsafe {
        device.raw.end_command_buffer(commands.raw).during(name)?;
        let submit = vk::SubmitInfo::default().command_buffers(&pool.buffers);
        device.raw.queue_submit(device.graphics_queue, &[submit], vk::Fence::null()).during(name)?;
        device.raw.queue_wait_idle(device.graphics_queue).during(name)
    }
}

struct Pool {
    object: Owned<vk::CommandPool>,
    buffers: Vec<vk::CommandBuffer>,
}

impl Pool {
    fn new(device: &Arc<Device>, name: &str, family: u32, count: usize) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(family);
        let object = Owned::new(device, name, &info)?;
        let info =
            vk::CommandBufferAllocateInfo::default().command_pool(object.handle).command_buffer_count(count as u32);
        // SAFETY: the pool is alive, and frees the buffers with itself.
        let buffers = unsafe { device.raw.allocate_command_buffers(&info) }.during(name)?;
        for (index, &buffer) in buffers.iter().enumerate() {
            device.name(buffer, &format!("{name} {index}"));
        }
        Ok(Self { object, buffers })
    }

    fn reset(&self) -> Result<()> {
        // SAFETY: the frame that used the pool has finished.
        unsafe { self.object.device.raw.reset_command_pool(self.object.handle, vk::CommandPoolResetFlags::empty()) }
            .during("reset commands")
    }

    fn begin(&self, index: usize) -> Result<Commands> {
        let commands = Commands { device: self.object.device.clone(), raw: self.buffers[index] };
        let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the buffer is new, or its pool was reset.
        unsafe { commands.device.raw.begin_command_buffer(commands.raw, &info) }.during("begin commands")?;
        Ok(commands)
    }
}

/// A value of a timeline semaphore. A binary semaphore ignores the value.
#[derive(Clone, Copy)]
pub struct Signal {
    pub semaphore: vk::Semaphore,
    pub value: u64,
}

struct Timeline {
    object: Owned<vk::Semaphore>,
    value: u64,
}

impl Timeline {
    fn new(device: &Arc<Device>, name: &str) -> Result<Self> {
        let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        Ok(Self {
            object: Owned::new(device, name, &vk::SemaphoreCreateInfo::default().push_next(&mut kind))?,
            value: 0,
        })
    }

    fn next(&mut self) -> Signal {
        self.value += 1;
        Signal { semaphore: self.object.handle, value: self.value }
    }
}

struct Slot {
    graphics: Pool,
    compute: Pool,
    timer: Timer,
    finished: Option<Signal>,
}

pub struct Frames {
    slots: Vec<Slot>,
    graphics_timeline: Timeline,
    compute_timeline: Timeline,
    anchor: Option<Anchor>,
    device: Arc<Device>,
}

impl Frames {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let slot = |index| {
            let families = device.families;
            Ok(Slot {
                graphics: Pool::new(
                    device,
                    &format!("frame {index} graphics"),
                    families.graphics,
                    GRAPHICS_SUBMISSIONS,
                )?,
                compute: Pool::new(device, &format!("frame {index} compute"), families.compute, 1)?,
                timer: Timer::new(device, &format!("frame {index} timestamps"))?,
                finished: None,
            })
        };
        Ok(Self {
            slots: (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?,
            graphics_timeline: Timeline::new(device, "graphics timeline")?,
            compute_timeline: Timeline::new(device, "compute timeline")?,
            anchor: None,
            device: device.clone(),
        })
    }

    /// Waits for the frame in `slot`, if there is one, and returns the times of its passes.
    pub fn finish(&mut self, slot: usize) -> Result<Vec<PassTime>> {
        let slot = &mut self.slots[slot];
        let Some(finished) = slot.finished else { return Ok(Vec::new()) };
        let (semaphores, values) = ([finished.semaphore], [finished.value]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
        // SAFETY: a submission that signals this value has been made.
        let waited = unsafe { self.device.raw.wait_semaphores(&info, u64::MAX) };
        waited.map_err(|code| blame(code, [&*slot]))?;
        slot.finished = None;
        Ok(slot.timer.times(&mut self.anchor))
    }

    /// Starts a frame in a slot that has been finished. All of it comes after the frames before it.
    pub fn begin<'a>(
        &'a mut self,
        slot: usize,
        descriptors: &'a Descriptors,
        pipelines: &'a mut Pipelines,
        fault: Fault,
    ) -> Result<Frame<'a>> {
        let state = &mut self.slots[slot];
        assert!(state.finished.is_none(), "a frame's slot is still in flight");
        state.graphics.reset()?;
        state.compute.reset()?;
        state.timer.reset();
        let mut frame = Frame {
            frames: self,
            slot,
            descriptors,
            pipelines,
            fault,
            submissions: Vec::new(),
            submitted: 0,
            tracker: Tracker::default(),
            forked: None,
        };
        frame.open(QueueKind::Graphics, None)?;
        frame.wait_for_everything();
        Ok(frame)
    }
}

/// Names the first pass that is not known to have finished. `slots` are oldest first.
fn blame<'a>(code: vk::Result, slots: impl IntoIterator<Item = &'a Slot>) -> Error {
    error_from(code, slots.into_iter().find_map(|slot| slot.timer.first_unfinished()).unwrap_or("present"))
}

struct Submission {
    commands: Commands,
    queue: QueueKind,
    waits: Vec<(Signal, vk::PipelineStageFlags)>,
    signals: Vec<Signal>,
    last_mark: Option<Mark>,
}

/// One frame while it is recorded.
pub struct Frame<'a> {
    frames: &'a mut Frames,
    slot: usize,
    descriptors: &'a Descriptors,
    pipelines: &'a mut Pipelines,
    fault: Fault,
    /// Never empty. The last one is recording.
    submissions: Vec<Submission>,
    /// How many of them have gone to their queues.
    submitted: usize,
    tracker: Tracker,
    /// What the compute queue signals when its part is done.
    forked: Option<Signal>,
}

impl Frame<'_> {
    /// The one place that gives a pass its barrier, its label and its timer.
    pub fn pass(&mut self, pass: &Pass, record: impl FnOnce(&mut Recorder<'_>) -> Result<()>) -> Result<()> {
        let last = self.submissions.len() - 1;
        let Submission { commands, queue, last_mark, .. } = &mut self.submissions[last];
        let timer = &mut self.frames.slots[self.slot].timer;
        commands.begin_label(pass.name);
        let start = last_mark.or_else(|| timer.mark(commands, *queue));
        match self.tracker.barrier_before(pass).filter(|_| self.fault != Fault::MissingBarriers) {
            Some(barrier) => commands.barrier(barrier),
            // lavapipe takes a timestamp only when a barrier or another timestamp pushes it through.
            None if commands.device.adapter.is_cpu() => _ = timer.mark(commands, *queue),
            None => {}
        }
        record(&mut Recorder { commands, pipelines: self.pipelines, descriptors: self.descriptors })?;
        *last_mark = timer.mark(commands, *queue);
        timer.spans.push(Span { name: pass.name, queue: *queue, start, end: *last_mark });
        commands.end_label();
        Ok(())
    }

    /// Nests passes under one label. They must not fork or join.
    pub fn group(&mut self, label: &str, record: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.current().commands.begin_label(label);
        record(self)?;
        self.current().commands.end_label();
        Ok(())
    }

    /// Records passes for the compute queue. They see all that came before, and run beside all up to [`Self::join`].
    pub fn fork(&mut self, record: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let ready = self.frames.graphics_timeline.next();
        self.current().signals.push(ready);
        let graphics_history = std::mem::take(&mut self.tracker);
        self.open(QueueKind::Compute, Some(ready))?;
        record(self)?;
        let done = self.frames.compute_timeline.next();
        self.current().signals.push(done);
        self.forked = Some(done);
        self.tracker = graphics_history;
        self.open(QueueKind::Graphics, None)
    }

    /// Makes later passes wait for the forked ones, if there are any.
    pub fn join(&mut self) -> Result<()> {
        self.forked.take().map_or(Ok(()), |done| self.open(QueueKind::Graphics, Some(done)))
    }

    /// Submits what has been recorded, so that the device works while the host waits for something.
    pub fn flush(&mut self) -> Result<()> {
        self.submit_recorded()?;
        self.open(QueueKind::Graphics, None)
    }

    /// Puts all that follows a [flush](Self::flush) between two binary semaphores.
    pub fn finish_between(&mut self, wait: vk::Semaphore, signal: vk::Semaphore) {
        self.current().waits.push((Signal { semaphore: wait, value: 0 }, vk::PipelineStageFlags::ALL_COMMANDS));
        self.current().signals.push(Signal { semaphore: signal, value: 0 });
    }

    /// Makes what follows wait for all that came before on this queue.
    pub fn wait_for_everything(&mut self) {
        self.current().commands.barrier(Barrier::everything());
        self.tracker = Tracker::default();
    }

    fn current(&mut self) -> &mut Submission {
        let last = self.submissions.len() - 1;
        &mut self.submissions[last]
    }

    fn open(&mut self, queue: QueueKind, after: Option<Signal>) -> Result<()> {
        let slot = &self.frames.slots[self.slot];
        let pool = if queue == QueueKind::Compute { &slot.compute } else { &slot.graphics };
        let commands = pool.begin(self.submissions.iter().filter(|submission| submission.queue == queue).count())?;
        let waits = after.map(|signal| (signal, vk::PipelineStageFlags::ALL_COMMANDS)).into_iter().collect();
        self.submissions.push(Submission { commands, queue, waits, signals: Vec::new(), last_mark: None });
        if after.is_some() {
            // The semaphore covers the other queue's work, and this barrier this queue's own.
            self.wait_for_everything();
        }
        Ok(())
    }

    pub fn submit(mut self) -> Result<()> {
        let finished = self.frames.graphics_timeline.next();
        self.current().commands.barrier(Barrier::to_host());
        self.current().signals.push(finished);
        self.submit_recorded()?;
        self.frames.slots[self.slot].finished = Some(finished);
        Ok(())
    }

    fn submit_recorded(&mut self) -> Result<()> {
        for (index, submission) in self.submissions.iter().enumerate().skip(self.submitted) {
            let submitted = if self.fault == Fault::DeviceLost && index + 1 == self.submissions.len() {
                self.frames.device.wait_idle()?;
                Err(vk::Result::ERROR_DEVICE_LOST)
            } else {
                submission.submit()
            };
            // The frame before this one may be the one that hung.
            let slots = &self.frames.slots;
            let earlier = slots.iter().filter(|slot| slot.finished.is_some());
            submitted.map_err(|code| blame(code, earlier.chain([&slots[self.slot]])))?;
        }
        self.submitted = self.submissions.len();
        Ok(())
    }
}

impl Submission {
    fn submit(&self) -> Result<(), vk::Result> {
        let device = &self.commands.device;
        let (waits, stages): (Vec<_>, Vec<_>) = self.waits.iter().copied().unzip();
        let split = |signals: &[Signal]| -> (Vec<_>, Vec<_>) {
            signals.iter().map(|signal| (signal.semaphore, signal.value)).unzip()
        };
        let ((wait_semaphores, wait_values), (signal_semaphores, signal_values)) =
            (split(&waits), split(&self.signals));
        let mut values = vk::TimelineSemaphoreSubmitInfo::default()
            .wait_semaphore_values(&wait_values)
            .signal_semaphore_values(&signal_values);
        let buffers = [self.commands.raw];
        let info = vk::SubmitInfo::default()
            .wait_semaphores(&wait_semaphores)
            .wait_dst_stage_mask(&stages)
            .command_buffers(&buffers)
            .signal_semaphores(&signal_semaphores)
            .push_next(&mut values);
        let queue = if self.queue == QueueKind::Compute { device.compute_queue } else { device.graphics_queue };
        // SAFETY: the buffer is recording with no pass or label open, and every wait has been submitted a signal.
        unsafe {
            device.raw.end_command_buffer(self.commands.raw)?;
            device.raw.queue_submit(queue, &[info], vk::Fence::null())
        }
    }
}
