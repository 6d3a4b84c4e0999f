//! The options of every command that draws.

use std::cell::OnceCell;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use texel_splat::glam::DVec3;
use texel_splat::settings::{Angle, Look, Mode, Preset, Queues, ShadowPath, Show, SplatPath, Srgb, Validation};
use texel_splat::{Camera, CameraTrack, Palette, Scene, Settings, Size};

use crate::loading::{self, SceneOptions};
use crate::usage::{parse_between, parse_point, parse_size, wrong_usage};

pub const DEFAULT_SIZE: Size = Size::new(1280, 720);
pub const DEFAULT_FOV_DEGREES: f32 = 60.0;
/// Two days at 60 frames a second. A count beyond it is a mistake, such as key times in milliseconds since 1970.
pub const MAX_FRAMES: u32 = 10_000_000;

#[derive(Args)]
pub struct DrawOptions {
    /// A .gltf or .glb file [default: the built-in scene]
    pub scene: Option<PathBuf>,
    #[command(flatten)]
    pub camera: CameraOptions,
    #[command(flatten)]
    pub look: LookOptions,
    #[command(flatten)]
    pub source: SettingsOptions,
    #[command(flatten)]
    pub debug: DebugOptions,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Camera")]
pub struct CameraOptions {
    /// Picture size in pixels [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    pub size: Option<Size>,
    /// Where the camera is; +Y is up [default: the scene's first camera, else a view that frames it]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_point, allow_hyphen_values = true)]
    pub eye: Option<DVec3>,
    /// The point in the middle of the picture
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_point, allow_hyphen_values = true)]
    pub look_at: Option<DVec3>,
    /// Vertical field of view [default: that of the scene's camera, else 60]
    #[arg(long, value_name = "DEG", value_parser = |text: &str| parse_between(text, 1.0_f32, 170.0))]
    pub fov: Option<f32>,
    /// An orthographic camera that shows this many scene units from bottom to top
    #[arg(long, value_name = "HEIGHT", value_parser = |text: &str| parse_between(text, 1e-6_f32, 1e9), conflicts_with = "fov")]
    pub ortho: Option<f32>,
    /// isometric or dimetric (2:1): an orthographic view from the diagonal nearest to the camera [default: free]
    #[arg(long)]
    pub angle: Option<Angle>,
    /// A camera of the scene
    #[arg(long, value_name = "NAME|INDEX")]
    pub camera: Option<String>,
    /// Keep the camera's offset from the node of this name; unless the camera is placed, it frames that node
    #[arg(long, value_name = "NODE")]
    pub follow: Option<String>,
    /// Camera motion: still, spin, orbit, walk, or a JSON file of keys
    #[arg(long, default_value = "still", value_parser = PathChoice::parser())]
    pub path: PathChoice,
    /// How many frames to draw [default: the path's length]
    #[arg(long, value_name = "N", value_parser = |text: &str| parse_between(text, 1, MAX_FRAMES))]
    pub frames: Option<u32>,
    /// Frames per second: frame k shows time k / fps
    #[arg(long, value_name = "N", default_value = "60", value_parser = |text: &str| parse_between(text, 0.01, 10_000.0))]
    pub fps: f64,
}

