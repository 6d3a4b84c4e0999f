//! The card of live controls.

use std::path::Path;

use egui::{RichText, Ui};
use texel_splat::settings::{Angle, Heading, Lattice, Mode, Preset, Queues, ShadowPath, Show, SplatPath};
use texel_splat::{Renderer, Settings, Size};

use super::files::path_field;
use super::opening::OpeningHints;
use super::style;
use super::subject::Subject;
use super::widgets::{Starts, buttons, menu, row, section, slider, slider_row, toggle, word_menu};
use crate::paths::PathChoices;
use crate::viewer::input::Action;
use crate::viewer::rig::Rig;
use crate::viewer::state::{Picking, hour_at};

const TIMES_OF_DAY: [(&str, f32); 4] = [("dawn", 6.0), ("noon", 12.0), ("dusk", 18.25), ("night", 23.0)];

pub struct Controls<'a, 'b> {
    pub subject: &'a mut Subject<'b>,
    pub renderer: &'a Renderer,
    pub opening: &'a OpeningHints,
    pub actions: &'a mut Vec<Action>,
}

impl Controls<'_, '_> {
    pub fn show(&mut self, ui: &mut Ui) {
        row(ui, "Style", "Pick a look, a material to restyle, or a pixel to have explained.", |ui| {
            let picking = self.subject.state.picking;
            self.button(ui, "Edit a material", picking == Some(Picking::Material), Action::EditMaterial);
            self.button(ui, "Explain", picking == Some(Picking::Pixel), Action::ExplainPixel);
        });
        style::looks(ui, &mut self.subject.state.settings.style);
        section(ui, "Pixels", Starts::Open, |ui| self.pixels(ui));
        section(ui, "Sky", Starts::Open, |ui| self.sky(ui));
        section(ui, "Stability", Starts::Open, |ui| self.stability(ui));
        section(ui, "Ramps and outlines", Starts::Folded, |ui| {
            style::surface(ui, &mut self.subject.state.settings.style);
            ui.checkbox(&mut self.subject.state.settings.style.ledges, "Unbroken lines along thin ledges");
        });
        section(ui, "Light and effects", Starts::Folded, |ui| self.effects(ui));
        section(ui, "Scene and camera", Starts::Folded, |ui| self.scene(ui));
        section(ui, "Renderer", Starts::Folded, |ui| self.technique(ui));
        ui.separator();
        ui.horizontal(|ui| {
            let is_recording = self.subject.is_recording;
            self.button(ui, "Screenshot", false, Action::Screenshot);
            self.button(ui, "Record path", is_recording, Action::Record);
            self.button(ui, "Save settings", false, Action::SaveSettings);
        });
    }

    fn button(&mut self, ui: &mut Ui, text: &str, is_on: bool, action: Action) {
        if toggle(ui, text, is_on) {
            self.actions.push(action);
        }
    }

    fn pixels(&mut self, ui: &mut Ui) {
        let state = &mut *self.subject.state;
        let Settings { probe, style, .. } = &mut state.settings;
        row(ui, "Texel size", "With px, a texel's width in pixels. Without, the texels along a cube's side.", |ui| {
            if toggle(ui, "px", probe.pixel_size > 0.0) {
                probe.pixel_size = if probe.pixel_size > 0.0 { 0.0 } else { 4.0 };
            }
            ui.spacing_mut().slider_width -= 38.0;
            if probe.pixel_size > 0.0 {
                ui.add(slider(&mut probe.pixel_size, 2.0..=16.0).step_by(1.0).max_decimals(0));
            } else {
                ui.add(slider(&mut probe.size, 32..=1024).logarithmic(true).step_by(16.0));
            }
        });
        let bands = slider(&mut style.bands, 2..=128).logarithmic(true);
        slider_row(ui, "Bands", "Steps of lightness from black to white.", bands);
        slider_row(
            ui,
            "Outlines",
            "Bands by which edges darken and creases lighten.",
            slider(&mut style.outline, 0..=8),
        );
        row(ui, "Palette", self.opening.palette_help, |ui| {
            let name = |file: &Path| file.file_name().unwrap_or_default().to_string_lossy().into_owned();
            menu(ui, style.palette.as_deref().map_or("none".into(), name), |ui| {
                ui.selectable_value(&mut style.palette, None, "none");
                for file in &state.palettes {
                    ui.selectable_value(&mut style.palette, Some(file.clone()), name(file));
                }
                ui.weak(self.opening.add_palette);
            });
        });
        if style.palette.is_none() {
            let help = "Learns a palette of so many colours from the scene. 0 keeps to none.";
            style::count(ui, "Colours", help, &mut style.colors, 64);
        }
        if style.palette.is_some() || style.colors > 0 {
            slider_row(
                ui,
                "Dither",
                "Mixes the two nearest colours.",
                slider(&mut style.dither, 0.0..=1.0).max_decimals(2),
            );
            self.button(ui, "Save palette", false, Action::SavePalette);
        }
    }

