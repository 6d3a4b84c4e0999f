//! What the readers of all formats share.

use std::io::Cursor;
use std::path::Path;

pub(super) const FORMATS: &str = "a palette is a .gpl, .pal, .hex, .txt, .act, .ase or .png file";

/// Red, green, blue and alpha. Entries with no alpha are padding, not colours.
pub(super) type Entry = [u8; 4];

pub(super) fn opaque([red, green, blue]: [u8; 3]) -> Entry {
    [red, green, blue, u8::MAX]
}

/// The file that is being read.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub path: &'a Path,
}

impl Source<'_> {
    pub fn has_extension(self, extensions: &[&str]) -> bool {
        self.path.extension().is_some_and(|own| extensions.iter().any(|other| own.eq_ignore_ascii_case(other)))
    }

    pub fn warn(self, message: &str) {
        log::warn!("{}: {message}", self.path.display());
    }
}

/// The image crate's default limits refuse a header that claims gigabytes.
pub(super) fn decode_png(bytes: &[u8]) -> Result<image::RgbaImage, String> {
    let decoded = image::ImageReader::with_format(Cursor::new(bytes), image::ImageFormat::Png).decode();
    Ok(decoded.map_err(|error| format!("the PNG cannot be read: {error}"))?.into_rgba8())
}
