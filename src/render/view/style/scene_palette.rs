//! Learning a palette from a scene: its surfaces are painted in each kind of light, much as the shaders would, and the
//! sky is added. No camera and no frame's time has a part in it.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::records::{Strips, SurfaceStyle, lift_of, record_of};
use super::table::StyleTable;
use crate::color::{linear_from_oklab, linear_from_srgb, oklab_from_linear};
use crate::render::shaders::constants::*;
use crate::render::world::daylight::{Daylight, KeyLight, daylight, hours_at};
use crate::scene::{Revision, Swatch};
use crate::settings::{Preset, SkySettings, Srgb, StyleSettings};
use crate::srgb::encode_pixel;
use crate::{LightKind, Palette, Scene, Settings};

const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);
/// While the hour runs, the palette is learnt from these.
const WHOLE_DAY: [f32; 6] = [0.0, 6.0, 9.0, 13.0, 17.5, 18.5];
/// The weights of the sky, of all lamps and of outlines, where all surfaces in daylight have 1.
const SKY_WEIGHT: f32 = 0.6;
const LAMP_WEIGHT: f32 = 0.1;
const OUTLINE_WEIGHT: f32 = 0.15;
const MOST_LAMPS: usize = 4;

/// All that a learnt palette depends on.
#[derive(PartialEq)]
pub struct PaletteKey {
    scene: Revision,
    styles: Vec<StyleSettings>,
    sky: SkySettings,
    preset: Preset,
}

/// Light that a share of the surfaces lies in.
struct Tone {
    light: Vec3,
    weight: f32,
}

impl PaletteKey {
    pub fn new(settings: &Settings, scene: &Scene, table: &StyleTable) -> Self {
        let mut sky = SkySettings { wind: 0.0, ..settings.sky.clone() };
        if sky.hour_speed != 0.0 {
            (sky.hour, sky.hour_speed) = (0.0, 1.0);
        }
        Self { scene: scene.revision, styles: table.styles.clone(), sky, preset: settings.preset }
    }

    pub fn learn(&self, scene: &Scene, table: &StyleTable, strips: &Strips, scene_light: Option<KeyLight>) -> Palette {
        let swatches = scene.swatches();
        let painters = Vec::from_iter(self.styles.iter().map(|style| Painter::new(style, strips, scene)));
        let times: &[f32] = if self.sky.hour_speed == 0.0 { &[0.0] } else { &WHOLE_DAY };
        let mut colors = Vec::new();
        for &time in times {
            let daylight =
                daylight(&self.sky, hours_at(&self.sky, time.into()), time.into(), scene_light).in_preset(self.preset);
            let lamplight = lamplight_in(scene, &daylight);
            for swatch in &swatches {
                let (painter, is_unlit) = (
                    &painters[table.indices[swatch.material.slot() as usize] as usize],
                    scene.materials[swatch.material].unlit,
                );
                for tone in daylight_on(swatch.normal, &daylight).iter().chain(&lamplight) {
                    let lab = if is_unlit {
                        oklab_from_linear(swatch.albedo)
                    } else {
                        painter.paint(swatch, tone.light, &daylight)
                    };
                    let weight = tone.weight / swatches.len() as f32;
                    colors.extend([(srgb_of(lab), weight), (painter.outline_of(lab), OUTLINE_WEIGHT * weight)]);
                }
            }
            if let Some(Srgb(background)) = self.sky.background.filter(|_| !self.sky.transparent) {
                colors.push((background, SKY_WEIGHT));
            } else if !self.sky.transparent || swatches.is_empty() {
                let sky = sky_colors(&daylight).into_iter().map(|tone| (oklab_from_linear(tone.light), tone.weight));
                colors.extend(sky.map(|(lab, weight)| (srgb_of(painters[0].grade(lab)), SKY_WEIGHT * weight)));
            }
        }
        Palette::learn_weighted(colors, self.styles[0].colors as usize)
    }
}

fn open_shade(daylight: &Daylight) -> Vec3 {
    daylight.ambient_above.midpoint(daylight.ambient_below).truncate()
}

/// Things turn and cast shadows, so a surface has a share in more tones than its own.
fn daylight_on(normal: Vec3, daylight: &Daylight) -> [Tone; 5] {
    let ambient =
        |up: f32| daylight.ambient_below.lerp(daylight.ambient_above, 0.5 + 0.5 * up).truncate() * (1.0 + 0.25 * up);
    let (shade, ground) = (ambient(normal.y.round()), daylight.key_direction.y.max(0.0));
    let cosine = normal.dot(daylight.key_direction);
    let sunlit = |cosine: f32| ambient(0.4) + daylight.key_color * cosine;
    let is_highlight = cosine > ground + 0.25;
    // What faces down is seldom seen.
    let seen = if normal.y < -0.7 { 0.2 } else { 1.0 };
    [
        (0.6 * shade, 0.12),
        (shade, 0.3),
        (sunlit(ground), if cosine > 0.0 && !is_highlight { 0.6 } else { 0.1 }),
        (sunlit((ground + 0.8).min(1.4)), if is_highlight { 0.6 } else { 0.01 }),
        (sunlit((ground - 0.5).max(0.0)), if cosine > 0.0 && cosine < ground - 0.25 { 0.3 } else { 0.0 }),
    ]
    .map(|(light, weight)| Tone { light, weight: seen * weight })
}

