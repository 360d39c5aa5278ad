//! Open descriptors: the standard ones, waiting for them, and closing them.

use std::fs::File;
use std::io;
use std::os::fd::{FromRawFd, IntoRawFd, RawFd};
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use super::inherited;

pub fn stdin() -> io::Result<File> {
    duplicate(libc::STDIN_FILENO)
}

pub fn stdout() -> io::Result<File> {
    duplicate(libc::STDOUT_FILENO)
}

pub fn stderr() -> io::Result<File> {
    duplicate(libc::STDERR_FILENO)
}

fn duplicate(descriptor: RawFd) -> io::Result<File> {
    if inherited::was_closed(descriptor) {
        return Err(Errno::BADF.into());
    }
    // SAFETY: the call fails if the descriptor is not open, and leaves it as it is.
    match unsafe { libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the copy is open, and nothing else owns it.
        copy => Ok(unsafe { File::from_raw_fd(copy) }),
    }
}

/// The open file that `path`, in `folder`, stands for if it is the likes of `/dev/fd/1`.
///
/// Opening the path would start again at the front of a file that the shell is appending to.
pub fn open_descriptor(folder: &Path, path: &Path) -> Option<io::Result<File>> {
    let descriptor: RawFd = path.file_name()?.to_str()?.parse().ok()?;
    let folder = folder.canonicalize().ok()?;
    let own_folders = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].map(Path::new);
    if own_folders.iter().any(|own| own.canonicalize().is_ok_and(|own| own == folder)) {
        return Some(duplicate(descriptor));
    }
    let is_another_process = folder.starts_with("/proc") && folder.ends_with("fd");
    is_another_process.then(|| File::options().append(true).open(path))
}

/// Whether a read would now return, with bytes, the end or an error.
pub fn wait_until_readable(file: &File, limit: Duration) -> io::Result<bool> {
    let limit = Timespec::try_from(limit).map_err(io::Error::other)?;
    if poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&limit))? > 0 {
        return Ok(true);
    }
    // A descriptor that is open only for writing never becomes readable, but a read fails at once.
    Ok(rustix::fs::fcntl_getfl(file)? & rustix::fs::OFlags::RWMODE == rustix::fs::OFlags::WRONLY)
}

pub fn wait_until_writable(file: &File) -> io::Result<()> {
    poll(&mut [PollFd::new(file, PollFlags::OUT)], None)?;
    Ok(())
}

/// Lets a pipe hold a whole block, so that its two ends take turns less often. The system may
/// refuse, which costs only speed.
pub fn grow_pipe(file: &File) {
    #[cfg(any(target_os = "linux", target_os = "android"))]
    if rustix::pipe::fcntl_getpipe_size(file).is_ok_and(|size| size < 1 << 20) {
        let _ = rustix::pipe::fcntl_setpipe_size(file, 1 << 20);
    }
    #[cfg(not(any(target_os = "linux", target_os = "android")))]
    let _ = file;
}

/// Dropping a file would hide the error.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and its owner has given it up.
    Ok(unsafe { rustix::io::try_close(file.into_raw_fd()) }?)
}
