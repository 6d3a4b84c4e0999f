//! The result of one run. Its field names are a stored format.

use std::collections::BTreeMap;

use serde::Serialize;
use texel_splat::settings::{Capability, ComputeWorkgroup, MeshWorkgroup, Queues, ShadowPath, SplatPath};
use texel_splat::{QueueKind, Settings};

use super::comparison::Comparison;
use super::interval::Mean;
use super::laps::{Bound, CpuTimes, Lap, frame_times};
use super::measure::{Measurement, TimedFrame, named_counters, total_counters};
use super::options::Options;
use super::workload::Workload;

/// With `-dirty` where the source had changes.
const COMMIT: &str =
    git_version::git_version!(args = ["--always", "--abbrev=12", "--exclude=*", "--dirty"], fallback = "unknown");

#[derive(Serialize)]
pub struct Report {
    pub program: &'static str,
    pub commit: &'static str,
    pub os: &'static str,
    pub device: String,
    pub driver: String,
    pub vulkan: String,
    pub scene: String,
    pub scene_checksum: Option<String>,
    pub path: String,
    pub camera_checksum: String,
    pub size: String,
    pub splat: SplatPath,
    pub shadows: ShadowPath,
    pub queues: Queues,
    pub mesh_workgroup: MeshWorkgroup,
    pub compute_workgroup: ComputeWorkgroup,
    pub frames: usize,
    pub idle_frames: usize,
    pub fps: f64,
    pub warmup: u32,
    pub transition_frames: usize,
    pub first_frame_ms: f64,
    pub throughput_ms: Mean,
    pub bound: Bound,
    pub plan_ms: Spread,
    pub record_ms: Spread,
    pub submit_ms: Spread,
    pub wait_ms: Spread,
    pub frame_ms: Spread,
    pub busy_frame_ms: Option<Spread>,
    pub gpu_ms: Option<Spread>,
    pub cpu_ms: Spread,
    /// Version 1 of the format has it, so it stays.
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
    /// There must be at least one value.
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
}

impl Report {
    pub fn new(workload: &Workload, measurement: &Measurement, laps: &[Lap], options: &Options) -> Self {
        let Measurement { device, paths, memory, frames, .. } = measurement;
        let stats = || frames.iter().map(|frame| &frame.stats);
        let totals = total_counters(frames);
        let busy = || frames.iter().filter(|frame| frame.stats.counters.passes > 0);
        let idle_frames = frames.len() - busy().count();
        let throughput_ms = Mean::of(&frame_times(laps));
        let in_laps = |time: fn(&CpuTimes) -> f64| Spread::of(laps.iter().flat_map(|lap| &lap.frames).map(time));
        // The table of passes agrees with the trace, if there is one.
        let stamped = measurement.traced.as_ref().unwrap_or(frames);
        let gpu_ms = || Spread::of(stamped.iter().map(|frame| frame.stats.gpu_ms.unwrap_or(0.0)));
        Self {
            program: concat!("texel-splat ", env!("CARGO_PKG_VERSION")),
            commit: COMMIT,
            os: std::env::consts::OS,
            device: device.name.clone(),
            driver: device.driver.clone(),
            vulkan: device.vulkan.clone(),
            scene: workload.scene_name.to_owned(),
            scene_checksum: workload.scene_checksum(),
            path: workload.path_name.to_owned(),
            camera_checksum: workload.camera_checksum(),
            size: workload.size.to_string(),
            splat: paths.splat,
            shadows: paths.shadows,
            queues: paths.queues,
            mesh_workgroup: paths.mesh_workgroup,
            compute_workgroup: paths.compute_workgroup,
            frames: frames.len(),
            idle_frames,
            fps: workload.shot.fps,
            warmup: options.warmup,
            transition_frames: stats().filter(|stats| stats.in_transition).count(),
            first_frame_ms: measurement.first_frame_ms,
            throughput_ms,
            bound: if idle_frames == frames.len() { Bound::Cpu } else { Bound::of(laps) },
            plan_ms: in_laps(|times| times.plan_ms),
            record_ms: in_laps(|times| times.record_ms),
            submit_ms: in_laps(|times| times.submit_ms),
            wait_ms: in_laps(|times| times.wait_ms),
            frame_ms: Spread::of(frames.iter().map(|frame| frame.wall_ms)),
            busy_frame_ms: (idle_frames < frames.len()).then(|| Spread::of(busy().map(|frame| frame.wall_ms))),
            gpu_ms: device.capabilities.contains(&Capability::Timestamps).then(gpu_ms),
            cpu_ms: Spread::of(stats().map(|stats| stats.cpu_ms)),
            pipelined_frame_ms: options.pipelined.then_some(throughput_ms.mean),
            passes: passes(stamped),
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
