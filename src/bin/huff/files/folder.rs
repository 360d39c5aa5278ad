//! The folders of a tree that huff walks or fills, and the one way into them.
//!
//! Anybody who may write in a tree can swap one of its folders for a link at any moment, so a path
//! through it is never safe to use. Only the top of a tree, which the user named, is opened by its
//! path. Any other folder is opened from the one above, by one name that must not be a link.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::iter;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, Weak};

use super::Identity;
use crate::lock;
use crate::message::escape;
use crate::os::{self, Attributes, FolderHandle, Links};

/// The most that a job holds: its input, its output and the output's folder. On the way to a
/// folder it holds two folders, but no output yet.
pub const DESCRIPTORS_PER_JOB: usize = 3;

/// How many folders stay open between uses: 16, or a third of the descriptors that one job leaves.
/// Any others are opened again when needed, which costs only time.
pub static MAX_KEPT_FOLDERS: LazyLock<usize> = LazyLock::new(|| {
    os::spare_descriptors(DESCRIPTORS_PER_JOB + 3 * 16).saturating_sub(DESCRIPTORS_PER_JOB) / 3
});

/// The folders that have kept their handles, the oldest first.
static KEPT: Mutex<VecDeque<Weak<Folder>>> = Mutex::new(VecDeque::new());

pub struct Folder {
    /// `None` at the top.
    parent: Option<Arc<Folder>>,
    /// At the top, the path that the user gave.
    name: PathBuf,
    /// Only for a folder below an output folder, which huff may have to create.
    mirror: Option<Mirror>,
    /// As it was when it was first opened.
    identity: OnceLock<Identity>,
    handle: Mutex<Option<FolderHandle>>,
}

pub struct Mirror {
    /// Of the folder that is mirrored.
    pub attributes: Option<Attributes>,
}

impl Folder {
    pub fn top(path: &Path) -> Arc<Self> {
        Self::new(None, path, None)
    }

    pub fn child(self: &Arc<Self>, name: &Path, mirror: Option<Mirror>) -> Arc<Self> {
        Self::new(Some(self.clone()), name, mirror)
    }

    fn new(parent: Option<Arc<Self>>, name: &Path, mirror: Option<Mirror>) -> Arc<Self> {
        let (identity, handle) = Default::default();
        Arc::new(Self { parent, name: name.into(), mirror, identity, handle })
    }

    pub fn parent(&self) -> Option<&Arc<Self>> {
        self.parent.as_ref()
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    pub fn mirror(&self) -> Option<&Mirror> {
        self.mirror.as_ref()
    }

    /// `None` until it has been opened.
    pub fn identity(&self) -> Option<&Identity> {
        self.identity.get()
    }

    /// This folder and those above it, up to the top.
    pub fn ancestors(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        iter::successors(Some(self), |folder| folder.parent())
    }

    /// For messages, and never for opening.
    pub fn path(self: &Arc<Self>) -> PathBuf {
        let names: Vec<_> = self.ancestors().map(|folder| folder.name()).collect();
        names.into_iter().rev().collect()
    }

    /// Goes down from the nearest folder that is open.
    pub fn open(self: &Arc<Self>) -> io::Result<FolderHandle> {
        let (mut handle, mut closed) = (FolderHandle::default(), Vec::new());
        for folder in self.ancestors() {
            if let Some(kept) = &*lock(&folder.handle) {
                handle = kept.clone();
                break;
            }
            closed.push(folder);
        }
        for (height, folder) in closed.into_iter().enumerate().rev() {
            handle = folder.open_in(&handle)?;
            // To keep all of a long way down would close the folders that other work is in.
            if height <= *MAX_KEPT_FOLDERS / 4 {
                folder.keep(&handle);
            }
        }
        Ok(handle)
    }

    fn open_in(self: &Arc<Self>, above: &FolderHandle) -> io::Result<FolderHandle> {
        let is_top = self.parent.is_none();
        let refusal = |cause| {
            io::Error::new(ErrorKind::NotADirectory, format!("{}: {cause}", escape(self.path())))
        };
        let links = if is_top { Links::Follow } else { Links::Keep };
        let handle =
            above.at(&self.name).open_folder(links).map_err(|error| match error.kind() {
                ErrorKind::NotADirectory => refusal("is a link or a file where a folder has to be"),
                _ => error,
            })?;
        let now = Identity::of(&handle.stat()?);
        let first = self.identity.get_or_init(|| now.clone());
        // Whatever folder has a name in the tree belongs to it, but the top could be any now.
        if is_top && !first.is(&now) {
            return Err(refusal("was replaced while huff was at work"));
        }
        Ok(handle)
    }

    fn keep(self: &Arc<Self>, handle: &FolderHandle) {
        let mut kept = lock(&KEPT);
        kept.retain(|folder| folder.strong_count() > 0);
        kept.push_back(Arc::downgrade(self));
        *lock(&self.handle) = Some(handle.clone());
        if kept.len() > *MAX_KEPT_FOLDERS
            && let Some(oldest) = kept.pop_front().and_then(|folder| folder.upgrade())
        {
            *lock(&oldest.handle) = None;
        }
    }
}
