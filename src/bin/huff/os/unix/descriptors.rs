//! Open descriptors: the standard ones, waiting for them, and closing them.

use std::fs::File;
use std::io;
use std::os::fd::{FromRawFd, IntoRawFd, RawFd};
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use rustix::io::Errno;

use super::inherited;

/// To wait for input with a limit costs no more than to wait in a read.
pub const CAN_WAIT_CHEAPLY: bool = true;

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

/// If `path`, in `folder`, is the likes of `/dev/fd/1`: a copy of that descriptor, or `None` for
/// another process's.
pub fn descriptor_at(folder: &Path, path: &Path) -> Option<io::Result<Option<File>>> {
    let descriptor: RawFd = path.file_name()?.to_str()?.parse().ok()?;
    let folder = folder.canonicalize().ok()?;
    let own_folders = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].map(Path::new);
    if own_folders.iter().any(|own| own.canonicalize().is_ok_and(|own| own == folder)) {
        return Some(duplicate(descriptor).map(Some));
    }
    (folder.starts_with("/proc") && folder.ends_with("fd")).then_some(Ok(None))
}

/// Whether a read would now return, with bytes, the end or an error.
pub fn wait_until_readable(file: &File, limit: Duration) -> io::Result<bool> {
    let limit = Timespec::try_from(limit).map_err(io::Error::other)?;
    if poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&limit))? > 0 {
        return Ok(true);
    }
    // A descriptor that is open only for writing never becomes readable, but a read fails at once.
    Ok(fcntl_getfl(file)? & OFlags::RWMODE == OFlags::WRONLY)
}

/// How many bytes a pipe or a socket holds for its reader.
pub fn waiting_len(pipe: &File) -> Option<usize> {
    rustix::io::ioctl_fionread(pipe).ok()?.try_into().ok()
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

/// Turns O_DIRECT off if `error` is its refusal of a transfer that is not aligned. Returns whether
/// to try again.
pub fn leave_direct_mode(file: &File, error: &io::Error) -> bool {
    #[cfg(any(target_os = "linux", target_os = "android", target_os = "freebsd"))]
    const DIRECT: OFlags = OFlags::DIRECT;
    #[cfg(not(any(target_os = "linux", target_os = "android", target_os = "freebsd")))]
    const DIRECT: OFlags = OFlags::empty();

    let leave =
        |flags: OFlags| flags.intersects(DIRECT) && fcntl_setfl(file, flags - DIRECT).is_ok();
    error.kind() == io::ErrorKind::InvalidInput && fcntl_getfl(file).is_ok_and(leave)
}

/// Dropping a file would hide the error.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and its owner has given it up.
    Ok(unsafe { rustix::io::try_close(file.into_raw_fd()) }?)
}
