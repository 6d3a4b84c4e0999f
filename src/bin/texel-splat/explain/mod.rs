//! `explain`: why one pixel of `render`'s picture has its colour.

pub mod report;

use anyhow::Result;
use texel_splat::glam::UVec2;

use self::report::Report;
use crate::console::Format;
use crate::options::DrawOptions;
use crate::output::Outputs;
use crate::render::Film;
use crate::shot::Shot;
use crate::usage::wrong_usage;

#[derive(clap::Args)]
pub struct Options {
    /// The pixel of the last frame, counted from 0,0 at the top left
    #[arg(long, value_name = "X,Y", value_parser = parse_pixel, allow_hyphen_values = true)]
    pixel: UVec2,
    /// Leave the sky transparent, as render does
    #[arg(long)]
    transparent: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    pub draw: DrawOptions,
}

pub fn run(options: &Options) -> Result<()> {
    let Options { pixel, draw, .. } = options;
    let (mut settings, size) = (draw.settings()?, draw.size());
    settings.sky.transparent |= options.transparent;
    if pixel.x >= size.width || pixel.y >= size.height {
        return Err(wrong_usage(format!("--pixel {},{} is outside the picture of {size}", pixel.x, pixel.y)));
    }
    let scene = draw.load_scene()?;
    Outputs::of_drawing(draw, &scene, &settings)?;
    let shot = Shot::new(draw, &settings, &scene, size, 1)?;
    let mut film = Film::new(draw, &settings, scene, shot)?;
    film.last_picture()?;
    let report = Report::of(&mut film.session.renderer, &film.scene, *pixel)?;
    film.finish()?;
    options.format.print(&report)
}

fn parse_pixel(text: &str) -> Result<UVec2, &'static str> {
    let parse = |(x, y): (&str, &str)| Some(UVec2::new(x.trim().parse().ok()?, y.trim().parse().ok()?));
    text.split_once(',').and_then(parse).ok_or("expected two whole numbers from 0, such as 640,360")
}
