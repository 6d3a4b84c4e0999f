//! The viewer's state: a scene, its camera and the settings. A change that cannot be drawn is undone.

use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow};
use texel_splat::glam::{UVec2, Vec3};
use texel_splat::settings::NodeStyle;
use texel_splat::settings::{SceneSettings, SkySettings};
use texel_splat::{CameraPath, Error, Material, Pick, Renderer, Scene, SceneSummary, Settings, Size};

use super::clock::Clock;
use super::notices::Notices;
use super::rig::{Rig, Steering};
use crate::explain::report::Report;
use crate::options::{CameraOptions, DrawOptions, PathChoice};
use crate::output::Outputs;
use crate::session::Session;
use crate::shot::Shot;

/// A scene and its camera.
pub struct OpenScene {
    /// `None` for the built-in scene.
    pub file: Option<PathBuf>,
    pub summary: SceneSummary,
    pub rig: Rig,
    scene: Scene,
    /// What `scene` was loaded with.
    parts: SceneSettings,
    home: Shot,
    /// What `home` was made from.
    view: CameraOptions,
    clip: String,
    playback: Option<Playback>,
    /// How far the followed node had taken the camera in the last frame.
    carried: Vec3,
    picked: Option<Pick>,
    /// The explanation of the pixel that was last clicked.
    pub explained: Option<Report>,
}

/// A path that moves the camera until the user does.
struct Playback {
    shot: Shot,
    /// The clock's position at its start.
    started: f64,
}

impl OpenScene {
    fn new(file: Option<PathBuf>, scene: Scene, home: Shot, view: CameraOptions, settings: &Settings) -> Self {
        let moves = view.path != PathChoice::Still || home.is_animated();
        let playback = moves.then(|| Playback { shot: home.clone(), started: 0.0 });
        let mut rig = Rig::new(home.camera(0), scene.cell());
        rig.is_orbiting = home.follows();
        let (parts, clip) = (settings.scene.clone(), settings.animation.clip.clone());
        Self {
            file,
            summary: scene.summary(),
            rig,
            scene,
            parts,
            home,
            view,
            clip,
            playback,
            carried: Vec3::ZERO,
            picked: None,
            explained: None,
        }
    }

    pub fn name(&self) -> String {
        let name = self.file.as_deref().and_then(Path::file_name);
        name.map_or("the built-in scene".into(), |name| name.to_string_lossy().into_owned())
    }

    pub fn title(&self) -> String {
        format!("texel-splat: {}", self.name())
    }

    /// Takes the material at a pixel of the last frame. A click on the sky takes none.
    pub fn pick(&mut self, renderer: &Renderer, pixel: UVec2) -> Result<()> {
        self.picked = renderer.pick(&self.scene, pixel.x, pixel.y)?;
        Ok(())
    }

    pub fn explain(&mut self, renderer: &mut Renderer, pixel: UVec2) -> Result<&Report> {
        Ok(self.explained.insert(Report::of(renderer, &self.scene, pixel)?))
    }

    /// The picked material, and its name in the settings.
    pub fn picked_material(&self) -> Option<(String, &Material)> {
        let id = self.picked?.material;
        self.scene.material_name(id).zip(self.scene.material(id))
    }

    /// The name and the own style of the picked node, and of each of its ancestors that has a name.
    pub fn picked_nodes(&self) -> Vec<(&str, NodeStyle)> {
        let line = std::iter::successors(self.picked.map(|pick| pick.node), |&node| self.scene.parent(node));
        let styled = line.filter_map(|node| self.scene.node_name(node).zip(self.scene.node_style(node)));
        styled.filter(|(name, _)| !name.is_empty()).collect()
    }

    pub fn go_home(&mut self) {
        self.rig.camera = self.home.camera(0);
        // A clip counts from the clock's own start.
        self.playback = self.home.is_animated().then(|| Playback { shot: self.home.clone(), started: 0.0 });
    }

    /// Recomputes the first view for a new clip. The camera takes it unless the user has moved.
    fn follow_clip(&mut self, clip: &str) -> Result<()> {
        if self.clip == clip || self.view.path != PathChoice::Still {
            return Ok(());
        }
        let is_home = self.playback.as_ref().map_or(self.rig.camera == self.home.camera(0), |it| it.shot.is_animated());
        self.home = Shot::home(&self.view, &self.scene, self.view.size(), clip)?;
        self.clip = clip.to_owned();
        if is_home {
            self.go_home();
        }
        Ok(())
    }

    pub fn play(&mut self, path: CameraPath, options: &DrawOptions, clock: &Clock) -> Result<()> {
        self.playback = Some(Playback { shot: Shot::along(path, &options.camera)?, started: clock.position });
        Ok(())
    }

