//! Where a path leads.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::os::{self, folder_of};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub enum LinkEnd {
    /// One of huff's own descriptors, as for `/dev/stdout`. To open the path would start again at
    /// the front of a file that the shell is part of the way through.
    Descriptor(File),
    /// Another process's descriptor, which has no name that could be replaced.
    Nameless,
    /// The name that the links end at, which need not exist.
    Name(PathBuf),
}

pub fn follow(path: &Path) -> io::Result<LinkEnd> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        if let Some(descriptor) = os::descriptor_at(folder_of(&path), &path) {
            return descriptor.map(|own| own.map_or(LinkEnd::Nameless, LinkEnd::Descriptor));
        }
        if !path.is_symlink() {
            return Ok(LinkEnd::Name(path));
        }
        path = folder_of(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many symbolic links"))
}
