//! KTX2 images compressed by Basis Universal.

use image::{DynamicImage, RgbaImage};

use super::fault::{Fault, Outcome};
use super::limits::{Budget, admit_image};
use crate::Size;

pub(super) fn decode(bytes: &[u8], budget: &mut Budget) -> Outcome<DynamicImage> {
    let fault = |error| Fault::new(format!("it is not a sound Basis Universal texture ({error:?})"));
    let transcoder = basisu::Transcoder::new(bytes).map_err(fault)?;
    let (width, height) = transcoder.base_dimensions();
    admit_image(Size::new(width, height), 4, budget)?;
    budget.check(claimed_bytes(bytes, 0), 1)?;
    let rgba = transcoder.transcode(0, basisu::TargetFormat::Rgba32, basisu::DecodeFlags::NONE).map_err(fault)?;
    let pixels = RgbaImage::from_raw(width, height, rgba);
    pixels.map(DynamicImage::from).ok_or_else(|| Fault::new("it has fewer pixels than it claims"))
}

/// See [`ImageFile::bc7_levels`](crate::scene::ImageFile::bc7_levels). `None` if a level is damaged.
pub(super) fn bc7_levels(bytes: &[u8], side: u32) -> Option<(Size, Vec<u8>)> {
    let transcoder = basisu::Transcoder::new(bytes).ok()?;
    let (width, height) = transcoder.base_dimensions();
    let first = (0..transcoder.level_count()).find(|&level| width.max(height).checked_shr(level) <= Some(side))?;
    let mut blocks = Vec::new();
    for level in first..transcoder.level_count() {
        // Only the first level was admitted, and no sound one is larger.
        (claimed_bytes(bytes, level) <= claimed_bytes(bytes, 0)).then_some(())?;
        blocks.extend(transcoder.transcode(level, basisu::TargetFormat::Bc7Rgba, basisu::DecodeFlags::NONE).ok()?);
    }
    Some((Size::new((width >> first).max(1), (height >> first).max(1)), blocks))
}

/// What a level claims to inflate to, which the transcoder allocates. It is a 64-bit field of the index of levels.
fn claimed_bytes(bytes: &[u8], level: u32) -> usize {
    let field = bytes.get(96 + 24 * level as usize..).and_then(<[u8]>::first_chunk);
    usize::try_from(field.map_or(0, |&field| u64::from_le_bytes(field))).unwrap_or(usize::MAX)
}
