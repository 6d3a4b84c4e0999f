//! `smoke`: every path that the device offers, under the validation layer.

use std::fmt::{self, Display};

use anyhow::{Result, ensure};
use serde::Serialize;
use texel_splat::glam::Vec3;
use texel_splat::settings::{Angle, Capability, Mode, Preset, ShadowPath, Show, SplatPath, Validation};
use texel_splat::{Camera, DeviceInfo, Scene, Settings, Size, ValidationLog};

use crate::console::{self, Format};
use crate::field::Field;
use crate::interrupt;
use crate::options::DrawOptions;
use crate::session::{Session, queue_arrangements, shadow_paths, splat_paths};
use crate::shot::cell_crossing;
use crate::table::Table;

/// Validation finds as much in a small picture as in a large one.
const SIZE: Size = Size::new(160, 90);
const PROBE_SIZE: u32 = 64;

#[derive(clap::Args)]
#[command(mut_arg("path", |path| path.hide(true)), mut_arg("frames", |frames| frames.hide(true)))]
pub struct Options {
    /// Also check what shaders access, which is slower
    #[arg(long)]
    gpu_assisted: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    pub draw: DrawOptions,
}

#[derive(Serialize)]
struct Report {
    device: String,
    driver: String,
    validation: Validation,
    cases: Vec<Outcome>,
}

#[derive(Serialize)]
struct Outcome {
    name: String,
    errors: u64,
    warnings: u64,
    /// Why the case did not run to its end. It counts as one of the errors.
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<String>,
}

struct Case {
    /// What sets it apart besides its mode and paths.
    note: &'static str,
    settings: Settings,
}

/// What every case draws.
struct Subject {
    scene: Scene,
    camera: Camera,
    other_scene: Scene,
    size: Size,
}

pub fn run(options: &Options) -> Result<()> {
    let draw = &options.draw;
    let mut settings = draw.settings()?;
    if options.gpu_assisted {
        settings.device.validation = Validation::GpuAssisted;
    } else if settings.device.validation == Validation::Off {
        settings.device.validation = Validation::On;
    }
    if draw.look.probe_size.is_none() {
        settings.probe.size = settings.probe.size.min(PROBE_SIZE);
    }
    let (scene, size) = (draw.load_scene()?, draw.camera.size.unwrap_or(SIZE));
    crate::output::Outputs::of_drawing(draw, &scene, &settings)?;
    let camera = crate::shot::Shot::home(&draw.camera, &scene, size, &settings.animation.clip)?.camera(0);
    let subject = Subject { camera, scene, other_scene: Field::SMALL.build()?, size };

    let session = Session::capturing(draw, crate::shot::CROSSING_FRAMES, &settings, size)?;
    let device = session.renderer.device().clone();
    let mut outcomes = run_cases(session, &subject, &cases(&settings, &device, draw), "clean-up")?;
    if outcomes.iter().all(|outcome| outcome.failure.is_none())
        && let Some(case) = bare_device_case(&settings)
    {
        outcomes.extend(run_cases(Session::quiet(&case.settings, size)?, &subject, &[case], "clean-up, bare device")?);
    }

    let failed = outcomes.iter().filter(|outcome| !outcome.passed()).count();
    let validation = settings.device.validation;
    let report = Report { device: device.name, driver: device.driver, validation, cases: outcomes };
    options.format.print(&report)?;
    ensure!(failed == 0, "{failed} of {} cases failed validation", report.cases.len());
    Ok(())
}

/// Covers every value and the pairs that share code, rather than the whole cross product.
/// A mode, an angle or a path that the user has named stays as it is.
fn cases(base: &Settings, device: &DeviceInfo, named: &DrawOptions) -> Vec<Case> {
    let splats = splat_paths(base, device);
    let mut shadows = shadow_paths(base, device);
    if base.shadows == ShadowPath::Auto {
        shadows.push(ShadowPath::Off);
    }
    let queues = queue_arrangements(base);

    let mut cases = Vec::new();
    let mut add = |turns: usize, note, change: &dyn Fn(&mut Settings)| {
        for _ in 0..turns {
            let turn = cases.len();
            let mut settings = base.clone();
            settings.mode = Mode::Splat;
            settings.splat = splats[turn % splats.len()];
            settings.shadows = shadows[turn % shadows.len()];
            settings.queues = queues[turn / splats.len().max(shadows.len()) % queues.len()];
            change(&mut settings);
            cases.push(Case { note, settings });
        }
    };
    let paths = splats.len().max(shadows.len());
    add(paths * queues.len(), "", &|_| {});
    add(splats.len(), "preset=paper", &|settings| settings.preset = Preset::Paper);
    add(shadows.len(), "", &|settings| settings.mode = Mode::Cubemap);
    add(shadows.len(), "", &|settings| settings.mode = Mode::Direct);
    if named.camera.angle.is_none() {
        add(1, "view.angle=isometric", &|settings| settings.view.angle = Angle::Isometric);
    }
    add(1, "show=source", &|settings| settings.show = Show::Source);
    add(1, "debug.compare=true", &|settings| settings.debug.compare = true);
    cases.retain(|case| named.look.mode.is_none_or(|mode| mode == case.settings.mode));
    cases
}

