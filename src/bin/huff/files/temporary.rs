//! A file that takes its real name only once it is complete.
//!
//! The tempfile crate would make its path absolute, which fails wherever a folder above the
//! current one is closed to the user, and a signal handler has to know the name as soon as it exists.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::iter;
use std::path::Path;

use crate::os::{self, Access, PathAt, RemoveOnSignal};

/// A name is this and some random letters and digits. It is short, because the target's may be as
/// long as a name can be.
const PREFIX: &str = ".huff-";
const RANDOM_LEN: usize = 10;

/// Runs that start together may draw the same names, and each time one of them wins.
const ATTEMPTS: usize = 1000;

/// Removed when dropped, or when a signal ends the process.
pub struct Temporary {
    /// `None` once it has been renamed.
    path: Option<PathAt>,
    _on_signal: RemoveOnSignal,
}

pub fn is_temporary(path: &Path) -> bool {
    let random =
        path.file_name().unwrap_or_default().as_encoded_bytes().strip_prefix(PREFIX.as_bytes());
    random.is_some_and(|it| it.len() == RANDOM_LEN && it.iter().all(u8::is_ascii_alphanumeric))
}

impl Temporary {
    pub fn beside(target: &PathAt, access: Access) -> io::Result<(Self, File)> {
        for _ in 0..ATTEMPTS {
            let random = iter::repeat_with(fastrand::alphanumeric).take(RANDOM_LEN);
            let path = target.sibling(&PREFIX.chars().chain(random).collect::<String>());
            match os::create_temporary(&path, access) {
                Ok((file, _on_signal)) => return Ok((Self { path: Some(path), _on_signal }, file)),
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other("every temporary name is taken"))
    }

    /// Gives the file the name `target`. Unless `replace` is set, that name must still be free.
    pub fn rename(mut self, target: &PathAt, replace: bool) -> io::Result<()> {
        match &self.path {
            Some(path) if replace => path.rename(target)?,
            Some(path) => path.rename_unless_taken(target)?,
            None => {}
        }
        self.path = None;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            // The error that led here is the one to report.
            let _ = path.remove();
        }
    }
}
