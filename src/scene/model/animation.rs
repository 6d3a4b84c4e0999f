//! What a program asks a placed copy to play.

use super::clip::Clip;
use crate::scene::NodeId;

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
        let moment = self.played_at(time);
        if self.is_looping { clip.loop_time(moment) } else { moment.max(0.0).min(clip.duration.into()) as f32 }
    }

    /// How often a looping clip has started again.
    pub(crate) fn laps_of(self, clip: &Clip, time: f64) -> f64 {
        if self.is_looping && clip.duration > 0.0 { self.played_at(time).div_euclid(clip.duration.into()) } else { 0.0 }
    }

    pub(crate) fn has_ended(self, clip: &Clip, time: f64) -> bool {
        let end = if self.speed < 0.0 { 0.0 } else { clip.duration };
        !self.is_looping && self.moment_of(clip, time) == end
    }

    fn played_at(self, time: f64) -> f64 {
        self.offset + self.speed * (time - self.start)
    }
}

/// One clip, or a weighted blend of several, for [`Scene::animate`](crate::Scene::animate).
///
/// ```
/// # use texel_splat::{Animation, NodeId, Playback};
/// # let (now, spine) = (0.0, NodeId::default());
/// let stride = Playback::looping(now);
/// let jog = Animation::of("walk", stride).weight(0.3).and("run", stride).weight(0.7).fade_in(now, 0.2);
/// let swing = Animation::of("swing", Playback::once(now)).on_layer(1).only(spine).fade_in(now, 0.1);
/// let end_of_swing = Animation::none().on_layer(1).fade_in(now, 0.1);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Animation {
    pub(crate) tracks: Vec<Track<String>>,
    pub(crate) layer: u32,
    pub(crate) mask: Vec<NodeId>,
    pub(crate) fade: Fade,
}

/// One part of a blend. `Clips` names what it plays.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track<Clips> {
    pub clips: Clips,
    pub playback: Playback,
    pub weight: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Fade {
    pub start: f64,
    pub seconds: f64,
}

impl Fade {
    /// From 0 to 1.
    pub fn share_at(self, time: f64) -> f32 {
        if self.seconds > 0.0 { ((time - self.start) / self.seconds).clamp(0.0, 1.0) as f32 } else { 1.0 }
    }
}

impl Animation {
    /// No clip, so that the layers below show.
    pub fn none() -> Self {
        Self::default()
    }

    /// A clip with a weight of 1. `clip` is a name, an index, `first`, `all` or `none`.
    pub fn of(clip: &str, playback: Playback) -> Self {
        Self::none().and(clip, playback)
    }

    /// Blends in another clip, with a weight of 1.
    pub fn and(mut self, clip: &str, playback: Playback) -> Self {
        self.tracks.push(Track { clips: clip.to_owned(), playback, weight: 1.0 });
        self
    }

    /// Sets the weight of the last clip. Weights that sum to more than 1 count by their shares. What they lack of 1
    /// goes to the layers below.
    pub fn weight(mut self, weight: f32) -> Self {
        self.tracks.last_mut().into_iter().for_each(|track| track.weight = weight);
        self
    }

    /// Plays it over the layers with lower numbers. The default is 0, which lies over the rest pose.
    pub fn on_layer(self, layer: u32) -> Self {
        Self { layer, ..self }
    }

    /// Limits it to a node of the copy, with its descendants. Each further call adds another.
    pub fn only(mut self, node: NodeId) -> Self {
        self.mask.push(node);
        self
    }

    /// Crossfades to it from what its layer plays, from the frame time `start` on.
    pub fn fade_in(self, start: f64, seconds: f64) -> Self {
        Self { fade: Fade { start, seconds }, ..self }
    }

    /// Says why it cannot be played.
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        let of_tracks = self.tracks.iter().flat_map(|Track { playback, weight, .. }| {
            [playback.start, playback.offset, playback.speed, f64::from(*weight)]
        });
        if !of_tracks.chain([self.fade.start, self.fade.seconds]).all(f64::is_finite) {
            return Err("the playback has a NaN or an infinity");
        }
        if self.fade.seconds < 0.0 || self.tracks.iter().any(|track| track.weight < 0.0) {
            return Err("the animation has a negative weight or fade");
        }
        Ok(())
    }
}