fn lamplight_in(scene: &Scene, daylight: &Daylight) -> Vec<Tone> {
    let mut lamps = Vec::new();
    for lamp in scene.nodes.values().filter_map(|node| node.light).filter(|light| light.kind != LightKind::Directional)
    {
        let color = lamp.color / lamp.color.max_element().max(f32::MIN_POSITIVE);
        if lamps.len() < MOST_LAMPS && !lamps.contains(&color) {
            lamps.push(color);
        }
    }
    let weight = LAMP_WEIGHT / lamps.len() as f32;
    let tones_of = |lamp: Vec3| [0.2, 0.7].map(|near| Tone { light: open_shade(daylight) + near * lamp, weight });
    lamps.into_iter().flat_map(tones_of).collect()
}

fn sky_colors(daylight: &Daylight) -> Vec<Tone> {
    let (horizon, zenith) = (daylight.horizon.truncate(), daylight.zenith.truncate());
    let toward = |end: Vec3, share: f32| horizon.map(f32::sqrt).lerp(end.map(f32::sqrt), share).map(|root| root * root);
    let nadir = daylight.nadir.truncate();
    let mut colors =
        Vec::from_iter([0.0, 0.3, 0.6, 0.8, 1.0].map(|share| Tone { light: toward(zenith, share), weight: 0.12 }));
    colors.extend([0.4, 0.7, 1.0].map(|share| Tone { light: toward(nadir, share), weight: 0.15 }));
    colors.push(Tone { light: horizon + 0.5 * daylight.sun_glow.truncate(), weight: 0.05 });
    let weight = 0.3 * daylight.cloud_cover;
    colors.extend([daylight.cloud_lit, daylight.cloud_shade].map(|cloud| Tone { light: cloud.truncate(), weight }));
    colors
}

/// A sketch of `paint.glsl` and `ramp.glsl`. A palette needs no more than that.
struct Painter<'a> {
    style: SurfaceStyle,
    ramp: &'a [Srgb],
    exposure: f32,
    lift: f32,
}

impl<'a> Painter<'a> {
    fn new(style: &'a StyleSettings, strips: &'a Strips, scene: &Scene) -> Self {
        let ramp = strips.colors_of(&style.ramp);
        let lift = if ramp.is_empty() && style.steps > 0 { lift_of(style, scene) } else { 1.0 };
        Self { style: record_of(style, ramp), ramp, exposure: style.exposure, lift }
    }

    /// In OKLab.
    fn paint(&self, swatch: &Swatch, light: Vec3, daylight: &Daylight) -> Vec3 {
        let (style, brightness) = (&self.style, light.dot(LUMINANCE));
        let depth = ((open_shade(daylight) + daylight.key_color).dot(LUMINANCE) / brightness).log2() / SHADE_TO_SUN;
        let step = (self.exposure * brightness * self.ramp.len() as f32) as usize;
        let light = match self.ramp.get(step).or(self.ramp.last()) {
            Some(color) => linear_from_srgb(color.0),
            None => light * self.exposure * ((1.0 - style.contrast) * SHADE_TO_SUN * depth).exp2(),
        };
        let radiance = swatch.albedo * light + swatch.emission;
        let lab = oklab_from_linear(radiance / radiance.max_element().max(1.0));
        let gain = self.lift / (1.0 + (self.lift - 1.0) * lab.x);
        let lab = (lab * gain.sqrt()).with_x(lab.x * gain);

        let shift = style.hue_shift * (depth.clamp(0.0, DEEPEST_SHIFT) - NEUTRAL_SHADE);
        let (hue, greyness) = (lab.yz(), (1.0 - lab.yz().length() / FULL_CHROMA).max(0.0));
        let turn = SHADE_TURN * shift * (2.0 * hue.normalize_or_zero().perp_dot(style.shadow_hue)).clamp(-1.0, 1.0);
        let turned = Vec2::from_angle(turn).rotate(hue) * (1.0 + SHADE_SATURATION * shift);
        self.grade(lab.with_yz(turned + style.shadow_hue * SHADE_TINT * shift.max(0.0) * greyness))
    }

    fn grade(&self, lab: Vec3) -> Vec3 {
        let SurfaceStyle { lightness, saturation, .. } = self.style;
        (lab * saturation).with_x(lab.x * lightness / (1.0 + (lightness - 1.0) * lab.x))
    }

    fn outline_of(&self, lab: Vec3) -> [u8; 3] {
        match self.style.silhouette_ink.to_le_bytes() {
            [_, _, _, 0] => {
                srgb_of(lab * (1.0 - (self.style.silhouette_bands / self.style.bands / lab.x).min(DEEPEST_LINE)))
            }
            [red, green, blue, _] => [red, green, blue],
        }
    }
}

fn srgb_of(lab: Vec3) -> [u8; 3] {
    let [red, green, blue, _] = encode_pixel(linear_from_oklab(lab).extend(1.0));
    [red, green, blue]
}
