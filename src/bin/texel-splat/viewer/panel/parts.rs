//! The controls of `[scene]`. A change loads the file again.

use egui::{Key, TextEdit, Ui};
use texel_splat::SceneSummary;
use texel_splat::settings::SceneSettings;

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
        let mut typed: String = ui.data(|data| data.get_temp(ui.id())).unwrap_or_default();
        let field = ui.add(TextEdit::singleline(&mut typed).hint_text("type a path, then Enter"));
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && !typed.is_empty() {
            parts.clips.push(std::mem::take(&mut typed).trim().into());
        }
        ui.data_mut(|data| data.insert_temp(ui.id(), typed));
    });
}

/// By index, because names may repeat or be empty.
fn choice(ui: &mut Ui, chosen: &mut Option<String>, names: &[String]) {
    let named = chosen.as_ref().and_then(|it| names.get(it.parse::<usize>().ok()?)).filter(|name| !name.is_empty());
    menu(ui, named.or(chosen.as_ref()).map_or("default".to_owned(), String::clone), |ui| {
        ui.selectable_value(chosen, None, "default");
        for (index, name) in names.iter().enumerate() {
            ui.selectable_value(chosen, Some(index.to_string()), format!("{index}: {name}"));
        }
    });
}
