//! Clips, their keyframes, and the values between keyframes.

use std::sync::Arc;

use glam::{Affine3A, Quat, Vec3, Vec4};

use crate::scene::appearance::properties::{LightProperty, MaterialProperty};
use crate::scene::{MaterialId, NodeId};

/// A step key takes effect this much early, so that a frame on the key shows it however both times were rounded.
const JUMP_MARGIN_SECONDS: f32 = 5e-5;

/// A value at a moment of a clip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Keyframe<T> {
    /// Seconds from the start of the clip.
    pub time: f32,
    /// The value at that time.
    pub value: T,
}

impl<T> Keyframe<T> {
    /// `value` at `time` seconds.
    pub const fn new(time: f32, value: T) -> Self {
        Self { time, value }
    }
}

/// The keyframes of one part of one node's transform, in order of time. Values between them are linear.
#[derive(Clone, Debug)]
pub struct Channel {
    pub(crate) target: Target,
    pub(crate) interpolation: Interpolation,
    pub(crate) times: Arc<[f32]>,
    /// Key after key. A spline's key is its in-tangent, its value and its out-tangent.
    pub(crate) values: Arc<[f32]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Node(NodeId, Property),
    Material(MaterialId, MaterialProperty),
}

impl Target {
    /// The node whose meshes this moves, deforms or hides.
    pub fn shaped_node(self) -> Option<NodeId> {
        match self {
            Self::Node(_, Property::Light(_) | Property::FieldOfView) | Self::Material(..) => None,
            Self::Node(node, _) => Some(node),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Translation,
    /// Added to the translation, by channels that come after it.
    Shift,
    Rotation,
    Scale,
    MorphWeights,
    MorphWeight(usize),
    Visibility,
    Light(LightProperty),
    /// The vertical field of view of the node's camera, in radians.
    FieldOfView,
}

impl Property {
    pub fn is_transform(self) -> bool {
        matches!(self, Self::Translation | Self::Shift | Self::Rotation | Self::Scale)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    CubicSpline,
}

impl Interpolation {
    pub fn values_per_key(self) -> usize {
        if self == Self::CubicSpline { 3 } else { 1 }
    }
}

impl Channel {
    /// Moves a node, in its parent's frame.
    pub fn translation(node: NodeId, keys: impl IntoIterator<Item = Keyframe<Vec3>>) -> Self {
        Self::linear(node, Property::Translation, keys, |value| value.to_array())
    }

    /// Turns a node, the shorter way round from each key to the next.
    pub fn rotation(node: NodeId, keys: impl IntoIterator<Item = Keyframe<Quat>>) -> Self {
        Self::linear(node, Property::Rotation, keys, |value| value.to_array())
    }

    /// Scales a node.
    pub fn scale(node: NodeId, keys: impl IntoIterator<Item = Keyframe<Vec3>>) -> Self {
        Self::linear(node, Property::Scale, keys, |value| value.to_array())
    }

    /// Holds each value until the next key.
    pub fn stepped(self) -> Self {
        Self { interpolation: Interpolation::Step, ..self }
    }

    fn linear<T, const N: usize>(
        node: NodeId,
        property: Property,
        keys: impl IntoIterator<Item = Keyframe<T>>,
        components: impl Fn(T) -> [f32; N],
    ) -> Self {
        let (times, values): (Vec<_>, Vec<_>) = keys.into_iter().map(|key| (key.time, components(key.value))).unzip();
        Self {
            target: Target::Node(node, property),
            interpolation: Interpolation::Linear,
            times: times.into(),
            values: values.concat().into(),
        }
    }

    /// Says why the channel cannot be played.
    pub(crate) fn check(&self) -> Result<(), String> {
        if self.times.is_empty() {
            return Err("has no keyframes".into());
        }
        if !self.times.iter().chain(self.values.iter()).all(|number| number.is_finite()) {
            return Err("has a NaN or an infinity in its keyframes".into());
        }
        if !self.times.is_sorted() {
            return Err("has keyframes that are not in order of time".into());
        }
        let width = match self.target {
            Target::Node(_, Property::Translation | Property::Shift | Property::Scale) => 3,
            Target::Node(_, Property::Rotation) => 4,
            Target::Node(_, Property::MorphWeights) => self.width().max(1),
            Target::Node(_, Property::MorphWeight(_) | Property::Visibility | Property::FieldOfView) => 1,
            Target::Node(_, Property::Light(property)) => property.width(),
            Target::Material(_, property) => property.width(),
        };
        let expected = self.times.len() * self.interpolation.values_per_key() * width;
        if self.values.len() != expected {
            let (keys, numbers) = (self.times.len(), self.values.len());
            return Err(format!("has {numbers} numbers for {keys} keyframes, which need {expected}"));
        }
        Ok(())
    }

    /// The numbers in one value.
    pub(crate) fn width(&self) -> usize {
        self.values.len() / (self.times.len() * self.interpolation.values_per_key())
    }

    /// Whether the value never changes. Exporters that bake animation write keys for every node, moving or not.
    pub(crate) fn is_constant(&self) -> bool {
        let is_flat = |key| self.tangents(key).iter().all(|tangent| tangent.iter().all(|&slope| slope == 0.0));
        self.times.len() == 1
            || (0..self.times.len()).all(|key| {
                self.value(key) == self.value(0) && (self.interpolation != Interpolation::CubicSpline || is_flat(key))
            })
    }

    /// The value at `time`, padded with zeros.
    pub(crate) fn vector(&self, time: f32) -> Vec4 {
        let mut value = Vec4::ZERO;
        self.sample(time, value.as_mut());
        value
    }

    /// The greatest of each number over all keys, padded with zeros.
    pub(crate) fn peak(&self) -> Vec4 {
        self.times.iter().map(|&time| self.vector(time)).fold(Vec4::ZERO, Vec4::max)
    }

    /// The times at which the value jumps.
    pub(crate) fn jumps(&self) -> impl Iterator<Item = f32> {
        let is_jump = |&key: &usize| self.holds_keys() || self.times[key] == self.times[key - 1];
        let changes = (1..self.times.len()).filter(|&key| self.value(key) != self.value(key - 1));
        changes.filter(is_jump).map(|key| self.times[key])
    }

    pub(crate) fn holds_keys(&self) -> bool {
        self.interpolation == Interpolation::Step || matches!(self.target, Target::Node(_, Property::Visibility))
    }

    /// Samples a boolean, which steps whatever interpolation the file names.
    pub(crate) fn is_on(&self, time: f32) -> bool {
        let (Span::At { key } | Span::Between { key, .. }) = self.span(time);
        self.value(key)[0] != 0.0
    }

    pub(crate) fn sample_rotation(&self, time: f32) -> Quat {
        match self.span(time) {
            Span::Between { key, share } if self.interpolation == Interpolation::Linear => {
                let [from, to] = [key, key + 1].map(|key| unit_rotation(Vec4::from_slice(self.value(key))));
                from.slerp(to, share).normalize()
            }
            _ => unit_rotation(self.vector(time)),
        }
    }

    pub(crate) fn sample(&self, time: f32, result: &mut [f32]) {
        let (key, share) = match self.span(time) {
            Span::At { key } => {
                result.iter_mut().zip(self.value(key)).for_each(|(number, &value)| *number = value);
                return;
            }
            Span::Between { key, share } => (key, share),
        };
        let seconds = self.times[key + 1] - self.times[key];
        let ends = self.value(key).iter().zip(self.value(key + 1));
        for (index, (number, (&from, &to))) in result.iter_mut().zip(ends).enumerate() {
            *number = if self.interpolation == Interpolation::CubicSpline {
                let ([_, leaving], [arriving, _]) = (self.tangents(key), self.tangents(key + 1));
                hermite(from, leaving[index] * seconds, to, arriving[index] * seconds, share)
            } else {
                from + (to - from) * share
            };
        }
    }

    fn span(&self, time: f32) -> Span {
        let margin = if self.holds_keys() { JUMP_MARGIN_SECONDS } else { 0.0 };
        let next = self.times.partition_point(|&key_time| key_time <= time + margin);
        let key = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.holds_keys() {
            return Span::At { key };
        }
        Span::Between { key, share: (time - self.times[key]) / (self.times[next] - self.times[key]) }
    }

    fn value(&self, key: usize) -> &[f32] {
        let per_key = self.interpolation.values_per_key();
        self.element(key * per_key + per_key / 2)
    }

    /// A spline key's in-tangent and out-tangent.
    fn tangents(&self, key: usize) -> [&[f32]; 2] {
        [self.element(key * 3), self.element(key * 3 + 2)]
    }

    fn element(&self, index: usize) -> &[f32] {
        let width = self.width();
        &self.values[index * width..][..width]
    }
}

/// Where a time falls among the keys.
enum Span {
    At { key: usize },
    Between { key: usize, share: f32 },
}

fn hermite(from: f32, leaving: f32, to: f32, arriving: f32, share: f32) -> f32 {
    let rest = 1.0 - share;
    from + (to - from) * share * share * (3.0 - 2.0 * share) + share * rest * (leaving * rest - arriving * share)
}

pub(crate) fn unit_rotation(xyzw: Vec4) -> Quat {
    Quat::from_vec4(xyzw.normalize_or(Vec4::W))
}

/// Channels that play together.
#[derive(Clone, Debug)]
pub(crate) struct Clip {
    pub name: String,
    pub channels: Vec<Channel>,
    /// The time of the last key, in seconds.
    pub duration: f32,
    /// The travel that was taken out of it: how far the root of the figure would be from its place, in the world.
    pub travel: Option<Channel>,
}

impl Clip {
    /// The moment of the looping clip that `time` shows.
    pub fn loop_time(&self, time: f64) -> f32 {
        if self.duration > 0.0 && time.is_finite() { time.rem_euclid(self.duration.into()) as f32 } else { 0.0 }
    }
}

/// A transform as translation × rotation × scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trs {
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
}

impl Default for Trs {
    fn default() -> Self {
        Self { translation: Vec3::ZERO, rotation: Quat::IDENTITY, scale: Vec3::ONE }
    }
}

impl From<Affine3A> for Trs {
    fn from(transform: Affine3A) -> Self {
        let (scale, rotation, translation) = transform.to_scale_rotation_translation();
        Self { translation, rotation: unit_rotation(rotation.into()), scale }
    }
}

impl From<Trs> for Affine3A {
    fn from(parts: Trs) -> Self {
        Self::from_scale_rotation_translation(parts.scale, parts.rotation, parts.translation)
    }
}
