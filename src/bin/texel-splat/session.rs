//! A renderer with what every command wants around it: interrupts, a RenderDoc capture and validation's verdict.

use anyhow::{Result, ensure};
use texel_splat::{Camera, Renderer, Scene, Settings, Size, ValidationLog};

use crate::options::{Capture, DrawOptions};
use crate::shot::Shot;
use crate::usage::wrong_usage;
use crate::{console, interrupt, output};

pub struct Session {
    pub renderer: Renderer,
    capture: Option<Capture>,
}

impl Session {
    pub fn new(settings: &Settings, size: Size) -> Result<Self> {
        Self::open(None, || Renderer::new(settings, size))
    }

    fn open(capture: Option<Capture>, make: impl FnOnce() -> texel_splat::Result<Renderer>) -> Result<Self> {
        interrupt::check()?;
        let mut renderer = make()?;
        renderer.on_compile(console::compile_progress());
        Ok(Self { renderer, capture })
    }

    /// One of several sessions, which does not log the device and its paths yet again.
    pub fn quiet(settings: &Settings, size: Size) -> Result<Self> {
        console::without_notes(|| Self::new(settings, size))
    }

    /// A session that takes the capture that the options ask for, among `frames` frames.
    pub fn capturing(options: &DrawOptions, frames: u32, settings: &Settings, size: Size) -> Result<Self> {
        Self::around(options, frames, || Renderer::new(settings, size))
    }

    /// As [`Self::capturing`], with any kind of renderer.
    pub fn around(
        options: &DrawOptions,
        frames: u32,
        make: impl FnOnce() -> texel_splat::Result<Renderer>,
    ) -> Result<Self> {
        let capture = options.capture();
        if let Some(Capture { frame, .. }) = capture.as_ref().filter(|capture| capture.frame >= frames) {
            let last = frames - 1;
            return Err(wrong_usage(format!(
                "--capture-frame is {frame}, but the last frame is {last}; raise --frames"
            )));
        }
        Self::open(capture, make)
    }

    /// Draws a frame of a shot.
    pub fn draw(&mut self, scene: &Scene, shot: &Shot, frame: u32) -> Result<()> {
        self.draw_numbered(frame, scene, &shot.camera(frame), shot.time(frame.into()))
    }

    /// Draws the frame that `--capture-frame` knows by this number.
    pub fn draw_numbered(&mut self, frame: u32, scene: &Scene, camera: &Camera, time: f64) -> Result<()> {
        if let Some(capture) = self.capture.take_if(|capture| capture.frame == frame) {
            // A link is written through, even if its target does not exist yet.
            self.renderer.capture_next_frame(&output::resolve(&capture.file)?)?;
            if capture.is_cold {
                self.renderer.forget_texels();
            }
        }
        self.draw_unnumbered(scene, camera, time)
    }

    /// Draws a frame that only prepares for others.
    pub fn draw_unnumbered(&mut self, scene: &Scene, camera: &Camera, time: f64) -> Result<()> {
        interrupt::check()?;
        Ok(self.renderer.draw(scene, camera, time)?)
    }

    /// Drops the renderer, and fails if the validation layer said anything, about the clean-up too.
    pub fn finish(mut self) -> Result<()> {
        self.renderer.wait()?;
        let log = self.renderer.validation_log();
        drop(self);
        check_validation(&log)?;
        interrupt::check()
    }
}

pub fn check_validation(log: &ValidationLog) -> Result<()> {
    let (errors, warnings) = (log.errors(), log.warnings());
    ensure!(errors + warnings == 0, "the validation layer reported {errors} errors and {warnings} warnings");
    Ok(())
}
