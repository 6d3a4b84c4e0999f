//! The files of an export: their names, which old ones they replace, and their writing.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::Value;
use texel_splat::{FrameFiles, Picture, SpriteClip, SpriteOptions, SpriteSheet};

use super::signature;
use crate::output::png::{self, Authorship, Pixels};
use crate::output::{Batch, Kind, Output, Outputs};

/// A clip's name is cut to this length, so that a file name stays within the usual 255 bytes.
const MOST_NAME_CHARACTERS: usize = 48;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Split {
    /// A sheet and a JSON for each clip
    Clip,
    /// A picture for each frame, and a JSON for each clip
    Frame,
}

/// The claimed files of all sheets.
pub struct Export {
    sheets: Vec<SheetFiles>,
    split: Option<Split>,
    is_indexed: bool,
    batch: Batch,
}

struct SheetFiles {
    json: Output,
    /// One for the sheet, or one for each frame.
    pictures: Vec<PictureFiles>,
}

struct PictureFiles {
    image: Output,
    normal_map: Option<Output>,
}

/// The names of one sheet's files.
struct Names {
    json: PathBuf,
    images: Vec<PathBuf>,
}

impl Export {
    /// `typed` is the value of `-o`. With a split it only starts the names, which `clips` complete.
    pub fn claim(
        mut outputs: Outputs,
        typed: &Path,
        split: Option<Split>,
        clips: &[SpriteClip],
        options: &SpriteOptions,
    ) -> Result<Self> {
        let (mut sheets, mut leftovers) = (Vec::new(), Vec::new());
        for Names { json, images } in names(typed, split, clips) {
            let earlier = files_named_by(&json);
            // A model's own normal map may well come from the encoder that release 0.1.0 used.
            let is_own = |name: &Path, file: &Path| match png::authorship(file) {
                Authorship::Signed => true,
                Authorship::Unsigned => earlier.as_ref().is_some_and(|files| files.contains(name)),
                Authorship::Foreign => false,
            };
            let mut pictures = Vec::new();
            for name in &images {
                let image = match split {
                    None => outputs.claim(name, Kind::PNG)?,
                    Some(_) => outputs.claim_implied(name, Kind::PNG, |file| is_own(name, file))?,
                };
                let name = normal_map_of(name);
                let normal_map =
                    options.normals.then(|| outputs.claim_implied(&name, Kind::PNG, |file| is_own(&name, file)));
                pictures.push(PictureFiles { image, normal_map: normal_map.transpose()? });
            }
            let is_untouched = |file: &Path| earlier.is_some() && !signature::is_edited(file);
            sheets.push(SheetFiles { json: outputs.claim_implied(&json, Kind::JSON, is_untouched)?, pictures });

            let mut old = BTreeSet::from_iter(images.iter().map(|name| normal_map_of(name)));
            old.extend(earlier.iter().flatten().cloned());
            for name in old.into_iter().filter(|name| !outputs.has_claimed(name) && name.exists()) {
                if is_own(&name, &name) {
                    leftovers.push(name);
                } else if earlier.as_ref().is_some_and(|files| files.contains(&name)) {
                    log::warn!("{} has been edited, so it stays, but it is no part of the new sheet", name.display());
                }
            }
        }
        let mut batch = Batch::default();
        batch.remove(BTreeSet::from_iter(leftovers).iter().filter_map(|name| outputs.stale(name, |_| true)));
        Ok(Self { sheets, split, is_indexed: options.indexed, batch })
    }

