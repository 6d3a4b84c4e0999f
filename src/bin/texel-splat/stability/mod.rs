//! `stability`: follows surface points along a camera path, and measures what changes that should not.

mod heat_map;
mod meter;
mod movers;
mod observation;
mod shape;
mod share;
mod walk;

use std::fmt::{self, Display};
use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;
use texel_splat::settings::{Mode, Preset, Show};
use texel_splat::{Camera, Picture, Scene, Settings, Size};

use crate::console::{self, Format};
use crate::options::{DrawOptions, PathChoice};
use crate::output::png::{self, Pixels};
use crate::output::{Kind, Outputs};
use crate::session::Session;
use crate::shot::Shot;
use crate::table::Table;
use meter::{Figures, Meter};
use movers::MoverFigures;
use observation::{Observation, Rgba, Sight, Source};
use shape::ShapeFigures;
use share::Share;
use walk::{LONE_TEXEL_PIXELS, WalkFigures, WalkMeter};

#[derive(clap::Args)]
pub struct Options {
    /// Write a PNG of where the faults were: red for shimmer, blue for the eye probe, green for holes
    #[arg(long, value_name = "FILE.png")]
    heat_map: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    pub draw: DrawOptions,
}

#[derive(Serialize)]
struct Report {
    device: String,
    mode: Mode,
    preset: Preset,
    frames: u32,
    #[serde(flatten)]
    figures: Figures,
    #[serde(flatten)]
    walk: WalkFigures,
    #[serde(flatten)]
    movers: MoverFigures,
    #[serde(flatten)]
    shape: ShapeFigures,
}

pub fn run(options: &Options) -> Result<()> {
    let draw = &options.draw;
    let playing = in_still_light(draw.settings()?);
    let (scene, size) = (draw.load_scene()?, draw.size());
    let shot = Shot::new(draw, &playing, &scene, size, 2)?;
    let playing = shot.aim(&playing);
    let mut settings = playing.clone();
    settings.animation.clip = "none".to_owned();
    let mut outputs = Outputs::of_drawing(draw, &scene, &settings)?;
    let heat_map = options.heat_map.as_deref().map(|name| outputs.claim(name, Kind::PNG)).transpose()?;
    if draw.camera.path == PathChoice::Still && !shot.is_animated() {
        log::info!("the camera stands still; give --path to move it");
    }
    // A renderer each, since switching one between pictures would disturb the probes that are being measured.
    let mut picture = Session::capturing(draw, shot.frames, &settings, size)?;
    let mut source = companion(&settings, size, settings.mode, Show::Source)?;
    let mut truth = companion(&settings, size, Mode::Direct, Show::Source)?;
    let mut texels = companion(&settings, size, settings.mode, Show::Texel)?;
    let mut large = settings.clone();
    large.probe.pixel_size = LONE_TEXEL_PIXELS;
    let texel_pixels = texel_pixels(&settings, &settings.view.apply(shot.camera(0)), size);
    let is_large = (texel_pixels / LONE_TEXEL_PIXELS - 1.0).abs() < 0.01;
    let large_texels = (!is_large).then(|| companion(&large, size, large.mode, Show::Texel));
    let mut large_texels = large_texels.transpose()?;

    let mut meter = Meter::new(size, texel_pixels);
    let mut walk = WalkMeter::new(settings.probe.cell.unwrap_or_else(|| scene.cell()));
    for index in console::progress("Measuring", shot.frames).wrap_iter(0..shot.frames) {
        for session in [&mut picture, &mut source, &mut truth, &mut texels].into_iter().chain(&mut large_texels) {
            session.draw(&scene, &shot, index)?;
        }
        let frame = Observation {
            sight: Sight::of(&mut picture, &mut truth, settings.view.apply(shot.camera(index)))?,
            texels: pixels_of(&mut texels)?,
            shown_depths: picture.renderer.read_depth()?,
            in_transition: picture.renderer.take_stats().last().is_some_and(|stats| stats.in_transition),
            sources: pixels_of(&mut source)?.iter().map(Source::painted).collect(),
        };
        let large_texels = large_texels.as_mut().map(pixels_of).transpose()?;
        walk.add(&frame, meter.last_frame(), large_texels.as_ref().unwrap_or(&frame.texels));
        meter.add(frame);
    }
    let device = picture.renderer.device().name.clone();
    [picture, source, truth, texels].into_iter().chain(large_texels).try_for_each(Session::finish)?;

    if let Some(output) = heat_map {
        let picture = Picture { size, rgba: meter.heat_map().into_flattened() };
        output.write(|file| png::write(file, &picture, Pixels::Colors))?;
    }
    let figures = meter.figures();
    if figures.steady_pairs == 0 {
        log::warn!("shimmer was not measured: no two frames in a row lie outside a transition; try a slower path");
    }
    options.format.print(&Report {
        device,
        mode: settings.mode,
        preset: settings.preset,
        frames: shot.frames,
        figures,
        walk: walk.figures(),
        movers: movers::measure(&scene, &shot, &playing, size)?,
        shape: shape::measure(&scene, &shot, &settings)?,
    })
}

