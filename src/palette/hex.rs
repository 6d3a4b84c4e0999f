//! Lists of hex colours. Paint.NET writes eight digits as `AARRGGBB`, and CSS and most engines as `RRGGBBAA`.

use std::cmp::Ordering;

use super::entry::{Entry, FORMATS, Source, opaque};
use super::line::Line;

#[derive(Clone, Copy)]
enum Digits {
    Six([u8; 3]),
    Eight([u8; 4]),
}

#[derive(Clone, Copy)]
enum Order {
    AlphaFirst,
    AlphaLast,
}

/// How much one end of the eight digits looks like an alpha, from least to most.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    None,
    MostlyOpaque,
    OpaqueOrClear,
    Opaque,
}

pub(super) fn parse(lines: &[Line], comments: &[Line], source: Source) -> Result<Vec<Entry>, String> {
    let colors = lines.iter().map(Digits::of).collect::<Result<Vec<_>, _>>()?;
    let read = |order| Vec::from_iter(colors.iter().map(|color| color.entry(order)));
    if let Some(order) = Order::named_in(comments).or_else(|| Order::shown_by(&colors)) {
        return Ok(read(order));
    }
    let (entries, others) = (read(Order::AlphaFirst), read(Order::AlphaLast));
    if let Some(place) = entries.iter().zip(&others).position(|(entry, other)| entry != other) {
        let doubt =
            lines[place].is_not("clearly AARRGGBB or RRGGBBAA; name the order in a comment, as in \"; RRGGBBAA\"");
        if !source.has_extension(&["txt"]) {
            return Err(doubt);
        }
        source.warn(&format!("{doubt}. Paint.NET's AARRGGBB is used"));
    }
    Ok(entries)
}

impl Digits {
    fn of(line: &Line) -> Result<Self, String> {
        let word = line.text.split(';').next().unwrap_or_default().trim_end();
        let digits = ["#", "0x", "0X"].iter().find_map(|mark| word.strip_prefix(mark)).unwrap_or(word);
        let number = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
        match (number.map(u32::to_be_bytes), digits.len()) {
            (Some([_, color @ ..]), 6) => Ok(Self::Six(color)),
            (Some(bytes), 8) => Ok(Self::Eight(bytes)),
            _ => Err(format!("{}; {FORMATS}", line.is_not("a colour of six or eight hex digits"))),
        }
    }

    fn entry(self, order: Order) -> Entry {
        match (self, order) {
            (Self::Six(color), _) => opaque(color),
            (Self::Eight([alpha, red, green, blue]), Order::AlphaFirst) => [red, green, blue, alpha],
            (Self::Eight(entry), Order::AlphaLast) => entry,
        }
    }
}

impl Order {
    fn named_in(comments: &[Line]) -> Option<Self> {
        let text = String::from_iter(comments.iter().map(|line| line.text.to_lowercase()));
        let names = [("rrggbbaa", Self::AlphaLast), ("aarrggbb", Self::AlphaFirst), ("paint.net", Self::AlphaFirst)];
        names.into_iter().find_map(|(name, order)| text.contains(name).then_some(order))
    }

    fn shown_by(colors: &[Digits]) -> Option<Self> {
        match Self::AlphaFirst.likeness(colors).cmp(&Self::AlphaLast.likeness(colors)) {
            Ordering::Greater => Some(Self::AlphaFirst),
            Ordering::Less => Some(Self::AlphaLast),
            Ordering::Equal => None,
        }
    }

    fn likeness(self, colors: &[Digits]) -> Likeness {
        let long = colors.iter().filter(|color| matches!(color, Digits::Eight(_)));
        let count = |alpha| long.clone().filter(|color| color.entry(self)[3] == alpha).count();
        let (all, opaque, clear) = (long.clone().count(), count(u8::MAX), count(0));
        match opaque {
            0 => Likeness::None,
            _ if opaque == all => Likeness::Opaque,
            _ if opaque + clear == all => Likeness::OpaqueOrClear,
            _ if 2 * opaque >= all => Likeness::MostlyOpaque,
            _ => Likeness::None,
        }
    }
}
