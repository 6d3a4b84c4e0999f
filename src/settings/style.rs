//! The `[style]` table, and the part of it that each material may change.

use std::path::PathBuf;

use super::colors::{LineColor, Ramp, Srgb};
use super::declare::{choice, table};

choice! {
    /// How a blended or transmissive surface is drawn.
    Translucency {
        /// `Blend`, but `Dither` in a sprite sheet.
        Auto,
        /// It is mixed with what is behind it.
        Blend,
        /// It keeps a share of its texels.
        Dither,
        /// Its light is added to what is behind it. A material that asks for this need not be blended.
        Add,
    }
}

/// Declares the tables from one list of keys.
macro_rules! style_tables {
    (
        of_scene { $($(#[$scene_doc:meta])* $scene_key:ident: $scene_type:ty = $scene_default:expr,)* }
        of_material { $($(#[$doc:meta])* $key:ident: $type:ty = $default:expr,)* }
        only_of_material { $($(#[$own_doc:meta])* $own_key:ident: $own_type:ty = $own_default:expr,)* }
    ) => {
        table! {
            /// The `[style]` table. `docs/style.md` has a picture for each key.
            StyleSettings {
                $($(#[$doc])* $key: $type = $default,)*
                $($(#[$scene_doc])* $scene_key: $scene_type = $scene_default,)*
            }
        }

        table! {
            /// What a material changes of the [scene's style](StyleSettings). `None` changes nothing.
            MaterialStyle {
                /// `false` opts out: smooth light, and no bands or outlines. A palette still applies.
                enabled: Option<bool> = None,
                $($(#[$doc])* $key: Option<$type> = None,)*
                $($(#[$own_doc])* $own_key: Option<$own_type> = None,)*
            }
        }

        table! {
            /// The keys of a [`MaterialStyle`] that the scene's style lacks, with defaults for those that it leaves open.
            MaterialEffects {
                $($(#[$own_doc])* $own_key: $own_type = $own_default,)*
            }
        }

        impl MaterialStyle {
            /// This style, with `under`'s keys where it has none.
            pub fn over(&self, under: &Self) -> Self {
                Self { enabled: self.enabled.or(under.enabled), $($key: self.$key.as_ref().or(under.$key.as_ref()).cloned(),)*
                    $($own_key: self.$own_key.or(under.$own_key),)*
                }
            }

            /// What it does beside looking as it does.
            pub fn effects(&self) -> MaterialEffects {
                MaterialEffects { $($own_key: self.$own_key.unwrap_or($own_default),)* }
            }

            /// Sets the keys in which `edited` differs from `before`.
            pub fn record_effects(&mut self, before: &MaterialEffects, edited: &MaterialEffects) {
                $(if edited.$own_key != before.$own_key {
                    self.$own_key = Some(edited.$own_key);
                })*
            }

            fn change(&self, style: &mut StyleSettings) {
                $(if let Some(value) = &self.$key { style.$key.clone_from(value); })*
            }

            /// Sets the keys in which `edited` differs from `before`.
            pub fn record(&mut self, before: &StyleSettings, edited: &StyleSettings) {
                $(if edited.$key != before.$key { self.$key = Some(&edited.$key).cloned(); })*
            }
        }
    };
}

style_tables! {
    of_scene {
        /// Whether a step too thin for the texels is drawn as an unbroken crease.
        ledges: bool = true,
        /// Whether a scene whose surfaces are mostly dark has them lifted.
        auto_lightness: bool = true,
        /// A factor on all light.
        exposure: f32 = 1.0,
        /// A factor on highlights and reflections.
        specular: f32 = 1.0,
        /// A palette file to keep to.
        palette: Option<PathBuf> = None,
        /// With no `palette`, how many colours to learn from the scene and keep to. 0 keeps to none.
        colors: u32 = 0,
        /// The strength of the ordered dither between palette colours.
        dither: f32 = 0.0,
    }
    of_material {
        /// Steps of OKLab lightness from black to white.
        bands: u32 = 32,
        /// Flat steps of light from open shade to full sun. 0 leaves light smooth.
        steps: u32 = 3,
        /// An artist's own steps, in place of those.
        ramp: Ramp = Ramp::Auto,
        /// The share of a step of light that is dithered into the next.
        ramp_dither: f32 = 0.0,
        /// How far shadows lean to the hue of `shadow_color`, and lights away from it.
        hue_shift: f32 = 1.0,
        /// The hue that shadows lean to.
        shadow_color: Srgb = Srgb([0x50, 0x48, 0xb0]),
        /// A factor on how much darker shade is than sun.
        contrast: f32 = 1.0,
        /// Above 1, lightens colours and the dark ones most. Black and white stay.
        lightness: f32 = 1.15,
        /// A factor on chroma.
        saturation: f32 = 1.1,
        /// Steps of lightness that the base colour is flattened to. 0 leaves it as it is.
        albedo_steps: u32 = 8,
        /// Bands by which silhouettes darken and creases lighten.
        outline: u32 = 3,
        /// A factor on the outline of silhouettes.
        silhouette: f32 = 3.3,
        /// A factor on the outline of creases.
        crease: f32 = 0.7,
        /// The colour of silhouettes.
        outline_color: LineColor = LineColor::Auto,
        /// The colour of creases.
        crease_color: LineColor = LineColor::Auto,
        /// How blended and transmissive surfaces are drawn.
        translucency: Translucency = Translucency::Auto,
        /// The share of the sun's light that a cloud takes.
        cloud_shadows: f32 = 0.0,
    }
    only_of_material {
        /// Whether it blocks light.
        casts_shadows: bool = true,
        /// Whether other things keep the sun's and the lamps' light from it.
        receives_shadows: bool = true,
        /// How far the wind bends its top, as a share of its node's height.
        sway: f32 = 0.0,
        /// Tufts of grass to a square cell.
        grass: f32 = 0.0,
        /// Their height, in cells.
        grass_height: f32 = 0.25,
        /// Makes it water, which hides its bed from this depth on, in cells.
        water: f32 = 0.0,
        /// Repeats of its textures that pass in a second, across.
        scroll_u: f32 = 0.0,
        /// The same, down.
        scroll_v: f32 = 0.0,
        /// Its textures are flipbooks of so many columns.
        flipbook_columns: u32 = 1,
        /// And of so many rows.
        flipbook_rows: u32 = 1,
        /// Their pictures a second.
        flipbook_rate: f32 = 8.0,
    }
}

impl StyleSettings {
    /// The most that `colors` may be.
    pub(crate) const MAX_COLORS: u32 = 256;

    /// The style of a material that makes these changes.
    pub fn with(&self, changes: &MaterialStyle) -> Self {
        if changes.enabled == Some(false) {
            let Self { translucency, cloud_shadows, .. } =
                self.with(&MaterialStyle { enabled: None, ..changes.clone() });
            return Self { bands: 256, outline: 0, translucency, cloud_shadows, ..self.without_ramps() };
        }
        let mut style = self.clone();
        // A material that asks for a number of steps does not want the scene's ramp in their place.
        if changes.steps.is_some() {
            style.ramp = Ramp::Auto;
        }
        changes.change(&mut style);
        style
    }

    /// Only what the paper has: bands, plain outlines and a palette.
    pub(crate) fn without_ramps(&self) -> Self {
        Self {
            steps: 0,
            ramp: Ramp::Auto,
            ramp_dither: 0.0,
            hue_shift: 0.0,
            contrast: 1.0,
            lightness: 1.0,
            saturation: 1.0,
            albedo_steps: 0,
            silhouette: 1.0,
            crease: 1.0,
            outline_color: LineColor::Auto,
            crease_color: LineColor::Auto,
            ledges: false,
            ..self.clone()
        }
    }
}
