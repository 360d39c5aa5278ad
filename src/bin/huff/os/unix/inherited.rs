//! What the parent left, noted before Rust's runtime hides it. The runtime ignores SIGPIPE, and
//! opens /dev/null in place of a closed standard descriptor, where output would vanish.

use std::os::fd::RawFd;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

static WAS_CLOSED: [AtomicBool; 3] = [const { AtomicBool::new(false) }; 3];
static SIGPIPE_WAS_IGNORED: AtomicBool = AtomicBool::new(false);

// SAFETY: the loader calls each function in this section once, before `main`, and this one needs
// nothing of the runtime.
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
#[used]
static BEFORE_MAIN: extern "C" fn() = take_note;

extern "C" fn take_note() {
    for (descriptor, was_closed) in (0..).zip(&WAS_CLOSED) {
        // SAFETY: F_GETFD only looks, and fails if the descriptor is not open.
        was_closed.store(unsafe { libc::fcntl(descriptor, libc::F_GETFD) } == -1, Relaxed);
    }
    SIGPIPE_WAS_IGNORED.store(is_ignored(libc::SIGPIPE), Relaxed);
}

pub fn was_closed(descriptor: RawFd) -> bool {
    WAS_CLOSED.get(descriptor as usize).is_some_and(|was_closed| was_closed.load(Relaxed))
}

pub fn was_ignored(signal: libc::c_int) -> bool {
    if signal == libc::SIGPIPE { SIGPIPE_WAS_IGNORED.load(Relaxed) } else { is_ignored(signal) }
}

fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and a null action makes the call only look.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}
