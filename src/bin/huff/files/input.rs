//! Reading from a file, a pipe or a device, to its true end.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::blocking::Traffic;
use super::links::{self, LinkEnd};
use super::{Content, Location, Origin};
use crate::message::escape;
use crate::os::{self, Attributes, FileId, FileKind, Stat};
use crate::progress::{Progress, Share};

/// The longest that a read waits for a pipe before the library gets a turn to stop or to flush.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Input {
    /// For messages.
    pub name: String,
    /// `None` for standard input.
    path: Option<PathBuf>,
    file: File,
    /// As it was before the first read.
    stat: Stat,
    /// `None` leaves the waiting to the read itself.
    patience: Option<Duration>,
    traffic: Traffic,
    progress: Option<Share>,
}

impl Input {
    pub fn open(origin: &Origin) -> Result<Self> {
        let path = origin.path().map(PathBuf::from);
        let name = path.as_ref().map_or_else(|| "standard input".into(), escape);
        let file = match origin {
            Origin::Operand(Location::Standard) => os::stdin(),
            Origin::Operand(Location::Path(path)) => open_named(path),
            Origin::Found { path, .. } => os::open_found(path),
        };
        let opened = file.and_then(|file| Ok((Stat::of_file(&file)?, file)));
        let (stat, file) = opened.with_context(|| format!("{name}: cannot open"))?;
        ensure!(stat.kind() != FileKind::Folder, "{name}: is a folder, not a file");
        ensure!(
            stat.kind() == FileKind::File || matches!(origin, Origin::Operand(_)),
            "{name}: is no longer a regular file"
        );
        let (traffic, patience) = (Traffic::default(), os::CAN_WAIT_CHEAPLY.then_some(PATIENCE));
        Ok(Self { name, path, file, stat, patience, traffic, progress: None })
    }

    /// Like [`Input::open`], but nobody is expected to type compressed data.
    pub fn open_compressed(origin: &Origin, force: bool) -> Result<Self> {
        let input = Self::open(origin)?;
        if input.is_terminal() && !force {
            let name = input.name;
            bail!("{name}: will not read compressed data from a terminal; name a file, or use -f");
        }
        Ok(input)
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn id(&self) -> Option<FileId> {
        self.stat.id()
    }

    pub fn is_regular(&self) -> bool {
        self.stat.kind() == FileKind::File
    }

    pub fn is_terminal(&self) -> bool {
        !self.is_regular() && self.file.is_terminal()
    }

    /// The mode, times and owner to pass on, if this is a regular file that was named.
    pub(super) fn attributes(&self) -> Option<Attributes> {
        (self.is_regular() && self.path.is_some()).then(|| Attributes::of(&self.file, &self.stat))
    }

    /// Wakes often enough for a flush to be at most an eighth of `timeout` late.
    pub fn wake_for(&mut self, timeout: Duration) {
        self.patience = Some((timeout / 8).clamp(Duration::from_millis(1), PATIENCE));
    }

    /// Shows a bar for this input alone, until it is dropped.
    pub fn show_progress(&mut self) {
        if let Some(progress) = Progress::over([self.len_ahead()]) {
            self.report_to(&progress);
        }
    }

    /// Moves `progress` on as it is read, or ends it if somebody is typing the input.
    pub fn report_to(&mut self, progress: &Progress) {
        if self.is_terminal() {
            return progress.end();
        }
        self.progress = Some(progress.share(&self.name, self.len_ahead()));
    }

    /// How much a regular file claims to have left.
    pub(super) fn len_ahead(&self) -> Option<u64> {
        let position = self.is_regular().then(|| (&self.file).stream_position())?.ok()?;
        Some(self.stat.len().saturating_sub(position))
    }

    /// Reads just enough to tell the [`Content`] of the data.
    pub fn read_start(&mut self) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        while start.len() < Content::START_LEN
            && self.take(1).read_to_end(&mut start)? > 0
            && Content::of_start(&start) == Content::Compressed
        {}
        Ok(start)
    }

    /// Whether the name is the regular file's own, and not a link or a device.
    pub fn is_removable(&self) -> bool {
        self.is_regular() && self.path().is_some_and(|path| !path.is_symlink())
    }

    pub fn has_other_names(&self) -> bool {
        self.stat.hard_links() > 1
    }

    /// Removes the file, unless it or its name has changed since it was opened.
    pub fn remove(mut self) -> Result<()> {
        let name = self.name;
        let path = self.path.with_context(|| format!("{name}: has no name to remove"))?;
        let failed = || format!("{name}: cannot remove");
        let position = self.file.stream_position().with_context(failed)?;
        let now = Stat::of_name(&path).with_context(failed)?;
        ensure!(
            now.is_unchanged_since(&self.stat) && position == now.len(),
            "{name}: changed while it was read, so it is kept; the output may lack the change"
        );
        drop(self.file);
        fs::remove_file(path).with_context(failed)
    }

    fn read_when_ready(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let Some(patience) = self.patience.filter(|_| !self.is_regular()) else {
            return self.read_now(target);
        };
        if os::wait_until_readable(&self.file, patience)? {
            match self.read_now(target) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return outcome.inspect(|&len| self.traffic.add(len, &self.file)),
            }
        }
        Err(io::ErrorKind::Interrupted.into())
    }

    fn read_now(&mut self, target: &mut [u8]) -> io::Result<usize> {
        match self.file.read(target) {
            Err(error) if os::leave_direct_mode(&self.file, &error) => self.file.read(target),
            outcome => outcome,
        }
    }
}

fn open_named(path: &Path) -> io::Result<File> {
    match links::follow(path)? {
        LinkEnd::Descriptor(file) => Ok(file),
        LinkEnd::Nameless | LinkEnd::Name(_) => File::open(path),
    }
}

impl Read for Input {
    /// Gives up with `Interrupted` now and then while it waits.
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let outcome = self.read_when_ready(target);
        if let Some(progress) = &mut self.progress {
            progress.advance(outcome.as_ref().map_or(0, |&len| len as u64));
        }
        outcome
    }
}

impl Seek for Input {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        // Some devices accept a seek and ignore it.
        if !matches!(self.stat.kind(), FileKind::File | FileKind::Disk) {
            return Err(io::ErrorKind::NotSeekable.into());
        }
        let reached = self.file.seek(position)?;
        if let (Some(progress), SeekFrom::Current(jump @ 0..)) = (&mut self.progress, position) {
            progress.advance(jump.unsigned_abs());
        }
        Ok(reached)
    }
}
