//! Everything that differs between operating systems. Both modules have the same items.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::io;
use std::path::{Path, PathBuf};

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

/// Who may use a new file or folder.
#[derive(Clone, Copy)]
pub enum Access {
    Owner,
    /// Whoever may use what the shell's `>` or `mkdir` makes in the same folder.
    Usual,
}

/// What a name stands for if it is a symbolic link.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Links {
    /// What the link leads to.
    Follow,
    /// The link itself.
    Keep,
}

/// A path that starts at an open folder, as for `openat`.
#[derive(Clone)]
pub struct PathAt {
    base: FolderHandle,
    path: PathBuf,
}

impl FolderHandle {
    pub fn at(&self, path: impl Into<PathBuf>) -> PathAt {
        PathAt { base: self.clone(), path: path.into() }
    }
}

impl PathAt {
    /// Another name in the same folder.
    pub fn sibling(&self, name: &str) -> Self {
        self.base.at(folder_of(&self.path).join(name))
    }

    /// Renames by way of a hard link, which fails if the name is taken.
    fn rename_by_link(&self, to: &Self) -> io::Result<()> {
        match self.hard_link(to) {
            Ok(()) => self.remove(),
            Err(_) if to.stat(Links::Keep).is_ok() => Err(io::ErrorKind::AlreadyExists.into()),
            // Without hard links either, the look just taken is the best that can be done.
            Err(_) => self.rename(to),
        }
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
