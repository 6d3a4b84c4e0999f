//! Ctrl-C and termination requests. They become an ordinary error, so temporary files and the device are cleaned up.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, ensure};

static REQUESTED: AtomicBool = AtomicBool::new(false);

pub fn listen() {
    if let Err(error) = ctrlc::set_handler(|| REQUESTED.store(true, Ordering::Relaxed)) {
        log::warn!("Ctrl-C will not clean up: {error}");
    }
}

/// Fails once the user has asked to stop. Every loop over frames must call it.
pub fn check() -> Result<()> {
    ensure!(!REQUESTED.load(Ordering::Relaxed), "interrupted");
    Ok(())
}
