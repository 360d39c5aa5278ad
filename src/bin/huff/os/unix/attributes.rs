//! The owner, mode and times of what huff creates. A file system that cannot store them is no
//! failure.

use std::fs::{DirBuilder, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use super::Stat;
use super::rights::{Rights, SET_GROUP, SET_USER};
use crate::os::FileKind;

/// What an input passes on to its output.
pub struct Attributes {
    metadata: Metadata,
    rights: Rights,
}

/// What is left to do once a file has its name. To give a file away is to lose the right to change
/// its mode and, in a sticky folder, to rename or remove it.
pub struct NewOwner {
    user: u32,
    mode: u32,
}

impl Attributes {
    pub fn of(file: &File, stat: &Stat) -> Self {
        Self { metadata: stat.0.clone(), rights: Rights::of_file(file, stat) }
    }

    /// Gives `file`, which was created as `stat`, everything but the owner.
    pub fn give_to(&self, file: &File, stat: &Stat) -> Option<NewOwner> {
        crate::os::copy_times(&self.metadata, file);
        let (user, mode) = (self.metadata.uid(), join_group(file, stat, &self.rights));
        let new_owner = (user != stat.0.uid()).then_some(NewOwner { user, mode });
        set_mode(file, if new_owner.is_some() { mode & !SET_USER } else { mode });
        new_owner
    }
}

impl NewOwner {
    pub fn take(self, file: &File) {
        let _ = fchown(file, Some(self.user), None);
        // A change of owner clears the set-ID bits.
        let has_set_id = self.mode & (SET_USER | SET_GROUP) != 0;
        if has_set_id && file.metadata().is_ok_and(|now| now.uid() == self.user) {
            set_mode(file, self.mode);
        }
    }
}

/// Gives `file` the mode of `model`, a new file beside it, but leaves it no more open than any
/// regular file at `replaced`.
pub fn give_usual_rights(file: &File, model: &File, replaced: &Path) {
    let Ok(usual) = Stat::of_file(model).map(|stat| Rights::of_file(model, &stat)) else { return };
    let limit = match Stat::of_name(replaced) {
        Ok(stat) if stat.kind() == FileKind::File => {
            Rights::of_path(replaced, &stat).limit_for(&usual)
        }
        _ => u32::MAX,
    };
    set_mode(file, usual.mode & limit);
}

/// Creates a folder that its owner can fill, and that is as closed to others as `model`. Files
/// often rely on their folder for that.
pub fn create_folder_like(path: &Path, model: &Path) -> io::Result<()> {
    let rights = Rights::of_path(model, &Stat::of_target(model)?);
    DirBuilder::new().mode(0o700).create(path)?;
    let flags = libc::O_DIRECTORY | libc::O_NOFOLLOW;
    if let Ok(folder) = File::options().read(true).custom_flags(flags).open(path) {
        set_mode(&folder, join_group(&folder, &Stat::of_file(&folder)?, &rights) | 0o700);
    }
    Ok(())
}

/// Moves `file` to the group of `rights` if that is allowed, and returns the mode that suits it.
fn join_group(file: &File, stat: &Stat, rights: &Rights) -> u32 {
    if stat.0.gid() == rights.group {
        return rights.mode_for_copy(file, stat);
    }
    let _ = fchown(file, None, Some(rights.group));
    // Some file systems accept the call and ignore it.
    rights.mode_for_copy(file, Stat::of_file(file).as_ref().unwrap_or(stat))
}

fn set_mode(file: &File, mode: u32) {
    let _ = file.set_permissions(Permissions::from_mode(mode));
}
