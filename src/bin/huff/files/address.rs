//! How huff reaches a file.

use std::io;
use std::iter;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::folder::Folder;
use super::{Content, Identity};
use crate::os::{FolderHandle, Links, PathAt, Stat, folder_of};

#[derive(Clone)]
pub enum Address {
    /// By a path that the user gave, or the usual name for one.
    Given(PathBuf),
    /// By a name in a folder of a tree.
    InTree {
        folder: Arc<Folder>,
        name: PathBuf,
        /// For messages.
        path: PathBuf,
    },
}

impl Address {
    pub fn in_tree(folder: &Arc<Folder>, name: PathBuf) -> Self {
        Self::InTree { folder: folder.clone(), path: folder.path().join(&name), name }
    }

    pub fn path(&self) -> &Path {
        let (Self::Given(path) | Self::InTree { path, .. }) = self;
        path
    }

    /// Beside this file, the usual name for it once it has `content`.
    pub fn usual(&self, content: Content) -> Option<Self> {
        Some(match self {
            Self::Given(path) => Self::Given(content.name_for(path)?),
            Self::InTree { folder, name, .. } => Self::in_tree(folder, content.name_for(name)?),
        })
    }

    /// Opens the file's folder, if that is in a tree.
    pub fn reach(&self) -> io::Result<PathAt> {
        Ok(match self {
            Self::Given(path) => FolderHandle::default().at(path),
            Self::InTree { folder, name, .. } => folder.open()?.at(name),
        })
    }

    pub fn stat(&self, links: Links) -> io::Result<Stat> {
        self.reach()?.stat(links)
    }

    /// Of this name, and of the file that has it.
    pub fn identity(&self, file: Option<&Stat>) -> Identity {
        let (folder, path) = match self {
            Self::Given(path) => {
                (Identity::of_folder(folder_of(path)), path.file_name().unwrap_or_default().into())
            }
            // A mirror may not exist yet, so the names in one count from the output folder.
            Self::InTree { folder, name, .. } => {
                let mirrors = folder.ancestors().take_while(|folder| folder.mirror().is_some());
                let parts: Vec<_> =
                    iter::once(&**name).chain(mirrors.map(|it| it.name())).collect();
                let start = folder.ancestors().find(|folder| folder.mirror().is_none());
                (start.and_then(|it| it.identity().cloned()), parts.into_iter().rev().collect())
            }
        };
        Identity::named(&folder.unwrap_or_default(), path, file)
    }

    /// The folders that hold the file, the nearest first. Its own must have been opened.
    pub fn folders_above(&self) -> Vec<Identity> {
        match self {
            Self::Given(path) => folders_from(folder_of(path)),
            Self::InTree { folder, .. } => {
                let identities = |folder: &Arc<Folder>| match folder.parent() {
                    Some(_) => folder.identity().into_iter().cloned().collect(),
                    None => folders_from(folder.name()),
                };
                folder.ancestors().flat_map(identities).collect()
            }
        }
    }
}

/// `folder` and those above it, as far as they can be seen.
pub fn folders_from(folder: &Path) -> Vec<Identity> {
    let (mut found, mut folder) = (Vec::<Identity>::new(), folder.to_owned());
    while let Some(identity) = Identity::of_folder(&folder) {
        // The topmost folder is its own parent.
        if found.last().is_some_and(|last| last.is(&identity)) {
            break;
        }
        found.push(identity);
        folder.push("..");
    }
    found
}
