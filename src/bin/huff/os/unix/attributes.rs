//! The owner, mode and times of what huff creates. A file system that cannot store them is no
//! failure.

use std::fs::{File, Permissions};
use std::os::unix::fs::{PermissionsExt, fchown};
use std::path::Path;

use rustix::fs::{Access, AtFlags, accessat, futimens};
use rustix::io::Errno;

use super::rights::{Rights, SET_GROUP, SET_USER};
use super::{FolderHandle, Stat};
use crate::os::FileKind;

/// What an input passes on to its output.
pub struct Attributes {
    stat: Stat,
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
        Self { stat: stat.clone(), rights: Rights::of_file(file, stat) }
    }

    /// Gives `file`, which was created as `stat`, everything but the owner.
    pub fn give_to(&self, file: &File, stat: &Stat) -> Option<NewOwner> {
        let _ = futimens(file, &self.stat.times());
        let (user, mode) = (self.stat.0.st_uid, join_group(file, stat, &self.rights));
        let new_owner = (user != stat.0.st_uid).then_some(NewOwner { user, mode });
        set_mode(file, if new_owner.is_some() { mode & !SET_USER } else { mode });
        new_owner
    }

    /// Gives a folder that huff has just created the owner, the group and the mode, with all rights
    /// for the owner. Files often rely on their folder to keep others out.
    pub fn give_to_folder(&self, handle: &FolderHandle) {
        let (Some(folder), Ok(stat)) = (handle.0.as_deref(), handle.stat()) else { return };
        // Whoever owns the folder above may have moved another one to the name, to be given it.
        if !handle.entries().is_ok_and(|entries| entries.is_empty()) {
            return;
        }
        let (user, creator) = (self.stat.0.st_uid, stat.0.st_uid);
        set_mode(folder, join_group(folder, &stat, &self.rights) | 0o700);
        if user != creator && fchown(folder, Some(user), None).is_ok() {
            // The right to give a folder away need not come with the right to fill it then.
            let to_fill = Access::WRITE_OK | Access::EXEC_OK;
            if accessat(folder, ".", to_fill, AtFlags::EACCESS) == Err(Errno::ACCESS) {
                let _ = fchown(folder, Some(creator), None);
            }
        }
    }
}

impl NewOwner {
    pub fn take(self, file: &File) {
        let _ = fchown(file, Some(self.user), None);
        // A change of owner clears the set-ID bits.
        let has_set_id = self.mode & (SET_USER | SET_GROUP) != 0;
        if has_set_id && Stat::of_file(file).is_ok_and(|now| now.0.st_uid == self.user) {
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

/// Moves `file` to the group of `rights` if that is allowed, and returns the mode that suits it.
fn join_group(file: &File, stat: &Stat, rights: &Rights) -> u32 {
    if stat.0.st_gid == rights.group {
        return rights.mode_for_copy(file, stat);
    }
    let _ = fchown(file, None, Some(rights.group));
    // Some file systems accept the call and ignore it.
    rights.mode_for_copy(file, Stat::of_file(file).as_ref().unwrap_or(stat))
}

fn set_mode(file: &File, mode: u32) {
    let _ = file.set_permissions(Permissions::from_mode(mode));
}
