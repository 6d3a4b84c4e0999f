//! Which clips a placed copy plays, and which moment of them a frame shows.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::clip::{Channel, Clip, Target};
use crate::scene::{ImageId, MaterialId, NodeId};

/// How a frame's time becomes a moment of a clip: `offset + speed × (time − start)`, in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Playback {
    /// The frame time at which the clip is at `offset`.
    pub start: f64,
    /// A moment of the clip.
    pub offset: f64,
    /// 1 for the clip's own pace.
    pub speed: f64,
    /// Whether it starts again at its end. Otherwise it holds its first pose before, and its last after.
    pub is_looping: bool,
}

impl Playback {
    /// Over and over, from the frame time `start`.
    pub const fn looping(start: f64) -> Self {
        Self { start, offset: 0.0, speed: 1.0, is_looping: true }
    }

    /// Once, from the frame time `start`.
    pub const fn once(start: f64) -> Self {
        Self { is_looping: false, ..Self::looping(start) }
    }

    /// One moment of the clip, whatever the frame's time.
    pub const fn held(offset: f64) -> Self {
        Self { offset, speed: 0.0, ..Self::once(0.0) }
    }

    pub(crate) fn moment_of(self, clip: &Clip, time: f64) -> f32 {
        let moment = self.offset + self.speed * (time - self.start);
        if self.is_looping { clip.loop_time(moment) } else { moment.max(0.0).min(clip.duration.into()) as f32 }
    }
}

/// The clips of a placed copy. They are shared with its source, so their channels name the source's objects.
#[derive(Clone, Debug)]
pub(crate) struct Player {
    pub clips: Vec<Arc<Clip>>,
    pub nodes: HashMap<NodeId, NodeId>,
    pub materials: HashMap<MaterialId, MaterialId>,
    pub images: Vec<ImageId>,
    pub playing: Range<usize>,
    pub playback: Playback,
}

impl Player {
    /// The copy's counterpart of what a channel drives.
    pub fn target_of(&self, channel: &Channel) -> Option<Target> {
        Some(match channel.target {
            Target::Node(node, property) => Target::Node(*self.nodes.get(&node)?, property),
            Target::Material(material, property) => Target::Material(*self.materials.get(&material)?, property),
        })
    }
}
