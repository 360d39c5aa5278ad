//! The command line, and text on a console.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::windows::io::AsRawHandle;
use std::ptr;

use winapi_util::console::{self, Console};
use windows_sys::Win32::System::Console::WriteConsoleW;

/// The shells here leave wildcards to the program. Those in quotes stay as they are.
pub fn arguments() -> Vec<OsString> {
    wild::args_os().collect()
}

/// Keeps a word whole in a shell.
pub fn quote(word: &str) -> String {
    let is_plain = |it: char| it.is_alphanumeric() || r"+-./:=\_".contains(it);
    if word.chars().all(is_plain) { word.into() } else { format!("\"{word}\"") }
}

/// Whether standard output, which is a terminal, takes escape sequences. A console has to be asked.
pub fn enable_colour() -> bool {
    let enable = |mut console: Console| console.set_virtual_terminal_processing(true).is_ok();
    // Any other terminal is an emulator behind a pipe.
    Console::stdout().map_or_else(|_| io::stdout().is_terminal(), enable)
}

/// Writes UTF-8 text if `file` is a console, which would take the bytes for those of its code page.
pub fn write_to_console(file: &File, text: &[u8]) -> Option<io::Result<()>> {
    console::mode(file).ok()?;
    // A console limits the length of a write, and no character is split at the end of a line.
    Some(String::from_utf8_lossy(text).split_inclusive('\n').try_for_each(|line| {
        let units: Vec<u16> = line.encode_utf16().collect();
        let mut rest = &units[..];
        while !rest.is_empty() {
            let (handle, len, mut written) = (file.as_raw_handle(), rest.len() as u32, 0);
            // SAFETY: the handle is open, `rest` has `len` units, and `written` outlives the call.
            if unsafe { WriteConsoleW(handle, rest.as_ptr(), len, &mut written, ptr::null()) } == 0
            {
                return Err(io::Error::last_os_error());
            }
            rest = &rest[written as usize..];
        }
        Ok(())
    }))
}

/// A console has no jobs.
pub fn is_in_background() -> bool {
    false
}

/// An older console would show the escape sequences for this.
pub fn without_wrapping(text: &str) -> String {
    text.into()
}
