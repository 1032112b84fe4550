//! Giving memory back after a large job, such as a backlog or a bundle. Left alone, glibc learns
//! from each large block to keep more, and the service would stay at its largest for good.

#[cfg(target_env = "gnu")]
pub(super) fn keep_small() {
    const LARGE_BYTES: libc::c_int = 128 << 10;
    // SAFETY: these only set the allocator's thresholds, which also stops it from raising them.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE_BYTES);
        libc::mallopt(libc::M_TRIM_THRESHOLD, LARGE_BYTES);
    }
}

#[cfg(target_env = "gnu")]
pub(super) fn give_back() {
    // SAFETY: it releases only pages that are free, under the allocator's own locks.
    unsafe { libc::malloc_trim(0) };
}

#[cfg(not(target_env = "gnu"))]
pub(super) fn keep_small() {}

#[cfg(not(target_env = "gnu"))]
pub(super) fn give_back() {}
