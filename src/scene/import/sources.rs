//! The files that a scene is made of.

use std::path::PathBuf;

use super::buffers::Buffers;
use super::uri::Target;

impl Buffers<'_> {
    /// Those that were read, and those that the file names but the picture has no use for, such as an occlusion map.
    pub(super) fn source_files(&mut self) -> Vec<PathBuf> {
        let mut files = Vec::from_iter(self.files.keys().cloned());
        for object in ["buffers", "images"].into_iter().flat_map(|list| self.root.get(list).items()) {
            let uri = object.get("uri").json().and_then(|uri| uri.as_str()).filter(|uri| !uri.starts_with("data:"));
            match uri.map(|uri| self.resolver.resolve(uri)) {
                Some(Ok(Target::File(file) | Target::StandIn(file))) => files.push(file),
                Some(Ok(Target::Inline(_)) | Err(_)) | None => {}
            }
        }
        files.sort();
        files.dedup();
        files
    }
}
