//! `sprites`: a sprite sheet, its JSON and its normal map.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::{PathBufValueParser, TypedValueParser};
use texel_splat::settings::Validation;
use texel_splat::{Settings, Size, SpriteOptions};

use crate::options::{LookOptions, SettingsOptions, parse_size, wrong_usage};
use crate::output::{PendingFile, commit_together};
use crate::session::Session;
use crate::{console, interrupt};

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
        sheet.indirect_light = self.indirect;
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
    let (image_path, json_path) = (&options.output, options.output.with_extension("json"));
    let normal_path = options.normals.then(|| options.output.with_extension("normal.png"));
    let (mut image, mut json) = (PendingFile::create(image_path)?, PendingFile::create(&json_path)?);
    let mut normal_map = normal_path.as_deref().map(PendingFile::create).transpose()?;

    let (mut session, bar) = (Session::new(&settings, options.size)?, console::progress("Drawing", 0));
    let drawn = session.renderer.draw_sprites(&scene, &sprite_options, |done, all| {
        bar.set_length(all as u64);
        bar.set_position(done as u64);
        if interrupt::check().is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    drop(bar);
    session.finish()?;
    let sheet = drawn.with_context(|| format!("cannot make a sheet of {}", options.scene.display()))?;

    let text = sheet.to_json(&name_of(image_path), normal_path.as_deref().map(name_of).as_deref());
    image.fill_png(sheet.picture.size, &sheet.picture.rgba)?;
    json.fill(|file| Ok(file.write_all(text.as_bytes())?))?;
    if let Some((file, normals)) = normal_map.as_mut().zip(sheet.normals.as_ref()) {
        file.fill_data_png(normals.size, &normals.rgba)?;
    }
    commit_together([image, json].into_iter().chain(normal_map).collect())?;
    let (count, size) = (sheet.frames.len(), sheet.picture.size);
    log::info!("wrote {}: {count} frames on a sheet of {size}, at a scale of {}", image_path.display(), sheet.scale);
    Ok(())
}

fn png_name(path: PathBuf) -> Result<PathBuf, &'static str> {
    if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("png")) {
        Ok(path)
    } else {
        Err("the name must end in .png")
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
