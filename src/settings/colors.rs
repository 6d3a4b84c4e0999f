//! Settings that are colours.

use std::fmt::{self, Display};
use std::path::PathBuf;
use std::str::FromStr;

use super::declare::stored_as_text;
use crate::{Error, Result};

/// Red, green and blue, written as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Srgb(pub [u8; 3]);

/// The colour of an outline, written as `auto` or `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineColor {
    /// That of the surface, darker or lighter.
    Auto,
    /// This one, in any light.
    Ink(Srgb),
}

/// The steps of light, from dark to bright. The base colour is multiplied by them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ramp {
    /// Made from the scene's light, by `steps`, `hue_shift` and `contrast`.
    Auto,
    /// The pixels along a PNG file.
    Strip(PathBuf),
    /// These colours: from 1 to 4,096 of them.
    Colors(Vec<Srgb>),
}

impl Ramp {
    /// The most colours of a ramp, and so the longest strip.
    pub(crate) const MAX_COLORS: usize = 4096;
}

stored_as_text!(Srgb);
stored_as_text!(LineColor);
stored_as_text!(Ramp);

impl FromStr for Srgb {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let digits = text.trim().trim_start_matches('#').chars().map(|digit| Some(digit.to_digit(16)? as u8));
        match digits.collect::<Option<Vec<_>>>().as_deref() {
            Some(&[red, green, blue]) if text.contains('#') => Ok(Self([red, green, blue].map(|digit| 17 * digit))),
            Some(digits) if digits.len() == 6 => Ok(Self([0, 2, 4].map(|at| 16 * digits[at] + digits[at + 1]))),
            _ => Err(Error::Invalid(format!("`{text}` is not a colour such as \"#2b1d3a\""))),
        }
    }
}

impl Display for Srgb {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl FromStr for LineColor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if matches!(text, "auto" | "") { Ok(Self::Auto) } else { text.parse().map(Self::Ink) }
    }
}

impl Display for LineColor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => formatter.write_str("auto"),
            Self::Ink(color) => color.fmt(formatter),
        }
    }
}

impl FromStr for Ramp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let words = text.split([' ', ',', '[', ']', '"', '\'']).filter(|word| !word.is_empty());
        let is_list = words.clone().next().is_some_and(|first| first.starts_with('#') || first.parse::<Srgb>().is_ok());
        Ok(match text {
            "auto" | "" => Self::Auto,
            _ if is_list && !text.contains('.') => Self::Colors(words.map(str::parse).collect::<Result<_>>()?),
            _ => Self::Strip(text.into()),
        })
    }
}

impl Display for Ramp {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => formatter.write_str("auto"),
            Self::Strip(file) => file.display().fmt(formatter),
            Self::Colors(colors) => formatter.write_str(&Vec::from_iter(colors.iter().map(Srgb::to_string)).join(" ")),
        }
    }
}
