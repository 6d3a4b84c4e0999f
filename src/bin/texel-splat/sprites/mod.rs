//! `sprites`: a sprite sheet, its JSON and its normal map.

mod files;
mod signature;

use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{PathBufValueParser, TypedValueParser};
use texel_splat::glam::DVec3;
use texel_splat::settings::Validation;
use texel_splat::{Facing, Settings, Size, SpriteOptions};

use crate::options::{LookOptions, SettingsOptions};
use crate::output::Outputs;
use crate::session::Session;
use crate::shot::CLIP_PER_OBJECT;
use crate::usage::{parse_point, parse_size, wrong_usage};
use crate::{console, interrupt};
use files::{Export, Split};

#[derive(clap::Args)]
// A sheet has one texel to a pixel, and no probe to size or place.
#[command(mut_arg("probe_size", |it| it.hide(true)), mut_arg("pixel_size", |it| it.hide(true)), mut_arg("mode", |it| it.hide(true)))]
#[command(mut_arg("animation", |it| it.help("The clips to draw: one, several with commas, all or none [default: the first]")))]
pub struct Options {
    /// A .gltf or .glb file
    scene: PathBuf,
    /// The sheet. SHEET.json, and SHEET.normal.png if asked for, go beside it
    #[arg(short, long, value_name = "SHEET.png", value_parser = PathBufValueParser::new().try_map(png_name))]
    output: PathBuf,
    /// The size of one frame
    #[arg(long, value_name = "WxH", value_parser = parse_size, default_value_t = SpriteOptions::default().size)]
    size: Size,
    /// How many ways the figure faces
    #[arg(long, value_name = "N", default_value_t = SpriteOptions::default().directions)]
    directions: u32,
    /// Where the figure looks in its file [default: +z, or -z for a VRM 0 avatar]
    #[arg(long, value_name = "+z|-z|+x|-x", allow_hyphen_values = true)]
    facing: Option<Facing>,
    /// Where the figure stands in its file
    #[arg(long, value_name = "auto|X,Y,Z", default_value = "auto", value_parser = parse_anchor, allow_hyphen_values = true)]
    anchor: Anchor,
    /// How far the camera looks down
    #[arg(long, value_name = "DEG", allow_negative_numbers = true, default_value_t = SpriteOptions::default().pitch_degrees)]
    pitch: f32,
    /// Frames for each second of a clip
    #[arg(long, value_name = "N", default_value_t = SpriteOptions::default().fps)]
    fps: f32,
    /// Pixels for each scene unit, so that several figures match [default: the most that fits]
    #[arg(long, value_name = "PIXELS")]
    scale: Option<f32>,
    /// Take root motion out, so that the figure stays on the spot
    #[arg(long)]
    in_place: bool,
    /// Draw a dark line around the figure
    #[arg(long)]
    outline: bool,
    /// Put a round shadow under the figure
    #[arg(long)]
    shadow: bool,
    /// Add bounced light and contact shadows
    #[arg(long)]
    indirect: bool,
    /// Clear pixels between frames
    #[arg(long, value_name = "PIXELS", default_value_t = SpriteOptions::default().padding)]
    padding: u32,
    /// Write a normal map too
    #[arg(long)]
    normals: bool,
    /// Write a file for each, with names that start as that of the sheet
    #[arg(long, value_name = "clip|frame")]
    split: Option<Split>,
    /// Write PNGs with a palette, whose index 0 is clear
    #[arg(long)]
    indexed: bool,
    /// The most pixels along a side of the sheet
    #[arg(long, value_name = "PIXELS", default_value_t = SpriteOptions::default().max_size)]
    max_size: u32,
    /// Run under the validation layer, and exit 1 on any message from it
    #[arg(long)]
    validate: bool,
    #[command(flatten)]
    drawing: LookOptions,
    #[command(flatten)]
    source: SettingsOptions,
}

/// `None` for `auto`.
#[derive(Clone, Copy)]
struct Anchor(Option<DVec3>);

impl Options {
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = self.source.settings()?;
        self.drawing.apply(&mut settings).map_err(wrong_usage)?;
        if self.validate && settings.device.validation == Validation::Off {
            settings.device.validation = Validation::On;
        }
        Ok(settings)
    }

    fn sprite_options(&self) -> Result<SpriteOptions> {
        let mut sheet = SpriteOptions::default();
        (sheet.size, sheet.scale, sheet.padding, sheet.max_size) = (self.size, self.scale, self.padding, self.max_size);
        (sheet.directions, sheet.pitch_degrees, sheet.fps) = (self.directions, self.pitch, self.fps);
        (sheet.outline, sheet.shadow, sheet.normals) = (self.outline, self.shadow, self.normals);
        (sheet.indirect_light, sheet.indexed) = (self.indirect, self.indexed);
        (sheet.facing, sheet.anchor) = (self.facing, self.anchor.0);
        if self.split == Some(Split::Frame) {
            // No sheet is written.
            sheet.max_size = SpriteOptions::default().max_size;
        }
        sheet.validate().map_err(wrong_usage)?;
        Ok(sheet)
    }
}

pub fn run(options: &Options) -> Result<()> {
    let (settings, sprite_options) = (options.settings()?, options.sprite_options()?);
    let mut scene = crate::loading::load(&options.scene, &settings.scene)?;
    if options.in_place {
        scene.remove_root_motion();
    }
    let clip = &settings.animation.clip;
    if *clip == Settings::default().animation.clip && scene.has_clip_per_object() {
        log::info!("only the first clip is drawn; {CLIP_PER_OBJECT}");
    }
    let failure = || format!("cannot make a sheet of {}", options.scene.display());
    let clips = options.split.map(|_| sprite_options.clips(&scene, clip)).transpose().with_context(failure)?;
    let outputs = Outputs::of(&scene, &settings, &options.source);
    let export = Export::claim(outputs, &options.output, options.split, &clips.unwrap_or_default(), &sprite_options)?;

    let (mut session, bar) = (Session::new(&settings, options.size)?, console::progress("Drawing", 0));
    let progress = |done, all| {
        bar.set_length(all as u64);
        bar.set_position(done as u64);
        if interrupt::check().is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let drawn = match options.split {
        None => session.renderer.draw_sprites(&scene, &sprite_options, progress).map(|sheet| vec![sheet]),
        Some(_) => session.renderer.draw_sprite_clips(&scene, &sprite_options, progress),
    };
    drop(bar);
    session.finish()?;
    let sheets = drawn.with_context(failure)?;

    for (name, sheet) in export.write(&sheets)?.iter().zip(&sheets) {
        let place = match options.split {
            Some(Split::Frame) => "from that file on".to_owned(),
            _ => format!("on a sheet of {}", sheet.picture.size),
        };
        log::info!("wrote {}: {} frames {place}, at a scale of {}", name.display(), sheet.frames.len(), sheet.scale);
    }
    Ok(())
}

fn parse_anchor(text: &str) -> Result<Anchor, String> {
    (text != "auto").then(|| parse_point(text)).transpose().map(Anchor).map_err(|cause| format!("{cause}, or auto"))
}

fn png_name(path: PathBuf) -> Result<PathBuf, &'static str> {
    if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("png")) {
        Ok(path)
    } else {
        Err("the name must end in .png")
    }
}
