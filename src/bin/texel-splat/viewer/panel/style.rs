//! The controls of the style: for the scene, and for the material that was clicked.

use std::path::Path;

use egui::{RichText, Ui};
use texel_splat::settings::{LineColor, Look, MaterialStyle, Ramp, Srgb, StyleSettings};

use super::effects;
use super::files::path_field;
use super::widgets::{Starts, row, section, slider, slider_row, toggle};
use crate::viewer::state::ViewerState;

const FIRST_INK: Srgb = Srgb([0x1a, 0x14, 0x26]);
const FIRST_RAMP: [Srgb; 3] = [Srgb([0x58, 0x50, 0x90]), Srgb([0xb0, 0xa0, 0xb8]), Srgb([0xff, 0xf4, 0xdc])];
/// More colours than this do not fit the row.
const MOST_SWATCHES: usize = 6;

pub fn looks(ui: &mut Ui, style: &mut StyleSettings) {
    let current = style.look();
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for &look in Look::ALL {
            if toggle(ui, &look.to_string(), current == Some(look)) {
                style.set_look(look);
            }
        }
    });
}

/// Only what is changed here goes into the settings, so the rest still follows the look.
pub fn material(ui: &mut Ui, state: &mut ViewerState) {
    let Some((name, material)) = state.open_scene.picked_material() else {
        ui.weak("Click on a surface.");
        return;
    };
    let settings = &mut state.settings;
    let mut named = settings.materials.get(&name).cloned().unwrap_or_default();
    let changes = named.over(&material.style);
    ui.label(RichText::new(&name).strong());
    ui.horizontal(|ui| {
        let mut is_enabled = changes.enabled != Some(false);
        if ui.checkbox(&mut is_enabled, "Ramps and outlines").changed() {
            named.enabled = Some(is_enabled);
        }
        if toggle(ui, "reset", false) {
            named = MaterialStyle::default();
        }
    });
    if changes.enabled != Some(false) {
        let before = settings.style.with(&changes);
        let mut edited = before.clone();
        surface(ui, &mut edited);
        named.record(&before, &edited);
    }
    section(ui, "Effects", Starts::Folded, |ui| {
        let before = (settings.style.with(&changes), changes.effects());
        let mut edited = before.clone();
        effects::shared(ui, &mut edited.0);
        effects::material(ui, &mut edited.1);
        named.record(&before.0, &edited.0);
        named.record_effects(&before.1, &edited.1);
    });
    if named == MaterialStyle::default() {
        settings.materials.remove(&name);
    } else {
        settings.materials.insert(name, named);
    }
    effects::nodes(ui, state);
}

/// The keys that each material may change.
pub fn surface(ui: &mut Ui, style: &mut StyleSettings) {
    let number = |ui: &mut Ui, label, help, value: &mut f32, most| {
        slider_row(ui, label, help, slider(value, 0.0..=most).max_decimals(2));
    };
    ramp(ui, &mut style.ramp);
    if style.ramp == Ramp::Auto {
        count(ui, "Steps", "Flat steps of light from shade to sun. 0 is smooth.", &mut style.steps, 8);
        number(ui, "Contrast", "How much darker shade is than sun.", &mut style.contrast, 2.0);
        let lightness = slider(&mut style.lightness, 0.5..=3.0).max_decimals(2);
        slider_row(ui, "Lightness", "Lightens colours, and the dark ones most.", lightness);
        number(ui, "Saturation", "A factor on chroma.", &mut style.saturation, 2.0);
        number(ui, "Hue shift", "How far shadows lean to their hue.", &mut style.hue_shift, 3.0);
        row(ui, "Shadow hue", "The hue that shadows lean to.", |ui| {
            ui.color_edit_button_srgb(&mut style.shadow_color.0);
        });
    }
    number(ui, "Step dither", "Mixes each step of light into the next.", &mut style.ramp_dither, 1.0);
    count(ui, "Flatten", "Steps of lightness in the base colour. 0 leaves it as it is.", &mut style.albedo_steps, 32);
    number(ui, "Silhouettes", "The strength of the line around things.", &mut style.silhouette, 4.0);
    line_color(ui, "Their colour", &mut style.outline_color);
    number(ui, "Creases", "The strength of the line along folds.", &mut style.crease, 4.0);
    line_color(ui, "Their colour ", &mut style.crease_color);
}

/// A count that is 0, for none, or at least 2.
pub fn count(ui: &mut Ui, label: &str, help: &str, value: &mut u32, most: u32) {
    slider_row(ui, label, help, slider(value, 0..=most));
    if *value == 1 {
        *value = 0;
    }
}

fn line_color(ui: &mut Ui, label: &str, color: &mut LineColor) {
    row(ui, label, "auto is the surface's own colour, darker or lighter.", |ui| {
        if toggle(ui, "auto", *color == LineColor::Auto) {
            *color = LineColor::Auto;
        }
        match color {
            LineColor::Ink(ink) => drop(ui.color_edit_button_srgb(&mut ink.0)),
            LineColor::Auto if toggle(ui, "ink", false) => *color = LineColor::Ink(FIRST_INK),
            LineColor::Auto => {}
        }
    });
}

fn ramp(ui: &mut Ui, ramp: &mut Ramp) {
    row(ui, "Ramp", "Made from the light, of colours that you pick, or from a PNG strip.", |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        if toggle(ui, "auto", *ramp == Ramp::Auto) {
            *ramp = Ramp::Auto;
        }
        let has_colors = matches!(ramp, Ramp::Colors(_));
        if toggle(ui, "own", has_colors) && !has_colors {
            *ramp = Ramp::Colors(FIRST_RAMP.to_vec());
        }
        let strip = if let Ramp::Strip(file) = &*ramp { file } else { Path::new("a PNG") };
        if let Some(file) = path_field(ui, &strip.to_string_lossy()) {
            *ramp = Ramp::Strip(file);
        }
    });
    if let Ramp::Colors(colors) = ramp
        && colors.len() <= MOST_SWATCHES
    {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.spacing_mut().interact_size.x = 28.0;
            colors.iter_mut().for_each(|color| drop(ui.color_edit_button_srgb(&mut color.0)));
            if colors.len() > 1 && toggle(ui, "-", false) {
                colors.pop();
            }
            if colors.len() < MOST_SWATCHES && toggle(ui, "+", false) {
                colors.extend(colors.last().copied());
            }
        });
    }
}
