//! The sun, the moon and the colours of the sky at an hour. Pure functions.

use std::f32::consts::{PI, TAU};

use glam::{Quat, UVec2, Vec2, Vec3, Vec4};

use crate::color::linear_from_srgb;
use crate::render::layout::shader_structs;
use crate::settings::{Preset, SkySettings};

const SUNRISE: f32 = 5.5;
const SUNSET: f32 = 18.5;
const NOON_ELEVATION: f32 = 58.0 * PI / 180.0;
/// The moon takes over as the key light when the sun is this far down, where both give none.
const HANDOVER_HEIGHT: f32 = -0.06;

shader_structs! {
    Daylight {
        key_direction: Vec3, stars: f32,
        key_color: Vec3, cloud_cover: f32,
        sun_direction: Vec3, cloud_drift: f32,
        moon_direction: Vec3, star_turn: f32,
        zenith: Vec4, horizon: Vec4, nadir: Vec4, sun_glow: Vec4,
        cloud_lit: Vec4, cloud_shade: Vec4,
        ambient_above: Vec4, ambient_below: Vec4,
        turn: Vec2, padding: UVec2,
    }
}

impl Daylight {
    /// The paper's preset has a plain haze below the horizon.
    pub fn in_preset(self, preset: Preset) -> Self {
        if preset == Preset::Paper { Self { nadir: 0.55 * self.horizon.lerp(self.zenith, 0.45), ..self } } else { self }
    }
}

/// A directional light of the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyLight {
    pub toward: Vec3,
    pub color: Vec3,
}

/// The colours at one height of the sun, in sRGB. Those of light are the look of a white surface.
struct Mood {
    sun_height: f32,
    zenith: u32,
    horizon: u32,
    /// The backdrop of a model that is seen from above, like a distant sea. Dark outlines still show against it.
    nadir: u32,
    sun_glow: u32,
    cloud_lit: u32,
    cloud_shade: u32,
    key: u32,
    ambient_above: u32,
    ambient_below: u32,
}

#[rustfmt::skip]
const MOODS: [Mood; 6] = [
    Mood { sun_height: -0.28, zenith: 0x0a0f2b, horizon: 0x222f57, nadir: 0x0d1633, sun_glow: 0x000000, cloud_lit: 0x46547f, cloud_shade: 0x1c2447, key: 0x6a82ba, ambient_above: 0x435388, ambient_below: 0x2a3258 },
    Mood { sun_height: -0.13, zenith: 0x171f4f, horizon: 0x59497c, nadir: 0x1d2350, sun_glow: 0x6b3040, cloud_lit: 0x8a5f8a, cloud_shade: 0x30305e, key: 0x414d7d, ambient_above: 0x4c5189, ambient_below: 0x2f2f55 },
    Mood { sun_height: HANDOVER_HEIGHT, zenith: 0x263370, horizon: 0xa56686, nadir: 0x35356e, sun_glow: 0xb04a28, cloud_lit: 0xe8878a, cloud_shade: 0x554478, key: 0x000000, ambient_above: 0x6a659d, ambient_below: 0x473e60 },
    Mood { sun_height: 0.04, zenith: 0x3d5499, horizon: 0xe79b82, nadir: 0x44588f, sun_glow: 0xc2742a, cloud_lit: 0xffbb8c, cloud_shade: 0x8d648f, key: 0xffa060, ambient_above: 0x807cb0, ambient_below: 0x62505f },
    Mood { sun_height: 0.22, zenith: 0x4a7fcb, horizon: 0xe3d2bb, nadir: 0x3f86a8, sun_glow: 0x8f7538, cloud_lit: 0xffefd6, cloud_shade: 0xb4a9c4, key: 0xfbd7a2, ambient_above: 0x8997c2, ambient_below: 0x80736a },
    Mood { sun_height: 0.55, zenith: 0x3f86db, horizon: 0xb9dcee, nadir: 0x3892b8, sun_glow: 0x5c5c48, cloud_lit: 0xf4f6fa, cloud_shade: 0xb3c6e3, key: 0xebdfc4, ambient_above: 0x93a3c2, ambient_below: 0x8b8177 },
];

