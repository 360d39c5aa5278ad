//! Living within what `ulimit` allows.

use std::os::fd::AsFd;
use std::{io, iter};

/// glibc sets 64 MiB of address space aside for each thread that allocates, which under `ulimit -v`
/// leaves none for the buffers. This makes the threads share. It must come before they start.
pub fn save_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
        // SAFETY: the call only changes a setting of the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// Each file's coder has buffers of its own. glibc would give them back to the system, and the next
/// file would spend a tenth of its time on page faults. This has it keep those of two threads.
pub fn keep_freed_buffers() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (setting, bytes) in [(libc::M_MMAP_THRESHOLD, 4 << 20), (libc::M_TRIM_THRESHOLD, 16 << 20)]
    {
        // SAFETY: the call only changes a setting of the allocator.
        unsafe { libc::mallopt(setting, bytes) };
    }
}

/// How many more descriptors can be open at once, up to `wanted`. The limit alone would not tell,
/// as some may be inherited.
pub fn spare_descriptors(wanted: usize) -> usize {
    // The runtime sees to it that standard input is open.
    let copies = iter::from_fn(|| io::stdin().as_fd().try_clone_to_owned().ok());
    copies.take(wanted).collect::<Vec<_>>().len()
}
