//! Numbered PNG files.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::Film;
use crate::interrupt::RemoveOnStop;
use crate::output::{PendingFile, TEMPORARY_PREFIX, cannot_write, folder_of};

/// A path whose file name holds `%d` or `%0Nd`.
#[derive(Clone)]
pub struct Pattern {
    folder: PathBuf,
    before: String,
    digits: usize,
    after: String,
}

impl Pattern {
    pub fn find(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        name.match_indices('%').find_map(|(percent, _)| {
            let (width, after) = name[percent + 1..].split_once('d')?;
            // Only these forms, so that a name such as `my%20dog.png` stays one file.
            let digits = match width.as_bytes() {
                [] => 0,
                [digit @ b'1'..=b'9'] | [b'0', digit @ b'1'..=b'9'] => usize::from(digit - b'0'),
                _ => return None,
            };
            let (folder, before) = (folder_of(path).to_owned(), name[..percent].to_owned());
            Some(Self { folder, before, digits, after: after.to_owned() })
        })
    }

    fn name(&self, frame: u32) -> String {
        format!("{}{frame:0digits$}{}", self.before, self.after, digits = self.digits)
    }

    fn path(&self, frame: u32) -> PathBuf {
        self.folder.join(self.name(frame))
    }
}

/// Returns the names of the first and the last file.
///
/// New frames appear as they are drawn. If any would replace a file, all wait in a temporary folder until the last
/// is drawn, so that a failure cannot leave a sequence that is half old and half new.
pub fn write(film: Film, pattern: &Pattern) -> Result<String> {
    let frames = film.shot.frames;
    let write_into = |folder: &Path| {
        film.for_each_picture(|frame, picture| {
            PendingFile::create(&folder.join(pattern.name(frame)))?.commit_png(picture.size, &picture.rgba)
        })
    };
    if (0..frames).any(|frame| pattern.path(frame).exists()) {
        let waiting = tempfile::TempDir::with_prefix_in(TEMPORARY_PREFIX, &pattern.folder)
            .with_context(|| cannot_write(&pattern.folder))?;
        let guard = RemoveOnStop::new(waiting.path());
        write_into(waiting.path())?;
        drop(guard);
        for frame in 0..frames {
            let path = pattern.path(frame);
            fs::rename(waiting.path().join(pattern.name(frame)), &path).with_context(|| cannot_write(&path))?;
        }
    } else {
        write_into(&pattern.folder)?;
    }
    if pattern.path(frames).exists() {
        log::warn!("{} is left from a longer sequence", pattern.path(frames).display());
    }
    Ok(format!("{} to {}", pattern.path(0).display(), pattern.name(frames - 1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_printf_number_makes_a_sequence() {
        let twelfth = |path: &str| Pattern::find(Path::new(path)).map(|pattern| pattern.name(12));
        assert_eq!(twelfth("out/%04d.png").as_deref(), Some("0012.png"));
        assert_eq!(twelfth("50%_end-%d.png").as_deref(), Some("50%_end-12.png"));
        assert_eq!(twelfth("my%20dog.png"), None);
    }
}
