//! Choosing the clips that play, and mixing their channels.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use crate::scene::model::animation::Track;
use crate::scene::model::clip::{Channel, Clip, Target};
use crate::scene::model::edits::Edit;
use crate::scene::model::player::{Blend, Mix, Player, TrackId};
use crate::scene::{Animation, NodeId, Playback, Scene};
use crate::{Error, Result};

/// A channel of a clip that plays.
#[derive(Clone, Debug)]
pub(crate) struct Playing {
    pub clip: Arc<Clip>,
    pub channel: usize,
    /// The root of the copy that plays it. `None` for a clip of the scene's own.
    pub player: Option<NodeId>,
    pub track: TrackId,
    /// Whether it is mixed with others, or with the rest pose.
    pub is_mixed: bool,
}

impl Playing {
    pub fn channel(&self) -> &Channel {
        &self.clip.channels[self.channel]
    }

    /// Whether what it drives may change from frame to frame.
    pub fn varies(&self) -> bool {
        self.is_mixed || !self.channel().is_constant()
    }

    /// The channel, and the moment of it that `time` shows.
    pub fn at(&self, scene: &Scene, time: f64) -> (&Channel, f32) {
        let track = scene.player(self.player).and_then(|player| player.track(self.track));
        (self.channel(), track.map_or(Playback::looping(0.0), |track| track.playback).moment_of(&self.clip, time))
    }
}

/// What channels make of a value at rest. `play` applies one of them.
pub(super) fn drive<T: Mix>(
    scene: &Scene,
    rest: T,
    channels: &[Playing],
    time: f64,
    play: impl Fn(&mut T, &Playing),
) -> T {
    channels.chunk_by(|a, b| a.player == b.player).fold(rest, |mut value, channels| {
        let play_track = |value: &mut T, track| {
            channels.iter().filter(|playing| playing.track == track).for_each(|playing| play(value, playing))
        };
        match scene.player(channels[0].player).filter(|_| channels[0].is_mixed) {
            Some(player) => player.mix(value, time, play_track),
            None => {
                play_track(&mut value, channels[0].track);
                value
            }
        }
    })
}

impl Mix for Vec3 {
    fn toward(self, other: Self, share: f32) -> Self {
        self.lerp(other, share)
    }
}

impl Scene {
    /// Has a copy play one clip from now on, with no crossfade. It is short for [`Self::animate`] with [`Animation::of`].
    pub fn play(&mut self, copy: NodeId, clip: &str, playback: Playback) -> Result<()> {
        self.animate(copy, &Animation::of(clip, playback))
    }

    /// Sets what one layer of a copy plays. `copy` is from [`Self::place`].
    ///
    /// An animation with the same fade as the layer's last one takes its place. So a game may call this in every frame,
    /// with the time at which its state began, and with new weights or speeds.
    ///
    /// ```
    /// # use texel_splat::{Animation, Channel, Keyframe, Playback, Scene, glam::{Affine3A, Vec3}};
    /// # let (mut knight, mut scene, now) = (Scene::new(), Scene::new(), 3.0);
    /// # let hand = knight.add_node("hand", None, Affine3A::IDENTITY)?;
    /// # knight.add_clip("swing", [Channel::translation(hand, [Keyframe::new(0.5, Vec3::X)])])?;
    /// let hero = scene.place(&knight, None, Affine3A::IDENTITY)?;
    /// scene.animate(hero, &Animation::of("swing", Playback::once(now)).on_layer(1).fade_in(now, 0.1))?;
    /// assert_eq!(scene.clip_length(hero, "swing")?, 0.5);
    /// assert!(!scene.has_ended(hero, 1, now + 0.4) && scene.has_ended(hero, 1, now + 0.5));
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn animate(&mut self, copy: NodeId, animation: &Animation) -> Result<()> {
        animation.check().map_err(|fault| Error::Invalid(fault.into()))?;
        animation.mask.iter().try_for_each(|&node| self.node(node).map(drop))?;
        let clips = &self.player_of(copy)?.clips;
        let mut tracks = Vec::new();
        for &Track { clips: ref name, playback, weight } in &animation.tracks {
            tracks.push(Track { clips: choose_clips(clips, name)?, playback, weight });
        }
        let blend = Blend { tracks, layer: animation.layer, mask: animation.mask.clone(), fade: animation.fade };
        if self.nodes[copy].player.as_mut().is_some_and(|player| player.start(blend)) {
            self.edits.record(Edit::Clips(copy));
        }
        Ok(())
    }

    /// The seconds that a clip of a copy takes at its own pace. [`Self::animate`] has an example.
    pub fn clip_length(&self, copy: NodeId, clip: &str) -> Result<f64> {
        let clips = &self.player_of(copy)?.clips;
        Ok(clips[choose_clips(clips, clip)?].iter().map(|clip| clip.duration).fold(0.0, f32::max).into())
    }

    /// Whether all that a layer of a copy was last given has played to its end at the frame time `time`. A looping clip
    /// never has, and a layer with no clip always has. [`Self::animate`] has an example.
    pub fn has_ended(&self, copy: NodeId, layer: u32, time: f64) -> bool {
        let Some(player) = self.player(Some(copy)) else { return true };
        let mut tracks = player.blends.iter().rfind(|blend| blend.layer == layer).into_iter().flat_map(|it| &it.tracks);
        tracks.all(|track| player.clips[track.clips.clone()].iter().all(|clip| track.playback.has_ended(clip, time)))
    }

