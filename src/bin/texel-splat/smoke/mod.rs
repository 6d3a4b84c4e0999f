//! `smoke`: every path that the device offers, under the validation layer.

mod cases;
mod report;

use anyhow::{Result, ensure};
use texel_splat::glam::Vec3;
use texel_splat::settings::{Mode, Validation};
use texel_splat::{Camera, Scene, Settings, Size};

use self::cases::{Case, Cases};
use self::report::Report;
use crate::console::{self, Format};
use crate::interrupt;
use crate::options::DrawOptions;
use crate::output::Outputs;
use crate::session::Session;
use crate::shot::cell_crossing;
use crate::stone_field::Field;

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
    Outputs::of_drawing(draw, &scene, &settings)?;
    let camera = crate::shot::Shot::home(&draw.camera, &scene, size, &settings.animation.clip)?.camera(0);
    let subject = Subject { camera, scene, other_scene: Field::SMALL.build()?, size };

    let session = Session::capturing(draw, crate::shot::CROSSING_FRAMES, &settings, size)?;
    let cases = Cases::new(&settings, session.renderer.device(), draw);
    let mut report = Report::new(session.renderer.device(), settings.device.validation, cases.skipped);
    run_cases(session, &subject, &cases.usual, "clean-up", &mut report)?;
    if let Some(case) = cases.bare_device {
        // A second renderer would say all the same things again.
        if report.verdict().is_err() {
            report.skip_after_failure(&[case]);
        } else {
            run_cases(Session::quiet(&case.settings, size)?, &subject, &[case], "clean-up, bare device", &mut report)?;
        }
    }
    options.format.print(&report)?;
    report.verdict()
}

/// Runs cases on one renderer, as the viewer would switch between them. The last outcome is that of dropping it.
fn run_cases(
    mut session: Session,
    subject: &Subject,
    cases: &[Case],
    clean_up: &str,
    report: &mut Report,
) -> Result<()> {
    let mut listener = report.listen_to(session.renderer.validation_log());
    let progress = console::progress("Validating", cases.len() as u32);
    for (index, case) in progress.wrap_iter(cases.iter().enumerate()) {
        let failure = exercise(&mut session, subject, &case.settings).err().map(|error| format!("{error:#}"));
        interrupt::check()?;
        listener.close_case(&case.name(), failure);
        if listener.report.has_failure() {
            listener.report.skip_after_failure(&cases[index + 1..]);
            break;
        }
    }
    drop(session);
    listener.close_case(clean_up, None);
    Ok(())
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
