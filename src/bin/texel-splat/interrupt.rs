//! Ctrl-C and termination requests. They become an ordinary error, so temporary files and the device are cleaned up.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};

use crate::console;

/// How long the main thread gets to notice a request. It cannot while it is stuck in a driver or a read.
const GRACE: Duration = Duration::from_secs(5);

static REQUESTED: AtomicBool = AtomicBool::new(false);
static TEMPORARIES: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

// SAFETY: every C library has `_exit` with this signature, and any thread may call it at any time.
unsafe extern "C" {
    /// Unlike `process::exit`, it runs no exit handlers, which would pull a driver's state from under its threads.
    safe fn _exit(status: std::ffi::c_int) -> !;
}

pub fn listen() {
    if let Err(error) = ctrlc::set_handler(stop) {
        log::warn!("Ctrl-C will not clean up: {error}");
    }
}

/// Fails once the user has asked to stop. Every loop over frames must call it.
pub fn check() -> Result<()> {
    ensure!(!REQUESTED.load(Ordering::Relaxed), "interrupted");
    Ok(())
}

/// Runs on a thread of its own. Usually the program has ended before the sleep does.
fn stop() {
    REQUESTED.store(true, Ordering::Relaxed);
    std::thread::sleep(GRACE);
    for path in temporaries().iter() {
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
    }
    console::report(&anyhow!("interrupted"));
    _exit(1);
}

fn temporaries() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    TEMPORARIES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While it lives, a temporary file or folder is removed even if the program has to end without unwinding.
pub struct RemoveOnStop(PathBuf);

impl RemoveOnStop {
    pub fn new(path: &Path) -> Self {
        temporaries().insert(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for RemoveOnStop {
    fn drop(&mut self) {
        temporaries().remove(&self.0);
    }
}
