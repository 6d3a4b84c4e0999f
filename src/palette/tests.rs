use std::io::Cursor;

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

fn parse(bytes: &[u8]) -> Result<Palette, String> {
    parse_named(bytes, "palette")
}

fn parse_named(bytes: &[u8], name: &str) -> Result<Palette, String> {
    Palette::parse(bytes, Path::new(name))
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/exports").join(name)).unwrap()
}

fn swatches(blocks: &[(u16, Vec<u8>)]) -> Vec<u8> {
    let block =
        |(kind, body): &(u16, Vec<u8>)| [&kind.to_be_bytes()[..], &(body.len() as u32).to_be_bytes(), body].concat();
    [&b"ASEF\0\x01\0\0"[..], &(blocks.len() as u32).to_be_bytes(), &blocks.iter().flat_map(block).collect::<Vec<_>>()]
        .concat()
}

fn swatch(model: &str, values: &[f32]) -> (u16, Vec<u8>) {
    let values = Vec::from_iter(values.iter().flat_map(|value| value.to_be_bytes()));
    (1, [b"\0\x02\0a\0\0", model.as_bytes(), &values, b"\0\x02"].concat())
}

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
            assert_eq!(parse(&bytes).unwrap().colors, COLORS, "{text}");
        }
    }
    assert_eq!(parse(b"GIMP Palette\n1 2 3 Caf\xE9\n").unwrap().colors, [[1, 2, 3]]);
}

#[test]
fn an_enlarged_swatch_gives_each_opaque_color_once() {
    let swatch = image::RgbaImage::from_fn(32, 8, |x, _| match COLORS.get(x as usize / 8) {
        Some(&[red, green, blue]) => image::Rgba([red, green, blue, 255]),
        None => image::Rgba([7, 7, 7, 0]),
    });
    assert_eq!(parse(&png(&swatch)).unwrap().colors, COLORS);
}

#[test]
fn binary_formats_give_the_colors_of_their_hex_list() {
    let colors = |name| parse_named(&fixture(name), name).unwrap().colors;
    let expected = [[0x14, 0x0C, 0x1C], [0xD0, 0x46, 0x48], [0x6D, 0xC2, 0xCA], [0xDE, 0xEE, 0xD6]];
    for name in ["p.hex", "a.act", "swatch.ase", "riff.pal", "rgba.hex"] {
        assert_eq!(colors(name), expected, "{name}");
    }
    assert_eq!(colors("raw-nes.pal"), [&expected[..], &[[0; 3]]].concat());
}

#[test]
fn raw_tables_are_read_whatever_their_bytes_resemble() {
    let colors = |bytes: &[u8], name| parse_named(bytes, name).unwrap().colors;
    // UTF-16 with and without a mark, and plain letters.
    for color in [[255, 254, 9], [124, 0, 0], [0, 100, 0], *b"xyz"] {
        assert_eq!(colors(&color.repeat(16), "a.PAL"), [color]);
    }
    let six_bits = [63, 0, 32].repeat(256);
    assert_eq!([colors(&six_bits, "vga.pal"), colors(&six_bits, "dark.act")], [[[255, 0, 130]], [[63, 0, 32]]]);
    assert_eq!(colors(&[[200; 192], [150; 192]].map(Vec::from).concat().repeat(4), "emphasis.pal"), [[200; 3]]);

    let mut table = [COLORS.as_flattened(), &[9; 759], &[0, 3, 0, 1]].concat();
    assert_eq!(colors(&table, "clear.act"), [COLORS[0], COLORS[2]]);
    table.truncate(768);
    assert_eq!(colors(&table, "full.act").len(), 4);
    assert!(parse_named(b"JASC-PAL\n0100\n1\n0 0 x\n\n\n", "a.pal").unwrap_err().contains("line 4"));
}

#[test]
fn swatches_in_groups_and_other_color_models_become_srgb() {
    let file = swatches(&[
        (0xC001, b"\0\x01\0\0".into()),
        swatch("Gray", &[0.2]),
        swatch("CMYK", &[1.0, 0.0, 0.5, 0.2]),
        (0xC002, Vec::new()),
        // The red and the white of sRGB, under D50.
        swatch("LAB ", &[0.5429, 80.81, 69.89]),
        swatch("LAB ", &[1.0, 0.0, 0.0]),
    ]);
    assert_eq!(parse(&file).unwrap().colors, [[51; 3], [0, 204, 102], [255, 0, 0], [255; 3]]);
}

