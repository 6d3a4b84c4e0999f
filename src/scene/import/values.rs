//! The kinds of value in a glTF file, and the unambiguous mistakes in writing them that are accepted.

use serde_json::Value;

use super::field::{Field, FromField};

impl FromField<'_> for f64 {
    fn expected() -> String {
        "a finite number".into()
    }

    fn from_field(value: &Value, field: &Field) -> Option<Self> {
        let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())?;
        // Nearly all numbers end up in 32 bits.
        if !(number as f32).is_finite() {
            return None;
        }
        if value.is_string() {
            field.warn("a number in quotes is taken as a number");
        }
        Some(number)
    }
}

impl FromField<'_> for f32 {
    fn expected() -> String {
        f64::expected()
    }

    fn from_field(value: &Value, field: &Field) -> Option<Self> {
        f64::from_field(value, field).map(|number| number as f32)
    }
}

/// glTF lets an integer be written as `3.0` or `3e2`. One that is too large fails the range check that follows.
impl FromField<'_> for usize {
    fn expected() -> String {
        "a whole number, 0 or more".into()
    }

    fn from_field(value: &Value, field: &Field) -> Option<Self> {
        f64::from_field(value, field).filter(|number| *number >= 0.0 && number.fract() == 0.0).map(|it| it as usize)
    }
}

impl FromField<'_> for bool {
    fn expected() -> String {
        "true or false".into()
    }

    fn from_field(value: &Value, field: &Field) -> Option<Self> {
        value.as_bool().or_else(|| {
            let truth = match value.to_string().trim_matches('"').to_lowercase().as_str() {
                "1" | "1.0" | "true" => true,
                "0" | "0.0" | "false" => false,
                _ => return None,
            };
            field.warn(format_args!("{value} is taken as {truth}"));
            Some(truth)
        })
    }
}

impl<'a> FromField<'a> for &'a str {
    fn expected() -> String {
        "text".into()
    }

    fn from_field(value: &'a Value, _: &Field) -> Option<Self> {
        value.as_str()
    }
}

impl<'a, T: FromField<'a>, const N: usize> FromField<'a> for [T; N] {
    fn expected() -> String {
        format!("a list of {N} finite numbers")
    }

    fn from_field(value: &'a Value, field: &Field<'a>) -> Option<Self> {
        Vec::from_field(value, field)?.try_into().ok()
    }
}

impl<'a, T: FromField<'a>> FromField<'a> for Vec<T> {
    fn expected() -> String {
        "a list of finite numbers".into()
    }

    fn from_field(value: &'a Value, field: &Field<'a>) -> Option<Self> {
        value.as_array()?.iter().map(|item| T::from_field(item, field)).collect()
    }
}

/// A type that the file gives as one of a few words or numbers.
pub(super) trait Choice: Copy + 'static {
    const CHOICES: &[(&str, Self)];
}

impl<T: Choice> FromField<'_> for T {
    fn expected() -> String {
        format!("one of {}", Vec::from_iter(T::CHOICES.iter().map(|&(name, _)| name)).join(", "))
    }

    fn from_field(value: &Value, field: &Field) -> Option<Self> {
        let word = value.as_str().map(str::to_owned).or_else(|| Some(value.as_f64()?.to_string()))?;
        let &(name, choice) = T::CHOICES.iter().find(|(name, _)| name.eq_ignore_ascii_case(&word))?;
        if name != word {
            field.warn(format_args!("{value} is taken as \"{name}\""));
        }
        Some(choice)
    }
}

impl Field<'_> {
    /// RGB or RGBA, from 0 to `most`. Exporters mix up which of the two a key takes.
    pub fn color<const N: usize>(&self, default: [f32; N], most: f32) -> [f32; N] {
        let mut color = default;
        if matches!(self.len(), 3 | 4) && self.len() != N {
            if let Some(channels) = self.optional::<Vec<f32>>() {
                self.warn(format_args!("it has {} numbers, not {N}; red, green and blue are used", self.len()));
                color[..3].copy_from_slice(&channels[..3]);
            }
        } else {
            color = self.or(default);
        }
        color.map(|channel| self.clamp(channel, &(0.0..=most)))
    }
}
