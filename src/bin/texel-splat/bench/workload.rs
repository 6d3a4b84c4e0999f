//! What is timed, and the untimed frames that lead up to it.

use anyhow::Result;
use crc32fast::Hasher;
use texel_splat::glam::Vec3;
use texel_splat::{Scene, Settings, Size};

use crate::session::Session;
use crate::shot::{Shot, cell_crossing};

/// How many cells above the first pose the warm-up's transition runs: near enough to see the same things.
const WARM_UP_CELLS_AWAY: f32 = 3.0;

#[derive(Clone)]
pub struct Workload<'a> {
    pub scene_name: &'a str,
    pub path_name: &'a str,
    pub scene: &'a Scene,
    pub shot: Shot,
    pub settings: Settings,
    pub size: Size,
    /// How often the whole shot is drawn before it is timed, to show what the caches keep.
    pub unmeasured_laps: u32,
}

impl Workload<'_> {
    /// Runs every kind of pass, which drivers finish compiling on first use, and none of the path's own work.
    pub fn cross_a_cell(&self, session: &mut Session) -> Result<()> {
        let probe = &self.settings.probe;
        let cell = probe.cell.unwrap_or_else(|| self.scene.cell());
        let mut moments = cell_crossing(self.shot.camera(0), Vec3::Y * WARM_UP_CELLS_AWAY * cell, cell, probe.fade);
        moments.try_for_each(|moment| session.draw_unnumbered(self.scene, &moment.camera, moment.time))
    }

    /// Draws so many frames at the first pose, whose time runs on into the timed ones.
    pub fn lead_in(&self, session: &mut Session, frames: u32) -> Result<()> {
        let lap_frames = i64::from(self.unmeasured_laps) * i64::from(self.shot.frames);
        for frame in -lap_frames - i64::from(frames)..0 {
            let pose = if frame < -lap_frames { 0 } else { frame.rem_euclid(self.shot.frames.into()) as u32 };
            session.draw_unnumbered(self.scene, &self.shot.camera(pose), self.shot.time(frame))?;
        }
        session.renderer.wait()?;
        session.renderer.take_stats();
        Ok(())
    }

    /// A checksum of the scene's files. `None` if it has none, or one cannot be read a second time.
    pub fn scene_checksum(&self) -> Option<String> {
        let (files, mut hasher) = (self.scene.source_files(), Hasher::new());
        for file in files {
            hasher.update(&file.is_file().then(|| std::fs::read(file).ok())??);
        }
        (!files.is_empty()).then(|| format!("{:08x}", hasher.finalize()))
    }

    /// A checksum of every frame's camera.
    pub fn camera_checksum(&self) -> String {
        let mut hasher = Hasher::new();
        for camera in (0..self.shot.frames).map(|frame| self.shot.camera(frame)) {
            let lens = Vec3::new(camera.fov_degrees, camera.ortho_height.unwrap_or(0.0), 0.0);
            for number in [camera.eye, camera.look_at, camera.up, lens].iter().flat_map(Vec3::to_array) {
                hasher.update(&number.to_le_bytes());
            }
        }
        format!("{:08x}", hasher.finalize())
    }
}