/// The sun rises in +X, passes +Z at noon and sets in −X.
fn sun_direction(hour: f32) -> Vec3 {
    let day = SUNSET - SUNRISE;
    let since_sunrise = (hour - SUNRISE).rem_euclid(24.0);
    let angle = PI * if since_sunrise < day { since_sunrise / day } else { 1.0 + (since_sunrise - day) / (24.0 - day) };
    Vec3::new(angle.cos(), angle.sin() * NOON_ELEVATION.sin(), angle.sin() * NOON_ELEVATION.cos())
}

/// Not wrapped at 24.
pub fn hours_at(sky: &SkySettings, time: f64) -> f64 {
    f64::from(sky.hour) + f64::from(sky.hour_speed) * time
}

/// In units of the clouds' noise.
pub fn cloud_drift(sky: &SkySettings, hours: f64, time: f64) -> f32 {
    (0.6 * hours + 0.02 * f64::from(sky.wind) * time).rem_euclid(4096.0) as f32
}

/// The light of an hour, with the wind's clouds at `time`. A directional light of the scene takes the sun's place; the
/// hour still colours the sky.
pub fn daylight(sky: &SkySettings, hours: f64, time: f64, scene_light: Option<KeyLight>) -> Daylight {
    let hour = hours.rem_euclid(24.0) as f32;
    let turn = Quat::from_rotation_y(sky.turn.to_radians());
    let sun = sun_direction(hour);
    // The moon keeps low, so that it is often in the picture and its shadows are long.
    let moon = Vec3::new(-sun.x, 0.15 - 0.55 * sun.y, sun.z).normalize();

    let (sun, moon) = (turn * sun, turn * moon);

    let upper = MOODS.iter().position(|mood| mood.sun_height > sun.y).unwrap_or(MOODS.len() - 1).max(1);
    let (low, high) = (&MOODS[upper - 1], &MOODS[upper]);
    let blend = ((sun.y - low.sun_height) / (high.sun_height - low.sun_height)).clamp(0.0, 1.0);
    let color = |pick: fn(&Mood) -> u32| {
        let [low, high] =
            [low, high].map(|mood| pick(mood).to_be_bytes()).map(|[_, r, g, b]| linear_from_srgb([r, g, b]));
        low.lerp(high, blend).extend(0.0)
    };
    let own_light =
        KeyLight { toward: if sun.y > HANDOVER_HEIGHT { sun } else { moon }, color: color(|mood| mood.key).truncate() };
    let key = scene_light.map_or(own_light, |light| KeyLight { toward: turn * light.toward, ..light });

    Daylight {
        key_direction: key.toward,
        key_color: key.color,
        sun_direction: if sun.y > HANDOVER_HEIGHT { key.toward } else { sun },
        moon_direction: if sun.y > HANDOVER_HEIGHT { moon } else { key.toward },
        stars: ((-0.02 - sun.y) / 0.18).clamp(0.0, 1.0),
        star_turn: hour / 24.0 * TAU,
        cloud_cover: sky.clouds,
        cloud_drift: cloud_drift(sky, hours, time),
        zenith: color(|mood| mood.zenith),
        horizon: color(|mood| mood.horizon),
        nadir: color(|mood| mood.nadir),
        sun_glow: color(|mood| mood.sun_glow),
        cloud_lit: color(|mood| mood.cloud_lit),
        cloud_shade: color(|mood| mood.cloud_shade),
        ambient_above: color(|mood| mood.ambient_above),
        ambient_below: color(|mood| mood.ambient_below),
        turn: Vec2::from_angle(sky.turn.to_radians()),
        padding: UVec2::ZERO,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(hour: f32) -> Daylight {
        daylight(&SkySettings::default(), hour.into(), 0.0, None)
    }

    #[test]
    fn the_sun_crosses_the_sky_from_east_to_west() {
        assert!(at(SUNRISE).sun_direction.abs_diff_eq(Vec3::X, 1e-5));
        assert!((at(12.0).sun_direction.y.asin() - NOON_ELEVATION).abs() < 1e-5);
        assert!(at(SUNSET).sun_direction.abs_diff_eq(Vec3::NEG_X, 1e-5));
        assert!(at(0.0).sun_direction.y < 0.0 && at(0.0).key_direction.y > 0.0);
    }

    #[test]
    fn the_light_never_jumps_through_a_whole_day() {
        let light = |step: u32| at(step as f32 / 500.0).key_direction * at(step as f32 / 500.0).key_color.length();
        assert!((0..24 * 500).all(|step| light(step).distance(light(step + 1)) < 0.01));
    }
}
