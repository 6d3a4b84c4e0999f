//! `render`: pictures and animations, with no display.

mod apng;
mod gif;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::ArgMatches;
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::parser::ValueSource;
use indicatif::ProgressBar;
use texel_splat::{Picture, Scene, Settings, Size};

use crate::console;
use crate::options::{DrawOptions, wrong_usage};
use crate::output::png::{self, Pixels};
use crate::output::{Batch, Kind, Output, Outputs, Pattern, Sequence, cannot_write};
use crate::session::Session;
use crate::shot::Shot;

#[derive(clap::Args)]
pub struct Options {
    /// a.png (the last frame), dir/%04d.png (every frame, from 0), a.gif or a.apng
    #[arg(short, long, value_name = "OUT", value_parser = PathBufValueParser::new().try_map(Destination::parse))]
    output: Destination,
    /// Leave the sky transparent
    #[arg(long)]
    transparent: bool,
    /// Also write the palette, as .gpl, .hex, .pal or .png
    #[arg(long, value_name = "FILE")]
    save_palette: Option<PathBuf>,
    #[command(flatten)]
    pub draw: DrawOptions,
}

impl Options {
    /// At the usual rate a GIF would run slow, so it has a default of its own.
    pub fn settle_rate(&mut self, given: &ArgMatches) {
        if matches!(self.output, Destination::Gif(_)) && given.value_source("fps") == Some(ValueSource::DefaultValue) {
            self.draw.camera.fps = gif::MOST_FPS;
        }
    }
}

#[derive(Clone)]
pub enum Destination {
    Png(PathBuf),
    Sequence(Pattern),
    Gif(PathBuf),
    Apng(PathBuf),
}

impl Destination {
    fn parse(path: PathBuf) -> Result<Self, &'static str> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match (extension.to_str(), Pattern::find(&path)) {
            (Some("png"), Some(pattern)) => Ok(Self::Sequence(pattern)),
            (Some("png"), None) => Ok(Self::Png(path)),
            (Some("gif"), None) => Ok(Self::Gif(path)),
            (Some("apng"), None) => Ok(Self::Apng(path)),
            (Some("gif" | "apng"), Some(_)) => Err("only PNG files can be numbered"),
            _ => Err("the name must end in .png, .gif or .apng"),
        }
    }
}

pub fn run(options: &Options) -> Result<()> {
    let mut settings = options.draw.settings()?;
    settings.sky.transparent |= options.transparent;
    if options.save_palette.is_some() && settings.style.colors == 0 && settings.style.palette.is_none() {
        return Err(wrong_usage("--save-palette needs a palette: give --colors N or --palette FILE"));
    }
    export(&options.draw, &settings, &options.output, options.save_palette.as_deref())
}

pub fn export(
    options: &DrawOptions,
    settings: &Settings,
    destination: &Destination,
    palette_file: Option<&Path>,
) -> Result<()> {
    let (scene, size) = (options.load_scene()?, options.size());
    let shot = Shot::new(options, settings, &scene, size, 1)?;
    let (mut outputs, mut batch) = (Outputs::of_drawing(options, &scene, settings)?, Batch::default());
    let palette_output = palette_file.map(|name| outputs.claim(name, Kind::PALETTE)).transpose()?;
    let (target, written) = match destination {
        Destination::Png(name) => (Target::Png(outputs.claim(name, Kind::PNG)?), name.display().to_string()),
        Destination::Gif(name) => (Target::Gif(outputs.claim(name, Kind::GIF)?), name.display().to_string()),
        Destination::Apng(name) => (Target::Apng(outputs.claim(name, Kind::APNG)?), name.display().to_string()),
        Destination::Sequence(pattern) => (
            Target::Sequence(outputs.claim_sequence(pattern, shot.frames, &mut batch)?),
            format!("{} to {}", pattern.path(0).display(), pattern.name(shot.frames - 1)),
        ),
    };

    let mut film = Film::new(options, settings, scene, shot)?;
    match &target {
        Target::Png(output) => {
            let picture = film.last_picture()?;
            batch.write(output, |file| png::write(file, &picture, Pixels::Colors))?;
        }
        Target::Gif(output) => batch.write(output, |file| gif::write(&mut film, file))?,
        Target::Apng(output) => batch.write(output, |file| apng::write(&mut film, file))?,
        Target::Sequence(frames) => {
            film.for_each_picture(|frame, picture| frames.write(frame, &picture, &mut batch))?
        }
    }
    if let Some(output) = &palette_output {
        let palette = film.session.renderer.palette();
        let palette =
            palette.with_context(|| format!("{}: the picture has no palette", cannot_write(output.name())))?;
        batch.write(output, |file| Ok(file.write_all(&palette.to_bytes(output.name())?)?))?;
    }
    film.finish()?;
    batch.commit()?;
    log::info!("wrote {written}");
    palette_file.inspect(|name| log::info!("wrote {}", name.display()));
    Ok(())
}

