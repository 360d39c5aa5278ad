//! Open handles: the standard ones, waiting for them, and closing them.

use std::fs::File;
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::path::Path;
use std::ptr::null_mut;
use std::time::{Duration, Instant};
use std::{io, thread};

use windows_sys::Win32::System::Pipes::PeekNamedPipe;

/// To wait for a pipe with a limit is to look at it again and again, which slows a busy one down.
pub const CAN_WAIT_CHEAPLY: bool = false;

const NAP: Duration = Duration::from_millis(1);

pub fn stdin() -> io::Result<File> {
    io::stdin().as_handle().try_clone_to_owned().map(File::from)
}

pub fn stdout() -> io::Result<File> {
    io::stdout().as_handle().try_clone_to_owned().map(File::from)
}

pub fn stderr() -> io::Result<File> {
    io::stderr().as_handle().try_clone_to_owned().map(File::from)
}

/// No path stands for a handle.
pub fn descriptor_at(_folder: &Path, _path: &Path) -> Option<io::Result<Option<File>>> {
    None
}

/// A process may have millions.
pub fn spare_descriptors(wanted: usize) -> usize {
    wanted
}

/// Whether a read would now return. Only a pipe can tell that it would not.
pub fn wait_until_readable(file: &File, limit: Duration) -> io::Result<bool> {
    let start = Instant::now();
    while is_empty_pipe(file) {
        match start.elapsed() {
            waited if waited >= limit => return Ok(false),
            // A writer that is busy fills the pipe again far sooner than a nap ends.
            waited if waited < NAP => thread::yield_now(),
            _ => thread::sleep(NAP),
        }
    }
    Ok(true)
}

/// The call fails for a pipe that has ended, and for anything else.
fn is_empty_pipe(file: &File) -> bool {
    let (handle, mut len) = (file.as_raw_handle(), 0);
    // SAFETY: the handle is open, `len` outlives the call, and the other pointers may be null.
    let is_pipe = unsafe { PeekNamedPipe(handle, null_mut(), 0, null_mut(), &mut len, null_mut()) };
    is_pipe != 0 && len == 0
}

/// No pipe drops bytes here, so there is no need to know.
pub fn waiting_len(_: &File) -> Option<usize> {
    None
}

pub fn wait_until_writable(_: &File) -> io::Result<()> {
    thread::sleep(NAP);
    Ok(())
}

pub fn grow_pipe(_: &File) {}

pub fn leave_direct_mode(_: &File, _: &io::Error) -> bool {
    false
}

/// A close reports no failed write here.
pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}
