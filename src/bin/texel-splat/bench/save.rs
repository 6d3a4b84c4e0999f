//! `--save`: the fastest paths, put into a settings file whose other lines stay as they are.

use std::path::Path;

use anyhow::{Context, Result};
use texel_splat::{Settings, read_text};
use toml_edit::{DocumentMut, Item, Value};

use super::report::Report;
use crate::output::{Kind, Output, Outputs, cannot_write};

pub struct SettingsFile {
    output: Output,
    /// What the file starts from if it is new.
    template: String,
}

impl SettingsFile {
    pub fn claim(outputs: &mut Outputs, name: &Path, config: Option<&Path>) -> Result<Self> {
        let output = outputs.claim_to_edit(name, Kind::SETTINGS)?;
        if name.exists() {
            Settings::load(name).with_context(|| format!("{}: it is not a settings file", cannot_write(name)))?;
        }
        let template = config.map(|config| Settings::load(config)?.to_toml(name)).transpose()?;
        Ok(Self { output, template: template.unwrap_or_default() })
    }

    /// Saves only the paths and the texel size. Other options, such as `--hour-speed`, applied to the timing alone.
    pub fn save(&self, fastest: &Report) -> Result<()> {
        let name = self.output.name();
        // A sweep is long, and the file may have been edited meanwhile.
        let text = if name.exists() { read_text(name)? } else { self.template.clone() };
        let mut document: DocumentMut = text.parse().with_context(|| cannot_write(name))?;
        if text.is_empty() {
            document["version"] = Settings::FORMAT_VERSION.into();
        }
        assign(&mut document["splat"], fastest.splat.to_string());
        assign(&mut document["shadows"], fastest.shadows.to_string());
        assign(&mut document["queues"], fastest.queues.to_string());
        let mut put = |table, key, value: Value| {
            entry_in(&mut document, table, key).map(|item| assign(item, value)).with_context(|| cannot_write(name))
        };
        // The look that was timed.
        match fastest.settings.probe.pixel_size {
            0.0 => put("probe", "size", i64::from(fastest.settings.probe.size).into())?,
            pixels => put("probe", "pixel_size", pixels.to_string().parse()?)?,
        }
        if let Some((key, shape)) = fastest.workgroup() {
            put("workgroups", key, shape.into())?;
        }

        let has_crlf = std::fs::read(name).is_ok_and(|old| old.contains(&b'\r'));
        let text = document.to_string().replace('\n', if has_crlf { "\r\n" } else { "\n" });
        self.output.write_bytes(text)?;
        log::info!("wrote the fastest paths to {}", name.display());
        Ok(())
    }
}

/// Finds or makes a key. The file may have it in a table, or as one quoted key with a dot.
fn entry_in<'a>(document: &'a mut DocumentMut, table: &str, key: &str) -> Result<&'a mut Item> {
    let quoted = format!("{table}.{key}");
    if document.contains_key(&quoted) {
        return Ok(&mut document[&quoted]);
    }
    let item = document.entry(table).or_insert_with(toml_edit::table);
    item.get_mut(key).with_context(|| format!("`{table}` is not a table"))
}

/// Keeps the comment that follows the old value.
fn assign(item: &mut Item, value: impl Into<Value>) {
    let mut value = value.into();
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}
