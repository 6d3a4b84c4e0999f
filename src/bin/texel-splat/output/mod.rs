//! Every file that the program writes. A command claims its outputs here before it draws, and can write nothing else.

mod batch;
mod file;
mod place;
pub mod png;
mod sequence;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use texel_splat::{Scene, Settings};

use crate::options::{DrawOptions, PathChoice, SettingsOptions};
use crate::usage::wrong_usage;
pub use batch::Batch;
pub use file::{Output, Stale, cannot_write};
pub use place::resolve;
pub use sequence::{Pattern, Sequence};

/// A kind of file, by the extensions that its name may have.
#[derive(Clone, Copy, PartialEq)]
pub struct Kind(&'static [&'static str]);

impl Kind {
    pub const PNG: Self = Self(&["png"]);
    pub const GIF: Self = Self(&["gif"]);
    pub const APNG: Self = Self(&["apng", "png"]);
    pub const PALETTE: Self = Self(&["gpl", "hex", "pal", "png"]);
    pub const JSON: Self = Self(&["json"]);
    pub const SETTINGS: Self = Self(&["toml"]);
    pub const CAPTURE: Self = Self(&["rdc"]);
    pub const TEXT: Self = Self(&["txt"]);
    pub const ZIP: Self = Self(&["zip"]);

    fn fits(self, path: &Path) -> bool {
        path.extension().is_some_and(|own| self.0.iter().any(|other| own.eq_ignore_ascii_case(other)))
    }

    fn listed(self) -> String {
        Vec::from_iter(self.0.iter().map(|extension| format!(".{extension}"))).join(" or ")
    }
}

/// What one run reads, and what it has claimed to write.
#[derive(Default)]
pub struct Outputs {
    /// By their lengths, so that few files have to be opened to find one.
    inputs: HashMap<u64, Vec<Input>>,
    /// By [`place::key`].
    claimed: BTreeMap<PathBuf, Output>,
}

struct Input {
    path: PathBuf,
    /// What it is to the run, for a message.
    role: &'static str,
}

impl Outputs {
    /// Protects the files that this scene and these settings were read from.
    pub fn of(scene: &Scene, settings: &Settings, source: &SettingsOptions) -> Self {
        let mut outputs = Self::default();
        outputs.protect(scene.source_files(), "a file of the scene");
        outputs.protect(settings.source_files(), "a file that its options or settings name");
        outputs.protect(&source.config, "its settings");
        outputs
    }

    /// As [`Self::of`], for a command with the usual options. It also claims the RenderDoc capture, if there is one.
    pub fn of_drawing(options: &DrawOptions, scene: &Scene, settings: &Settings) -> Result<Self> {
        let mut outputs = Self::of(scene, settings, &options.source);
        if let PathChoice::File(file) = &options.camera.path {
            outputs.protect([file], "its camera path");
        }
        if let Some(file) = &options.debug.capture_file {
            outputs.claim(file, Kind::CAPTURE)?;
        } else if let Some(capture) = options.capture() {
            outputs.claim_implied(&capture.file, Kind::CAPTURE, is_capture)?;
        }
        Ok(outputs)
    }

    /// Notes more files that the run reads. `role` ends the sentence "this run reads it as".
    pub fn protect(&mut self, files: impl IntoIterator<Item = impl AsRef<Path>>, role: &'static str) {
        for file in files {
            // A pipe is no output, and opening it again would block.
            if let Some(metadata) = fs::metadata(&file).ok().filter(fs::Metadata::is_file) {
                self.inputs.entry(metadata.len()).or_default().push(Input { path: file.as_ref().to_owned(), role });
            }
        }
    }

    /// Claims a name that the user typed. A file of that name will be replaced, unless the run reads it.
    pub fn claim(&mut self, name: &Path, kind: Kind) -> Result<Output> {
        let output = self.claim_to_edit(name, kind)?;
        match self.role_of(&output.target) {
            Some(role) => bail!("{}: this run reads it as {role}; choose another name", cannot_write(name)),
            None => Ok(output),
        }
    }

