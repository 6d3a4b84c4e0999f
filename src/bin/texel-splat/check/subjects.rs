//! What `check` draws, and what is known of the right result.

use std::path::Path;

use anyhow::{Context, Result};
use texel_splat::glam::{Vec3, vec3};
use texel_splat::{Camera, CameraPath, Channel, Keyframe, Scene, Settings};

use super::figure;
use super::geometry::{Geometry, Hit, Ray};
use super::grid::{Grid, Rgb, SIZE};
use super::judge::{Criterion, Tint, Truth};
use super::panels::{panel, sides};
use super::stage::{Stage, block, floor};
use crate::shot::{Moment, cell_crossing};

/// A texel straight ahead is then 1.8 pixels wide.
const PROBE_SIZE: u32 = 128;
const TO_SUN: Vec3 = vec3(-0.55, 0.7, -0.35);
const SUN_LUX: f32 = 3.0;

const GREY: Rgb = [170, 170, 170];
const RED: Rgb = [220, 40, 40];
const GREEN: Rgb = [40, 200, 40];
const BLUE: Rgb = [50, 80, 220];

/// A scene of `check`.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum, serde::Serialize, serde::Deserialize, strum::Display,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Topic {
    Handover,
    SkinnedMover,
    CutOuts,
    Reflections,
    Lamps,
    BouncedLight,
    Orthographic,
    PaperPreset,
    DirectMode,
    BuiltIn,
    /// The file that is given
    Scene,
}

pub struct Subject {
    pub scene: Scene,
    /// The last frame is judged.
    pub frames: Vec<Moment>,
    /// Whether that frame must be in a handover.
    pub ends_in_handover: bool,
    /// Beside the usual ones, as `KEY=VALUE`.
    changes: &'static [&'static str],
    /// The ground truth of the last frame. `None` if only the library knows the scene's geometry.
    pub truth: Option<Truth>,
}

impl Topic {
    /// The last frame, as lavapipe drew it.
    pub fn reference(self) -> Option<&'static [u8]> {
        macro_rules! picture {
            ($name:literal) => {
                Some(include_bytes!(concat!("../../../../assets/check/", $name, ".png")))
            };
        }
        match self {
            Self::Handover => picture!("handover"),
            Self::SkinnedMover => picture!("skinned-mover"),
            Self::CutOuts => picture!("cut-outs"),
            Self::Reflections => picture!("reflections"),
            Self::Lamps => picture!("lamps"),
            Self::BouncedLight => picture!("bounced-light"),
            Self::Orthographic => picture!("orthographic"),
            Self::PaperPreset => picture!("paper-preset"),
            Self::DirectMode => picture!("direct-mode"),
            Self::BuiltIn => picture!("built-in"),
            Self::Scene => None,
        }
    }

    pub fn subject(self, file: Option<&Path>) -> Result<Subject> {
        Ok(match self {
            Self::Handover => crossing(courtyard()?, &[]),
            Self::SkinnedMover => skinned_mover()?,
            Self::CutOuts => cut_outs()?,
            Self::Reflections => reflections()?,
            Self::Lamps => lamps()?,
            Self::BouncedLight => bounced_light()?,
            Self::Orthographic => {
                let mut camera = Camera::new(vec3(9.0, 9.0, 8.0), vec3(0.0, 0.5, -3.0));
                camera.ortho_height = Some(6.0);
                Subject::in_sunlight(courtyard()?, stepping(camera, Vec3::X * 0.2), &["probe.pixel_size=2"])
            }
            Self::PaperPreset => crossing(courtyard()?, &["preset=paper"]),
            Self::DirectMode => Subject::in_sunlight(courtyard()?, vec![at(usual_camera(), 0.0)], &["mode=direct"]),
            Self::BuiltIn => {
                let frames = [0.0, 0.05, 0.1].map(|time| at(CameraPath::builtin_tour().sample(time), time));
                Subject::unknown(Scene::builtin(), frames.into())
            }
            Self::Scene => {
                let scene = Scene::load_centered(file.context("no scene file is given")?)?;
                let frames = stepping(scene.default_camera(SIZE, 60.0), Vec3::X * 0.02 * scene.cell());
                Subject::unknown(scene, frames)
            }
        })
    }
}

impl Subject {
    fn unknown(scene: Scene, frames: Vec<Moment>) -> Self {
        Self { scene, frames, ends_in_handover: false, changes: &[], truth: None }
    }

