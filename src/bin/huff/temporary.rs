//! A file that takes its real name only once it is complete.
//!
//! The tempfile crate would make its path absolute, which fails wherever a folder above the
//! current one is closed to the user, and a signal handler has to know the name before it exists.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::links::folder_of;
use crate::os::{self, RemoveOnSignal};

/// Removed when dropped, or when a signal ends the process.
pub struct Temporary {
    /// `None` once it has been renamed.
    path: Option<PathBuf>,
    target: PathBuf,
    _on_signal: RemoveOnSignal,
}

impl Temporary {
    /// Creates a file beside `target` that only its owner can read. Its name is short, because
    /// the target's may be as long as a name can be.
    pub fn beside(target: PathBuf) -> io::Result<(Self, File)> {
        let random: String = std::iter::repeat_with(fastrand::alphanumeric).take(10).collect();
        let path = folder_of(&target).join(format!(".huff-{random}"));
        let _on_signal = RemoveOnSignal::new(&path)?;
        let file = os::create_private(&path)?;
        Ok((Self { path: Some(path), target, _on_signal }, file))
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.target)
    }

    /// Gives the file the target's name. Unless `replace` is set, that name must still be free.
    pub fn rename(&mut self, replace: bool) -> io::Result<()> {
        match &self.path {
            Some(path) if replace => fs::rename(path, &self.target)?,
            Some(path) => os::rename_unless_taken(path, &self.target)?,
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
            let _ = fs::remove_file(path);
        }
    }
}
