//! Palettes with one colour to a line of text: GIMP, JASC and lists of hex colours.

use super::entry::{Entry, Source};
use super::hex;
use super::line::Line;
use crate::text;

/// Tells a text with a mistake in it from a table of raw bytes. Half of it may be zeros, as in unmarked UTF-16.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    let text = text::decode(bytes).0;
    let count = |test: fn(&char) -> bool| text.chars().filter(test).count();
    let (length, zeros) = (count(|_| true), count(|&it| it == '\0'));
    let has_controls = count(|&it| it.is_ascii_control() && !"\0\t\r\n\x1A".contains(it)) > 0;
    let is_mostly_ascii = 4 * count(char::is_ascii) >= 3 * length;
    let is_one_long_line = length >= 48 && !text.contains(['\r', '\n']);
    is_mostly_ascii && !is_one_long_line && !has_controls && (zeros == 0 || 2 * zeros == length)
}

pub(super) fn parse(bytes: &[u8], source: Source) -> Result<Vec<Entry>, String> {
    // Bad bytes are let through: only names and comments can be in a legacy code page, and they are not used.
    let text = text::unify_line_ends(&text::decode(bytes).0);
    // 0x1A is the end-of-file mark of DOS-era tools.
    let padding = |character: char| character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{1A}');
    let lines = (1..).zip(text.lines()).map(|(number, line)| Line { number, text: line.trim_matches(padding) });
    let (comments, lines): (Vec<_>, Vec<_>) = lines.filter(|line| !line.text.is_empty()).partition(Line::is_comment);
    match lines.split_first() {
        Some((first, rest)) if first.text.eq_ignore_ascii_case("GIMP Palette") => parse_gimp(rest),
        Some((first, rest)) if first.text.eq_ignore_ascii_case("JASC-PAL") => parse_jasc(rest),
        _ => hex::parse(&lines, &comments, source),
    }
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
