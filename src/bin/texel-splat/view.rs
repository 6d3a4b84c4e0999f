//! `view`: shows a scene in a window, or with no display, renders it to a file.

use anyhow::Result;
use texel_splat::Settings;

use crate::options::DrawOptions;
use crate::output::{Kind, Output};
use crate::{console, render};

/// With no settings given, the built-in scene is shown with its clouds adrift.
const BUILT_IN_WIND: f32 = 3.0;

#[derive(clap::Args)]
pub struct Options {
    /// Attach RenderDoc, so that F9 captures a frame
    #[arg(long)]
    pub renderdoc: bool,
    #[command(flatten)]
    pub draw: DrawOptions,
}

impl Options {
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = self.draw.settings()?;
        settings.device.renderdoc |= self.renderdoc;
        let source = &self.draw.source;
        if self.draw.scene.is_none() && source.config.is_none() && source.set.is_empty() {
            settings.sky.wind = BUILT_IN_WIND;
        }
        Ok(settings)
    }
}

pub fn run(options: &Options) -> Result<()> {
    let settings = options.settings()?;

    #[cfg(feature = "viewer")]
    match crate::viewer::connect(&settings) {
        Ok(display) => return crate::viewer::run(display, &options.draw, settings),
        Err(cause) => log::info!("no window can be opened: {cause:#}"),
    }
    #[cfg(not(feature = "viewer"))]
    log::info!("no window can be opened: this build lacks the `viewer` feature");

    let path = Output::unused(Kind::PNG)?.name().to_owned();
    render::export(&options.draw, &settings, &render::Destination::Png(path.clone()), None)?;
    console::print(format!("Rendered to {}", path.display()))
}
