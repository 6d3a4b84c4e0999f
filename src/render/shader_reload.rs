//! Compiling shaders again while the renderer runs: first their SPIR-V and then their pipelines, on other threads.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::SystemTime;
use std::{env, fs};

use super::passes::needs::PipelineNeeds;
use super::{passes, shaders};
use crate::gpu::compilation::Compiled;
use crate::gpu::pipelines::Pipelines;
use crate::gpu::shader::{Replacement, Shader, ShaderCode};
use crate::spirv::compiler::compile;
use crate::{Error, Result};

/// The host has these too, so they change only with a new build.
const BUILT_CONSTANTS: &str = include_str!("../../shaders/common/constants.glsl");
/// glslang recurses deeply. This is what a main thread has on Linux.
const STACK_BYTES: usize = 8 << 20;

pub struct ShaderWatch {
    /// Why the last edit is not in use.
    pub error: Option<String>,
    folder: PathBuf,
    modified: BTreeMap<PathBuf, SystemTime>,
    /// Files whose last change is not in use yet.
    edited: BTreeSet<PathBuf>,
    /// Whether one of them has changed since the last reload started.
    is_due: bool,
    stage: Option<Stage>,
    /// What the last reload replaced.
    replaced: Vec<Replacement>,
}

enum Stage {
    Spirv(Background<Replacement>),
    /// It waits for a frame to rehearse.
    Unrehearsed(Vec<Replacement>),
    Rehearsal(Vec<Replacement>, Background<()>),
    Pipelines(Vec<Replacement>, Background<Compiled>),
}

impl Stage {
    fn pipelines(changed: Vec<Replacement>, pipelines: &Pipelines, needs: Option<PipelineNeeds>) -> Result<Self> {
        let recipes = needs.as_ref().map(passes::pipelines).unwrap_or_default();
        let work = Background::start(pipelines.compile_changed(recipes, &changed))?;
        Ok(Self::Pipelines(changed, work))
    }
}

impl ShaderWatch {
    pub fn new() -> Self {
        let own = || PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders"));
        let folder = env::var_os("TEXEL_SPLAT_SHADERS").map_or_else(own, PathBuf::from);
        let (error, modified, edited, is_due, stage, replaced) = Default::default();
        let mut watch = Self { error, folder, modified, edited, is_due, stage, replaced };
        watch.modified = watch.modification_times();
        watch
    }

    pub fn is_busy(&self) -> bool {
        self.stage.is_some()
    }

    /// If new code is waiting, has `prepare` make a job that draws a frame with all shaders as they will be. The job runs
    /// on another thread, and the code is put to use after it.
    pub fn rehearse<Job>(&mut self, pipelines: &Pipelines, prepare: impl FnOnce(Vec<Replacement>) -> Job) -> Result<()>
    where
        Job: FnOnce() -> Result<()> + Send + 'static,
    {
        let Some(Stage::Unrehearsed(changed)) = &mut self.stage else { return Ok(()) };
        let in_use = shaders::ALL.iter().map(|&shader| Replacement { shader, code: pipelines.code_of(shader) });
        let work = Background::start(std::iter::once_with(prepare(in_use.chain(changed.iter().copied()).collect())))?;
        self.stage = Some(Stage::Rehearsal(std::mem::take(changed), work));
        Ok(())
    }

