//! Removes the temporary files when a signal ends the process.

use std::ffi::{CString, c_int};
use std::fs::File;
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
use std::{io, mem, ptr};

use libc::{
    SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU,
};
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;

use super::{FolderHandle, inherited};
use crate::os::{Access, MAX_TEMPORARIES, PathAt};

const FATAL: [c_int; 10] =
    [SIGHUP, SIGINT, SIGQUIT, SIGABRT, SIGPIPE, SIGALRM, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU];

/// A [`PathAt`] that a handler can use without allocating.
struct RawPath {
    base: FolderHandle,
    path: CString,
}

/// A file to remove, or null.
type Slot = AtomicPtr<RawPath>;

static SLOTS: [Slot; MAX_TEMPORARIES] = [const { Slot::new(ptr::null_mut()) }; MAX_TEMPORARIES];

/// How many threads are creating a file. A handler waits for them, so that it neither misses a
/// file nor removes one that another process had under the same name.
static CREATING: AtomicUsize = AtomicUsize::new(0);

/// Set before a handler looks at anything. From then on no file is created, and no path is freed.
static IS_DYING: AtomicBool = AtomicBool::new(false);

pub fn handle_signals() {
    for signal in FATAL.into_iter().filter(|&signal| !inherited::was_ignored(signal)) {
        // SAFETY: the handler uses only atomics and calls that POSIX lists as safe in one.
        unsafe { libc::signal(signal, clean_up_and_die as extern "C" fn(c_int) as usize) };
    }
    // A write past `ulimit -f` then fails like one to a full disk.
    // SAFETY: ignoring a signal runs no code.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

extern "C" fn clean_up_and_die(signal: c_int) {
    IS_DYING.store(true, SeqCst);
    while CREATING.load(SeqCst) > 0 {
        // SAFETY: with no descriptors, the call only sleeps for a millisecond.
        unsafe { libc::poll(ptr::null_mut(), 0, 1) };
    }
    for path in SLOTS.iter().map(|slot| slot.load(SeqCst)).filter(|path| !path.is_null()) {
        // SAFETY: `path` is not freed, nor its folder closed, once `IS_DYING` is set.
        unsafe { libc::unlinkat((*path).base.as_fd().as_raw_fd(), (*path).path.as_ptr(), 0) };
    }
    // SAFETY: the default action runs no code, and the calls take no pointers.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        change_mask(libc::SIG_UNBLOCK, &set_of(&[signal]));
        libc::raise(signal);
        // The first process of a container cannot die by its own signal.
        libc::_exit(128 + signal);
    }
}

fn set_of(signals: &[c_int]) -> libc::sigset_t {
    // SAFETY: all zeros is a valid set, which is emptied before it is used.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&mut set);
        for &signal in signals {
            libc::sigaddset(&mut set, signal);
        }
        set
    }
}

/// Changes which signals this thread blocks, and returns those that it blocked before.
fn change_mask(how: c_int, set: &libc::sigset_t) -> libc::sigset_t {
    let mut before = set_of(&[]);
    // SAFETY: both sets are valid.
    unsafe { libc::pthread_sigmask(how, set, &mut before) };
    before
}

/// While this lives, a fatal signal removes a file.
pub struct RemoveOnSignal {
    slot: &'static Slot,
    _path: Arc<RawPath>,
}

/// Creates a file under a name that must be free.
pub fn create_temporary(at: &PathAt, access: Access) -> io::Result<(File, RemoveOnSignal)> {
    let path = CString::new(at.path.as_os_str().as_bytes())?;
    let path = Arc::new(RawPath { base: at.base.clone(), path });
    // A handler on this thread would wait for itself.
    let mask = change_mask(libc::SIG_BLOCK, &set_of(&FATAL));
    CREATING.fetch_add(1, SeqCst);
    let outcome = if IS_DYING.load(SeqCst) { Err(Errno::INTR) } else { create(&path, access) };
    CREATING.fetch_sub(1, SeqCst);
    change_mask(libc::SIG_SETMASK, &mask);
    stop_if_dying();
    let (file, slot) = outcome?;
    Ok((file, RemoveOnSignal { slot, _path: path }))
}

/// Allocates nothing, since the handler that waits for it may have interrupted the allocator.
fn create(at: &RawPath, access: Access) -> Result<(File, &'static Slot), Errno> {
    let pointer = ptr::from_ref(at).cast_mut();
    let take =
        |slot: &&Slot| slot.compare_exchange(ptr::null_mut(), pointer, SeqCst, SeqCst).is_ok();
    let slot = SLOTS.iter().find(take).ok_or(Errno::MFILE)?;
    let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
    let mode = Mode::from_raw_mode(match access {
        Access::Owner => 0o600,
        Access::Usual => 0o666,
    });
    let file = rustix::io::retry_on_intr(|| rustix::fs::openat(&at.base, &at.path, flags, mode));
    Ok((file.inspect_err(|_| slot.store(ptr::null_mut(), SeqCst))?.into(), slot))
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        self.slot.store(ptr::null_mut(), SeqCst);
        stop_if_dying();
    }
}

/// A handler on another thread may be using this one's path, and is about to end the process.
fn stop_if_dying() {
    while IS_DYING.load(SeqCst) {
        std::thread::park();
    }
}
