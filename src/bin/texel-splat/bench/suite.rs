//! `--suite`: the reference workloads, from copies inside the program, so that results from any machine compare.

use anyhow::Result;
use texel_splat::settings::{ShadowPath, SplatPath};
use texel_splat::{CameraPath, Scene, Size};

use super::compare::{self, SuiteBaseline};
use super::crowd;
use super::options::Options;
use super::series::Series;
use super::workload::Workload;
use crate::shot::{Motion, Shot};

const RING: &[u8] = include_bytes!("../../../../assets/bench/ring.glb");
/// Each path's name, and its text.
const STILL: (&str, &str) = ("still.json", include_str!("../../../../assets/bench/still.json"));
const SPIN: (&str, &str) = ("spin.json", include_str!("../../../../assets/bench/spin.json"));
const WALK: (&str, &str) = ("walk.json", include_str!("../../../../assets/bench/walk.json"));
/// Every device can do this run.
const FIRST_RUN: &str = "still, lights moving";
const SIZE: Size = Size::new(987, 555);
/// Of the built-in tour, which is drawn as a user first sees it: with the default size and settings.
const TOUR_FRAMES: u32 = 240;
const CROWD_FRAMES: u32 = 60;
const CROWD_FIGURES: u32 = 1000;

pub fn run(options: &Options) -> Result<()> {
    let baseline =
        options.compare.as_deref().map(|file| SuiteBaseline::load(file, FIRST_RUN, options.fail_above)).transpose()?;
    let mut series = measure(options)?;
    baseline.iter().try_for_each(|baseline| baseline.compare(&mut series))?;
    options.format.print(&series)?;
    let compared = series.runs.iter().filter_map(|run| Some((run.name.as_str(), run.report.comparison.as_ref()?)));
    compare::gate(options.fail_above, compared)
}

fn measure(options: &Options) -> Result<Series> {
    let scene = Scene::from_bytes(RING)?;
    let mut settings = options.draw.settings()?;
    (settings.probe.cell, settings.sky.hour, settings.sky.hour_speed) = (Some(1.0), 16.5, 0.05);
    let along = |(path_name, path)| -> Result<Workload> {
        let shot = Shot::along(CameraPath::from_json(path)?, &options.draw.camera)?;
        let size = options.draw.camera.size.unwrap_or(SIZE);
        Ok(Workload {
            scene_name: "ring.glb",
            path_name,
            scene: &scene,
            shot,
            settings: settings.clone(),
            size,
            unmeasured_laps: 0,
        })
    };

    let mut series = Series::default();
    series.measure(FIRST_RUN, &along(STILL)?, options)?;
    series.measure("spin, lights moving", &along(SPIN)?, options)?;
    series.measure("walk, lights moving", &along(WALK)?, options)?;

    let mut lights_still = along(SPIN)?;
    lights_still.settings.sky.hour_speed = 0.0;
    lights_still.settings.animation.clip = "none".to_owned();
    series.measure("spin, lights still", &lights_still, options)?;
    series.measure("spin, lights still, second turn", &Workload { unmeasured_laps: 1, ..lights_still }, options)?;

    let mut desktop = along(WALK)?;
    (desktop.settings.splat, desktop.settings.shadows) = (SplatPath::Mesh, ShadowPath::RayQuery);
    series.measure("walk, mesh and ray query", &desktop, options)?;

    let mut shot = Shot::along(CameraPath::builtin_tour(), &options.draw.camera)?;
    shot.frames = options.draw.camera.frames.unwrap_or(TOUR_FRAMES);
    let (settings, size) = (options.draw.settings()?, options.draw.size());
    let tour = Workload {
        scene_name: "built-in",
        path_name: "walk",
        scene: &Scene::builtin(),
        shot,
        settings,
        size,
        unmeasured_laps: 0,
    };
    series.measure("built-in tour", &tour, options)?;

    let camera = &options.draw.camera;
    let mut field = Workload { scene_name: "stone field", ..tour };
    field.settings.probe.cell = Some(1.0);
    let (scene, path) = &crowd::hero()?;
    let shot = Shot::along(path.clone(), camera)?;
    series.measure("followed figure", &Workload { path_name: "follow", scene, shot, ..field.clone() }, options)?;
    let (scene, start) = &crowd::crowd(CROWD_FIGURES)?;
    let shot = Shot::of(*start, Motion::Still, camera.frames.unwrap_or(CROWD_FRAMES), camera.fps);
    series.measure("crowd of 1,000", &Workload { path_name: "still", scene, shot, ..field }, options)?;
    Ok(series)
}
