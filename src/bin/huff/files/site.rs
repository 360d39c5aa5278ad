//! What there is at an output's name.

use std::fs::File;
use std::io::{ErrorKind, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::links::{self, Target};
use super::overwrite::Occupant;
use super::{Destination, Location};
use crate::os::{self, Kind, Node};

pub struct Site {
    pub occupant: Occupant,
    pub node: Option<Node>,
    pub entrance: Entrance,
}

/// How to get at a site.
pub enum Entrance {
    /// The name at the end of any links that were followed.
    Name(PathBuf),
    Open(File),
}

impl Site {
    pub fn of(destination: &Destination) -> Result<Self> {
        let Location::Path(path) = &destination.location else {
            return Self::of_open(os::stdout().context("cannot write")?);
        };
        let node = if_present(Node::of_name(path))?;
        let is_link = node.as_ref().is_some_and(|node| node.kind() == Kind::Link);
        if !destination.naming.follows_links() {
            return Ok(Self::of_name(path.clone(), node));
        }
        // The system follows the links first, so that its limits on following them hold.
        let node = if is_link { if_present(Node::of_target(path))? } else { node };
        match links::follow(path).context("cannot open")? {
            Target::Descriptor(file) => Self::of_open(file),
            Target::Nameless => {
                Self::of_open(File::options().append(true).open(path).context("cannot open")?)
            }
            Target::Name(target) if is_link && node.is_none() => {
                Ok(Self { occupant: Occupant::Link, node, entrance: Entrance::Name(target) })
            }
            Target::Name(target) => {
                ensure!(
                    !ends_in_separator(path),
                    "is a folder that does not exist; create it first"
                );
                Ok(Self::of_name(target, node))
            }
        }
    }

    pub fn of_open(file: File) -> Result<Self> {
        let node = Node::of_file(&file).context("cannot write")?;
        let is_terminal = node.kind() != Kind::File && file.is_terminal();
        let occupant = if is_terminal { Occupant::Terminal } else { Occupant::Descriptor };
        Ok(Self { occupant, node: Some(node), entrance: Entrance::Open(file) })
    }

    fn of_name(path: PathBuf, node: Option<Node>) -> Self {
        let occupant = match node.as_ref().map(Node::kind) {
            None => Occupant::Nothing,
            Some(Kind::File) => Occupant::File,
            Some(Kind::Folder) => Occupant::Folder,
            Some(Kind::Link) => Occupant::Link,
            Some(Kind::Pipe | Kind::Device) => Occupant::Stream,
            Some(Kind::Disk) => Occupant::Disk,
        };
        Self { occupant, node, entrance: Entrance::Name(path) }
    }
}

fn if_present(node: std::io::Result<Node>) -> Result<Option<Node>> {
    match node {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) if error.kind() == ErrorKind::InvalidFilename => {
            bail!("the name is too long or not allowed; name another output")
        }
        node => node.map(Some).context("cannot create"),
    }
}

fn ends_in_separator(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator)
}
