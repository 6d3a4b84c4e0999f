//! The card that tells why the clicked pixel has its colour.

use egui::{Color32, Label, Sense, Ui, vec2};

use super::widgets::{row, toggle};
use crate::explain::report::Report;

pub fn show(ui: &mut Ui, report: Option<&Report>) {
    let Some(report) = report else {
        ui.weak("Click on a pixel.");
        return;
    };
    ui.horizontal(|ui| {
        let ((swatch, _), [red, green, blue]) =
            (ui.allocate_exact_size(vec2(72.0, 20.0), Sense::hover()), report.color);
        ui.painter().rect_filled(swatch, 4.0, Color32::from_rgb(red, green, blue));
        if toggle(ui, "Copy", false) {
            ui.ctx().copy_text(report.to_string());
        }
    });
    ui.spacing_mut().item_spacing.y = 1.0;
    for (index, fact) in report.facts().into_iter().enumerate() {
        let help = "As it was in the frame that was clicked.";
        ui.push_id(index, |ui| row(ui, fact.label, help, |ui| drop(ui.add(Label::new(fact.text).wrap()))));
    }
}
