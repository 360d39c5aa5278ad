//! Locations, the two kinds of content, and the suffix that tells them apart.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use huffpack::Defect;

use super::Address;

const SUFFIX: &str = "huff";

/// Where bytes come from or go to.
#[derive(Clone, PartialEq, Eq)]
pub enum Location {
    /// Standard input or output.
    Standard,
    Path(PathBuf),
}

impl Location {
    pub fn of(operand: &Path) -> Self {
        if operand.as_os_str() == "-" { Self::Standard } else { Self::Path(operand.into()) }
    }

    /// No operand at all stands for standard input.
    pub fn of_all(operands: &[PathBuf]) -> Vec<Self> {
        match operands {
            [] => vec![Self::Standard],
            _ => operands.iter().map(|operand| Self::of(operand)).collect(),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Standard => None,
            Self::Path(path) => Some(path),
        }
    }

    pub(super) fn address(&self) -> Option<Address> {
        self.path().map(|path| Address::Given(path.into()))
    }
}

/// Whether data is huff's or not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Original,
    Compressed,
}

impl Content {
    /// How many bytes it takes to tell: those of the magic number.
    pub const START_LEN: usize = 4;

    pub fn of_name(path: &Path) -> Self {
        let has_suffix = path.extension().is_some_and(|extension| extension == SUFFIX);
        if has_suffix { Self::Compressed } else { Self::Original }
    }

    /// Of all first bytes, only those of huff's magic number read as cut short.
    pub fn of_start(start: &[u8]) -> Self {
        match huffpack::decompress(start, 0) {
            Err(huffpack::Error::Invalid { defect: Defect::Truncated, .. }) => Self::Compressed,
            _ => Self::Original,
        }
    }

    /// Of the bytes in a regular file. An empty one has none.
    pub fn of_file(path: &Path) -> io::Result<Option<Self>> {
        let mut start = Vec::new();
        File::open(path)?.take(Self::START_LEN as u64).read_to_end(&mut start)?;
        Ok((!start.is_empty()).then(|| Self::of_start(&start)))
    }

    pub fn opposite(self) -> Self {
        match self {
            Self::Original => Self::Compressed,
            Self::Compressed => Self::Original,
        }
    }

    /// The usual name for `input` once it has this content. Only a name with the suffix has one as
    /// an original.
    pub fn name_for(self, input: &Path) -> Option<PathBuf> {
        if self == Self::Original {
            let stem = input.file_stem().filter(|_| Self::of_name(input) == Self::Compressed)?;
            return Some(input.with_file_name(stem));
        }
        let mut name = input.as_os_str().to_owned();
        name.push(".");
        name.push(SUFFIX);
        Some(name.into())
    }
}
