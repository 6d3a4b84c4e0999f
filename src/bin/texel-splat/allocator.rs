//! Tuning of the C library's allocator, for drivers that run on the CPU.

/// lavapipe allocates and frees megabytes for each draw. By default glibc hands them back to the kernel, and
/// faulting them in again takes a third of the time of the mesh path.
pub fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only sets two thresholds, and no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 128 << 20);
    }
}
