//! Choosing the clips that play, and sampling their channels.

use std::ops::Range;
use std::sync::Arc;

use crate::scene::model::clip::{Channel, Clip};
use crate::scene::model::edits::Edit;
use crate::scene::{NodeId, Playback, Scene};
use crate::{Error, Result};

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
