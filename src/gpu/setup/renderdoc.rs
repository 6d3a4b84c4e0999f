//! Capturing one frame through RenderDoc's in-application API.

use std::ffi::CStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{env, io};

use ash::vk;

use super::advice::Software;
use crate::{Error, Result, StagedFile};

pub const LAYER: &CStr = c"VK_LAYER_RENDERDOC_Capture";
/// Set to 1, this makes the loader add the layer. A library cannot set it safely, so the program must.
const SWITCH: &str = "ENABLE_VULKAN_RENDERDOC_CAPTURE";
/// From this minor version on, RenderDoc refuses an instance that names its layer.
const FIRST_TO_REFUSE_ITS_NAME: u32 = 31;
const NO_FEATURE: &str = "a capture needs texel-splat's Cargo feature `renderdoc`, which this build lacks";

/// Whether the program was launched from RenderDoc, or the loader adds its layer.
pub fn is_loaded() -> bool {
    env::var_os(SWITCH).is_some_and(|value| value == "1") || api::is_attached()
}

/// Whether an instance gets RenderDoc only by naming its layer, which is `installed` or not.
pub fn must_name_layer(installed: Option<&vk::LayerProperties>) -> Result<bool> {
    let advice = match installed {
        _ if !cfg!(feature = "renderdoc") => format!("device.renderdoc is set, but {NO_FEATURE}"),
        None if !api::is_attached() => format!("RenderDoc is not installed; {}", Software::RenderDoc.advice()),
        _ if is_loaded() => return Ok(false),
        Some(layer) if layer.implementation_version < FIRST_TO_REFUSE_ITS_NAME => return Ok(true),
        _ => format!("this RenderDoc attaches only to a program that starts with {SWITCH}=1, or is launched from it"),
    };
    Err(Error::Unsupported(advice))
}

/// A capture that is waiting for its frame.
pub struct Capture {
    path: PathBuf,
    staged: StagedFile,
    file: File,
    /// RenderDoc picks its own file's name, so it gets an empty folder.
    folder: tempfile::TempDir,
}

impl Capture {
    pub fn new(path: &Path) -> Result<Self> {
        if !cfg!(feature = "renderdoc") {
            return Err(Error::file(path, NO_FEATURE));
        }
        if !api::is_attached() {
            return Err(not_attached());
        }
        let (staged, file) = StagedFile::create(path).map_err(|error| Error::file(path, error))?;
        let folder = tempfile::tempdir().map_err(|error| Error::file(path, error))?;
        Ok(Self { path: path.to_owned(), staged, file, folder })
    }

    /// Captures all that `draw` submits.
    pub fn around(mut self, draw: impl FnOnce() -> Result<()>) -> Result<()> {
        api::capture(&self.folder.path().join("capture"), draw).ok_or_else(not_attached)??;

        let written = fs::read_dir(self.folder.path()).ok().and_then(|mut entries| entries.next()?.ok());
        let written = written.ok_or_else(|| Error::file(&self.path, "RenderDoc wrote no capture"))?;
        let copied = File::open(written.path()).and_then(|mut capture| io::copy(&mut capture, &mut self.file));
        drop(self.file);
        copied.and_then(|_| self.staged.commit()).map_err(|error| Error::file(&self.path, error))
    }
}

fn not_attached() -> Error {
    Error::Unsupported("RenderDoc is not attached; launch from it, or start with device.renderdoc = true".into())
}

#[cfg(all(feature = "renderdoc", any(target_os = "linux", windows)))]
mod api {
    use std::path::Path;
    use std::ptr;

    use renderdoc::{CaptureOption, RenderDoc, V112};

    pub fn is_attached() -> bool {
        RenderDoc::<V112>::new().is_ok()
    }

    /// `template` is the start of the capture's path.
    pub fn capture<T>(template: &Path, draw: impl FnOnce() -> T) -> Option<T> {
        let mut api = RenderDoc::<V112>::new().ok()?;
        let usual_template = api.get_capture_file_path_template().to_owned();
        api.set_capture_file_path_template(template);
        // A frame that reuses its caches may not touch them, and they are what one wants to see.
        let usually_keeps_all = api.get_capture_option_u32(CaptureOption::RefAllResources);
        api.set_capture_option_u32(CaptureOption::RefAllResources, 1);
        api.start_frame_capture(ptr::null(), ptr::null());
        let drawn = draw();
        api.end_frame_capture(ptr::null(), ptr::null());
        api.set_capture_option_u32(CaptureOption::RefAllResources, usually_keeps_all);
        api.set_capture_file_path_template(usual_template);
        Some(drawn)
    }
}

/// Without the feature, or on a system that RenderDoc does not run on.
#[cfg(not(all(feature = "renderdoc", any(target_os = "linux", windows))))]
mod api {
    pub fn is_attached() -> bool {
        false
    }

    pub fn capture<T>(_: &std::path::Path, _: impl FnOnce() -> T) -> Option<T> {
        None
    }
}
