//! Settings as a TOML file.

use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::assign::{LOOK_KEY, unquoted};
use super::{Ramp, Settings};
use crate::{Error, Result, read_text};

impl Settings {
    /// The `version` of the files that this release reads and writes.
    pub const FORMAT_VERSION: i64 = 1;

    /// Reads a TOML file. Keys that it leaves out keep their defaults, and the relative path of a palette
    /// or a ramp is taken from the file's folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut settings = Self::from_toml(&read_text(path)?).map_err(|error| Error::file(path, error))?;
        for file in settings.named_files() {
            *file = path.parent().unwrap_or(Path::new("")).join(&file);
        }
        Ok(settings)
    }

    /// Writes every key to a TOML file. A failure leaves an older file as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        crate::file::write(path.as_ref(), self.to_toml(&path)?)
    }

    /// What [`Self::save`] would write to `path`, which is not opened.
    pub fn to_toml(&self, path: impl AsRef<Path>) -> Result<String> {
        let path = path.as_ref();
        self.validate()?;
        let mut stored = self.clone();
        for file in stored.named_files() {
            *file = seen_from(path, file).map_err(|error| Error::file(path, error))?;
        }
        let keys = toml::to_string(&stored).map_err(|error| Error::file(path, error))?;
        Ok(format!("version = {}\n{keys}", Self::FORMAT_VERSION))
    }

    /// The files that they name, such as a palette and ramps.
    pub fn source_files(&self) -> Vec<PathBuf> {
        self.clone().named_files().map(std::mem::take).collect()
    }

    fn named_files(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let ramps = self.materials.values_mut().filter_map(|style| style.ramp.as_mut()).chain([&mut self.style.ramp]);
        let strips = ramps.filter_map(|ramp| if let Ramp::Strip(file) = ramp { Some(file) } else { None });
        strips.chain(&mut self.style.palette).chain(&mut self.scene.clips)
    }

    fn from_toml(text: &str) -> Result<Self> {
        let mut table: Table = text.parse().map_err(|error| syntax_error(text, &error))?;
        let known = Self::FORMAT_VERSION;
        let version = table.remove("version").map(|version| version.as_str().map_or(version.clone(), unquoted));
        if let Some(version) = version.filter(|version| version.as_integer() != Some(known)) {
            return Err(Error::Invalid(format!(
                "the settings have format version {version}, and this program reads version {known}"
            )));
        }
        let mut settings = Self::default();
        // The file's other keys win over its look.
        table.remove(LOOK_KEY).map_or(Ok(()), |look| settings.assign(LOOK_KEY, look))?;
        settings.assign_table("", table)?;
        Ok(settings)
    }

    fn assign_table(&mut self, prefix: &str, table: Table) -> Result<()> {
        table.into_iter().try_for_each(|(name, value)| match value {
            Value::Table(inner) => self.assign_table(&format!("{prefix}{name}."), inner),
            value => self.assign(&format!("{prefix}{name}"), value),
        })
    }
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    let index = before.matches('\n').count();
    let line: String = text.lines().nth(index).unwrap_or_default().trim().chars().take(60).collect();
    Error::Invalid(format!("line {}, {line:?}, is not TOML: {}", index + 1, error.message()))
}

/// `target` as `file` should name it: relative if it is in or under the same folder, so that the two can move together.
fn seen_from(file: &Path, target: &Path) -> std::io::Result<PathBuf> {
    let (file, target) = (std::path::absolute(file)?, std::path::absolute(target)?);
    let relative = file.parent().and_then(|folder| target.strip_prefix(folder).ok());
    Ok(relative.unwrap_or(&target).to_owned())
}
