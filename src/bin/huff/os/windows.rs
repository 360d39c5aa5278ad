//! Windows, with what the standard library offers: no signals, owners or pipes that can be polled.

use std::fs::{File, Metadata};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::Path;
use std::time::Duration;

use same_file::Handle;

use super::{Access, Kind};

pub fn handle_signals() {}

pub fn save_address_space() {}

pub struct RemoveOnSignal;

pub fn create_temporary(path: &Path, _: Access) -> io::Result<(File, RemoveOnSignal)> {
    Ok((File::create_new(path)?, RemoveOnSignal))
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

/// A hash of the volume and the file's index, since the handle itself would keep the file open.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(u64);

pub struct Node {
    metadata: Metadata,
    id: Option<FileId>,
}

impl Node {
    pub fn of_file(file: &File) -> io::Result<Self> {
        Ok(Self::new(file.metadata()?, || file.try_clone().and_then(Handle::from_file)))
    }

    pub fn of_target(path: &Path) -> io::Result<Self> {
        Ok(Self::new(path.metadata()?, || Handle::from_path(path)))
    }

    pub fn of_name(path: &Path) -> io::Result<Self> {
        Ok(Self::new(path.symlink_metadata()?, || Handle::from_path(path)))
    }

    fn new(metadata: Metadata, open: impl FnOnce() -> io::Result<Handle>) -> Self {
        let handle = (metadata.is_file() || metadata.is_dir()).then(open).and_then(Result::ok);
        let id = handle.map(|it| FileId(BuildHasherDefault::<DefaultHasher>::new().hash_one(it)));
        Self { metadata, id }
    }

    pub fn kind(&self) -> Kind {
        match self.metadata.file_type() {
            it if it.is_symlink() => Kind::Link,
            it if it.is_dir() => Kind::Folder,
            _ => Kind::File,
        }
    }

    pub fn id(&self) -> Option<FileId> {
        self.id
    }

    pub fn len(&self) -> u64 {
        self.metadata.len()
    }

    pub fn hard_links(&self) -> u64 {
        1
    }

    pub fn is_unchanged_since(&self, before: &Self) -> bool {
        let state = |it: &Self| (it.id, it.len(), it.metadata.modified().ok());
        state(self) == state(before)
    }
}

pub struct Attributes(Metadata);

pub enum NewOwner {}

impl Attributes {
    pub fn of(_: &File, node: &Node) -> Self {
        Self(node.metadata.clone())
    }

    pub fn give_to(&self, file: &File, _: &Node) -> Option<NewOwner> {
        super::copy_times(&self.0, file);
        let _ = file.set_permissions(self.0.permissions());
        None
    }
}

impl NewOwner {
    pub fn take(self, _: &File) {}
}

/// Every file inherits its rights from its folder.
pub fn give_usual_rights(_file: &File, _model: &File, _replaced: &Path) {}

pub fn create_folder_like(path: &Path, _model: &Path) -> io::Result<()> {
    std::fs::create_dir(path)
}

pub fn open_found(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

pub fn rename_unless_taken(from: &Path, to: &Path) -> io::Result<()> {
    super::link_unless_taken(from, to)
}

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// A folder cannot be opened as a file here.
pub fn sync_folder(_: &Path, _member: Option<&File>) -> io::Result<()> {
    Ok(())
}
