//! The files that the work on one input touches. Where two footprints do not overlap, it makes no
//! difference which input comes first.

use std::io::ErrorKind;

use super::links::{self, LinkEnd};
use super::{Address, Identity, Origin};
use crate::os::{FileKind, Links};

pub struct Footprint {
    /// Of the input.
    pub len: u64,
    /// The input, and the output if that is a file by name.
    files: [Identity; 2],
}

impl Footprint {
    /// `None` unless the input is a regular file, and `output` is one or is free. Anything else may
    /// lead anywhere, or be on its way from an earlier input.
    pub fn of(origin: &Origin, output: Option<&Address>) -> Option<Self> {
        let mut input = origin.address()?;
        let mut stat = input.stat(Links::Keep).ok()?;
        if let (Address::Given(path), FileKind::Link) = (&input, stat.kind()) {
            let Ok(LinkEnd::Name(target)) = links::follow(path) else { return None };
            input = Address::Given(target);
            stat = input.stat(Links::Keep).ok()?;
        }
        let output = match output.map(|output| (output, output.stat(Links::Keep))) {
            None => Identity::default(),
            Some((output, Ok(it))) if it.kind() == FileKind::File => output.identity(Some(&it)),
            Some((output, Err(it))) if it.kind() == ErrorKind::NotFound => output.identity(None),
            Some(_) => return None,
        };
        let files = [input.identity(Some(&stat)), output];
        (stat.kind() == FileKind::File).then(|| Self { len: stat.len(), files })
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.files.iter().any(|file| other.files.iter().any(|other| file.may_be(other)))
    }
}
