//! Windows, with what the standard library offers: no signals, owners or pipes that can be polled.

use std::fs::{File, Metadata};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::Path;
use std::time::Duration;

pub fn handle_signals() {}

pub struct RemoveOnSignal;

impl RemoveOnSignal {
    pub fn new(_: &Path) -> io::Result<Self> {
        Ok(Self)
    }
}

pub fn stdin() -> io::Result<File> {
    io::stdin().as_handle().try_clone_to_owned().map(File::from)
}

pub fn stdout() -> io::Result<File> {
    io::stdout().as_handle().try_clone_to_owned().map(File::from)
}

pub fn stderr() -> io::Result<File> {
    io::stderr().as_handle().try_clone_to_owned().map(File::from)
}

pub fn descriptor_at(_folder: &Path, _path: &Path) -> Option<io::Result<Option<File>>> {
    None
}

/// The read itself waits.
pub fn wait_until_readable(_: &File, _: Duration) -> io::Result<bool> {
    Ok(true)
}

pub fn wait_until_writable(_: &File) -> io::Result<()> {
    std::thread::sleep(Duration::from_millis(1));
    Ok(())
}

pub fn grow_pipe(_: &File) {}

pub fn leave_direct_mode(_: &File, _: &io::Error) -> bool {
    false
}

pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

#[derive(PartialEq, Eq, Hash)]
pub struct FileId(same_file::Handle);

impl FileId {
    pub fn of_file(file: &File) -> Option<Self> {
        file.metadata().ok().filter(Metadata::is_file)?;
        file.try_clone().and_then(same_file::Handle::from_file).ok().map(Self)
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        path.is_file().then(|| same_file::Handle::from_path(path).ok().map(Self))?
    }
}

pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    let state = |it: &Metadata| (it.len(), it.created().ok(), it.modified().ok());
    state(before) == state(now)
}

pub fn is_block_device(_: &Metadata) -> bool {
    false
}

pub fn is_pipe(metadata: &Metadata) -> bool {
    !metadata.is_file()
}

pub fn create_private(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

pub fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

pub fn set_attributes(file: &File, source: Option<&Metadata>) {
    if let Some(source) = source {
        super::copy_times(source, file);
        let _ = file.set_permissions(source.permissions());
    }
}

pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    super::link_unless_taken(from, to)
}

/// A folder cannot be opened as a file here.
pub fn open_to_sync(_: &Path) -> io::Result<Option<File>> {
    Ok(None)
}
