//! Draws a workload and takes its times. No picture is read back and nothing is presented.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use texel_splat::{Counters, DeviceInfo, FrameStats, MemoryUsage, Paths};

use super::laps::{CpuTimes, Lap, Runner, Schedule};
use super::options::Options;
use super::workload::Workload;
use crate::console;
use crate::session::Session;

pub const ON_GPU: Schedule =
    Schedule { warm_up: Duration::from_secs(1), duration: Duration::from_secs(3), least_laps: 3 };
/// On a CPU driver, laps are long and compiling has already warmed it up.
const ON_CPU: Schedule = Schedule { warm_up: Duration::ZERO, duration: Duration::ZERO, least_laps: 2 };

/// All that is learnt with timestamps.
pub struct Measurement {
    pub device: DeviceInfo,
    pub paths: Paths,
    /// The most that any timed frame had.
    pub memory: MemoryUsage,
    /// From before the renderer was made to the end of its first frame.
    pub first_frame_ms: f64,
    /// Each was waited for. There is at least one.
    pub frames: Vec<TimedFrame>,
    /// The same frames in flight, for a trace.
    pub traced: Option<Vec<TimedFrame>>,
}

pub struct TimedFrame {
    pub called: Instant,
    /// To the end of the GPU's work if the frame was waited for, and otherwise to the return of the call.
    pub wall_ms: f64,
    pub stats: FrameStats,
}

#[derive(Clone, Copy, PartialEq)]
enum Pace {
    OneAtATime,
    InFlight,
}

/// The frames of one lap.
struct Drawn {
    frames: Vec<TimedFrame>,
    memory: MemoryUsage,
    /// To the end of the last frame's work.
    wall_ms: f64,
}

/// Measures on a new renderer from `open`, so that no run inherits another's caches or memory.
pub fn all(
    workload: &Workload,
    label: &str,
    options: &Options,
    open: impl FnOnce() -> Result<Session>,
) -> Result<(Measurement, Vec<Lap>)> {
    let (mut bench, measurement) = Bench::start(workload, label, options, open)?;
    let laps = bench.schedule().run(&mut bench, 1)?.remove(0);
    bench.finish()?;
    Ok((measurement, laps))
}

/// As [`all`], without the laps.
pub fn with_timestamps(workload: &Workload, label: &str, options: &Options) -> Result<Measurement> {
    let open = || Session::quiet(&workload.settings, workload.size);
    let (bench, measurement) = Bench::start(workload, label, options, open)?;
    bench.finish()?;
    Ok(measurement)
}

/// The laps of workloads that differ only in their settings, taken in turns.
pub fn interleaved(workloads: &[Workload], label: &str, options: &Options) -> Result<Vec<Vec<Lap>>> {
    let mut bench = Bench::new(label, options);
    for workload in workloads {
        // A renderer for each run would take too much memory, but a change of shadow path uploads the scene anew.
        let sharer = bench.runs.iter().find(|run| run.workload.settings.shadows == workload.settings.shadows);
        let session = sharer.map_or(bench.sessions.len(), |run| run.session);
        if sharer.is_none() {
            bench.sessions.push(Session::quiet(&workload.settings, workload.size)?);
        }
        bench.runs.push(Run { workload, session });
        let session = &mut bench.sessions[session];
        session.renderer.set_settings(&workload.settings)?;
        workload.cross_a_cell(session)?;
        session.renderer.wait()?;
    }
    let laps = bench.schedule().run(&mut bench, workloads.len())?;
    bench.finish()?;
    Ok(laps)
}

/// Runs on a real device and the real clock.
struct Bench<'a> {
    runs: Vec<Run<'a>>,
    sessions: Vec<Session>,
    options: &'a Options,
    progress: ProgressBar,
    made: Instant,
}

#[derive(Clone, Copy)]
struct Run<'a> {
    workload: &'a Workload<'a>,
    /// Its index.
    session: usize,
}

impl<'a> Bench<'a> {
    fn new(label: &str, options: &'a Options) -> Self {
        let progress = console::progress(label, 0);
        Self { runs: Vec::new(), sessions: Vec::new(), options, progress, made: Instant::now() }
    }

    /// Opens a renderer for one run, and draws the laps that have timestamps.
    fn start(
        workload: &'a Workload,
        label: &str,
        options: &'a Options,
        open: impl FnOnce() -> Result<Session>,
    ) -> Result<(Self, Measurement)> {
        let mut bench = Self::new(label, options);
        bench.sessions.push(open()?);
        bench.runs.push(Run { workload, session: 0 });
        let (session, mut first_frame_ms) = (&mut bench.sessions[0], None);
        let (device, paths) = (session.renderer.device().clone(), session.renderer.paths().clone());
        if options.warmup > 0 {
            session.draw_unnumbered(workload.scene, &workload.shot.camera(0), 0.0)?;
            session.renderer.wait()?;
            first_frame_ms = Some(milliseconds(bench.made.elapsed()));
            workload.cross_a_cell(session)?;
            bench.schedule().warm_up(&mut bench)?;
        }
        let Drawn { frames, memory, .. } = bench.draw(0, Pace::OneAtATime, true)?;
        let first_frame_ms = first_frame_ms.unwrap_or(milliseconds(frames[0].called - bench.made) + frames[0].wall_ms);
        let traced = options.trace.as_ref().map(|_| bench.draw(0, Pace::InFlight, true)).transpose()?;
        let traced = traced.map(|drawn| drawn.frames);
        Ok((bench, Measurement { device, paths, memory, first_frame_ms, frames, traced }))
    }

