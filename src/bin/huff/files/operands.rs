//! Which files the operands stand for.

use std::collections::HashSet;
use std::iter;
use std::path::{Path, PathBuf};

use anyhow::Error;
use walkdir::{DirEntry, WalkDir};

use super::links::folder_of;
use super::{Content, Input, Location, temporary};
use crate::message::escape;
use crate::os::{self, FileId, FileKind, Stat};

/// An input, and how huff came by it.
pub enum Origin {
    Operand(Location),
    /// A regular file in a walk. The last `folders` above it belong to the walk, and have names.
    Found {
        path: PathBuf,
        folders: usize,
    },
}

impl Origin {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Operand(location) => location.path(),
            Self::Found { path, .. } => Some(path),
        }
    }
}

/// What comes next among the operands.
pub enum Visit {
    Input(Origin),
    /// What a walk left out, in a warning's words.
    Skipped(String),
    Failed(Error),
}

pub struct Operands<'a> {
    locations: &'a [Location],
    /// Of the inputs. A walk takes the files whose names say that they are in it.
    content: Content,
    recursive: bool,
    /// The operands that are folders to walk.
    roots: HashSet<FileId>,
    /// No walk enters it.
    output_folder: Option<FileId>,
}

impl<'a> Operands<'a> {
    pub fn new(locations: &'a [Location], content: Content, recursive: bool) -> Self {
        let paths = locations.iter().filter(|_| recursive).filter_map(Location::path);
        let roots = paths.filter_map(folder_id).collect();
        Self { locations, content, recursive, roots, output_folder: None }
    }

    pub fn with_output_folder(self, folder: Option<&Path>) -> Self {
        Self { output_folder: folder.and_then(folder_id), ..self }
    }

    /// The inputs in order. A folder is read only when its turn comes.
    pub fn visits(&self) -> impl Iterator<Item = Visit> + Send {
        self.locations.iter().flat_map(|location| {
            let root = location.path().filter(|path| self.recursive && path.is_dir());
            let itself = root.is_none().then(|| Visit::Input(Origin::Operand(location.clone())));
            itself.into_iter().chain(root.into_iter().flat_map(|root| self.walk(root)))
        })
    }

    /// How many bytes each input has, if it can tell.
    pub fn lens(&self) -> impl Iterator<Item = Option<u64>> {
        self.visits().filter_map(|visit| {
            let Visit::Input(origin) = visit else { return None };
            let Some(path) = origin.path() else {
                return Some(Input::open(&origin).ok()?.len_ahead());
            };
            let stat = Stat::of_target(path).ok().filter(|stat| stat.kind() != FileKind::Folder)?;
            Some((stat.kind() == FileKind::File).then(|| stat.len()))
        })
    }

    /// Whether there is one input, and no walk.
    pub fn is_single(&self) -> bool {
        self.locations.len() == 1 && self.roots.is_empty()
    }

    /// Whether the work on one operand may change what the walk of another finds: a folder is named
    /// twice, or an operand lies in a walked folder or in the output folder.
    pub fn overlap(&self) -> bool {
        if self.roots.is_empty() {
            return false;
        }
        let is_busy = |id: &FileId| self.roots.contains(id) || Some(*id) == self.output_folder;
        let (mut walked, mut last_parent) = (HashSet::new(), None);
        self.locations.iter().filter_map(Location::path).any(|path| {
            let parent = match folder_id(path) {
                Some(id) if !walked.insert(id) => return true,
                Some(id) if Some(id) == self.output_folder => return false,
                Some(_) => path.join(".."),
                None => folder_of(path).into(),
            };
            match folder_id(&parent) {
                // It may be one that the run is yet to create.
                None => self.has_output_folder(),
                Some(id) if last_parent.replace(id) == Some(id) => false,
                Some(_) => folders_from(&parent).iter().any(is_busy),
            }
        })
    }

    pub(super) fn content(&self) -> Content {
        self.content
    }

    pub(super) fn has_output_folder(&self) -> bool {
        self.output_folder.is_some()
    }

