//! Files that appear together, or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempPath;
use texel_splat::StagedFile;

use super::file::{Output, Stale, cannot_write};
use super::place::{folder_of, temporary_in};
use crate::interrupt::{self, RemoveOnStop};

/// Files that wait under temporary names. If it is dropped without a commit, no file has changed.
#[derive(Default)]
pub struct Batch {
    files: Vec<Pending>,
    stale: Vec<Stale>,
}

struct Pending {
    staged: StagedFile,
    output: Output,
    _guard: RemoveOnStop,
}

/// A step of a commit, as much as it takes to undo it.
enum Change {
    Added(PathBuf),
    SetAside { name: PathBuf, old: TempPath },
}

impl Batch {
    /// Lets `fill` write the file, whose folder is made if it is missing.
    pub fn write(&mut self, output: &Output, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let write = || -> Result<Pending> {
            let (staged, file) = StagedFile::create(&output.target)?;
            let guard = RemoveOnStop::new(staged.temporary_path());
            let mut writer = BufWriter::new(file);
            fill(&mut writer)?;
            writer.flush()?;
            Ok(Pending { staged, output: output.clone(), _guard: guard })
        };
        self.files.push(write().with_context(|| cannot_write(&output.name))?);
        Ok(())
    }

    /// These go when the new files appear.
    pub fn remove(&mut self, stale: impl IntoIterator<Item = Stale>) {
        self.stale.extend(stale);
    }

    /// Gives the files their names. If one step fails, those before it are undone.
    pub fn commit(self) -> Result<()> {
        interrupt::check()?;
        let (mut changes, stale_count) = (Vec::new(), self.stale.len());
        let committed = self.apply(&mut changes);
        if committed.is_err() {
            changes.into_iter().rev().for_each(Change::undo);
        } else if stale_count > 0 {
            log::info!("removed what was left of an earlier export: {stale_count} of its files");
        }
        committed
    }

    fn apply(self, changes: &mut Vec<Change>) -> Result<()> {
        for Stale(name) in self.stale {
            changes.extend(set_aside(&name).with_context(|| format!("cannot remove {}", name.display()))?);
        }
        let count = self.files.len();
        for (number, Pending { staged, output, _guard }) in (1..).zip(self.files) {
            // Nothing can fail after the last, so it takes its old file's place in one step.
            if number < count {
                changes.extend(set_aside(&output.target).with_context(|| cannot_write(&output.name))?);
            }
            staged.commit().with_context(|| cannot_write(&output.name))?;
            changes.push(Change::Added(output.target));
        }
        Ok(())
    }
}

fn set_aside(name: &Path) -> io::Result<Option<Change>> {
    if !name.is_file() {
        return Ok(None);
    }
    let old = temporary_in(folder_of(name))?.into_temp_path();
    fs::rename(name, &old)?;
    Ok(Some(Change::SetAside { name: name.to_owned(), old }))
}

impl Change {
    fn undo(self) {
        match self {
            // The error that stopped the commit is the one to report.
            Self::Added(file) => drop(fs::remove_file(file)),
            Self::SetAside { name, old } => {
                if let Some(kept) = old.persist(&name).err().and_then(|failure| failure.path.keep().ok()) {
                    log::warn!("the old {} is now {}", name.display(), kept.display());
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn when_the_last_of_several_files_fails_the_others_are_as_they_were() {
        let folder = tempfile::tempdir().unwrap();
        let [stale, old, new, blocked] = ["stale", "old", "new", "blocked"].map(|name| folder.path().join(name));
        let mut batch = Batch::default();
        for name in [&old, &new, &blocked] {
            batch.write(&Output::at(name).unwrap(), |file| Ok(file.write_all(b"new")?)).unwrap();
        }
        batch.remove([Stale(stale.clone())]);
        [&stale, &old].into_iter().for_each(|name| fs::write(name, "kept").unwrap());
        fs::create_dir(blocked).unwrap();
        assert!(batch.commit().unwrap_err().to_string().contains("blocked"));
        assert_eq!([stale, old].map(|name| fs::read_to_string(name).unwrap()), ["kept"; 2]);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
    }
}