#[test]
fn eight_digits_are_read_in_the_order_that_makes_them_opaque() {
    for text in [
        "000000FF\nFF8001FF\n123456FF",
        "#000000ff\n#ff8001ff\n#123456ff\n#77777700",
        "#FF000000\n#FFFF8001\n#FF123456",
        "0xFF000000\n0xFFFF8001\n0x80123456",
        "; paint.net Palette File\n80000000\n80FF8001\n80123456",
        "// RRGGBBAA\n00000080\nFF800180\n123456",
    ] {
        assert_eq!(parse(text.as_bytes()).unwrap().colors, COLORS, "{text}");
    }
    let red_or_blue = b"000000\nFF0000FF";
    let message = parse_named(red_or_blue, "a.hex").unwrap_err();
    assert!(["line 2", "AARRGGBB", "RRGGBBAA"].iter().all(|part| message.contains(part)), "{message}");
    assert_eq!(parse_named(red_or_blue, "paint.txt").unwrap().colors[1], [0, 0, 255]);
}

#[test]
fn faults_are_named() {
    let photo = png(&image::RgbaImage::from_fn(41, 25, |x, y| image::Rgba([x as u8, y as u8, 0, 255])));
    for (bytes, cause) in [
        (&b""[..], "no colours"),
        (b"GIMP Palette\n\n1 2 300\n", "line 3"),
        (b"JASC-PAL\n0100\n3\n0 0 0\n", "promises 3 colours, but 1"),
        (b"000000\n12345\n", "line 2"),
        (&b"00ff00\n000000\n".map(|byte| [byte, 0]).concat(), "save the file as UTF-8"),
        (b"RIFF\xFF\0\0\0PAL data", "truncated"),
        (b"RIFF\xFF\0\0\0WEBPVP8 ", "not a palette"),
        (b"\x01\x02\x03\x04\x05\x06", "not a palette"),
        (&fixture("swatch.ase")[..100], "block 3"),
        (&swatches(&[swatch("HSV ", &[0.0; 3])]), "\"HSV \""),
        (&photo, "more than 1024"),
        (&photo[..60], "PNG cannot be read"),
    ] {
        let message = parse(bytes).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn mutated_files_give_a_palette_or_a_message() {
    let mut random = fastrand::Rng::with_seed(1);
    let swatch = png(&image::RgbaImage::from_pixel(4, 1, image::Rgba([1, 2, 3, 255])));
    let binaries = ["a.act", "swatch.ase", "riff.pal", "raw-nes.pal", "rgba.hex"].map(fixture);
    for original in TEXTS.map(Vec::from).into_iter().chain(binaries).chain([swatch]) {
        for _ in 0..500 {
            let length = if random.bool() { original.len() } else { random.usize(1..=original.len()) };
            let mut bytes = original[..length].to_vec();
            let place = random.usize(..bytes.len());
            bytes[place] = random.u8(..);
            match parse_named(&bytes, "mutant.pal") {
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
    let colors = |name: &str| Palette::load(folder.join(name)).unwrap().colors;
    assert_eq!(colors("db32.gpl").len(), 32);
    assert_eq!(colors("arnev-20-16.pal").len(), 16);
    assert_eq!(colors("pico-8-1x.png").len(), 16);
    assert_eq!(colors("pico-8.hex")[1], [0x1D, 0x2B, 0x53]);
    assert!(colors("PaintNet.txt").contains(&[0, 0, 0]));
}

#[test]
fn learning_keeps_few_colours_exactly_and_finds_the_clusters_of_many() {
    let few = [[0, 0, 0], [18, 52, 86], [19, 52, 86], [255, 128, 1]];
    assert_eq!(Palette::learn(few.repeat(3).into_iter().rev(), 8).unwrap().colors, few);

    // The red cluster is a hundredth of the others.
    let (centers, mut random) = ([[30, 40, 90], [200, 30, 30], [120, 190, 230]], fastrand::Rng::with_seed(3));
    let counts =
        centers.into_iter().zip([5000, 50, 5000]).flat_map(|(center, count)| std::iter::repeat_n(center, count));
    let mut many = Vec::from_iter(counts.map(|center| center.map(|channel: u8| channel - 8 + random.u8(..=16))));
    let learnt = Palette::learn(many.clone(), 3).unwrap();
    assert!(
        learnt.colors.as_flattened().iter().zip(centers.as_flattened()).all(|(a, b)| a.abs_diff(*b) <= 4),
        "{learnt:?}"
    );
    random.shuffle(&mut many);
    assert_eq!(Palette::learn(many, 3).unwrap(), learnt);
    assert!(Palette::learn([], 3).is_err() && Palette::learn(few, 0).is_err());
}

#[test]
fn a_saved_palette_comes_back_in_each_format() {
    let colors = vec![[0, 0, 0], [255, 128, 1], [18, 52, 86]];
    for name in ["a.gpl", "a.hex", "a.pal", "a.PNG"] {
        assert_eq!(
            parse_named(&save::encode(&colors, Path::new(name)).unwrap(), name).unwrap().colors,
            colors,
            "{name}"
        );
    }
    assert!(save::encode(&colors, Path::new("a.act")).unwrap_err().contains(".gpl"));
}
