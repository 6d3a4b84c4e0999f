//! The result of one run. Its field names are a stored format.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::Serialize;
use texel_splat::settings::{Queues, ShadowPath, SplatPath};
use texel_splat::{Counters, QueueKind, Settings};

use super::compare::Comparison;
use super::measure::{Measurement, TimedFrame, Workload};
use crate::table::{Table, count, mebibytes, milliseconds};

#[derive(Serialize)]
pub struct Report {
    pub program: &'static str,
    pub os: &'static str,
    pub device: String,
    pub driver: String,
    pub vulkan: String,
    pub scene: String,
    pub size: String,
    pub splat: SplatPath,
    pub shadows: ShadowPath,
    pub queues: Queues,
    pub frames: usize,
    pub fps: f64,
    pub warmup: u32,
    pub transition_frames: usize,
    pub first_frame_ms: f64,
    pub frame_ms: Spread,
    pub cpu_ms: Spread,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pipelined_frame_ms: Option<f64>,
    pub passes: BTreeMap<&'static str, Pass>,
    pub counters: BTreeMap<&'static str, f64>,
    pub last_frame_counters: BTreeMap<&'static str, u64>,
    pub allocations: u64,
    pub pipelines_compiled: u64,
    pub gpu_memory_bytes: u64,
    pub probe_memory_bytes: u64,
    pub settings: Settings,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comparison: Option<Comparison>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Spread {
    pub mean: f64,
    pub median: f64,
    pub p99: f64,
    pub max: f64,
}

/// A pass's time in a frame. Frames without it count as 0, so that the means add up to the GPU's time.
#[derive(Serialize)]
pub struct Pass {
    pub mean_ms: f64,
    pub median_ms: f64,
    pub max_ms: f64,
    /// How many frames ran it.
    pub frames: usize,
    pub queue: QueueKind,
    /// The mean per frame of each pipeline statistic, if they were asked for.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub statistics: BTreeMap<&'static str, f64>,
}

impl Spread {
    /// Of at least one value.
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut sorted: Vec<f64> = values.collect();
        sorted.sort_by(f64::total_cmp);
        let count = sorted.len();
        Self {
            mean: sorted.iter().sum::<f64>() / count as f64,
            median: sorted[(count - 1) / 2].midpoint(sorted[count / 2]),
            p99: sorted[(count * 99).div_ceil(100) - 1],
            max: sorted[count - 1],
        }
    }

    fn cells(self) -> [String; 4] {
        [self.mean, self.median, self.p99, self.max].map(milliseconds)
    }
}

pub fn named_counters(counters: &Counters) -> BTreeMap<&'static str, u64> {
    BTreeMap::from([
        ("texels_captured", counters.texels_captured),
        ("texels_shaded", counters.texels_shaded),
        ("shadow_rays", counters.shadow_rays),
        ("quads", counters.quads),
        ("pixels_filled", counters.pixels_filled),
        ("triangles", counters.triangles),
        ("barriers", counters.barriers),
        ("submissions", counters.submissions),
    ])
}

impl Report {
    pub fn new(workload: &Workload, measurement: &Measurement) -> Self {
        let Measurement { device, paths, memory, frames, .. } = measurement;
        let stats = || frames.iter().map(|frame| &frame.stats);
        let mut totals = BTreeMap::<_, u64>::new();
        for (name, value) in stats().flat_map(|stats| named_counters(&stats.counters)) {
            *totals.entry(name).or_default() += value;
        }
        Self {
            program: concat!("texel-splat ", env!("CARGO_PKG_VERSION")),
            os: std::env::consts::OS,
            device: device.name.clone(),
            driver: device.driver.clone(),
            vulkan: device.vulkan.clone(),
            scene: workload.scene_name.to_owned(),
            size: workload.size.to_string(),
            splat: paths.splat,
            shadows: paths.shadows,
            queues: paths.queues,
            frames: frames.len(),
            fps: workload.shot.fps,
            warmup: measurement.warmup,
            transition_frames: stats().filter(|stats| stats.in_transition).count(),
            first_frame_ms: measurement.first_frame_ms,
            frame_ms: Spread::of(frames.iter().map(|frame| frame.wall_ms)),
            cpu_ms: Spread::of(stats().map(|stats| stats.cpu_ms)),
            pipelined_frame_ms: measurement.pipelined_frame_ms,
            passes: passes(frames),
            counters: totals.into_iter().map(|(name, total)| (name, total as f64 / frames.len() as f64)).collect(),
            last_frame_counters: stats().next_back().map(|stats| named_counters(&stats.counters)).unwrap_or_default(),
            allocations: stats().map(|stats| stats.allocations).sum(),
            pipelines_compiled: stats().map(|stats| stats.pipelines_compiled).sum(),
            gpu_memory_bytes: memory.total,
            probe_memory_bytes: memory.probes,
            settings: workload.settings.clone(),
            comparison: None,
        }
    }

    /// What a reader elsewhere needs to know about where it ran.
    pub fn machine(&self) -> Table {
        let mut table = Table::default();
        table.fact("Program", format!("{} on {}", self.program, self.os));
        table.fact("Device", &self.device);
        table.fact("Driver", format!("{}, Vulkan {}", self.driver, self.vulkan));
        table
    }

