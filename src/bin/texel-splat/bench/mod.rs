//! `bench`: the time of frames and passes.

mod compare;
mod comparison;
mod crowd;
mod differences;
mod interval;
mod laps;
mod measure;
mod options;
mod report;
mod report_text;
mod save;
mod scaling;
mod series;
mod streaming;
mod suite;
mod sweep;
mod terrain;
mod trace;
mod workload;

#[cfg(test)]
mod simulation;

use anyhow::Result;
use texel_splat::settings::Validation;

use crate::output::{Kind, Outputs};
use crate::session::Session;
use crate::shot::Shot;
use crate::usage::wrong_usage;
use compare::Baseline;
pub use options::Options;
use report::Report;
use workload::Workload;

/// One frame is no measurement, so a still camera gets this many.
const STILL_FRAMES: u32 = 60;

pub fn run(options: &Options) -> Result<()> {
    let draw = &options.draw;
    if options.fail_above.is_some() && options.laps == Some(1) {
        return Err(wrong_usage("--fail-above needs an interval, and so at least 2 laps"));
    }
    if draw.settings()?.device.validation != Validation::Off {
        log::warn!("validation is on, so these times are mostly the layer's");
    }
    if options.suite {
        return suite::run(options);
    }
    if options.scaling {
        return options.format.print(&scaling::run(options)?);
    }
    if options.streaming {
        return options.format.print(&streaming::run(options)?);
    }
    let (mut settings, scene, size) = (draw.settings()?, draw.load_scene()?, draw.size());
    settings.debug.pipeline_statistics |= options.pipeline_statistics;
    let shot = Shot::new(draw, &settings, &scene, size, STILL_FRAMES)?.at_fixed_pace();
    let mut outputs = Outputs::of_drawing(draw, &scene, &settings)?;
    outputs.protect(&options.compare, "the result to compare with");
    let scene_name = &draw.scene.as_ref().map_or("built-in".to_owned(), |path| path.display().to_string());
    let path_name = &draw.camera.path.to_string();
    let settings = shot.aim(&settings);
    let workload = Workload { scene_name, path_name, scene: &scene, shot, settings, size, unmeasured_laps: 0 };
    if options.sweep {
        return sweep::run(options, &workload, &mut outputs);
    }

    let baseline = options.compare.as_deref().map(|file| Baseline::load(file, options.fail_above)).transpose()?;
    let trace_file = options.trace.as_deref().map(|name| outputs.claim(name, Kind::JSON)).transpose()?;
    let open = || Session::capturing(draw, workload.shot.frames, &workload.settings, size);
    let (measurement, laps) = measure::all(&workload, "Timing", options, open)?;
    if let Some(output) = trace_file {
        output.write(|file| trace::write(&measurement, file))?;
    }
    let mut report = Report::new(&workload, &measurement, &laps, options);
    if let Some(baseline) = baseline {
        report.comparison = Some(baseline.compare(&report, "the earlier result")?);
    }
    options.format.print(&report)?;
    compare::gate(options.fail_above, report.comparison.iter().map(|comparison| ("the run", comparison)))
}
