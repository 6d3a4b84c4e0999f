//! How many laps are run, in which order, and what they tell. Nothing here reads a clock or draws.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;

use super::interval::{Ratio, Verdict};

/// A run is GPU-bound if the CPU waits for more than this share of a lap. Any run waits a little, at a lap's end.
const WAITING_SHARE: f64 = 0.1;
/// A lead of less than this is no reason to prefer a path, however certain it is.
const LEAST_LEAD: f64 = 1.01;

/// One pass over the path, with frames in flight.
pub struct Lap {
    /// From the first frame's start to the end of the last one's work, over the number of frames.
    pub frame_ms: f64,
    pub frames: Vec<CpuTimes>,
}

#[derive(Clone, Copy)]
pub struct CpuTimes {
    pub plan_ms: f64,
    pub record_ms: f64,
    pub submit_ms: f64,
    pub wait_ms: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Bound {
    Cpu,
    Gpu,
}

impl Bound {
    pub fn of(laps: &[Lap]) -> Self {
        let waited: f64 = laps.iter().flat_map(|lap| &lap.frames).map(|frame| frame.wait_ms).sum();
        let total: f64 = laps.iter().map(|lap| lap.frame_ms * lap.frames.len() as f64).sum();
        if waited > WAITING_SHARE * total { Self::Gpu } else { Self::Cpu }
    }
}

/// Some runs, and the clock that they are timed by.
pub trait Runner {
    /// Since any fixed moment.
    fn now(&self) -> Duration;
    /// A little untimed work.
    fn warm_up(&mut self) -> Result<()>;
    /// Each lap of a run has the same work.
    fn lap(&mut self, run: usize) -> Result<Lap>;
}

#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub warm_up: Duration,
    /// For each run, with what lies between its laps.
    pub duration: Duration,
    pub least_laps: usize,
}

impl Schedule {
    pub fn warm_up(self, runner: &mut impl Runner) -> Result<()> {
        let start = runner.now();
        while runner.now() - start < self.warm_up {
            runner.warm_up()?;
        }
        Ok(())
    }

    /// The laps of each of so many runs. They take turns, and each round starts with another, so that no run is
    /// favoured by when it came.
    pub fn run(self, runner: &mut impl Runner, runs: usize) -> Result<Vec<Vec<Lap>>> {
        self.warm_up(runner)?;
        let (start, mut laps) = (runner.now(), Vec::from_iter((0..runs).map(|_| Vec::new())));
        let mut round = 0;
        while round < self.least_laps || runner.now() - start < self.duration * runs as u32 {
            for run in (0..runs).map(|turn| (round + turn) % runs) {
                laps[run].push(runner.lap(run)?);
            }
            round += 1;
        }
        Ok(laps)
    }
}

pub fn frame_times(laps: &[Lap]) -> Vec<f64> {
    laps.iter().map(|lap| lap.frame_ms).collect()
}

/// The indices of the fastest of some interleaved runs and of all that tie with it, in rising order.
pub fn leaders(runs: &[Vec<Lap>]) -> Vec<usize> {
    let times = Vec::from_iter(runs.iter().map(|laps| frame_times(laps)));
    let Some(best) = times.iter().min_by(|a, b| a.iter().sum::<f64>().total_cmp(&b.iter().sum())) else {
        return Vec::new();
    };
    let is_beaten = |ratio: Ratio| ratio.verdict == Verdict::Slower && ratio.ratio > LEAST_LEAD;
    (0..runs.len()).filter(|&run| !is_beaten(Ratio::of_pairs(&times[run], best))).collect()
}
