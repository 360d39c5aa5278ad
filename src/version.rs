//! The versions of the format.

use crate::Defect;

/// A version of the format. Each allows all that the one before does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    One = 1,
    /// Adds predicted blocks.
    Two = 2,
    /// Adds repeats and ranks.
    Three = 3,
}

impl Version {
    pub(crate) const LATEST: Self = Self::Three;

    pub(crate) fn parse(version: u8) -> Result<Self, Defect> {
        match version {
            1 => Ok(Self::One),
            2 => Ok(Self::Two),
            3 => Ok(Self::Three),
            _ => Err(Defect::UnknownVersion { version }),
        }
    }
}