    fn sky(&mut self, ui: &mut Ui) {
        let (sky, time) = (&mut self.subject.state.settings.sky, self.subject.clock.time());
        let before = (hour_at(sky, time), sky.hour_speed);
        let (mut hour, mut speed) = before;
        let clock = slider(&mut hour, 0.0..=23.99).custom_formatter(|hour, _| {
            let minutes = (hour * 60.0).round() as u32;
            format!("{:02}:{:02}", minutes / 60, minutes % 60)
        });
        slider_row(ui, "Hour", "The time of day.", clock.custom_parser(parse_hour));
        ui.columns(TIMES_OF_DAY.len(), |columns| {
            for (ui, (name, its_hour)) in columns.iter_mut().zip(TIMES_OF_DAY) {
                if ui.vertical_centered_justified(|ui| toggle(ui, name, hour == its_hour)).inner {
                    hour = its_hour;
                }
            }
        });
        slider_row(ui, "Day speed", "Hours that pass in a second.", slider(&mut speed, 0.0..=2.0).max_decimals(2));
        if (hour, speed) != before {
            // The setting is the hour at time 0, so it is wound back from the one that is wanted now.
            (sky.hour, sky.hour_speed) = (hour, speed);
            sky.hour = hour_at(sky, -time);
        }
        slider_row(
            ui,
            "Clouds",
            "The share of the sky under cloud.",
            slider(&mut sky.clouds, 0.0..=1.0).max_decimals(2),
        );
        slider_row(ui, "Wind", "How fast clouds drift.", slider(&mut sky.wind, 0.0..=10.0));
    }

    fn stability(&mut self, ui: &mut Ui) {
        let Settings { mode, probe, debug, .. } = &mut self.subject.state.settings;
        let help = "splat holds still as you move, cubemap only as you turn, and direct never.";
        row(ui, "Mode", help, |ui| buttons(ui, mode, Mode::ALL));
        ui.checkbox(&mut probe.shells, "Keep far texels for longer");
        ui.checkbox(&mut probe.ride, "Keep texels on moving things");
        ui.checkbox(&mut debug.compare, "Side by side with direct mode");
        ui.checkbox(&mut debug.freeze, "Freeze the probes, and fly away");
    }

    fn effects(&mut self, ui: &mut Ui) {
        let Settings { style, light, post, world, .. } = &mut self.subject.state.settings;
        let exposure = slider(&mut style.exposure, 0.1..=10.0).logarithmic(true);
        slider_row(ui, "Exposure", "A factor on all light.", exposure);
        slider_row(ui, "Highlights", "A factor on highlights and reflections.", slider(&mut style.specular, 0.0..=4.0));
        let indirect = slider(&mut light.indirect, 0.0..=2.0).max_decimals(2);
        slider_row(ui, "Bounced light", "With sky occlusion, contact shadows and mirror images.", indirect);
        let fill = slider(&mut light.fill, 0.0..=1.0).max_decimals(2);
        slider_row(ui, "Fill light", "What a closed room keeps of the ambient light.", fill);
        ui.checkbox(&mut world.effects, "Glass, wind, water and particles");
        ui.add_enabled_ui(world.effects, |ui| {
            super::effects::shared(ui, style);
            slider_row(ui, "Their speed", "0 holds them still.", slider(&mut world.speed, 0.0..=4.0).max_decimals(2));
        });
        ui.checkbox(&mut post.enabled, "Effects after splatting");
        ui.add_enabled_ui(post.enabled, |ui| {
            slider_row(ui, "Haze", "Fades what is far away.", slider(&mut post.haze, 0.0..=4.0));
            slider_row(ui, "Bloom", "The glow around bright texels.", slider(&mut post.bloom, 0.0..=4.0));
            slider_row(ui, "Light shafts", "Rays from the sun.", slider(&mut post.shafts, 0.0..=4.0));
        });
    }

