//! Palettes, read from files or learnt from colours.
//!
//! The content tells the format. The name counts only for a format that has no signature.

mod entry;
mod hex;
mod line;
mod quantize;
mod save;
pub(crate) mod strip;
mod swatch_exchange;
mod table;
#[cfg(test)]
mod tests;
mod text_formats;

use std::collections::HashSet;
use std::path::Path;

use self::entry::{Entry, Source, decode_png, opaque};
use crate::{Error, Result, file, text};

/// The colours that a picture keeps to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Palette {
    /// sRGB, in the file's order, without repeats: from 1 to [`Self::MAX_COLORS`] of them.
    pub(crate) colors: Vec<[u8; 3]>,
}

impl Palette {
    pub(crate) const MAX_COLORS: usize = 1024;
    /// The most colours that a palette can learn.
    pub const MAX_LEARNT_COLORS: usize = crate::settings::StyleSettings::MAX_COLORS as usize;

    /// The palette of at most `count` colours that suits these sRGB colours best, from dark to light. Their order does
    /// not matter. If there are no more than `count` different ones, it has exactly those.
    pub fn learn(colors: impl IntoIterator<Item = [u8; 3]>, count: usize) -> Result<Self> {
        if !(1..=Self::MAX_LEARNT_COLORS).contains(&count) {
            let most = Self::MAX_LEARNT_COLORS;
            return Err(Error::Invalid(format!("a palette can learn from 1 to {most} colours, not {count}")));
        }
        let colors = quantize::quantize(colors.into_iter().map(|color| (color, 1.0)), count);
        Self::from_entries(colors.into_iter().map(opaque)).map_err(Error::Invalid)
    }

    /// As [`Self::learn`], from colours with weights, of which one at least is positive.
    pub(crate) fn learn_weighted(colors: impl IntoIterator<Item = ([u8; 3], f32)>, count: usize) -> Self {
        Self { colors: quantize::quantize(colors, count) }
    }

    /// Its sRGB colours. There is at least one.
    pub fn colors(&self) -> &[[u8; 3]] {
        &self.colors
    }

    /// Writes a `.gpl`, `.hex`, `.pal` or `.png` file. A failure leaves an older file as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        file::write(path, self.to_bytes(path)?)
    }

    /// What [`Self::save`] would write. `name` tells the format, and is not opened.
    pub fn to_bytes(&self, name: impl AsRef<Path>) -> Result<Vec<u8>> {
        save::encode(&self.colors, name.as_ref()).map_err(|cause| Error::file(name.as_ref(), cause))
    }

    /// Reads a file in any of the formats of `docs/settings.md`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&file::read_small(path)?, path).map_err(|cause| Error::file(path, cause))
    }

    /// The same from a file's content. `name` tells the formats that have no mark of their own, and is not opened.
    pub fn from_bytes(bytes: &[u8], name: &str) -> Result<Self> {
        Self::parse(bytes, Path::new(name)).map_err(|cause| Error::file(name, cause))
    }

    fn parse(bytes: &[u8], path: &Path) -> Result<Self, String> {
        let source = Source { path };
        Self::from_entries(match bytes {
            [0x89, b'P', b'N', b'G', ..] => {
                return Self::from_entries(decode_png(bytes)?.pixels().map(|pixel| pixel.0));
            }
            [b'R', b'I', b'F', b'F', ..] => table::parse_riff(bytes)?,
            [b'A', b'S', b'E', b'F', ..] => swatch_exchange::parse(bytes, source)?,
            [_, _, _, _, 0xE0, 0xA5, ..] if source.has_extension(&["ase", "aseprite"]) => {
                return Err("this is an Aseprite sprite, not Adobe swatches; save its palette as .gpl".to_owned());
            }
            _ => match text_formats::parse(bytes, source) {
                Err(_) if !text_formats::is_text(bytes) => table::parse_raw(bytes, source)?,
                Err(cause) => return Err(text::nul_fault(&text::decode(bytes).0).unwrap_or(cause)),
                Ok(entries) => entries,
            },
        })
    }

    fn from_entries(entries: impl IntoIterator<Item = Entry>) -> Result<Self, String> {
        let mut seen = HashSet::new();
        let colors: Vec<_> = (entries.into_iter())
            .filter_map(|[red, green, blue, alpha]| (alpha > 0).then_some([red, green, blue]))
            .filter(|&color| seen.insert(color))
            .take(Self::MAX_COLORS + 1)
            .collect();
        match colors.len() {
            0 => Err("the palette has no colours".to_owned()),
            1..=Self::MAX_COLORS => Ok(Self { colors }),
            _ => Err(format!("the palette has more than {} colours", Self::MAX_COLORS)),
        }
    }
}
