//! Living within what `ulimit` allows.

/// glibc sets 64 MiB of address space aside for each thread that allocates, which under `ulimit -v`
/// leaves none for the buffers. This makes the threads share. It must come before they start.
pub fn save_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
        // SAFETY: the call only changes a setting of the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}
