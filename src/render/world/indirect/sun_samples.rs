//! Patches trace the sun only along the directions of a fixed lattice, and blend the four around the true one.
//!
//! So a turning sun seldom needs new rays, and the light that it bounces changes smoothly, with no history.

use glam::{IVec2, Vec2, Vec3};

use crate::render::shaders::constants::SUN_SAMPLES;

/// Of azimuth and of elevation. An even number of steps makes a turn, so a direction always has the same slot.
const STEP_DEGREES: f32 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SunSample {
    /// Steps of azimuth and elevation.
    pub place: IVec2,
    pub weight: f32,
}

impl SunSample {
    pub fn direction(self) -> Vec3 {
        let [azimuth, elevation] = self.place.to_array().map(|steps| (steps as f32 * STEP_DEGREES).to_radians());
        (Vec3::new(azimuth.cos(), 0.0, azimuth.sin()) * elevation.cos()).with_y(elevation.sin())
    }
}

/// A sample's slot is the parity of its place, so it keeps that slot for as long as it is needed.
pub fn sun_samples(to_sun: Vec3) -> [SunSample; SUN_SAMPLES as usize] {
    let angles = Vec2::new(to_sun.z.atan2(to_sun.x), to_sun.y.clamp(-1.0, 1.0).asin());
    let steps = angles.map(f32::to_degrees) / STEP_DEGREES;
    let first = steps.floor().as_ivec2();
    std::array::from_fn(|slot| {
        let place = first + ((first ^ IVec2::new(slot as i32, slot as i32 >> 1)) & 1);
        SunSample { place, weight: (1.0 - (steps - place.as_vec2()).abs()).element_product() }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_blend_to_the_sun_and_change_only_while_they_have_no_weight() {
        let sun = |step: u32| {
            let angle = step as f32 * 1e-3;
            Vec3::new(angle.cos(), (3.0 * angle).sin(), angle.sin()).normalize()
        };
        for step in 0..7000 {
            let [now, next] = [step, step + 1].map(|step| sun_samples(sun(step)));
            let blend: Vec3 = now.iter().map(|sample| sample.weight * sample.direction()).sum();
            assert!(blend.distance(sun(step)) < 2e-3);
            for (now, next) in now.iter().zip(next) {
                assert!(now.direction().distance(next.direction()) < 1e-5 || now.weight.max(next.weight) < 0.05);
            }
        }
    }
}
