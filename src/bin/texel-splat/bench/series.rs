//! Several runs side by side, for `--sweep`, `--suite` and `--scaling`.

use std::fmt::{self, Display};

use anyhow::{Context, Result};
use serde::Serialize;

use super::measure;
use super::options::Options;
use super::report::Report;
use super::streaming::Streaming;
use super::workload::Workload;
use crate::session::Session;
use crate::table::{Table, count, mebibytes, milliseconds};

#[derive(Default, Serialize)]
pub struct Series {
    pub runs: Vec<Run>,
    /// Conclusions, and runs that were left out, as sentences.
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub streaming: Option<Streaming>,
}

#[derive(Serialize)]
pub struct Run {
    pub name: String,
    /// Its throughput over that of the series' reference run, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ratio: Option<f64>,
    #[serde(flatten)]
    pub report: Report,
}

impl Series {
    /// Measures a workload. One that asks for more than the device has is left out with a note, unless it is the first.
    pub fn measure(&mut self, name: &str, workload: &Workload, options: &Options) -> Result<()> {
        let workload = &Workload { settings: workload.shot.aim(&workload.settings), ..workload.clone() };
        let measured = measure::all(workload, name, options, || Session::quiet(&workload.settings, workload.size));
        if let Some((measurement, laps)) = self.unless_unsupported(name, self.runs.is_empty(), measured)? {
            let report = Report::new(workload, &measurement, &laps, options);
            self.runs.push(Run { name: name.to_owned(), ratio: None, report });
        }
        Ok(())
    }

    pub fn unless_unsupported<T>(&mut self, name: &str, is_first: bool, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(error) if is_unsupported(&error) && !is_first => {
                self.notes.push(format!("Left out \"{name}\": {error}"));
                Ok(None)
            }
            outcome => outcome.map(Some).with_context(|| format!("in the run \"{name}\"")),
        }
    }
}

fn is_unsupported(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(texel_splat::Error::Unsupported(_)))
}

/// A column of the table. It is left out if no run has a value for it.
struct Column(&'static str, fn(&Run) -> Option<String>);

/// What the runs were of. Where all agree, it stands once above the table.
const SUBJECTS: [Column; 5] = [
    Column("Scene", |run| Some(run.report.scene.clone())),
    Column("Path", |run| Some(run.report.path.clone())),
    Column("Size", |run| Some(run.report.size.clone())),
    Column("Frames", |run| Some(run.report.frames.to_string())),
    Column("Drawing", |run| Some(format!("mode {}, preset {}", run.report.settings.mode, run.report.settings.preset))),
];

const NAME: Column = Column("Run", |run| Some(run.name.clone()));

const FIGURES: [Column; 20] = [
    Column("Splat", |run| Some(run.report.splat.to_string())),
    Column("Workgroup", |run| Some(run.report.workgroup()?.1)),
    Column("Shadows", |run| Some(run.report.shadows.to_string())),
    Column("Queues", |run| Some(run.report.queues.to_string())),
    Column("Throughput ms", |run| Some(milliseconds(run.report.throughput_ms.mean))),
    Column("95% interval", |run| run.report.throughput_ms.bounds_text(milliseconds)),
    Column("Ratio", |run| run.ratio.map(|ratio| format!("{ratio:.2}"))),
    Column("New over old", |run| Some(run.report.comparison.as_ref()?.throughput?.to_string())),
    Column("Bound", |run| Some(format!("{:?}", run.report.bound).to_uppercase())),
    Column("Idle", |run| (run.report.idle_frames > 0).then(|| run.report.idle_frames.to_string())),
    Column("Frame", |run| Some(milliseconds(run.report.frame_ms.mean))),
    Column("Max", |run| Some(milliseconds(run.report.frame_ms.max))),
    Column("GPU", |run| Some(milliseconds(run.report.gpu_ms?.mean))),
    Column("CPU", |run| Some(milliseconds(run.report.cpu_ms.mean))),
    Column("Start-up", |run| Some(count(run.report.first_frame_ms.round() as u64))),
    Column("Captured", |run| Some(count(run.report.counters["texels_captured"].round() as u64))),
    Column("Shaded", |run| Some(count(run.report.counters["texels_shaded"].round() as u64))),
    Column("Quads", |run| Some(count(run.report.counters["quads"].round() as u64))),
    Column("Probe MiB", |run| Some(mebibytes(run.report.probe_memory_bytes))),
    Column("All MiB", |run| Some(mebibytes(run.report.gpu_memory_bytes))),
];

impl Display for Series {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Some(first) = self.runs.first() else { return Ok(()) };
        let (mut facts, mut columns) = (first.report.machine(), vec![&NAME]);
        for column @ Column(title, cell) in &SUBJECTS {
            match cell(first).filter(|_| self.runs.iter().all(|run| cell(run) == cell(first))) {
                Some(shared) => facts.fact(title, shared),
                None => columns.push(column),
            }
        }
        writeln!(formatter, "{facts}")?;
        columns.extend(FIGURES.iter().filter(|Column(_, cell)| self.runs.iter().any(|run| cell(run).is_some())));
        let mut table = Table::with_header(&columns.iter().map(|Column(title, _)| *title).collect::<Vec<_>>());
        for run in &self.runs {
            table.row(columns.iter().map(|Column(_, cell)| cell(run).unwrap_or_default()));
        }
        write!(formatter, "{table}\n{}", self.notes.join("\n"))
    }
}
