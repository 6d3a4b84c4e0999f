//! `bench`: the time of frames and passes.

mod compare;
mod measure;
mod report;
mod save;
mod scaling;
mod series;
mod suite;
mod sweep;
mod terrain;
mod trace;

use std::path::PathBuf;

use anyhow::Result;

use crate::console::Format;
use crate::options::DrawOptions;
use crate::output::{Kind, Outputs};
use crate::session::Session;
use crate::shot::Shot;
use compare::Baseline;
use measure::Workload;
use report::Report;

/// One frame is no measurement, so a still camera gets this many.
const STILL_FRAMES: u32 = 60;

/// The options that a run with its own scenes and cameras has no use for.
const OWN_SCENE: [&str; 5] = ["scene", "path", "eye", "look_at", "camera"];

#[derive(clap::Args)]
#[command(group(
    clap::ArgGroup::new("series").conflicts_with_all(["trace", "compare", "pipeline_statistics", "capture_frame", "capture_file"])
))]
pub struct Options {
    /// Untimed frames at the path's first pose; 0 times a cold start
    #[arg(long, value_name = "N", default_value_t = 4)]
    warmup: u32,
    /// Run the path again with frames in flight, and report that throughput too
    #[arg(long)]
    pipelined: bool,
    /// Count the primitives and shader invocations of each pass, which slows it
    #[arg(long)]
    pipeline_statistics: bool,
    /// Write a timeline of each queue, which Perfetto opens
    #[arg(long, value_name = "FILE.json")]
    trace: Option<PathBuf>,
    /// Give ratios against an earlier result of `bench --json`
    #[arg(long, value_name = "OLD.json")]
    compare: Option<PathBuf>,
    /// Time each splat path, shadow path and queue arrangement at three probe sizes, and name the fastest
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
    if options.suite {
        return options.format.print(&suite::run(options)?);
    }
    if options.scaling {
        return options.format.print(&scaling::run(options)?);
    }
    let draw = &options.draw;
    let (mut settings, scene, size) = (draw.settings()?, draw.load_scene()?, draw.size());
    settings.debug.pipeline_statistics |= options.pipeline_statistics;
    let shot = Shot::new(draw, &settings, &scene, size, STILL_FRAMES)?;
    let mut outputs = Outputs::of_drawing(draw, &scene, &settings)?;
    outputs.protect(&options.compare, "the result to compare with");
    let scene_name = draw.scene.as_ref().map_or("built-in".to_owned(), |path| path.display().to_string());
    let workload = Workload { scene_name: &scene_name, scene: &scene, shot, settings, size, unmeasured_laps: 0 };
    if options.sweep {
        return sweep::run(options, &workload, &mut outputs);
    }

    let baseline = options.compare.as_deref().map(Baseline::load).transpose()?;
    let trace_file = options.trace.as_deref().map(|name| outputs.claim(name, Kind::JSON)).transpose()?;
    let open = || Session::capturing(draw, workload.shot.frames, &workload.settings, size);
    let measurement = workload.measure("Timing", options, open)?;
    if let Some(output) = trace_file {
        output.write(|file| trace::write(&measurement, file))?;
    }
    let mut report = Report::new(&workload, &measurement);
    report.comparison = baseline.map(|baseline| baseline.compare(&report));
    options.format.print(&report)
}
