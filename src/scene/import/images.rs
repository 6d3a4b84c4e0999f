//! Decodes PNG, JPEG, WebP and KTX2 images, recognised by their content.

use std::collections::HashMap;
use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageReader, RgbaImage};

use super::Importer;
use super::buffers::Bytes;
use super::document::{lookup, number};
use super::fault::{Fault, Outcome, fail};
use super::limits::{Budget, KEPT_IMAGE_SIDE, MAX_IMAGE_SIDE};
use crate::Size;
use crate::scene::{Image, ImageId};

#[derive(Default)]
pub(super) struct ImageCache {
    by_index: HashMap<usize, Option<ImageId>>,
    /// Many images of a file may name one source.
    by_source: HashMap<Source, Option<ImageId>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Source {
    Uri(String),
    View(usize),
    Missing,
}

impl Importer<'_> {
    /// `None`, with a warning, if the image cannot be had.
    pub(super) fn image(&mut self, index: usize) -> Outcome<Option<ImageId>> {
        if let Some(&id) = self.images.by_index.get(&index) {
            return Ok(id);
        }
        let image = lookup("image", &self.document.images, index)?;
        let source = match (number(image.buffer_view), &image.uri) {
            (Some(view), _) => Source::View(view),
            (None, Some(uri)) => Source::Uri(uri.clone()),
            (None, None) => Source::Missing,
        };
        let id = self.images.by_source.get(&source).copied().unwrap_or_else(|| {
            let file = image.uri.as_ref().filter(|uri| !uri.starts_with("data:"));
            let name =
                file.or(image.name.as_ref()).map_or(format!("image {index}"), |name| format!("image \"{name}\""));
            let warning = |fault| format!("{name} is replaced by a plain colour: {fault}");
            self.read_image(&source, &name).map_err(|fault| self.warnings.add(warning(fault))).ok()
        });
        self.images.by_source.insert(source, id);
        self.images.by_index.insert(index, id);
        Ok(id)
    }

    fn read_image(&mut self, source: &Source, name: &str) -> Outcome<ImageId> {
        let bytes: Bytes = match source {
            Source::Uri(uri) => self.buffers.fetch(uri)?,
            Source::View(view) => self.buffers.view(*view)?,
            Source::Missing => fail!("it has no URI and no buffer view"),
        };
        let decode = if bytes.starts_with(b"\xABKTX 20") { decode_ktx2 } else { decode_common };
        let mut pixels = decode(&bytes, &mut self.buffers.image_budget)?;
        let excess = pixels.width().max(pixels.height()).div_ceil(KEPT_IMAGE_SIDE);
        if excess > 1 {
            self.warnings.add(format!("images are shrunk to at most {KEPT_IMAGE_SIDE} pixels a side"));
            pixels = pixels.thumbnail_exact(pixels.width().div_ceil(excess), pixels.height().div_ceil(excess));
        }
        let size = Size::new(pixels.width(), pixels.height());
        Ok(self.scene.add_named_image(Image { name: name.to_owned(), size, rgba: pixels.into_rgba8().into_raw() })?)
    }
}

fn decode_common(bytes: &[u8], budget: &mut Budget) -> Outcome<DynamicImage> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(Fault::new)?;
    if !reader.format().is_some_and(|format| format.reading_enabled()) {
        fail!("it is not a PNG, JPEG, WebP or KTX2 image");
    }
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(budget.remaining());
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(Fault::new)?;
    let (width, height) = decoder.dimensions();
    admit(Size::new(width, height), decoder.color_type().bytes_per_pixel().max(4).into(), budget)?;
    DynamicImage::from_decoder(decoder).map_err(Fault::new)
}

fn decode_ktx2(bytes: &[u8], budget: &mut Budget) -> Outcome<DynamicImage> {
    let fault = |error| Fault::new(format!("it is not a sound Basis Universal texture ({error:?})"));
    let transcoder = basisu::Transcoder::new(bytes).map_err(fault)?;
    let (width, height) = transcoder.base_dimensions();
    admit(Size::new(width, height), 4, budget)?;
    // The transcoder allocates whatever the first level claims to inflate to, which is the 64-bit field at byte 96.
    let claimed = bytes.get(96..).and_then(<[u8]>::first_chunk).map_or(0, |&field| u64::from_le_bytes(field));
    budget.check(usize::try_from(claimed).unwrap_or(usize::MAX), 1)?;
    let rgba = transcoder.transcode(0, basisu::TargetFormat::Rgba32, basisu::DecodeFlags::NONE).map_err(fault)?;
    let pixels = RgbaImage::from_raw(width, height, rgba);
    pixels.map(DynamicImage::from).ok_or_else(|| Fault::new("it has fewer pixels than it claims"))
}

fn admit(size: Size, bytes_per_pixel: usize, budget: &mut Budget) -> Outcome<()> {
    if size.width.max(size.height) > MAX_IMAGE_SIDE {
        fail!("it claims {size} pixels, over the limit of {MAX_IMAGE_SIDE} a side");
    }
    budget.spend(size.area() as usize, bytes_per_pixel)
}
