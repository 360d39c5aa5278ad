//! What a name or an open file is, and which one.

use std::fs::File;
use std::io;
use std::path::Path;

use rustix::fs::{self, Dev, FileType, Timespec, Timestamps};

use crate::os::FileKind;

/// The same for every name and descriptor of one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum FileId {
    Inode { device: Dev, inode: u64 },
    Disk { device: Dev },
}

/// A file of any kind, as it was at one moment.
#[derive(Clone)]
pub struct Stat(pub(super) fs::Stat);

impl Stat {
    pub fn of_file(file: &File) -> io::Result<Self> {
        Ok(Self(fs::fstat(file)?))
    }

    /// What `path` leads to, through any links.
    pub fn of_target(path: &Path) -> io::Result<Self> {
        Ok(Self(fs::stat(path)?))
    }

    /// What has the name `path`, which may be a link.
    pub fn of_name(path: &Path) -> io::Result<Self> {
        Ok(Self(fs::lstat(path)?))
    }

    pub fn kind(&self) -> FileKind {
        kind_of(FileType::from_raw_mode(self.0.st_mode))
    }

    /// A terminal, a socket or /dev/null has none. It does not give back what is written to it, so
    /// it may be both the input and the output.
    pub fn id(&self) -> Option<FileId> {
        match FileType::from_raw_mode(self.0.st_mode) {
            FileType::BlockDevice => Some(FileId::Disk { device: self.0.st_rdev }),
            FileType::CharacterDevice | FileType::Socket | FileType::Unknown => None,
            _ => Some(FileId::Inode { device: self.0.st_dev, inode: self.0.st_ino }),
        }
    }

    pub fn len(&self) -> u64 {
        self.0.st_size as u64
    }

    pub fn has_other_names(&self) -> bool {
        self.0.st_nlink > 1
    }

    /// The time of the last change shows even a write whose author set the modification time back.
    pub fn is_unchanged_since(&self, before: &Self) -> bool {
        let times = |it: &fs::Stat| (it.st_mtime, it.st_mtime_nsec, it.st_ctime, it.st_ctime_nsec);
        let state = |stat: &Self| (stat.len(), times(&stat.0));
        state(self) == state(before)
    }

    #[allow(clippy::useless_conversion, reason = "it has 16 bits on some systems")]
    pub(super) fn mode(&self) -> u32 {
        self.0.st_mode.into()
    }

    pub(super) fn times(&self) -> Timestamps {
        let it = &self.0;
        Timestamps {
            last_access: Timespec { tv_sec: it.st_atime as _, tv_nsec: it.st_atime_nsec as _ },
            last_modification: Timespec {
                tv_sec: it.st_mtime as _,
                tv_nsec: it.st_mtime_nsec as _,
            },
        }
    }
}

pub(super) fn kind_of(file_type: FileType) -> FileKind {
    match file_type {
        FileType::RegularFile => FileKind::File,
        FileType::Directory => FileKind::Folder,
        FileType::Symlink => FileKind::Link,
        FileType::Fifo | FileType::Socket => FileKind::Pipe,
        FileType::BlockDevice => FileKind::Disk,
        FileType::CharacterDevice | FileType::Unknown => FileKind::Device,
    }
}
