//! Giving memory back after a large job, such as a backlog or a bundle. Left alone, glibc learns
//! from each large block to keep more, and the service would stay at its largest for good.

pub(super) fn keep_small() {
    // SAFETY: these only set the allocator's thresholds, which also stops it from raising them.
    #[cfg(target_env = "gnu")]
    unsafe {
        const LARGE_BYTES: libc::c_int = 128 << 10;
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE_BYTES);
        libc::mallopt(libc::M_TRIM_THRESHOLD, LARGE_BYTES);
    }
}

pub(super) fn give_back() {
    // SAFETY: it releases only pages that are free, under the allocator's own locks.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::malloc_trim(0);
    }
}
