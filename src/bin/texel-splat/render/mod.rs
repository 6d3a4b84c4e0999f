//! `render`: pictures and animations, with no display.

mod apng;
mod film;
mod gif;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::ArgMatches;
use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::parser::ValueSource;
use texel_splat::Settings;

use crate::options::DrawOptions;
use crate::output::png::{self, Pixels};
use crate::output::{Batch, Kind, Output, Outputs, Pattern, Sequence, cannot_write};
use crate::shot::Shot;
use crate::usage::wrong_usage;
pub use film::Film;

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
    /// Gives a GIF its own default rate, since at the usual one it would play slow.
    pub fn apply_default_fps(&mut self, given: &ArgMatches) {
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
