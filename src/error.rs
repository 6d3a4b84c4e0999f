//! The library's one error type.

use std::path::PathBuf;

/// A `Result` with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed. The message is complete and fit to show to a user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written, or its content is wrong.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file at fault.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A setting, a camera or a part of a scene has a value that cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// The system lacks what was asked for: a loader, a device, a layer, a capability, or room under a limit.
    #[error("{0}")]
    Unsupported(String),
    /// The device stopped working. Drop the renderer and make a new one.
    #[error("the device was lost{}", place_of_loss(pass))]
    DeviceLost {
        /// The first pass that is not known to have finished. Empty if the frame had no markers.
        pass: String,
    },
    /// Device or host memory ran out.
    #[error("out of memory for \"{allocation}\"")]
    OutOfMemory {
        /// The name of the object that could not be made.
        allocation: String,
    },
    /// Any other failed Vulkan call.
    #[error("Vulkan failed at \"{action}\": {cause}")]
    Vulkan {
        /// What was being made or done.
        action: String,
        /// The driver's answer.
        cause: String,
    },
}

fn place_of_loss(pass: &str) -> String {
    match pass {
        "" => "; to learn in which pass, set debug.markers".to_owned(),
        pass => format!(" in pass \"{pass}\""),
    }
}

impl Error {
    pub(crate) fn file(path: impl Into<PathBuf>, cause: impl ToString) -> Self {
        Self::File { path: path.into(), cause: cause.to_string() }
    }
}