    fn schedule(&self) -> Schedule {
        let Options { seconds, laps, warmup_seconds, .. } = *self.options;
        let mut schedule = if self.sessions[0].renderer.device().kind == "cpu" { ON_CPU } else { ON_GPU };
        schedule.warm_up = warmup_seconds.map_or(schedule.warm_up, Duration::from_secs_f64);
        match (seconds, laps) {
            (Some(seconds), _) => {
                Schedule { duration: Duration::from_secs_f64(seconds), least_laps: ON_GPU.least_laps, ..schedule }
            }
            (None, Some(least_laps)) => Schedule { duration: Duration::ZERO, least_laps, ..schedule },
            (None, None) => schedule,
        }
    }

    /// One lap, from the same caches as any other.
    fn draw(&mut self, run: usize, pace: Pace, is_instrumented: bool) -> Result<Drawn> {
        let Run { workload, session } = self.runs[run];
        let (session, mut settings) = (&mut self.sessions[session], workload.settings.clone());
        settings.debug.timestamps = is_instrumented;
        settings.debug.markers &= is_instrumented;
        settings.debug.pipeline_statistics &= is_instrumented;
        session.renderer.set_settings(&settings)?;
        session.renderer.wait()?;
        session.renderer.clear_caches();
        self.progress.reset();
        self.progress.set_length(workload.shot.frames.into());
        workload.lead_in(session, self.options.warmup)?;

        let count = workload.shot.frames as usize;
        let (mut calls, mut stats) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let (mut memory, started) = (MemoryUsage::default(), Instant::now());
        for frame in 0..workload.shot.frames {
            let called = Instant::now();
            session.draw(workload.scene, &workload.shot, frame)?;
            if pace == Pace::OneAtATime {
                session.renderer.wait()?;
            }
            let wall_ms = milliseconds(called.elapsed());
            calls.push((called, wall_ms));
            stats.extend(session.renderer.take_stats());
            memory = std::cmp::max_by_key(memory, session.renderer.memory(), |memory| memory.total);
            // Drawing the bar would show in the time of fast frames.
            if pace == Pace::OneAtATime || wall_ms > 10.0 {
                self.progress.set_position(frame.into());
            }
        }
        let drained = Instant::now();
        session.renderer.wait()?;
        let (wall_ms, last_wait_ms) = (milliseconds(started.elapsed()), milliseconds(drained.elapsed()));
        stats.extend(session.renderer.take_stats());
        ensure!(stats.len() == count, "the renderer gave no statistics for some frames");
        // The wait at the lap's end counts to the first frame, which had none of its own.
        if !is_instrumented {
            stats[0].wait_ms += last_wait_ms;
        }
        let frames =
            calls.into_iter().zip(stats).map(|((called, wall_ms), stats)| TimedFrame { called, wall_ms, stats });
        Ok(Drawn { frames: frames.collect(), memory, wall_ms })
    }

    fn finish(self) -> Result<()> {
        self.sessions.into_iter().try_for_each(Session::finish)
    }
}

impl Runner for Bench<'_> {
    fn now(&self) -> Duration {
        self.made.elapsed()
    }

    fn warm_up(&mut self) -> Result<()> {
        let Run { workload, session } = self.runs[0];
        workload.cross_a_cell(&mut self.sessions[session])
    }

    fn lap(&mut self, run: usize) -> Result<Lap> {
        let Drawn { frames, wall_ms, .. } = self.draw(run, Pace::InFlight, false)?;
        log::debug!("a lap's work: {:?}", total_counters(&frames));
        let times = |&TimedFrame { stats: FrameStats { plan_ms, record_ms, submit_ms, wait_ms, .. }, .. }| CpuTimes {
            plan_ms,
            record_ms,
            submit_ms,
            wait_ms,
        };
        let frames: Vec<_> = frames.iter().map(times).collect();
        Ok(Lap { frame_ms: wall_ms / frames.len() as f64, frames })
    }
}

pub fn milliseconds(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1000.0
}

pub fn named_counters(counters: &Counters) -> BTreeMap<&'static str, u64> {
    BTreeMap::from([
        ("texels_captured", counters.texels_captured),
        ("texels_shaded", counters.texels_shaded),
        ("shadow_rays", counters.shadow_rays),
        ("quads", counters.quads),
        ("pixels_filled", counters.pixels_filled),
        ("probes_baked", counters.probes_baked),
        ("triangles", counters.triangles),
        ("passes", counters.passes),
        ("commands", counters.commands),
        ("barriers", counters.barriers),
        ("submissions", counters.submissions),
    ])
}

pub fn total_counters(frames: &[TimedFrame]) -> BTreeMap<&'static str, u64> {
    let mut totals = BTreeMap::new();
    for (name, value) in frames.iter().flat_map(|frame| named_counters(&frame.stats.counters)) {
        *totals.entry(name).or_default() += value;
    }
    totals
}
