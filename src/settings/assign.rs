//! Changing one setting by its dotted key. Files and `KEY=VALUE` both come through here, so they fail alike.

use std::collections::BTreeMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::de::Error as DeError;
use toml::{Table, Value};

use super::{MaterialStyle, NodeStyle, Settings, StyleSettings, words};
use crate::{Error, Result};

/// Not a setting of its own: it stands for the keys of `[style]` that a look sets.
pub(super) const LOOK_KEY: &str = "look";

/// How a key's value may be written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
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
    /// The value is written as in TOML, but text needs no quotes and a list needs no brackets. `look=NAME` takes on a
    /// [look](super::Look), and `materials.NAME.KEY=VALUE` or `nodes.NAME.KEY=VALUE` changes the style of one of those.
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
        let kind = kind_of(key)?;
        if let Some(key) = NamedKey::of::<MaterialStyle>(key) {
            return key.assign(&mut self.materials, value);
        }
        if let Some(key) = NamedKey::of::<NodeStyle>(key) {
            return key.assign(&mut self.nodes, value);
        }
        if key == LOOK_KEY {
            self.style.set_look(value.try_into().map_err(|error| misread(key, &error))?);
            return Ok(());
        }
        let changed = with_value(self, key, kind, value).map_err(|error| misread(key, &error))?;
        changed.validate()?;
        *self = changed;
        Ok(())
    }
}

/// The style of a material or of a node.
pub(crate) trait OwnStyle: Clone + Default + Serialize + DeserializeOwned {
    /// The table of the settings that has such styles by name.
    const TABLE: &str;

    /// An error names the key with `prefix` in front.
    fn kind_of(prefix: &str, key: &str) -> Result<Kind>;

    fn check(&self, prefix: &str) -> Result<()>;

    /// Sets one key. After an error nothing has changed.
    fn assign(&mut self, prefix: &str, key: &str, value: Value) -> Result<()> {
        let changed = with_value(self, key, Self::kind_of(prefix, key)?, value)
            .map_err(|error| misread(&format!("{prefix}{key}"), &error))?;
        changed.check(prefix)?;
        *self = changed;
        Ok(())
    }
}

impl OwnStyle for MaterialStyle {
    const TABLE: &str = "materials";

    fn kind_of(prefix: &str, key: &str) -> Result<Kind> {
        let of_scene = keys_of(&StyleSettings::default());
        let kind_in_scene = |name: &str| find_kind(&of_scene, "", name).unwrap_or(Kind::Plain);
        let keys = keys_of(&Self::default()).into_iter().map(|(name, _)| (name.clone(), kind_in_scene(&name)));
        find_kind(&Vec::from_iter(keys), prefix, key).map_err(|unknown| match find_kind(&of_scene, "", key) {
            Ok(_) => Error::Invalid(format!("`{prefix}{key}`: a material cannot change this; set `style.{key}`")),
            Err(_) => unknown,
        })
    }

    fn check(&self, prefix: &str) -> Result<()> {
        self.validate(prefix)
    }
}

impl OwnStyle for NodeStyle {
    const TABLE: &str = "nodes";

    fn kind_of(prefix: &str, key: &str) -> Result<Kind> {
        find_kind(&keys_of(&Self::default()), prefix, key)?;
        Ok(if matches!(key, "emit" | "color") { Kind::Text } else { Kind::Plain })
    }

    fn check(&self, prefix: &str) -> Result<()> {
        self.validate(prefix)
    }
}

/// A key such as `materials.NAME.KEY`. A name may have dots and quotes.
struct NamedKey<'a> {
    name: &'a str,
    key: &'a str,
    /// All that comes before `key`.
    prefix: String,
}

impl<'a> NamedKey<'a> {
    fn of<T: OwnStyle>(whole: &'a str) -> Option<Self> {
        let (name, key) = whole.strip_prefix(T::TABLE)?.strip_prefix('.')?.rsplit_once('.')?;
        let name = name.trim_matches(['"', '\'']);
        Some(Self { name, key, prefix: format!("{}.{name}.", T::TABLE) })
    }

    fn assign<T: OwnStyle>(self, styles: &mut BTreeMap<String, T>, value: Value) -> Result<()> {
        let mut style = styles.get(self.name).cloned().unwrap_or_default();
        style.assign(&self.prefix, self.key, value)?;
        styles.insert(self.name.to_owned(), style);
        Ok(())
    }
}

fn with_value<T: Serialize + DeserializeOwned>(table: &T, key: &str, kind: Kind, value: Value) -> Result<T, DeError> {
    let value = match (kind, value) {
        (Kind::OptionalText, Value::String(text)) if text.is_empty() => None,
        // A clip or a device may be given by its index.
        (Kind::Text | Kind::OptionalText, Value::Integer(index)) => Some(index.to_string().into()),
        (Kind::Plain, Value::String(text)) => Some(unquoted(&text)),
        // The colours of a ramp and the angles of a heading may be a list.
        (Kind::Text, list @ Value::Array(_)) if key.ends_with("ramp") || key.ends_with("heading") => {
            Some(list.to_string().into())
        }
        (_, value) => Some(value),
    };
    let mut tree = Table::try_from(table).map_err(serde::de::Error::custom)?;
    replace(&mut tree, key, value);
    tree.try_into()
}

/// A number or a boolean that was written in quotes. Other text stays, to be taken or refused by its key.
pub(super) fn unquoted(text: &str) -> Value {
    match text.trim().parse() {
        Ok(plain @ (Value::Integer(_) | Value::Float(_) | Value::Boolean(_))) => plain,
        _ => text.into(),
    }
}

fn misread(key: &str, error: &DeError) -> Error {
    let cause = error.message().replace("u32", "a whole number, 0 or more").replace("f32", "a number");
    Error::Invalid(format!("`{key}`: {}", cause.replace("a boolean", "true or false")))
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
    if let Some(NamedKey { key, prefix, .. }) = NamedKey::of::<MaterialStyle>(key) {
        return MaterialStyle::kind_of(&prefix, key);
    }
    if let Some(NamedKey { key, prefix, .. }) = NamedKey::of::<NodeStyle>(key) {
        return NodeStyle::kind_of(&prefix, key);
    }
    let mut example = Settings::default();
    // Their value `auto` would pass for text.
    (example.probe.cell, example.view.ortho) = (Some(1.0), Some(1.0));
    let mut keys = keys_of(&example);
    keys.push((LOOK_KEY.to_owned(), Kind::Text));
    if let Some(owner) = ["material", "node"].into_iter().find(|owner| key.starts_with(owner)) {
        keys = vec![(format!("{owner}s.NAME.KEY"), Kind::Text)];
    }
    find_kind(&keys, "", key)
}

fn find_kind(keys: &[(String, Kind)], prefix: &str, key: &str) -> Result<Kind> {
    keys.iter().find(|(name, _)| name == key).map(|&(_, kind)| kind).ok_or_else(|| {
        let nearest = words::nearest(key, keys.iter().map(|(name, _)| name.as_str()));
        Error::Invalid(format!("there is no setting `{prefix}{key}`; did you mean `{prefix}{nearest}`?"))
    })
}

/// Every key, read off a serialized table. It goes through JSON because TOML leaves out what is `None`.
fn keys_of(table: &impl Serialize) -> Vec<(String, Kind)> {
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

    let mut keys = Vec::new();
    collect("", &serde_json::json!(table), &mut keys);
    keys
}
