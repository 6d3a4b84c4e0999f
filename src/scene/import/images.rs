//! Decodes PNG, JPEG, WebP and KTX2 images, recognised by their content.

use std::io::Cursor;
use std::sync::Arc;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::bytes::Bytes;
use super::fault::{Fault, Outcome, Within, fail};
use super::field::Field;
use super::importer::{Importer, Source};
use super::limits::{Budget, KEPT_IMAGE_SIDE, admit_image};
use super::uri::Target;
use crate::Size;
use crate::scene::{Image, ImageFile, ImageId};

/// Past so many bytes of pixels, a file's images are kept encoded. That costs a second decoding, which a small scene is spared.
const KEPT_DECODED_BYTES: u64 = 16 << 20;

impl<'a> Importer<'a> {
    /// `None`, with a warning, if the image cannot be had.
    pub(super) fn image(&mut self, image: &Field<'a>) -> Option<ImageId> {
        if let Some(&id) = self.images.by_index.get(&image.index()) {
            return id;
        }
        let (view, uri) = (image.get("bufferView"), image.get("uri"));
        let (key, source) = match (view.follow_optional(&self.root.get("bufferViews")), uri.optional()) {
            (Some(found), _) => (view, Source::View(found.index())),
            (None, Some(text)) => (uri, Source::Uri(text)),
            (None, None) => {
                uri.warn("the image has no URI and no buffer view; it is replaced by a plain colour");
                return None;
            }
        };
        let id = self.images.by_source.get(&source).copied().unwrap_or_else(|| {
            let name = match source {
                Source::Uri(uri) if !uri.starts_with("data:") => Some(uri),
                _ => image.get("name").optional(),
            };
            let name = name.map_or(format!("image {}", image.index()), |name| format!("image \"{name}\""));
            let id = self.read_image(source, &key, &name).within(&key);
            key.tolerate(id, &format!("{name} is replaced by a plain colour"))
        });
        self.images.by_source.insert(source, id);
        self.images.by_index.insert(image.index(), id);
        id
    }

    pub(super) fn image_file(&mut self, uri: &str, key: &Field) -> Outcome<Bytes> {
        let resolver = &mut self.buffers.resolver;
        let target = resolver.resolve(uri).or_else(|fault| resolver.search(uri).map(Target::StandIn).ok_or(fault))?;
        self.buffers.fetch(target, uri, key)
    }

    fn read_image(&mut self, source: Source, key: &Field, name: &str) -> Outcome<ImageId> {
        let bytes = match source {
            Source::Uri(uri) => self.image_file(uri, key)?,
            Source::View(view) => self.buffers.view(&self.root.get("bufferViews").at(view))?,
        };
        let pixels = decode(&bytes, &mut self.buffers.image_budget)?;
        if pixels.width().max(pixels.height()) > KEPT_IMAGE_SIDE {
            key.warn(format_args!("the image is shrunk to at most {KEPT_IMAGE_SIDE} pixels a side"));
        }
        let (size, rgba) = kept_pixels(pixels);
        if size.area() == 0 {
            fail!("it has no pixels");
        }
        let mut image = Image::new(name.to_owned(), size, rgba);
        self.images.decoded_bytes += 4 * size.area();
        if self.images.decoded_bytes >= KEPT_DECODED_BYTES || is_ktx2(&bytes) {
            image = image.kept_as(Arc::new(Encoded(bytes[..].into())));
        }
        Ok(self.scene.insert_image(image.into()))
    }
}

#[derive(Debug)]
struct Encoded(Box<[u8]>);

impl ImageFile for Encoded {
    fn decode(&self) -> Vec<u8> {
        let pixels = decode(&self.0, &mut Budget::unlimited()).ok();
        kept_pixels(pixels.expect("it was decoded when the scene was loaded")).1
    }

    fn has_blocks(&self) -> bool {
        is_ktx2(&self.0)
    }

    #[cfg(feature = "basis")]
    fn bc7_levels(&self, side: u32) -> Option<(Size, Vec<u8>)> {
        self.has_blocks().then(|| super::basis::bc7_levels(&self.0, side.min(KEPT_IMAGE_SIDE)))?
    }

    #[cfg(not(feature = "basis"))]
    fn bc7_levels(&self, _: u32) -> Option<(Size, Vec<u8>)> {
        None
    }
}

fn is_ktx2(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xABKTX 20")
}

fn decode(bytes: &[u8], budget: &mut Budget) -> Outcome<DynamicImage> {
    match is_ktx2(bytes) {
        false => decode_common(bytes, budget),
        #[cfg(feature = "basis")]
        true => super::basis::decode(bytes, budget),
        #[cfg(not(feature = "basis"))]
        true => Err(Fault::new(super::extensions::needs_feature("a KTX2 image", "basis"))),
    }
}

fn kept_pixels(mut pixels: DynamicImage) -> (Size, Vec<u8>) {
    let excess = pixels.width().max(pixels.height()).div_ceil(KEPT_IMAGE_SIDE);
    if excess > 1 {
        pixels = pixels.thumbnail_exact(pixels.width().div_ceil(excess), pixels.height().div_ceil(excess));
    }
    (Size::new(pixels.width(), pixels.height()), pixels.into_rgba8().into_raw())
}

fn decode_common(bytes: &[u8], budget: &mut Budget) -> Outcome<DynamicImage> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(Fault::new)?;
    if !reader.format().is_some_and(|format| format.reading_enabled()) {
        fail!("it is not a PNG, JPEG, WebP or KTX2 image");
    }
    // Deflate packs 1,032 bytes of 8 pixels into one at best, and JPEG spends a bit on every block of 64.
    let most_pixels_per_byte = match reader.format() {
        Some(ImageFormat::Png) => 1032 * 8,
        Some(ImageFormat::Jpeg) => 64 * 8 * 2,
        _ => u64::MAX,
    };
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(budget.remaining());
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(Fault::new)?;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height);
    if size.area() / most_pixels_per_byte > bytes.len() as u64 {
        fail!("it claims {size} pixels, over the limit of what its {} bytes can hold", bytes.len());
    }
    admit_image(size, decoder.color_type().bytes_per_pixel().max(4).into(), budget)?;
    DynamicImage::from_decoder(decoder).map_err(Fault::new)
}
