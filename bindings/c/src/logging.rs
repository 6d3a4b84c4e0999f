//! Hands the library's notes and warnings to the program.

use std::ffi::{c_char, c_void};
use std::sync::{Mutex, PoisonError};

use log::{LevelFilter, Log, Metadata, Record};

use crate::status::{TsStatus, c_string, call};

/// `level` is 1 for an error, 2 for a warning and 3 for a note. It may be called on any thread, one call at a time, and
/// must not call the library.
pub type TsLogCallback = Option<unsafe extern "C" fn(level: u32, message: *const c_char, user: *mut c_void)>;

/// With the address of the program's data.
struct Logger(Mutex<(TsLogCallback, usize)>);

static LOGGER: Logger = Logger(Mutex::new((None, 0)));

impl Log for Logger {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &Record<'_>) {
        let listener = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let (Some(callback), user) = *listener {
            let message = c_string(&record.args().to_string());
            // SAFETY: the program has given the two together, and the lock keeps it from taking them back meanwhile.
            unsafe { callback(record.level() as u32, message.as_ptr(), std::ptr::with_exposed_provenance_mut(user)) };
        }
    }

    fn flush(&self) {}
}

/// Has `callback` told of what a file loses in loading, of the paths that are chosen, and the like. Null ends that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ts_set_log(callback: TsLogCallback, user: *mut c_void) -> TsStatus {
    call(|| {
        *LOGGER.0.lock().unwrap_or_else(PoisonError::into_inner) = (callback, user.expose_provenance());
        if log::set_logger(&LOGGER).is_ok() {
            log::set_max_level(LevelFilter::Info);
        }
        Ok(())
    })
}
