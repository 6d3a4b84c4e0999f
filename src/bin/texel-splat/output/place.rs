//! Where a name leads in the file system, and whether a file can be put there.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, ensure};
use tempfile::NamedTempFile;

/// More links in a row than this are a circle.
const MOST_LINKS: u32 = 40;

/// The absolute path with every link followed. The file, its folders and a link's target need not exist yet.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    follow(&std::path::absolute(path)?, MOST_LINKS)
}

fn follow(path: &Path, links_left: u32) -> io::Result<PathBuf> {
    let missing = match dunce::canonicalize(path) {
        Err(error) if error.kind() == ErrorKind::NotFound && links_left > 0 => error,
        found => return found,
    };
    let folder = follow(path.parent().ok_or(missing)?, links_left)?;
    let Some(Component::Normal(name)) = path.components().next_back() else {
        return Ok(folder.parent().unwrap_or(&folder).to_owned());
    };
    match fs::read_link(folder.join(name)) {
        Ok(target) => follow(&folder.join(target), links_left - 1),
        Err(_) => Ok(folder.join(name)),
    }
}

/// The key by which resolved paths are compared. It ignores case everywhere, because Windows and macOS do.
pub fn key(target: &Path) -> PathBuf {
    target.to_string_lossy().to_lowercase().into()
}

/// Checks that a resolved path can be written. It leaves nothing behind, not even a folder.
pub fn check_writable(target: &Path) -> Result<()> {
    if let Ok(old) = fs::metadata(target) {
        ensure!(old.is_file(), "it is a folder, a device or a pipe");
        // A rename would ignore both the read-only flag and the file's permissions.
        ensure!(!old.permissions().readonly(), "it is read-only");
        File::options().append(true).open(target)?;
    }
    temporary_in(target.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(target))?;
    Ok(())
}

/// An empty file that holds a free name in `folder`.
pub fn temporary_in(folder: &Path) -> io::Result<NamedTempFile> {
    NamedTempFile::with_prefix_in(".texel-splat-", folder)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
