//! The command line, and text on a terminal.

use std::ffi::OsString;
use std::fs::File;
use std::io;

/// The shell has expanded any wildcards.
pub fn arguments() -> Vec<OsString> {
    std::env::args_os().collect()
}

/// Keeps a word whole in a shell.
pub fn quote(word: &str) -> String {
    let is_plain =
        |it: char| !it.is_ascii() || it.is_alphanumeric() || r"%+,-./:=@\_{}".contains(it);
    word.chars().flat_map(|it| (!is_plain(it)).then_some('\\').into_iter().chain([it])).collect()
}

/// A terminal takes escape sequences without being asked.
pub fn enable_colour() -> bool {
    true
}

/// A terminal takes UTF-8 as any file does.
pub fn write_to_console(_: &File, _text: &[u8]) -> Option<io::Result<()>> {
    None
}

/// `text` in a form that a terminal cuts off at its edge.
pub fn without_wrapping(text: &str) -> String {
    format!("\x1b[?7l{text}\x1b[?7h")
}

/// Whether standard error is a terminal that the shell has taken back, or given to another job.
pub fn is_in_background() -> bool {
    // SAFETY: the calls only look, and take no pointers.
    let (foreground, own) = unsafe { (libc::tcgetpgrp(libc::STDERR_FILENO), libc::getpgrp()) };
    foreground > 0 && foreground != own
}
