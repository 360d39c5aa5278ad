//! Removes the temporary file when a signal ends the process.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr};
use std::{io, ptr};

use libc::{
    SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU,
};

use super::inherited;

const FATAL: [c_int; 10] =
    [SIGHUP, SIGINT, SIGQUIT, SIGABRT, SIGPIPE, SIGALRM, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU];

/// The file to remove, or null. There is one at a time.
static PATH: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// Set before a handler reads [`PATH`].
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
    let path = PATH.load(SeqCst);
    // SAFETY: `path` is null or a C string, which is not freed once `IS_DYING` is set. The set of
    // signals is emptied before it is used.
    unsafe {
        if !path.is_null() {
            libc::unlink(path);
        }
        libc::signal(signal, libc::SIG_DFL);
        let mut blocked = std::mem::zeroed();
        libc::sigemptyset(&mut blocked);
        libc::sigaddset(&mut blocked, signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &blocked, ptr::null_mut());
        libc::raise(signal);
        // The first process of a container cannot die by its own signal.
        libc::_exit(128 + signal);
    }
}

/// While this lives, a fatal signal removes the file at a path.
pub struct RemoveOnSignal(CString);

impl RemoveOnSignal {
    pub fn new(path: &Path) -> io::Result<Self> {
        let guard = Self(CString::new(path.as_os_str().as_bytes())?);
        PATH.store(guard.0.as_ptr().cast_mut(), SeqCst);
        Ok(guard)
    }
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        PATH.store(ptr::null_mut(), SeqCst);
        // A handler on another thread may be using the path, and is about to end the process.
        while IS_DYING.load(SeqCst) {
            std::thread::park();
        }
    }
}
