//! Opening and syncing files, and what passes from an input to its output.

use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io;
use std::path::Path;

use super::{FolderHandle, Stat};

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
        // A file system that cannot store the times is no failure.
        if let (Ok(accessed), Ok(modified)) = (metadata.accessed(), metadata.modified()) {
            let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
        }
        Some(metadata.permissions()).filter(Permissions::readonly).map(NewOwner)
    }

    /// Every folder inherits its rights from the one above.
    pub fn give_to_folder(&self, _: &FolderHandle) {}
}

impl NewOwner {
    pub fn take(self, file: &File) {
        let _ = file.set_permissions(self.0);
    }
}

/// Every file inherits its rights from its folder.
pub fn give_usual_rights(_file: &File, _model: &File, _replaced: &Path) {}

pub fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}
