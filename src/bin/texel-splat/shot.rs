//! A shot: which camera and which time each frame has.

use std::f64::consts::TAU;

use anyhow::{Result, ensure};
use texel_splat::glam::{Quat, Vec3};
use texel_splat::settings::Heading;
use texel_splat::{Camera, CameraPath, CameraTrack, NodeTrack, Scene, Settings, Size};

use crate::follow;
use crate::options::{CameraOptions, DrawOptions, MAX_FRAMES, PathChoice};

pub const CLIP_PER_OBJECT: &str = "each object has a clip of its own, and --animation all plays them together";

const TURN_SECONDS: f64 = 4.0;
const WALK_SECONDS: f64 = 2.0;
const WALK_CELLS: f32 = 3.0;
/// A camera whose axes move by less than this, about half a degree, does not turn.
const LEAST_TURN: f32 = 0.01;
/// A path is tried for a turn at so many moments.
const TURN_SAMPLES: u32 = 1000;

#[derive(Clone)]
pub enum Motion {
    Still,
    /// One turn on the spot over the shot's frames.
    Spin,
    /// One turn around the target over the shot's frames.
    Orbit,
    /// As far as this offset, then back, and so on.
    Walk(Vec3),
    Keys(CameraPath),
    /// As a clip moves a camera of the scene, with a lens of the user's in place of its own.
    Animated {
        track: CameraTrack,
        fov_degrees: Option<f32>,
    },
}

#[derive(Clone)]
pub struct Shot {
    start: Camera,
    motion: Motion,
    /// The camera goes along with this, beside its own motion.
    followed: Option<NodeTrack>,
    /// The frames of a spin or an orbit. `None` takes all of the shot's.
    turn_frames: Option<f64>,
    pub frames: u32,
    pub fps: f64,
}

impl Shot {
    /// The shot that the options ask for. A still camera gets `still_frames` frames by default.
    pub fn new(
        options: &DrawOptions,
        settings: &Settings,
        scene: &Scene,
        size: Size,
        still_frames: u32,
    ) -> Result<Self> {
        let camera = &options.camera;
        let clip = &settings.animation.clip;
        if *clip == Settings::default().animation.clip && scene.has_clip_per_object() {
            log::info!("only the first clip plays; {CLIP_PER_OBJECT}");
        }
        let Self { start, motion, followed, .. } = Self::home(camera, scene, size, clip)?;
        let (motion, frames) = match &camera.path {
            PathChoice::Still => (motion, still_frames),
            PathChoice::Spin => (Motion::Spin, frames_in(TURN_SECONDS, camera.fps)?),
            PathChoice::Orbit => (Motion::Orbit, frames_in(TURN_SECONDS, camera.fps)?),
            PathChoice::Walk if options.scene.is_none() && !camera.is_placed() && followed.is_none() => {
                return Self::along(CameraPath::builtin_tour(), camera);
            }
            PathChoice::Walk => (Motion::walk(&start, scene.cell()), frames_in(WALK_SECONDS, camera.fps)?),
            PathChoice::File(file) => {
                if camera.is_placed() {
                    log::warn!("{} places the camera, so --eye, --look-at and --camera have no effect", file.display());
                }
                return Ok(Self { followed, ..Self::along(CameraPath::load_around(file, scene.origin())?, camera)? });
            }
        };
        Ok(Self { followed, ..Self::of(start, motion, camera.frames.unwrap_or(frames), camera.fps) })
    }

    /// The camera that the options ask for, with no `--path`.
    pub fn home(options: &CameraOptions, scene: &Scene, size: Size, clip: &str) -> Result<Self> {
        let track = options.track(scene, size, clip)?;
        let followed = options.follow.as_ref().map(|name| follow::track_of(scene, name, clip)).transpose()?;
        let mut usual = track.at(0.0);
        if let Some(followed) = followed.as_ref().filter(|_| options.camera.is_none()) {
            usual.fov_degrees = options.fov.unwrap_or(usual.fov_degrees);
            usual = follow::third_person(followed, usual, scene.cell());
        }
        let start = options.adjust(usual, scene)?;
        let is_animated = track.moves() && options.eye.is_none() && options.look_at.is_none() && followed.is_none();
        let motion = if is_animated { Motion::Animated { track, fov_degrees: options.fov } } else { Motion::Still };
        Ok(Self { followed, ..Self::of(start, motion, 1, options.fps) })
    }

