//! Changing one setting by its dotted key. Files and `KEY=VALUE` both come through here, so they fail alike.

use toml::{Table, Value};

use super::{Settings, words};
use crate::{Error, Result};

/// How a key's value may be written.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A number or a boolean.
    Plain,
    /// A word or a name.
    Text,
    /// A name, where an empty one means none.
    OptionalText,
    /// A list of words.
    List,
}

impl Settings {
    /// Changes one setting, given as `KEY=VALUE`. After an error, nothing has changed.
    ///
    /// The value is written as in TOML, but text needs no quotes and a list needs no brackets.
    ///
    /// ```
    /// let mut settings = texel_splat::Settings::default();
    /// settings.set("style.bands=12")?;
    /// settings.set("device.hide=mesh-shader,ray-query")?;
    /// assert_eq!(settings.style.bands, 12);
    /// # Ok::<(), texel_splat::Error>(())
    /// ```
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let Some((key, text)) = assignment.split_once('=') else {
            return Err(Error::Invalid(format!("`{assignment}` is not of the form KEY=VALUE")));
        };
        let (key, text) = (key.trim(), text.trim());
        let value = match (kind_of(key)?, text.parse::<Value>()) {
            (Kind::List, Ok(list @ Value::Array(_))) => list,
            (Kind::List, _) => {
                let words = text.split(',').map(|word| word.trim_matches([' ', '[', ']', '"', '\'']));
                Value::Array(words.filter(|word| !word.is_empty()).map(Value::from).collect())
            }
            (_, Ok(quoted @ Value::String(_))) => quoted,
            (Kind::Plain, Ok(value)) => value,
            // TOML has no `.5`.
            (Kind::Plain, Err(_)) => text.parse().map_or_else(|_| text.into(), Value::Float),
            _ => text.into(),
        };
        self.assign(key, value)
    }

    pub(super) fn assign(&mut self, key: &str, value: Value) -> Result<()> {
        let value = match (kind_of(key)?, value) {
            (Kind::OptionalText, Value::String(text)) if text.is_empty() => None,
            // A clip or a device may be given by its index.
            (Kind::Text | Kind::OptionalText, Value::Integer(index)) => Some(index.to_string().into()),
            (_, value) => Some(value),
        };
        let mut tree = Table::try_from(&*self).map_err(|error| Error::Invalid(error.to_string()))?;
        replace(&mut tree, key, value);
        let changed: Self = tree.try_into().map_err(|error: toml::de::Error| {
            let cause = error.message().replace("u32", "a whole number, 0 or more").replace("f32", "a number");
            Error::Invalid(format!("`{key}`: {}", cause.replace("a boolean", "true or false")))
        })?;
        changed.validate()?;
        *self = changed;
        Ok(())
    }
}

fn replace(table: &mut Table, key: &str, value: Option<Value>) {
    match (key.split_once('.'), value) {
        (Some((name, rest)), value) => {
            if let Some(Value::Table(inner)) = table.get_mut(name) {
                replace(inner, rest, value);
            }
        }
        (None, Some(value)) => drop(table.insert(key.to_owned(), value)),
        (None, None) => drop(table.remove(key)),
    }
}

fn kind_of(key: &str) -> Result<Kind> {
    let keys = all_keys();
    keys.iter().find(|(name, _)| name == key).map(|&(_, kind)| kind).ok_or_else(|| {
        let nearest = words::nearest(key, keys.iter().map(|(name, _)| name.as_str()));
        Error::Invalid(format!("there is no setting `{key}`; did you mean `{nearest}`?"))
    })
}

/// Every key, read off a serialized `Settings`. It goes through JSON because TOML leaves out what is `None`.
fn all_keys() -> Vec<(String, Kind)> {
    use serde_json::Value as Json;

    fn collect(key: &str, value: &Json, keys: &mut Vec<(String, Kind)>) {
        let kind = match value {
            Json::Object(table) => {
                for (name, value) in table {
                    collect(format!("{key}.{name}").trim_start_matches('.'), value, keys);
                }
                return;
            }
            Json::Bool(_) | Json::Number(_) => Kind::Plain,
            Json::String(_) => Kind::Text,
            Json::Null => Kind::OptionalText,
            Json::Array(_) => Kind::List,
        };
        keys.push((key.to_owned(), kind));
    }

    let mut example = Settings::default();
    // Its default, `auto`, would pass for text.
    example.probe.cell = Some(1.0);
    let mut keys = Vec::new();
    collect("", &serde_json::json!(example), &mut keys);
    keys
}
