//! Writing an output so that nothing is lost if the work fails.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result, bail, ensure};

use super::blocking::{BlockingWriter, STDOUT, stdout_stat};
use super::overwrite::{Occupant, Verdict};
use super::site::{Entrance, Site};
use super::sparse::Sparse;
use super::temporary::Temporary;
use super::{Address, Destination, Durability, Guard, Identity, Input};
use crate::message::escape;
use crate::os::{self, Access, Attributes, FileKind, Links, NewOwner, PathAt, Stat};

/// A new file is kept only by [`Output::commit`].
pub struct Output {
    /// For messages.
    pub name: String,
    writer: BlockingWriter,
    sparse: Option<Sparse>,
    way: Way,
}

enum Way {
    /// Into a descriptor, a FIFO or a device.
    InPlace {
        is_disk: bool,
        may_be_shown: bool,
    },
    NewFile(Box<NewFile>),
}

struct NewFile {
    temporary: Temporary,
    /// As it was created.
    stat: Stat,
    address: Address,
    /// The same with its folder open.
    target: PathAt,
    replaces: bool,
    /// The input's, if it has any to pass on.
    attributes: Option<Attributes>,
}

impl Output {
    /// Prepares to write what becomes of `input`.
    pub fn create(to: &Destination, input: &Input, guard: &Guard) -> Result<Self> {
        let name = to.address.as_ref().map_or_else(|| STDOUT.into(), |it| escape(it.path()));
        let opened = Site::of(to).and_then(|site| open(site, to, input, guard));
        let (file, way) = opened.with_context(|| name.clone())?;
        Ok(Self { name, writer: BlockingWriter::new(file), sparse: None, way })
    }

    /// Turns runs of zeros into holes if this is a new file. It must come before any write.
    pub fn make_sparse(&mut self) {
        self.sparse = self.is_new_file().then(Sparse::default);
    }

    /// Whether this is a regular file of huff's own making.
    pub fn is_new_file(&self) -> bool {
        matches!(self.way, Way::NewFile(_))
    }

    /// Whether the bytes may end up on the screen, at once or through another program.
    pub fn may_be_shown(&self) -> bool {
        matches!(self.way, Way::InPlace { may_be_shown: true, .. })
    }

    /// Whether this is the file or the pipe that standard output is, by whatever name.
    pub fn is_stdout(&self) -> bool {
        stdout_stat().is_some_and(|stdout| self.overwrites(&stdout))
    }

    /// The name that a new file will have in its folder.
    pub fn file_name(&self) -> Option<&OsStr> {
        match &self.way {
            Way::NewFile(new) => new.address.path().file_name(),
            Way::InPlace { .. } => None,
        }
    }

    /// Whether this is written into `file`, or will take its name.
    pub fn overwrites(&self, file: &Stat) -> bool {
        let occupant = match &self.way {
            Way::NewFile(new) => new.target.stat(Links::Keep),
            Way::InPlace { .. } => Stat::of_file(self.writer.file()),
        };
        occupant.is_ok_and(|occupant| Identity::are_one(&occupant, file))
    }

    /// Completes the output.
    pub fn commit(self, durability: Durability) -> Result<()> {
        let Self { name, writer, sparse, way } = self;
        let file = writer.into_file();
        let finished = sparse.map_or(Ok(()), |sparse| sparse.finish(&file)).context("cannot write");
        let outcome = finished.and_then(|()| match way {
            Way::NewFile(new) => new.commit(file, durability),
            Way::InPlace { is_disk, .. } => {
                // A disk reports its errors only when it is synced.
                let synced = if is_disk { os::sync(&file) } else { Ok(()) };
                synced.and_then(|()| os::close(file)).context("cannot write")
            }
        });
        outcome.context(name)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.sparse {
            Some(sparse) => sparse.write(self.writer.file(), bytes),
            None => self.writer.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn open(site: Site, to: &Destination, input: &Input, guard: &Guard) -> Result<(File, Way)> {
    let verdict = guard.decide(to, &site, input)?;
    match site.entrance {
        Entrance::Open(file) => {
            let kind = site.stat.as_ref().map(Stat::kind);
            let may_be_shown = site.occupant == Occupant::Terminal || kind == Some(FileKind::Pipe);
            Ok((file, Way::InPlace { is_disk: kind == Some(FileKind::Disk), may_be_shown }))
        }
        // Only an open device tells whether it is a terminal, so there is a second decision.
        Entrance::Name(address) if verdict == Verdict::WriteInPlace => {
            let opened = Site::of_open(os::open_in_place(address.path()).context("cannot open")?)?;
            let [before, now] =
                [&site.stat, &opened.stat].map(|stat| stat.as_ref().map(Stat::kind));
            ensure!(before == now, "changed while huff was opening it");
            open(opened, to, input, guard)
        }
        Entrance::Name(address) => {
            let target = address.reach().context("cannot create")?;
            let created = Temporary::beside(&target, Access::Owner)
                .and_then(|(temporary, file)| Ok((temporary, Stat::of_file(&file)?, file)));
            let (temporary, stat, file) = created.context("cannot create")?;
            guard.note_new_file(&Identity::of(&stat), to, input);
            let (replaces, attributes) = (verdict == Verdict::Replace, input.attributes());
            let new = NewFile { temporary, stat, address, target, replaces, attributes };
            Ok((file, Way::NewFile(Box::new(new))))
        }
    }
}

impl NewFile {
    fn commit(self, file: File, durability: Durability) -> Result<()> {
        let new_owner = self.set_attributes(&file);
        let syncs = durability == Durability::OnDisk;
        if syncs {
            os::sync(&file).context("cannot sync")?;
        }
        // Some file systems report a failed write only at a close, so that comes before the rename,
        // and what comes after it needs a copy of the descriptor.
        let copy = (syncs || new_owner.is_some()).then(|| file.try_clone()).transpose();
        let copy = copy.and_then(|copy| os::close(file).map(|()| copy)).context("cannot write")?;
        match self.temporary.rename(&self.target, self.replaces) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                bail!("appeared while huff was at work; use -f to replace it")
            }
            Err(error) if error.kind() == ErrorKind::ResourceBusy => {
                bail!("is mounted or in use, and cannot be replaced; use -c and > to write into it")
            }
            outcome => outcome.context("cannot create")?,
        }
        if let (Some(new_owner), Some(file)) = (new_owner, &copy) {
            new_owner.take(file);
        }
        if syncs {
            self.target.sync_name(copy.as_ref()).context("cannot sync its folder")?;
        }
        Ok(())
    }

    fn set_attributes(&self, file: &File) -> Option<NewOwner> {
        if let Some(attributes) = &self.attributes {
            return attributes.give_to(file, &self.stat);
        }
        // The umask, a default ACL and the file system all have a say in what a new file gets, and
        // an empty one shows the result. Failing that, the output stays private.
        if let Ok((_temporary, model)) = Temporary::beside(&self.target, Access::Usual) {
            os::give_usual_rights(file, &model, self.address.path());
        }
        None
    }
}
