//! Text over the picture that takes no input: the keys, notices, and the names of the two halves.

use egui::text::LayoutJob;
use egui::{
    Align2, Area, Color32, Context, FontId, Frame, Id, Label, Margin, Order, RichText, TextFormat, Ui, Vec2, vec2,
};

use texel_splat::Renderer;

use super::opening::{Hint, OpeningHints};
use super::subject::Subject;
use super::theme::{self, MARGIN};
use crate::viewer::state::Picking;

const FLYING_HELD: &[Hint] = &[("Esc", "free the pointer"), ("Mouse", "look"), ("Wheel", "speed"), ("O", "orbit")];
const FLYING: &[Hint] = &[("Click", "look around"), ("Wheel", "speed"), ("O", "orbit")];
const ORBITING: &[Hint] = &[("Drag", "turn"), ("Right drag", "pan"), ("Wheel", "zoom"), ("O", "fly")];
const PICKING: &[Hint] = &[("Click", "pick a material"), ("Right drag", "turn"), ("M", "done")];
const EXPLAINING: &[Hint] = &[("Click", "explain a pixel"), ("Right drag", "turn"), ("X", "done")];
const MOVING: &[Hint] = &[("WASD", "move"), ("Q E", "down, up"), ("Shift", "fast"), ("Home", "reset")];
const TOURING: &[Hint] = &[("T", "tour")];
const TOOLS: &[Hint] = &[
    ("L", "next look"),
    ("M", "material"),
    ("X", "explain"),
    ("C", "compare"),
    ("F", "freeze"),
    ("P", "screenshot"),
    ("R", "record"),
    ("F5", "save settings"),
    ("F9", "RenderDoc"),
    ("H", "hide"),
];

pub fn keys(context: &Context, subject: &Subject<'_>, opening: &OpeningHints) {
    let open_scene = &subject.state.open_scene;
    let mouse = match (open_scene.rig.is_orbiting, subject.holds_pointer) {
        _ if subject.state.picking == Some(Picking::Material) => PICKING,
        _ if subject.state.picking == Some(Picking::Pixel) => EXPLAINING,
        (true, _) => ORBITING,
        (false, true) => FLYING_HELD,
        (false, false) => FLYING,
    };
    let camera = [mouse, MOVING, if open_scene.file.is_none() { TOURING } else { &[] }].concat();
    let mut text = LayoutJob::default();
    let format = |color| TextFormat::simple(FontId::proportional(12.5), color);
    for (line, hints) in [("", camera), ("\n", [TOOLS, opening.keys].concat())] {
        text.append(line, 0.0, format(theme::TEXT));
        for (index, (input, effect)) in hints.iter().enumerate() {
            text.append(input, if index == 0 { 0.0 } else { 10.0 }, format(theme::ACCENT));
            text.append(&format!(" {effect} "), 1.0, format(theme::TEXT));
        }
    }
    caption(context, "keys", Align2::CENTER_BOTTOM, vec2(0.0, -MARGIN), |ui| pill(ui, text));
}

/// These show even while the panel is hidden.
pub fn status(context: &Context, renderer: &Renderer, subject: &mut Subject<'_>) {
    let settings = &subject.state.settings;
    let mut lines: Vec<(String, Color32)> = Vec::new();
    if settings.debug.compare {
        let screen = context.content_rect();
        let painter = context.layer_painter(egui::LayerId::background());
        painter.vline(screen.center().x, screen.y_range(), (2.0, theme::CARD));
        lines.push((format!("{}   |   direct", settings.mode), theme::TEXT));
    }
    if settings.debug.freeze {
        lines.push(("The probes are frozen. Fly away to see their quads; F thaws them.".into(), theme::COOL));
    }
    if subject.is_recording {
        lines.push(("Recording the camera; R stops".into(), theme::ALARM));
    }
    lines.extend(subject.state.file_being_loaded().map(|file| (format!("Loading {}", file.display()), theme::COOL)));
    lines.extend(shader_lines(renderer));
    let notices = subject.notices.current().iter();
    // A shader that fails in a frame is a notice too.
    let notices =
        Vec::from_iter(notices.filter(|notice| !notice.is_error || lines.iter().all(|(text, _)| *text != notice.text)));
    lines.extend(
        notices
            .into_iter()
            .map(|notice| (notice.text.clone(), if notice.is_error { theme::ALARM } else { theme::TEXT })),
    );

    let mut top = MARGIN;
    for (index, (text, color)) in lines.into_iter().enumerate() {
        let text = RichText::new(text).color(color);
        top +=
            4.0 + caption(context, &format!("status {index}"), Align2::CENTER_TOP, vec2(0.0, top), |ui| pill(ui, text));
    }
}

#[cfg(feature = "shader-reload")]
fn shader_lines(renderer: &Renderer) -> Vec<(String, Color32)> {
    let progress = renderer.is_reloading_shaders().then(|| ("Compiling shaders".to_owned(), theme::COOL));
    renderer.shader_error().map(|error| (error.to_owned(), theme::ALARM)).into_iter().chain(progress).collect()
}

#[cfg(not(feature = "shader-reload"))]
fn shader_lines(_: &Renderer) -> Vec<(String, Color32)> {
    Vec::new()
}

/// Returns its height.
fn caption(context: &Context, name: &str, place: Align2, offset: Vec2, contents: impl FnOnce(&mut Ui)) -> f32 {
    let area = Area::new(Id::new(name)).anchor(place, offset).order(Order::Foreground).interactable(false);
    let shown = area.show(context, |ui| {
        ui.set_max_width((context.content_rect().width() - 2.0 * MARGIN).clamp(40.0, 720.0));
        contents(ui);
    });
    shown.response.rect.height()
}

fn pill(ui: &mut Ui, text: impl Into<egui::WidgetText>) {
    let frame = Frame::new().fill(theme::CARD).corner_radius(8).inner_margin(Margin::symmetric(12, 6));
    frame.show(ui, |ui| ui.add(Label::new(text).wrap()));
}
