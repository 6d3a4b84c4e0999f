//! `--sweep`: which paths are fastest on this device, for this scene.

use anyhow::{Context, Result};

use super::Options;
use super::measure::Workload;
use super::report::Report;
use super::save::SettingsFile;
use super::series::Series;
use crate::output::Outputs;
use crate::paths::PathChoices;
use crate::session::Session;
use crate::shot::PathChoice;

pub fn run(options: &Options, base: &Workload, outputs: &mut Outputs) -> Result<()> {
    let config = options.draw.source.config.as_deref();
    let file = options.save.as_deref().map(|name| SettingsFile::claim(outputs, name, config)).transpose()?;
    let series = measure(options, base)?;
    options.format.print(&series)?;

    let Some(file) = file else { return Ok(()) };
    // A smaller probe is always faster, but changes the picture. The runs of each size are in order of speed.
    let size = base.settings.probe.size;
    let fastest = series.runs.iter().map(|run| &run.report).find(|report| report.settings.probe.size == size);
    file.save(fastest.with_context(|| format!("there is nothing to save: no run at faces of {size} finished"))?)
}

fn measure(options: &Options, base: &Workload) -> Result<Series> {
    if options.draw.camera.path == PathChoice::Still && base.settings.sky.hour_speed == 0.0 {
        log::info!(
            "with the camera and the sun at rest, cached shadows cost nothing; try --path walk --hour-speed 0.05"
        );
    }
    let device = Session::quiet(&base.settings, base.size)?.renderer.device().clone();
    let size = base.settings.probe.size;
    let mut series = Series::default();
    for probe_size in [size / 2, size, size * 2] {
        let mut workload = base.clone();
        workload.settings.probe.size = probe_size;
        if workload.settings.validate().is_err() {
            continue;
        }
        let first = series.runs.len();
        for paths in PathChoices::new(&base.settings, &device).combinations() {
            paths.apply(&mut workload.settings);
            series.measure(&format!("faces of {probe_size}"), &workload, options)?;
        }
        rank(&mut series, first, probe_size);
    }
    Ok(series)
}

/// Sorts the runs from `first` on, which share a probe size, and names the fastest.
fn rank(series: &mut Series, first: usize, probe_size: u32) {
    let runs = &mut series.runs[first..];
    runs.sort_by(|a, b| a.report.frame_ms.mean.total_cmp(&b.report.frame_ms.mean));
    let Some(fastest) = runs.first().map(|run| &run.report) else { return };
    let (best_ms, Report { splat, shadows, queues, .. }) = (fastest.frame_ms.mean, fastest);
    series
        .notes
        .push(format!("Fastest: --probe-size {probe_size} --splat {splat} --shadows {shadows} --queues {queues}"));
    for run in runs {
        run.ratio = Some(run.report.frame_ms.mean / best_ms);
    }
}