    /// All files appear together. Returns the name of each sheet's first picture.
    pub fn write(mut self, sheets: &[SpriteSheet]) -> Result<Vec<PathBuf>> {
        for (files, sheet) in self.sheets.iter().zip(sheets) {
            let colors = if self.is_indexed { Pixels::Indexed(&sheet.palette) } else { Pixels::Colors };
            for (index, PictureFiles { image, normal_map }) in files.pictures.iter().enumerate() {
                let mut write = |output: &Output, whole: &Picture, pixels| {
                    let frame = (self.split == Some(Split::Frame)).then(|| sheet.cut(whole, &sheet.frames[index]));
                    self.batch.write(output, |file| png::write(file, frame.as_ref().unwrap_or(whole), pixels))
                };
                write(image, &sheet.picture, colors)?;
                if let Some((output, normals)) = normal_map.as_ref().zip(sheet.normals.as_ref()) {
                    write(output, normals, Pixels::Data)?;
                }
            }
            let text = if self.split == Some(Split::Frame) {
                sheet.to_json_of_frames(|index| files.pictures[index].names())
            } else {
                let FrameFiles { image, normal_map } = files.pictures[0].names();
                sheet.to_json(&image, normal_map.as_deref())
            };
            self.batch.write(&files.json, |file| Ok(file.write_all(signature::signed(&text).as_bytes())?))?;
        }
        self.batch.commit()?;
        Ok(self.sheets.iter().map(|files| files.pictures[0].image.name().to_owned()).collect())
    }
}

impl PictureFiles {
    fn names(&self) -> FrameFiles {
        let name = |output: &Output| output.name().file_name().unwrap_or_default().to_string_lossy().into_owned();
        FrameFiles { image: name(&self.image), normal_map: self.normal_map.as_ref().map(name) }
    }
}

fn names(typed: &Path, split: Option<Split>, clips: &[SpriteClip]) -> Vec<Names> {
    let Some(split) = split else {
        return vec![Names { json: typed.with_extension("json"), images: vec![typed.to_owned()] }];
    };
    let beside = |ending: String| {
        let mut name = typed.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        typed.with_file_name(name)
    };
    let mut taken = HashSet::new();
    let of_clip = |clip: &SpriteClip| {
        let symbols = clip.name.chars().take(MOST_NAME_CHARACTERS);
        let plain = String::from_iter(symbols.map(|it| if it.is_alphanumeric() || it == '-' { it } else { '_' }));
        let mut numbered = std::iter::once(plain.clone()).chain((2_u32..).map(|number| format!("{plain}-{number}")));
        let part = &numbered.find(|part| taken.insert(part.to_lowercase())).unwrap_or_default();
        let frames = clip.tags.iter().flat_map(|tag| {
            let direction = tag.name.rsplit('_').next().unwrap_or_default();
            (0..tag.frames.len()).map(move |frame| format!("_{part}_{direction}_{frame:03}.png"))
        });
        let images =
            if split == Split::Frame { frames.map(beside).collect() } else { vec![beside(format!("_{part}.png"))] };
        Names { json: beside(format!("_{part}.json")), images }
    };
    clips.iter().map(of_clip).collect()
}

fn normal_map_of(image: &Path) -> PathBuf {
    image.with_extension("normal.png")
}

/// The pictures of an earlier export. `None` if the file is not the JSON of one.
fn files_named_by(json: &Path) -> Option<BTreeSet<PathBuf>> {
    let text = json.is_file().then(|| texel_splat::read_text(json).ok())??;
    let sheet: Value = serde_json::from_str(&text).ok()?;
    let (meta, frames) = (&sheet["meta"], sheet["frames"].as_array()?);
    let of_frames = frames.iter().flat_map(|frame| [&frame["filename"], &frame["normalMap"]]);
    let names = [&meta["image"], &meta["normalMap"]].into_iter().chain(of_frames).filter_map(Value::as_str);
    // A JSON that was copied or renamed still names the pictures of its original, which has a name of its own.
    let stem = json.file_stem()?.to_string_lossy();
    let is_own = |name: &&str| {
        let ending = name.strip_prefix(&*stem).unwrap_or_default();
        let is_frame = meta["image"].is_null() && ending.starts_with('_') && !ending.contains(['/', '\\']);
        is_frame || [".png", ".normal.png"].iter().any(|usual| ending.eq_ignore_ascii_case(usual))
    };
    (meta["app"] == env!("CARGO_PKG_NAME"))
        .then(|| names.filter(is_own).map(|name| json.with_file_name(name)).collect())
}
