//! Other people's models.

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::Value;
use texel_splat::Scene;

use crate::support::Folder;
use crate::support::gltf_load::{assert_sane, mutate_bytes};

fn corpus(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("TEXEL_SPLAT_CORPUS").expect("TEXEL_SPLAT_CORPUS names the corpus")).join(path)
}

#[derive(Deserialize)]
struct Entry {
    path: String,
    /// Palettes have none.
    triangles: Option<u64>,
    #[serde(default)]
    animations: usize,
}

/// The JSON of a `.gltf`, or the first chunk of a `.glb`.
fn document(path: &str) -> Value {
    let bytes = std::fs::read(corpus(path)).unwrap();
    let text = if bytes.starts_with(b"glTF") { &bytes[20..] } else { &bytes };
    serde_json::Deserializer::from_slice(text).into_iter().next().unwrap().unwrap()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// glTF has the accessor of each sampler's times state the last of them.
fn clip_seconds(document: &Value) -> Vec<f64> {
    let end = |sampler: &Value| document["accessors"][sampler["input"].as_u64().unwrap() as usize]["max"][0].as_f64();
    let length = |clip: &Value| items(&clip["samplers"]).filter_map(end).fold(0.0, f64::max);
    items(&document["animations"]).map(length).collect()
}

#[test]
#[ignore = "needs TEXEL_SPLAT_CORPUS"]
fn every_model_matches_the_manifest_and_its_own_json() {
    let entries: Vec<Entry> = serde_json::from_slice(&std::fs::read(corpus("manifest.json")).unwrap()).unwrap();
    let models: Vec<_> = entries.iter().filter(|entry| entry.triangles.is_some()).collect();
    assert!(models.len() >= 50);
    for Entry { path, triangles, animations } in models {
        let summary = Scene::load(corpus(path)).unwrap().summary();
        assert_eq!((Some(summary.triangles), summary.animations.len()), (*triangles, *animations), "{path}");
        assert!(!summary.warnings.concat().contains("plain colour"), "{path}: {:?}", summary.warnings);
        let document = document(path);
        assert!(
            items(&document["extensionsUsed"]).all(|used| summary.extensions.iter().any(|name| used == name)),
            "{path}"
        );
        for ((clip, seconds), index) in items(&document["animations"]).zip(clip_seconds(&document)).zip(0..) {
            let (name, found) = (&summary.animations[index], f64::from(summary.animation_seconds[index]));
            assert!(clip["name"].as_str().is_none_or(|own| own == name), "{path}: {name}");
            assert!((found - seconds).abs() < 1e-4, "{path}: {name} takes {found} s, and not {seconds}");
        }
    }
}

#[test]
#[ignore = "needs TEXEL_SPLAT_CORPUS"]
fn places_get_a_cell_of_one_metre() {
    for (path, cell) in
        [("zdm2/zdm2.glb", 1.0), ("truck-town/town_model.gltf", 1.0), ("hotel-room-lotus-carpet/scene.glb", 1000.0)]
    {
        assert_eq!(Scene::load(corpus("game/scenes").join(path)).unwrap().cell(), cell, "{path}");
    }
}

#[test]
#[ignore = "needs TEXEL_SPLAT_CORPUS"]
fn a_mutated_edgebreaker_stream_gives_an_error_or_a_usable_scene() {
    let read = |name| std::fs::read(corpus("khronos/Box-Draco").join(name)).unwrap();
    let (folder, stream) = (Folder::new(), read("Box.bin"));
    let path = folder.write("Box.gltf", read("Box.gltf"));
    for seed in 0..1000 {
        folder.write("Box.bin", mutate_bytes(&stream, &mut fastrand::Rng::with_seed(seed)));
        assert_sane(&Scene::load(&path), "Box.gltf");
    }
}
