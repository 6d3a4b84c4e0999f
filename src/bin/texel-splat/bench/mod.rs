//! `bench`: the time of frames and passes.

mod compare;
mod differences;
mod interval;
mod laps;
mod measure;
mod report;
mod report_text;
mod save;
mod scaling;
mod series;
mod suite;
mod sweep;
mod terrain;
mod trace;
mod workload;

#[cfg(test)]
mod simulation;

use std::path::PathBuf;

use anyhow::Result;
use texel_splat::settings::Validation;

use crate::console::Format;
use crate::options::{DrawOptions, parse_between, wrong_usage};
use crate::output::{Kind, Outputs};
use crate::session::Session;
use crate::shot::Shot;
use compare::Baseline;
use report::Report;
use workload::Workload;

/// One frame is no measurement, so a still camera gets this many.
const STILL_FRAMES: u32 = 60;

/// The options that a run with its own scenes and cameras has no use for.
const OWN_SCENE: [&str; 5] = ["scene", "path", "eye", "look_at", "camera"];

#[derive(clap::Args)]
#[command(group(
    clap::ArgGroup::new("series").conflicts_with_all(["trace", "pipeline_statistics", "capture_frame", "capture_file"])
))]
pub struct Options {
    /// Repeat the path in laps for about this long, and at least 3 times [default: 3 on a GPU, and 2 laps on a CPU]
    #[arg(long, value_name = "S", value_parser = |text: &str| parse_between(text, 0.0, 86_400.0))]
    seconds: Option<f64>,
    /// Run exactly this many laps; 1 gives no interval
    #[arg(long, value_name = "N", conflicts_with = "seconds", value_parser = |text: &str| parse_between(text, 1_usize, 1_000_000))]
    laps: Option<usize>,
    /// Untimed frames at the path's first pose, before each lap; 0 times a cold start
    #[arg(long, value_name = "N", default_value_t = 4)]
    warmup: u32,
    /// Keep the device busy for this long before timing, so that its clocks rise [default: 1 on a GPU, 0 on a CPU]
    #[arg(long, value_name = "S", value_parser = |text: &str| parse_between(text, 0.0, 86_400.0))]
    warmup_seconds: Option<f64>,
    /// Count the primitives and shader invocations of each pass, which slows it
    #[arg(long)]
    pipeline_statistics: bool,
    /// Write a timeline of the CPU and each queue, which Perfetto opens
    #[arg(long, value_name = "FILE.json")]
    trace: Option<PathBuf>,
    /// Give ratios against an earlier result of `bench --json`
    #[arg(long, value_name = "OLD.json", conflicts_with_all = ["sweep", "scaling"])]
    compare: Option<PathBuf>,
    /// Exit 1 if the whole interval of new over old throughput lies above this
    #[arg(long, value_name = "RATIO", requires = "compare", conflicts_with_all = ["sweep", "scaling"], value_parser = |text: &str| parse_between(text, 0.0, 1e9))]
    fail_above: Option<f64>,
    /// Time each splat path, shadow path, queue arrangement and workgroup shape at three probe sizes, and name the fastest
    #[arg(long, group = "series")]
    sweep: bool,
    /// Put the sweep's fastest paths at --probe-size into a settings file, for --config
    #[arg(long, value_name = "FILE.toml", requires = "sweep", conflicts_with_all = ["suite", "scaling"])]
    save: Option<PathBuf>,
    /// Time the project's reference workloads, for a result to send in
    #[arg(long, group = "series", conflicts_with_all = OWN_SCENE)]
    suite: bool,
    /// Time how the frame grows with triangles, objects, lights, picture size and probe size
    #[arg(long, group = "series", conflicts_with_all = OWN_SCENE)]
    scaling: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    pub draw: DrawOptions,
}

pub fn run(options: &Options) -> Result<()> {
    let draw = &options.draw;
    if options.fail_above.is_some() && options.laps == Some(1) {
        return Err(wrong_usage("--fail-above needs an interval, and so at least 2 laps"));
    }
    if draw.settings()?.device.validation != Validation::Off {
        log::warn!("validation is on, so these times are mostly the layer's");
    }
    if options.suite {
        return suite::run(options);
    }
    if options.scaling {
        return options.format.print(&scaling::run(options)?);
    }
    let (mut settings, scene, size) = (draw.settings()?, draw.load_scene()?, draw.size());
    settings.debug.pipeline_statistics |= options.pipeline_statistics;
    let shot = Shot::new(draw, &settings, &scene, size, STILL_FRAMES)?.at_fixed_pace();
    let mut outputs = Outputs::of_drawing(draw, &scene, &settings)?;
    outputs.protect(&options.compare, "the result to compare with");
    let scene_name = &draw.scene.as_ref().map_or("built-in".to_owned(), |path| path.display().to_string());
    let path_name = &draw.camera.path.to_string();
    let workload = Workload { scene_name, path_name, scene: &scene, shot, settings, size, unmeasured_laps: 0 };
    if options.sweep {
        return sweep::run(options, &workload, &mut outputs);
    }

    let baseline = options.compare.as_deref().map(|file| Baseline::load(file, options.fail_above)).transpose()?;
    let trace_file = options.trace.as_deref().map(|name| outputs.claim(name, Kind::JSON)).transpose()?;
    let open = || Session::capturing(draw, workload.shot.frames, &workload.settings, size);
    let (measurement, laps) = measure::all(&workload, "Timing", options, open)?;
    if let Some(output) = trace_file {
        output.write(|file| trace::write(&measurement, file))?;
    }
    let mut report = Report::new(&workload, &measurement, &laps, options);
    if let Some(baseline) = baseline {
        report.comparison = Some(baseline.compare(&report, "the earlier result")?);
    }
    options.format.print(&report)?;
    compare::gate(options.fail_above, report.comparison.iter().map(|comparison| ("the run", comparison)))
}
