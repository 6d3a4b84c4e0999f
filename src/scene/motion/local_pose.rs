//! What clips make of one node, before its parent counts.

use super::playback::{Playing, drive};
use crate::mover::MoverFrame;
use crate::scene::model::clip::{Channel, Property, Target, Trs};
use crate::scene::model::player::Mix;
use crate::scene::{Light, LightKind, NodeId, Scene};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Visibility {
    #[default]
    Shown,
    /// A clip hides it, and may show it again at any moment.
    HiddenByClip,
    Hidden,
}

#[derive(Clone)]
pub(super) struct LocalPose {
    pub parts: Trs,
    pub morph_weights: Vec<f32>,
    pub light: Option<Light>,
    pub visibility: Visibility,
}

/// The frame times at which a node's channels are sampled.
#[derive(Clone, Copy)]
pub(super) struct Times {
    pub pose: f64,
    /// For the channels that take a mover along, which may glide while its pose steps.
    pub travel: f64,
    /// Whether its translation is such a channel.
    pub is_taken_along: bool,
}

impl LocalPose {
    pub fn of(scene: &Scene, id: NodeId, channels: &[Playing], times: Times) -> Self {
        let node = &scene.nodes[id];
        let rest = Self {
            parts: node.parts,
            morph_weights: node.morph_weights.clone(),
            light: node.light.filter(|_| !node.is_light_hidden),
            visibility: if node.is_hidden { Visibility::Hidden } else { Visibility::Shown },
        };
        let mut pose = drive(scene, rest, channels, times.pose, |pose, playing| {
            let Target::Node(_, property) = playing.channel().target else { return };
            let is_travel = match property {
                Property::Translation => times.is_taken_along,
                Property::Rotation => node.mover_frame == Some(MoverFrame::Turning),
                _ => false,
            };
            let (channel, moment) = playing.at(scene, if is_travel { times.travel } else { times.pose });
            pose.play(property, channel, moment);
        });
        pose.morph_weights.iter_mut().filter(|weight| !weight.is_finite()).for_each(|weight| *weight = 0.0);
        if let Some(Light { kind: LightKind::Spot { inner, outer }, .. }) = &mut pose.light {
            *inner = inner.min(*outer);
        }
        pose
    }

    fn play(&mut self, property: Property, channel: &Channel, moment: f32) {
        let Self { parts, morph_weights, light, visibility } = self;
        match property {
            Property::Translation => channel.sample(moment, parts.translation.as_mut()),
            Property::Shift => parts.translation += channel.vector(moment).truncate(),
            Property::Rotation => parts.rotation = channel.sample_rotation(moment),
            Property::Scale => channel.sample(moment, parts.scale.as_mut()),
            Property::MorphWeights => channel.sample(moment, morph_weights),
            Property::MorphWeight(index) => channel.sample(moment, morph_weights.get_mut(index..).unwrap_or_default()),
            Property::Visibility if channel.is_on(moment) => *visibility = Visibility::Shown,
            Property::Visibility => *visibility = Visibility::HiddenByClip,
            Property::Light(property) => light.iter_mut().for_each(|it| property.set(channel.vector(moment), it)),
            Property::FieldOfView => {}
        }
    }
}

impl Mix for LocalPose {
    /// Equal parts keep their bits, so that what no clip moves keeps its texels. Lights and visibility switch halfway.
    fn toward(mut self, other: Self, share: f32) -> Self {
        let (Trs { translation, rotation, scale }, to) = (&mut self.parts, other.parts);
        *translation += (to.translation - *translation) * share;
        *scale += (to.scale - *scale) * share;
        if *rotation != to.rotation {
            *rotation = rotation.slerp(to.rotation, share).normalize();
        }
        self.morph_weights.iter_mut().zip(other.morph_weights).for_each(|(from, to)| *from += (to - *from) * share);
        if share >= 0.5 {
            (self.light, self.visibility) = (other.light, other.visibility);
        }
        self
    }
}
