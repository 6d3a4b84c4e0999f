//! How a call ends: a status for the caller, and a message to fetch.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use texel_splat::Error;

/// It rises with each change that a program built against an older header would notice.
pub const TS_ABI_VERSION: u32 = 1;

/// How a call has ended. After a failure its outputs are untouched.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TsStatus {
    /// It has worked.
    Ok = 0,
    /// An argument is null, stale or out of range.
    Invalid = 1,
    /// A file cannot be read or written, or its content is wrong.
    File = 2,
    /// The system lacks a loader, a device or a capability.
    Unsupported = 3,
    /// Device or host memory has run out.
    OutOfMemory = 4,
    /// Destroy the renderer, and make a new one.
    DeviceLost = 5,
    /// Any other failure of Vulkan.
    Vulkan = 6,
    /// A fault of the library. The objects that the call was given can now only be destroyed.
    Panic = 7,
}

pub(crate) struct Failure {
    pub status: TsStatus,
    pub message: String,
}

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

pub(crate) fn invalid(message: impl Into<String>) -> Failure {
    Failure { status: TsStatus::Invalid, message: message.into() }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Invalid(_) => TsStatus::Invalid,
            Error::File { .. } => TsStatus::File,
            Error::Unsupported(_) => TsStatus::Unsupported,
            Error::OutOfMemory { .. } => TsStatus::OutOfMemory,
            Error::DeviceLost { .. } => TsStatus::DeviceLost,
            _ => TsStatus::Vulkan,
        };
        Self { status, message: error.to_string() }
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// A name in a glTF file may hold a NUL.
pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// Runs the body of a call. Nothing unwinds out of it.
pub(crate) fn call(body: impl FnOnce() -> Result) -> TsStatus {
    // A panic poisons the locks that it holds, so no later call sees what it has left half done.
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Err(Failure { status: TsStatus::Panic, message: format!("texel-splat panicked: {}", text.unwrap_or_default()) })
    });
    let Err(Failure { status, message }) = outcome else { return TsStatus::Ok };
    // It is gone if a thread calls from a destructor as it ends.
    let _ = LAST_ERROR.try_with(|last| last.replace(c_string(&message)));
    status
}

/// Why this thread's last failed call failed, fit to show to a user. It is never null, and holds until the next failure.
#[unsafe(no_mangle)]
pub extern "C" fn ts_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The `TS_ABI_VERSION` of the library that is loaded.
#[unsafe(no_mangle)]
pub extern "C" fn ts_abi_version() -> u32 {
    TS_ABI_VERSION
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;
    use crate::handles::Registry;

    #[test]
    fn a_panic_is_a_status_and_leaves_its_object_only_to_be_destroyed() {
        let numbers = Registry::new("number");
        let id = numbers.add(7);
        assert_eq!(call(|| numbers.with(id, |number| panic!("at {number}"))), TsStatus::Panic);
        // SAFETY: no call has failed since.
        assert_eq!(unsafe { CStr::from_ptr(ts_last_error()) }, c"texel-splat panicked: at 7");
        assert_eq!(call(|| numbers.with(id, |_| Ok(()))), TsStatus::Panic);
        assert_eq!([(); 2].map(|()| call(|| numbers.remove(id))), [TsStatus::Ok, TsStatus::Invalid]);
    }
}