    pub fn of(start: Camera, motion: Motion, frames: u32, fps: f64) -> Self {
        Self { start, motion, followed: None, turn_frames: None, frames, fps }
    }

    /// Gives a turn its usual time however many frames there are, so that each frame has the same work.
    pub fn at_fixed_pace(self) -> Self {
        Self { turn_frames: Some((TURN_SECONDS * self.fps).round().max(1.0)), ..self }
    }

    pub fn along(path: CameraPath, options: &CameraOptions) -> Result<Self> {
        let mut start = path.sample(0.0);
        // The last key gets a frame, unless it repeats the first and a loop would show it twice.
        let last_key = u32::from(path.sample(path.duration()) != start);
        let frames = match options.frames {
            Some(frames) => frames,
            None => frames_in(path.duration(), options.fps)? + last_key,
        };
        start.fov_degrees = options.fov_degrees();
        Ok(Self::of(start, Motion::Keys(path), frames, options.fps))
    }

    /// The time of a frame. Frames before 0 lead up to the shot.
    pub fn time(&self, frame: i64) -> f64 {
        frame as f64 / self.fps
    }

    pub fn camera(&self, frame: u32) -> Camera {
        self.camera_between(frame.into())
    }

    /// The camera at a frame that need not be whole.
    pub fn camera_between(&self, frame: f64) -> Camera {
        let (time, frames) = (frame / self.fps, self.turn_frames.unwrap_or(self.frames.into()));
        let turn = Quat::from_rotation_y((TAU * (frame % frames) / frames) as f32);
        // As a displacement, so that no turn leaves a point exactly where it was.
        let swing = |point: Vec3, pivot: Vec3| point + (turn * (point - pivot) - (point - pivot));
        let mut camera = self.start;
        match &self.motion {
            Motion::Still => {}
            Motion::Spin => (camera.look_at, camera.up) = (swing(camera.look_at, camera.eye), turn * camera.up),
            Motion::Orbit => (camera.eye, camera.up) = (swing(camera.eye, camera.look_at), turn * camera.up),
            Motion::Walk(offset) => {
                let share = 1.0 - (1.0 - time / WALK_SECONDS % 2.0).abs();
                camera.eye += *offset * share as f32;
                camera.look_at += *offset * share as f32;
            }
            Motion::Keys(path) => {
                let sampled = path.sample(time);
                (camera.eye, camera.look_at) = (sampled.eye, sampled.look_at);
            }
            Motion::Animated { track, fov_degrees } => {
                camera = track.at(time);
                camera.fov_degrees = fov_degrees.unwrap_or(camera.fov_degrees);
            }
        }
        let carried = self.displacement(frame);
        (camera.eye, camera.look_at) = (camera.eye + carried, camera.look_at + carried);
        camera
    }

    /// How far the followed node has taken the camera.
    pub fn displacement(&self, frame: f64) -> Vec3 {
        self.followed.as_ref().map_or(Vec3::ZERO, |track| track.displacement(frame / self.fps))
    }

    pub fn follows(&self) -> bool {
        self.followed.is_some()
    }

    /// Whether a clip moves the camera.
    pub fn is_animated(&self) -> bool {
        matches!(self.motion, Motion::Animated { .. }) || self.follows()
    }

    /// The settings to draw it with. If it never turns, and they leave the heading open, that becomes its camera's.
    pub fn aim(&self, settings: &Settings) -> Settings {
        let mut settings = settings.clone();
        if settings.probe.heading == Heading::Auto && !self.turns() {
            settings.probe.heading = Heading::of(&self.camera(0));
        }
        settings
    }