    fn facts(&self) -> Table {
        let Self { settings, splat, shadows, queues, .. } = self;
        let (all, probes) = (mebibytes(self.gpu_memory_bytes), mebibytes(self.probe_memory_bytes));
        let mut table = self.machine();
        let texels = match settings.probe.pixel_size {
            0.0 => format!("faces of {} texels", settings.probe.size),
            pixels => format!("texels of {pixels} pixels"),
        };
        table.fact("Scene", format!("{} at {}, {texels}", self.scene, self.size));
        table.fact("Drawing", format!("mode {}, preset {}", settings.mode, settings.preset));
        table.fact("Paths", format!("splat {splat}, shadows {shadows}, queues {queues}"));
        table.fact("Frames", format!("{}, of which {} in a crossfade", self.frames, self.transition_frames));
        table.fact("Start-up", format!("{:.0} ms to the end of the first frame", self.first_frame_ms));
        table.fact("Memory", format!("{all} MiB, of which probes take {probes}"));
        table.fact("While timed", format!("{} allocations, {} pipelines", self.allocations, self.pipelines_compiled));
        table
    }

    fn frame_table(&self) -> Table {
        let mut table = Table::with_header(&["Time, ms", "Mean", "Median", "99th", "Max"]);
        for (name, spread) in [("frame", self.frame_ms), ("cpu", self.cpu_ms)] {
            table.row([name.to_owned()].into_iter().chain(spread.cells()));
        }
        if let Some(mean) = self.pipelined_frame_ms {
            table.row(["frame, pipelined".to_owned(), milliseconds(mean)]);
        }
        table
    }

    fn pass_table(&self) -> Table {
        let mut passes: Vec<_> = self.passes.iter().collect();
        passes.sort_by(|(_, a), (_, b)| b.mean_ms.total_cmp(&a.mean_ms));
        let mut table = Table::with_header(&["Pass, ms", "Mean", "Median", "Max", "Frames", "Queue"]);
        for (name, pass) in passes {
            let [mean, median, max] = [pass.mean_ms, pass.median_ms, pass.max_ms].map(milliseconds);
            table.row([name.to_string(), mean, median, max, pass.frames.to_string(), queue_name(pass.queue)]);
        }
        table
    }

    fn statistics_table(&self) -> Table {
        let mut table = Table::with_header(&["Pass", "Statistic", "Mean"]);
        for (name, pass) in &self.passes {
            for (statistic, mean) in &pass.statistics {
                table.row([name.to_string(), statistic.to_string(), count(mean.round() as u64)]);
            }
        }
        table
    }

    fn counter_table(&self) -> Table {
        let mut table = Table::with_header(&["Counter", "Mean", "Last frame"]);
        for (name, mean) in &self.counters {
            table.row([name.to_string(), count(mean.round() as u64), count(self.last_frame_counters[name])]);
        }
        table
    }
}

pub fn queue_name(queue: QueueKind) -> String {
    format!("{queue:?}").to_lowercase()
}

fn passes(frames: &[TimedFrame]) -> BTreeMap<&'static str, Pass> {
    let all_runs = frames.iter().flat_map(|frame| &frame.stats.passes);
    let queues: BTreeMap<_, _> = all_runs.map(|run| (run.name, run.queue)).collect();
    let summarize = |(name, queue)| {
        let time_in = |frame: &TimedFrame| {
            let runs = frame.stats.passes.iter().filter(|run| run.name == name);
            runs.map(|run| run.duration_ms).reduce(|sum, duration| sum + duration)
        };
        let Spread { mean, median, max, .. } = Spread::of(frames.iter().map(|frame| time_in(frame).unwrap_or(0.0)));
        let mut statistics = BTreeMap::new();
        let runs = frames.iter().flat_map(|frame| &frame.stats.passes).filter(|run| run.name == name);
        for (&statistic, &value) in runs.flat_map(|run| &run.statistics) {
            *statistics.entry(statistic).or_default() += value as f64 / frames.len() as f64;
        }
        let frames = frames.iter().filter_map(time_in).count();
        (name, Pass { mean_ms: mean, median_ms: median, max_ms: max, frames, queue, statistics })
    };
    queues.into_iter().map(summarize).collect()
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{}\n{}", self.facts(), self.frame_table())?;
        if self.passes.is_empty() {
            writeln!(formatter, "The device has no timestamps, so passes are not timed.\n")?;
        } else {
            writeln!(formatter, "{}", self.pass_table())?;
        }
        if self.settings.debug.pipeline_statistics {
            writeln!(formatter, "{}", self.statistics_table())?;
        }
        writeln!(formatter, "{}", self.counter_table())?;
        self.comparison.iter().try_for_each(|comparison| comparison.fmt(formatter))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spread_has_the_usual_statistics() {
        let spread = Spread::of((1..=199).chain([2100]).rev().map(f64::from));
        assert_eq!(spread, Spread { mean: 110.0, median: 100.5, p99: 198.0, max: 2100.0 });
        assert_eq!(Spread::of([7.0].into_iter()), Spread { mean: 7.0, median: 7.0, p99: 7.0, max: 7.0 });
    }
}
