//! The JSON of a glTF file.
//!
//! Most objects are the `gltf` crate's. The root, scenes and animations are declared here, because that crate
//! refuses valid files in which a scene has no nodes or a channel targets a pointer. Nothing is validated up front:
//! each index is checked where it is followed.

use gltf::json::validation::{Checked, USize64};
use gltf::json::{self, Index};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::buffers::Bytes;
use super::fault::{Fault, Outcome, Within, fail};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub accessors: Vec<json::Accessor>,
    pub animations: Vec<Animation>,
    pub buffers: Vec<json::Buffer>,
    pub buffer_views: Vec<json::buffer::View>,
    pub cameras: Vec<json::Camera>,
    pub extensions: json::extensions::root::Root,
    pub extensions_required: Vec<String>,
    pub extensions_used: Vec<String>,
    pub images: Vec<json::Image>,
    pub materials: Vec<json::Material>,
    pub meshes: Vec<json::Mesh>,
    pub nodes: Vec<json::Node>,
    pub samplers: Vec<json::texture::Sampler>,
    pub scene: Option<usize>,
    pub scenes: Vec<SceneRoots>,
    pub skins: Vec<json::Skin>,
    pub textures: Vec<json::Texture>,
}

#[derive(Deserialize)]
pub(super) struct SceneRoots {
    #[serde(default)]
    pub nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Animation {
    pub name: Option<String>,
    pub channels: Vec<AnimationChannel>,
    pub samplers: Vec<json::animation::Sampler>,
}

#[derive(Deserialize)]
pub(super) struct AnimationChannel {
    pub sampler: usize,
    pub target: AnimationTarget,
}

#[derive(Deserialize)]
pub(super) struct AnimationTarget {
    pub node: Option<usize>,
    pub path: String,
    #[serde(default)]
    pub extensions: Map<String, Value>,
}

/// Read by itself first, so that another version is named and not reported as a type error.
#[derive(Deserialize)]
struct Preamble {
    asset: Option<Asset>,
}

#[derive(Deserialize)]
struct Asset {
    version: Value,
}

impl Document {
    /// Parses a `.gltf` or a `.glb`, whatever its name, and finds the binary chunk of the latter.
    pub fn parse(file: &Bytes) -> Outcome<(Self, Option<Bytes>)> {
        if !file.starts_with(b"glTF") {
            return Ok((Self::from_text(file)?, None));
        }
        let glb = split_glb(file)?;
        // The binary chunk follows the header, the JSON and an 8-byte header for each chunk.
        let binary = glb.bin.and_then(|chunk| file.slice(GLB_HEADER_BYTES + 16 + glb.json.len(), chunk.len()));
        Ok((Self::from_text(&glb.json)?, binary))
    }

    fn from_text(bytes: &[u8]) -> Outcome<Self> {
        let text = crate::text::decode(bytes).map_err(|cause| Fault::new(format!("not a glTF file: {cause}")))?;
        // Some exporters pad with zeros, and DOS tools end a file with Ctrl-Z.
        let text = text.trim_end_matches(['\0', '\x1a', ' ', '\r', '\n']);
        match text.trim_start() {
            "" => fail!("the file is empty"),
            start if start.starts_with("version https://git-lfs") => {
                fail!("this is a Git LFS pointer, not the model; run `git lfs pull`")
            }
            start if !start.starts_with('{') => fail!("not a glTF file: it is neither GLB nor a JSON object"),
            _ => {}
        }
        let Some(asset) = serde_json::from_str::<Preamble>(text).map_err(json_fault)?.asset else {
            fail!("not a glTF file: the JSON has no \"asset\"");
        };
        let version = asset.version.to_string();
        if version.trim_matches('"').split('.').next() != Some("2") {
            fail!("the glTF version is {version}; only version 2 is supported");
        }
        serde_json::from_str(text).map_err(json_fault)
    }
}

fn json_fault(error: serde_json::Error) -> Fault {
    let kind = if error.is_eof() { "the file is truncated" } else { "invalid glTF JSON" };
    Fault::new(format!("{kind}: {error}"))
}

const GLB_HEADER_BYTES: usize = 12;

fn split_glb(file: &[u8]) -> Outcome<gltf::Glb<'_>> {
    let Some(&[.., a, b, c, d]) = file.first_chunk::<GLB_HEADER_BYTES>() else {
        fail!("the file is truncated inside its GLB header");
    };
    let length = u32::from_le_bytes([a, b, c, d]) as usize;
    if length > file.len() {
        fail!("the file is truncated: it has {} of its {length} bytes", file.len());
    }
    if length < GLB_HEADER_BYTES {
        fail!("invalid GLB: its header gives a length of {length} bytes");
    }
    gltf::Glb::from_slice(&file[..length]).map_err(|error| Fault::new(format!("invalid GLB: {error}")))
}

/// Follows an index of the file.
pub(super) fn lookup<'a, T>(kind: &str, all: &'a [T], index: usize) -> Outcome<&'a T> {
    all.get(index).ok_or_else(|| Fault::new(format!("{kind} {index} is out of range: there are {}", all.len())))
}

/// An optional index of the file as a number.
pub(super) fn number<T>(index: Option<Index<T>>) -> Option<usize> {
    index.map(|index| index.value())
}

/// A size that is too large for this machine fails the range check that follows.
pub(super) fn size(value: USize64) -> usize {
    usize::try_from(value.0).unwrap_or(usize::MAX)
}

pub(super) fn valid<T: Copy>(field: &str, value: &Checked<T>) -> Outcome<T> {
    match value {
        Checked::Valid(value) => Ok(*value),
        Checked::Invalid => fail!("\"{field}\" has a value that glTF does not define"),
    }
}

/// Reads an extension for which the `gltf` crate has no type.
pub(super) fn extension<'a, T: Deserialize<'a>>(all: Option<&'a Map<String, Value>>, name: &str) -> Outcome<Option<T>> {
    all.and_then(|all| all.get(name)).map(T::deserialize).transpose().within("extension", name)
}
