//! What each input's output is called, and the folders that it goes into.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};

use super::folder::{Folder, Mirror};
use super::overwrite::Naming;
use super::{Address, Content, Durability, Location, Origin};
use crate::lock;
use crate::message::escape;
use crate::os::{Access, FolderHandle, PathAt};

/// Where the command line says that the outputs go.
#[derive(Clone)]
pub enum Placement {
    /// Each beside its input, under the usual name.
    Beside,
    /// To the second operand.
    Operand(Location),
    /// To what `-o` or `-c` names.
    Named(Location),
    /// Into a folder, under the usual names.
    Folder(PathBuf),
}

impl Placement {
    pub fn is_standard(&self) -> bool {
        matches!(self, Self::Operand(Location::Standard) | Self::Named(Location::Standard))
    }
}

/// Where one output goes.
pub struct Destination {
    /// `None` for standard output.
    pub address: Option<Address>,
    pub(super) naming: Naming,
}

pub struct Destinations {
    placement: Placement,
    /// The one that `placement` names, if it names a folder.
    folder: Option<Arc<Folder>>,
    /// Of the outputs.
    content: Content,
    /// Of new folders. An output is no safer than the folders that lead to it.
    durability: Durability,
    /// Keeps other threads out of a folder that is half made.
    creating: Mutex<()>,
}

impl Destinations {
    /// Creates the output folder, if there is one.
    pub fn new(placement: &Placement, content: Content, durability: Durability) -> Result<Self> {
        let path = match placement {
            Placement::Operand(output) | Placement::Named(output) => {
                output.path().filter(|it| it.is_dir())
            }
            Placement::Folder(path) => Some(path.as_path()),
            Placement::Beside => None,
        };
        let folder = path.map(|path| create_output_folder(path, durability)).transpose()?;
        let (placement, creating) = (placement.clone(), Mutex::new(()));
        Ok(Self { placement, folder, content, durability, creating })
    }

    pub(super) fn folder(&self) -> Option<&Arc<Folder>> {
        self.folder.as_ref()
    }

    /// Names the output of `origin`, and touches no file.
    pub fn of(&self, origin: &Origin) -> Result<Destination> {
        const NO_SUFFIX: &str = "the name does not end in .huff; name an output, or use -c";
        const NO_NAME: &str = "has no name to take in a folder; name an output file";
        let (mirror, naming) = match origin {
            Origin::Operand(_) => (None, Naming::Given),
            Origin::Found { mirror, .. } => (mirror.as_ref(), Naming::Derived),
        };
        let (address, naming) = match (mirror.or(self.folder()), &self.placement, origin.address())
        {
            (Some(folder), _, input) => {
                let name = input.as_ref().and_then(|it| it.path().file_name()).context(NO_NAME)?;
                let name = self.content.name_for(name.as_ref()).context(NO_SUFFIX)?;
                (Some(Address::in_tree(folder, name)), Naming::Derived)
            }
            (_, Placement::Operand(output @ Location::Path(path)), Some(input))
                if !are_twins(input.path(), path) =>
            {
                (output.address(), Naming::SecondOperand)
            }
            (_, Placement::Operand(output) | Placement::Named(output), _) => {
                (output.address(), Naming::Given)
            }
            (.., Some(input)) => (Some(input.usual(self.content).context(NO_SUFFIX)?), naming),
            (.., None) => (None, Naming::Given),
        };
        Ok(Destination { address, naming })
    }

    /// Creates the folders between the output folder and `destination`.
    pub fn prepare(&self, destination: &Destination) -> Result<()> {
        let Some(Address::InTree { folder, .. }) = &destination.address else { return Ok(()) };
        let _alone = lock(&self.creating);
        let unseen: Vec<_> = folder.ancestors().take_while(|it| it.identity().is_none()).collect();
        for folder in unseen.into_iter().rev() {
            match self.open_or_create(folder) {
                // This one names the folder itself.
                Err(error) if error.kind() == ErrorKind::NotADirectory => return Err(error.into()),
                outcome => outcome.with_context(|| cannot_create(&folder.path()))?,
            }
        }
        Ok(())
    }

    fn open_or_create(&self, folder: &Arc<Folder>) -> io::Result<()> {
        let (Some(parent), Some(Mirror { attributes })) = (folder.parent(), folder.mirror()) else {
            return Ok(());
        };
        let access = if attributes.is_some() { Access::Owner } else { Access::Usual };
        let is_new = create_folder(&parent.open()?.at(folder.name()), access, self.durability)?;
        let handle = folder.open()?;
        if let Some(attributes) = attributes.as_ref().filter(|_| is_new) {
            attributes.give_to_folder(&handle);
        }
        Ok(())
    }
}

/// With any that are missing above it, as `mkdir -p` would.
fn create_output_folder(path: &Path, durability: Durability) -> Result<Arc<Folder>> {
    let is_missing = |it: &&Path| !it.as_os_str().is_empty() && !it.is_dir();
    let missing: Vec<_> = path.ancestors().take_while(is_missing).collect();
    for path in missing.into_iter().rev() {
        create_folder(&FolderHandle::default().at(path), Access::Usual, durability)
            .with_context(|| cannot_create(path))?;
        ensure!(path.is_dir(), "{}: is not a folder", escape(path));
    }
    let folder = Folder::top(path);
    folder.open().with_context(|| format!("{}: cannot open", escape(path)))?;
    Ok(folder)
}

/// Returns whether the name was free. If not, it is for the caller to check what has it.
fn create_folder(at: &PathAt, access: Access, durability: Durability) -> io::Result<bool> {
    match at.create_folder(access) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        Ok(()) if durability == Durability::OnDisk => at.sync_name(None).map(|()| true),
        outcome => outcome.map(|()| true),
    }
}

fn cannot_create(folder: &Path) -> String {
    format!("{}: cannot create the folder", escape(folder))
}

/// Whether one name is the other with the suffix.
fn are_twins(a: &Path, b: &Path) -> bool {
    let is_packed = |plain, packed| Content::Compressed.name_for(plain).as_deref() == Some(packed);
    is_packed(a, b) || is_packed(b, a)
}
