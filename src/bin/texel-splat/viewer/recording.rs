//! Recording the camera as a path that `--path` replays.

use anyhow::Result;
use texel_splat::glam::DVec3;
use texel_splat::{Camera, CameraPath};

use super::notices::Notices;
use crate::output::{Kind, Output};

/// Keys are no closer than this, however fast frames come.
const LEAST_KEY_SECONDS: f64 = 1.0 / 120.0;

pub struct Recording {
    path: CameraPath,
    started: f64,
    fov_degrees: f32,
    origin: DVec3,
}

impl Recording {
    pub fn start(time: f64, camera: &Camera, origin: DVec3) -> Self {
        log::info!("Recording the camera");
        Self { path: CameraPath::new(camera), started: time, fov_degrees: camera.fov_degrees, origin }
    }

    pub fn add(&mut self, time: f64, camera: &Camera) -> Result<()> {
        let time = time - self.started;
        if time >= self.path.duration() + LEAST_KEY_SECONDS {
            self.path.push(time, camera)?;
        }
        Ok(())
    }

    pub fn save(self, notices: &mut Notices) -> Result<()> {
        let file = Output::unused(Kind::JSON)?.name().to_owned();
        self.path.save_around(&file, self.origin)?;
        // A path holds no lens.
        notices.tell(format!("Wrote {}; replay it with --path and --fov {:.1}", file.display(), self.fov_degrees));
        Ok(())
    }
}
