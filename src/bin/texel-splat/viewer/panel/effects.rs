//! The controls of the effects: for the scene, and for the material and the nodes that were clicked.

use std::ops::RangeInclusive;

use egui::Ui;
use egui::emath::Numeric;
use texel_splat::settings::{MaterialEffects, NodeStyle, Particles, Srgb, StyleSettings, Translucency};

use super::widgets::{Starts, row, section, slider, slider_row, toggle, word_menu};
use crate::viewer::state::ViewerState;

/// The keys that the scene and each material have.
pub fn shared(ui: &mut Ui, style: &mut StyleSettings) {
    row(ui, "Blending", "How blended surfaces and glass are drawn.", |ui| {
        word_menu(ui, &mut style.translucency, Translucency::ALL, |_| true)
    });
    let shadows = slider(&mut style.cloud_shadows, 0.0..=1.0).max_decimals(2);
    slider_row(ui, "Cloud shade", "The share of the sun's light that a cloud takes.", shadows);
}

pub fn material(ui: &mut Ui, effects: &mut MaterialEffects) {
    ui.checkbox(&mut effects.casts_shadows, "Casts shadows");
    ui.checkbox(&mut effects.receives_shadows, "Receives shadows");
    for (label, help, value, range) in [
        ("Sway", "How far the wind bends its top, in heights.", &mut effects.sway, 0.0..=0.5),
        ("Grass", "Tufts to a square cell.", &mut effects.grass, 0.0..=40.0),
        ("Its height", "In cells.", &mut effects.grass_height, 0.05..=1.0),
        ("Water", "Makes it water, which hides its bed from this depth on.", &mut effects.water, 0.0..=4.0),
        ("Scroll across", "Repeats of its textures in a second.", &mut effects.scroll_u, -2.0..=2.0),
        ("Scroll down", "Repeats of its textures in a second.", &mut effects.scroll_v, -2.0..=2.0),
        ("Flipbook", "Pictures a second.", &mut effects.flipbook_rate, 0.0..=30.0),
    ] {
        slider_row(ui, label, help, slider(value, range).max_decimals(2));
    }
    slider_row(ui, "Its columns", "Of pictures in its textures.", slider(&mut effects.flipbook_columns, 1..=16));
    slider_row(ui, "Its rows", "Of pictures in its textures.", slider(&mut effects.flipbook_rows, 1..=16));
}

/// A section for the picked node, and one for each of its ancestors.
pub fn nodes(ui: &mut Ui, ViewerState { open_scene, settings, .. }: &mut ViewerState) {
    for (depth, (name, own)) in open_scene.picked_nodes().into_iter().enumerate() {
        let mut named = settings.nodes.remove(name).unwrap_or_default();
        ui.push_id(depth, |ui| section(ui, &format!("Node {name}"), Starts::Folded, |ui| node(ui, &mut named, &own)));
        if named != NodeStyle::default() {
            settings.nodes.insert(name.to_owned(), named);
        }
    }
}

fn node(ui: &mut Ui, named: &mut NodeStyle, own: &NodeStyle) {
    switch(ui, "Casts shadows", &mut named.casts_shadows, own.casts_shadows.unwrap_or(true));
    switch(ui, "Receives shadows", &mut named.receives_shadows, own.receives_shadows.unwrap_or(true));
    number(ui, "Opacity", &mut named.opacity, own.opacity, 0.0..=1.0);
    let before = named.emit.or(own.emit).unwrap_or(Particles::None);
    let mut kind = before;
    row(ui, "Emits", "Particles, from the node's origin.", |ui| word_menu(ui, &mut kind, Particles::ALL, |_| true));
    named.emit = if kind == before { named.emit } else { Some(kind) };
    if kind == Particles::None {
        return;
    }
    number(ui, "Count", &mut named.count, own.count, 0..=2000);
    number(ui, "Radius", &mut named.radius, own.radius, 0.0..=20.0);
    number(ui, "Height", &mut named.height, own.height, 0.0..=20.0);
    number(ui, "Size", &mut named.size, own.size, 0.0..=2.0);
    number(ui, "Life", &mut named.life, own.life, 0.1..=16.0);
    number(ui, "Seed", &mut named.seed, own.seed, 0..=100);
    switch(ui, "Glows", &mut named.glow, own.glow.unwrap_or(matches!(kind, Particles::Fire | Particles::Sparks)));
    row(ui, "Colour", "As they start.", |ui| {
        let mut color = named.color.or(own.color).unwrap_or(Srgb([255; 3]));
        if ui.color_edit_button_srgb(&mut color.0).changed() {
            named.color = Some(color);
        }
    });
}

fn switch(ui: &mut Ui, label: &str, key: &mut Option<bool>, default: bool) {
    let mut value = key.unwrap_or(default);
    if ui.checkbox(&mut value, label).changed() {
        *key = Some(value);
    }
}

fn number<T: Numeric>(ui: &mut Ui, label: &str, key: &mut Option<T>, own: Option<T>, range: RangeInclusive<T>) {
    row(ui, label, "auto leaves it to the scene. Lengths are in cells.", |ui| {
        if toggle(ui, "auto", key.is_none()) {
            *key = None;
        }
        ui.spacing_mut().slider_width -= 48.0;
        let mut value = key.or(own).unwrap_or(*range.end());
        if ui.add(slider(&mut value, range)).changed() {
            *key = Some(value);
        }
    });
}
