//! Styles as shaders see them, with the colours of their ramps.

use std::collections::HashMap;
use std::path::PathBuf;

use glam::{UVec2, Vec2, Vec3Swizzles};

use crate::color::{linear_from_srgb, oklab_from_linear};
use crate::palette::strip;
use crate::render::layout::shader_structs;
use crate::settings::{LineColor, Ramp, Srgb, StyleSettings};
use crate::{Result, Scene, Settings};

shader_structs! {
    SurfaceStyle {
        shadow_hue: Vec2, hue_shift: f32, steps: f32,
        contrast: f32, saturation: f32, albedo_steps: f32, ramp_dither: f32,
        bands: f32, outline_bands: f32, silhouette_bands: f32, crease_bands: f32,
        silhouette_ink: u32, crease_ink: u32, first_ramp_color: u32, ramp_size: u32,
        padding: UVec2, cloud_shadows: f32, lightness: f32,
    }
}

/// A shadow colour with less chroma than this is so near grey that it leans shadows less.
const FULL_SHADOW_CHROMA: f32 = 0.03;

#[derive(Default)]
pub struct Records {
    pub styles: Vec<SurfaceStyle>,
    pub ramp_colors: Vec<u32>,
}

/// The PNG strips that have been read.
#[derive(Default)]
pub struct Strips(HashMap<PathBuf, Vec<Srgb>>);

impl Strips {
    /// Reads those that the settings name, so that a bad one is refused with them.
    pub fn follow(&mut self, settings: &Settings) -> Result<()> {
        let of_materials = settings.materials.values().filter_map(|style| style.ramp.as_ref());
        of_materials.chain([&settings.style.ramp]).try_for_each(|ramp| self.read(ramp))
    }

    /// None for a ramp that is made from the light.
    pub fn colors_of<'a>(&'a self, ramp: &'a Ramp) -> &'a [Srgb] {
        match ramp {
            Ramp::Auto => &[],
            Ramp::Strip(file) => self.0.get(file).map_or(&[], Vec::as_slice),
            Ramp::Colors(colors) => colors,
        }
    }

    pub fn records_of(&mut self, styles: &[StyleSettings]) -> Result<Records> {
        let mut records = Records::default();
        for style in styles {
            self.read(&style.ramp)?;
            let colors = self.colors_of(&style.ramp);
            let first_ramp_color = records.ramp_colors.len() as u32;
            records.styles.push(SurfaceStyle { first_ramp_color, ..record_of(style, colors) });
            records.ramp_colors.extend(colors.iter().map(|&color| pack(color, 1.0)));
        }
        // A strip that is named again later may have been edited.
        self.0.retain(|file, _| styles.iter().any(|style| matches!(&style.ramp, Ramp::Strip(used) if used == file)));
        Ok(records)
    }

    fn read(&mut self, ramp: &Ramp) -> Result<()> {
        if let Ramp::Strip(file) = ramp
            && !self.0.contains_key(file)
        {
            self.0.insert(file.clone(), strip::load(file)?);
        }
        Ok(())
    }
}

pub fn record_of(style: &StyleSettings, ramp: &[Srgb]) -> SurfaceStyle {
    let hue = oklab_from_linear(linear_from_srgb(style.shadow_color.0)).yz();
    let outline_bands = style.outline as f32;
    let ink = |color, strength: f32| match color {
        LineColor::Ink(color) if style.outline > 0 => pack(color, strength),
        _ => 0,
    };
    // An artist's ramp is shown in its own colours.
    let is_generated = ramp.is_empty();
    SurfaceStyle {
        shadow_hue: hue / hue.length().max(FULL_SHADOW_CHROMA),
        hue_shift: if is_generated { style.hue_shift } else { 0.0 },
        steps: style.steps as f32,
        contrast: if is_generated { style.contrast } else { 1.0 },
        saturation: if is_generated { style.saturation } else { 1.0 },
        albedo_steps: style.albedo_steps as f32,
        ramp_dither: style.ramp_dither,
        bands: style.bands as f32,
        outline_bands,
        silhouette_bands: (outline_bands * style.silhouette).round(),
        crease_bands: (outline_bands * style.crease).round(),
        silhouette_ink: ink(style.outline_color, style.silhouette),
        crease_ink: ink(style.crease_color, style.crease),
        first_ramp_color: 0,
        ramp_size: ramp.len() as u32,
        padding: UVec2::ZERO,
        cloud_shadows: style.cloud_shadows,
        lightness: if is_generated { style.lightness } else { 1.0 },
    }
}

pub fn lift_of(style: &StyleSettings, scene: &Scene) -> f32 {
    if style.auto_lightness { scene.lift() } else { 1.0 }
}

pub fn pack(Srgb([red, green, blue]): Srgb, cover: f32) -> u32 {
    u32::from_le_bytes([red, green, blue, (255.0 * cover).round() as u8])
}