    fn scene(&mut self, ui: &mut Ui) {
        let state = &mut *self.subject.state;
        let (open_scene, animation) = (&mut state.open_scene, &mut state.settings.animation);
        ui.label(RichText::new(format!("{}, {} triangles", open_scene.name(), open_scene.summary.triangles)).weak());
        for warning in &open_scene.summary.warnings {
            ui.label(RichText::new(warning).small().color(super::theme::ACCENT));
        }
        row(ui, "Open", self.opening.open_help, |ui| {
            self.actions.extend(path_field(ui, "a path, then Enter").map(Action::Open));
        });
        if open_scene.file.is_some() {
            super::parts::show(ui, &mut state.settings.scene, &open_scene.summary);
        }
        row(ui, "Clip", "The animation to loop.", |ui| {
            let clips = &open_scene.summary.animations;
            let named = animation.clip.parse().ok().and_then(|index: usize| clips.get(index));
            menu(ui, named.unwrap_or(&animation.clip).clone(), |ui| {
                for word in ["none", "first", "all"] {
                    ui.selectable_value(&mut animation.clip, word.to_owned(), word);
                }
                // By index, because names may repeat or be empty.
                for (index, name) in clips.iter().enumerate() {
                    ui.selectable_value(&mut animation.clip, index.to_string(), format!("{index}: {name}"));
                }
            });
        });
        let rate = slider(&mut animation.rate, 0.0..=30.0).step_by(1.0).max_decimals(0);
        slider_row(ui, "Pose rate", "Poses per second, for a hand-drawn feel. 0 poses every frame.", rate);

        let rig = &mut open_scene.rig;
        let pace = slider(&mut rig.pace, Rig::PACES).logarithmic(true).max_decimals(2);
        slider_row(ui, "Speed", "A factor on the speed that suits the scene.", pace);
        let lens = slider(&mut rig.camera.fov_degrees, 20.0..=120.0).max_decimals(0).suffix("°");
        slider_row(ui, "Lens", "The vertical field of view.", lens);
        let view = &mut state.settings.view;
        let (mut is_flat, mut lens) = (view.apply(rig.camera).ortho_height.is_some(), rig.camera);
        if ui.checkbox(&mut is_flat, "Orthographic; the wheel zooms").changed() {
            (lens.ortho_height, view.angle) = (None, Angle::Free);
            let height_at_target = 2.0 * lens.half_extent(Size::new(1, 1)).y * lens.eye.distance(lens.look_at);
            (rig.camera, view.ortho) = (lens, is_flat.then_some(height_at_target));
        }
        row(ui, "Angle", "A fixed angle is orthographic. dimetric suits 2:1 tiles.", |ui| {
            buttons(ui, &mut view.angle, Angle::ALL)
        });
        let (is_orbiting, has_tour) = (rig.is_orbiting, open_scene.file.is_none());
        row(ui, "Camera", "Orbit turns about what is in the middle of the picture.", |ui| {
            self.button(ui, "orbit", is_orbiting, Action::Orbit);
            self.button(ui, "reset", false, Action::Home);
            if has_tour {
                self.button(ui, "tour", false, Action::Tour);
            }
        });
    }

    fn technique(&mut self, ui: &mut Ui) {
        let state = &mut *self.subject.state;
        let (settings, suited) = (&mut state.settings, state.open_scene.summary.cell);
        row(ui, "Preset", "paper is the technique as published.", |ui| buttons(ui, &mut settings.preset, Preset::ALL));
        let help = "auto is a cube with a heading, and a drum without.";
        row(ui, "Lattice", help, |ui| buttons(ui, &mut settings.probe.lattice, Lattice::ALL));
        row(ui, "Heading", "Turns the lattice to face the camera as it is now.", |ui| {
            let heading = &mut settings.probe.heading;
            let is_set = matches!(heading, Heading::Toward { .. });
            if toggle(ui, "none", !is_set) {
                *heading = Heading::Auto;
            }
            if toggle(ui, "face the camera", is_set) {
                *heading = Heading::of(&state.open_scene.rig.camera);
            }
        });
        let before = settings.probe.cell.unwrap_or(suited);
        let mut cell = before;
        row(ui, "Cell", "The step of the grid that probes snap to.", |ui| {
            if toggle(ui, "auto", settings.probe.cell.is_none()) {
                settings.probe.cell = None;
            }
            ui.spacing_mut().slider_width -= 48.0;
            ui.add(slider(&mut cell, suited / 8.0..=suited * 8.0).logarithmic(true));
        });
        if cell != before {
            settings.probe.cell = Some(cell);
        }

        let offered = PathChoices::new(&Settings::default(), self.renderer.device());
        row(ui, "Splats", "How quads are drawn.", |ui| {
            let is_offered = |path| path == SplatPath::Auto || offered.splat.contains(&path);
            word_menu(ui, &mut settings.splat, SplatPath::ALL, is_offered);
        });
        row(ui, "Shadows", "How shadow rays are traced.", |ui| {
            let is_offered = |path| path != ShadowPath::RayQuery || offered.shadows.contains(&path);
            word_menu(ui, &mut settings.shadows, ShadowPath::ALL, is_offered);
        });
        row(ui, "Queues", "Where shading is submitted.", |ui| buttons(ui, &mut settings.queues, Queues::ALL));
        row(ui, "Show", "The picture, or a debug picture.", |ui| {
            word_menu(ui, &mut settings.show, Show::ALL, |_| true)
        });
    }
}

/// Reads `18:30` or `18.5`.
fn parse_hour(text: &str) -> Option<f64> {
    let (hours, minutes) = text.split_once(':').unwrap_or((text, "0"));
    Some(hours.trim().parse::<f64>().ok()? + minutes.trim().parse::<f64>().ok()? / 60.0)
}