    /// Never waits. It replaces all that has changed, or nothing. `needs` are those of the last frame.
    pub fn poll(&mut self, pipelines: &mut Pipelines, needs: Option<PipelineNeeds>) -> Result<Vec<&'static str>> {
        let before = std::mem::take(&mut self.modified);
        self.modified = self.modification_times();
        for (file, _) in self.modified.iter().filter(|&(file, time)| before.get(file) != Some(time)) {
            self.edited.insert(file.clone());
            self.is_due = true;
        }
        let is_at_work = self.stage.as_ref().is_some_and(|stage| match stage {
            Stage::Spirv(work) => work.is_at_work(self.is_due),
            Stage::Unrehearsed(_) => false,
            Stage::Rehearsal(_, work) => work.is_at_work(self.is_due),
            Stage::Pipelines(_, work) => work.is_at_work(self.is_due),
        });
        if is_at_work {
            return Ok(Vec::new());
        }
        self.advance(pipelines, needs).inspect_err(|error| self.error = Some(error.to_string()))
    }

    fn advance(&mut self, pipelines: &mut Pipelines, needs: Option<PipelineNeeds>) -> Result<Vec<&'static str>> {
        match self.stage.take() {
            _ if std::mem::take(&mut self.is_due) => self.stage = Some(Stage::Spirv(self.compile_edited(pipelines)?)),
            None => {}
            Some(Stage::Spirv(work)) => {
                let mut changed = work.finish()?;
                changed.retain(|new| new.code.spirv != pipelines.code_of(new.shader).spirv);
                self.stage = Some(Stage::Unrehearsed(changed));
            }
            // No frame has taken it up since the last call.
            Some(Stage::Unrehearsed(changed)) => self.stage = Some(Stage::pipelines(changed, pipelines, needs)?),
            Some(Stage::Rehearsal(changed, work)) => {
                // The real frame reports whatever is wrong with the code.
                work.finish().inspect_err(|error| log::debug!("the rehearsal failed: {error}")).ok();
                self.stage = Some(Stage::pipelines(changed, pipelines, needs)?);
            }
            Some(Stage::Pipelines(changed, work)) => {
                let compiled = work.finish()?;
                let old = |new: &Replacement| Replacement { code: pipelines.code_of(new.shader), ..*new };
                self.replaced = changed.iter().map(old).collect();
                changed.iter().for_each(|new| pipelines.replace(new.shader, new.code));
                compiled.into_iter().for_each(|pipeline| drop(pipelines.add(pipeline)));
                (self.edited, self.error) = Default::default();
                return Ok(changed.iter().map(|new| new.shader.name).collect());
            }
        }
        Ok(Vec::new())
    }

    fn compile_edited(&self, pipelines: &Pipelines) -> Result<Background<Replacement>> {
        let constants = self.folder.join("common/constants.glsl");
        if fs::read_to_string(&constants).is_ok_and(|text| text != BUILT_CONSTANTS) {
            return Err(Error::file(constants, "the program has these constants too, so build it again"));
        }
        let (folder, outdated) = (self.folder.clone(), self.outdated_files());
        let form = if pipelines.uses_addresses() { " ADDRESSED" } else { "" };
        Background::start(shaders::ALL.iter().filter_map(move |&shader| {
            let file = Some(file_of(&folder, shader)).filter(|file| outdated.contains(file))?;
            Some(match compile(&folder, &format!("{}/{}{form}", shader.folder, shader.name)) {
                Ok(new) => {
                    Ok(Replacement { shader, code: ShaderCode { spirv: new.spirv.leak(), uses: new.uses.leak() } })
                }
                Err(message) => Err(Error::file(file, message.trim_end())),
            })
        }))
    }

    /// The edited files, and all that include one of them, however indirectly.
    fn outdated_files(&self) -> BTreeSet<PathBuf> {
        let texts =
            Vec::from_iter(self.modified.keys().map(|file| (file, fs::read_to_string(file).unwrap_or_default())));
        let (mut outdated, mut pending) = (BTreeSet::new(), Vec::from_iter(&self.edited));
        while let Some(file) = pending.pop() {
            if outdated.insert(file.clone()) {
                let quoted = format!("/{}\"", file.file_name().unwrap_or_default().display());
                pending.extend(texts.iter().filter(|(_, text)| text.contains(&quoted)).map(|&(file, _)| file));
            }
        }
        outdated
    }

    /// Undoes the last reload, if a frame's error names one of its shaders.
    pub fn take_back(&mut self, error: &Error, pipelines: &mut Pipelines) {
        let is_about_code = matches!(error, Error::Invalid(_) | Error::Vulkan { .. });
        if is_about_code && self.replaced.iter().any(|old| error.to_string().contains(old.shader.name)) {
            // What is being compiled builds on the code that goes.
            self.is_due |= self.is_busy();
            self.error = Some(error.to_string());
            for Replacement { shader, code } in self.replaced.drain(..) {
                pipelines.replace(shader, code);
                self.edited.insert(file_of(&self.folder, shader));
            }
        }
    }

    fn modification_times(&self) -> BTreeMap<PathBuf, SystemTime> {
        let folders = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let files = folders.flat_map(|folder| fs::read_dir(folder.path())).flatten().flatten();
        files
            .filter_map(|file| {
                Some((file.path(), file.metadata().ok().filter(fs::Metadata::is_file)?.modified().ok()?))
            })
            .collect()
    }
}

fn file_of(folder: &Path, shader: &Shader) -> PathBuf {
    folder.join(shader.folder).join(shader.name.split(' ').next().unwrap_or_default())
}

/// Gathers the items of an iterator on a thread of its own. Dropping it waits for the item in hand, and skips the rest.
struct Background<T> {
    is_cancelled: Arc<AtomicBool>,
    thread: Option<JoinHandle<Result<Vec<T>>>>,
}

impl<T: Send + 'static> Background<T> {
    fn start(items: impl Iterator<Item = Result<T>> + Send + 'static) -> Result<Self> {
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let stops = is_cancelled.clone();
        let builder = thread::Builder::new().name("reload shaders".into()).stack_size(STACK_BYTES);
        let thread = builder.spawn(move || items.take_while(|_| !stops.load(Relaxed)).collect());
        let thread = thread.map_err(|error| Error::Unsupported(format!("no thread to reload shaders: {error}")))?;
        Ok(Self { is_cancelled, thread: Some(thread) })
    }

    /// If its work `is_outdated`, it is also told to stop.
    fn is_at_work(&self, is_outdated: bool) -> bool {
        self.is_cancelled.fetch_or(is_outdated, Relaxed);
        self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
    }

    fn finish(mut self) -> Result<Vec<T>> {
        let gathered = self.thread.take().and_then(|thread| thread.join().ok());
        gathered.unwrap_or_else(|| Err(Error::Invalid("the shader compiler panicked".into())))
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}
