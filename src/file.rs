//! Reading a small file, and replacing a file atomically.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::{Error, Result};

/// The most that a settings, palette or camera path file may hold. An hour of keys at 60 per second fits.
const MAX_SMALL_FILE_BYTES: u64 = 64 << 20;

/// Reads a file that has no reason to be large, so that a wrong path cannot fill the memory.
pub(crate) fn read_small(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_SMALL_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::file(path, error))?;
    if bytes.len() as u64 > MAX_SMALL_FILE_BYTES {
        return Err(Error::file(path, format!("the file is larger than {} MiB", MAX_SMALL_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// The new content of a file, under a temporary name beside it. Dropping it without a commit changes nothing.
///
/// ```no_run
/// use std::io::Write;
///
/// let (staged, mut file) = texel_splat::StagedFile::create("notes.txt")?;
/// file.write_all(b"whole or not at all")?;
/// drop(file);
/// staged.commit()?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct StagedFile {
    temporary: TempPath,
    target: PathBuf,
}

impl StagedFile {
    /// Opens the temporary file, with the permissions of the one that it will replace. Missing folders are made, and a
    /// link to a file is written through.
    pub fn create(path: impl AsRef<Path>) -> io::Result<(Self, File)> {
        let target = dunce::canonicalize(&path).or_else(|_| std::path::absolute(&path))?;
        let folder = target.parent().unwrap_or(&target);
        fs::create_dir_all(folder)?;
        // `make_in` gives the usual permissions; `tempfile_in` would make the file private.
        let named = tempfile::Builder::new().prefix(".texel-splat-").make_in(folder, |name| File::create_new(name))?;
        let (file, temporary) = named.into_parts();
        // Some file systems have no permissions to keep.
        let _ = target.metadata().and_then(|old| file.set_permissions(old.permissions()));
        Ok((Self { temporary, target }, file))
    }

    /// What to remove if the process must end without dropping this.
    pub fn temporary_path(&self) -> &Path {
        &self.temporary
    }

    /// Gives the file its name, in one step.
    pub fn commit(self) -> io::Result<()> {
        Ok(self.temporary.persist(self.target)?)
    }
}

/// A failure leaves an older file as it was.
pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let fill = |(staged, mut file): (StagedFile, File)| file.write_all(content.as_ref()).map(|()| staged);
    StagedFile::create(path).and_then(fill).and_then(StagedFile::commit).map_err(|error| Error::file(path, error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_staged_file_changes_nothing_until_its_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/a.txt");
        write(&path, "old").unwrap();
        for (commits, content) in [(false, "old"), (true, "new")] {
            let (staged, mut file) = StagedFile::create(&path).unwrap();
            file.write_all(b"new").unwrap();
            drop(file);
            assert_eq!(fs::read_to_string(&path).unwrap(), "old");
            if commits {
                staged.commit().unwrap()
            } else {
                drop(staged)
            }
            assert_eq!(fs::read_to_string(&path).unwrap(), content);
            assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
        }
    }
}
