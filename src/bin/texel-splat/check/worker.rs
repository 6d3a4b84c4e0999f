//! The process that draws the cases of `check`. It prints each one's outcome as a line of JSON.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use texel_splat::glam::IVec2;
use texel_splat::settings::Show;
use texel_splat::{Alpha, Renderer, Settings};

use super::child::Workspace;
use super::grid::{Grid, Rgb, SIZE, pixels};
use super::judge::{Criterion, DepthRanges, Verdict};
use super::report::Outcome;
use super::subjects::{Subject, Topic};
use crate::paths::PathSet;
use crate::session::{Session, check_validation};

/// The workspace's folder for pictures.
pub const PICTURES: &str = "pictures";

/// The shares of the judged pixels that may be wrong: by geometry, against a fresh frame and against a reference.
const GEOMETRY_TOLERANCE: f64 = 0.001;
const CACHE_TOLERANCE: f64 = 0.001;
const PICTURE_TOLERANCE: f64 = 0.005;
/// The same in a scene with fine detail, where rays miss thin things and textures are filtered.
const DETAILED_DEPTH_TOLERANCE: f64 = 0.05;
const DETAILED_PICTURE_TOLERANCE: f64 = 0.1;
/// In such a scene the library's own rays find the true depth, at one pixel in so many along each axis.
const PICK_STEP: i32 = 3;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Case {
    pub topic: Topic,
    pub paths: PathSet,
}

#[derive(Serialize, Deserialize)]
pub struct Job {
    /// The name of the device that the verdicts are about.
    pub device: String,
    pub cases: Vec<Case>,
}

struct Worker<'a> {
    folder: &'a Path,
    scene_file: Option<&'a Path>,
    device: &'a str,
    settings: Settings,
    /// Made by the first case, which fails if this cannot be made.
    session: Option<Session>,
    subjects: HashMap<Topic, Subject>,
}

impl Case {
    pub fn name(self) -> String {
        format!("{} {}", self.topic, self.paths)
    }
}

impl Job {
    const FILE: &str = "job.json";

    /// The rest of the job, from one of its cases on.
    pub fn rest(&self, first: usize) -> Self {
        Self { device: self.device.clone(), cases: self.cases[first..].to_vec() }
    }

    pub fn save(&self, folder: &Path) -> Result<()> {
        Ok(fs::write(folder.join(Self::FILE), serde_json::to_vec(self)?)?)
    }
}

/// Runs cases until one cannot be finished, since the device may then be lost.
pub fn run(folder: &Path, scene_file: Option<&Path>) -> Result<()> {
    let job: Job = serde_json::from_slice(&fs::read(folder.join(Job::FILE))?)?;
    let settings = Settings::load(folder.join(Workspace::SETTINGS))?;
    fs::create_dir_all(folder.join(PICTURES))?;
    let mut worker =
        Worker { folder, scene_file, device: &job.device, settings, session: None, subjects: HashMap::new() };
    for &case in &job.cases {
        log::info!("case: {}", case.name());
        let outcome = worker.run(case).unwrap_or_else(|error| Outcome::unfinished(case.name(), format!("{error:#}")));
        // A driver may have left a line of its own unfinished.
        writeln!(io::stdout(), "\n{}", serde_json::to_string(&outcome)?)?;
        if !outcome.finished {
            break;
        }
    }
    Ok(())
}

impl Worker<'_> {
    fn run(&mut self, case: Case) -> Result<Outcome> {
        let subject = match self.subjects.entry(case.topic) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(case.topic.subject(self.scene_file)?),
        };
        let session = match &mut self.session {
            Some(session) => session,
            none @ None => none.insert(Session::quiet(&self.settings, SIZE)?),
        };
        // After a reset, another device may have taken its place in the list.
        ensure!(session.renderer.device().name == self.device, "the device is no longer listed");
        let mut settings = subject.settings(&self.settings)?;
        case.paths.apply(&mut settings);
        let mut film = Film { session, subject, settings };
        let (picture, mut verdicts) = film.judge()?;
        check_validation(&film.session.renderer.validation_log())?;

        let tolerance = if subject.truth.is_some() { PICTURE_TOLERANCE } else { DETAILED_PICTURE_TOLERANCE };
        verdicts.push(Verdict::by_reference(&picture, &self.reference(case.topic, &picture)?, tolerance));
        self.save_pictures(case, &verdicts)?;
        let faults = Vec::from_iter(verdicts.iter().filter_map(Verdict::fault));
        Ok(Outcome::judged(case.name(), verdicts.iter().map(Verdict::measure).collect(), &faults))
    }

    /// A user's scene has no reference, so it is compared with its first picture, which is from the device's own paths.
    fn reference(&self, topic: Topic, picture: &Grid<Rgb>) -> Result<Grid<Rgb>> {
        let file = self.picture_file(&format!("{topic}.reference"));
        match topic.reference() {
            Some(png) => fs::write(&file, png)?,
            None if !file.exists() => picture.save(&file)?,
            None => {}
        }
        Grid::of_png(&fs::read(file)?)
    }

    /// The finished picture, and any other that is wrong.
    fn save_pictures(&self, Case { topic, paths }: Case, verdicts: &[Verdict]) -> Result<()> {
        for verdict in verdicts.iter().filter(|it| it.criterion == Criterion::Picture || it.fault().is_some()) {
            let name = format!("{topic}.{}.{}.{}.{}", paths.splat, paths.shadows, paths.queues, verdict.criterion);
            verdict.picture.save(&self.picture_file(&name))?;
            verdict.difference().save(&self.picture_file(&format!("{name}-difference")))?;
        }
        Ok(())
    }

    fn picture_file(&self, name: &str) -> PathBuf {
        self.folder.join(PICTURES).join(format!("{name}.png"))
    }
}

