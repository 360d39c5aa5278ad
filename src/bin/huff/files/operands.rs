//! Which files the operands stand for.

use std::path::Path;
use std::sync::Arc;

use anyhow::Error;

use super::address::folders_from;
use super::folder::Folder;
use super::identity::FileSet;
use super::walk::{FolderWalk, WalkRules};
use super::{Address, Content, Destinations, Identity, Input, Location};
use crate::os::{self, FileKind, Links, Stat, folder_of};

/// An input, and how huff came by it.
pub enum Origin {
    Operand(Location),
    /// A regular file in a walk.
    Found {
        address: Address,
        /// The counterpart of its folder, if there is an output folder.
        mirror: Option<Arc<Folder>>,
    },
}

impl Origin {
    /// `None` for standard input.
    pub fn address(&self) -> Option<Address> {
        match self {
            Self::Operand(location) => location.address(),
            Self::Found { address, .. } => Some(address.clone()),
        }
    }
}

/// What comes next among the operands.
pub enum Visit {
    Input(Origin),
    /// What a walk left out, in a warning's words.
    Skipped(String),
    /// The name of an operand whose walk met no file at all.
    EmptyFolder(String),
    Failed(Error),
}

pub struct Operands<'a> {
    locations: &'a [Location],
    /// Of the inputs.
    content: Content,
    recursive: bool,
    rules: WalkRules,
    /// The operands that are folders to walk.
    roots: FileSet,
}

impl<'a> Operands<'a> {
    pub fn new(locations: &'a [Location], content: Content, recursive: bool) -> Self {
        let paths = locations.iter().filter(|_| recursive).filter_map(Location::path);
        let roots = paths.filter_map(Identity::of_folder).collect();
        let rules = WalkRules { content: Some(content), output_folder: None };
        Self { locations, content, recursive, rules, roots }
    }

    /// Keeps the walks out of the output folder, and has them name the mirrors in it.
    pub fn write_to(&mut self, destinations: &Destinations) {
        self.rules.output_folder = destinations.folder().cloned();
    }

    /// Has the walks take every regular file, whatever its name says that it holds.
    pub fn take_any_name(&mut self) {
        self.rules.content = None;
    }

    /// The inputs in order. A folder is read only when its turn comes.
    pub fn visits(&self) -> impl Iterator<Item = Visit> + Send {
        self.locations.iter().flat_map(|location| {
            let root = location.path().filter(|path| self.recursive && path.is_dir());
            let itself = root.is_none().then(|| Visit::Input(Origin::Operand(location.clone())));
            itself
                .into_iter()
                .chain(root.into_iter().flat_map(|root| FolderWalk::new(root, &self.rules)))
        })
    }

    /// How many bytes each input has, if it can tell.
    pub fn lens(&self) -> impl Iterator<Item = Option<u64>> {
        self.visits().filter_map(|visit| {
            let Visit::Input(origin) = visit else { return None };
            let Some(address) = origin.address() else {
                return Some(Input::open(&origin).ok()?.len_ahead());
            };
            let stat =
                address.stat(Links::Follow).ok().filter(|it| it.kind() != FileKind::Folder)?;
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
        let is_busy = |it: &Identity| self.roots.contains(it) || self.rules.is_output_folder(it);
        let (mut walked, mut last_parent) = (FileSet::default(), Identity::default());
        self.locations.iter().filter_map(Location::path).any(|path| {
            let parent = match Identity::of_folder(path) {
                Some(folder) if walked.contains(&folder) => return true,
                Some(folder) if self.rules.is_output_folder(&folder) => return false,
                Some(folder) => {
                    walked.insert(&folder, ());
                    path.join("..")
                }
                None => folder_of(path).into(),
            };
            match Identity::of_folder(&parent) {
                // It may be one that the run is yet to create.
                None => self.has_output_folder(),
                Some(folder) if folder.is(&last_parent) => false,
                Some(folder) => {
                    last_parent = folder;
                    folders_from(&parent).iter().any(is_busy)
                }
            }
        })
    }

    pub(super) fn content(&self) -> Content {
        self.content
    }

    pub(super) fn has_output_folder(&self) -> bool {
        self.rules.output_folder.is_some()
    }

    /// The files that are named, and the links that name them.
    pub(super) fn named_files(&self) -> FileSet {
        let of_path = |path: &Path| {
            let name = Stat::of_name(path).ok();
            let link = name.as_ref().filter(|stat| stat.kind() == FileKind::Link);
            [link.and_then(|_| Stat::of_target(path).ok()), name]
        };
        let stats = self.locations.iter().flat_map(|location| match location {
            Location::Standard => [os::stdin().and_then(|file| Stat::of_file(&file)).ok(), None],
            Location::Path(path) => of_path(path),
        });
        stats.flatten().map(|stat| Identity::of(&stat)).collect()
    }

    /// Whether the regular file at `address` is one that a walk takes, sooner or later.
    pub(super) fn walk_takes(&self, address: &Address) -> bool {
        !self.roots.is_empty()
            && self.rules.takes_name(address.path())
            && (address.folders_above().iter())
                .take_while(|folder| !self.rules.is_output_folder(folder))
                .any(|folder| self.roots.contains(folder))
    }

    /// The same for an open file. Its names are not known, so this has to do the walks.
    pub(super) fn walk_finds(&self, file: &Stat) -> bool {
        let is_file = |stat: Stat| Identity::are_one(&stat, file);
        let finds = |visit| match visit {
            Visit::Input(Origin::Found { address, .. }) => {
                address.stat(Links::Keep).is_ok_and(is_file)
            }
            _ => false,
        };
        !self.roots.is_empty() && file.kind() == FileKind::File && self.visits().any(finds)
    }
}
