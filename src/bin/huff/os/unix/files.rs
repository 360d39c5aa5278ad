//! Opening, renaming and syncing files.

use std::fs::File;
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

/// Opens what was a regular file a moment ago. If it has been swapped since, this neither follows
/// a link nor waits for a FIFO.
pub fn open_found(path: &Path) -> io::Result<File> {
    let open = |flags| File::options().read(true).custom_flags(libc::O_NOFOLLOW | flags).open(path);
    match open(libc::O_NONBLOCK | libc::O_NOCTTY) {
        // A file server holds a lease on the file, and gives it up if asked.
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => open(libc::O_NOCTTY),
        outcome => outcome,
    }
}

pub fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().write(true).custom_flags(libc::O_NOCTTY).open(path)
}

pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        match renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
            // Not every file system has the flag. Any other error will come up again below.
            Err(error) if error != rustix::io::Errno::EXIST => {}
            outcome => return Ok(outcome?),
        }
    }
    crate::os::link_unless_taken(from, to)
}

/// Waits until `file` is on the disk, by the best means that its file system has.
pub fn sync(file: &File) -> io::Result<()> {
    let outcome = file.sync_all();
    // There the call above is a full sync, which network file systems lack.
    #[cfg(target_vendor = "apple")]
    let outcome = if_unsupported(outcome, || Ok(rustix::fs::fsync(file)?));
    if_unsupported(outcome, || sync_file_system(file))
}

/// Waits until the names in `folder` are on the disk. A folder that cannot be read cannot be
/// opened, so `member`, which is in it, then stands for their file system.
pub fn sync_folder(folder: &Path, member: Option<&File>) -> io::Result<()> {
    match (File::open(folder), member) {
        (Ok(folder), _) => sync(&folder),
        (Err(_), Some(member)) => sync_file_system(member),
        (Err(_), None) => {
            rustix::fs::sync();
            Ok(())
        }
    }
}

/// The last resort. Where there is no call for it, all file systems are synced.
fn sync_file_system(member: &File) -> io::Result<()> {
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
