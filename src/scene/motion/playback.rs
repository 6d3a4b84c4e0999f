//! Which clips a placed copy plays, and which moment of them a frame shows.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::animation::{Channel, Clip, Target};
use crate::scene::editing::edits::Edit;
use crate::scene::{ImageId, MaterialId, NodeId, Scene};
use crate::{Error, Result};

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

    fn moment_of(self, clip: &Clip, time: f64) -> f32 {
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

/// A channel of a clip that plays.
#[derive(Clone, Debug)]
pub(crate) struct Playing {
    pub clip: Arc<Clip>,
    pub channel: usize,
    /// The root of the copy that plays it. `None` for a clip of the scene's own.
    pub player: Option<NodeId>,
}

impl Playing {
    pub fn channel(&self) -> &Channel {
        &self.clip.channels[self.channel]
    }

    /// The channel, and the moment of it that `time` shows.
    pub fn at(&self, scene: &Scene, time: f64) -> (&Channel, f32) {
        let player = self.player.and_then(|root| scene.nodes.get(root)?.player.as_ref());
        (self.channel(), player.map_or(Playback::looping(0.0), |player| player.playback).moment_of(&self.clip, time))
    }
}

impl Scene {
    /// Sets what a copy plays. `copy` is from [`Self::place`], and `clip` is a name, an index, `first`, `all` or `none`.
    pub fn play(&mut self, copy: NodeId, clip: &str, playback: Playback) -> Result<()> {
        if ![playback.start, playback.offset, playback.speed].into_iter().all(f64::is_finite) {
            return Err(Error::Invalid("the playback has a NaN or an infinity".into()));
        }
        let node = self.node_mut(copy)?;
        let Some(player) = &mut node.player else {
            return Err(Error::Invalid(format!("node \"{}\" is not the root of a placed scene", node.name)));
        };
        let clips = choose_clips(&player.clips, clip)?;
        player.playback = playback;
        if std::mem::replace(&mut player.playing, clips.clone()) != clips {
            self.edits.record(Edit::Clips(copy));
        }
        Ok(())
    }
}

pub(crate) fn choose_clips(clips: &[Arc<Clip>], choice: &str) -> Result<Range<usize>> {
    match choice {
        "none" => Ok(0..0),
        "first" => Ok(0..clips.len().min(1)),
        "all" => Ok(0..clips.len()),
        _ => {
            let names: Vec<&str> = clips.iter().map(|clip| clip.name.as_str()).collect();
            find_by_name_or_index("animation", &names, choice).map(|index| index..index + 1)
        }
    }
}

/// The error lists what there is to choose from.
pub(crate) fn find_by_name_or_index(kind: &str, names: &[&str], choice: &str) -> Result<usize> {
    let by_index = || choice.parse().ok().filter(|&index| index < names.len());
    names.iter().position(|&name| name == choice).or_else(by_index).ok_or_else(|| {
        let entry = |(index, name): (usize, &&str)| match *name {
            "" => format!("{index} (unnamed)"),
            name => format!("{index} \"{name}\""),
        };
        let offered = match Vec::from_iter(names.iter().enumerate().map(entry)).as_slice() {
            [] => "there are none at all".to_owned(),
            [only] => format!("the only one is {only}"),
            several => format!("there are {}", several.join(", ")),
        };
        Error::Invalid(format!("there is no {kind} \"{choice}\"; {offered}"))
    })
}
