//! Opening, renaming and syncing files, and what passes from an input to its output.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::path::Path;

use super::Stat;

/// The times, and whether the file is read-only.
pub struct Attributes(Option<Metadata>);

/// What has to wait until the file has its name. One that is read-only could not be removed.
pub struct NewOwner(Permissions);

impl Attributes {
    pub fn of(_: &File, stat: &Stat) -> Self {
        Self(stat.details.as_ref().map(|details| details.metadata.clone()))
    }

    pub fn give_to(&self, file: &File, _: &Stat) -> Option<NewOwner> {
        let metadata = self.0.as_ref()?;
        crate::os::copy_times(metadata, file);
        Some(metadata.permissions()).filter(Permissions::readonly).map(NewOwner)
    }
}

impl NewOwner {
    pub fn take(self, file: &File) {
        let _ = file.set_permissions(self.0);
    }
}

/// Every file inherits its rights from its folder.
pub fn give_usual_rights(_file: &File, _model: &File, _replaced: &Path) {}

pub fn create_folder_like(path: &Path, _model: &Path) -> io::Result<()> {
    std::fs::create_dir(path)
}

pub fn open_found(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    crate::os::link_unless_taken(from, to)
}

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// A folder cannot be opened as a file here.
pub fn sync_folder(_: &Path, _member: Option<&File>) -> io::Result<()> {
    Ok(())
}
