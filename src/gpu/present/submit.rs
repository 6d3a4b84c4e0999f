//! Submitting recorded batches, and the timeline semaphores that order them on two queues.

use std::sync::Arc;

use ash::vk;

use crate::gpu::objects::object::Owned;
use crate::gpu::record::frame::Batch;
use crate::gpu::setup::device::{Device, OwnQueues};
use crate::{QueueKind, Result};

/// A value of a timeline semaphore. A binary semaphore ignores the value.
#[derive(Clone, Copy)]
pub struct Signal {
    semaphore: vk::Semaphore,
    value: u64,
}

/// The binary semaphores around a batch that draws to a swapchain's image.
#[derive(Clone, Copy)]
pub struct Presentation {
    pub image_ready: vk::Semaphore,
    pub image_drawn: vk::Semaphore,
}

struct Timeline {
    queue: vk::Queue,
    semaphore: Owned<vk::Semaphore>,
    value: u64,
}

pub struct Submitter {
    graphics: Timeline,
    compute: Timeline,
    device: Arc<Device>,
}

impl Submitter {
    pub fn new(device: &Arc<Device>, queues: OwnQueues) -> Result<Self> {
        let timeline = |name, queue| {
            let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
            let semaphore = Owned::new(device, name, &vk::SemaphoreCreateInfo::default().push_next(&mut kind));
            semaphore.map(|semaphore| Timeline { queue, semaphore, value: 0 })
        };
        Ok(Self {
            graphics: timeline("graphics timeline", queues.graphics)?,
            compute: timeline("compute timeline", queues.compute)?,
            device: device.clone(),
        })
    }

    /// Returns what the last batch signals. A presentation goes with that batch.
    pub fn submit(
        &mut self,
        batches: &[Batch],
        presentation: Option<Presentation>,
    ) -> Result<Option<Signal>, vk::Result> {
        let mut finished: Vec<Signal> = Vec::new();
        for (index, batch) in batches.iter().enumerate() {
            let timeline = if batch.queue == QueueKind::Compute { &mut self.compute } else { &mut self.graphics };
            timeline.value += 1;
            finished.push(Signal { semaphore: timeline.semaphore.handle, value: timeline.value });
            let mut waits = Vec::from_iter(batch.after.map(|earlier| finished[earlier]));
            let mut signals = vec![finished[index]];
            if let Some(presentation) = presentation.filter(|_| index + 1 == batches.len()) {
                waits.push(Signal { semaphore: presentation.image_ready, value: 0 });
                signals.push(Signal { semaphore: presentation.image_drawn, value: 0 });
            }
            submit_one(&self.device, timeline.queue, batch.commands, &waits, &signals)?;
        }
        Ok(finished.pop())
    }

    pub fn wait_for(&self, signal: Signal) -> Result<(), vk::Result> {
        let (semaphores, values) = ([signal.semaphore], [signal.value]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
        // SAFETY: a submission that signals this value has been made.
        unsafe { self.device.raw.wait_semaphores(&info, u64::MAX) }
    }
}

fn submit_one(
    device: &Device,
    queue: vk::Queue,
    commands: vk::CommandBuffer,
    waits: &[Signal],
    signals: &[Signal],
) -> Result<(), vk::Result> {
    let split = |list: &[Signal]| -> (Vec<_>, Vec<_>) { list.iter().map(|one| (one.semaphore, one.value)).unzip() };
    let ((wait_semaphores, wait_values), (signal_semaphores, signal_values)) = (split(waits), split(signals));
    let (stages, buffers) = (vec![vk::PipelineStageFlags::ALL_COMMANDS; waits.len()], [commands]);
    let mut values = vk::TimelineSemaphoreSubmitInfo::default()
        .wait_semaphore_values(&wait_values)
        .signal_semaphore_values(&signal_values);
    let info = vk::SubmitInfo::default()
        .wait_semaphores(&wait_semaphores)
        .wait_dst_stage_mask(&stages)
        .command_buffers(&buffers)
        .signal_semaphores(&signal_semaphores)
        .push_next(&mut values);
    // SAFETY: the buffer has ended, and every wait has been submitted a signal.
    unsafe { device.raw.queue_submit(queue, &[info], vk::Fence::null()) }
}
