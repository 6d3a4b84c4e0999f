//! What tests of several topics share.

pub mod allocations;
pub mod color;
mod folder;
pub mod geometry;
pub mod gltf;
pub mod gltf_load;
#[path = "../../../src/bin/texel-splat/check/panels.rs"]
mod panels;
pub mod path_tracer;
pub mod shot;
mod spares;
pub mod stage;
pub mod studio;

pub use folder::Folder;

/// Asserts that `text` holds every one of `parts`.
#[track_caller]
pub fn assert_mentions(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    for part in parts {
        assert!(text.contains(part), "{part:?} is missing from:\n{text}");
    }
}
