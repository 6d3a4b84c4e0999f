//! The range of every number.

use super::{Heading, MaterialStyle, NodeStyle, Ramp, Settings, StyleSettings};
use crate::camera::ORTHO_HEIGHTS;
use crate::{Error, Result};

impl Settings {
    /// Checks that every number is in its range. The error names the key and the nearest right value.
    pub fn validate(&self) -> Result<()> {
        let Self { probe, style, sky, post, animation, .. } = self;
        check("probe.size", probe.size, 16, 2048)?;
        if probe.pixel_size != 0.0 {
            check("probe.pixel_size", probe.pixel_size, 1.0, 256.0)?;
        }
        if let Some(height) = self.view.ortho {
            check("view.ortho", height, *ORTHO_HEIGHTS.start(), *ORTHO_HEIGHTS.end())?;
        }
        if let Some(cell) = probe.cell {
            check("probe.cell", cell, 1e-6, 1e9)?;
        }
        if let Heading::Toward { yaw, pitch, roll } = probe.heading {
            check("probe.heading's yaw", yaw, -360.0, 360.0)?;
            check("probe.heading's pitch", pitch, -90.0, 90.0)?;
            check("probe.heading's roll", roll, -360.0, 360.0)?;
        }
        check("probe.fade", probe.fade, 0.0, 60.0)?;
        check("probe.shell_radius", probe.shell_radius, 1.5, 100.0)?;
        style.validate("style.")?;
        self.materials.iter().try_for_each(|(name, material)| material.validate(&format!("materials.{name}.")))?;
        self.nodes.iter().try_for_each(|(name, node)| node.validate(&format!("nodes.{name}.")))?;
        check("world.speed", self.world.speed, 0.0, 100.0)?;
        check("light.indirect", self.light.indirect, 0.0, 2.0)?;
        check("light.fill", self.light.fill, 0.0, 1.0)?;
        check("device.texture_mib", self.device.texture_mib, 0, 1_000_000)?;
        check("sky.hour", sky.hour, 0.0, 24.0)?;
        check("sky.hour_speed", sky.hour_speed, -1000.0, 1000.0)?;
        check("sky.turn", sky.turn, -360.0, 360.0)?;
        check("sky.clouds", sky.clouds, 0.0, 1.0)?;
        check("sky.wind", sky.wind, -100.0, 100.0)?;
        check("post.haze", post.haze, 0.0, 10.0)?;
        check("post.bloom", post.bloom, 0.0, 10.0)?;
        check("post.shafts", post.shafts, 0.0, 10.0)?;
        check("debug.small_quad", self.debug.small_quad, 0, 256)?;
        check("debug.submission_rays", self.debug.submission_rays, 0, 1_000_000_000)?;
        check("animation.rate", animation.rate, 0.0, 1000.0)
    }
}

impl StyleSettings {
    fn validate(&self, prefix: &str) -> Result<()> {
        let key = |name: &str| format!("{prefix}{name}");
        check(&key("bands"), self.bands, 2, 256)?;
        check_count(&key("steps"), self.steps, 16)?;
        if let Ramp::Colors(colors) = &self.ramp {
            check(&key("ramp's length"), colors.len(), 1, Ramp::MAX_COLORS)?;
        }
        check(&key("ramp_dither"), self.ramp_dither, 0.0, 1.0)?;
        check(&key("hue_shift"), self.hue_shift, 0.0, 4.0)?;
        check(&key("contrast"), self.contrast, 0.0, 2.0)?;
        check(&key("lightness"), self.lightness, 0.25, 4.0)?;
        check(&key("saturation"), self.saturation, 0.0, 2.0)?;
        check_count(&key("albedo_steps"), self.albedo_steps, 64)?;
        check(&key("outline"), self.outline, 0, 8)?;
        check(&key("silhouette"), self.silhouette, 0.0, 4.0)?;
        check(&key("crease"), self.crease, 0.0, 4.0)?;
        check(&key("cloud_shadows"), self.cloud_shadows, 0.0, 1.0)?;
        check(&key("exposure"), self.exposure, 0.0, 1000.0)?;
        check(&key("specular"), self.specular, 0.0, 10.0)?;
        check_count(&key("colors"), self.colors, StyleSettings::MAX_COLORS)?;
        check(&key("dither"), self.dither, 0.0, 1.0)
    }
}

impl MaterialStyle {
    /// The error names the key after `prefix`.
    pub(crate) fn validate(&self, prefix: &str) -> Result<()> {
        let (key, effects) = (|name: &str| format!("{prefix}{name}"), self.effects());
        check(&key("sway"), effects.sway, 0.0, 1.0)?;
        check(&key("grass"), effects.grass, 0.0, 200.0)?;
        check(&key("grass_height"), effects.grass_height, 0.01, 2.0)?;
        check(&key("water"), effects.water, 0.0, 20.0)?;
        check(&key("scroll_u"), effects.scroll_u, -100.0, 100.0)?;
        check(&key("scroll_v"), effects.scroll_v, -100.0, 100.0)?;
        check(&key("flipbook_columns"), effects.flipbook_columns, 1, 256)?;
        check(&key("flipbook_rows"), effects.flipbook_rows, 1, 256)?;
        check(&key("flipbook_rate"), effects.flipbook_rate, 0.0, 1000.0)?;
        StyleSettings::default().with(&Self { enabled: None, ..self.clone() }).validate(prefix)
    }
}

impl NodeStyle {
    /// The error names the key after `prefix`.
    pub(crate) fn validate(&self, prefix: &str) -> Result<()> {
        let number = |name, value: Option<f32>, least, most| {
            value.map_or(Ok(()), |value| check(&format!("{prefix}{name}"), value, least, most))
        };
        number("opacity", self.opacity, 0.0, 1.0)?;
        number("radius", self.radius, 0.0, 10_000.0)?;
        number("height", self.height, 0.0, 10_000.0)?;
        number("size", self.size, 0.0, 100.0)?;
        number("life", self.life, 0.05, 600.0)?;
        check(&format!("{prefix}count"), self.count.unwrap_or(0), 0, Self::MAX_COUNT)
    }
}

/// A number of steps or colours, where 0 turns them off.
fn check_count(key: &str, count: u32, most: u32) -> Result<()> {
    if count == 1 {
        return Err(Error::Invalid(format!("`{key}` is 1, but must be 0, for none, or from 2 to {most}")));
    }
    check(key, count, 0, most)
}

pub fn check<T: PartialOrd + std::fmt::Display + Copy>(key: &str, value: T, least: T, most: T) -> Result<()> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    let nearest = if value > most { most } else { least };
    Err(Error::Invalid(format!(
        "`{key}` is {value}, but must be from {least} to {most}; the nearest right value is {nearest}"
    )))
}
