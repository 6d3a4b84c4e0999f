//! The steps that bake and light the volume, and which of them fall in a part of a bake. Pure functions.

use std::ops::Range;

use crate::render::shaders::constants::{CHANNEL_DYNAMIC, CHANNEL_SKY_ABOVE, CHANNEL_SKY_BELOW};

/// The first three do a part of their probes or patches, within 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Link(Range<f32>),
    Place(Range<f32>),
    Light { channel: u32, part: Range<f32> },
    FindRooms,
    Bounce { channel: u32 },
}

const ALL: Range<f32> = 0.0..1.0;

impl Step {
    /// Those that depend on the static scene alone.
    pub const GEOMETRY: [Self; 3] = [Self::Link(ALL), Self::Place(ALL), Self::FindRooms];

    pub fn relight(channel: u32) -> [Self; 2] {
        [Self::Light { channel, part: ALL }, Self::Bounce { channel }]
    }

    /// Those in a part of a whole bake, within 0 to 1. It leaves out dynamic lamps, whose light would be stale by its end.
    pub fn of_bake(part: Range<f32>) -> Vec<Self> {
        let all = || Self::GEOMETRY.into_iter().chain((0..CHANNEL_DYNAMIC).flat_map(Self::relight));
        let total: f32 = all().map(|step| step.cost()).sum();
        let mut start = 0.0;
        let within = |step: Self| {
            let (first, cost) = (start, step.cost());
            start += cost;
            let share = |of_bake: f32| ((of_bake * total - first) / cost).clamp(0.0, 1.0);
            let part = Some(share(part.start)..share(part.end)).filter(|part| !part.is_empty())?;
            match step {
                Self::Link(_) => Some(Self::Link(part)),
                Self::Place(_) => Some(Self::Place(part)),
                Self::Light { channel, .. } => Some(Self::Light { channel, part }),
                Self::FindRooms | Self::Bounce { .. } => (part.start == 0.0).then_some(step),
            }
        };
        all().filter_map(within).collect()
    }

    /// About its share of a bake, in percent. These are whole numbers, so their sums are exact.
    fn cost(&self) -> f32 {
        match *self {
            Self::Link(_) => 66.0,
            Self::Place(_) => 6.0,
            Self::Light { channel: CHANNEL_SKY_ABOVE | CHANNEL_SKY_BELOW, .. }
            | Self::FindRooms
            | Self::Bounce { .. } => 1.0,
            Self::Light { .. } => 4.0,
        }
    }
}
