//! `--trace`: a timeline of frames in flight, in the Trace Event format, which Perfetto opens.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::ops::Range;
use std::time::Instant;

use anyhow::Result;
use serde_json::{Value, json};
use texel_splat::{FrameStats, PassTime, QueueKind};

use super::measure::{Measurement, TimedFrame, milliseconds, named_counters};

/// The format's tracks are the threads of a process.
const PROCESS: u32 = 1;

/// In the order in which they are shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Track {
    /// Slices of one track must not overlap, so frames have several lanes.
    Frames(usize),
    Cpu,
    GraphicsGroups,
    GraphicsPasses,
    ComputeGroups,
    ComputePasses,
}

impl Track {
    fn name(self) -> String {
        match self {
            Self::Frames(0) => "frames".into(),
            Self::Frames(lane) => format!("frames {}", lane + 1),
            Self::Cpu => "CPU".into(),
            Self::GraphicsGroups => "graphics groups".into(),
            Self::GraphicsPasses => "graphics queue".into(),
            Self::ComputeGroups => "compute groups".into(),
            Self::ComputePasses => "compute queue".into(),
        }
    }
}

struct Slice {
    track: Track,
    name: String,
    frame: usize,
    /// From the first frame's start.
    ms: Range<f64>,
}

/// Puts both clocks on one axis.
struct Axis {
    origin: Instant,
    /// What is added to the GPU's clock. `None` until a frame has had a pass.
    gpu_offset_ms: Option<f64>,
    /// Where the last frame's last pass ended.
    gpu_end_ms: f64,
}

impl Axis {
    /// Ties the clocks together for the next frame. With no calibration, the very first pass is taken to start as it is
    /// submitted.
    fn advance(&mut self, stats: &FrameStats) {
        let (Some(first), Some(last)) = (stats.passes.first(), stats.passes.last()) else { return };
        let submitted = self.of_cpu(stats.started.unwrap_or(self.origin)) + stats.cpu_ms;
        let guess = self.gpu_offset_ms.map_or(submitted, |offset| first.start_ms + offset);
        // A calibration's error must not make one frame's passes overlap the last one's.
        let start = first.started.map_or(guess, |started| self.of_cpu(started)).max(self.gpu_end_ms);
        self.gpu_offset_ms = Some(start - first.start_ms);
        self.gpu_end_ms = self.of_pass(last).end;
    }

    fn of_cpu(&self, instant: Instant) -> f64 {
        milliseconds(instant - self.origin)
    }

    fn of_pass(&self, pass: &PassTime) -> Range<f64> {
        let start = pass.start_ms + self.gpu_offset_ms.unwrap_or(0.0);
        start..start + pass.duration_ms
    }
}

pub fn write(measurement: &Measurement, file: &mut dyn Write) -> Result<()> {
    let frames = measurement.traced.as_ref().unwrap_or(&measurement.frames);
    let mut axis = Axis { origin: frames[0].called, gpu_offset_ms: None, gpu_end_ms: 0.0 };
    let (mut slices, mut lane_ends) = (Vec::new(), Vec::<f64>::new());
    let mut events =
        vec![json!({"ph": "M", "name": "process_name", "pid": PROCESS, "args": {"name": measurement.device.name}})];
    for (index, frame) in frames.iter().enumerate() {
        axis.advance(&frame.stats);
        let (parts, start) = (parts_of(frame, index, &axis), axis.of_cpu(frame.called));
        let end = parts.iter().map(|slice| slice.ms.end).fold(start, f64::max);
        let lane = lane_ends.iter().position(|&end| end <= start).unwrap_or(lane_ends.len());
        lane_ends.resize(lane_ends.len().max(lane + 1), 0.0);
        lane_ends[lane] = end;
        slices.push(Slice { track: Track::Frames(lane), name: "frame".into(), frame: index, ms: start..end });
        slices.extend(parts);
        let counters = named_counters(&frame.stats.counters);
        events.push(json!({"ph": "C", "name": "work", "pid": PROCESS, "ts": start * 1000.0, "args": counters}));
    }
    let tracks = BTreeSet::from_iter(slices.iter().map(|slice| slice.track));
    let ids = BTreeMap::from_iter(tracks.into_iter().zip(1..));
    for (track, id) in &ids {
        events
            .push(json!({"ph": "M", "name": "thread_name", "pid": PROCESS, "tid": id, "args": {"name": track.name()}}));
    }
    events.extend(slices.iter().map(|slice| event(slice, ids[&slice.track])));
    let about =
        json!({"calibrated": frames.iter().flat_map(|frame| &frame.stats.passes).any(|it| it.started.is_some())});
    Ok(serde_json::to_writer(file, &json!({"displayTimeUnit": "ms", "otherData": about, "traceEvents": events}))?)
}

/// The CPU's zones, and the GPU's groups and passes.
fn parts_of(TimedFrame { called, stats, .. }: &TimedFrame, frame: usize, axis: &Axis) -> Vec<Slice> {
    let mut slices = Vec::new();
    let mut add = |track, name: &str, ms| slices.push(Slice { track, name: name.to_owned(), frame, ms });
    add(Track::Cpu, "wait", axis.of_cpu(*called)..axis.of_cpu(*called) + stats.wait_ms);
    let mut start = axis.of_cpu(stats.started.unwrap_or(*called));
    for (name, duration) in [("plan", stats.plan_ms), ("record", stats.record_ms), ("submit", stats.submit_ms)] {
        add(Track::Cpu, name, start..start + duration);
        start += duration;
    }
    for passes in stats.passes.chunk_by(|a, b| (a.group, a.queue) == (b.group, b.queue)) {
        let (first, last) = (&passes[0], &passes[passes.len() - 1]);
        let (group_track, pass_track) = match first.queue {
            QueueKind::Compute => (Track::ComputeGroups, Track::ComputePasses),
            _ => (Track::GraphicsGroups, Track::GraphicsPasses),
        };
        if let Some(group) = first.group {
            // Some groups have a pass of their own name.
            add(group_track, &format!("{group} passes"), axis.of_pass(first).start..axis.of_pass(last).end);
        }
        passes.iter().for_each(|pass| add(pass_track, pass.name, axis.of_pass(pass)));
    }
    slices
}

/// The format counts in microseconds.
fn event(Slice { name, frame, ms, .. }: &Slice, track: u32) -> Value {
    let (start, duration) = (ms.start * 1000.0, (ms.end - ms.start) * 1000.0);
    json!({"ph": "X", "name": name, "pid": PROCESS, "tid": track, "ts": start, "dur": duration, "args": {"frame": frame}})
}
