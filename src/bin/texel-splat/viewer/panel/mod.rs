//! All that is drawn over the picture.

mod captions;
mod clipboard;
mod controls;
mod effects;
mod explanation;
mod files;
mod opening;
mod painter;
mod parts;
mod style;
mod subject;
mod theme;
mod timings;
mod widgets;

use std::sync::Arc;
use std::time::Instant;

use egui::{Align2, Context, Order, Pos2, RawInput, Rect, RichText, ViewportId, pos2, vec2};
use texel_splat::{Renderer, Size};
use winit::event::WindowEvent;
use winit::window::Window;

use self::clipboard::Clipboard;
use self::controls::Controls;
use self::files::Chooser;
use self::opening::OpeningHints;
use self::painter::Painter;
pub use self::subject::Subject;
use self::theme::MARGIN;
use self::timings::Timings;
use super::input::Action;
use super::state::Picking;

/// The height of a card's title and margins.
const CARD_TRIM: f32 = 60.0;
/// In a narrower window the two cards would hide the picture, so they start folded.
const ROOMY_WIDTH: f32 = 800.0;

pub struct Panel {
    pub is_shown: bool,
    context: Context,
    bridge: egui_winit::State,
    /// In points.
    pointer: Pos2,
    clipboard: Clipboard,
    chooser: Chooser,
    opening: &'static OpeningHints,
    painter: Painter,
    timings: Timings,
    started: Instant,
    window: Arc<Window>,
}

impl Panel {
    pub fn new(window: Arc<Window>) -> Self {
        let context = Context::default();
        theme::apply(&context);
        let scale = Some(window.scale_factor() as f32);
        let bridge = egui_winit::State::new(context.clone(), ViewportId::ROOT, &*window, scale, None, None);
        let (clipboard, chooser, timings) = Default::default();
        Self {
            is_shown: true,
            context,
            bridge,
            pointer: Pos2::ZERO,
            clipboard,
            chooser,
            opening: OpeningHints::of(&window),
            painter: Painter::default(),
            timings,
            started: Instant::now(),
            window,
        }
    }

    /// Returns whether the event is for the panel, and so not for the camera.
    pub fn take_event(&mut self, event: &WindowEvent, is_pointer_held: bool) -> bool {
        let is_pointing = match event {
            WindowEvent::CursorMoved { position, .. } => {
                self.pointer = pos2(position.x as f32, position.y as f32) / self.context.pixels_per_point();
                true
            }
            WindowEvent::MouseInput { state, .. } => state.is_pressed(),
            WindowEvent::MouseWheel { .. } => true,
            _ => false,
        };
        if is_pointing && is_pointer_held {
            return false;
        }
        if let Some(text) = self.clipboard.text_for(event) {
            self.bridge.set_clipboard_text(text);
        }
        let is_consumed = self.bridge.on_window_event(&self.window, event).consumed;
        if self.chooser.is_open() {
            return true;
        }
        // egui judges by where the pointer was in the last frame, which may be long ago.
        let is_over = || self.context.layer_id_at(self.pointer).is_some_and(|layer| layer.order != Order::Background);
        if is_pointing { is_over() } else { is_consumed }
    }

    /// Lays out this frame's panel, hands it to the renderer, and returns what was clicked.
    pub fn show(&mut self, renderer: &mut Renderer, mut subject: Subject<'_>) -> Vec<Action> {
        self.timings.add(subject.clock.frame_seconds, renderer.take_stats());
        let mut actions = Vec::new();
        let (context, input) = (self.context.clone(), self.take_input(subject.window_size));
        let output = context.run_ui(input, |ui| {
            if self.is_shown {
                self.cards(ui.ctx(), renderer, &mut subject, &mut actions);
                if !self.chooser.is_open() {
                    captions::keys(ui.ctx(), &subject, self.opening);
                }
            }
            self.chooser.show(ui.ctx());
            captions::status(ui.ctx(), renderer, &mut subject);
        });
        self.clipboard.take_copies(&output.platform_output);
        // egui would show the pointer again.
        if !subject.holds_pointer {
            self.bridge.handle_platform_output(&self.window, output.platform_output);
        }
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        let hud = self.painter.paint(&shapes, output.textures_delta, output.pixels_per_point);
        if let Err(error) = renderer.set_hud(hud) {
            subject.notices.error(&error.into());
        }
        actions
    }

    /// Takes egui's input without asking the window for its size, which panics if it has been destroyed.
    fn take_input(&mut self, size: Size) -> RawInput {
        let mut input = self.bridge.egui_input_mut().take();
        let pixels_per_point = egui_winit::pixels_per_point(&self.context, &self.window);
        let points = vec2(size.width as f32, size.height as f32) / pixels_per_point;
        input.screen_rect = Some(Rect::from_min_size(Pos2::ZERO, points));
        input.time = Some(self.started.elapsed().as_secs_f64());
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(self.window.scale_factor() as f32);
        input
    }

    fn cards(&mut self, context: &Context, renderer: &Renderer, subject: &mut Subject<'_>, actions: &mut Vec<Action>) {
        let screen = context.content_rect();
        let card = |title: &str, corner: Align2, width: f32, contents: &mut dyn FnMut(&mut egui::Ui)| {
            let height = (screen.height() - 130.0).max(60.0);
            egui::Window::new(RichText::new(title).color(theme::ACCENT))
                .anchor(corner, -corner.to_sign() * MARGIN)
                .default_open(screen.width() >= ROOMY_WIDTH || ["Material", "Pixel"].contains(&title))
                .default_size([width, height])
                .max_height(height)
                .resizable(false)
                .show(context, |ui| {
                    ui.set_width(width);
                    // egui never gives back room that a smaller window took, so the contents ask for theirs.
                    egui::ScrollArea::vertical().min_scrolled_height(height - CARD_TRIM).show(ui, contents);
                });
        };
        let mut controls = Controls { subject, renderer, opening: self.opening, actions };
        card("texel-splat", Align2::LEFT_TOP, 272.0, &mut |ui| controls.show(ui));
        let state = &mut *subject.state;
        match state.picking {
            Some(Picking::Material) => card("Material", Align2::RIGHT_TOP, 272.0, &mut |ui| style::material(ui, state)),
            Some(Picking::Pixel) => card("Pixel", Align2::RIGHT_TOP, 272.0, &mut |ui| {
                explanation::show(ui, state.open_scene.explained.as_ref());
            }),
            None => card("Frame time", Align2::RIGHT_TOP, 232.0, &mut |ui| {
                self.timings.show(ui, renderer, &mut state.settings.window.present);
            }),
        }
    }
}
