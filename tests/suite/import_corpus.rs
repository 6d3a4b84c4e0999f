//! Other people's models.

use std::path::PathBuf;

use serde::Deserialize;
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

#[test]
#[ignore = "needs TEXEL_SPLAT_CORPUS"]
fn every_model_matches_the_manifest() {
    let entries: Vec<Entry> = serde_json::from_slice(&std::fs::read(corpus("manifest.json")).unwrap()).unwrap();
    let models: Vec<_> = entries.iter().filter(|entry| entry.triangles.is_some()).collect();
    assert!(models.len() >= 50);
    for Entry { path, triangles, animations } in models {
        let summary = Scene::load(corpus(path)).unwrap().summary();
        assert_eq!((Some(summary.triangles), summary.animations.len()), (*triangles, *animations), "{path}");
        assert!(!summary.warnings.concat().contains("plain colour"), "{path}: {:?}", summary.warnings);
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
