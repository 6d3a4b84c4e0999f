//! Palette files: GIMP, JASC, Paint.NET, lists of hex colours, and PNG swatches.

use std::collections::HashSet;
use std::io::Cursor;
use std::path::Path;

use crate::{Error, Result, text};

/// The colours that a picture keeps to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Palette {
    /// sRGB, in the file's order, without repeats: from 1 to [`Self::MAX_COLORS`] of them.
    pub colors: Vec<[u8; 3]>,
}

/// Red, green, blue and alpha. Entries with no alpha are padding, not colours.
type Entry = [u8; 4];

/// A trimmed line that is neither blank nor a comment.
struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl Palette {
    pub const MAX_COLORS: usize = 1024;

    /// Reads a palette. The content tells the format, whatever the file's extension.
    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(&text::read_small(path)?).map_err(|cause| Error::file(path, cause))
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        if bytes.starts_with(b"\x89PNG") {
            return Self::from_entries(decode_png(bytes)?.pixels().map(|pixel| pixel.0));
        }
        let text = match text::decode(bytes) {
            Ok(text) => text,
            Err(_) if bytes.contains(&0) => return Err(format!("this is not a palette; {FORMATS}")),
            // Only names and comments can be in a legacy code page, and they are not used.
            Err(_) => String::from_utf8_lossy(bytes).into_owned(),
        };
        let text = text::unify_line_ends(&text);
        let lines = content_lines(&text);
        Self::from_entries(match lines.split_first() {
            Some((first, rest)) if first.text.eq_ignore_ascii_case("GIMP Palette") => parse_gimp(rest)?,
            Some((first, rest)) if first.text.eq_ignore_ascii_case("JASC-PAL") => parse_jasc(rest)?,
            _ => parse_hex_list(&lines)?,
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

const FORMATS: &str = "a palette is a GIMP .gpl, JASC .pal, Paint.NET .txt, .hex or PNG file";

impl Line<'_> {
    fn is_not(&self, expected: &str) -> String {
        let start: String = self.text.chars().take(40).collect();
        format!("line {}: {start:?} is not {expected}", self.number)
    }
}

fn content_lines(text: &str) -> Vec<Line<'_>> {
    // 0x1A is the end-of-file mark of DOS-era tools.
    let padding = |character: char| character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{1A}');
    (1..)
        .zip(text.lines())
        .map(|(number, line)| Line { number, text: line.trim_matches(padding) })
        .filter(|line| !(line.text.is_empty() || line.text.starts_with(';') || line.text.starts_with("//")))
        .collect()
}

/// The image crate's default limits refuse a header that claims gigabytes.
fn decode_png(bytes: &[u8]) -> Result<image::RgbaImage, String> {
    let decoded = image::ImageReader::with_format(Cursor::new(bytes), image::ImageFormat::Png).decode();
    Ok(decoded.map_err(|error| format!("the PNG cannot be read: {error}"))?.into_rgba8())
}

fn parse_gimp(lines: &[Line]) -> Result<Vec<Entry>, String> {
    let is_header = |line: &Line| ["#", "Name:", "Columns:", "Channels:"].iter().any(|key| line.text.starts_with(key));
    // Aseprite's extension. Without it, a fourth number is the colour's name.
    let has_alpha = lines.iter().any(|line| line.text.starts_with("Channels:") && line.text.ends_with("RGBA"));
    lines.iter().filter(|line| !is_header(line)).map(|line| parse_decimal(line, has_alpha)).collect()
}

fn parse_jasc(lines: &[Line]) -> Result<Vec<Entry>, String> {
    let [_version, count, colors @ ..] = lines else {
        return Err("the JASC palette ends before its count of colours".to_owned());
    };
    let promised: usize = count.text.parse().map_err(|_| count.is_not("a count of colours"))?;
    if colors.len() != promised {
        return Err(format!("line {} promises {promised} colours, but {} follow", count.number, colors.len()));
    }
    colors.iter().map(|line| parse_decimal(line, line.text.split_whitespace().count() == 4)).collect()
}

fn parse_decimal(line: &Line, has_alpha: bool) -> Result<Entry, String> {
    let mut words = line.text.split_whitespace();
    let mut channel = || {
        let number = words.next().and_then(|word| word.parse().ok());
        number.ok_or_else(|| line.is_not("a colour: red, green and blue are whole numbers from 0 to 255"))
    };
    Ok([channel()?, channel()?, channel()?, if has_alpha { channel()? } else { u8::MAX }])
}

/// `.hex` has `RRGGBB` on each line, and Paint.NET has `AARRGGBB`.
fn parse_hex_list(lines: &[Line]) -> Result<Vec<Entry>, String> {
    let is_comment = |line: &Line| line.text == "#" || line.text.starts_with("# ");
    let parse = |line: &Line| {
        let word = line.text.split(';').next().unwrap_or_default().trim_end();
        let digits = word.strip_prefix('#').unwrap_or(word);
        let number = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
        match (number.map(u32::to_be_bytes), digits.len()) {
            (Some([_, red, green, blue]), 6) => Ok([red, green, blue, u8::MAX]),
            // After a `#`, eight digits could as well be CSS's RRGGBBAA.
            (Some([alpha, red, green, blue]), 8) if digits == word => Ok([red, green, blue, alpha]),
            _ => Err(format!("{}; {FORMATS}", line.is_not("a colour as RRGGBB or AARRGGBB"))),
        }
    };
    lines.iter().filter(|line| !is_comment(line)).map(parse).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const COLORS: [[u8; 3]; 3] = [[0, 0, 0], [255, 128, 1], [18, 52, 86]];
    const TEXTS: [&str; 6] = [
        "GIMP Palette\nName: Three\nColumns: 3\n# note\n  0   0   0\tInk\n255 128 1 0\n18 52 86\n0 0 0 Again\n",
        "GIMP Palette\nChannels: RGBA\n#\n9 9 9 0 Clear\n0 0 0 255 Ink\n255 128 1 255\n18 52 86 255\n",
        "JASC-PAL\n0100\n3\n0 0 0\n255 128 1\n18 52 86\n",
        "; Paint.NET\nFF000000\nFFFF8001 ; orange\nff123456\n00FFFFFF\n",
        "000000\nff8001\n123456",
        "# Three\n#000000\n#FF8001\n#123456\n",
    ];

    fn png(image: &image::RgbaImage) -> Vec<u8> {
        let mut bytes = Cursor::new(Vec::new());
        image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
        bytes.into_inner()
    }

    #[test]
    fn text_formats_agree_however_they_are_saved() {
        for text in TEXTS {
            let utf16 = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
            let spaced = format!("\n{}", text.replace('\n', " \r\n\r\n"));
            for bytes in [text.into(), text.replace('\n', "\r").into_bytes(), spaced.into_bytes(), utf16] {
                assert_eq!(Palette::parse(&bytes).unwrap().colors, COLORS, "{text}");
            }
        }
        assert_eq!(Palette::parse(b"GIMP Palette\n1 2 3 Caf\xE9\n").unwrap().colors, [[1, 2, 3]]);
    }

    #[test]
    fn an_enlarged_swatch_gives_each_opaque_color_once() {
        let swatch = image::RgbaImage::from_fn(32, 8, |x, _| match COLORS.get(x as usize / 8) {
            Some(&[red, green, blue]) => image::Rgba([red, green, blue, 255]),
            None => image::Rgba([7, 7, 7, 0]),
        });
        assert_eq!(Palette::parse(&png(&swatch)).unwrap().colors, COLORS);
    }

    #[test]
    fn faults_are_named() {
        let photo = png(&image::RgbaImage::from_fn(41, 25, |x, y| image::Rgba([x as u8, y as u8, 0, 255])));
        for (bytes, cause) in [
            (&b""[..], "no colours"),
            (b"GIMP Palette\n\n1 2 300\n", "line 3"),
            (b"JASC-PAL\n0100\n3\n0 0 0\n", "promises 3 colours, but 1"),
            (b"000000\n12345\n", "line 2"),
            (b"#123456FF\n", "line 1"),
            (b"RIFF\xFF\0\0\0PAL data", "not a palette"),
            (&photo, "more than 1024"),
            (&photo[..60], "PNG cannot be read"),
        ] {
            let message = Palette::parse(bytes).unwrap_err();
            assert!(message.contains(cause), "{message}");
        }
    }

    #[test]
    fn mutated_files_give_a_palette_or_a_message() {
        let mut random = fastrand::Rng::with_seed(1);
        let swatch = png(&image::RgbaImage::from_pixel(4, 1, image::Rgba([1, 2, 3, 255])));
        for original in TEXTS.map(str::as_bytes).into_iter().chain([&swatch[..]]) {
            for _ in 0..500 {
                let mut bytes = original[..random.usize(original.len() / 2..=original.len())].to_vec();
                let place = random.usize(..bytes.len());
                bytes[place] = random.u8(..);
                match Palette::parse(&bytes) {
                    Ok(palette) => assert!((1..=Palette::MAX_COLORS).contains(&palette.colors.len())),
                    Err(message) => assert!(!message.is_empty()),
                }
            }
        }
    }

    #[test]
    #[ignore = "needs TEXEL_SPLAT_CORPUS"]
    fn published_palettes_load() {
        let folder = Path::new(&std::env::var_os("TEXEL_SPLAT_CORPUS").unwrap()).join("palettes");
        let colors = |name: &str| Palette::load(&folder.join(name)).unwrap().colors;
        assert_eq!(colors("db32.gpl").len(), 32);
        assert_eq!(colors("arnev-20-16.pal").len(), 16);
        assert_eq!(colors("pico-8-1x.png").len(), 16);
        assert_eq!(colors("pico-8.hex")[1], [0x1D, 0x2B, 0x53]);
        assert!(colors("PaintNet.txt").contains(&[0, 0, 0]));
    }
}