    /// Claims a name that the user did not type. A file of that name must be one that this program wrote.
    pub fn claim_implied(&mut self, name: &Path, kind: Kind, is_own: impl FnOnce(&Path) -> bool) -> Result<Output> {
        let output = self.claim(name, kind)?;
        ensure!(
            !output.target.exists() || is_own(&output.target),
            "{}: texel-splat did not write the file of that name, or it has been edited; move it, or choose another name",
            cannot_write(name)
        );
        Ok(output)
    }

    /// Claims a file whose content will be kept, so the run may read it too.
    pub fn claim_to_edit(&mut self, name: &Path, kind: Kind) -> Result<Output> {
        let output = Output::at(name)?;
        place::check_writable(&output.target).with_context(|| cannot_write(name))?;
        if !kind.fits(name) {
            return Err(wrong_usage(format!("{}: the name must end in {}", cannot_write(name), kind.listed())));
        }
        ensure!(
            output.target.extension().is_none() || kind.fits(&output.target),
            "{}: it is a link to {}, which is another kind of file",
            cannot_write(name),
            output.target.display()
        );
        let key = place::key(&output.target);
        // One output's name may also be another's folder.
        let above = key.ancestors().find_map(|folder| self.claimed.get(folder));
        let below = self.claimed.range(key.clone()..).next().filter(|(other, _)| other.starts_with(&key));
        if let Some(other) = above.or(below.map(|(_, other)| other)) {
            bail!("{}: another output, {}, has the same name", cannot_write(name), other.name.display());
        }
        self.claimed.insert(key, output.clone());
        Ok(output)
    }

    /// A file that this program wrote, and that this run neither reads nor writes. Ask after the last claim.
    pub fn stale(&self, name: &Path, is_own: impl FnOnce(&Path) -> bool) -> Option<Stale> {
        let target = resolve(name).ok().filter(|target| target.is_file())?;
        (!self.has_claimed(name) && self.role_of(&target).is_none() && is_own(&target)).then(|| Stale(name.to_owned()))
    }

    pub fn has_claimed(&self, name: &Path) -> bool {
        resolve(name).is_ok_and(|target| self.claimed.contains_key(&place::key(&target)))
    }

    /// The role of the input that is the same file, through any link or spelling.
    fn role_of(&self, file: &Path) -> Option<&'static str> {
        let alike = self.inputs.get(&fs::metadata(file).ok()?.len())?;
        Some(alike.iter().find(|input| same_file::is_same_file(&input.path, file).unwrap_or(false))?.role)
    }
}

impl Output {
    /// The first of `texel-splat.png`, `texel-splat-2.png` and so on that the working folder lacks.
    pub fn unused(kind: Kind) -> Result<Self> {
        let (folder, extension) = (std::env::current_dir().context("cannot find the working folder")?, kind.0[0]);
        let mut name = folder.join(format!("texel-splat.{extension}"));
        for number in 2_u64.. {
            if name.symlink_metadata().is_err() {
                break;
            }
            name = folder.join(format!("texel-splat-{number}.{extension}"));
        }
        Outputs::default().claim(&name, kind)
    }

    /// Writes a file that belongs with no other. It appears whole or not at all.
    pub fn write(&self, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let mut batch = Batch::default();
        batch.write(self, fill)?;
        batch.commit()
    }

    pub fn write_bytes(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write(|file| Ok(file.write_all(bytes.as_ref())?))
    }
}

/// Whether a file is a RenderDoc capture. The format has no room for our signature, so one with the default name counts
/// as ours.
fn is_capture(file: &Path) -> bool {
    let mut magic = [0; 4];
    fs::File::open(file).and_then(|mut file| std::io::Read::read_exact(&mut file, &mut magic)).is_ok()
        && magic == *b"RDOC"
}
