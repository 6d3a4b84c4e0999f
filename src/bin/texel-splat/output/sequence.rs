//! Numbered PNG files.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use texel_splat::Picture;

use super::png::{self, Authorship, Pixels};
use super::{Batch, Kind, Output, Outputs, cannot_write, place};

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
            let (folder, before) = (path.with_file_name(""), name[..percent].to_owned());
            Some(Self { folder, before, digits, after: after.to_owned() })
        })
    }

    pub fn name(&self, frame: u32) -> String {
        format!("{}{frame:0digits$}{}", self.before, self.after, digits = self.digits)
    }

    pub fn path(&self, frame: u32) -> PathBuf {
        self.folder.join(self.name(frame))
    }

    /// The frame that a file's name may stand for, where the file system ignores case.
    fn frame_of(&self, name: &OsStr) -> Option<u32> {
        let name = name.to_str()?.to_lowercase();
        let frame = name.strip_prefix(&self.before.to_lowercase())?.strip_suffix(&self.after.to_lowercase())?;
        frame.parse().ok().filter(|&frame| self.name(frame).to_lowercase() == name)
    }
}

/// Permission to write the frames of a sequence.
///
/// New frames appear as they are drawn. If there are old ones, all wait until the last is drawn, so that a failure
/// cannot leave a sequence that is half old and half new.
pub struct Sequence {
    pattern: Pattern,
    has_old_frames: bool,
}

impl Outputs {
    /// Claims the first `frames` names of a pattern, after any other output. The rest of a longer sequence goes with `batch`.
    pub fn claim_sequence(&mut self, pattern: &Pattern, frames: u32, batch: &mut Batch) -> Result<Sequence> {
        let is_own = |file: &Path| png::authorship(file) != Authorship::Foreign;
        // There may be millions of names, so only those that are taken are looked at, and the first for its folder.
        let first = Output::at(&pattern.path(0))?;
        let entries = place::folder_of(&first.name).read_dir().into_iter().flatten().flatten();
        let old = BTreeSet::from_iter(entries.filter_map(|entry| pattern.frame_of(&entry.file_name())));
        let mut taken = BTreeSet::from_iter(old.range(..frames).copied().chain([0]));
        let others = self.claimed.values().filter_map(|other| pattern.frame_of(other.target.file_name()?));
        taken.extend(others.filter(|&frame| self.has_claimed(&pattern.path(frame))));
        for frame in taken {
            self.claim_implied(&pattern.path(frame), Kind::PNG, is_own)?;
        }
        // A player reads on until a number is missing. Beyond that, or with no first frame, a file is no old frame.
        let rest = (frames..).take_while(|frame| old.contains(frame) && pattern.path(*frame).exists());
        let mut end = frames;
        for frame in rest {
            let name = pattern.path(frame);
            let stale = self.stale(&name, is_own).filter(|_| old.contains(&0));
            ensure!(
                stale.is_some() || frame > frames,
                "{}: {} would pass for its next frame, and is not texel-splat's to remove; move it, or choose another name",
                cannot_write(&first.name),
                name.display()
            );
            let Some(stale) = stale else { break };
            batch.remove([stale]);
            end = frame + 1;
        }
        if let Some(&other) = old.range(end..).next() {
            let (count, name) = (old.range(end..).count(), pattern.path(other));
            log::warn!("{count} files from {} on have such names, but are no part of the new sequence", name.display());
        }
        Ok(Sequence { pattern: pattern.clone(), has_old_frames: !old.is_empty() })
    }
}

impl Sequence {
    pub fn write(&self, frame: u32, picture: &Picture, batch: &mut Batch) -> Result<()> {
        let output = Output::at(&self.pattern.path(frame))?;
        let fill = |file: &mut dyn std::io::Write| png::write(file, picture, Pixels::Colors);
        if self.has_old_frames { batch.write(&output, fill) } else { output.write(fill) }
    }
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

    #[test]
    fn a_name_is_a_frame_only_as_the_pattern_would_write_it() {
        let pattern = Pattern::find(Path::new("walk-%02d.png")).unwrap();
        let names = ["walk-07.png", "Walk-123.PNG", "walk-7.png", "walk-007.png", "walk-+7.png", "run-07.png"];
        assert_eq!(names.map(|name| pattern.frame_of(name.as_ref())), [Some(7), Some(123), None, None, None, None]);
    }
}
