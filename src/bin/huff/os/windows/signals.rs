//! Removes the temporary files when Ctrl-C, Ctrl-Break or a console that closes ends the process.

use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};
use std::{io, mem};

use windows_sys::Win32::Foundation::{FALSE, TRUE};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::core::BOOL;

use crate::os::{Access, PathAt};

static TEMPORARIES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn temporaries() -> MutexGuard<'static, Vec<PathBuf>> {
    crate::lock(&TEMPORARIES)
}

pub fn handle_signals() {
    // SAFETY: the handler is a function, which lasts as long as the process.
    unsafe { SetConsoleCtrlHandler(Some(clean_up), TRUE) };
}

/// Runs on a thread of its own. The system's handler comes next, and ends the process.
extern "system" fn clean_up(_event: u32) -> BOOL {
    let paths = temporaries();
    for path in paths.iter() {
        // The standard library opens a file so that it can be removed while it is open.
        let _ = fs::remove_file(path);
    }
    // The lock stays taken, so that no thread creates another file.
    mem::forget(paths);
    FALSE
}

/// While this lives, an interrupt removes a file.
pub struct RemoveOnSignal(PathBuf);

/// Creates a file under a name that must be free. It inherits its rights from its folder.
pub fn create_temporary(at: &PathAt, _: Access) -> io::Result<(File, RemoveOnSignal)> {
    let (path, mut paths) = (at.whole(), temporaries());
    let file = File::create_new(&path)?;
    paths.push(path.clone());
    Ok((file, RemoveOnSignal(path)))
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        temporaries().retain(|path| *path != self.0);
    }
}
