//! What tests of several topics share.

mod folder;
pub mod gltf;
pub mod gltf_load;

pub use folder::Folder;

/// Asserts that `text` holds every one of `parts`.
#[track_caller]
pub fn assert_mentions(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    for part in parts {
        assert!(text.contains(part), "{part:?} is missing from:\n{text}");
    }
}