/// A [`Destination`] that has been claimed.
enum Target {
    Png(Output),
    Sequence(Sequence),
    Gif(Output),
    Apng(Output),
}

/// The pictures of a shot, drawn as they are asked for. Only one is in memory at a time.
pub struct Film {
    pub session: Session,
    pub scene: Scene,
    shot: Shot,
    size: Size,
    lead_in: u32,
    progress: ProgressBar,
}

impl Film {
    pub fn new(options: &DrawOptions, settings: &Settings, scene: Scene, shot: Shot) -> Result<Self> {
        let size = options.size();
        let session = Session::capturing(options, shot.frames, settings, size)?;
        let progress = console::progress("Rendering", shot.frames);
        let lead_in = lead_in_frames(&shot, settings.probe.cell.unwrap_or_else(|| scene.cell()), settings.probe.fade);
        Ok(Self { session, scene, shot, size, lead_in, progress })
    }

    pub fn finish(self) -> Result<()> {
        drop(self.progress);
        self.session.finish()
    }

    fn for_each_picture(&mut self, mut take: impl FnMut(u32, Picture) -> Result<()>) -> Result<()> {
        self.draw_lead_in()?;
        for frame in 0..self.shot.frames {
            self.draw(frame)?;
            take(frame, self.session.renderer.read_picture()?)?;
        }
        Ok(())
    }

    pub fn last_picture(&mut self) -> Result<Picture> {
        self.draw_lead_in()?;
        (0..self.shot.frames).try_for_each(|frame| self.draw(frame))?;
        Ok(self.session.renderer.read_picture()?)
    }

    /// A frame out of its turn, before the film proper.
    fn preview(&mut self, frame: u32) -> Result<Picture> {
        self.session.draw_unnumbered(&self.scene, &self.shot.camera(frame), self.shot.time(frame.into()))?;
        Ok(self.session.renderer.read_picture()?)
    }

    fn draw(&mut self, frame: u32) -> Result<()> {
        self.session.draw(&self.scene, &self.shot, frame)?;
        // Nothing here needs them, and they would pile up.
        self.session.renderer.take_stats();
        self.progress.inc(1);
        Ok(())
    }

    fn draw_lead_in(&mut self) -> Result<()> {
        (1..=self.lead_in).rev().try_for_each(|ahead| {
            let camera = self.shot.camera(self.shot.frames - ahead);
            self.session.draw_unnumbered(&self.scene, &camera, self.shot.time(-i64::from(ahead)))
        })
    }
}

/// How many of a loop's last frames to draw before its first, so that a crossfade carries on across the seam.
///
/// A fade may wait for the one before it, and each lasts `fade_seconds` or one cell of travel at most.
fn lead_in_frames(shot: &Shot, cell: f32, fade_seconds: f32) -> u32 {
    if !shot.loops() {
        return 0;
    }
    let most = ((f64::from(2.0 * fade_seconds + 0.1) * shot.fps).ceil() as u32).min(shot.frames);
    let mut travel = 0.0;
    for ahead in 1..=most {
        let frame = shot.frames - ahead;
        travel += shot.camera(frame).eye.distance(shot.camera(frame + 1).eye);
        if travel > 4.0 * cell {
            return ahead;
        }
    }
    if travel > 0.0 { most } else { 0 }
}
