//! Writing an output so that nothing is lost if the work fails.

use std::fs::{self, File, Metadata};
use std::io::{ErrorKind, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::guard::Guard;
use crate::input::Input;
use crate::links::{self, Target};
use crate::message::escape;
use crate::operands::{Form, Location};
use crate::os::{self, FileId};
use crate::sink::{STDOUT, Sink};
use crate::temporary::Temporary;

pub struct Output {
    /// For messages.
    pub name: String,
    pub sink: Sink,
    /// `None` for what is written in place: a descriptor, a FIFO or a device.
    temporary: Option<Temporary>,
    force: bool,
}

/// Whether an output has to survive a crash before huff goes on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    OnDisk,
}

impl Output {
    /// Prepares to write what becomes of `input`.
    pub fn create(location: &Location, input: &Input, guard: &Guard) -> Result<Self> {
        let (name, opened) = match location {
            Location::Standard => {
                (STDOUT.into(), os::stdout().map(|file| (file, None)).context("cannot write"))
            }
            Location::Path(path) => (escape(path), open(path, input, guard)),
        };
        let (file, temporary) = opened.with_context(|| name.clone())?;
        if temporary.is_none() {
            guard.check_not_input(FileId::of_file(&file), Some(input)).context(name.clone())?;
            ensure!(
                guard.force || guard.form == Form::Original || !file.is_terminal(),
                "{name}: will not write compressed data to a terminal; use -f, or see 'huff --help'"
            );
        }
        Ok(Self { name, sink: Sink::new(file), temporary, force: guard.force })
    }

    /// Whether this is a regular file of huff's own making.
    pub fn is_new_file(&self) -> bool {
        self.temporary.is_some()
    }

    /// Whether the bytes may end up on the screen, at once or through another program.
    pub fn may_be_shown(&self) -> bool {
        let file = self.sink.file();
        file.is_terminal() || file.metadata().is_ok_and(|metadata| os::is_pipe(&metadata))
    }

    /// Completes the output. A new file takes `attributes`, or those that the umask allows.
    pub fn commit(self, attributes: Option<&Metadata>, durability: Durability) -> Result<()> {
        let Self { name, sink, temporary, force } = self;
        let failed = |what: &str| format!("{name}: cannot {what}");
        let Some(mut temporary) = temporary else {
            // A disk reports its errors only when it is synced.
            if sink.file().metadata().is_ok_and(|metadata| os::is_block_device(&metadata)) {
                sink.file().sync_all().with_context(|| failed("write"))?;
            }
            return sink.close().with_context(|| failed("write"));
        };
        os::set_attributes(sink.file(), attributes);
        let mut folder = None;
        if durability == Durability::OnDisk {
            sink.file().sync_all().with_context(|| failed("sync"))?;
            // If this fails, the old target is still there.
            folder =
                os::open_to_sync(temporary.folder()).with_context(|| failed("sync its folder"))?;
        }
        sink.close().with_context(|| failed("write"))?;
        match temporary.rename(force) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                bail!("{name}: appeared while huff was at work; use -f to replace it")
            }
            outcome => outcome.with_context(|| failed("create"))?,
        }
        folder.as_ref().map_or(Ok(()), File::sync_all).with_context(|| failed("sync its folder"))
    }
}

fn open(path: &Path, input: &Input, guard: &Guard) -> Result<(File, Option<Temporary>)> {
    // The system follows the links first, so that its limits on following them hold.
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) if error.kind() == ErrorKind::InvalidFilename => {
            bail!("the name is too long or not allowed; name another output")
        }
        outcome => Some(outcome.context("cannot create")?),
    };
    guard.check_not_input(FileId::of_path(path), Some(input))?;
    let target = match links::follow(path).context("cannot open")? {
        Target::Descriptor(file) => return Ok((file, None)),
        Target::Nameless => {
            return Ok((File::options().append(true).open(path).context("cannot open")?, None));
        }
        Target::Name(target) => target,
    };
    let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
    ensure!(
        !ends_in_separator && !existing.as_ref().is_some_and(Metadata::is_dir),
        "is a folder; name a file in it"
    );
    match existing {
        Some(metadata) if !metadata.is_file() => {
            ensure!(
                guard.force || !os::is_block_device(&metadata),
                "is a disk; use -f to overwrite it"
            );
            return Ok((os::open_in_place(path).context("cannot open")?, None));
        }
        Some(_) => guard.check_replacing(path, input)?,
        None => {
            ensure!(
                guard.force || target == path,
                "is a link to nothing; use -f to write through it"
            )
        }
    }
    let (temporary, file) = Temporary::beside(target).context("cannot create")?;
    Ok((file, Some(temporary)))
}
