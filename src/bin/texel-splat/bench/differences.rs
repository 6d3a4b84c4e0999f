//! Lists how two results differ in their workload or their machine.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

use serde::Serialize;
use serde_json::Value;

/// The fields of a result that define its work, beside `settings`.
const FIELDS: [&str; 16] = [
    "os",
    "device",
    "driver",
    "scene",
    "scene_checksum",
    "path",
    "camera_checksum",
    "size",
    "splat",
    "shadows",
    "queues",
    "mesh_workgroup",
    "compute_workgroup",
    "frames",
    "fps",
    "warmup",
];

/// Settings that one of those fields reflects, or that do not affect `bench`.
const IGNORED_SETTINGS: [&str; 9] = [
    "splat",
    "shadows",
    "queues",
    "workgroups.mesh",
    "workgroups.compute",
    "device.select",
    "device.pipeline_cache",
    "debug.timestamps",
    "window.present",
];

#[derive(Serialize)]
pub struct Difference {
    /// A field of the result, or the key of a setting.
    name: String,
    old: Value,
    new: Value,
}

/// A field that only one result has does not count as a difference.
pub fn between(old: &Value, new: &Value) -> Vec<Difference> {
    let [old, new] = [old, new].map(defining_values);
    // A renamed file with the same checksum is the same workload.
    let is_same_file = |checksum| old.get(checksum).is_some_and(|it| !it.is_null() && new.get(checksum) == Some(it));
    let names: BTreeSet<_> = old.keys().chain(new.keys()).collect();
    let difference = |name: &String| {
        let is_compared = match name.as_str() {
            "scene" => !is_same_file("scene_checksum"),
            "path" => old.contains_key(name) && !is_same_file("camera_checksum"),
            name => name.starts_with("materials.") || old.contains_key(name) && new.contains_key(name),
        };
        let [old, new] = [&old, &new].map(|values| values.get(name).cloned().unwrap_or_default());
        (is_compared && old != new).then(|| Difference { name: name.clone(), old, new })
    };
    names.into_iter().filter_map(difference).collect()
}

fn defining_values(result: &Value) -> BTreeMap<String, Value> {
    let mut values = BTreeMap::new();
    flatten("", &result["settings"], &mut values);
    values.retain(|key, _| !IGNORED_SETTINGS.contains(&key.as_str()));
    values.extend(FIELDS.iter().filter_map(|&name| Some((name.into(), result.get(name)?.clone()))));
    values
}

fn flatten(prefix: &str, table: &Value, values: &mut BTreeMap<String, Value>) {
    for (key, value) in table.as_object().into_iter().flatten() {
        if value.is_object() {
            flatten(&format!("{prefix}{key}."), value, values);
        } else {
            values.insert(format!("{prefix}{key}"), value.clone());
        }
    }
}

impl Display for Difference {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}: {} then, {} now", self.name, self.old, self.new)
    }
}
