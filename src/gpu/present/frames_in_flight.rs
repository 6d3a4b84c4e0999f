//! The ring of frames: which slot records next, and on a device of our own, waiting for it to be free.

use std::sync::Arc;

use ash::vk;

use super::submit::{Presentation, Signal, Submitter};
use crate::gpu::instruments::device_fault;
use crate::gpu::instruments::timer::Anchor;
use crate::gpu::record::context::DeviceContext;
use crate::gpu::record::frame::{Batch, FrameRecorder};
use crate::gpu::record::slot::FrameSlot;
use crate::gpu::setup::adapter::Diagnostics;
use crate::gpu::setup::device::Device;
use crate::gpu::setup::result::error_from;
use crate::{Counters, Error, PassTime, Result};

/// On a device of our own.
pub const FRAMES_IN_FLIGHT: usize = 2;

pub struct FramesInFlight {
    /// Set to inject a fault: the last batch of a recording is not submitted, and the device counts as lost.
    pub loses_device: bool,
    slots: Vec<FrameSlot>,
    /// What each slot's last submission signals, until that has been waited for.
    pending: Vec<Option<Signal>>,
    /// `None` on a host's device.
    submitter: Option<Submitter>,
    anchor: Option<Anchor>,
    device: Arc<Device>,
}

impl FramesInFlight {
    pub fn new(device: &Arc<Device>, count: usize) -> Result<Self> {
        let slots = (0..count).map(|index| FrameSlot::new(device, &format!("frame {index}")));
        Ok(Self {
            loses_device: false,
            slots: slots.collect::<Result<_>>()?,
            pending: vec![None; count],
            submitter: device.queues.map(|queues| Submitter::new(device, queues)).transpose()?,
            anchor: None,
            device: device.clone(),
        })
    }

    /// Starts a frame in a slot that has been waited for.
    pub fn begin<'a>(&'a mut self, slot: usize, context: &'a mut DeviceContext) -> Result<FrameRecorder<'a>> {
        assert!(self.pending[slot].is_none(), "a frame's slot is still in flight");
        self.slots[slot].reset(context.instruments)?;
        self.resume(slot, context)
    }

    /// Records more of a frame, part of which has been submitted.
    pub fn resume<'a>(&'a mut self, slot: usize, context: &'a mut DeviceContext) -> Result<FrameRecorder<'a>> {
        FrameRecorder::new(context, &mut self.slots[slot], None)
    }

    /// Starts a frame in a host's command buffers: one, or one for each batch of a frame that forks.
    pub fn begin_lent<'a>(
        &'a mut self,
        slot: usize,
        context: &'a mut DeviceContext,
        buffers: &'a [vk::CommandBuffer],
    ) -> Result<FrameRecorder<'a>> {
        self.slots[slot].reset(context.instruments)?;
        FrameRecorder::new(context, &mut self.slots[slot], Some(buffers))
    }

    pub fn submit(&mut self, slot: usize, batches: &[Batch], presentation: Option<Presentation>) -> Result<()> {
        let submitter = self.submitter.as_mut().expect("a host submits its own frames");
        self.slots[slot].submission_count += batches.len() as u64;
        if self.loses_device {
            submitter.submit(&batches[..batches.len() - 1], None).map_err(|code| self.failure(code, slot))?;
            self.device.wait_idle()?;
            return Err(error_from(vk::Result::ERROR_DEVICE_LOST, self.first_unfinished(slot)));
        }
        self.pending[slot] = submitter.submit(batches, presentation).map_err(|code| self.failure(code, slot))?;
        Ok(())
    }

    /// Waits for the frame in `slot`, if there is one, and destroys what only it could still use. A host has
    /// already waited for it.
    pub fn wait(&mut self, slot: usize) -> Result<()> {
        let Some(submitter) = &self.submitter else {
            self.device.finish_recording(self.slots[slot].serial);
            return Ok(());
        };
        if let Some(finished) = self.pending[slot] {
            submitter.wait_for(finished).map_err(|code| self.failure(code, slot))?;
            self.pending[slot] = None;
            self.device.finish_recording(self.slots[slot].serial);
        }
        Ok(())
    }

    /// The pass times of a finished frame.
    pub fn pass_times(&mut self, slot: usize) -> Vec<PassTime> {
        self.slots[slot].pass_times(&mut self.anchor)
    }

    /// Fills in the counts of what the host recorded and submitted.
    pub fn count_recording(&self, slot: usize, counters: &mut Counters) {
        self.slots[slot].count_recording(counters);
    }

    /// The error for a call that failed while `slot` was the newest frame or the one waited for.
    pub fn failure(&self, code: vk::Result, slot: usize) -> Error {
        if code == vk::Result::ERROR_DEVICE_LOST && self.device.adapter.diagnostics.contains(Diagnostics::FAULT_REPORT)
        {
            let query = self.device.fault.fp().get_device_fault_info_ext;
            // SAFETY: the extension is enabled, and the driver has said that the device is lost.
            if let Some(report) = unsafe { device_fault::report(query, self.device.raw.handle()) } {
                log::error!("the driver's report on the lost device: {report}");
            }
        }
        error_from(code, self.first_unfinished(slot))
    }

    /// A frame before the one that met the error may be the one that hung. Empty unless all of them have markers.
    fn first_unfinished(&self, slot: usize) -> &'static str {
        let in_flight = (0..self.slots.len()).filter(|&other| other == slot || self.pending[other].is_some());
        if in_flight.clone().any(|index| !self.slots[index].breadcrumbs.is_on) {
            return "";
        }
        let unfinished =
            in_flight.filter_map(|index| Some((self.slots[index].serial, self.slots[index].first_unfinished()?)));
        unfinished.min().map_or("present", |(_, pass)| pass)
    }
}
