//! Turning Vulkan's result codes into errors that name their cause.

use ash::vk;

use crate::{Error, Result};

/// Turns a Vulkan result into one of ours that says what was being made or done.
pub trait During<T> {
    fn during(self, action: &str) -> Result<T>;
}

impl<T> During<T> for Result<T, vk::Result> {
    fn during(self, action: &str) -> Result<T> {
        self.map_err(|code| error_from(code, action))
    }
}

pub fn error_from(code: vk::Result, action: &str) -> Error {
    match code {
        vk::Result::ERROR_DEVICE_LOST => Error::DeviceLost { pass: action.to_owned() },
        vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY => {
            Error::OutOfMemory { allocation: action.to_owned() }
        }
        _ => Error::Vulkan { action: action.to_owned(), cause: format!("{code:?}") },
    }
}
