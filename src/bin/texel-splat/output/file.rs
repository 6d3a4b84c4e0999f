//! The files that a run has claimed.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::place::resolve;

/// Permission to write one file.
#[derive(Clone)]
pub struct Output {
    /// As the user knows it.
    pub(super) name: PathBuf,
    /// With every link followed, so that a link is written through rather than replaced.
    pub(super) target: PathBuf,
}

/// Permission to remove a file of an earlier run, which would look like part of this one's result.
pub struct Stale(pub(super) PathBuf);

impl Output {
    pub(super) fn at(name: &Path) -> Result<Self> {
        Ok(Self { name: name.to_owned(), target: resolve(name).with_context(|| cannot_write(name))? })
    }

    pub fn name(&self) -> &Path {
        &self.name
    }
}

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
