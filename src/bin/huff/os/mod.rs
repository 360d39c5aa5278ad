//! Everything that differs between operating systems. Both modules have the same items.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::fs::{self, File, FileTimes, Metadata};
use std::io;
use std::path::Path;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// How many temporary files there may be at once.
pub const MAX_TEMPORARIES: usize = 256;

/// What a name or an open file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// A regular file.
    File,
    Folder,
    /// A symbolic link.
    Link,
    /// A pipe, a FIFO, or a socket, of which some shells make their pipes.
    Pipe,
    /// A character device, such as a terminal or `/dev/null`.
    Device,
    /// A block device.
    Disk,
}

/// Who may use a new file.
#[derive(Clone, Copy)]
pub enum Access {
    Owner,
    /// Whoever may use a file that the shell's `>` makes in the same folder.
    Usual,
}

/// Renames by way of a hard link, which fails if the name is taken.
fn link_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    match fs::hard_link(from, to) {
        Ok(()) => fs::remove_file(from),
        Err(_) if to.symlink_metadata().is_ok() => Err(io::ErrorKind::AlreadyExists.into()),
        // Without hard links either, the look just taken is the best that can be done.
        Err(_) => fs::rename(from, to),
    }
}

/// A file system that cannot store the times is no failure.
fn copy_times(from: &Metadata, to: &File) {
    if let (Ok(accessed), Ok(modified)) = (from.accessed(), from.modified()) {
        let _ = to.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
}
