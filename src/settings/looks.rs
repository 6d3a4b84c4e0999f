//! Named sets of style settings.

use super::colors::{LineColor, Srgb};
use super::declare::choice;
use super::style::StyleSettings;

choice! {
    /// A finished set of style settings.
    Look {
        /// Flat steps of light, cool shadows, and dark outlines in each surface's own colour. The default.
        Pixel,
        /// Smooth light in fine bands, with faint outlines.
        Classic,
        /// A comic: light and shadow only, strong colours, and lines in black ink.
        Ink,
        /// Pale colours, rosy shadows and plum outlines.
        Pastel,
        /// A small palette learnt from the scene, with dithered steps.
        Retro,
    }
}

impl StyleSettings {
    /// Takes on a look. The exposure, the highlights, translucency, cloud shadows and a palette file are part of none.
    pub fn set_look(&mut self, look: Look) {
        let Self { exposure, specular, translucency, cloud_shadows, .. } = *self;
        let base =
            Self { exposure, specular, translucency, cloud_shadows, palette: self.palette.take(), ..Self::default() };
        let ink = |color| LineColor::Ink(Srgb(color));
        *self = match look {
            Look::Pixel => base,
            Look::Classic => base.without_ramps(),
            Look::Ink => Self {
                steps: 2,
                hue_shift: 0.6,
                lightness: 1.35,
                saturation: 1.35,
                albedo_steps: 6,
                silhouette: 1.0,
                crease: 0.55,
                outline_color: ink([0x12, 0x0e, 0x1a]),
                crease_color: ink([0x12, 0x0e, 0x1a]),
                ..base
            },
            Look::Pastel => Self {
                hue_shift: 1.5,
                shadow_color: Srgb([0xb0, 0x58, 0xc0]),
                contrast: 0.7,
                lightness: 2.0,
                saturation: 0.85,
                silhouette: 0.7,
                outline_color: ink([0x6a, 0x45, 0x72]),
                ..base
            },
            Look::Retro => Self {
                colors: 20,
                ramp_dither: 0.6,
                hue_shift: 1.4,
                contrast: 1.3,
                lightness: 1.65,
                saturation: 1.25,
                ..base
            },
        };
    }

    /// The look that these settings are, unless they have been changed.
    pub fn look(&self) -> Option<Look> {
        Look::ALL.iter().copied().find(|&look| {
            let mut styled = self.clone();
            styled.set_look(look);
            styled == *self
        })
    }
}
