//! The panel's colours and spacing: lantern light on dusk.

use egui::{Color32, Context, CornerRadius, FontId, Margin, Shadow, Stroke, TextStyle, Theme, vec2};

/// The gap between a card and the window's edge, in points.
pub const MARGIN: f32 = 12.0;

pub const ACCENT: Color32 = Color32::from_rgb(0xff, 0xc4, 0x6b);
pub const COOL: Color32 = Color32::from_rgb(0x7f, 0xd1, 0xc0);
pub const ALARM: Color32 = Color32::from_rgb(0xff, 0x8a, 0x80);
pub const TEXT: Color32 = Color32::from_rgb(0xea, 0xe3, 0xf2);
pub const DIM_TEXT: Color32 = Color32::from_rgb(0xa9, 0xa0, 0xc0);
pub const WELL: Color32 = Color32::from_rgb(0x14, 0x11, 0x20);
pub const CARD: Color32 = Color32::from_rgba_premultiplied(0x1f, 0x1a, 0x30, 0xf2);
const RAISED: Color32 = Color32::from_rgb(0x3a, 0x32, 0x56);
const HOVERED: Color32 = Color32::from_rgb(0x52, 0x47, 0x78);
const CHOSEN: Color32 = Color32::from_rgb(0xe8, 0xa6, 0x4e);

pub fn apply(context: &Context) {
    context.set_theme(Theme::Dark);
    context.global_style_mut(|style| {
        style.text_styles.insert(TextStyle::Heading, FontId::proportional(16.0));
        style.text_styles.insert(TextStyle::Small, FontId::proportional(11.0));
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.button_padding = vec2(7.0, 2.0);
        style.spacing.window_margin = Margin::same(10);
        style.spacing.indent = 14.0;

        let visuals = &mut style.visuals;
        (visuals.window_fill, visuals.extreme_bg_color) = (CARD, WELL);
        (visuals.window_stroke, visuals.window_shadow) = (Stroke::new(1.0, RAISED), Shadow::NONE);
        visuals.window_corner_radius = CornerRadius::same(8);
        visuals.slider_trailing_fill = true;
        visuals.weak_text_color = Some(DIM_TEXT);
        (visuals.selection.bg_fill, visuals.selection.stroke.color) = (CHOSEN, WELL);

        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = RAISED;
        for (widget, fill) in [
            (&mut widgets.noninteractive, CARD),
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, HOVERED),
            (&mut widgets.active, HOVERED),
            (&mut widgets.open, RAISED),
        ] {
            (widget.bg_fill, widget.weak_bg_fill, widget.fg_stroke.color) = (fill, fill, TEXT);
            widget.corner_radius = CornerRadius::same(4);
        }
    });
}
