//! Labelled rows, which line up in every section.

use std::fmt::Display;
use std::ops::RangeInclusive;

use egui::emath::Numeric;
use egui::{Align, Button, CollapsingHeader, ComboBox, Layout, RichText, Slider, SliderClamping, Ui, vec2};

use super::theme;

const LABEL_WIDTH: f32 = 72.0;
const NUMBER_WIDTH: f32 = 56.0;

#[derive(PartialEq)]
pub enum Starts {
    Open,
    Folded,
}

pub fn section(ui: &mut Ui, title: &str, starts: Starts, contents: impl FnOnce(&mut Ui)) {
    CollapsingHeader::new(RichText::new(title).color(theme::COOL).size(14.0))
        .default_open(starts == Starts::Open)
        .show_unindented(ui, contents);
}

/// `help` shows when the pointer rests on the label.
pub fn row(ui: &mut Ui, label: &str, help: &str, contents: impl FnOnce(&mut Ui)) {
    ui.push_id(label, |ui| {
        ui.horizontal(|ui| {
            let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
            ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
                ui.set_min_size(size);
                ui.label(label).on_hover_text(help);
            });
            ui.spacing_mut().slider_width = ui.available_width() - NUMBER_WIDTH;
            contents(ui);
        });
    });
}

pub fn slider_row(ui: &mut Ui, label: &str, help: &str, slider: Slider<'_>) {
    row(ui, label, help, |ui| drop(ui.add(slider)));
}

/// A value from the command line may lie outside the range, and stays until it is dragged.
pub fn slider<T: Numeric>(value: &mut T, range: RangeInclusive<T>) -> Slider<'_> {
    Slider::new(value, range).clamping(SliderClamping::Edits)
}

/// One button for each of a few words.
pub fn buttons<T: Copy + PartialEq + Display>(ui: &mut Ui, value: &mut T, all: &[T]) {
    ui.spacing_mut().item_spacing.x = 3.0;
    for &choice in all {
        if toggle(ui, &choice.to_string(), *value == choice) {
            *value = choice;
        }
    }
}

/// Returns whether it was clicked.
pub fn toggle(ui: &mut Ui, text: &str, is_on: bool) -> bool {
    ui.add(Button::new(text).selected(is_on).frame_when_inactive(true)).clicked()
}

/// A list that drops down, as wide as what is left of the row.
pub fn menu(ui: &mut Ui, shown: impl Display, entries: impl FnOnce(&mut Ui)) {
    ComboBox::from_id_salt("menu")
        .width(ui.available_width())
        .truncate()
        .selected_text(shown.to_string())
        .show_ui(ui, entries);
}

pub fn word_menu<T: Copy + PartialEq + Display>(ui: &mut Ui, value: &mut T, all: &[T], is_offered: impl Fn(T) -> bool) {
    menu(ui, *value, |ui| {
        for &choice in all {
            let entry = ui.add_enabled(is_offered(choice), Button::selectable(*value == choice, choice.to_string()));
            if entry.on_disabled_hover_text("The device lacks this").clicked() {
                *value = choice;
            }
        }
    });
}
