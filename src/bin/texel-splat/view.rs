//! `view`: shows a scene.

use std::path::Path;

use anyhow::Result;

use crate::options::DrawOptions;
use crate::{console, render};

/// Where the picture goes when there is no window to show it in.
const PICTURE_FILE: &str = "texel-splat.png";

pub fn run(options: &DrawOptions) -> Result<()> {
    render_to_file(options)
}

fn render_to_file(options: &DrawOptions) -> Result<()> {
    let path = std::path::absolute(Path::new(PICTURE_FILE))?;
    render::export(options, &options.settings()?, &render::Destination::Png(path.clone()))?;
    console::print(format!("Rendered to {}", path.display()))
}