    /// The files that are named, and the links that name them.
    pub(super) fn ids(&self) -> impl Iterator<Item = FileId> {
        let stats = self.locations.iter().flat_map(|location| match location {
            Location::Standard => [os::stdin().and_then(|file| Stat::of_file(&file)).ok(), None],
            Location::Path(path) => {
                let name = Stat::of_name(path).ok();
                let link = name.as_ref().filter(|stat| stat.kind() == FileKind::Link);
                [link.and_then(|_| Stat::of_target(path).ok()), name]
            }
        });
        stats.flatten().filter_map(|stat| stat.id())
    }

    /// Whether the regular file at `path` is one that a walk takes, sooner or later.
    pub(super) fn walk_takes(&self, path: &Path) -> bool {
        !self.roots.is_empty()
            && Content::of_name(path) == self.content
            && folders_from(folder_of(path))
                .into_iter()
                .take_while(|&id| Some(id) != self.output_folder)
                .any(|id| self.roots.contains(&id))
    }

    fn is_output_folder(&self, path: &Path) -> bool {
        self.has_output_folder() && folder_id(path) == self.output_folder
    }

    fn walk(&self, root: &'a Path) -> impl Iterator<Item = Visit> + Send {
        // Sorting reads a whole folder first, so the walk never meets the files that huff adds.
        let mut entries = WalkDir::new(root).sort_by_file_name().into_iter();
        let (mut has_visited, mut has_passed_files) = (false, false);
        iter::from_fn(move || {
            while let Some(entry) = entries.next() {
                let visit = match entry {
                    Ok(entry) if entry.depth() == 0 || entry.file_type().is_dir() => {
                        if !self.is_output_folder(entry.path()) {
                            continue;
                        }
                        entries.skip_current_dir();
                        (entry.depth() == 0).then(|| skipped(root, "it is the output folder"))
                    }
                    Ok(entry) => {
                        has_passed_files = true;
                        self.visit(entry, root)
                    }
                    Err(error) => Some(Visit::Failed(unreadable(error, root))),
                };
                if visit.is_some() {
                    has_visited = true;
                    return visit;
                }
            }
            let reason = match self.content {
                Content::Original => "every name in it ends in .huff",
                Content::Compressed => "no name in it ends in .huff",
            };
            (std::mem::take(&mut has_passed_files) && !has_visited).then(|| skipped(root, reason))
        })
    }

    fn visit(&self, entry: DirEntry, root: &Path) -> Option<Visit> {
        let (path, is_wanted) = (entry.path(), Content::of_name(entry.path()) == self.content);
        let reason = match entry.file_type() {
            it if it.is_symlink() && (is_wanted || path.is_dir()) => "a walk follows no link",
            _ if !is_wanted => return None,
            it if !it.is_file() => "it is not a regular file",
            _ if temporary::is_name(entry.file_name()) => "it is a temporary file of huff's",
            _ => {
                let folders = entry.depth() - usize::from(root.file_name().is_none());
                return Some(Visit::Input(Origin::Found { path: entry.into_path(), folders }));
            }
        };
        Some(skipped(path, reason))
    }
}

fn skipped(path: &Path, reason: &str) -> Visit {
    Visit::Skipped(format!("{}: skipped, because {reason}", escape(path)))
}

fn unreadable(error: walkdir::Error, root: &Path) -> Error {
    let name = escape(error.path().unwrap_or(root));
    let cause = error.into_io_error().map_or_else(|| Error::msg("a loop"), Error::from);
    cause.context("cannot read the folder").context(name)
}

fn folder_id(path: &Path) -> Option<FileId> {
    Stat::of_target(path).ok().filter(|stat| stat.kind() == FileKind::Folder)?.id()
}

/// `folder` and those above it, as far as they can be seen.
fn folders_from(folder: &Path) -> Vec<FileId> {
    let (mut ids, mut folder) = (Vec::new(), folder.to_owned());
    // The topmost folder is its own parent.
    while let Some(id) = folder_id(&folder).filter(|id| ids.last() != Some(id)) {
        ids.push(id);
        folder.push("..");
    }
    ids
}
