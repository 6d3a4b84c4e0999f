//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;
use texel_splat::Size;

use crate::interrupt::RemoveOnStop;

/// Starts the name of whatever is not finished yet.
pub const TEMPORARY_PREFIX: &str = ".texel-splat-";

/// A file that is written under a temporary name. If it is dropped without a commit, nothing has changed.
pub struct PendingFile {
    temporary: NamedTempFile,
    path: PathBuf,
    guard: RemoveOnStop,
}

impl PendingFile {
    /// Creates the file's folder too. Call it before the work, so that a path that cannot be written fails early.
    pub fn create(path: &Path) -> Result<Self> {
        let create = || {
            // Resolved, a link is written through rather than replaced.
            let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
            let old = fs::metadata(&path).ok();
            ensure!(old.as_ref().is_none_or(fs::Metadata::is_file), "it is a folder, a device or a pipe");
            let folder = folder_of(&path);
            fs::create_dir_all(folder)?;
            // `make_in` gives the usual permissions; `tempfile_in` would make the file private.
            let temporary =
                tempfile::Builder::new().prefix(TEMPORARY_PREFIX).make_in(folder, |name| File::create_new(name))?;
            if let Some(old) = old {
                // Some file systems have no permissions to keep.
                let _ = temporary.as_file().set_permissions(old.permissions());
            }
            Ok(Self { guard: RemoveOnStop::new(temporary.path()), temporary, path })
        };
        create().with_context(|| cannot_write(path))
    }

    /// Lets `write` fill the file, then gives the file its name.
    pub fn commit(self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let Self { mut temporary, path, guard: _guard } = self;
        let commit = || -> Result<()> {
            let mut writer = BufWriter::new(temporary.as_file_mut());
            write(&mut writer)?;
            writer.flush()?;
            drop(writer);
            temporary.persist(&path).map_err(|failure| failure.error)?;
            Ok(())
        };
        commit().with_context(|| cannot_write(&path))
    }

    pub fn commit_png(self, size: Size, rgba: &[u8]) -> Result<()> {
        self.commit(|file| {
            let mut writer = png_encoder(file, size).write_header()?;
            writer.write_image_data(rgba)?;
            Ok(writer.finish()?)
        })
    }
}

pub fn png_encoder<W: Write>(file: W, size: Size) -> png::Encoder<'static, W> {
    let mut encoder = png::Encoder::new(file, size.width, size.height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder
}

/// The first of `texel-splat.png`, `texel-splat-2.png` and so on that the working folder lacks.
pub fn unused_path(extension: &str) -> Result<PathBuf> {
    let folder = std::env::current_dir().context("cannot find the working folder")?;
    let mut path = folder.join(format!("texel-splat.{extension}"));
    for number in 2_u64.. {
        if path.symlink_metadata().is_err() {
            break;
        }
        path = folder.join(format!("texel-splat-{number}.{extension}"));
    }
    Ok(path)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
