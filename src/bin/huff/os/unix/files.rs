//! Files by name: their identity, their attributes, and renaming them safely.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use rustix::fs::Mode;

const SET_USER: u32 = 0o4000;
const SET_GROUP: u32 = 0o2000;
const GROUP: u32 = 0o070;

/// The identity of something that gives back what is written to it. A terminal, a socket or
/// /dev/null has none, and may be both the input and the output.
#[derive(PartialEq, Eq, Hash)]
pub enum FileId {
    Node { device: u64, inode: u64 },
    Disk { device: u64 },
}

impl FileId {
    pub fn of_file(file: &File) -> Option<Self> {
        Self::of(&file.metadata().ok()?)
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        Self::of(&path.metadata().ok()?)
    }

    fn of(metadata: &Metadata) -> Option<Self> {
        if is_block_device(metadata) {
            return Some(Self::Disk { device: metadata.rdev() });
        }
        let keeps_bytes = metadata.is_file() || metadata.file_type().is_fifo();
        keeps_bytes.then(|| Self::Node { device: metadata.dev(), inode: metadata.ino() })
    }
}

/// The time of the last change shows even a write whose author set the modification time back.
pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    let state = |it: &Metadata| {
        (FileId::of(it), it.len(), it.mtime(), it.mtime_nsec(), it.ctime(), it.ctime_nsec())
    };
    state(before) == state(now)
}

pub fn is_block_device(metadata: &Metadata) -> bool {
    metadata.file_type().is_block_device()
}

/// Some shells make their pipes from sockets.
pub fn is_pipe(metadata: &Metadata) -> bool {
    metadata.file_type().is_fifo() || metadata.file_type().is_socket()
}

pub fn create_private(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).mode(0o600).open(path)
}

pub fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().write(true).custom_flags(libc::O_NOCTTY).open(path)
}

/// Gives `file` the owner, mode and times of `source`, or the mode that the umask allows. A file
/// system that cannot store them is no failure.
pub fn set_attributes(file: &File, source: Option<&Metadata>) {
    let Some(source) = source else {
        let _ = file.set_permissions(Permissions::from_mode(0o666 & !umask()));
        return;
    };
    crate::os::copy_times(source, file);
    // A change of owner clears the set-ID bits, so it comes before the mode.
    let _ = fchown(file, None, Some(source.gid()));
    let _ = fchown(file, Some(source.uid()), None);
    // Rights that were meant for one user or group must not pass to another.
    let mut mode = source.mode() & 0o7777;
    let owner = file.metadata().ok().map(|now| (now.uid(), now.gid()));
    if owner.is_none_or(|(user, _)| user != source.uid()) {
        mode &= !SET_USER;
    }
    if owner.is_none_or(|(_, group)| group != source.gid()) {
        mode &= !(SET_GROUP | GROUP) | (mode << 3 & GROUP);
    }
    let _ = file.set_permissions(Permissions::from_mode(mode));
}

/// The mask can be read only by setting it. No other thread is creating files.
#[allow(clippy::useless_conversion, reason = "a mode has 16 bits on some systems")]
fn umask() -> u32 {
    let mask = rustix::process::umask(Mode::RWXG | Mode::RWXO);
    rustix::process::umask(mask);
    mask.as_raw_mode().into()
}

pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        match renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
            // Not every file system has the flag. Any other error will come up again below.
            Err(error) if error != rustix::io::Errno::EXIST => {}
            outcome => return Ok(outcome?),
        }
    }
    crate::os::link_unless_taken(from, to)
}

pub fn open_to_sync(folder: &Path) -> io::Result<Option<File>> {
    File::open(folder).map(Some)
}
