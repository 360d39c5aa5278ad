//! Reading from a file, a pipe or a device, to its true end.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::blocking::Traffic;
use super::links::{self, LinkEnd};
use super::packets::PacketReader;
use super::{Address, Content, Identity, Location, Origin};
use crate::message::escape;
use crate::os::{self, Attributes, FileKind, Links, Stat};
use crate::progress::{Progress, Share};

/// The longest that a read waits for a pipe before the library gets a turn to stop or to flush.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Input {
    /// For messages.
    pub name: String,
    /// `None` for standard input.
    address: Option<Address>,
    file: File,
    /// As it was before the first read.
    stat: Stat,
    /// `None` leaves the waiting to the read itself.
    patience: Option<Duration>,
    packets: PacketReader,
    traffic: Traffic,
    progress: Option<Share>,
}

impl Input {
    pub fn open(origin: &Origin) -> Result<Self> {
        let address = origin.address();
        let name = address.as_ref().map_or_else(|| "standard input".into(), |it| escape(it.path()));
        let file = match origin {
            Origin::Operand(Location::Standard) => os::stdin(),
            Origin::Operand(Location::Path(path)) => open_named(path),
            Origin::Found { address, .. } => address.reach().and_then(|at| at.open_found()),
        };
        let opened = file.and_then(|file| Ok((Stat::of_file(&file)?, file)));
        let (stat, file) = opened.with_context(|| format!("{name}: cannot open"))?;
        ensure!(stat.kind() != FileKind::Folder, "{name}: is a folder, not a file");
        ensure!(
            stat.kind() == FileKind::File || matches!(origin, Origin::Operand(_)),
            "{name}: is no longer a regular file"
        );
        let patience = os::CAN_WAIT_CHEAPLY.then_some(PATIENCE);
        let (packets, traffic) = Default::default();
        Ok(Self { name, address, file, stat, patience, packets, traffic, progress: None })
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
        self.address.as_ref().map(Address::path)
    }

    pub(super) fn identity(&self) -> Identity {
        Identity::of(&self.stat)
    }

    pub fn is_regular(&self) -> bool {
        self.stat.kind() == FileKind::File
    }

    pub fn is_terminal(&self) -> bool {
        !self.is_regular() && self.file.is_terminal()
    }

    /// The mode, times and owner to pass on, if this is a regular file that was named.
    pub(super) fn attributes(&self) -> Option<Attributes> {
        (self.is_regular() && self.address.is_some())
            .then(|| Attributes::of(&self.file, &self.stat))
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
        match &self.address {
            Some(Address::Given(path)) => self.is_regular() && !path.is_symlink(),
            Some(Address::InTree { .. }) => true,
            None => false,
        }
    }

    /// Frees the descriptor. Gives what it takes to remove the file, if that has a name.
    pub fn close(mut self) -> Option<ClosedInput> {
        let position = self.file.stream_position().ok();
        Some(ClosedInput { name: self.name, address: self.address?, stat: self.stat, position })
    }

    fn read_when_ready(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if let Some(len) = self.packets.read_spilled(target) {
            self.traffic.add(len, &self.file);
            return Ok(len);
        }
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
        let mut read = || match self.stat.kind() {
            FileKind::Pipe => self.packets.read(&self.file, target),
            _ => (&self.file).read(target),
        };
        match read() {
            Err(error) if os::leave_direct_mode(&self.file, &error) => read(),
            outcome => outcome,
        }
    }
}

pub struct ClosedInput {
    name: String,
    address: Address,
    /// As it was before the first read.
    stat: Stat,
    /// Where the reading ended.
    position: Option<u64>,
}

impl ClosedInput {
    pub fn has_other_names(&self) -> bool {
        self.stat.has_other_names()
    }

    /// Removes the file, unless it or its name has changed since it was opened.
    pub fn remove(&self) -> Result<()> {
        let name = &self.name;
        let failed = || format!("{name}: cannot remove");
        let file = self.address.reach().with_context(failed)?;
        let now = file.stat(Links::Keep).with_context(failed)?;
        ensure!(
            Identity::are_one(&now, &self.stat)
                && now.is_unchanged_since(&self.stat)
                && self.position == Some(now.len()),
            "{name}: changed while it was read, so it is kept; the output may lack the change"
        );
        file.remove().with_context(failed)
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
