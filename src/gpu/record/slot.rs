//! What one frame in flight has to itself: command buffers, staging memory, queries and markers.

use std::sync::Arc;

use super::context::Instruments;
use crate::gpu::instruments::breadcrumbs::Breadcrumbs;
use crate::gpu::instruments::pipeline_statistics::PipelineStatistics;
use crate::gpu::instruments::timer::{Anchor, Timer};
use crate::gpu::objects::buffer::Buffer;
use crate::gpu::objects::command_pool::CommandPool;
use crate::gpu::objects::commands::Commands;
use crate::gpu::setup::device::Device;
use crate::gpu::setup::retirement::Serial;
use crate::{Counters, PassTime, QueueKind, Result};

/// It grows when a frame has more to upload.
const FIRST_STAGING_BYTES: u64 = 1 << 18;

pub struct FrameSlot {
    pub staging: Buffer,
    pub timer: Timer,
    /// Made when first asked for.
    pub statistics: Option<PipelineStatistics>,
    pub breadcrumbs: Breadcrumbs,
    /// Of its last recording that came to its end. One that failed says nothing of earlier frames.
    pub serial: Serial,
    pub barrier_count: u64,
    pub command_count: u64,
    pub submission_count: u64,
    graphics: CommandPool,
    compute: CommandPool,
}

impl FrameSlot {
    pub fn new(device: &Arc<Device>, name: &str) -> Result<Self> {
        Ok(Self {
            staging: Buffer::staging(device, "frame staging", FIRST_STAGING_BYTES)?,
            timer: Timer::new(device, &format!("{name} timestamps"))?,
            statistics: None,
            breadcrumbs: Breadcrumbs::new(device)?,
            serial: Serial::default(),
            barrier_count: 0,
            command_count: 0,
            submission_count: 0,
            graphics: CommandPool::new(device, format!("{name} graphics"), device.families.graphics)?,
            compute: CommandPool::new(device, format!("{name} compute"), device.families.compute)?,
        })
    }

    /// The frame that last used the slot must have finished.
    pub fn reset(&mut self, instruments: Instruments) -> Result<()> {
        self.timer.reset(instruments.timestamps);
        self.statistics.iter_mut().for_each(PipelineStatistics::reset);
        self.breadcrumbs.reset(instruments.markers);
        (self.barrier_count, self.command_count, self.submission_count) = (0, 0, 0);
        self.graphics.reset()?;
        self.compute.reset()
    }

    pub fn begin_commands(&mut self, queue: QueueKind) -> Result<Commands> {
        if queue == QueueKind::Compute { self.compute.begin() } else { self.graphics.begin() }
    }

    /// Of a finished frame.
    pub fn pass_times(&self, anchor: &mut Option<Anchor>) -> Vec<PassTime> {
        let mut times = self.timer.times(anchor);
        for count in self.statistics.iter().flat_map(PipelineStatistics::counts) {
            if let Some(Some(time)) = times.get_mut(count.pass) {
                *time.statistics.entry(count.name).or_default() += count.value;
            }
        }
        times.into_iter().flatten().collect()
    }

    pub fn count_recording(&self, counters: &mut Counters) {
        (counters.passes, counters.commands) = (self.timer.spans.len() as u64, self.command_count);
        (counters.barriers, counters.submissions) = (self.barrier_count, self.submission_count);
    }

    /// The first pass that is not known to have finished. The frame must have markers.
    pub fn first_unfinished(&self) -> Option<&'static str> {
        Some(self.timer.spans.get(self.breadcrumbs.finished_count())?.name)
    }
}