/// The fallbacks on a device with nothing optional enabled, where a stray use of a capability shows.
fn bare_device_case(base: &Settings) -> Option<Case> {
    let needs_more = matches!(base.splat, SplatPath::Mesh | SplatPath::Compute) || base.shadows == ShadowPath::RayQuery;
    let mut settings = base.clone();
    settings.device.hide = Capability::ALL.to_vec();
    (!needs_more).then_some(Case { note: "bare device", settings })
}

/// Runs cases on one renderer, as the viewer would switch between them. The last outcome is that of dropping it.
fn run_cases(mut session: Session, subject: &Subject, cases: &[Case], clean_up: &str) -> Result<Vec<Outcome>> {
    let log = session.renderer.validation_log();
    let progress = console::progress("Validating", cases.len() as u32);
    let mut counts = MessageCounts { log, errors: 0, warnings: 0 };
    let mut outcomes = Vec::new();
    for case in progress.wrap_iter(cases.iter()) {
        let failure = exercise(&mut session, subject, &case.settings).err().map(|error| format!("{error:#}"));
        interrupt::check()?;
        let (mode, paths) = (case.settings.mode, session.renderer.paths());
        let splat = if mode == Mode::Splat { format!(" splat={}", paths.splat) } else { String::new() };
        let name = format!("mode={mode}{splat} shadows={} queues={} {}", paths.shadows, paths.queues, case.note);
        let is_broken = failure.is_some();
        outcomes.push(counts.close(name.trim_end(), failure));
        if is_broken {
            break;
        }
    }
    drop(session);
    outcomes.push(counts.close(clean_up, None));
    Ok(outcomes)
}

/// A cell transition, a resize, a change of probe size and a change of scene, mostly with frames in flight.
fn exercise(session: &mut Session, subject: &Subject, settings: &Settings) -> Result<()> {
    session.renderer.set_settings(settings)?;
    session.renderer.resize(subject.size)?;
    let cell = settings.probe.cell.unwrap_or_else(|| subject.scene.cell());
    let (mut camera, mut time) = (subject.camera, 0.0);
    for (frame, moment) in (0..).zip(cell_crossing(subject.camera, Vec3::ZERO, cell, settings.probe.fade)) {
        (camera, time) = (moment.camera, moment.time);
        session.draw_numbered(frame, &subject.scene, &camera, time)?;
    }
    session.renderer.read_picture()?;
    let has_faded = session.renderer.take_stats().iter().any(|stats| stats.in_transition);
    let has_cells = settings.mode == Mode::Splat && settings.view.apply(camera).ortho_height.is_none();
    let should_fade = has_cells && settings.probe.fade > 0.0 && !settings.debug.freeze;
    ensure!(has_faded || !should_fade, "the camera crossed into another cell, but no crossfade ran");

    // Odd sizes, which fill no workgroup or tile exactly.
    session.renderer.resize(Size::new(subject.size.width / 2 + 23, subject.size.height + 11))?;
    session.draw_unnumbered(&subject.scene, &camera, time + 0.1)?;

    let mut resized = settings.clone();
    resized.probe.size = settings.probe.size / 2 + 13;
    session.renderer.set_settings(&resized)?;
    session.draw_unnumbered(&subject.scene, &camera, time + 0.2)?;

    session.draw_unnumbered(&subject.other_scene, &Field::camera(), time + 0.3)?;
    session.renderer.read_depth()?;
    session.renderer.take_stats();
    Ok(())
}

/// Shares out the layer's running counts among cases.
struct MessageCounts {
    log: ValidationLog,
    errors: u64,
    warnings: u64,
}

impl MessageCounts {
    fn close(&mut self, name: &str, failure: Option<String>) -> Outcome {
        let (errors, warnings) = (self.log.errors() - self.errors, self.log.warnings() - self.warnings);
        self.errors += errors;
        self.warnings += warnings;
        if let Some(failure) = &failure {
            log::error!("{name}: {failure}");
        }
        Outcome { name: name.to_owned(), errors: errors + u64::from(failure.is_some()), warnings, failure }
    }
}

impl Outcome {
    fn passed(&self) -> bool {
        self.errors + self.warnings == 0
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut table = Table::with_header(&["Case", "Errors", "Warnings", "Result"]);
        for case in &self.cases {
            let result = case.failure.as_deref().unwrap_or(if case.passed() { "ok" } else { "FAILED" });
            table.row([case.name.clone(), case.errors.to_string(), case.warnings.to_string(), result.to_owned()]);
        }
        write!(formatter, "{}, {}, validation {}\n\n{table}", self.device, self.driver, self.validation)
    }
}
