//! The JSON of a glTF file. Nothing is validated up front: each value is checked where it is read.

use serde_json::Value;

use super::bytes::Bytes;
use super::fault::{Fault, Outcome, Warnings, fail};
use super::field::Field;
use super::glb::{self, Chunks};
use crate::{json, text};

pub(super) struct Document {
    pub json: Value,
    pub binary_chunk: Option<Bytes>,
}

impl Document {
    /// Parses a `.gltf` or a `.glb`, whatever its name.
    pub fn parse(file: &Bytes, warnings: &Warnings) -> Outcome<Self> {
        let Chunks { json, binary } = if file.starts_with(b"glTF") {
            glb::split(file, warnings)?
        } else {
            Chunks { json: file.clone(), binary: None }
        };
        let json = parse_text(&json, warnings)?;
        check_version(&Field::root(&json, warnings))?;
        Ok(Self { json, binary_chunk: binary })
    }
}

fn parse_text(bytes: &[u8], warnings: &Warnings) -> Outcome<Value> {
    let (text, has_bad_bytes) = text::decode(bytes);
    match json::without_padding(&text).trim_start() {
        "" => fail!("the file is empty"),
        start if start.starts_with("version https://git-lfs") => {
            fail!("this is a Git LFS pointer, not the model; run `git lfs pull`")
        }
        start if !start.starts_with(['{', '/']) => {
            fail!("not a glTF file: it is neither GLB nor a JSON object in UTF-8")
        }
        _ => {}
    }
    if let Some(fault) = has_bad_bytes.then(|| text::encoding_fault(&text)).flatten() {
        warnings.add("JSON", format_args!("{fault}. Until then, names have \u{FFFD} for those bytes"));
    }
    json::to_value(&text).map_err(|cause| Fault::new(format_args!("invalid glTF JSON: {cause}")))
}

fn check_version(root: &Field) -> Outcome<()> {
    let version = root.get("asset").get("version");
    match version.json().map(Value::to_string) {
        Some(given) if given.trim_matches('"').split('.').next() == Some("2") => {}
        Some(given) => fail!("{version}: the glTF version is {given}; only version 2 is supported"),
        None if root.get("meshes").len() > 0 => version.warn("it is missing, and is taken as 2.0"),
        None => fail!("not a glTF file: the JSON has no \"{version}\""),
    }
    let least = root.get("asset").get("minVersion");
    let Some(given) = least.json().map(Value::to_string) else { return Ok(()) };
    let given = given.trim_matches('"').trim();
    match given.split('.').take(2).map(str::parse).collect::<Result<Vec<u32>, _>>() {
        Ok(numbers) if numbers > vec![2, 0] => {
            fail!("{least}: the file needs a reader of glTF {given}; this one reads 2.0")
        }
        Ok(_) => {}
        Err(_) => least.warn(format_args!("\"{given}\" is not a version, and is ignored")),
    }
    Ok(())
}