#[derive(Args)]
#[command(next_help_heading = "Drawing")]
pub struct LookOptions {
    /// splat; cubemap (the eye probe alone); direct (per pixel) [default: splat]
    #[arg(long)]
    pub mode: Option<Mode>,
    /// default; paper (the technique as published) [default: default]
    #[arg(long)]
    pub preset: Option<Preset>,
    /// Texels along a cube's side; a drum's are as fine [default: 384]
    #[arg(long, value_name = "N")]
    pub probe_size: Option<u32>,
    /// The width of a texel in the middle of the picture, in pixels, in place of --probe-size
    #[arg(long, value_name = "N", value_parser = |text: &str| parse_between(text, 1.0_f32, 256.0), conflicts_with = "probe_size")]
    pixel_size: Option<f32>,
    /// The step of the grid that probes snap to [default: auto]
    #[arg(long, value_name = "auto|LENGTH", allow_negative_numbers = true)]
    cell: Option<String>,
    /// How quads are drawn: auto, mesh, instanced, compute [default: auto]
    #[arg(long, value_name = "PATH")]
    splat: Option<SplatPath>,
    /// How shadow rays are traced: auto, ray-query, software, off [default: auto]
    #[arg(long, value_name = "PATH")]
    shadows: Option<ShadowPath>,
    /// Where shading is submitted: auto, single, split [default: auto]
    #[arg(long)]
    queues: Option<Queues>,
    /// Time of day, from 0 to 24 [default: 15]
    #[arg(long, value_name = "H", allow_negative_numbers = true)]
    hour: Option<f32>,
    /// Hours that pass in a second [default: 0]
    #[arg(long, value_name = "H_PER_S", allow_hyphen_values = true)]
    hour_speed: Option<f32>,
    /// One flat colour in place of the sky, such as '#2b1d3a'
    #[arg(long, value_name = "COLOUR")]
    background: Option<Srgb>,
    /// The clip to loop [default: the first]
    #[arg(long, value_name = "NAME|INDEX|all|none")]
    animation: Option<String>,
    /// Keep to a palette: .gpl, .hex, .pal, .txt, .act, .ase or .png; this leaves out bloom and light shafts
    #[arg(long, value_name = "FILE")]
    palette: Option<PathBuf>,
    /// Keep to N colours, learnt from the scene; this leaves out haze, bloom and light shafts
    #[arg(long, value_name = "N", conflicts_with = "palette", value_parser = |text: &str| parse_between(text, 2, Palette::MAX_LEARNT_COLORS as u32))]
    colors: Option<u32>,
    /// No haze, bloom or light shafts
    #[arg(long)]
    no_post: bool,
    /// final, or a debug picture: source, albedo, normal, depth, id, shadow, texel, shell [default: final]
    #[arg(long, value_name = "PICTURE")]
    show: Option<Show>,
    #[command(flatten)]
    parts: SceneOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub struct SettingsOptions {
    /// Read settings from a file
    #[arg(long, value_name = "FILE.toml")]
    pub config: Option<PathBuf>,
    /// pixel, classic, ink, pastel or retro; wins over --config, and --set wins over it [default: pixel]
    #[arg(long, value_name = "NAME")]
    look: Option<Look>,
    /// Change one setting, such as style.bands=16; wins over --config, and flags win over it
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// The device to use, by index or by a part of its name [default: the best one]
    #[arg(long, value_name = "INDEX|NAME")]
    device: Option<String>,
    /// `--config` may name a pipe, which can be read only once.
    #[arg(skip)]
    loaded: OnceCell<Settings>,
}

#[derive(Args)]
#[command(next_help_heading = "Debugging")]
#[command(group = clap::ArgGroup::new("capture").args(["capture_frame", "capture_file"]).multiple(true))]
pub struct DebugOptions {
    /// Run under the validation layer, and exit 1 on any message from it
    #[arg(long)]
    validate: bool,
    /// Save this frame, counted from 0, as a RenderDoc capture
    #[arg(long, value_name = "N")]
    capture_frame: Option<u32>,
    /// Where the capture goes [default: texel-splat.rdc]
    #[arg(long, value_name = "F.rdc")]
    pub capture_file: Option<PathBuf>,
    /// Empty the caches before the captured frame, so that it runs every pass
    #[arg(long, requires = "capture")]
    capture_cold: bool,
}

/// The value of `--path`.
#[derive(Clone, Debug, PartialEq)]
pub enum PathChoice {
    Still,
    Spin,
    Orbit,
    Walk,
    File(PathBuf),
}

impl PathChoice {
    pub fn parser() -> impl TypedValueParser<Value = Self> {
        PathBufValueParser::new().try_map(|path| match path.to_str() {
            Some("still") => Ok(Self::Still),
            Some("spin") => Ok(Self::Spin),
            Some("orbit") => Ok(Self::Orbit),
            Some("walk") => Ok(Self::Walk),
            _ if path.extension().is_some() || path.exists() => Ok(Self::File(path)),
            _ => Err("expected still, spin, orbit, walk, or a JSON file"),
        })
    }
}

impl Display for PathChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(formatter),
            word => format!("{word:?}").to_lowercase().fmt(formatter),
        }
    }
}

/// A frame to save with RenderDoc.
pub struct Capture {
    pub frame: u32,
    pub file: PathBuf,
    pub is_cold: bool,
}

impl DrawOptions {
    pub fn size(&self) -> Size {
        self.camera.size()
    }

    pub fn load_scene(&self) -> Result<Scene> {
        load_scene(self.scene.as_deref(), &self.settings()?)
    }

    /// The defaults, changed by `--config`, then by `--look`, then by `--set`, then by flags.
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = self.source.settings()?;
        settings.view.ortho = self.camera.ortho.or(settings.view.ortho);
        replace(&mut settings.view.angle, &self.camera.angle);
        self.look.apply(&mut settings).map_err(wrong_usage)?;
        if self.debug.validate && settings.device.validation == Validation::Off {
            settings.device.validation = Validation::On;
        }
        settings.device.renderdoc |= self.capture().is_some();
        Ok(settings)
    }

    pub fn capture(&self) -> Option<Capture> {
        let DebugOptions { capture_frame, capture_file, .. } = &self.debug;
        let file = capture_file.clone().or(capture_frame.map(|_| "texel-splat.rdc".into()))?;
        Some(Capture { frame: capture_frame.unwrap_or(0), file, is_cold: self.debug.capture_cold })
    }
}

