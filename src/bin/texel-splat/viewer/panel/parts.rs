//! The controls of `[scene]`. A change loads the file again.

use std::path::Path;

use egui::Ui;
use texel_splat::SceneSummary;
use texel_splat::settings::SceneSettings;

use super::files::path_field;
use super::widgets::{menu, row};

pub fn show(ui: &mut Ui, parts: &mut SceneSettings, summary: &SceneSummary) {
    if summary.scenes.len() > 1 {
        row(ui, "Scene", "One of the file's scenes.", |ui| choice(ui, &mut parts.select, &summary.scenes));
    }
    if !summary.variants.is_empty() {
        row(ui, "Variant", "One of its material variants.", |ui| choice(ui, &mut parts.variant, &summary.variants));
    }
    row(ui, "Hide", "Nodes to leave out.", |ui| {
        menu(ui, if parts.hide.is_empty() { "none".to_owned() } else { parts.hide.join(", ") }, |ui| {
            parts.hide.retain(|name| !ui.selectable_label(true, name).clicked());
            for name in &summary.node_names {
                parts.hide.extend(ui.selectable_label(false, name).clicked().then(|| name.clone()));
            }
        });
    });
    row(ui, "Add clips", "A file whose clips move joints of the same names.", |ui| {
        parts.clips.extend(path_field(ui, "a path, then Enter"));
    });
    if !parts.clips.is_empty() {
        row(ui, "Added", "The files whose clips are added. Click one to take it out.", |ui| {
            let name = |file: &Path| file.file_name().unwrap_or_default().to_string_lossy().into_owned();
            menu(ui, Vec::from_iter(parts.clips.iter().map(|file| name(file))).join(", "), |ui| {
                parts.clips.retain(|file| !ui.selectable_label(true, name(file)).clicked());
            });
        });
    }
}

/// A menu that stores an index, because names may repeat or be empty.
fn choice(ui: &mut Ui, chosen: &mut Option<String>, names: &[String]) {
    let named = chosen.as_ref().and_then(|it| names.get(it.parse::<usize>().ok()?)).filter(|name| !name.is_empty());
    menu(ui, named.or(chosen.as_ref()).map_or("default".to_owned(), String::clone), |ui| {
        ui.selectable_value(chosen, None, "default");
        for (index, name) in names.iter().enumerate() {
            ui.selectable_value(chosen, Some(index.to_string()), format!("{index}: {name}"));
        }
    });
}
