//! Folders, and what is done to the names in them. A folder is checked when it is opened, but is
//! then known only by its path.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::PathBuf;

use super::stat::kind_of;
use super::{Attributes, Stat};
use crate::os::{Access, FileKind, Links, PathAt};

/// The default is the current folder.
#[derive(Clone, Default)]
pub struct FolderHandle(PathBuf);

impl FolderHandle {
    pub fn stat(&self) -> io::Result<Stat> {
        Stat::of_target(&self.0)
    }

    /// What a mirror of this folder takes over.
    pub fn attributes(&self) -> Option<Attributes> {
        None
    }

    /// The names in the folder, in any order, and what has each.
    pub fn entries(&self) -> io::Result<Vec<(OsString, FileKind)>> {
        let describe = |entry: fs::DirEntry| Ok((entry.file_name(), kind_of(entry.file_type()?)));
        fs::read_dir(&self.0)?.map(|entry| describe(entry?)).collect()
    }
}

impl PathAt {
    pub fn stat(&self, links: Links) -> io::Result<Stat> {
        match links {
            Links::Follow => Stat::of_target(&self.whole()),
            Links::Keep => Stat::of_name(&self.whole()),
        }
    }

    pub fn open_found(&self) -> io::Result<File> {
        File::open(self.whole())
    }

    /// Anything but a folder gives `NotADirectory`.
    pub fn open_folder(&self, links: Links) -> io::Result<FolderHandle> {
        match self.stat(links)?.kind() {
            FileKind::Folder => Ok(FolderHandle(self.whole())),
            _ => Err(io::ErrorKind::NotADirectory.into()),
        }
    }

    /// It inherits its rights from the folder above.
    pub fn create_folder(&self, _: Access) -> io::Result<()> {
        fs::create_dir(self.whole())
    }

    pub fn remove(&self) -> io::Result<()> {
        fs::remove_file(self.whole())
    }

    pub fn rename(&self, to: &Self) -> io::Result<()> {
        fs::rename(self.whole(), to.whole())
    }

    pub fn rename_unless_taken(&self, to: &Self) -> io::Result<()> {
        self.rename_by_link(to)
    }

    pub(in crate::os) fn hard_link(&self, to: &Self) -> io::Result<()> {
        fs::hard_link(self.whole(), to.whole())
    }

    /// A folder cannot be opened as a file here.
    pub fn sync_name(&self, _: Option<&File>) -> io::Result<()> {
        Ok(())
    }

    pub(super) fn whole(&self) -> PathBuf {
        self.base.0.join(&self.path)
    }
}
