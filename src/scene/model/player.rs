//! What a placed copy plays, and how its clips are mixed.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::animation::{Fade, Track};
use super::clip::{Channel, Clip, Target};
use crate::scene::{ImageId, MaterialId, NodeId};

/// A layer that is in more crossfades than these at once drops the oldest.
const MOST_BLENDS_IN_LAYER: usize = 8;

/// The clips of a placed copy. They are shared with its source, so their channels name the source's objects.
#[derive(Clone, Debug)]
pub(crate) struct Player {
    pub clips: Vec<Arc<Clip>>,
    pub nodes: HashMap<NodeId, NodeId>,
    pub materials: HashMap<MaterialId, MaterialId>,
    pub images: Vec<ImageId>,
    /// By layer, and within one from the oldest.
    pub blends: Vec<Blend>,
}

/// An [`Animation`](super::animation::Animation) that plays.
#[derive(Clone, Debug)]
pub(crate) struct Blend {
    pub tracks: Vec<Track<Range<usize>>>,
    pub layer: u32,
    /// The roots of what it drives. With none, it drives everything.
    pub mask: Vec<NodeId>,
    pub fade: Fade,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TrackId {
    pub blend: usize,
    pub track: usize,
}

/// What clips drive.
pub(crate) trait Mix: Clone {
    /// `share` lies between 0 and 1.
    fn toward(self, other: Self, share: f32) -> Self;

    /// The same, and exact at both ends.
    fn mix(self, other: Self, share: f32) -> Self {
        match share {
            1.0.. => other,
            f32::MIN_POSITIVE.. => self.toward(other, share),
            _ => self,
        }
    }
}

impl Player {
    /// The copy's counterpart of what a channel drives.
    pub fn target_of(&self, channel: &Channel) -> Option<Target> {
        Some(match channel.target {
            Target::Node(node, property) => Target::Node(*self.nodes.get(&node)?, property),
            Target::Material(material, property) => Target::Material(*self.materials.get(&material)?, property),
        })
    }

    /// Whether a value may differ from that of its one channel.
    pub fn is_mixed(&self) -> bool {
        match &self.blends[..] {
            [] => false,
            [Blend { tracks, fade, .. }] => fade.seconds > 0.0 || !matches!(tracks[..], [Track { weight: 1.0, .. }]),
            _ => true,
        }
    }

    pub fn track(&self, id: TrackId) -> Option<&Track<Range<usize>>> {
        self.blends.get(id.blend)?.tracks.get(id.track)
    }

    /// Puts a blend on top of its layer. Says whether that changes the channels that play, or whether they are mixed.
    pub fn start(&mut self, new: Blend) -> bool {
        let (before, was_mixed) = (self.blends.clone(), self.is_mixed());
        let first = self.blends.partition_point(|blend| blend.layer < new.layer);
        let mut layer = Vec::from_iter(self.blends.extract_if(.., |blend| blend.layer == new.layer));
        layer.pop_if(|newest| newest.fade == new.fade);
        let now = new.fade.start;
        layer.push(new);
        let covered = layer.iter().rposition(|blend| blend.fade.share_at(now) == 1.0).unwrap_or(0);
        layer.drain(..covered.max(layer.len().saturating_sub(MOST_BLENDS_IN_LAYER)));
        // With nothing before it to fade out, an empty blend changes nothing.
        self.blends.splice(first..first, layer.into_iter().skip_while(|blend| blend.tracks.is_empty()));

        let binds_alike = |(old, new): (&Blend, &Blend)| {
            old.mask == new.mask && old.tracks.iter().map(|it| &it.clips).eq(new.tracks.iter().map(|it| &it.clips))
        };
        (before.len(), was_mixed) != (self.blends.len(), self.is_mixed())
            || !before.iter().zip(&self.blends).all(binds_alike)
    }

    /// What the layers make of a value. `play` applies one track to the value that the layers below give.
    pub fn mix<T: Mix>(&self, rest: T, time: f64, play: impl Fn(&mut T, TrackId)) -> T {
        let (mut below, mut value, mut layer) = (rest.clone(), rest, None);
        for (index, blend) in self.blends.iter().enumerate() {
            if layer.replace(blend.layer) != Some(blend.layer) {
                below = value.clone();
            }
            let mut total = (1.0 - blend.tracks.iter().map(|track| track.weight).sum::<f32>()).max(0.0);
            let mut mean = below.clone();
            for (track, &Track { weight, .. }) in blend.tracks.iter().enumerate().filter(|(_, it)| it.weight > 0.0) {
                let mut played = below.clone();
                play(&mut played, TrackId { blend: index, track });
                total += weight;
                mean = mean.mix(played, weight / total);
            }
            value = value.mix(mean, blend.fade.share_at(time));
        }
        value
    }
}
