//! What `-r` finds in a folder: depth first, and by name within each folder.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{self, Path};
use std::sync::Arc;
use std::vec;

use anyhow::Error;

use super::folder::{Folder, Mirror};
use super::{Address, Content, Identity, Origin, Visit, temporary};
use crate::message::escape;
use crate::os::{FileKind, Links};

/// A damaged file system can hold a loop of folders, and no limit on the length of a path ends a
/// walk. Raising this costs stack, as folders are dropped from the bottom up.
const MAX_DEPTH: usize = 4096;

/// Which files a walk takes, and where their outputs go.
#[derive(Clone)]
pub struct WalkRules {
    /// What the names of the files have to say that they hold. `None` takes any name.
    pub content: Option<Content>,
    /// No walk enters it.
    pub output_folder: Option<Arc<Folder>>,
}

impl WalkRules {
    pub fn takes_name(&self, name: &Path) -> bool {
        self.content.is_none_or(|content| Content::of_name(name) == content)
    }

    pub fn is_output_folder(&self, folder: &Identity) -> bool {
        self.output_folder.as_ref().and_then(|it| it.identity()).is_some_and(|it| it.is(folder))
    }
}

/// It holds no descriptor of its own, however deep it is.
pub struct FolderWalk<'a> {
    rules: &'a WalkRules,
    root: &'a Path,
    stage: WalkStage,
    /// From the root down to the folder that the walk is in.
    levels: Vec<WalkLevel>,
    has_visited: bool,
    /// How many files had the wrong names.
    passed: u64,
}

enum WalkStage {
    Ahead,
    Begun,
    Over,
}

struct WalkLevel {
    folder: Arc<Folder>,
    /// Where its outputs go, if there is an output folder.
    mirror: Option<Arc<Folder>>,
    /// Read all at once, so that the walk never meets the files that huff adds.
    entries: vec::IntoIter<(OsString, FileKind)>,
}

impl<'a> FolderWalk<'a> {
    pub fn new(root: &'a Path, rules: &'a WalkRules) -> Self {
        let stage = WalkStage::Ahead;
        Self { rules, root, stage, levels: Vec::new(), has_visited: false, passed: 0 }
    }

    fn next_in_tree(&mut self) -> Option<Visit> {
        loop {
            let level = self.levels.last_mut()?;
            let Some((name, kind)) = level.entries.next() else {
                self.levels.pop();
                continue;
            };
            let visit = if kind == FileKind::Folder {
                let folder = level.folder.child(name.as_ref(), None);
                self.enter(&folder)
            } else {
                let (address, mirror) =
                    (Address::in_tree(&level.folder, name.into()), level.mirror.clone());
                self.consider(address, kind, mirror)
            };
            if visit.is_some() {
                return visit;
            }
        }
    }

    /// Gives what there is to say, if the walk does not go in.
    fn enter(&mut self, folder: &Arc<Folder>) -> Option<Visit> {
        match self.read(folder) {
            Ok(Some(level)) => {
                self.levels.push(level);
                None
            }
            Ok(None) => {
                self.levels.is_empty().then(|| skipped(self.root, "it is the output folder"))
            }
            // This one names the folder itself.
            Err(error) if error.kind() == ErrorKind::NotADirectory => {
                Some(Visit::Failed(error.into()))
            }
            Err(error) => {
                let error = Error::from(error).context("cannot read the folder");
                Some(Visit::Failed(error.context(escape(folder.path()))))
            }
        }
    }

    /// Gives `None` for the output folder.
    fn read(&self, folder: &Arc<Folder>) -> io::Result<Option<WalkLevel>> {
        if self.levels.len() > MAX_DEPTH {
            return Err(io::Error::other(format!("it lies more than {MAX_DEPTH} folders deep")));
        }
        let handle = folder.open()?;
        if folder.identity().is_some_and(|it| self.rules.is_output_folder(it)) {
            return Ok(None);
        }
        let mut entries = handle.entries()?;
        entries.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
        let above = self.levels.last().map_or(&self.rules.output_folder, |level| &level.mirror);
        let mirror = above.as_ref().map(|above| match own_name(folder.name()) {
            Some(name) => above.child(name, Some(Mirror { attributes: handle.attributes() })),
            None => above.clone(),
        });
        Ok(Some(WalkLevel { folder: folder.clone(), mirror, entries: entries.into_iter() }))
    }

    fn consider(
        &mut self,
        address: Address,
        kind: FileKind,
        mirror: Option<Arc<Folder>>,
    ) -> Option<Visit> {
        let (path, is_wanted) = (address.path(), self.rules.takes_name(address.path()));
        let leads_to_folder =
            || address.stat(Links::Follow).is_ok_and(|it| it.kind() == FileKind::Folder);
        let reason = match kind {
            FileKind::Link if is_wanted || leads_to_folder() => "a walk follows no link",
            _ if !is_wanted => {
                self.passed += 1;
                return None;
            }
            FileKind::File if temporary::is_temporary(path) => "it is a temporary file of huff's",
            FileKind::File => return Some(Visit::Input(Origin::Found { address, mirror })),
            _ => "it is not a regular file",
        };
        Some(skipped(path, reason))
    }

    /// Files with the wrong names are usual beside their twins. They deserve a word only if there
    /// is nothing else, or if an output folder could be taken for a whole copy.
    fn last_word(&self) -> Option<Visit> {
        let is_compressing = self.rules.content == Some(Content::Original);
        let (one_ends, all_end) =
            if is_compressing { ("ends", "end") } else { ("does not end", "do not end") };
        let left_behind = match (self.has_visited, self.passed) {
            (false, 0) => return Some(Visit::EmptyFolder(escape(self.root))),
            (false, _) if is_compressing => {
                return Some(skipped(self.root, "every name in it ends in .huff"));
            }
            (false, _) => return Some(skipped(self.root, "no name in it ends in .huff")),
            (_, passed) if passed == 0 || self.rules.output_folder.is_none() => return None,
            (_, 1) => format!("1 file is left behind, because its name {one_ends}"),
            (_, passed) => format!("{passed} files are left behind, because their names {all_end}"),
        };
        Some(Visit::Skipped(format!("{}: {left_behind} in .huff", escape(self.root))))
    }
}

impl Iterator for FolderWalk<'_> {
    type Item = Visit;

    fn next(&mut self) -> Option<Visit> {
        let at_root = match std::mem::replace(&mut self.stage, WalkStage::Over) {
            WalkStage::Ahead => self.enter(&Folder::top(self.root)),
            WalkStage::Begun => None,
            WalkStage::Over => return None,
        };
        let Some(visit) = at_root.or_else(|| self.next_in_tree()) else { return self.last_word() };
        (self.stage, self.has_visited) = (WalkStage::Begun, true);
        Some(visit)
    }
}

fn skipped(path: &Path, reason: &str) -> Visit {
    Visit::Skipped(format!("{}: skipped, because {reason}", escape(path)))
}

/// The name that a folder's mirror takes. `.`, `..`, `/` and `d/.` have none, and stand for what is
/// in them, as for `cp`.
fn own_name(folder: &Path) -> Option<&Path> {
    // `file_name` alone would pass over a last `.`.
    let text = folder.to_string_lossy();
    let last = text.rsplit(path::is_separator).find(|part| !part.is_empty())?;
    folder.file_name().filter(|_| last != ".").map(Path::new)
}
