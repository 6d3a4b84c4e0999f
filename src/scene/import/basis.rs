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
    // The transcoder allocates whatever the first level claims to inflate to, which is the 64-bit field at byte 96.
    let claimed = bytes.get(96..).and_then(<[u8]>::first_chunk).map_or(0, |&field| u64::from_le_bytes(field));
    budget.check(usize::try_from(claimed).unwrap_or(usize::MAX), 1)?;
    let rgba = transcoder.transcode(0, basisu::TargetFormat::Rgba32, basisu::DecodeFlags::NONE).map_err(fault)?;
    let pixels = RgbaImage::from_raw(width, height, rgba);
    pixels.map(DynamicImage::from).ok_or_else(|| Fault::new("it has fewer pixels than it claims"))
}
