//! Loads the files that tests write.

use base64::Engine;
use texel_splat::glam::Vec3;
use texel_splat::{Result, Scene, SceneSummary};

use super::gltf::Gltf;
use super::{Folder, assert_mentions};

impl Gltf {
    /// As a `.gltf`, with its buffer in a data URI.
    pub fn text(&self) -> String {
        let mut json = self.json.clone();
        json["buffers"][0]["uri"] = data_uri(&self.buffer).into();
        format!("{json:#}")
    }

    pub fn load(&self) -> Result<Scene> {
        Scene::load(Folder::new().write("model.glb", self.glb()))
    }

    #[track_caller]
    pub fn summary(&self) -> SceneSummary {
        self.load().unwrap().summary()
    }

    #[track_caller]
    pub fn assert_refused(&self, causes: &[&str]) {
        let error = self.load().expect_err("the file was accepted").to_string();
        assert_mentions(&error, &["model.glb"]);
        assert_mentions(&error, causes);
    }

    #[track_caller]
    pub fn assert_bounds(&self, min: [f32; 3], max: [f32; 3]) {
        let bounds = self.summary().bounds;
        let is_near = |found: Vec3, expected: [f32; 3]| found.abs_diff_eq(expected.into(), 1e-4);
        assert!(is_near(bounds.min, min) && is_near(bounds.max, max), "{bounds:?} is not {min:?} to {max:?}");
    }
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

/// Damages a few bytes, or cuts the file short.
pub fn mutate_bytes(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..bytes.len());
        bytes[at] = [0, 0x7F, 0xFF, random.u8(..), bytes[at] ^ 1 << random.u8(..8)][random.usize(..5)];
    }
    if random.u8(..10) == 0 {
        bytes.truncate(random.usize(..bytes.len()));
    }
    bytes
}

/// What must hold for any file at all: an error that names it, or a scene with usable numbers.
#[track_caller]
pub fn assert_sane(loaded: &Result<Scene>, file_name: &str) {
    match loaded {
        Err(error) => assert_mentions(error, &[file_name]),
        Ok(scene) => {
            let (summary, camera) = (scene.summary(), scene.default_camera(texel_splat::Size::new(16, 9), 60.0));
            assert!(summary.bounds.min.is_finite() && summary.bounds.max.is_finite(), "{summary:?}");
            assert!(summary.cell.is_normal() && summary.cell > 0.0, "{summary:?}");
            assert!(camera.eye.is_finite() && camera.look_at.is_finite() && camera.eye != camera.look_at, "{camera:?}");
        }
    }
}
