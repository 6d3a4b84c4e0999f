//! Capturing one frame through RenderDoc's in-application API.

use std::path::{Path, PathBuf};
use std::{fs, ptr};

use renderdoc::{RenderDoc, V112};

use crate::{Error, Result};

/// Whether the program was launched from RenderDoc, or its layer has been loaded.
pub fn is_loaded() -> bool {
    RenderDoc::<V112>::new().is_ok()
}

/// A capture that is waiting for its frame.
pub struct Capture {
    file: PathBuf,
    /// RenderDoc picks the file's name, so it writes into a folder beside the target.
    folder: tempfile::TempDir,
}

impl Capture {
    pub fn new(file: &Path) -> Result<Self> {
        api()?;
        let file = std::path::absolute(file).map_err(|error| Error::file(file, error))?;
        let parent = file.parent().unwrap_or(&file);
        let folder = fs::create_dir_all(parent).and_then(|()| tempfile::tempdir_in(parent));
        Ok(Self { folder: folder.map_err(|error| Error::file(&file, error))?, file })
    }

    /// Captures all that `draw` submits.
    pub fn around(self, draw: impl FnOnce() -> Result<()>) -> Result<()> {
        let mut api = api()?;
        let usual_template = api.get_capture_file_path_template().to_owned();
        api.set_capture_file_path_template(self.folder.path().join("capture"));
        api.start_frame_capture(ptr::null(), ptr::null());
        let drawn = draw();
        api.end_frame_capture(ptr::null(), ptr::null());
        api.set_capture_file_path_template(usual_template);
        drawn?;

        let written = fs::read_dir(self.folder.path()).ok().and_then(|mut entries| entries.next()?.ok());
        let written = written.ok_or_else(|| Error::file(&self.file, "RenderDoc wrote no capture"))?;
        fs::rename(written.path(), &self.file).map_err(|error| Error::file(&self.file, error))
    }
}

fn api() -> Result<RenderDoc<V112>> {
    RenderDoc::new().map_err(|_| {
        Error::Unsupported("RenderDoc is not attached; launch from it, or start with device.renderdoc = true".into())
    })
}
