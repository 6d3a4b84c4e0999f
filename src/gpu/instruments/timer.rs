//! GPU timestamps around each pass of one frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk;

use super::query_results::QueryResults;
use crate::gpu::objects::commands::Commands;
use crate::gpu::objects::object::Owned;
use crate::gpu::setup::adapter::Diagnostics;
use crate::gpu::setup::arithmetic::Clock;
use crate::gpu::setup::device::Device;
use crate::gpu::setup::quirks::Quirk;
use crate::settings::Capability;
use crate::{PassTime, QueueKind, Result};

const MAX_MARKS: u32 = 512;

/// From one query of a pool to the next.
pub fn query_stride(device: &Device) -> u32 {
    if device.adapter.has_quirk(Quirk::QueriesSpillOver) { 6 } else { 1 }
}

/// One timestamp of the frame. The one that ends a pass also starts the next.
#[derive(Clone, Copy)]
pub struct Mark {
    slot: u32,
    clock: Clock,
}

/// Ties the GPU's wrapping counter to time since the first frame.
#[derive(Clone, Copy)]
pub struct Anchor {
    ticks: u64,
    ms: f64,
}

/// A pass. It has no marks where the queue has no timestamps.
pub struct Span {
    pub name: &'static str,
    pub group: Option<&'static str>,
    pub queue: QueueKind,
    pub start: Option<Mark>,
    pub end: Option<Mark>,
}

pub struct Timer {
    pub spans: Vec<Span>,
    pub is_on: bool,
    pool: Owned<vk::QueryPool>,
    mark_count: u32,
}

impl Timer {
    pub fn new(device: &Arc<Device>, name: &str) -> Result<Self> {
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(MAX_MARKS * query_stride(device));
        let pool = Owned::new(device, name, &info)?;
        let mut timer = Self { pool, spans: Vec::new(), is_on: false, mark_count: MAX_MARKS };
        timer.reset(false);
        Ok(timer)
    }

    /// The frame that last used the timer must have finished.
    pub fn reset(&mut self, is_on: bool) {
        let used = std::mem::take(&mut self.mark_count) * query_stride(&self.pool.device);
        if used > 0 {
            // SAFETY: the slots exist, and no pending work writes them.
            unsafe { self.pool.device.raw.reset_query_pool(self.pool.handle, 0, used) };
        }
        self.is_on = is_on && self.pool.device.adapter.has(Capability::Timestamps);
        self.spans.clear();
    }

    /// Notes when all earlier work on the queue has ended, so the times of its passes do not overlap.
    pub fn mark(&mut self, commands: &Commands, queue: QueueKind) -> Option<Mark> {
        let device = &self.pool.device;
        let valid_bits = device.adapter.families[device.families.of(queue) as usize].timestamp_valid_bits;
        if !self.is_on || valid_bits == 0 || self.mark_count == MAX_MARKS {
            return None;
        }
        let slot = self.mark_count * query_stride(&self.pool.device);
        self.mark_count += 1;
        // SAFETY: the slot exists and was reset, and this queue has timestamps.
        unsafe {
            device.raw.cmd_write_timestamp(commands.raw, vk::PipelineStageFlags::BOTTOM_OF_PIPE, self.pool.handle, slot)
        };
        Some(Mark { slot, clock: Clock { nanoseconds_per_tick: device.adapter.limits.timestamp_period, valid_bits } })
    }

    /// The time of each span of a finished frame. The anchor moves along with them, so the counter may wrap any
    /// number of times.
    pub fn times(&self, anchor: &mut Option<Anchor>) -> Vec<Option<PassTime>> {
        if self.mark_count == 0 {
            return Vec::new();
        }
        let calibration = Calibration::now(&self.pool.device);
        let results = QueryResults::of(&self.pool, self.mark_count * query_stride(&self.pool.device), 1);
        let read = |mark: Option<Mark>| Some(results.get(mark?.slot)?[0]);
        let time = |span: &Span| {
            let (clock, start, end) = (span.start?.clock, read(span.start)?, read(span.end)?);
            let start_ms = anchor.map_or(0.0, |anchor| anchor.ms + clock.elapsed_ms(anchor.ticks, start));
            *anchor = Some(Anchor { ticks: start, ms: start_ms });
            Some(PassTime {
                name: span.name,
                group: span.group,
                queue: span.queue,
                start_ms,
                duration_ms: clock.elapsed_ms(start, end).max(0.0),
                started: calibration.and_then(|calibration| calibration.instant_of(start, clock)),
                statistics: Default::default(),
            })
        };
        self.spans.iter().map(time).collect()
    }
}

/// One moment on both the GPU's clock and the host's.
#[derive(Clone, Copy)]
struct Calibration {
    ticks: u64,
    instant: Instant,
}

impl Calibration {
    /// `Instant` does not say which of the system's clocks it is, so it is read on both sides of the GPU's.
    fn now(device: &Device) -> Option<Self> {
        if !device.adapter.diagnostics.contains(Diagnostics::CALIBRATED_TIMESTAMPS) {
            return None;
        }
        let domain = [vk::CalibratedTimestampInfoEXT::default().time_domain(vk::TimeDomainEXT::DEVICE)];
        let before = Instant::now();
        // SAFETY: the extension is enabled, and the device lists this domain.
        let (ticks, _) = unsafe { device.calibration.get_calibrated_timestamps(&domain) }.ok()?;
        Some(Self { ticks: ticks[0], instant: before + before.elapsed() / 2 })
    }

    fn instant_of(self, earlier_ticks: u64, clock: Clock) -> Option<Instant> {
        let ago = Duration::try_from_secs_f64(clock.elapsed_ms(earlier_ticks, self.ticks) / 1e3).ok()?;
        self.instant.checked_sub(ago)
    }
}
