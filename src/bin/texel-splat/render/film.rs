//! The pictures of a shot.

use anyhow::Result;
use indicatif::ProgressBar;
use texel_splat::{Picture, Scene, Settings, Size};

use crate::console;
use crate::options::DrawOptions;
use crate::session::Session;
use crate::shot::Shot;

/// The pictures of a shot, drawn as they are asked for. Only one is in memory at a time.
pub struct Film {
    pub session: Session,
    pub scene: Scene,
    pub shot: Shot,
    pub size: Size,
    lead_in: u32,
    progress: ProgressBar,
}

impl Film {
    pub fn new(options: &DrawOptions, settings: &Settings, scene: Scene, shot: Shot) -> Result<Self> {
        let size = options.size();
        let session = Session::capturing(options, shot.frames, &shot.aim(settings), size)?;
        let progress = console::progress("Rendering", shot.frames);
        let lead_in = lead_in_frames(&shot, settings.probe.cell.unwrap_or_else(|| scene.cell()), settings.probe.fade);
        Ok(Self { session, scene, shot, size, lead_in, progress })
    }

    pub fn finish(self) -> Result<()> {
        drop(self.progress);
        self.session.finish()
    }

    pub fn for_each_picture(&mut self, mut take: impl FnMut(u32, Picture) -> Result<()>) -> Result<()> {
        self.draw_lead_in()?;
        for frame in 0..self.shot.frames {
            self.draw(frame)?;
            take(frame, self.session.renderer.read_picture()?)?;
        }
        Ok(())
    }

    pub fn last_picture(&mut self) -> Result<Picture> {
        self.draw_lead_in()?;
        (0..self.shot.frames).try_for_each(|frame| self.draw(frame))?;
        Ok(self.session.renderer.read_picture()?)
    }

    /// Draws one frame out of order, before the sequence.
    pub fn preview(&mut self, frame: u32) -> Result<Picture> {
        self.session.draw_unnumbered(&self.scene, &self.shot.camera(frame), self.shot.time(frame.into()))?;
        Ok(self.session.renderer.read_picture()?)
    }

    fn draw(&mut self, frame: u32) -> Result<()> {
        self.session.draw(&self.scene, &self.shot, frame)?;
        // Nothing here needs them, and they would pile up.
        self.session.renderer.take_stats();
        self.progress.inc(1);
        Ok(())
    }

    fn draw_lead_in(&mut self) -> Result<()> {
        (1..=self.lead_in).rev().try_for_each(|ahead| {
            let camera = self.shot.camera(self.shot.frames - ahead);
            self.session.draw_unnumbered(&self.scene, &camera, self.shot.time(-i64::from(ahead)))
        })
    }
}

/// How many of a loop's last frames to draw before its first, so that a crossfade carries on across the seam.
///
/// A fade may wait for the one before it, and each lasts `fade_seconds` or one cell of travel at most.
fn lead_in_frames(shot: &Shot, cell: f32, fade_seconds: f32) -> u32 {
    if !shot.loops() {
        return 0;
    }
    let most = ((f64::from(2.0 * fade_seconds + 0.1) * shot.fps).ceil() as u32).min(shot.frames);
    let mut travel = 0.0;
    for ahead in 1..=most {
        let frame = shot.frames - ahead;
        travel += shot.camera(frame).eye.distance(shot.camera(frame + 1).eye);
        if travel > 4.0 * cell {
            return ahead;
        }
    }
    if travel > 0.0 { most } else { 0 }
}