/// A subject on one set of paths.
struct Film<'a> {
    session: &'a mut Session,
    subject: &'a Subject,
    settings: Settings,
}

impl Film<'_> {
    /// Returns the finished picture, and all verdicts but that of the reference.
    fn judge(&mut self) -> Result<(Grid<Rgb>, Vec<Verdict>)> {
        let picture = self.shoot(Show::Final)?;
        let depths = Grid::from_values(self.session.renderer.read_depth()?)?;
        let mut verdicts = vec![match &self.subject.truth {
            Some(truth) => truth.depths.judge(&depths, GEOMETRY_TOLERANCE),
            None => picked_depths(&self.session.renderer, self.subject)?.judge(&depths, DETAILED_DEPTH_TOLERANCE),
        }];
        let fresh = self.last_frame_afresh()?;
        if let Some(truth) = &self.subject.truth {
            let albedo = self.shoot(Show::Albedo)?;
            verdicts.push(Verdict::by_colors(Criterion::Surfaces, &albedo, &truth.albedo, GEOMETRY_TOLERANCE));
            if let Some(sunlight) = &truth.sunlight {
                let shadow = self.shoot(Show::Shadow)?;
                verdicts.push(Verdict::by_colors(Criterion::Shadows, &shadow, sunlight, GEOMETRY_TOLERANCE));
            }
            verdicts.extend(truth.tints.iter().map(|tints| tints.judge(&picture, GEOMETRY_TOLERANCE)));
        }
        verdicts.push(Verdict::by_fresh_twin(&picture, &fresh, CACHE_TOLERANCE));
        Ok((picture, verdicts))
    }

    /// Draws the frames with some in flight, as a program would, and returns the last.
    fn shoot(&mut self, show: Show) -> Result<Grid<Rgb>> {
        self.settings.show = show;
        self.session.renderer.set_settings(&self.settings)?;
        for frame in &self.subject.frames {
            self.session.draw_unnumbered(&self.subject.scene, &frame.camera, frame.time)?;
        }
        let picture = self.session.renderer.read_picture()?;
        let is_in_handover = self.session.renderer.take_stats().last().is_some_and(|stats| stats.in_transition);
        ensure!(
            is_in_handover || !self.subject.ends_in_handover,
            "the camera is in another cell, but no handover runs"
        );
        Grid::of_picture(&picture)
    }

    fn last_frame_afresh(&mut self) -> Result<Grid<Rgb>> {
        let (mut uncached, frame) = (self.settings.clone(), self.subject.last_frame());
        uncached.probe.cache = false;
        self.session.renderer.set_settings(&uncached)?;
        self.session.draw_unnumbered(&self.subject.scene, &frame.camera, frame.time)?;
        Grid::of_picture(&self.session.renderer.read_picture()?)
    }
}

/// The true depths of the last frame, by rays on the CPU. Rays read no mip level, so cut-outs are not judged.
fn picked_depths(renderer: &Renderer, subject: &Subject) -> Result<DepthRanges> {
    let (scene, camera) = (&subject.scene, subject.last_frame().camera);
    let depth_at = |pixel: IVec2| -> Result<Option<f32>> {
        if pixel % PICK_STEP != IVec2::ZERO {
            return Ok(None);
        }
        let Some(pick) = renderer.pick(scene, pixel.x as u32, pixel.y as u32)? else { return Ok(Some(f32::INFINITY)) };
        let is_opaque = scene.material(pick.material).is_some_and(|material| material.alpha == Alpha::Opaque);
        Ok(Some(if is_opaque { (pick.position - camera.eye).dot(camera.axes().z_axis) } else { f32::NAN }))
    };
    Ok(DepthRanges::new(&Grid::from_values(pixels().map(depth_at).collect::<Result<_>>()?)?))
}
