//! The options of `bench`.

use std::path::PathBuf;

use crate::console::Format;
use crate::options::DrawOptions;
use crate::usage::parse_between;

/// The options that a run with its own scenes and cameras has no use for.
const OWN_SCENE: [&str; 6] = ["scene", "path", "eye", "look_at", "camera", "follow"];

#[derive(clap::Args)]
#[command(group(
    clap::ArgGroup::new("series").conflicts_with_all(["trace", "pipeline_statistics", "capture_frame", "capture_file"])
))]
pub struct Options {
    /// Repeat the path in laps for about this long, and at least 3 times [default: 3 on a GPU, and 2 laps on a CPU]
    #[arg(long, value_name = "S", value_parser = |text: &str| parse_between(text, 0.0, 86_400.0))]
    pub seconds: Option<f64>,
    /// Run exactly this many laps; 1 gives no interval
    #[arg(long, value_name = "N", conflicts_with = "seconds", value_parser = |text: &str| parse_between(text, 1_usize, 1_000_000))]
    pub laps: Option<usize>,
    /// Untimed frames at the path's first pose, before each lap; 0 times a cold start
    #[arg(long, value_name = "N", default_value_t = 4)]
    pub warmup: u32,
    /// Keep the device busy for this long before timing, so that its clocks rise [default: 1 on a GPU, 0 on a CPU]
    #[arg(long, value_name = "S", value_parser = |text: &str| parse_between(text, 0.0, 86_400.0))]
    pub warmup_seconds: Option<f64>,
    /// Also give the mean of throughput_ms as pipelined_frame_ms
    #[arg(long)]
    pub pipelined: bool,
    /// Count the primitives and shader invocations of each pass, which slows it
    #[arg(long)]
    pub pipeline_statistics: bool,
    /// Write a timeline of the CPU and each queue, which Perfetto opens
    #[arg(long, value_name = "FILE.json")]
    pub trace: Option<PathBuf>,
    /// Give ratios against an earlier result of `bench --json`
    #[arg(long, value_name = "OLD.json", conflicts_with_all = ["sweep", "scaling"])]
    pub compare: Option<PathBuf>,
    /// Exit 1 if the whole interval of new over old throughput lies above this
    #[arg(long, value_name = "RATIO", requires = "compare", conflicts_with_all = ["sweep", "scaling"], value_parser = |text: &str| parse_between(text, 0.0, 1e9))]
    pub fail_above: Option<f64>,
    /// Time each splat path, shadow path, queue arrangement and workgroup shape at three probe sizes, and name the fastest
    #[arg(long, group = "series")]
    pub sweep: bool,
    /// Put the sweep's fastest paths at --probe-size into a settings file, for --config
    #[arg(long, value_name = "FILE.toml", requires = "sweep", conflicts_with_all = ["suite", "scaling"])]
    pub save: Option<PathBuf>,
    /// Time the project's reference workloads, for a result to send in
    #[arg(long, group = "series", conflicts_with_all = OWN_SCENE)]
    pub suite: bool,
    /// Time how the frame grows with triangles, objects, lights, figures, picture size and probe size
    #[arg(long, group = "series", conflicts_with_all = OWN_SCENE)]
    pub scaling: bool,
    /// Time only the last part of --scaling: a walk of 2 km down a street that is streamed
    #[arg(long, group = "series", conflicts_with_all = OWN_SCENE, conflicts_with_all = ["compare", "save"])]
    pub streaming: bool,
    #[command(flatten)]
    pub format: Format,
    #[command(flatten)]
    pub draw: DrawOptions,
}