    /// A path is judged whole, so that its first frames are the same however many are drawn.
    fn turns(&self) -> bool {
        let last_frame = match &self.motion {
            Motion::Still | Motion::Walk(_) => return false,
            Motion::Spin | Motion::Orbit => return true,
            Motion::Keys(path) => path.duration() * self.fps,
            Motion::Animated { .. } => f64::from(self.frames - 1),
        };
        let axes_at =
            |sample: u32| self.camera_between(last_frame * f64::from(sample) / f64::from(TURN_SAMPLES)).axes();
        (1..=TURN_SAMPLES).any(|sample| !axes_at(sample).abs_diff_eq(axes_at(0), LEAST_TURN))
    }

    /// Whether the frame after the last would have the first one's camera.
    pub fn loops(&self) -> bool {
        self.camera(self.frames) == self.camera(0)
    }
}

impl Motion {
    /// A few cells straight ahead, level with the ground.
    pub fn walk(start: &Camera, cell: f32) -> Self {
        let ahead = Vec3::Y.cross(start.axes().x_axis).normalize_or(Vec3::NEG_Z);
        Self::Walk(ahead * WALK_CELLS * cell)
    }
}

/// A camera at a time.
pub struct Moment {
    pub camera: Camera,
    pub time: f64,
}

pub const CROSSING_FRAMES: u32 = 6;

/// A few frames that step into the next cell and stay until the crossfade is over, near `camera` moved by `offset`.
pub fn cell_crossing(camera: Camera, offset: Vec3, cell: f32, fade_seconds: f32) -> impl Iterator<Item = Moment> {
    let fade = f64::from(fade_seconds);
    let middle_x = ((camera.eye.x + offset.x) / cell).round() * cell;
    // The border is crossed in a short step, so that a frame falls between the crossing and the fade's start.
    let times: [f64; CROSSING_FRAMES as usize] = [0.0, 0.02, 0.2, 0.2 + 0.3 * fade, 0.2 + 0.6 * fade, 0.3 + fade];
    times.into_iter().map(move |time| {
        let cells_from_middle = if time == 0.0 { 0.48 } else { 0.52 };
        let shift = offset.with_x(middle_x + cells_from_middle * cell - camera.eye.x);
        let mut camera = camera;
        camera.eye += shift;
        camera.look_at += shift;
        Moment { camera, time }
    })
}

fn frames_in(seconds: f64, fps: f64) -> Result<u32> {
    let frames = (seconds * fps).round().max(1.0);
    ensure!(
        frames <= MAX_FRAMES.into(),
        "the path lasts {seconds} s, which is over {MAX_FRAMES} frames; give --frames"
    );
    Ok(frames as u32)
}

#[cfg(test)]
mod tests {
    use texel_splat::glam::vec3;

    use super::*;

    fn shot(motion: Motion, frames: u32) -> Shot {
        Shot::of(Camera::new(vec3(1.0, 2.0, 5.0), vec3(1.0, 1.0, 1.0)), motion, frames, 10.0)
    }

    #[test]
    fn orbit_and_spin_make_one_turn_over_any_number_of_frames() {
        for frames in [4, 28] {
            let (orbit, spin) = (shot(Motion::Orbit, frames), shot(Motion::Spin, frames));
            assert!(orbit.camera(frames / 4).eye.abs_diff_eq(vec3(5.0, 2.0, 1.0), 1e-5));
            assert!(spin.camera(frames / 2).look_at.abs_diff_eq(vec3(1.0, 1.0, 9.0), 1e-5));
            assert_eq!(spin.camera(1).eye, spin.camera(0).eye);
            assert!(orbit.loops() && spin.loops());
        }
    }

    #[test]
    fn at_a_fixed_pace_more_frames_go_further_in_the_same_steps() {
        let [short, long] = [12, 400].map(|frames| shot(Motion::Orbit, frames).at_fixed_pace());
        assert!((0..12).all(|frame| short.camera(frame) == long.camera(frame)));
        assert!(long.camera(10).eye.abs_diff_eq(vec3(5.0, 2.0, 1.0), 1e-5));
    }

    #[test]
    fn a_walk_is_level_scales_with_the_cell_and_comes_back() {
        let walk = shot(Motion::walk(&shot(Motion::Still, 1).camera(0), 10.0), 20);
        assert_eq!(walk.camera(20).eye, vec3(1.0, 2.0, -25.0));
        assert_eq!(walk.camera(30), walk.camera(10));
        assert!(!walk.loops());
    }
}
