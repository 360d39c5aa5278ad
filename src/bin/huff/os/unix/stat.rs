//! What a name or an open file is, and which one.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

use crate::os::FileKind;

/// The same for every name and descriptor of one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum FileId {
    Inode { device: u64, inode: u64 },
    Disk { device: u64 },
}

/// A file of any kind, as it was at one moment.
pub struct Stat(pub(super) Metadata);

impl Stat {
    pub fn of_file(file: &File) -> io::Result<Self> {
        file.metadata().map(Self)
    }

    /// What `path` leads to, through any links.
    pub fn of_target(path: &Path) -> io::Result<Self> {
        path.metadata().map(Self)
    }

    /// What has the name `path`, which may be a link.
    pub fn of_name(path: &Path) -> io::Result<Self> {
        path.symlink_metadata().map(Self)
    }

    pub fn kind(&self) -> FileKind {
        match self.0.file_type() {
            it if it.is_file() => FileKind::File,
            it if it.is_dir() => FileKind::Folder,
            it if it.is_symlink() => FileKind::Link,
            it if it.is_fifo() || it.is_socket() => FileKind::Pipe,
            it if it.is_block_device() => FileKind::Disk,
            _ => FileKind::Device,
        }
    }

    /// A terminal, a socket or /dev/null has none. It does not give back what is written to it, so
    /// it may be both the input and the output.
    pub fn id(&self) -> Option<FileId> {
        match self.kind() {
            FileKind::Disk => Some(FileId::Disk { device: self.0.rdev() }),
            FileKind::Device => None,
            _ if self.0.file_type().is_socket() => None,
            _ => Some(FileId::Inode { device: self.0.dev(), inode: self.0.ino() }),
        }
    }

    pub fn len(&self) -> u64 {
        self.0.len()
    }

    pub fn hard_links(&self) -> u64 {
        self.0.nlink()
    }

    /// The time of the last change shows even a write whose author set the modification time back.
    pub fn is_unchanged_since(&self, before: &Self) -> bool {
        let times = |it: &Metadata| (it.mtime(), it.mtime_nsec(), it.ctime(), it.ctime_nsec());
        let state = |stat: &Self| (stat.id(), stat.len(), times(&stat.0));
        state(self) == state(before)
    }
}
