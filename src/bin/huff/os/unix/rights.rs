//! Who may use a file, and the modes that give nobody more than that.

use std::fs::File;
use std::path::Path;

use super::Stat;

pub const SET_USER: u32 = 0o4000;
pub const SET_GROUP: u32 = 0o2000;
const GROUP_AND_OTHERS: u32 = 0o077;

/// The tags of an ACL's entries. The mode holds the rights of the other three kinds.
const NAMED_USER: u16 = 0x02;
const OWNING_GROUP: u16 = 0x04;
const NAMED_GROUP: u16 = 0x08;

#[derive(PartialEq)]
struct AclEntry {
    tag: u16,
    id: u32,
    rights: u32,
}

pub struct Rights {
    /// With an ACL, the group's bits are a mask over all of its entries.
    pub mode: u32,
    pub group: u32,
    acl: Vec<AclEntry>,
}

impl Rights {
    pub fn of_file(file: &File, stat: &Stat) -> Self {
        Self::new(stat, acl::of_file(file))
    }

    pub fn of_path(path: &Path, stat: &Stat) -> Self {
        Self::new(stat, acl::of_path(path))
    }

    /// An `acl` that could not be read may shut anybody out.
    fn new(stat: &Stat, acl: Option<Vec<u8>>) -> Self {
        let mode = stat.mode() & if acl.is_some() { 0o7777 } else { 0o7700 };
        Self { mode, group: stat.0.st_gid, acl: parse(&acl.unwrap_or_default()) }
    }

    /// The mode for a new `file`, which may have the same ACL from the same folder.
    pub fn mode_for_copy(&self, file: &File, stat: &Stat) -> u32 {
        let is_alike = !self.acl.is_empty() && self.has_classes_of(&Self::of_file(file, stat));
        if is_alike { self.mode } else { self.mode_for(stat.0.st_gid) }
    }

    /// Whether each bit of a mode applies to the same people in both.
    fn has_classes_of(&self, other: &Self) -> bool {
        self.group == other.group && self.acl == other.acl
    }

    /// The mode for a file without the ACL, which belongs to `group`.
    fn mode_for(&self, group: u32) -> u32 {
        if group != self.group {
            return self.mode_for_strangers();
        }
        let mask = self.mode >> 3 & 0o7;
        let least = |tags: [u16; 2], start: u32| {
            let entries = self.acl.iter().filter(|entry| tags.contains(&entry.tag));
            entries.fold(start, |least, entry| least & entry.rights & mask)
        };
        // Whoever the ACL names becomes a plain member of the group, or one of the others.
        let members = least([OWNING_GROUP, NAMED_USER], mask);
        let others = least([NAMED_USER, NAMED_GROUP], self.mode & 0o7);
        self.mode & !GROUP_AND_OTHERS | members << 3 | others
    }

    /// The most that `new` may keep of its mode if it is to be no more open than this.
    pub fn limit_for(&self, new: &Self) -> u32 {
        if self.has_classes_of(new) {
            self.mode
        } else if new.acl.is_empty() {
            self.mode_for(new.group)
        } else {
            self.mode_for_strangers()
        }
    }

    /// Where anybody may be in either class, both get only what everybody had.
    fn mode_for_strangers(&self) -> u32 {
        let mode = self.mode_for(self.group);
        let everybody = mode >> 3 & mode & 0o7;
        mode & !(SET_GROUP | GROUP_AND_OTHERS) | everybody << 3 | everybody
    }
}

/// Linux's form: a version of four bytes, then a tag, rights and an ID for each entry.
fn parse(acl: &[u8]) -> Vec<AclEntry> {
    let entry = |&[tag_0, tag_1, rights, _, id @ ..]: &[u8; 8]| AclEntry {
        tag: u16::from_le_bytes([tag_0, tag_1]),
        id: u32::from_le_bytes(id),
        rights: rights.into(),
    };
    let entries = acl.get(4..).unwrap_or_default().as_chunks().0.iter().map(entry);
    entries.filter(|entry| [NAMED_USER, OWNING_GROUP, NAMED_GROUP].contains(&entry.tag)).collect()
}

/// A file's ACL, which is empty if it has none.
#[cfg(any(target_os = "linux", target_os = "android"))]
mod acl {
    use rustix::io::Errno;

    use super::{File, Path};

    const NAME: &std::ffi::CStr = c"system.posix_acl_access";
    /// Of any extended attribute.
    const MAX_LEN: usize = 64 << 10;

    pub fn of_file(file: &File) -> Option<Vec<u8>> {
        read(|value| rustix::fs::fgetxattr(file, NAME, value))
    }

    pub fn of_path(path: &Path) -> Option<Vec<u8>> {
        read(|value| rustix::fs::getxattr(path, NAME, value))
    }

    fn read(get: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> Option<Vec<u8>> {
        // Most files have none, which it takes no room to learn.
        if let Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) = get(&mut []) {
            return Some(Vec::new());
        }
        let mut value = vec![0; MAX_LEN];
        let len = get(&mut value).ok()?;
        value.truncate(len);
        Some(value)
    }
}

/// The ACLs of other systems are not read. Those of macOS leave the mode its meaning.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
mod acl {
    use super::{File, Path};

    pub fn of_file(_: &File) -> Option<Vec<u8>> {
        Some(Vec::new())
    }

    pub fn of_path(_: &Path) -> Option<Vec<u8>> {
        Some(Vec::new())
    }
}
