//! Settings that are written as words, and help with words that are misspelled.

use crate::{Error, Result};

/// The candidate that is most like `word`.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> &'a str {
    let word = word.to_lowercase();
    // A key that is right but for its table counts as near.
    let last_part = |key: &str| key.rsplit('.').next().unwrap_or_default().to_owned();
    let likeness = |candidate: &str| {
        f64::from(candidate.replace('.', "_") == word)
            + strsim::normalized_damerau_levenshtein(&word, candidate)
            + strsim::jaro_winkler(&last_part(&word), &last_part(candidate))
    };
    candidates.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}

/// The place of `word` among `choices`.
pub(super) fn position(word: &str, choices: &[&str]) -> Result<usize> {
    choices.iter().position(|choice| choice.eq_ignore_ascii_case(word)).ok_or_else(|| {
        let nearest = nearest(word, choices.iter().copied());
        Error::Invalid(format!("`{word}` is not one of {}; did you mean `{nearest}`?", choices.join(", ")))
    })
}

/// Stores an optional length as a number, or as the word `auto`.
pub(super) mod auto_or_length {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(length: &Option<f32>, serializer: S) -> Result<S::Ok, S::Error> {
        match *length {
            Some(length) => serializer.serialize_f32(length),
            None => serializer.serialize_str("auto"),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f32>, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a length or `auto`")]
        enum Written {
            Length(f32),
            Word(String),
        }
        match Written::deserialize(deserializer)? {
            Written::Length(length) => Ok(Some(length)),
            Written::Word(word) if word == "auto" => Ok(None),
            Written::Word(word) => Err(Error::custom(format!("expected a length or `auto`, not the text {word:?}"))),
        }
    }
}

pub(super) mod auto_or_text {
    use std::fmt::Display;
    use std::str::FromStr;

    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<T: Display, S: Serializer>(value: &Option<T>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&value.as_ref().map_or("auto".to_owned(), T::to_string))
    }

    pub fn deserialize<'de, T: FromStr<Err: Display>, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<T>, D::Error> {
        let text = String::deserialize(deserializer)?;
        (text != "auto").then(|| text.parse().map_err(Error::custom)).transpose()
    }
}
