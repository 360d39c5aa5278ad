//! What each input's output is called, and the folders that it goes into.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, anyhow, ensure};

use super::links::folder_of;
use super::overwrite::Naming;
use super::{Content, Durability, Location, Origin};
use crate::message::escape;
use crate::os::{self, FileKind, Stat};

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
    pub location: Location,
    pub(super) naming: Naming,
}

pub struct Destinations {
    placement: Placement,
    /// Of the outputs.
    content: Content,
    /// Of new folders. An output is no safer than the folders that lead to it.
    durability: Durability,
    /// The last folder that was made ready. The lock keeps others out of one that is half made.
    ready: Mutex<PathBuf>,
}

impl Destinations {
    /// Creates the output folder, if there is one.
    pub fn new(placement: &Placement, content: Content, durability: Durability) -> Result<Self> {
        let placement = match placement {
            Placement::Operand(Location::Path(path)) | Placement::Named(Location::Path(path))
                if path.is_dir() =>
            {
                Placement::Folder(path.clone())
            }
            other => other.clone(),
        };
        let destinations = Self { placement, content, durability, ready: Mutex::default() };
        if let Some(folder) = destinations.folder() {
            let is_missing = |it: &&Path| !it.as_os_str().is_empty() && !it.is_dir();
            let missing: Vec<_> = folder.ancestors().take_while(is_missing).collect();
            for folder in missing.into_iter().rev() {
                destinations.create_folder(folder, fs::create_dir)?;
                ensure!(folder.is_dir(), "{}: is not a folder", escape(folder));
            }
        }
        Ok(destinations)
    }

    pub fn folder(&self) -> Option<&Path> {
        match &self.placement {
            Placement::Folder(folder) => Some(folder),
            _ => None,
        }
    }

    /// Names the output of `origin`, and touches no file.
    pub fn of(&self, origin: &Origin) -> Result<Destination> {
        let given = |location| Destination { location, naming: Naming::Given };
        let derived =
            |path| Destination { location: Location::Path(path), naming: Naming::Derived };
        let usual = |input: &Path| {
            let no_suffix = || anyhow!("the name does not end in .huff; name an output, or use -c");
            self.content.name_for(input).ok_or_else(no_suffix)
        };
        Ok(match (&self.placement, origin.path()) {
            (Placement::Operand(Location::Path(output)), Some(input))
                if !are_twins(input, output) =>
            {
                Destination {
                    location: Location::Path(output.clone()),
                    naming: Naming::SecondOperand,
                }
            }
            (Placement::Operand(output) | Placement::Named(output), _) => given(output.clone()),
            (Placement::Beside, None) => given(Location::Standard),
            (Placement::Beside, Some(input)) => match origin {
                Origin::Operand(_) => given(Location::Path(usual(input)?)),
                Origin::Found { .. } => derived(usual(input)?),
            },
            (Placement::Folder(folder), input) => {
                let name = input.and_then(Path::file_name);
                let name = name.context("has no name to take in a folder; name an output file")?;
                let mut output = folder.clone();
                output.extend(mirrored(origin).into_iter().filter_map(Path::file_name));
                derived(output.join(usual(name.as_ref())?))
            }
        })
    }

    /// Creates the folders between the output folder and `destination`, where `origin` goes.
    pub fn prepare(&self, origin: &Origin, destination: &Destination) -> Result<()> {
        let (Some(top), Some(output)) = (self.folder(), destination.location.path()) else {
            return Ok(());
        };
        let mut ready = self.ready.lock().unwrap_or_else(PoisonError::into_inner);
        if *ready == folder_of(output) {
            return Ok(());
        }
        let mut folder = top.to_owned();
        for model in mirrored(origin) {
            folder.extend(model.file_name());
            let is_folder =
                || Stat::of_name(&folder).is_ok_and(|stat| stat.kind() == FileKind::Folder);
            if !is_folder() {
                self.create_folder(&folder, |folder| os::create_folder_like(folder, model))?;
                // A link could lead out of the output folder.
                let name = escape(&folder);
                ensure!(is_folder(), "{name}: is a link or a file where a folder has to be");
            }
        }
        *ready = folder;
        Ok(())
    }

    /// It is for the caller to check what has the name, if something does.
    fn create_folder<'a>(
        &self,
        path: &'a Path,
        create: impl FnOnce(&'a Path) -> io::Result<()>,
    ) -> Result<()> {
        let outcome = match create(path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
            Ok(()) if self.durability == Durability::OnDisk => {
                os::sync_folder(folder_of(path), File::open(path).ok().as_ref())
            }
            outcome => outcome,
        };
        outcome.with_context(|| format!("{}: cannot create the folder", escape(path)))
    }
}

/// Whether one name is the other with the suffix.
fn are_twins(a: &Path, b: &Path) -> bool {
    let is_packed = |plain, packed| Content::Compressed.name_for(plain).as_deref() == Some(packed);
    is_packed(a, b) || is_packed(b, a)
}

/// The folders above `origin` that have a counterpart in an output folder, the outermost first.
fn mirrored(origin: &Origin) -> Vec<&Path> {
    let Origin::Found { path, folders } = origin else { return Vec::new() };
    let mut above: Vec<_> = path.ancestors().skip(1).take(*folders).collect();
    above.reverse();
    above
}
