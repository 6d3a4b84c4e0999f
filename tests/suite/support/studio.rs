//! A renderer under the validation layer, which fails its test if the layer says anything.

use texel_splat::{Camera, Renderer, Result, Scene, Settings, Size};

use super::shot::{Grid, Shot};
use super::spares;

/// With [`BASE`], a texel straight ahead is 3.7 pixels wide.
pub const SIZE: Size = Size::new(240, 135);
const BASE: &str = "look=classic device.validation=on post.enabled=false probe.size=64 probe.cell=1";
pub const FRAME_SECONDS: f64 = 1.0 / 60.0;

/// The tests' usual settings, then `changes`: assignments with spaces between them.
pub fn settings(changes: &str) -> Settings {
    let mut settings = Settings::default();
    BASE.split(' ').chain(changes.split_whitespace()).for_each(|change| settings.set(change).unwrap());
    settings
}

/// A renderer whose messages show in the output of a failed test.
pub fn renderer(size: Size, changes: &str) -> Result<Renderer> {
    if log::set_logger(&PrintedLog).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
    Renderer::new(&settings(changes), size)
}

struct PrintedLog;

impl log::Log for PrintedLog {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        eprintln!("{}", record.args());
    }

    fn flush(&self) {}
}

pub struct Studio {
    /// `None` only while it is dropped.
    renderer: Option<Renderer>,
    base: String,
    changes: String,
    /// Whether the renderer may come from an earlier test, and goes on to a later one.
    is_shared: bool,
}

impl Studio {
    pub fn new(base: &str) -> Self {
        Self::sized(SIZE, base)
    }

    pub fn sized(size: Size, base: &str) -> Self {
        let wanted = settings(base);
        if wanted.device != settings("").device {
            return Self::unshared(size, base);
        }
        Self::of(spares::take(&wanted, size).unwrap_or_else(|| renderer(size, base).unwrap()), base, true)
    }

    /// With a new renderer, which is destroyed at the end. For tests of memory, of compiling and of faults.
    pub fn unshared(size: Size, base: &str) -> Self {
        Self::of(renderer(size, base).unwrap(), base, false)
    }

    fn of(renderer: Renderer, base: &str, is_shared: bool) -> Self {
        Self { renderer: Some(renderer), base: base.to_owned(), changes: String::new(), is_shared }
    }

    pub fn renderer(&mut self) -> &mut Renderer {
        self.renderer.as_mut().unwrap()
    }

    /// Goes back to the settings that the studio was made with, and makes these changes to them.
    pub fn with(&mut self, changes: &str) -> &mut Self {
        let settings = settings(&format!("{} {changes}", self.base));
        self.renderer().set_settings(&settings).unwrap();
        self.changes = changes.to_owned();
        self
    }

    /// A frame at time 0. With the clock stopped, the probes follow the camera at once.
    pub fn shoot(&mut self, scene: &Scene, camera: &Camera) -> Shot {
        self.shoot_at(scene, camera, 0.0)
    }

    pub fn shoot_at(&mut self, scene: &Scene, camera: &Camera, time: f64) -> Shot {
        let title = format!("[{}] from {} to {} at {time:.3} s", self.changes, camera.eye, camera.look_at);
        let renderer = self.renderer();
        renderer.draw(scene, camera, time).unwrap();
        let picture = renderer.read_picture().unwrap();
        let colors = picture.rgba.as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
        Shot {
            title,
            camera: *camera,
            colors: Grid { size: picture.size, cells: colors },
            depths: Grid { size: picture.size, cells: renderer.read_depth().unwrap() },
            stats: renderer.take_stats().pop().unwrap(),
        }
    }

    /// One frame from each camera, at 60 a second from time 0.
    pub fn film(&mut self, scene: &Scene, cameras: &[Camera]) -> Vec<Shot> {
        (0..)
            .zip(cameras)
            .map(|(frame, camera)| self.shoot_at(scene, camera, f64::from(frame) * FRAME_SECONDS))
            .collect()
    }
}

impl Drop for Studio {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return;
        }
        let mut spare = self.renderer.take();
        let log = spare.as_ref().unwrap().validation_log();
        match &mut spare {
            Some(renderer) if self.is_shared => spares::empty(renderer),
            // The log outlives the renderer, so it includes any object that was leaked.
            _ => spare = None,
        }
        assert_eq!((log.errors(), log.warnings()), (0, 0), "the validation layer's errors and warnings");
        spare.into_iter().for_each(spares::keep);
    }
}
