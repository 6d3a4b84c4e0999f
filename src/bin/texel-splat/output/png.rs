//! PNG files, and the signature by which a later run knows them for its own.

use std::collections::HashMap;
use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use anyhow::{Context, Result};
use png::{ColorType, Decoder, Encoder, SrgbRenderingIntent, Transformations};
use texel_splat::{Palette, Picture, Size};

/// The keyword of the text chunk that holds the signature.
const SOFTWARE: &str = "Software";

/// How a picture is stored.
#[derive(Clone, Copy)]
pub enum Pixels<'a> {
    Colors,
    /// Numbers that a reader must not take for sRGB.
    Data,
    /// Index 0 is clear, and the palette's colours follow in their order.
    Indexed(&'a Palette),
}

/// Whether this program wrote a PNG, whose pixels nobody has changed since.
#[derive(Clone, Copy, PartialEq)]
pub enum Authorship {
    Signed,
    /// Byte for byte what release 0.1.0, which signed nothing, made of these pixels.
    Unsigned,
    Foreign,
}

pub fn write(file: &mut dyn Write, picture: &Picture, pixels: Pixels) -> Result<()> {
    let mut encoder = encoder(file, picture.size, pixels);
    encoder.add_text_chunk(SOFTWARE.to_owned(), signature(&picture.rgba))?;
    match pixels {
        Pixels::Indexed(palette) => finish(encoder, &indices(picture, palette)?),
        _ => finish(encoder, &picture.rgba),
    }
}

pub fn encoder<W: Write>(file: W, size: Size, pixels: Pixels) -> Encoder<'static, W> {
    let mut encoder = Encoder::new(file, size.width, size.height);
    encoder.set_color(ColorType::Rgba);
    if let Pixels::Indexed(palette) = pixels {
        encoder.set_color(ColorType::Indexed);
        encoder.set_palette([&[0; 3], palette.colors().as_flattened()].concat());
        encoder.set_trns(vec![0]);
    }
    if !matches!(pixels, Pixels::Data) {
        encoder.set_source_srgb(SrgbRenderingIntent::Perceptual);
    }
    encoder
}

pub fn authorship(file: &Path) -> Authorship {
    examine(file).unwrap_or(Authorship::Foreign)
}

fn examine(file: &Path) -> Result<Authorship> {
    /// The bytes of the largest sheet.
    const MOST_BYTES: usize = 1 << 30;
    let bytes = fs::read(file)?;
    let mut decoder = Decoder::new(Cursor::new(&bytes));
    decoder.set_transformations(Transformations::ALPHA);
    let mut reader = decoder.read_info()?;
    let mut rgba = vec![0; reader.output_buffer_size().filter(|&size| size <= MOST_BYTES).context("it is too large")?];
    reader.next_frame(&mut rgba)?;
    let (info, signature) = (reader.info(), signature(&rgba));
    if info.uncompressed_latin1_text.iter().any(|chunk| chunk.keyword == SOFTWARE && chunk.text == signature) {
        return Ok(Authorship::Signed);
    }
    let (mut unsigned, pixels) = (Vec::new(), if info.srgb.is_some() { Pixels::Colors } else { Pixels::Data });
    finish(encoder(&mut unsigned, Size::new(info.width, info.height), pixels), &rgba)?;
    Ok(if unsigned == bytes { Authorship::Unsigned } else { Authorship::Foreign })
}

/// A checksum of the pixels. Paint programs keep text chunks, so our name alone would not reveal retouching.
fn signature(rgba: &[u8]) -> String {
    format!("texel-splat, pixels {:08x}", crc32fast::hash(rgba))
}

fn indices(picture: &Picture, palette: &Palette) -> Result<Vec<u8>> {
    let opaque = palette.colors().iter().map(|&[red, green, blue]| [red, green, blue, u8::MAX]);
    let known: HashMap<[u8; 4], u8> = std::iter::once([0; 4]).chain(opaque).zip(0..=u8::MAX).collect();
    let indices = picture.rgba.as_chunks::<4>().0.iter().map(|pixel| known.get(pixel).copied());
    indices.collect::<Option<_>>().context("a pixel is not among the palette's first 255 colours")
}

fn finish(encoder: Encoder<'_, impl Write>, samples: &[u8]) -> Result<()> {
    let mut writer = encoder.write_header()?;
    writer.write_image_data(samples)?;
    Ok(writer.finish()?)
}
