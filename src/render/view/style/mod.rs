//! How light becomes a texel's colour: ramps, bands, outlines and the palette, for each material.

mod records;
mod scene_palette;
mod table;

use std::path::PathBuf;

use ash::vk::BufferUsageFlags as Usage;
use glam::{UVec2, Vec3};

use self::records::{Strips, SurfaceStyle, lift_of};
use self::scene_palette::PaletteKey;
use self::table::StyleTable;
use crate::color::{linear_from_srgb, oklab_from_linear};
use crate::gpu::buffer::Buffer;
use crate::gpu::pool::Array;
use crate::gpu::resource::{Resource, Resources};
use crate::gpu::uniform::Uniform;
use crate::gpu::uploads::Uploads;
use crate::render::layout::shader_structs;
use crate::render::shaders::constants::*;
use crate::render::world::daylight::KeyLight;
use crate::settings::Show;
use crate::{MaterialId, Palette, Result, Scene, Settings};

shader_structs! {
    Style {
        common_style: SurfaceStyle,
        exposure: f32, specular: f32, palette_size: u32, palette_dither: f32,
        show: u32, last_style: u32, draws_ledges: u32, haze_density: f32,
        padding: UVec2, lift: f32, background: u32,
    }
    PaletteColor { oklab: Vec3, srgb: u32 }
}

/// What a change of style outdates.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outdated {
    Nothing,
    Colors,
    /// A texel keeps its outline and the index of its style from its capture.
    Captures,
}

/// Where a palette came from, and so whether it is still the right one.
#[derive(PartialEq)]
enum PaletteSource {
    None,
    /// By the program. It wins over the settings.
    Given,
    File(PathBuf),
    Scene(Box<PaletteKey>),
}

pub struct FrameStyle {
    pub palette: Option<Palette>,
    palette_source: PaletteSource,
    strips: Strips,
    table: StyleTable,
    common_style: SurfaceStyle,
    haze_density: f32,
    uniform: Uniform<Style>,
    palette_colors: Buffer,
    surface_styles: Buffer,
    material_styles: Array<u32>,
    ramp_colors: Buffer,
}

impl FrameStyle {
    pub fn new(uploads: &mut Uploads, settings: &Settings) -> Result<Self> {
        let material_styles = Array::new(&uploads.device, "material styles", Usage::empty())?;
        let mut empty = |name| uploads.storage_of::<u32>(name, &[], Usage::empty());
        let mut style = Self {
            palette: None,
            palette_source: PaletteSource::None,
            strips: Strips::default(),
            table: StyleTable::default(),
            common_style: bytemuck::Zeroable::zeroed(),
            haze_density: 0.0,
            palette_colors: empty("palette")?,
            surface_styles: empty("surface styles")?,
            material_styles,
            ramp_colors: empty("ramp colours")?,
            uniform: Uniform::new(uploads, "style")?,
        };
        style.read_files(uploads, settings)?;
        Ok(style)
    }

    /// Reads the palette and the ramps that the settings name anew. After an error the old settings can still be drawn.
    pub fn read_files(&mut self, uploads: &mut Uploads, settings: &Settings) -> Result<()> {
        self.strips.follow(settings)?;
        match &settings.style.palette {
            _ if self.palette_source == PaletteSource::Given => Ok(()),
            Some(file) if self.palette_source != PaletteSource::File(file.clone()) => {
                self.set_palette(uploads, Some(Palette::load(file)?), PaletteSource::File(file.clone()))
            }
            None if matches!(self.palette_source, PaletteSource::File(_)) => {
                self.set_palette(uploads, None, PaletteSource::None)
            }
            _ => Ok(()),
        }
    }

    /// With `None`, the settings choose again.
    pub fn give_palette(
        &mut self,
        uploads: &mut Uploads,
        palette: Option<&Palette>,
        settings: &Settings,
    ) -> Result<()> {
        match (palette, &settings.style.palette) {
            (Some(given), _) => self.set_palette(uploads, Some(given.clone()), PaletteSource::Given),
            (None, Some(file)) => {
                self.set_palette(uploads, Some(Palette::load(file)?), PaletteSource::File(file.clone()))
            }
            (None, None) => self.set_palette(uploads, None, PaletteSource::None),
        }
    }

    /// That of a file or from code, and not a learnt one.
    pub fn chosen_palette(&self) -> Option<&Palette> {
        self.palette.as_ref().filter(|_| !matches!(self.palette_source, PaletteSource::Scene(_)))
    }

    pub fn has_material_styles(&self) -> bool {
        self.table.styles.len() > 1
    }

    pub fn has_cloud_shadows(&self) -> bool {
        self.table.styles.iter().any(|style| style.cloud_shadows > 0.0)
    }

    pub fn update(
        &mut self,
        uploads: &mut Uploads,
        settings: &Settings,
        scene: &Scene,
        changed: &[MaterialId],
        scene_light: Option<KeyLight>,
    ) -> Result<Outdated> {
        let outdated = self.follow_materials(uploads, settings, scene, changed)?;
        self.material_styles.flush(uploads)?;
        let outdated = outdated.max(self.follow_learnt_palette(uploads, settings, scene, scene_light)?);
        let outdated = outdated.max(self.follow_haze(settings, scene));
        let style = Style {
            common_style: self.common_style,
            exposure: settings.style.exposure,
            specular: settings.style.specular,
            palette_size: self.palette.as_ref().map_or(0, |palette| palette.colors.len() as u32),
            palette_dither: settings.style.dither,
            show: show_code(settings.show),
            last_style: self.table.styles.len() as u32 - 1,
            draws_ledges: self.table.styles[0].ledges.into(),
            haze_density: self.haze_density,
            padding: UVec2::ZERO,
            lift: lift_of(&settings.style, scene),
            background: settings.sky.background.map_or(0, |color| records::pack(color, 1.0)),
        };
        let is_recolored = self.uniform.value.as_ref().is_some_and(|old| old.background != style.background);
        let outdated = outdated.max(if is_recolored { Outdated::Colors } else { Outdated::Nothing });
        self.uniform.set(uploads, style);
        Ok(outdated)
    }

