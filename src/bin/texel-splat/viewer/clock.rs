//! The viewer's time: real time, or with `--frames`, the even steps of `render`.

use std::time::Instant;

use crate::options::CameraOptions;

/// After a stall, such as a hidden window, the scene goes on from where it was.
const LONGEST_STEP_SECONDS: f64 = 0.5;

pub struct Clock {
    pub frames_drawn: u32,
    /// The time in frames of `--fps`, which is what camera paths count in.
    pub position: f64,
    /// How far the last tick moved the time.
    pub step_seconds: f64,
    /// How long the last frame really took. `None` in the first.
    pub frame_seconds: Option<f64>,
    fps: f64,
    is_even: bool,
    last_tick: Option<Instant>,
}

impl Clock {
    pub fn new(options: &CameraOptions) -> Self {
        let (fps, is_even) = (options.fps, options.frames.is_some());
        Self { frames_drawn: 0, position: 0.0, step_seconds: 0.0, frame_seconds: None, fps, is_even, last_tick: None }
    }

    pub fn tick(&mut self) {
        let now = Instant::now();
        self.frame_seconds = self.last_tick.replace(now).map(|last| (now - last).as_secs_f64());
        let Some(seconds) = self.frame_seconds else { return };
        let frames = if self.is_even { 1.0 } else { seconds.min(LONGEST_STEP_SECONDS) * self.fps };
        self.position += frames;
        self.step_seconds = frames / self.fps;
    }

    pub fn time(&self) -> f64 {
        self.position / self.fps
    }
}
