//! Loading a scene file, for every command.

use std::path::{Path, PathBuf};

use texel_splat::settings::SceneSettings;
use texel_splat::{Result, Scene};

#[derive(clap::Args)]
#[command(next_help_heading = "Parts of the file")]
pub struct SceneOptions {
    /// One of the file's scenes [default: its default scene]
    #[arg(long = "scene", value_name = "NAME|INDEX")]
    gltf_scene: Option<String>,
    /// One of its material variants
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// Leave out a node and its descendants; * stands for any text. May be repeated
    #[arg(long, value_name = "NODE")]
    hide: Vec<String>,
    /// Add the clips of another file, matched by joint name. May be repeated
    #[arg(long, value_name = "FILE")]
    clips: Vec<PathBuf>,
}

impl SceneOptions {
    pub fn apply(&self, settings: &mut SceneSettings) {
        settings.select = self.gltf_scene.clone().or(settings.select.take());
        settings.variant = self.variant.clone().or(settings.variant.take());
        if !self.hide.is_empty() {
            settings.hide.clone_from(&self.hide);
        }
        if !self.clips.is_empty() {
            settings.clips.clone_from(&self.clips);
        }
    }
}

/// Says so if the file is taken to be in another unit than glTF's.
pub fn load(path: &Path, settings: &SceneSettings) -> Result<Scene> {
    let scene = Scene::load_centered_with(path, settings)?;
    if scene.units_per_meter() != 1.0 {
        let (path, unit, cell) = (path.display(), unit_name(scene.units_per_meter()), scene.cell());
        log::warn!(
            "{path}: by its size it is taken to be in {unit}, which makes its own cell {cell}; if it is in metres, draw it with --cell 1"
        );
    }
    Ok(scene)
}

pub fn unit_name(units_per_meter: f32) -> String {
    match units_per_meter {
        1.0 => "metres".to_owned(),
        100.0 => "centimetres".to_owned(),
        1000.0 => "millimetres".to_owned(),
        other => format!("units of 1/{other} of a metre"),
    }
}