    /// How far a copy's clips would have taken it over the ground between two frame times, in its own frame. That is the
    /// travel which [`Self::remove_root_motion`] took out of its source, mixed as the poses are.
    ///
    /// ```
    /// # use texel_splat::{Channel, Keyframe, Material, Mesh, Playback, Scene, glam::{Affine3A, Vec3}};
    /// # let (mut knight, mut scene, last, now) = (Scene::new(), Scene::new(), 0.75, 1.25);
    /// # let (body, paint) = (knight.add_node("body", None, Affine3A::IDENTITY)?, knight.add_material(Material::matte(Vec3::ONE))?);
    /// # let mesh = knight.add_mesh(Mesh::new(vec![Vec3::ZERO, Vec3::X, Vec3::Y], vec![0, 1, 2]), paint)?;
    /// # knight.attach_mesh(body, mesh)?;
    /// # knight.add_clip("walk", [Channel::translation(body, [Keyframe::new(0.0, Vec3::ZERO), Keyframe::new(1.0, 2.0 * Vec3::Z)])])?;
    /// knight.remove_root_motion();
    /// let hero = scene.place(&knight, None, Affine3A::IDENTITY)?;
    /// scene.play(hero, "walk", Playback::looping(0.0))?;
    /// // In each frame:
    /// let step = Affine3A::from_translation(scene.root_motion(hero, last..now));
    /// scene.set_transform(hero, scene.transform(hero).unwrap() * step)?;
    /// # assert_eq!(step.translation, Vec3::Z.into());
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn root_motion(&self, copy: NodeId, times: Range<f64>) -> Vec3 {
        let Some(player) = self.player(Some(copy)) else { return Vec3::ZERO };
        player.mix(Vec3::ZERO, times.start.midpoint(times.end), |step, id| {
            let (blend, track) = (&player.blends[id.blend], &player.blends[id.blend].tracks[id.track]);
            let is_driven = |travel: &&Channel| player.target_of(travel).is_some_and(|it| self.is_driven(blend, it));
            let step_of = |clip: &Arc<Clip>| {
                let travel = clip.travel.as_ref().filter(is_driven)?;
                let at = |moment| travel.vector(moment).truncate();
                let [from, to] = [times.start, times.end].map(|time| at(track.playback.moment_of(clip, time)));
                let laps = track.playback.laps_of(clip, times.end) - track.playback.laps_of(clip, times.start);
                Some(to - from + laps as f32 * (at(clip.duration) - at(0.0)))
            };
            let clips = &player.clips[track.clips.clone()];
            // A clip on the spot stops the travel of the layers below, unless it is for a part of the figure.
            let on_the_spot = if blend.mask.is_empty() && !clips.is_empty() { Vec3::ZERO } else { *step };
            *step = clips.iter().filter_map(step_of).reduce(|sum, step| sum + step).unwrap_or(on_the_spot);
        })
    }

    /// The channels that a copy plays, or with `None` those of the scene's `own_clips`, each with what it drives.
    pub(super) fn channels_of(&self, root: Option<NodeId>, own_clips: Range<usize>) -> Vec<(Target, Playing)> {
        let of_clips = |clips: &[Arc<Clip>], track, is_mixed| {
            let channels = clips.iter().flat_map(|clip| (0..clip.channels.len()).map(move |channel| (clip, channel)));
            Vec::from_iter(channels.map(|(clip, channel)| Playing {
                clip: clip.clone(),
                channel,
                player: root,
                track,
                is_mixed,
            }))
        };
        let Some(player) = self.player(root) else {
            let own = if root.is_none() { of_clips(&self.clips[own_clips], TrackId::default(), false) } else { vec![] };
            return own.into_iter().map(|playing| (playing.channel().target, playing)).collect();
        };
        let mut channels = Vec::new();
        for (index, blend) in player.blends.iter().enumerate() {
            for (track, Track { clips, .. }) in blend.tracks.iter().enumerate() {
                let all = of_clips(&player.clips[clips.clone()], TrackId { blend: index, track }, player.is_mixed());
                let targets = all.into_iter().filter_map(|it| Some((player.target_of(it.channel())?, it)));
                channels.extend(targets.filter(|&(target, _)| self.is_driven(blend, target)));
            }
        }
        channels
    }

    fn is_driven(&self, blend: &Blend, target: Target) -> bool {
        let is_in_mask = |node| self.nodes.contains_key(node) && self.is_under(node, &blend.mask);
        blend.mask.is_empty() || matches!(target, Target::Node(node, _) if is_in_mask(node))
    }

    fn player(&self, root: Option<NodeId>) -> Option<&Player> {
        self.nodes.get(root?)?.player.as_deref()
    }

    fn player_of(&self, copy: NodeId) -> Result<&Player> {
        let node = self.node(copy)?;
        let not_a_copy = || Error::Invalid(format!("node \"{}\" is not the root of a placed scene", node.name));
        node.player.as_deref().ok_or_else(not_a_copy)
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
