//! The files that the work on one input touches. Where two footprints do not overlap, it makes no
//! difference which input comes first.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::Origin;
use super::links::{self, LinkEnd};
use crate::os::{FileId, FileKind, Stat};

pub struct Footprint {
    /// Of the input.
    pub len: u64,
    input: FileId,
    input_path: Caseless,
    /// The file that has the output's name now.
    occupant: Option<FileId>,
    output_path: Option<Caseless>,
}

/// A path in lower case, since some file systems take `A` and `a` for one name.
struct Caseless(PathBuf);

impl Caseless {
    fn new(path: &Path) -> Self {
        Self(path.to_string_lossy().to_lowercase().into())
    }
}

impl Footprint {
    /// `None` unless the input is a regular file, and `output` is one or is free. Anything else may
    /// lead anywhere, or be on its way from an earlier input.
    pub fn of(origin: &Origin, output: Option<&Path>) -> Option<Self> {
        let path = origin.path()?;
        let (mut input, mut input_path) = (Stat::of_name(path).ok()?, Caseless::new(path));
        if input.kind() == FileKind::Link {
            let Ok(LinkEnd::Name(target)) = links::follow(path) else { return None };
            (input, input_path) = (Stat::of_name(&target).ok()?, Caseless::new(&target));
        }
        let regular = |stat: &Stat| stat.id().filter(|_| stat.kind() == FileKind::File);
        let occupant = match output.map(Stat::of_name) {
            Some(Ok(stat)) => Some(regular(&stat)?),
            Some(Err(error)) if error.kind() != ErrorKind::NotFound => return None,
            _ => None,
        };
        let output_path = output.map(Caseless::new);
        Some(Self { len: input.len(), input: regular(&input)?, input_path, occupant, output_path })
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.input == other.input || self.writes_on(other) || other.writes_on(self)
    }

    fn writes_on(&self, other: &Self) -> bool {
        let Some(Caseless(output)) = &self.output_path else { return false };
        self.occupant.is_some_and(|id| id == other.input || Some(id) == other.occupant)
            // The output may have appeared since, and its folder may be spelled in another way.
            || output.file_name() == other.input_path.0.file_name()
            // In an output folder, one's name may be the other's, or that of a folder above it.
            || other.output_path.as_ref().is_some_and(|Caseless(path)| path.starts_with(output))
    }
}
