//! Drawing a sheet, frame by frame.

use std::ops::ControlFlow;

use super::animation::{Animation, Direction};
use super::canvas::{Canvas, PaletteChoice, RenderedFrame};
use super::framing::Framing;
use super::options::SpriteOptions;
use super::plan::{Grouping, Plan};
use super::sheet::SpriteSheet;
use crate::settings::{Mode, Show, Translucency, ViewSettings};
use crate::{Error, Picture, Renderer, Result, Scene, Settings};

/// The number of colours if the settings name no palette.
const USUAL_COLORS: usize = 32;
/// An indexed image has 256, of which one is clear.
const MOST_INDEXED_COLORS: usize = 255;
/// A figure of this many pixels has the style's lines at full strength. A smaller one has down to this share of it.
const FULL_LINE_PIXELS: f32 = 72.0;
const FAINTEST_LINE: f32 = 0.5;
const LINE_WITHIN_OUTLINE: f32 = 0.6;
/// Brings the afternoon sun from the side to the upper left, where it lights a face.
const STUDIO_TURN_DEGREES: f32 = 25.0;

impl Renderer {
    /// Draws the clips that `animation.clip` names as a sprite sheet. The renderer then has its size and settings back.
    ///
    /// `progress` hears how many frames are done, of how many. If it breaks, the result is an error. A sheet that would
    /// be too large is refused before any frame is drawn.
    pub fn draw_sprites(
        &mut self,
        scene: &Scene,
        options: &SpriteOptions,
        mut progress: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> Result<SpriteSheet> {
        Ok(self.draw_sheets(scene, options, Grouping::Together, &mut progress)?.swap_remove(0))
    }

    /// As [`Self::draw_sprites`], with a sheet for each of [`SpriteOptions::clips`]. All have one scale, anchor and palette.
    pub fn draw_sprite_clips(
        &mut self,
        scene: &Scene,
        options: &SpriteOptions,
        mut progress: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> Result<Vec<SpriteSheet>> {
        self.draw_sheets(scene, options, Grouping::ByClip, &mut progress)
    }

    fn draw_sheets(
        &mut self,
        scene: &Scene,
        options: &SpriteOptions,
        grouping: Grouping,
        progress: &mut dyn FnMut(usize, usize) -> ControlFlow<()>,
    ) -> Result<Vec<SpriteSheet>> {
        let (settings, size) = (self.settings().clone(), self.size());
        let plan = Plan::new(scene, &settings.animation.clip, options, grouping)?;
        let sheets = self.resize(options.size).and_then(|()| draw(self, scene, &settings, options, &plan, progress));
        self.set_settings(&settings)?;
        self.resize(size)?;
        sheets
    }
}

fn draw(
    renderer: &mut Renderer,
    scene: &Scene,
    settings: &Settings,
    options: &SpriteOptions,
    plan: &Plan,
    progress: &mut dyn FnMut(usize, usize) -> ControlFlow<()>,
) -> Result<Vec<SpriteSheet>> {
    let framing = Framing::new(scene, &plan.animations, options)?;
    let palette = match (renderer.chosen_palette(), settings.style.colors) {
        (Some(chosen), _) => PaletteChoice::Given(chosen.clone()),
        (None, 0) => PaletteChoice::Learnt { count: USUAL_COLORS },
        (None, count) => PaletteChoice::Learnt { count: count as usize },
    };

    let suited = suit_to_size(settings, framing.figure_pixels, options);
    let mut canvases = Vec::from_iter(plan.layouts.iter().map(|layout| Canvas::new(layout.size, options.normals)));
    let corners = Vec::from_iter(plan.layouts.iter().flat_map(|layout| &layout.corners));
    let mut done = 0;
    for (number, animation) in plan.animations.iter().enumerate() {
        for direction in Direction::all(options.directions) {
            let (studio, camera) =
                (studio_settings(&suited, animation, framing.azimuth(direction)), framing.camera(direction));
            let mut shoot = |show, time| -> Result<Picture> {
                renderer.set_settings(&Settings { show, ..studio.clone() })?;
                renderer.draw(scene, &camera, time)?;
                renderer.read_picture()
            };
            for (frame, time) in animation.times().enumerate() {
                if progress(done, corners.len()).is_break() {
                    return Err(Error::Invalid("the sheet was stopped before its end".into()));
                }
                let normals = options.normals.then(|| shoot(Show::Normal, time)).transpose()?;
                let rendered = RenderedFrame {
                    colors: &shoot(studio.show, time)?,
                    normals: normals.as_ref(),
                    to_view: framing.to_view(direction),
                    shadow: framing.shadow(number, frame, direction),
                };
                canvases[number / plan.animations_per_sheet].paint(*corners[done], &rendered, options);
                done += 1;
            }
        }
    }
    let palette = palette.palette(&canvases, if options.indexed { MOST_INDEXED_COLORS } else { usize::MAX })?;
    let sheet = |(number, canvas): (usize, Canvas)| {
        let (frames, tags) = plan.contents(number, options.directions);
        SpriteSheet {
            picture: canvas.picture(&palette),
            normals: canvas.into_normals(),
            palette: palette.clone(),
            frame_size: options.size,
            anchor: framing.anchor,
            scale: framing.scale,
            frames,
            tags,
        }
    };
    Ok(canvases.into_iter().enumerate().map(sheet).collect())
}

/// Weakens the style's lines on a small figure, and more so inside an outer outline, to leave room for colour.
fn suit_to_size(settings: &Settings, figure_pixels: f32, options: &SpriteOptions) -> Settings {
    let mut suited = settings.clone();
    let strength = (figure_pixels / FULL_LINE_PIXELS).clamp(FAINTEST_LINE, 1.0);
    suited.style.silhouette *= strength * if options.outline { LINE_WITHIN_OUTLINE } else { 1.0 };
    suited.style.crease *= strength;
    suited.light.indirect *= f32::from(options.indirect_light);
    suited
}

/// Settings for one texel to a pixel, a transparent sky, and a light that is fixed to the camera.
fn studio_settings(settings: &Settings, animation: &Animation, azimuth: f32) -> Settings {
    let mut studio = Settings { mode: Mode::Splat, view: ViewSettings::default(), ..settings.clone() };
    studio.probe.pixel_size = 1.0;
    // A frame must not depend on those that were drawn before it.
    studio.probe.ride = false;
    studio.post.enabled = false;
    studio.debug.compare = false;
    // The palette is learnt from the sheet itself, which knows the figure better than any guess from the scene.
    studio.style.colors = 0;
    // The figures of one game must match, however dark one of them is.
    studio.style.auto_lightness = false;
    (studio.animation.clip, studio.animation.rate) = (animation.clip_set.choice.clone(), 0.0);
    (studio.sky.transparent, studio.sky.hour_speed, studio.sky.wind) = (true, 0.0, 0.0);
    if studio.style.translucency == Translucency::Auto {
        studio.style.translucency = Translucency::Dither;
    }
    studio.sky.turn = (settings.sky.turn + STUDIO_TURN_DEGREES + azimuth).rem_euclid(360.0);
    studio
}