    fn steer(&mut self, steering: &Steering, clock: &Clock) {
        let is_zoomed = self.home.follows() && steering.wheel_notches != 0.0;
        self.playback.take_if(|_| steering.moves_camera() || is_zoomed);
        let carried = self.home.displacement(clock.position);
        let step = carried - std::mem::replace(&mut self.carried, carried);
        (self.rig.camera.eye, self.rig.camera.look_at) = (self.rig.camera.eye + step, self.rig.camera.look_at + step);
        match &self.playback {
            Some(Playback { shot, started }) => self.rig.camera = shot.camera_between(clock.position - started),
            None => self.rig.steer(steering, clock.step_seconds as f32),
        }
    }
}

/// A scene that is read on another thread, so that the window stays alive.
struct Loading {
    file: PathBuf,
    parts: SceneSettings,
    thread: JoinHandle<texel_splat::Result<Scene>>,
}

impl Loading {
    fn start(file: &Path, parts: SceneSettings) -> Result<Self> {
        let (path, wanted) = (file.to_owned(), parts.clone());
        let thread = thread::Builder::new().spawn(move || crate::loading::load(&path, &wanted))?;
        Ok(Self { file: file.to_owned(), parts, thread })
    }
}

/// What a click picks, in place of steering.
#[derive(Clone, Copy, PartialEq)]
pub enum Picking {
    /// To edit.
    Material,
    /// To explain.
    Pixel,
}

pub struct ViewerState {
    pub open_scene: OpenScene,
    pub settings: Settings,
    /// The palette files that the panel offers.
    pub palettes: Vec<PathBuf>,
    pub picking: Option<Picking>,
    /// What the renderer has.
    applied: Settings,
    /// What the last frame was drawn with. `None` before the first.
    last_good: Option<Settings>,
    /// Kept until its successor has been drawn.
    replaced: Option<OpenScene>,
    loading: Option<Loading>,
}

impl ViewerState {
    pub fn new(options: &DrawOptions, settings: Settings) -> Result<Self> {
        let scene = options.load_scene()?;
        Outputs::of_drawing(options, &scene, &settings)?;
        let shot = Shot::new(options, &settings, &scene, options.size(), 1)?;
        let open_scene = OpenScene::new(options.scene.clone(), scene, shot, options.camera.clone(), &settings);
        let (applied, palettes) = (settings.clone(), palettes_here());
        Ok(Self {
            open_scene,
            settings,
            palettes,
            picking: None,
            applied,
            last_good: None,
            replaced: None,
            loading: None,
        })
    }

    /// Opens a palette, settings, a camera path or a scene, as the file's name suggests.
    pub fn open(&mut self, file: &Path, renderer: &mut Renderer, options: &DrawOptions, clock: &Clock) -> Result<()> {
        match extension(file).as_str() {
            "gpl" | "hex" | "pal" | "txt" | "act" | "ase" | "png" => {
                if self.applied.style.palette.as_deref() == Some(file) {
                    // The renderer reads a palette only when its name changes, and this one may have been edited.
                    self.applied.style.palette = None;
                    renderer.set_settings(&self.applied)?;
                    self.last_good = Some(self.applied.clone());
                }
                self.settings.style.palette = Some(file.to_owned());
            }
            "toml" => {
                let mut settings = Settings::load(file)?;
                settings.device = self.settings.device.clone();
                self.settings = settings;
            }
            "json" => {
                self.open_scene.play(CameraPath::load_around(file, self.open_scene.summary.origin)?, options, clock)?
            }
            _ => self.loading = Some(Loading::start(file, SceneSettings::default())?),
        }
        Ok(())
    }

    pub fn file_being_loaded(&self) -> Option<&Path> {
        Some(&self.loading.as_ref()?.file)
    }

    pub fn finish_loading(&mut self, options: &DrawOptions, size: Size, notices: &mut Notices) {
        self.follow_parts().unwrap_or_else(|error| notices.error(&error));
        let Some(Loading { file, parts, thread }) = self.loading.take_if(|loading| loading.thread.is_finished()) else {
            return;
        };
        let scene = thread.join().map_err(|_| anyhow!("{}: reading it failed", file.display()));
        if let Err(error) = scene.and_then(|scene| self.show(file, parts, scene?, options, size)) {
            self.settings.scene = self.open_scene.parts.clone();
            notices.error(&error);
        }
    }

    /// Loads the file again when `[scene]` has changed. The built-in scene has no parts to choose.
    fn follow_parts(&mut self) -> Result<()> {
        if self.loading.is_none() && self.settings.scene != self.open_scene.parts {
            let wanted = std::mem::replace(&mut self.settings.scene, self.open_scene.parts.clone());
            self.loading = self.open_scene.file.as_deref().map(|file| Loading::start(file, wanted)).transpose()?;
        }
        Ok(())
    }

