//! The card of frame times: a graph of the last frames, and the GPU's time in each pass.

use std::collections::VecDeque;

use egui::{Align2, FontId, Rect, RichText, Sense, Ui, pos2, vec2};
use texel_splat::settings::{Capability, PresentMode};
use texel_splat::{FrameStats, Renderer};

use super::theme;
use super::widgets::{Starts, buttons, section};

const GRAPHED_FRAMES: usize = 116;
/// Figures are means over this long, so that they can be read.
const PERIOD_MS: f64 = 500.0;

struct PassTotal {
    name: &'static str,
    ms: f64,
}

/// Sums over the frames of one period.
#[derive(Default)]
struct Period {
    frames: u32,
    wall_ms: f64,
    /// Statistics come a frame or two late, so they are counted apart.
    finished_frames: u32,
    cpu_ms: f64,
    /// The finished frames in which the GPU had work.
    timed_frames: u32,
    gpu_ms: f64,
    quads: u64,
    passes: Vec<PassTotal>,
}

#[derive(Default)]
pub struct Timings {
    frame_ms: VecDeque<f32>,
    gathering: Period,
    shown: Period,
}

impl Timings {
    pub fn add(&mut self, frame_seconds: Option<f64>, finished: Vec<FrameStats>) {
        let (Some(seconds), period) = (frame_seconds, &mut self.gathering) else { return };
        if self.frame_ms.len() == GRAPHED_FRAMES {
            self.frame_ms.pop_front();
        }
        self.frame_ms.push_back(seconds as f32 * 1e3);
        period.frames += 1;
        period.wall_ms += seconds * 1e3;
        for stats in finished {
            period.finished_frames += 1;
            period.cpu_ms += stats.cpu_ms;
            if let Some(ms) = stats.gpu_ms {
                period.timed_frames += 1;
                period.gpu_ms += ms;
            }
            period.quads += stats.counters.quads;
            for pass in stats.passes {
                match period.passes.iter_mut().find(|total| total.name == pass.name) {
                    Some(total) => total.ms += pass.duration_ms,
                    None => period.passes.push(PassTotal { name: pass.name, ms: pass.duration_ms }),
                }
            }
        }
        if period.wall_ms >= PERIOD_MS && period.finished_frames > 0 {
            period.passes.sort_by(|a, b| b.ms.total_cmp(&a.ms));
            self.shown = std::mem::take(period);
        }
    }

    pub fn show(&self, ui: &mut Ui, renderer: &Renderer, present: &mut PresentMode) {
        let period = &self.shown;
        let (mean_ms, finished) = (period.wall_ms / f64::from(period.frames), period.finished_frames.max(1));
        ui.horizontal(|ui| {
            if period.frames == 0 {
                return drop(ui.label(RichText::new("measuring").size(20.0).weak()));
            }
            ui.label(RichText::new(format!("{mean_ms:.1} ms")).size(20.0));
            let gpu = match period.timed_frames {
                0 if renderer.device().capabilities.contains(&Capability::Timestamps) => "idle".to_owned(),
                0 => "has no timestamps".to_owned(),
                frames => format!("{:.2} ms", period.gpu_ms / f64::from(frames)),
            };
            ui.weak(format!("{:.0} fps, CPU {:.2} ms\nGPU {gpu}", 1e3 / mean_ms, period.cpu_ms / f64::from(finished)));
        });
        self.graph(ui);
        let in_use = renderer.present_mode().filter(|in_use| in_use != present);
        ui.horizontal(|ui| buttons(ui, present, PresentMode::ALL));
        if let Some(in_use) = in_use {
            ui.weak(format!("The window lacks that, and uses {in_use}."));
        }
        section(ui, "GPU time per pass", Starts::Folded, |ui| {
            self.passes(ui, f64::from(period.timed_frames.max(1)));
            let (paths, mebibytes) = (renderer.paths(), renderer.memory().total >> 20);
            let (device, quads) = (&renderer.device().name, period.quads / u64::from(finished));
            let facts =
                format!("{quads} quads, {mebibytes} MiB\n{} splats, {} shadows\n{device}", paths.splat, paths.shadows);
            ui.label(RichText::new(facts).small().weak());
        });
    }

    /// One bar per frame. A frame of over twice the median stands out.
    fn graph(&self, ui: &mut Ui) {
        let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), 52.0), Sense::hover());
        let painter = ui.painter_at(area);
        painter.rect_filled(area, 4.0, theme::WELL);
        let mut sorted = Vec::from(self.frame_ms.clone());
        sorted.sort_by(f32::total_cmp);
        let Some(&median) = sorted.get(sorted.len() / 2) else { return };
        let (top_ms, width) = (3.0 * median, area.width() / GRAPHED_FRAMES as f32);
        for (age, &ms) in self.frame_ms.iter().rev().enumerate() {
            let right = area.right() - age as f32 * width;
            let top = area.bottom() - area.height() * (ms / top_ms).min(1.0);
            let color = if ms > 2.0 * median { theme::ALARM } else { theme::COOL };
            painter.rect_filled(Rect::from_min_max(pos2(right - width, top), pos2(right, area.bottom())), 0.0, color);
        }
        let scale = format!("{top_ms:.1} ms");
        painter.text(
            area.left_top() + vec2(4.0, 2.0),
            Align2::LEFT_TOP,
            scale,
            FontId::proportional(10.0),
            theme::DIM_TEXT,
        );
    }

    /// The longest first, each over a bar of its share.
    fn passes(&self, ui: &mut Ui, frames: f64) {
        let passes = &self.shown.passes;
        let total: f64 = passes.iter().map(|pass| pass.ms).sum();
        let (font, height) = (FontId::proportional(11.5), 15.0);
        let (area, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), height * passes.len() as f32), Sense::hover());
        for (index, pass) in passes.iter().enumerate() {
            let line =
                Rect::from_min_size(area.min + vec2(0.0, height * index as f32), vec2(area.width(), height - 1.0));
            let bar = line.with_max_x(line.left() + line.width() * (pass.ms / total.max(1e-9)) as f32);
            let (painter, text) = (ui.painter(), line.shrink2(vec2(3.0, 0.0)));
            painter.rect_filled(bar, 2.0, theme::ACCENT.gamma_multiply(0.3));
            painter.text(text.left_center(), Align2::LEFT_CENTER, pass.name, font.clone(), theme::TEXT);
            let ms = format!("{:.2} ms", pass.ms / frames);
            painter.text(text.right_center(), Align2::RIGHT_CENTER, ms, font.clone(), theme::DIM_TEXT);
        }
    }
}
