//! GPU timestamps around each pass of one frame.

use std::sync::Arc;

use ash::vk;

use super::arithmetic::Clock;
use super::device::Device;
use super::object::Owned;
use super::recorder::Commands;
use crate::settings::Capability;
use crate::{PassTime, QueueKind, Result};

const MAX_PASSES: usize = 128;
/// After a multiview pass, lavapipe writes one slot per view, so each timestamp has room to spill.
const SLOTS_PER_TIMESTAMP: u32 = 6;

#[derive(Clone, Copy)]
enum Mark {
    Start,
    /// lavapipe takes a timestamp only when the next one pushes it through, which would be after the pass.
    Push,
    End,
}

const SLOT_COUNT: u32 = slot(MAX_PASSES, Mark::Start);

/// Ties the GPU's wrapping counter to time since the first frame.
#[derive(Clone, Copy)]
pub struct Anchor {
    ticks: u64,
    ms: f64,
}

struct Span {
    name: &'static str,
    queue: QueueKind,
    /// `None` where the pass is not timed.
    clock: Option<Clock>,
}

pub struct Timer {
    pool: Owned<vk::QueryPool>,
    spans: Vec<Span>,
}

impl Timer {
    pub fn new(device: &Arc<Device>, name: &str) -> Result<Self> {
        let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(SLOT_COUNT);
        let timer = Self { pool: Owned::new(device, name, &info)?, spans: Vec::new() };
        timer.reset_slots(SLOT_COUNT);
        Ok(timer)
    }

    /// The frame that last used the timer must have finished.
    pub fn reset(&mut self) {
        self.reset_slots(slot(self.spans.len().clamp(1, MAX_PASSES), Mark::Start));
        self.spans.clear();
    }

    fn reset_slots(&self, count: u32) {
        // SAFETY: the slots exist, and no pending work writes them.
        unsafe { self.pool.device.raw.reset_query_pool(self.pool.handle, 0, count) };
    }

    pub fn begin(&mut self, commands: &Commands, name: &'static str, queue: QueueKind) {
        let device = &self.pool.device;
        let family = if queue == QueueKind::Compute { device.families.compute } else { device.families.graphics };
        let valid_bits = device.adapter.families[family as usize].timestamp_valid_bits;
        let is_timed = device.adapter.has(Capability::Timestamps) && valid_bits > 0 && self.spans.len() < MAX_PASSES;
        let clock = Clock { nanoseconds_per_tick: device.adapter.limits.timestamp_period, valid_bits };
        self.spans.push(Span { name, queue, clock: is_timed.then_some(clock) });
        self.write(commands, Mark::Start);
        if device.adapter.is_cpu() {
            self.write(commands, Mark::Push);
        }
    }

    pub fn end(&self, commands: &Commands) {
        self.write(commands, Mark::End);
    }

    /// Both ends wait for earlier work, so the times of passes on one queue do not overlap.
    fn write(&self, commands: &Commands, mark: Mark) {
        if self.spans.last().is_some_and(|span| span.clock.is_some()) {
            let (stage, slot) = (vk::PipelineStageFlags::BOTTOM_OF_PIPE, slot(self.spans.len() - 1, mark));
            // SAFETY: the slot exists and was reset, and this queue has timestamps.
            unsafe { self.pool.device.raw.cmd_write_timestamp(commands.raw, stage, self.pool.handle, slot) };
        }
    }

    fn read(&self, span: usize, mark: Mark) -> Option<u64> {
        let mut ticks = [0];
        let flags = vk::QueryResultFlags::TYPE_64;
        // SAFETY: the slot exists. Without `WAIT`, one that was not written gives an error and does not block.
        let read = unsafe {
            self.pool.device.raw.get_query_pool_results(self.pool.handle, slot(span, mark), &mut ticks, flags)
        };
        read.ok().map(|()| ticks[0])
    }

    /// The times of a finished frame. The anchor moves along with them, so the counter may wrap any number of times.
    pub fn times(&self, anchor: &mut Option<Anchor>) -> Vec<PassTime> {
        let time = |(index, span): (usize, &Span)| {
            let clock = span.clock?;
            let (start, end) = (self.read(index, Mark::Start)?, self.read(index, Mark::End)?);
            let start_ms = anchor.map_or(0.0, |anchor| anchor.ms + clock.elapsed_ms(anchor.ticks, start));
            *anchor = Some(Anchor { ticks: start, ms: start_ms });
            let duration_ms = clock.elapsed_ms(start, end).max(0.0);
            Some(PassTime { name: span.name, queue: span.queue, start_ms, duration_ms })
        };
        self.spans.iter().enumerate().filter_map(time).collect()
    }

    /// After a device is lost: the first pass whose closing timestamp never came.
    pub fn first_unfinished(&self) -> Option<&'static str> {
        let is_unfinished =
            |(index, span): &(usize, &Span)| span.clock.is_none() || self.read(*index, Mark::End).is_none();
        self.spans.iter().enumerate().find(is_unfinished).map(|(_, span)| span.name)
    }
}

const fn slot(span: usize, mark: Mark) -> u32 {
    (3 * span as u32 + mark as u32) * SLOTS_PER_TIMESTAMP
}
