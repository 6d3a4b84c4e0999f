//! Tests of the schedule and the statistics together, on a simulated GPU with a simulated clock.

use std::f64::consts::TAU;
use std::time::Duration;

use anyhow::Result;

use super::interval::{Mean, Verdict};
use super::laps::{Bound, CpuTimes, Lap, Runner, Schedule, frame_times, leaders};
use super::measure::ON_GPU;

const FRAMES: f64 = 120.0;
const FRAME_MS: f64 = 0.2;
/// The deviation of a whole lap, which no number of frames averages out.
const NOISE: f64 = 0.05;
const TRIALS: u64 = 2000;

/// For its first half second it runs at half speed.
struct Gpu {
    frame_ms: Vec<f64>,
    /// By how much of its time a frame slows in each second, as the GPU heats up.
    drift: f64,
    now: Duration,
    random: fastrand::Rng,
}

impl Gpu {
    fn new(seed: u64, factors: &[f64]) -> Self {
        let frame_ms = factors.iter().map(|factor| factor * FRAME_MS).collect();
        // Neighbouring seeds give related streams, and trials must be independent.
        let random = fastrand::Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15)).fork();
        Self { frame_ms, drift: 0.0, now: Duration::ZERO, random }
    }

    fn run(mut self, schedule: Schedule) -> Vec<Vec<Lap>> {
        let runs = self.frame_ms.len();
        schedule.run(&mut self, runs).unwrap()
    }
}

impl Runner for Gpu {
    fn now(&self) -> Duration {
        self.now
    }

    fn warm_up(&mut self) -> Result<()> {
        self.now += Duration::from_millis(3);
        Ok(())
    }

    fn lap(&mut self, run: usize) -> Result<Lap> {
        let normal = (-2.0 * (1.0 - self.random.f64()).ln()).sqrt() * (TAU * self.random.f64()).cos();
        let seconds = self.now.as_secs_f64();
        let slowness = if seconds < 0.5 { 2.0 } else { 1.0 + self.drift * seconds };
        let frame_ms = self.frame_ms[run] * slowness * (1.0 + NOISE * normal);
        self.now += Duration::from_secs_f64(frame_ms * FRAMES / 1e3);
        Ok(Lap { frame_ms, frames: Vec::new() })
    }
}

fn throughput(seed: u64, factor: f64, schedule: Schedule) -> Mean {
    Mean::of(&frame_times(&Gpu::new(seed, &[factor]).run(schedule)[0]))
}

fn share_of_trials(holds: impl Fn(u64) -> bool) -> f64 {
    (0..TRIALS).filter(|&trial| holds(trial)).count() as f64 / TRIALS as f64
}

fn verdict(trial: u64, factor: f64, schedule: Schedule) -> Verdict {
    throughput(2 * trial, factor, schedule).over(throughput(2 * trial + 1, 1.0, schedule)).verdict
}

#[test]
fn a_change_of_3_percent_is_found_under_5_percent_of_noise() {
    for (factor, right) in [(1.03, Verdict::Slower), (0.97, Verdict::Faster)] {
        let found = share_of_trials(|trial| verdict(trial, factor, ON_GPU) == right);
        assert!(found >= 0.95, "{found}");
    }
}

#[test]
fn no_change_is_called_one_in_at_most_1_run_of_20() {
    let of_laps = |least_laps| Schedule { duration: Duration::ZERO, least_laps, ..ON_GPU };
    for schedule in [ON_GPU, of_laps(2), of_laps(3), of_laps(15)] {
        let called = share_of_trials(|trial| verdict(trial, 1.0, schedule) != Verdict::TooCloseToCall);
        assert!(called <= 0.05, "{called} with {schedule:?}");
    }
}

#[test]
fn the_interval_holds_the_true_time_19_times_in_20_once_the_clocks_have_risen() {
    let holds = |mean: Mean| (mean.low.unwrap()..mean.high.unwrap()).contains(&FRAME_MS);
    let held = share_of_trials(|trial| holds(throughput(trial, 1.0, ON_GPU)));
    // Three deviations of a count of so many trials.
    assert!((held - 0.95).abs() < 0.015, "{held}");
    assert!(throughput(0, 1.0, Schedule { warm_up: Duration::ZERO, ..ON_GPU }).mean > 1.05 * FRAME_MS);
}

#[test]
fn laps_fill_the_time_that_was_asked_for() {
    let laps = throughput(0, 1.0, Schedule { duration: Duration::from_secs(6), ..ON_GPU }).laps;
    assert!((laps as f64 - 6e3 / (FRAMES * FRAME_MS)).abs() < 3.0, "{laps}");
    assert_eq!(throughput(0, 1000.0, ON_GPU).laps, ON_GPU.least_laps);
}

#[test]
fn a_sweep_on_a_gpu_that_heats_up_names_a_true_winner_and_none_from_noise() {
    let leaders_of = |trial, factors: &[f64]| leaders(&Gpu { drift: 0.02, ..Gpu::new(trial, factors) }.run(ON_GPU));
    for equals in [&[1.0; 2][..], &[1.0; 4]] {
        let named = share_of_trials(|trial| leaders_of(trial, equals).len() == 1);
        assert!(named <= 0.05, "{named}");
    }
    let found = share_of_trials(|trial| leaders_of(trial, &[1.04, 1.04, 1.1, 1.0]) == [3]);
    assert!(found >= 0.95, "{found}");
}

#[test]
fn a_run_is_bound_by_the_gpu_if_the_cpu_waits_for_it() {
    let bound = |wait_ms| {
        let frame = CpuTimes { plan_ms: 0.05, record_ms: 0.1, submit_ms: 0.05, wait_ms };
        Bound::of(&[Lap { frame_ms: 0.2 + wait_ms, frames: vec![frame; 60] }])
    };
    assert_eq!([0.002, 0.1].map(bound), [Bound::Cpu, Bound::Gpu]);
}
