//! The wind near the ground, which bends plants and carries particles.

use crate::Settings;
use crate::scene::{Effects, LOOP_SECONDS};

/// Under a still sky there is a breeze of this strength. It grows with `sky.wind`, up to the second.
const CALM: f32 = 0.6;
const STRONGEST: f32 = 2.0;
const STRENGTH_PER_SKY_WIND: f32 = 0.15;
/// `gust` times `DOWNWIND` in `noise.glsl` is no longer than this.
pub const LONGEST_GUST: f32 = 1.07;

#[derive(Clone, Copy)]
pub struct Wind {
    /// A factor on `DOWNWIND`.
    pub strength: f32,
    /// The share of the loop that has passed, in steps.
    pub phase: f32,
    /// The scene's own, which sets the length of gusts.
    pub cell: f32,
}

impl Wind {
    pub fn of(settings: &Settings, effects: &Effects, cell: f32) -> Self {
        let strength = (CALM + STRENGTH_PER_SKY_WIND * settings.sky.wind.abs()).min(STRONGEST);
        Self { strength: strength.copysign(settings.sky.wind), phase: phase_at(effects.stepped_time), cell }
    }
}

/// The share of the effects' loop that has passed.
pub fn phase_at(time: f64) -> f32 {
    (time / LOOP_SECONDS).rem_euclid(1.0) as f32
}
