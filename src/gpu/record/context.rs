//! The device context: what every part of the renderer needs to make objects and record commands.

use std::sync::Arc;

use super::budget::Budget;
use super::descriptors::Descriptors;
use crate::gpu::compile::pipelines::Pipelines;
use crate::gpu::objects::barriers::Tracker;
use crate::gpu::objects::render_pass::{Framebuffer, Target};
use crate::gpu::resources::uploads::Uploads;
use crate::gpu::setup::device::Device;
use crate::gpu::setup::quirks::Quirk;
use crate::settings::Capability;
use crate::{Result, Size};

/// What a frame records beside its work. Each slows it.
#[derive(Clone, Copy, Default)]
pub struct Instruments {
    pub timestamps: bool,
    pub markers: bool,
}

pub struct DeviceContext {
    pub uploads: Uploads,
    /// What the graphics queue's earlier recordings did last. `None` where that is not known.
    pub last_uses: Option<Tracker>,
    pub descriptors: Descriptors,
    pub pipelines: Pipelines,
    /// Of the frames that begin from now on.
    pub instruments: Instruments,
    /// Whether each pass counts its invocations and primitives. The device must have pipeline statistics.
    pub gathers_statistics: bool,
    /// Set to inject a fault: passes do not wait for each other.
    pub omits_barriers: bool,
    /// Set to inject a fault: passes of this name record nothing.
    pub omitted_pass: Option<String>,
    pub budget: Budget,
    /// The framebuffer of one pixel that [`Quirk::TimestampPerTile`] calls for.
    pub parking: Option<Framebuffer>,
    pub device: Arc<Device>,
}

impl DeviceContext {
    pub fn new(device: Arc<Device>, frames_in_flight: usize, keeps_pipelines_on_disk: bool) -> Result<Self> {
        let parks = device.adapter.has_quirk(Quirk::TimestampPerTile) && device.adapter.has(Capability::Timestamps);
        Ok(Self {
            parking: parks
                .then(|| Framebuffer::new(&device, Target::new("parking", &[]), &[], Size::new(1, 1)))
                .transpose()?,
            uploads: Uploads::new(&device, frames_in_flight),
            last_uses: None,
            descriptors: Descriptors::new(&device)?,
            pipelines: Pipelines::new(&device, keeps_pipelines_on_disk)?,
            instruments: Instruments::default(),
            gathers_statistics: false,
            omits_barriers: false,
            omitted_pass: None,
            budget: Budget::of(&device.adapter),
            device,
        })
    }
}
