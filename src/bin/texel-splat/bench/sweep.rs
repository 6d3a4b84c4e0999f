//! `--sweep`: which paths are fastest on this device, for this scene.

use anyhow::{Context, Result};
use texel_splat::settings::{ComputeWorkgroup, MeshWorkgroup, Mode, SplatPath};
use texel_splat::{DeviceInfo, Settings};

use super::laps::leaders;
use super::measure;
use super::options::Options;
use super::report::Report;
use super::save::SettingsFile;
use super::series::{Run, Series};
use super::workload::Workload;
use crate::options::PathChoice;
use crate::output::Outputs;
use crate::paths::PathChoices;

pub fn run(options: &Options, base: &Workload, outputs: &mut Outputs) -> Result<()> {
    let config = options.draw.source.config.as_deref();
    let file = options.save.as_deref().map(|name| SettingsFile::claim(outputs, name, config)).transpose()?;
    if options.draw.camera.path == PathChoice::Still && base.settings.sky.hour_speed == 0.0 {
        log::info!(
            "with the camera and the sun at rest, cached shadows cost nothing; try --path walk --hour-speed 0.05"
        );
    }
    let device = texel_splat::chosen_device(&base.settings)?;
    let (mut series, mut advised) = (Series::default(), None);
    for look in looks(&base.settings) {
        // A smaller probe is always faster, but changes the picture.
        let is_own = look == base.settings;
        let workloads =
            candidates(&look, &device, is_own).into_iter().map(|it| Workload { settings: it, ..base.clone() });
        let choice = race(&mut series, &name_of(&look), workloads, options)?;
        advised = if is_own { choice } else { advised };
    }
    options.format.print(&series)?;

    let Some(file) = file else { return Ok(()) };
    let failure = || format!("there is nothing to save: no run with {} finished", name_of(&base.settings));
    file.save(&series.runs[advised.with_context(failure)?].report)
}

/// Half, once and twice the probe size, where that decides anything.
fn looks(base: &Settings) -> Vec<Settings> {
    if base.probe.pixel_size != 0.0 || base.mode == Mode::Direct {
        return vec![base.clone()];
    }
    let sizes = [base.probe.size / 2, base.probe.size, base.probe.size * 2];
    let looks = sizes.map(|size| changed(base, |settings| settings.probe.size = size));
    looks.into_iter().filter(|settings| settings.validate().is_ok()).collect()
}

fn name_of(look: &Settings) -> String {
    match look.probe.pixel_size {
        0.0 => format!("faces of {}", look.probe.size),
        pixels => format!("texels of {pixels} pixels"),
    }
}

fn changed(settings: &Settings, change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = settings.clone();
    change(&mut settings);
    settings
}

/// Every choice of what is `auto`, the device's own first.
fn candidates(look: &Settings, device: &DeviceInfo, varies_shapes: bool) -> Vec<Settings> {
    let (mut choices, splats) = (PathChoices::new(look, device), look.mode == Mode::Splat);
    if !splats {
        choices.splat.truncate(1);
    }
    let mut all = Vec::new();
    for paths in choices.combinations() {
        let settings = changed(look, |settings| paths.apply(settings));
        match paths.splat {
            SplatPath::Mesh if varies_shapes && splats && look.workgroups.mesh == MeshWorkgroup::Auto => {
                let shapes = MeshWorkgroup::ALL.iter().filter(|&&shape| shape != MeshWorkgroup::Auto);
                all.extend(shapes.map(|&shape| changed(&settings, |it| it.workgroups.mesh = shape)));
            }
            SplatPath::Compute if varies_shapes && splats && look.workgroups.compute == ComputeWorkgroup::Auto => {
                let shapes = ComputeWorkgroup::ALL.iter().filter(|&&shape| shape != ComputeWorkgroup::Auto);
                all.extend(shapes.map(|&shape| changed(&settings, |it| it.workgroups.compute = shape)));
            }
            _ => all.push(settings),
        }
    }
    all
}

/// Adds the runs of one look in order of speed, and a verdict. Returns the index of the run to advise: of those that
/// may be the fastest, the nearest to the device's own choice, so that noise changes no setting.
fn race<'a>(
    series: &mut Series,
    name: &str,
    candidates: impl Iterator<Item = Workload<'a>>,
    options: &Options,
) -> Result<Option<usize>> {
    let (mut workloads, mut measurements) = (Vec::new(), Vec::new());
    for workload in candidates {
        let is_first = series.runs.is_empty() && workloads.is_empty();
        let measured = measure::with_timestamps(&workload, name, options);
        if let Some(measurement) = series.unless_unsupported(name, is_first, measured)? {
            workloads.push(workload);
            measurements.push(measurement);
        }
    }
    if workloads.is_empty() {
        return Ok(None);
    }
    let laps = measure::interleaved(&workloads, name, options).with_context(|| format!("in the laps of \"{name}\""))?;
    let report = |index: usize| Report::new(&workloads[index], &measurements[index], &laps[index], options);
    let (reports, leaders) = (Vec::from_iter((0..laps.len()).map(report)), leaders(&laps));
    let advised = flags_of(&reports[leaders[0]]);
    series.notes.push(match leaders.len() {
        1 => format!("Fastest: {advised}"),
        tied => format!("With {name} it is too close to call between {tied} runs. As good as any: {advised}"),
    });

    let mut ranked = Vec::from_iter(reports.into_iter().enumerate());
    ranked.sort_by(|(_, a), (_, b)| a.throughput_ms.mean.total_cmp(&b.throughput_ms.mean));
    let (best_ms, first) = (ranked[0].1.throughput_ms.mean, series.runs.len());
    let place = ranked.iter().position(|&(index, _)| index == leaders[0]).map(|place| first + place);
    for (_, report) in ranked {
        series.runs.push(Run { name: name.to_owned(), ratio: Some(report.throughput_ms.mean / best_ms), report });
    }
    Ok(place)
}

fn flags_of(report: &Report) -> String {
    let Report { splat, shadows, queues, settings, .. } = report;
    let look = match settings.probe.pixel_size {
        0.0 => format!("--probe-size {}", settings.probe.size),
        pixels => format!("--pixel-size {pixels}"),
    };
    let shape = report.workgroup().map(|(key, shape)| format!(" --set workgroups.{key}={shape}"));
    format!("{look} --splat {splat} --shadows {shadows} --queues {queues}{}", shape.unwrap_or_default())
}
