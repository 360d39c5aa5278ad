//! Opening and syncing files.

use std::fs::File;
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

pub fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().write(true).custom_flags(libc::O_NOCTTY).open(path)
}

/// Waits until `file` is on the disk, by the best means that its file system has.
pub fn sync(file: &File) -> io::Result<()> {
    let outcome = file.sync_all();
    // There the call above is a full sync, which network file systems lack.
    #[cfg(target_vendor = "apple")]
    let outcome = if_unsupported(outcome, || Ok(rustix::fs::fsync(file)?));
    if_unsupported(outcome, || sync_file_system(file))
}

/// The last resort. Where there is no call for it, all file systems are synced.
pub(super) fn sync_file_system(member: &File) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_os = "android"))]
    let outcome = rustix::fs::syncfs(member).map_err(io::Error::from);
    #[cfg(not(any(target_os = "linux", target_os = "android")))]
    let outcome = member.sync_all().and(Err(rustix::io::Errno::NOSYS.into()));
    if_unsupported(outcome, || {
        rustix::fs::sync();
        Ok(())
    })
}

/// Tries `next` if `outcome` says that a call does not apply, and not that the disk failed.
fn if_unsupported(
    outcome: io::Result<()>,
    next: impl FnOnce() -> io::Result<()>,
) -> io::Result<()> {
    use libc::{EBADF, EINVAL, ENOSYS, ENOTSUP, ENOTTY, EOPNOTSUPP};
    match outcome.as_ref().err().and_then(io::Error::raw_os_error) {
        Some(code) if [EBADF, EINVAL, ENOSYS, ENOTSUP, ENOTTY, EOPNOTSUPP].contains(&code) => {
            next()
        }
        _ => outcome,
    }
}
