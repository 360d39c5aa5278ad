//! Reading from a file, a pipe or a device, to its true end.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use crate::links::{self, Target};
use crate::message::escape;
use crate::operands::Location;
use crate::os::{self, FileId};
use crate::progress::Progress;
use crate::sink::Traffic;

/// The longest that a read waits for a pipe before the library gets a turn to stop or to flush.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Input {
    /// For messages.
    pub name: String,
    /// `None` for standard input.
    path: Option<PathBuf>,
    file: File,
    /// As it was before the first read.
    metadata: Metadata,
    patience: Duration,
    traffic: Traffic,
    progress: Option<Progress>,
}

impl Input {
    pub fn open(location: &Location) -> Result<Self> {
        let (name, path, file) = match location {
            Location::Standard => ("standard input".into(), None, os::stdin()),
            Location::Path(path) => (escape(path), Some(path.clone()), open_path(path)),
        };
        let opened = file.and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.with_context(|| format!("{name}: cannot open"))?;
        ensure!(!metadata.is_dir(), "{name}: is a folder, not a file");
        let traffic = Traffic::default();
        Ok(Self { name, path, file, metadata, patience: PATIENCE, traffic, progress: None })
    }

    /// Like [`Input::open`], but nobody is expected to type compressed data.
    pub fn open_compressed(location: &Location, force: bool) -> Result<Self> {
        let input = Self::open(location)?;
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
        FileId::of_file(&self.file)
    }

    pub fn is_regular(&self) -> bool {
        self.metadata.is_file()
    }

    pub fn is_terminal(&self) -> bool {
        !self.is_regular() && self.file.is_terminal()
    }

    /// The mode, times and owner to pass on, if this is a regular file that was named.
    pub fn attributes(&self) -> Option<&Metadata> {
        Some(&self.metadata).filter(|_| self.is_regular() && self.path.is_some())
    }

    /// Wakes often enough for a flush to be at most an eighth of `timeout` late.
    pub fn wake_for(&mut self, timeout: Duration) {
        self.patience = (timeout / 8).clamp(Duration::from_millis(1), PATIENCE);
    }

    /// Shows a bar if standard error is a terminal, and nobody is typing the input.
    pub fn show_progress(&mut self) {
        if !io::stderr().is_terminal() || self.is_terminal() {
            return;
        }
        // Files such as those in /proc claim to be empty.
        let len = Some(self.metadata.len()).filter(|&len| self.is_regular() && len > 0);
        let start = self.file.stream_position().unwrap_or(0);
        self.progress = Some(Progress::new(&self.name, len.map(|len| len.saturating_sub(start))));
    }

    pub fn hide_progress(&mut self) {
        self.progress = None;
    }

    /// Whether the name is the regular file's own, and not a link or a device.
    pub fn is_removable(&self) -> bool {
        self.is_regular() && self.path().is_some_and(|path| !path.is_symlink())
    }

    /// Removes the file, unless it or its name has changed since it was opened.
    pub fn remove(mut self) -> Result<()> {
        let name = self.name;
        let path = self.path.with_context(|| format!("{name}: has no name to remove"))?;
        let failed = || format!("{name}: cannot remove");
        let position = self.file.stream_position().with_context(failed)?;
        let now = fs::symlink_metadata(&path).with_context(failed)?;
        ensure!(
            os::is_unchanged(&self.metadata, &now) && position == now.len(),
            "{name}: changed while it was read, so it is kept; the output may lack the change"
        );
        drop(self.file);
        fs::remove_file(path).with_context(failed)
    }

    fn read_when_ready(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.is_regular() {
            return self.read_now(target);
        }
        if os::wait_until_readable(&self.file, self.patience)? {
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

fn open_path(path: &Path) -> io::Result<File> {
    match links::follow(path)? {
        Target::Descriptor(file) => Ok(file),
        Target::Nameless | Target::Name(_) => File::open(path),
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
        if !self.is_regular() && !os::is_block_device(&self.metadata) {
            return Err(io::ErrorKind::NotSeekable.into());
        }
        let reached = self.file.seek(position)?;
        if let (Some(progress), SeekFrom::Current(jump @ 0..)) = (&mut self.progress, position) {
            progress.advance(jump.unsigned_abs());
        }
        Ok(reached)
    }
}
