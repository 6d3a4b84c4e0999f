//! A material's or a node's own style, from its `extras`.

use glam::Vec3;
use serde_json::Value;

use super::field::Field;
use super::importer::Importer;
use crate::palette::strip;
use crate::settings::{MaterialStyle, OwnStyle, Ramp, Srgb};
use crate::srgb::encode_pixel;

const NAMESPACE: &str = "texel_splat";
const SWITCHES: [&str; 4] = ["enabled", "casts_shadows", "receives_shadows", "glow"];

impl<'a> Importer<'a> {
    pub(super) fn material_style(&mut self, extras: &Field<'a>) -> MaterialStyle {
        style_in(extras, |style: &mut MaterialStyle, field| {
            // The strip is read now, so that the scene does not depend on where its file lay.
            if let Some(Ramp::Strip(uri)) = &style.ramp {
                let png = self.image_file(&uri.to_string_lossy(), field).map_err(|fault| fault.to_string())?;
                style.ramp = Some(Ramp::Colors(strip::decode(&png)?));
            }
            Ok(())
        })
    }
}

/// The keys are in the object `texel_splat`, or each has the prefix `texel_splat.`, as suits Blender's flat
/// custom properties. One that is wrong, or that `finish` refuses, is left out with a warning.
pub(super) fn style_in<'a, T: OwnStyle>(
    extras: &Field<'a>,
    mut finish: impl FnMut(&mut T, &Field<'a>) -> Result<(), String>,
) -> T {
    let mut style = T::default();
    let mut read = |key: &str, field: &Field<'a>| {
        let Some(value) = field.json().and_then(|json| setting_from(key, json)) else { return };
        let mut changed = style.clone();
        match changed
            .assign("", key, value)
            .map_err(|error| error.to_string())
            .and_then(|()| finish(&mut changed, field))
        {
            Ok(()) => style = changed,
            Err(cause) => field.warn(format_args!("{cause}; it is ignored")),
        }
    };
    for (name, value) in extras.json().and_then(Value::as_object).into_iter().flatten() {
        let Some(rest) = name.strip_prefix(NAMESPACE) else { continue };
        let field = extras.get(name.clone());
        match (rest.strip_prefix('.'), value) {
            (Some(key), _) => read(key, &field),
            _ if !rest.is_empty() => {}
            (None, Value::Object(keys)) => keys.keys().for_each(|key| read(key, &field.get(key.clone()))),
            (None, _) => field.warn("it must be an object of style keys, and is ignored"),
        }
    }
    style
}

/// Exporters write a switch as 0 or 1, a count as 3.0, and a colour as linear numbers.
fn setting_from(key: &str, json: &Value) -> Option<toml::Value> {
    let numbers = json.as_array().and_then(|items| items.iter().map(Value::as_f64).collect::<Option<Vec<_>>>());
    Some(match (json.as_f64(), numbers.as_deref()) {
        (Some(number), _) if SWITCHES.contains(&key) => (number != 0.0).into(),
        (Some(number), _) if number.fract() == 0.0 => (number as i64).into(),
        (_, Some(&[red, green, blue] | &[red, green, blue, _])) => {
            let linear = Vec3::from([red, green, blue].map(|channel| channel as f32));
            let [red, green, blue, _] = encode_pixel(linear.extend(1.0));
            Srgb([red, green, blue]).to_string().into()
        }
        _ => toml::Value::try_from(json).ok()?,
    })
}
