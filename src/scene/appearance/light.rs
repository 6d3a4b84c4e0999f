//! Punctual lights, in the units of `KHR_lights_punctual`.

use std::f32::consts::PI;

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
    /// The most in a scene.
    pub(crate) const MOST: usize = 500_000;
    /// What a file's colours and intensities are kept below, so that their product is finite.
    pub(crate) const STRONGEST: f32 = 1e18;

    /// A light with no set range.
    pub fn new(kind: LightKind, color: Vec3, intensity: f32) -> Self {
        Self { kind, color, intensity, range: None }
    }

    /// Says why the light cannot be used.
    pub(crate) fn check(&self) -> Result<(), String> {
        let power = self.color * self.intensity;
        if !power.is_finite() || self.color.min_element() < 0.0 || self.intensity < 0.0 {
            return Err("has a colour or an intensity that is negative or not finite".into());
        }
        if self.range.is_some_and(|range| !(range.is_finite() && range > 0.0)) {
            return Err("has a range that is not a positive number".into());
        }
        match self.kind {
            LightKind::Spot { inner, outer } if !(0.0 <= inner && inner <= outer && outer <= PI) => {
                Err(format!("has cone angles of {inner} and {outer}; they must rise from 0 to at most π"))
            }
            _ => Ok(()),
        }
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