/// Only `shimmer`, of each of some scenes from its cameras. Those are a sixtieth of a second apart, and in one cell.
pub fn shimmer_of<const N: usize>(
    walks: [(&Scene, &[Camera]); N],
    settings: &Settings,
    size: Size,
) -> Result<[f64; N]> {
    let settings = in_still_light(settings.clone());
    let (mut picture, mut truth) =
        (Session::quiet(&settings, size)?, companion(&settings, size, Mode::Direct, Show::Source)?);
    let mut shares = [Share::default(); N];
    for ((scene, cameras), share) in walks.into_iter().zip(&mut shares) {
        let mut last: Option<Observation> = None;
        for (frame, camera) in (0_u32..).zip(cameras) {
            [&mut picture, &mut truth]
                .into_iter()
                .try_for_each(|it| it.draw_unnumbered(scene, camera, f64::from(frame) / 60.0))?;
            let (sight, shown_depths) = (Sight::of(&mut picture, &mut truth, *camera)?, picture.renderer.read_depth()?);
            let now = Observation {
                texels: sight.colors.clone(),
                sight,
                shown_depths,
                in_transition: false,
                sources: Vec::new(),
            };
            last.iter()
                .flat_map(|last| last.follow_into(&now))
                .for_each(|point| share.add(u64::from(point.color_change > 0), 1));
            last = Some(now);
        }
    }
    [picture, truth].into_iter().try_for_each(Session::finish)?;
    Ok(shares.map(|share| share.value().unwrap_or(0.0)))
}

/// Stops the hour and the wind, and leaves each pixel its texel's colour.
fn in_still_light(mut settings: Settings) -> Settings {
    settings.sky.hour_speed = 0.0;
    settings.sky.wind = 0.0;
    settings.world.speed = 0.0;
    settings.post.enabled = false;
    settings
}

/// In the middle of the picture.
fn texel_pixels(settings: &Settings, camera: &Camera, size: Size) -> f32 {
    let half_height = (camera.fov_degrees.to_radians() / 2.0).tan();
    let by_size = size.height as f32 / (settings.probe.size as f32 * half_height);
    if settings.probe.pixel_size > 0.0 { settings.probe.pixel_size } else { by_size }
}

fn pixels_of(session: &mut Session) -> Result<Vec<Rgba>> {
    Ok(session.renderer.read_picture()?.rgba.as_chunks().0.to_vec())
}

fn companion(settings: &Settings, size: Size, mode: Mode, show: Show) -> Result<Session> {
    let mut settings = settings.clone();
    (settings.mode, settings.show) = (mode, show);
    settings.sky.transparent = false;
    Session::quiet(&settings, size)
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Figures { steady_pairs, transitions, .. } = self.figures;
        let mut table = Table::with_header(&["Figure", "Value", "Meaning"]);
        let bands = self.walk.redrawn_by_distance.iter().map(|band| {
            let meaning = format!("from {} cells on, which is {:.0}% of it", band.from_cells, 100.0 * band.share);
            [String::new(), format!("{:.4}%", 100.0 * band.redrawn), meaning]
        });
        let row = |name: &str, share: f64, meaning: &str| {
            [name.to_owned(), format!("{:.4}%", 100.0 * share), meaning.to_owned()]
        };
        table.row(row(
            "redrawn",
            self.walk.redrawn,
            "surface in view whose texel was replaced within the last cell walked",
        ));
        bands.for_each(|band| table.row(band));
        for (name, share, meaning) in [
            (
                "lone_pixels",
                self.walk.lone_pixels,
                "pixels that share their texel with no neighbour, at 6 pixels a texel",
            ),
            ("pop", self.walk.pop, "the most of the picture that is replaced between two frames"),
            ("shimmer", self.figures.shimmer, "surface points that lose their colour from one frame to the next"),
            ("inner_shimmer", self.figures.inner_shimmer, "the same, without the steps of silhouettes"),
            ("mover_shimmer", self.movers.mover_shimmer, "as shimmer, of points on moving things, in every frame"),
            ("eye_share", self.figures.eye_share, "geometry pixels that come from the eye probe"),
            ("holes", self.figures.holes, "geometry pixels that show sky or a surface far behind"),
            ("transition_churn", self.figures.transition_churn, "the picture's change over one cell transition"),
            ("coverage", self.figures.coverage, "geometry pixels, against direct mode"),
        ] {
            table.row(row(name, share, meaning));
        }
        for (name, ratio, meaning) in [
            ("texel_size", self.shape.texel_size, "the root of a texel's area on the screen, over the width asked for"),
            ("texel_aspect", self.shape.texel_aspect, "its long axis over its short one"),
            ("texel_fill", self.shape.texel_fill, "the share of its upright box that it covers"),
        ] {
            table.row([name.to_owned(), ratio.map_or("none".to_owned(), |it| format!("{it:.3}")), meaning.to_owned()]);
        }
        writeln!(formatter, "mode {}, preset {}, on {}", self.mode, self.preset, self.device)?;
        writeln!(formatter, "frames: {}, steady pairs: {steady_pairs}, transitions: {transitions}", self.frames)?;
        writeln!(
            formatter,
            "cells walked: {:.1}, texels in the picture: {:.0}",
            self.walk.cells_walked, self.walk.texels
        )?;
        write!(formatter, "\n{table}")
    }
}
