//! Writing to a descriptor in whatever mode it is.

use std::fs::File;
use std::io::{self, Write};

use anyhow::{Context, Result};

use crate::os::{self, FileKind, Stat};

pub const STDOUT: &str = "standard output";

/// Has no buffer, and waits where a descriptor does not block.
pub struct BlockingWriter {
    file: File,
    traffic: Traffic,
}

impl BlockingWriter {
    pub fn new(file: File) -> Self {
        Self { file, traffic: Traffic::default() }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn into_file(self) -> File {
        self.file
    }

    /// Writes UTF-8 text for people, and checks that it arrived.
    pub fn print(mut self, text: &[u8]) -> io::Result<()> {
        os::write_to_console(&self.file, text).unwrap_or_else(|| self.write_all(text))?;
        os::close(self.file)
    }
}

impl Write for BlockingWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.traffic.add(bytes.len(), &self.file);
        loop {
            match self.file.write(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    os::wait_until_writable(&self.file)?;
                }
                Err(error) if os::leave_direct_mode(&self.file, &error) => {}
                outcome => return outcome,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Grows a pipe once it proves busy. A user's pipes share a quota, so idle ones are left small.
#[derive(Default)]
pub struct Traffic(usize);

impl Traffic {
    const BUSY: usize = 256 << 10;

    pub fn add(&mut self, len: usize, file: &File) {
        if self.0 < Self::BUSY {
            self.0 += len;
            if self.0 >= Self::BUSY {
                os::grow_pipe(file);
            }
        }
    }
}

pub fn stdout_stat() -> Option<Stat> {
    Stat::of_file(&os::stdout().ok()?).ok()
}

pub fn stdout_is_pipe() -> bool {
    stdout_stat().is_some_and(|stat| stat.kind() == FileKind::Pipe)
}

/// Writes to standard output, and checks that it arrived.
pub fn print(bytes: &[u8]) -> Result<()> {
    let written = os::stdout().and_then(|file| BlockingWriter::new(file).print(bytes));
    written.context("cannot write").context(STDOUT)
}