    fn show(
        &mut self,
        file: PathBuf,
        parts: SceneSettings,
        scene: Scene,
        options: &DrawOptions,
        size: Size,
    ) -> Result<()> {
        let old = &self.open_scene;
        let is_same_place = old.file.as_ref() == Some(&file) && parts != old.parts && parts.select == old.parts.select;
        let Settings { probe, animation, debug, .. } = &mut self.settings;
        // These belong to the old scene.
        if !is_same_place {
            (probe.cell, debug.freeze) = (None, false);
        }
        if !(["all", "none"].contains(&animation.clip.as_str()) || is_same_place && parts.clips == old.parts.clips) {
            animation.clip = Settings::default().animation.clip;
        }
        // A camera of the scene keeps its own lens.
        let fov = scene.camera("0").is_err().then_some(self.open_scene.rig.camera.fov_degrees);
        let (size, path) = (Some(size), PathChoice::Still);
        let follow = old.view.follow.clone().filter(|name| is_same_place && scene.find_node(name).is_some());
        let view = CameraOptions { size, fov, path, follow, eye: None, look_at: None, camera: None, ..options.camera };
        let home = Shot::home(&view, &scene, view.size(), &animation.clip)?;
        self.settings.scene = parts;
        let mut open_scene = OpenScene::new(Some(file), scene, home, view, &self.settings);
        if is_same_place {
            open_scene.rig.camera = self.open_scene.rig.camera;
        }
        open_scene.rig.is_orbiting = self.open_scene.rig.is_orbiting;
        self.replaced = Some(std::mem::replace(&mut self.open_scene, open_scene));
        Ok(())
    }

    /// Draws a frame, and returns whether it is the first of a new scene.
    pub fn draw(&mut self, session: &mut Session, clock: &Clock, notices: &mut Notices) -> Result<bool> {
        if let Err(mut error) = self.try_to_draw(session, clock) {
            let is_recoverable = !matches!(error.downcast_ref(), None | Some(Error::DeviceLost { .. }));
            let Some(last_good) = self.last_good.clone().filter(|_| is_recoverable) else { return Err(error) };
            if let Some(old) = self.replaced.take() {
                error = error.context(format!("cannot show {}", self.open_scene.name()));
                self.open_scene = old;
            }
            self.settings = last_good;
            self.try_to_draw(session, clock).with_context(|| format!("after {error:#}"))?;
            notices.error(&error);
        }
        self.last_good = Some(self.settings.clone());
        if let Some(palette) = self.settings.style.palette.as_ref().filter(|&file| !self.palettes.contains(file)) {
            self.palettes.push(palette.clone());
        }
        let is_new = self.replaced.take().is_some();
        if is_new {
            notices.tell(format!("Opened {}", self.open_scene.name()));
        }
        Ok(is_new)
    }

    pub fn steer(&mut self, mut steering: Steering, clock: &Clock) {
        let (view, camera) = (&mut self.settings.view, self.open_scene.rig.camera);
        view.ortho = steering.suit_orthographic(&view.apply(camera), &camera).or(view.ortho);
        self.open_scene.steer(&steering, clock);
    }

    fn try_to_draw(&mut self, session: &mut Session, clock: &Clock) -> Result<()> {
        if self.settings != self.applied {
            session.renderer.set_settings(&self.settings)?;
            self.applied = self.settings.clone();
        }
        self.open_scene.follow_clip(&self.settings.animation.clip)?;
        session.draw_numbered(clock.frames_drawn, &self.open_scene.scene, &self.open_scene.rig.camera, clock.time())
    }

    /// The settings that give the present look in another run, on any device.
    pub fn settings_to_keep(&self, time: f64) -> Settings {
        let mut settings = self.settings.clone();
        settings.sky.hour = hour_at(&settings.sky, time);
        (settings.device, settings.debug) = Default::default();
        settings
    }
}

/// The time of day, `time` seconds after the setting's own hour.
pub fn hour_at(sky: &SkySettings, time: f64) -> f32 {
    (f64::from(sky.hour) + f64::from(sky.hour_speed) * time).rem_euclid(24.0) as f32
}

fn extension(file: &Path) -> String {
    file.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The files in the working folder that can only be palettes.
fn palettes_here() -> Vec<PathBuf> {
    let files = std::fs::read_dir(".").into_iter().flatten().flatten().map(|entry| PathBuf::from(entry.file_name()));
    let mut palettes: Vec<_> =
        files.filter(|file| ["gpl", "hex", "pal", "act"].contains(&extension(file).as_str())).collect();
    palettes.sort();
    palettes
}