impl CameraOptions {
    /// Whether the user has said where the camera is or looks.
    pub fn is_placed(&self) -> bool {
        self.eye.is_some() || self.look_at.is_some() || self.camera.is_some()
    }

    pub fn fov_degrees(&self) -> f32 {
        self.fov.unwrap_or(DEFAULT_FOV_DEGREES)
    }

    pub fn size(&self) -> Size {
        self.size.unwrap_or(DEFAULT_SIZE)
    }

    /// The scene's own view while `clip` plays.
    pub fn track(&self, scene: &Scene, size: Size, clip: &str) -> Result<CameraTrack> {
        Ok(match &self.camera {
            Some(name) => scene.camera_track(name, clip)?,
            None => scene.default_camera_track(size, self.fov_degrees(), clip)?,
        })
    }

    /// A camera of `scene`, with what the user has changed about it.
    pub fn adjust(&self, mut camera: Camera, scene: &Scene) -> Result<Camera> {
        if self.eye.is_some() || self.look_at.is_some() {
            // The roll and the lens of a scene's camera belong to its own view, unless that camera was asked for.
            let usual = Camera::new(camera.eye, camera.look_at);
            let lens = if self.camera.is_some() { camera } else { usual };
            let place = |given: Option<DVec3>, own| given.map_or(own, |point| (point - scene.origin()).as_vec3());
            camera = Camera::new(place(self.eye, camera.eye), place(self.look_at, camera.look_at));
            (camera.fov_degrees, camera.ortho_height) = (lens.fov_degrees, lens.ortho_height);
        }
        if let Some(fov_degrees) = self.fov {
            (camera.fov_degrees, camera.ortho_height) = (fov_degrees, None);
        }
        if camera.eye == camera.look_at {
            return Err(wrong_usage(format!(
                "--eye and --look-at are the same point, {}",
                camera.eye + scene.origin().as_vec3()
            )));
        }
        Ok(camera)
    }
}

impl LookOptions {
    pub fn apply(&self, settings: &mut Settings) -> texel_splat::Result<()> {
        if let Some(cell) = &self.cell {
            settings.set(&format!("probe.cell={cell}"))?;
        }
        self.parts.apply(&mut settings.scene);
        replace(&mut settings.mode, &self.mode);
        replace(&mut settings.preset, &self.preset);
        replace(&mut settings.probe.size, &self.probe_size);
        replace(&mut settings.probe.pixel_size, &self.pixel_size.or(self.probe_size.map(|_| 0.0)));
        replace(&mut settings.splat, &self.splat);
        replace(&mut settings.shadows, &self.shadows);
        replace(&mut settings.queues, &self.queues);
        replace(&mut settings.sky.hour, &self.hour);
        replace(&mut settings.sky.hour_speed, &self.hour_speed);
        replace(&mut settings.sky.background, &self.background.map(Some));
        replace(&mut settings.animation.clip, &self.animation);
        replace(&mut settings.style.palette, &self.palette.clone().map(Some));
        if let Some(colors) = self.colors {
            (settings.style.colors, settings.style.palette) = (colors, None);
        }
        replace(&mut settings.show, &self.show);
        settings.post.enabled &= !self.no_post;
        settings.validate()
    }
}

impl SettingsOptions {
    pub fn settings(&self) -> Result<Settings> {
        if let Some(settings) = self.loaded.get() {
            return Ok(settings.clone());
        }
        let mut settings = self.config.as_ref().map(Settings::load).transpose()?.unwrap_or_default();
        if let Some(look) = self.look {
            settings.style.set_look(look);
        }
        for assignment in &self.set {
            settings.set(assignment).map_err(wrong_usage).context("--set")?;
        }
        if self.device.is_some() {
            settings.device.select.clone_from(&self.device);
        }
        Ok(self.loaded.get_or_init(|| settings).clone())
    }
}

/// Loads the file, or with none, builds the built-in scene.
pub fn load_scene(file: Option<&Path>, settings: &Settings) -> Result<Scene> {
    match file {
        Some(path) => Ok(loading::load(path, &settings.scene)?),
        None if settings.scene == Default::default() => Ok(Scene::builtin()),
        None => Err(wrong_usage("--scene, --variant, --hide, --clips and the [scene] settings need a glTF file")),
    }
}

fn replace<T: Clone>(setting: &mut T, flag: &Option<T>) {
    if let Some(value) = flag {
        setting.clone_from(value);
    }
}
