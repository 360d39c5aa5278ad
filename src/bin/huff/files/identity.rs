//! Whether two names are one file. Nothing else in huff decides that.
//!
//! A file is known in two ways. Its ID is the same under every spelling, link and descriptor, but
//! a file that is yet to be written has none, and one that is replaced gets another. Its name in
//! its folder lasts through both, but a file may have other names. Either is proof enough.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use crate::os::{FileId, FileKind, Stat};

/// What is known of which file is meant. The default knows nothing, and is no other file.
#[derive(Clone, Default)]
pub struct Identity {
    id: Option<FileId>,
    name: Option<Name>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Name {
    folder: Option<FileId>,
    /// It has several parts where huff may still have to create the folders on the way.
    path: PathBuf,
}

impl Identity {
    pub fn of(stat: &Stat) -> Self {
        Self { id: stat.id(), name: None }
    }

    /// Of the folder that `path` leads to, if it leads to one.
    pub fn of_folder(path: &Path) -> Option<Self> {
        let stat = Stat::of_target(path).ok().filter(|stat| stat.kind() == FileKind::Folder)?;
        Some(Self::of(&stat))
    }

    /// Of the name `path` in `folder`, and of the file that has it now.
    pub fn named(folder: &Self, path: PathBuf, file: Option<&Stat>) -> Self {
        Self { id: file.and_then(Stat::id), name: Some(Name { folder: folder.id, path }) }
    }

    /// Whether the two are surely one file.
    pub fn is(&self, other: &Self) -> bool {
        (self.id.is_some() && self.id == other.id)
            || (self.name.is_some() && self.name == other.name)
    }

    /// The same for two files that are there to be looked at.
    pub fn are_one(a: &Stat, b: &Stat) -> bool {
        Self::of(a).is(&Self::of(b))
    }

    /// Whether work on the one could affect the other, on any file system.
    pub fn may_be(&self, other: &Self) -> bool {
        let names = self.name.as_ref().zip(other.name.as_ref());
        self.is(other) || names.is_some_and(|(name, other)| name.may_be(other))
    }
}

impl Name {
    fn may_be(&self, other: &Self) -> bool {
        let (parts, other_parts) = (self.path.iter(), other.path.iter());
        if self.folder == other.folder {
            // The shorter may be a folder on the way to the longer.
            return parts.zip(other_parts).all(are_alike);
        }
        // A folder on the way to the one may be the other's.
        let is_nested = |name: &Self| name.path.iter().nth(1).is_some();
        (is_nested(self) || is_nested(other))
            && parts.rev().zip(other_parts.rev()).take(1).all(are_alike)
    }
}

/// Some file systems take `A` and `a` for one name.
fn are_alike((a, b): (&OsStr, &OsStr)) -> bool {
    let (a, b) = (a.to_string_lossy(), b.to_string_lossy());
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}

/// Finds a file by the rule of [`Identity::is`]. A walk may have millions, so only a keyed hash is
/// kept of each ID and each name.
pub struct FileMap<V> {
    hasher: RandomState,
    values: HashMap<u64, V>,
}

pub type FileSet = FileMap<()>;

impl<V> Default for FileMap<V> {
    fn default() -> Self {
        Self { hasher: RandomState::new(), values: HashMap::new() }
    }
}

impl<V: Clone> FileMap<V> {
    pub fn insert(&mut self, file: &Identity, value: V) {
        self.values.extend(self.keys(file).map(|key| (key, value.clone())));
    }

    pub fn remove(&mut self, file: &Identity) {
        for key in self.keys(file) {
            self.values.remove(&key);
        }
    }

    pub fn get(&self, file: &Identity) -> Option<&V> {
        self.keys(file).find_map(|key| self.values.get(&key))
    }

    pub fn contains(&self, file: &Identity) -> bool {
        self.get(file).is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    fn keys(&self, Identity { id, name }: &Identity) -> impl Iterator<Item = u64> + use<V> {
        let id = id.map(|id| self.hasher.hash_one(id));
        id.into_iter().chain(name.as_ref().map(|name| self.hasher.hash_one(name)))
    }
}

impl FromIterator<Identity> for FileSet {
    fn from_iter<I: IntoIterator<Item = Identity>>(files: I) -> Self {
        let mut set = Self::default();
        files.into_iter().for_each(|file| set.insert(&file, ()));
        set
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::{FileSet, Identity, Stat};

    #[test]
    fn a_file_is_known_by_its_id_or_by_its_name() {
        let top = tempfile::tempdir().unwrap();
        let path = |name: &str| top.path().join(name);
        fs::create_dir(path("d")).unwrap();
        fs::write(path("file"), "").unwrap();
        fs::hard_link(path("file"), path("d/twin")).unwrap();
        let identity = |(folder, name): (&str, &str)| {
            let file = Stat::of_name(&path(folder).join(name)).ok();
            Identity::named(
                &Identity::of_folder(&path(folder)).unwrap(),
                name.into(),
                file.as_ref(),
            )
        };
        for (a, b, is, may_be) in [
            ((".", "file"), ("d", "twin"), true, true),
            ((".", "new"), ("d/..", "new"), true, true),
            ((".", "new"), (".", "NEW"), false, true),
            ((".", "new"), (".", "new/a"), false, true),
            ((".", "d/new"), ("d", "new"), false, true),
            ((".", "d/new"), ("d", "other"), false, false),
            ((".", "d/new"), (".", "e/new"), false, false),
            ((".", "new"), ("d", "new"), false, false),
            ((".", "new"), (".", "newer"), false, false),
        ] {
            for (a, b) in [(a, b), (b, a)] {
                let (one, other) = (identity(a), identity(b));
                assert_eq!((one.is(&other), one.may_be(&other)), (is, may_be), "{a:?} {b:?}");
                assert_eq!(FileSet::from_iter([one]).contains(&other), is, "{a:?} {b:?}");
            }
        }
        assert!(!Identity::default().may_be(&Identity::default()));
    }
}