    /// Under a chosen palette each texel takes its haze before it takes its colour. A learnt one has no hazy colours.
    fn follow_haze(&mut self, settings: &Settings, scene: &Scene) -> Outdated {
        let has_haze = settings.post.enabled && self.chosen_palette().is_some();
        let density = if has_haze { settings.post.haze / scene.scale().haze_distance } else { 0.0 };
        if std::mem::replace(&mut self.haze_density, density) == density { Outdated::Nothing } else { Outdated::Colors }
    }

    fn follow_materials(
        &mut self,
        uploads: &mut Uploads,
        settings: &Settings,
        scene: &Scene,
        changed: &[MaterialId],
    ) -> Result<Outdated> {
        // The texels of a material that has changed are captured again in any case.
        let changed = changed.iter().copied().filter(|&id| scene.materials.contains_key(id));
        let known_styles = self.table.styles.len();
        if self.table.is_of(settings, scene) && changed.clone().all(|id| self.table.follow(settings, scene, id)) {
            changed.for_each(|id| self.material_styles.write(id.slot(), [self.table.indices[id.slot() as usize]]));
            if self.table.styles.len() > known_styles {
                self.upload_styles(uploads)?;
            }
            return Ok(Outdated::Nothing);
        }
        let old = std::mem::replace(&mut self.table, StyleTable::new(settings, scene));
        self.upload_styles(uploads)?;
        self.material_styles.write(0, self.table.indices.iter().copied());
        for warning in self.table.warnings.iter().filter(|warning| !old.warnings.contains(warning)) {
            log::warn!("{warning}");
        }
        Ok(if !self.table.captures_as(&old) {
            Outdated::Captures
        } else if self.table.styles != old.styles {
            Outdated::Colors
        } else {
            Outdated::Nothing
        })
    }

    /// After an error there is no table, so the next frame makes one anew.
    fn upload_styles(&mut self, uploads: &mut Uploads) -> Result<()> {
        let table = std::mem::take(&mut self.table);
        let records = self.strips.records_of(&table.styles)?;
        (self.surface_styles, self.ramp_colors) = (
            uploads.storage_of("surface styles", &records.styles, Usage::empty())?,
            uploads.storage_of("ramp colours", &records.ramp_colors, Usage::empty())?,
        );
        (self.common_style, self.table) = (records.styles[0], table);
        Ok(())
    }

    fn follow_learnt_palette(
        &mut self,
        uploads: &mut Uploads,
        settings: &Settings,
        scene: &Scene,
        scene_light: Option<KeyLight>,
    ) -> Result<Outdated> {
        match (&self.palette_source, settings.style.colors) {
            (PaletteSource::Given | PaletteSource::File(_), _) | (PaletteSource::None, 0) => {
                return Ok(Outdated::Nothing);
            }
            (PaletteSource::Scene(_), 0) => self.set_palette(uploads, None, PaletteSource::None)?,
            (source, _) => {
                let key = PaletteKey::new(settings, scene, &self.table);
                if matches!(source, PaletteSource::Scene(learnt) if **learnt == key) {
                    return Ok(Outdated::Nothing);
                }
                let palette = key.learn(scene, &self.table, &self.strips, scene_light);
                self.set_palette(uploads, Some(palette), PaletteSource::Scene(Box::new(key)))?;
            }
        }
        Ok(Outdated::Colors)
    }

    fn set_palette(&mut self, uploads: &mut Uploads, palette: Option<Palette>, source: PaletteSource) -> Result<()> {
        let entry = |srgb @ [red, green, blue]: [u8; 3]| PaletteColor {
            oklab: oklab_from_linear(linear_from_srgb(srgb)),
            srgb: u32::from_le_bytes([red, green, blue, 0]),
        };
        let entries = Vec::from_iter(palette.iter().flat_map(Palette::colors).copied().map(entry));
        self.palette_colors = uploads.storage_of("palette", &entries, Usage::empty())?;
        (self.palette, self.palette_source) = (palette, source);
        Ok(())
    }
}

impl Resources for FrameStyle {
    fn find(&self, name: &str) -> Option<Resource<'_>> {
        Some(Resource::Buffer(match name {
            "style" => self.uniform.buffer(),
            "palette" => &self.palette_colors,
            "surface_styles" => &self.surface_styles,
            "material_styles" => &self.material_styles.buffer,
            "ramp_colors" => &self.ramp_colors,
            _ => return None,
        }))
    }
}

fn show_code(show: Show) -> u32 {
    match show {
        Show::Final => SHOW_FINAL,
        Show::Source => SHOW_SOURCE,
        Show::Albedo => SHOW_ALBEDO,
        Show::Normal => SHOW_NORMAL,
        Show::Depth => SHOW_DEPTH,
        Show::Id => SHOW_ID,
        Show::Shadow => SHOW_SHADOW,
        Show::Texel => SHOW_TEXEL,
        Show::Shell => SHOW_SHELL,
    }
}
