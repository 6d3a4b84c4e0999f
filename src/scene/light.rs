//! Punctual lights, in the units of `KHR_lights_punctual`.

use glam::Vec3;

/// A light at a node. Directional and spot lights shine along the node's −Z.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// The shape of the light.
    pub kind: LightKind,
    /// Linear RGB.
    pub color: Vec3,
    /// Lux for a directional light, candela for the others. The sun has about 3 lux.
    pub intensity: f32,
    /// Where the light ends. Without a range it ends where it is too faint to see.
    pub range: Option<f32>,
}

impl Light {
    /// A light with no set range.
    pub fn new(kind: LightKind, color: Vec3, intensity: f32) -> Self {
        Self { kind, color, intensity, range: None }
    }
}

/// The shape of a [`Light`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// Parallel rays. The brightest such light takes the sun's place.
    Directional,
    /// Rays in all directions.
    Point,
    /// A cone.
    Spot {
        /// The angle from the axis at which the light starts to fade, in radians.
        inner: f32,
        /// The angle from the axis at which it ends, in radians.
        outer: f32,
    },
}
