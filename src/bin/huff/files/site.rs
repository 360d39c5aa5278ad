//! What there is at an output's name.

use std::fs::File;
use std::io::{ErrorKind, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::links::{self, LinkEnd};
use super::overwrite::Occupant;
use super::{Address, Destination};
use crate::os::{self, FileKind, Links, Stat};

pub struct Site {
    pub occupant: Occupant,
    pub stat: Option<Stat>,
    pub entrance: Entrance,
}

/// How to get at a site.
pub enum Entrance {
    /// The name at the end of any links that were followed.
    Name(Address),
    Open(File),
}

impl Site {
    pub fn of(destination: &Destination) -> Result<Self> {
        let Some(address) = &destination.address else {
            return Self::of_open(os::stdout().context("cannot write")?);
        };
        let stat = if_present(address.stat(Links::Keep))?;
        let is_link = stat.as_ref().is_some_and(|stat| stat.kind() == FileKind::Link);
        if !destination.naming.follows_links() {
            return Ok(Self::of_name(address.clone(), stat));
        }
        let path = address.path();
        // The system follows the links first, so that its limits on following them hold.
        let stat = if is_link { if_present(Stat::of_target(path))? } else { stat };
        match links::follow(path).context("cannot open")? {
            LinkEnd::Descriptor(file) => Self::of_open(file),
            LinkEnd::Nameless => {
                Self::of_open(File::options().append(true).open(path).context("cannot open")?)
            }
            LinkEnd::Name(target) if is_link && stat.is_none() => Ok(Self {
                occupant: Occupant::Link,
                stat,
                entrance: Entrance::Name(Address::Given(target)),
            }),
            LinkEnd::Name(target) => {
                ensure!(
                    !ends_in_separator(path),
                    "is a folder that does not exist; create it first"
                );
                Ok(Self::of_name(Address::Given(target), stat))
            }
        }
    }

    pub fn of_open(file: File) -> Result<Self> {
        let stat = Stat::of_file(&file).context("cannot write")?;
        let is_terminal = stat.kind() != FileKind::File && file.is_terminal();
        let occupant = if is_terminal { Occupant::Terminal } else { Occupant::Descriptor };
        Ok(Self { occupant, stat: Some(stat), entrance: Entrance::Open(file) })
    }

    fn of_name(address: Address, stat: Option<Stat>) -> Self {
        let occupant = match stat.as_ref().map(Stat::kind) {
            None => Occupant::Nothing,
            Some(FileKind::File) => Occupant::File,
            Some(FileKind::Folder) => Occupant::Folder,
            Some(FileKind::Link) => Occupant::Link,
            Some(FileKind::Pipe | FileKind::Device) => Occupant::Stream,
            Some(FileKind::Disk) => Occupant::Disk,
        };
        Self { occupant, stat, entrance: Entrance::Name(address) }
    }
}

fn if_present(stat: std::io::Result<Stat>) -> Result<Option<Stat>> {
    match stat {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) if error.kind() == ErrorKind::InvalidFilename => {
            bail!("the name is too long or not allowed; name another output")
        }
        stat => stat.map(Some).context("cannot create"),
    }
}

fn ends_in_separator(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator)
}
