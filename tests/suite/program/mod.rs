//! The program, run as a user runs it.

mod bench;
mod check;
mod explain;
mod export;
mod exports;
mod loading;
mod outputs;
mod pipeline_cache;
#[cfg(target_os = "linux")]
mod renderdoc;
mod smoke;
mod sprites;
mod stability;
mod style;
mod usage;

use std::process::{Command, Output};

use serde_json::{Value, json};

use crate::support::{Folder, assert_mentions};

/// A small picture of the wall that [`Workspace::new`] writes.
const WALL: &str = "wall.gltf --size 96x54 --probe-size 48 --cell 1 --eye 0,1,4 --look-at 0,1,0";

/// The same in the preset with the fewest pipelines, which starts in a third of the time. For tests of files and reports.
const QUICK_WALL: &str = "wall.gltf --size 96x54 --probe-size 48 --cell 1 --eye 0,1,4 --look-at 0,1,0 --preset paper";

/// The program wrote it, so a sequence may replace it.
const OLD_FRAME: &[u8] = include_bytes!("../../fixtures/0.1.0/frame-0.png");

/// A folder to run the program in.
struct Workspace {
    folder: Folder,
}

impl Workspace {
    /// It starts with `wall.gltf`: a wall of random colours, 4 wide and 2 high, with a narrow copy 1 in front.
    fn new() -> Self {
        let folder = Folder::new();
        let mut random = fastrand::Rng::with_seed(7);
        let noise = image::RgbImage::from_fn(32, 16, |_, _| image::Rgb([(); 3].map(|()| random.u8(40..))));
        noise.save(folder.path("wall.png")).unwrap();
        let positions = [-2.0, 0.0, 0.0, 2.0, 0.0, 0.0, -2.0, 2.0, 0.0, 2.0, 2.0, 0.0_f32];
        let uvs = [0.0, 1.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0_f32];
        folder.write("wall.bin", bytemuck::cast_slice(&[&positions[..], &uvs].concat()));
        let gltf = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0, 1, 2]}],
            "nodes": [
                {"mesh": 0},
                {"mesh": 0, "translation": [0.5, 0, 1], "scale": [0.1, 1, 1]},
                {"camera": 0, "name": "front", "translation": [0, 1, 4]},
            ],
            "cameras": [{"name": "front", "type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "mode": 5, "material": 0}]}],
            "materials": [{"doubleSided": true, "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicFactor": 0}}],
            "textures": [{"source": 0}],
            "images": [{"uri": "wall.png"}],
            "accessors": [
                {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [-2, 0, 0], "max": [2, 2, 0]},
                {"bufferView": 0, "byteOffset": 48, "componentType": 5126, "count": 4, "type": "VEC2"},
            ],
            "bufferViews": [{"buffer": 0, "byteLength": 80}],
            "buffers": [{"uri": "wall.bin", "byteLength": 80}],
        });
        folder.write("wall.gltf", gltf.to_string());
        Self { folder }
    }

    /// The program with these arguments, which are split at spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_texel-splat"));
        command.args(arguments.split_whitespace()).current_dir(self.folder.path(""));
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("RUST_LOG");
        command
    }

    fn run(&self, arguments: &str) -> Finished {
        Finished::from(self.command(arguments).output().unwrap())
    }

    /// Runs with variables that name a file which does not exist.
    fn run_with_missing(&self, variables: &[&str], arguments: &str) -> Finished {
        let missing = variables.iter().map(|variable| (variable, self.folder.path("missing.json")));
        Finished::from(self.command(arguments).envs(missing).output().unwrap())
    }

    fn picture(&self, name: &str) -> image::RgbaImage {
        image::load_from_memory(&self.folder.read(name)).unwrap().into_rgba8()
    }
}

struct Finished {
    /// `None` after a signal.
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), stdout, stderr }
    }
}

impl Finished {
    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts the exit status, and one error message that holds all of `parts`.
    #[track_caller]
    fn fails(self, code: i32, parts: &[&str]) {
        let Self { stdout, stderr, .. } = self.exits(code);
        let errors: Vec<_> = stderr.lines().filter(|line| line.starts_with("error: ")).collect();
        assert_eq!((errors.len(), stdout.as_str()), (1, ""), "{stderr}");
        assert_mentions(errors[0], parts);
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}:\n{}", self.stdout))
    }
}

/// The number at a JSON pointer such as `/frame_ms/mean`.
#[track_caller]
fn number(json: &Value, pointer: &str) -> f64 {
    json.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no number at {pointer} in {json:#}"))
}
