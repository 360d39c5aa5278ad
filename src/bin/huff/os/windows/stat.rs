//! What a name or an open file is, and which one.

use std::fs::{File, FileType, Metadata};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::{self, Component, Path, Prefix};

use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT,
};

use crate::os::FileKind;

/// The same for every name and handle of one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId {
    volume: u64,
    index: u64,
}

/// A file of any kind, as it was at one moment.
pub struct Stat {
    kind: FileKind,
    /// Only what is in a file system has them.
    pub(super) details: Option<Details>,
}

pub(super) struct Details {
    pub(super) metadata: Metadata,
    id: FileId,
    hard_links: u64,
}

impl Stat {
    /// Goes by the type of the handle. By its metadata, a pipe would pass for a regular file.
    pub fn of_file(file: &File) -> io::Result<Self> {
        let handle_type = winapi_util::file::typ(file)?;
        if !handle_type.is_disk() {
            let kind = if handle_type.is_pipe() { FileKind::Pipe } else { FileKind::Device };
            return Ok(Self { kind, details: None });
        }
        let Ok(information) = winapi_util::file::information(file) else {
            // A volume or a drive is of the same type, but is in no file system.
            return Ok(Self { kind: FileKind::Disk, details: None });
        };
        let metadata = file.metadata()?;
        let kind = kind_of(metadata.file_type());
        let id =
            FileId { volume: information.volume_serial_number(), index: information.file_index() };
        let hard_links = information.number_of_links();
        Ok(Self { kind, details: Some(Details { metadata, id, hard_links }) })
    }

    /// What `path` leads to, through any links.
    pub fn of_target(path: &Path) -> io::Result<Self> {
        Self::of_path(path, 0)
    }

    /// What has the name `path`, which may be a link.
    pub fn of_name(path: &Path) -> io::Result<Self> {
        Self::of_path(path, FILE_FLAG_OPEN_REPARSE_POINT)
    }

    fn of_path(path: &Path, flags: u32) -> io::Result<Self> {
        // With no access asked for, and with this flag, even a folder opens.
        let flags = flags | FILE_FLAG_BACKUP_SEMANTICS;
        match File::options().access_mode(0).custom_flags(flags).open(path) {
            Ok(file) => Self::of_file(&file),
            // The console opens only for reading or for writing.
            Err(_) if is_console(path) => Ok(Self { kind: FileKind::Device, details: None }),
            Err(error) => Err(error),
        }
    }

    pub fn kind(&self) -> FileKind {
        self.kind
    }

    pub fn id(&self) -> Option<FileId> {
        self.details.as_ref().map(|details| details.id)
    }

    pub fn len(&self) -> u64 {
        self.details.as_ref().map_or(0, |details| details.metadata.len())
    }

    pub fn has_other_names(&self) -> bool {
        self.details.as_ref().is_some_and(|details| details.hard_links > 1)
    }

    pub fn is_unchanged_since(&self, before: &Self) -> bool {
        let modified = |stat: &Self| stat.details.as_ref()?.metadata.modified().ok();
        let state = |stat: &Self| (stat.len(), modified(stat));
        state(self) == state(before)
    }
}

/// Of what is in a file system.
pub(super) fn kind_of(file_type: FileType) -> FileKind {
    match file_type {
        it if it.is_symlink() => FileKind::Link,
        it if it.is_dir() => FileKind::Folder,
        _ => FileKind::File,
    }
}

/// The system turns a device's name into `\\.\NAME`.
fn is_console(path: &Path) -> bool {
    let Ok(path) = path::absolute(path) else { return false };
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    let Prefix::DeviceNS(name) = prefix.kind() else { return false };
    ["CON", "CONIN$", "CONOUT$"].iter().any(|console| name.eq_ignore_ascii_case(console))
}
