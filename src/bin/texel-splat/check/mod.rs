//! `check`: whether a device draws the right picture, on every path that it offers.
//!
//! The cases run in a second process, so that a driver that hangs or crashes costs only the case at hand.

mod archive;
mod child;
mod figure;
mod geometry;
mod grid;
mod judge;
mod panels;
mod report;
mod stage;
mod subjects;
mod worker;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use texel_splat::Settings;
use texel_splat::settings::{Queues, ShadowPath, SplatPath};

use self::child::{Child, Workspace};
use self::report::{Outcome, Report};
use self::subjects::Topic;
use self::worker::{Case, Job};
use crate::console::{self, Format};
use crate::loading;
use crate::options::SettingsOptions;
use crate::output::{Kind, Outputs};
use crate::paths::{PathChoices, Skipped};
use crate::usage::{parse_between, wrong_usage};

/// The time limit of a case, which may have to compile every pipeline.
const SECONDS_ON_GPU: f64 = 120.0;
const SECONDS_ON_CPU: f64 = 900.0;

#[derive(clap::Args)]
pub struct Options {
    /// A .gltf or .glb file to check too
    scene: Option<PathBuf>,
    /// Write all that a bug report needs: verdicts, pictures, limits, shader statistics and a short benchmark
    #[arg(short, long, value_name = "REPORT.zip")]
    output: Option<PathBuf>,
    /// Run only this scene; may be repeated [default: all]
    #[arg(long = "case", value_name = "NAME")]
    topics: Vec<Topic>,
    /// Run only this splat path: mesh, instanced, compute
    #[arg(long, value_name = "PATH")]
    splat: Option<SplatPath>,
    /// Run only this way of tracing rays: ray-query, software
    #[arg(long, value_name = "PATH")]
    shadows: Option<ShadowPath>,
    /// Run only this queue arrangement: single, split
    #[arg(long)]
    queues: Option<Queues>,
    /// How long one case may take [default: 120, or 900 on a CPU]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| parse_between(text, 0.001, 1e6))]
    time_limit: Option<f64>,
    /// Runs the cases of the job in this folder, in this process
    #[arg(long, hide = true)]
    worker: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    source: SettingsOptions,
}

impl Options {
    /// Keeps only the settings that do not change the expected picture, and injected faults.
    pub fn settings(&self) -> Result<Settings> {
        let (given, mut settings) = (self.source.settings()?, Settings::default());
        settings.splat = self.splat.unwrap_or(given.splat);
        settings.shadows = self.shadows.unwrap_or(given.shadows);
        settings.queues = self.queues.unwrap_or(given.queues);
        (settings.device, settings.debug) = (given.device, given.debug);
        if settings.shadows == ShadowPath::Off {
            return Err(wrong_usage("the right pictures have shadows, so `check` cannot run with them off"));
        }
        Ok(settings)
    }

    fn time_limit(&self, is_cpu: bool) -> Duration {
        Duration::from_secs_f64(self.time_limit.unwrap_or(if is_cpu { SECONDS_ON_CPU } else { SECONDS_ON_GPU }))
    }

    fn topics(&self) -> Result<Vec<Topic>> {
        if self.topics.contains(&Topic::Scene) && self.scene.is_none() {
            return Err(wrong_usage("--case scene needs a scene file"));
        }
        let is_wanted = |topic: &Topic| match self.topics[..] {
            [] => *topic != Topic::Scene || self.scene.is_some(),
            _ => self.topics.contains(topic),
        };
        Ok(<Topic as clap::ValueEnum>::value_variants().iter().copied().filter(is_wanted).collect())
    }
}

pub fn run(options: &Options) -> Result<()> {
    if let Some(folder) = &options.worker {
        return worker::run(folder, options.scene.as_deref());
    }
    let (mut settings, topics) = (options.settings()?, options.topics()?);
    // An unreadable file is an ordinary error, not a failed case.
    let scene =
        options.scene.as_ref().map(|file| loading::load(file, &settings.scene)).transpose()?.unwrap_or_default();
    let mut outputs = Outputs::of(&scene, &settings, &options.source);
    let archive = options.output.as_deref().map(|name| outputs.claim(name, Kind::ZIP)).transpose()?;
    drop(scene);
    let device = match texel_splat::chosen_device(&settings) {
        Ok(device) => device,
        Err(error) => {
            let workspace = Workspace::new(&settings, options.time_limit(false))?;
            archive.iter().try_for_each(|file| archive::write_refusal(file, &error, &workspace))?;
            return Err(error.into());
        }
    };
    let paths = PathChoices::new(&settings, &device);
    let cases =
        paths.combinations().into_iter().flat_map(|paths| topics.iter().map(move |&topic| Case { topic, paths }));
    let job = Job { device: device.name.clone(), cases: cases.collect() };
    let skipped = unfit_devices(&settings)?.chain(paths.lacking).collect();

    settings.device.select = Some(device.index.to_string());
    let workspace = Workspace::new(&settings, options.time_limit(device.kind == "cpu"))?;
    let report = Report::new(device, run_cases(&workspace, &job, options)?, skipped);
    options.format.print(&report)?;
    archive.iter().try_for_each(|file| archive::write(file, &report, &workspace))?;
    report.verdict()
}

fn unfit_devices(settings: &Settings) -> Result<impl Iterator<Item = Skipped> + use<>> {
    let unfit = texel_splat::devices(settings)?.into_iter().filter(|device| !device.missing.is_empty());
    Ok(unfit.map(|device| Skipped { name: device.name, reason: format!("it lacks {}", device.missing.join(", ")) }))
}

/// A worker ends at a case that it cannot finish, and a new one takes the rest.
fn run_cases(workspace: &Workspace, job: &Job, options: &Options) -> Result<Vec<Outcome>> {
    let progress = console::progress("Checking", job.cases.len() as u32);
    let (mut outcomes, mut worker) = (Vec::new(), None::<Child>);
    for (index, case) in progress.wrap_iter(job.cases.iter().enumerate()) {
        let child = match &mut worker {
            Some(child) => child,
            none @ None => none.insert(start_worker(workspace, &job.rest(index), options)?),
        };
        let outcome = child.next_json::<Outcome>()?.unwrap_or_else(|silence| {
            Outcome::unfinished(case.name(), format!("{silence}; its log ends with {:?}", workspace.last_words()))
        });
        if !outcome.finished {
            worker = None;
        }
        outcomes.push(outcome);
    }
    Ok(outcomes)
}

fn start_worker(workspace: &Workspace, job: &Job, options: &Options) -> Result<Child> {
    job.save(workspace.folder()).context("cannot write to the temporary folder")?;
    let arguments = ["check".as_ref(), "--worker".as_ref(), workspace.folder().as_os_str(), "--".as_ref()];
    workspace.start(arguments.into_iter().chain(options.scene.iter().map(|scene| scene.as_os_str())))
}
