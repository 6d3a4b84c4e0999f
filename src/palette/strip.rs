//! Light ramps that are drawn as PNG strips.

use std::path::Path;

use super::entry::decode_png;
use crate::settings::{Ramp, Srgb};
use crate::{Error, Result, file};

pub fn load(path: &Path) -> Result<Vec<Srgb>> {
    decode(&file::read_small(path)?).map_err(|cause| Error::file(path, cause))
}

/// The middle row from the left, or of an upright strip the middle column from the top. Clear pixels are margins.
pub fn decode(png: &[u8]) -> Result<Vec<Srgb>, String> {
    if !png.starts_with(b"\x89PNG") {
        return Err("a ramp must be a PNG file".to_owned());
    }
    let image = decode_png(png)?;
    let (width, height) = image.dimensions();
    let along = |place| if width >= height { image[(place, height / 2)].0 } else { image[(width / 2, place)].0 };
    let pixels = (0..width.max(height)).map(along);
    let colors =
        Vec::from_iter(pixels.filter_map(|[red, green, blue, alpha]| (alpha > 0).then_some(Srgb([red, green, blue]))));
    match colors.len() {
        0 => Err("the middle of the ramp is transparent all along".to_owned()),
        1..=Ramp::MAX_COLORS => Ok(shrink(&colors)),
        length => Err(format!("the ramp is {length} pixels long, and may be {}", Ramp::MAX_COLORS)),
    }
}

/// Undoes an enlargement by a whole factor, so that a dither spans a whole step.
fn shrink(colors: &[Srgb]) -> Vec<Srgb> {
    let is_scale = |&scale: &usize| colors.chunk_by(Srgb::eq).all(|run| run.len().is_multiple_of(scale));
    colors.iter().copied().step_by((1..=colors.len()).rev().find(is_scale).unwrap_or(1)).collect()
}
