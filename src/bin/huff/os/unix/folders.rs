//! Open folders, and what is done to the names in them.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;

use rustix::fs::{self, AtFlags, CWD, Dir, FileType, Mode, OFlags};
use rustix::io::{Errno, retry_on_intr};

use super::stat::kind_of;
use super::{Attributes, Stat, sync, sync_file_system};
use crate::os::{Access, FileKind, Links, PathAt, folder_of};

/// Opens a folder that may be entered but not read.
#[cfg(any(target_os = "linux", target_os = "android"))]
const SEARCH_ONLY: OFlags = OFlags::PATH;
#[cfg(any(target_vendor = "apple", target_os = "freebsd"))]
const SEARCH_ONLY: OFlags = OFlags::from_bits_retain(libc::O_SEARCH as _);
#[cfg(not(any(
    target_os = "linux",
    target_os = "android",
    target_vendor = "apple",
    target_os = "freebsd"
)))]
const SEARCH_ONLY: OFlags = OFlags::RDONLY;

/// Stays with its folder, whatever becomes of the folder's name. The default is the current folder.
#[derive(Clone, Default)]
pub struct FolderHandle(pub(super) Option<Arc<File>>);

impl AsFd for FolderHandle {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_ref().map_or(CWD, AsFd::as_fd)
    }
}

impl FolderHandle {
    pub fn stat(&self) -> io::Result<Stat> {
        self.0.as_deref().map_or_else(|| Stat::of_target(Path::new(".")), Stat::of_file)
    }

    /// What a mirror of this folder takes over.
    pub fn attributes(&self) -> Option<Attributes> {
        Some(Attributes::of(self.0.as_deref()?, &self.stat().ok()?))
    }

    /// The names in the folder, in any order, and what has each.
    pub fn entries(&self) -> io::Result<Vec<(OsString, FileKind)>> {
        let mut entries = Vec::new();
        for entry in Dir::new(self.at(".").open(OFlags::DIRECTORY)?)? {
            let entry = entry?;
            let name = OsStr::from_bytes(entry.file_name().to_bytes());
            let kind = match entry.file_type() {
                _ if name == "." || name == ".." => continue,
                // Not every file system tells.
                FileType::Unknown => match self.at(name).stat(Links::Keep) {
                    Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
                    stat => stat?.kind(),
                },
                known => kind_of(known),
            };
            entries.push((name.to_owned(), kind));
        }
        Ok(entries)
    }
}

impl PathAt {
    pub fn stat(&self, links: Links) -> io::Result<Stat> {
        let flags = match links {
            Links::Follow => AtFlags::empty(),
            Links::Keep => AtFlags::SYMLINK_NOFOLLOW,
        };
        Ok(Stat(fs::statat(&self.base, &self.path, flags)?))
    }

    /// Opens what was a regular file a moment ago. If it has been swapped since, this neither
    /// follows a link nor waits for a FIFO.
    pub fn open_found(&self) -> io::Result<File> {
        let flags = OFlags::NOFOLLOW | OFlags::NOCTTY;
        match self.open(flags | OFlags::NONBLOCK) {
            // A file server holds a lease on the file, and gives it up if asked.
            Err(Errno::WOULDBLOCK) => Ok(self.open(flags)?),
            outcome => Ok(outcome?),
        }
    }

    /// Anything but a folder gives `NotADirectory`.
    pub fn open_folder(&self, links: Links) -> io::Result<FolderHandle> {
        let flags = match links {
            Links::Follow => OFlags::DIRECTORY,
            Links::Keep => OFlags::DIRECTORY | OFlags::NOFOLLOW,
        };
        let folder = match self.open(flags) {
            Err(Errno::ACCESS) => self.open(flags | SEARCH_ONLY),
            // The systems differ in what they say of a link.
            Err(Errno::LOOP | Errno::MLINK) if links == Links::Keep => Err(Errno::NOTDIR),
            outcome => outcome,
        };
        Ok(FolderHandle(Some(folder?.into())))
    }

    pub fn create_folder(&self, access: Access) -> io::Result<()> {
        let mode = match access {
            Access::Owner => 0o700,
            Access::Usual => 0o777,
        };
        Ok(fs::mkdirat(&self.base, &self.path, Mode::from_raw_mode(mode))?)
    }

    pub fn remove(&self) -> io::Result<()> {
        Ok(fs::unlinkat(&self.base, &self.path, AtFlags::empty())?)
    }

    pub fn rename(&self, to: &Self) -> io::Result<()> {
        Ok(fs::renameat(&self.base, &self.path, &to.base, &to.path)?)
    }

    pub fn rename_unless_taken(&self, to: &Self) -> io::Result<()> {
        #[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
        {
            let flags = fs::RenameFlags::NOREPLACE;
            match fs::renameat_with(&self.base, &self.path, &to.base, &to.path, flags) {
                // Not every file system has the flag. Any other error will come up again below.
                Err(error) if error != Errno::EXIST => {}
                outcome => return Ok(outcome?),
            }
        }
        self.rename_by_link(to)
    }

    pub(in crate::os) fn hard_link(&self, to: &Self) -> io::Result<()> {
        Ok(fs::linkat(&self.base, &self.path, &to.base, &to.path, AtFlags::empty())?)
    }

    /// Waits until this name is on the disk. A folder that cannot be read cannot be synced, so its
    /// whole file system then is, by way of `file` if the file with this name is open.
    pub fn sync_name(&self, file: Option<&File>) -> io::Result<()> {
        match (self.base.at(folder_of(&self.path)).open(OFlags::DIRECTORY), file) {
            (Ok(folder), _) => sync(&folder),
            (Err(_), Some(file)) => sync_file_system(file),
            (Err(_), None) => match self.open(OFlags::DIRECTORY | OFlags::NOFOLLOW) {
                Ok(folder) => sync_file_system(&folder),
                Err(_) => {
                    fs::sync();
                    Ok(())
                }
            },
        }
    }

    /// For reading.
    fn open(&self, flags: OFlags) -> Result<File, Errno> {
        let flags = flags | OFlags::CLOEXEC;
        retry_on_intr(|| fs::openat(&self.base, &self.path, flags, Mode::empty())).map(File::from)
    }
}