    fn of(stage: Stage, frames: Vec<Moment>, changes: &'static [&'static str], truth: Truth) -> Self {
        Self { scene: stage.scene, frames, ends_in_handover: false, changes, truth: Some(truth) }
    }

    /// The stage must have the usual sun.
    fn in_sunlight(stage: Stage, frames: Vec<Moment>, changes: &'static [&'static str]) -> Self {
        let hits = seen(&stage.geometry, &frames);
        let truth = Truth::new(&hits).with_sunlight(&hits, |hit| stage.geometry.is_lit(hit, 1e4 * TO_SUN));
        Self::of(stage, frames, changes, truth)
    }

    pub fn settings(&self, base: &Settings) -> Result<Settings> {
        let mut settings = base.clone();
        settings.debug.markers = true;
        settings.probe.size = PROBE_SIZE;
        settings.probe.cell = self.truth.is_some().then_some(1.0);
        self.changes.iter().try_for_each(|change| settings.set(change))?;
        Ok(settings)
    }

    pub fn last_frame(&self) -> &Moment {
        self.frames.last().expect("a subject has a frame")
    }
}

fn at(camera: Camera, time: f64) -> Moment {
    Moment { camera, time }
}

fn usual_camera() -> Camera {
    Camera::new(vec3(0.2, 2.2, 2.1), vec3(0.0, 0.6, -3.0))
}

/// The time of the last frame of [`stepping`].
const LAST_STEP_SECONDS: f32 = 0.45;

/// Four frames, with a step between each two.
fn stepping(mut camera: Camera, step: Vec3) -> Vec<Moment> {
    let frame = |index: u8| {
        (camera.eye, camera.look_at) = (camera.eye + step, camera.look_at + step);
        at(camera, (LAST_STEP_SECONDS * f32::from(index) / 3.0).into())
    };
    (0..4).map(frame).collect()
}

/// What each pixel of the last frame truly shows.
fn seen(geometry: &Geometry, frames: &[Moment]) -> Grid<Option<Hit>> {
    Grid::from_fn(|pixel| geometry.first_seen(Ray::through(&frames[frames.len() - 1].camera, pixel)))
}

/// A near pillar hides much from a probe that the camera sees.
fn courtyard() -> Result<Stage> {
    let mut stage = Stage::default();
    stage.add(floor(8.0), GREY)?;
    stage.add(block(vec3(-1.6, 1.0, -3.0), vec3(0.6, 1.0, 0.6), 0.4), RED)?;
    stage.add(block(vec3(2.4, 0.7, -4.0), vec3(0.9, 0.7, 0.7), -0.3), BLUE)?;
    stage.add(block(vec3(1.2, 0.9, -0.6), vec3(0.2, 0.9, 0.2), 0.2), GREEN)?;
    stage.add_sun(TO_SUN, SUN_LUX)?;
    Ok(stage)
}

/// A walk that stops halfway through the handover to the next cell.
fn crossing(stage: Stage, changes: &'static [&'static str]) -> Subject {
    let frames = cell_crossing(usual_camera(), Vec3::ZERO, 1.0, Settings::default().probe.fade).take(4).collect();
    Subject { ends_in_handover: true, ..Subject::in_sunlight(stage, frames, changes) }
}

fn skinned_mover() -> Result<Subject> {
    let mut stage = figure::stage(LAST_STEP_SECONDS)?;
    stage.add(floor(8.0), GREY)?;
    stage.add(block(vec3(-2.8, 0.6, -4.0), Vec3::splat(0.6), 0.4), BLUE)?;
    stage.add_sun(TO_SUN, SUN_LUX)?;
    Ok(Subject::in_sunlight(stage, stepping(usual_camera(), Vec3::ZERO), &[]))
}

fn cut_outs() -> Result<Subject> {
    let mut stage = Stage::default();
    stage.add(floor(8.0), GREY)?;
    stage.add_board(panel(vec3(-1.0, 1.8, -2.2), vec3(2.2, 0.0, -0.4), 1.8 * Vec3::Y), GREEN)?;
    stage.add(block(vec3(-1.0, 1.0, -6.0), Vec3::ONE, 0.3), RED)?;
    stage.add_sun(TO_SUN, SUN_LUX)?;
    Ok(Subject::in_sunlight(stage, stepping(usual_camera(), Vec3::X * 0.05), &[]))
}

/// A chrome floor under two blocks that show their own colours.
fn reflections() -> Result<Subject> {
    const CHROME: Rgb = [255; 3];
    // Mirror images are as the probe's origin sees them, and that is a point of the grid.
    let eye = vec3(0.0, 2.0, 1.0);
    let mut stage = Stage::default();
    stage.add_with(floor(7.0), CHROME, |material| (material.metallic, material.roughness) = (1.0, 0.0))?;
    stage.add_with(block(vec3(-1.6, 1.2, -4.0), vec3(0.9, 0.8, 0.3), 0.2), RED, |material| material.unlit = true)?;
    stage.add_with(block(vec3(1.6, 1.0, -3.5), vec3(0.8, 0.7, 0.3), -0.2), GREEN, |material| material.unlit = true)?;
    stage.add_sun(Vec3::Y, 0.0)?;
    let frames = stepping(Camera::new(eye, vec3(0.0, 0.0, -3.0)), Vec3::ZERO);
    let hits = seen(&stage.geometry, &frames);
    let truth = Truth::new(&hits).with_tints(Criterion::Reflections, &hits, |hit| {
        let mirrored = stage.geometry.first_seen(hit.ray((hit.point - eye).reflect(hit.normal)));
        (hit.color == CHROME).then(|| mirrored.map_or(Tint::Neither, |mirrored| Tint::of(mirrored.color)))
    });
    Ok(Subject::of(stage, frames, &["probe.shells=false"], truth))
}

/// A steady red lamp and a moving green one, with a pillar that casts a shadow of each.
fn lamps() -> Result<Subject> {
    const CANDELA: f32 = 50.0;
    let (red, green_from, green_to) = (vec3(-1.8, 2.2, -4.0), vec3(4.0, 2.2, -2.0), vec3(-0.6, 2.2, -6.0));
    let mut stage = Stage::default();
    stage.add(floor(8.0), GREY)?;
    stage.add(block(vec3(0.0, 0.75, -2.4), vec3(0.5, 0.75, 0.5), 0.2), GREY)?;
    stage.add_sun(Vec3::Y, 0.0)?;
    stage.add_lamp(red, Vec3::X, CANDELA)?;
    let lamp = stage.add_lamp(green_from, Vec3::Y, CANDELA)?;
    stage.scene.add_clip(
        "pass",
        [Channel::translation(lamp, [Keyframe::new(0.0, green_from), Keyframe::new(1.0, green_to)])],
    )?;
    let green = green_from.lerp(green_to, LAST_STEP_SECONDS);
    let frames = stepping(Camera::new(vec3(0.2, 4.2, 2.1), vec3(0.0, 0.0, -1.8)), Vec3::ZERO);
    let hits = seen(&stage.geometry, &frames);
    let truth = Truth::new(&hits).with_tints(Criterion::Lamps, &hits, |hit| {
        // Dimmer than this, a lamp does not outweigh the night sky.
        let is_bright =
            |lamp: Vec3| CANDELA * hit.normal.dot(lamp - hit.point) / lamp.distance(hit.point).powi(3) > 1.0;
        match [red, green].map(|lamp| stage.geometry.is_lit(hit, lamp - hit.point)) {
            [true, false] if is_bright(red) => Some(Tint::Red),
            [false, true] if is_bright(green) => Some(Tint::Green),
            _ => None,
        }
    });
    Ok(Subject::of(stage, frames, &["sky.hour=0"], truth))
}

/// A closed room with no lamp, whose left wall glows red and whose right one green.
fn bounced_light() -> Result<Subject> {
    let half_size = vec3(3.0, 1.5, 3.0);
    let mut stage = Stage::default();
    for (side, mesh) in sides(vec3(0.0, half_size.y, -1.0), -half_size).into_iter().enumerate() {
        match [RED, GREEN].get(side) {
            Some(&color) => {
                stage.add_with(mesh, color, |material| material.emission = material.base_color.truncate())?
            }
            None => stage.add(mesh, GREY)?,
        }
    }
    stage.add(block(vec3(0.0, 0.4, -2.0), Vec3::splat(0.4), 0.5), GREY)?;
    stage.add_sun(TO_SUN, SUN_LUX)?;
    let frames = stepping(Camera::new(vec3(0.1, 1.7, 1.4), vec3(0.1, 1.0, -3.0)), Vec3::X * 0.02);
    let hits = seen(&stage.geometry, &frames);
    // The nearer wall fills more of a point's view. The middle of the room has about as much of both.
    let truth = Truth::new(&hits).with_tints(Criterion::BouncedLight, &hits, |hit| {
        (hit.color == GREY && hit.point.x.abs() > half_size.x / 2.0).then_some(if hit.point.x < 0.0 {
            Tint::Red
        } else {
            Tint::Green
        })
    });
    // With so few rays to a submission, the bake is cut into slices on any device.
    Ok(Subject::of(stage, frames, &["light.fill=0", "debug.submission_rays=500000"], truth))
}
