//! Readers and writers that do the least that their contracts allow, fail, or count.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use fastrand::Rng;

/// Moves a random number of bytes in each call, and is often interrupted.
pub struct Unreliable<T> {
    pub inner: T,
    rng: Rng,
    most: usize,
    moved: usize,
    failure: Option<Failure>,
}

#[derive(Clone, Copy)]
enum Failure {
    /// Every call fails once this many bytes have moved.
    After(usize),
    /// Any call may fail with `WouldBlock`.
    NowAndThen,
}

pub const BROKEN: ErrorKind = ErrorKind::ConnectionReset;

impl<T> Unreliable<T> {
    /// Moves at most `most` bytes at a time.
    pub fn new(inner: T, most: usize) -> Self {
        Self { inner, rng: Rng::with_seed(most as u64), most, moved: 0, failure: None }
    }

    pub fn breaking_after(self, len: usize) -> Self {
        Self { failure: Some(Failure::After(len)), ..self }
    }

    pub fn non_blocking(self) -> Self {
        Self { failure: Some(Failure::NowAndThen), ..self }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        let len = wanted.min(self.rng.usize(1..=self.most));
        match self.failure {
            _ if self.rng.u8(..4) == 0 => Err(ErrorKind::Interrupted.into()),
            Some(Failure::NowAndThen) if self.rng.bool() => Err(ErrorKind::WouldBlock.into()),
            Some(Failure::After(limit)) if self.moved == limit => Err(BROKEN.into()),
            Some(Failure::After(limit)) => Ok(len.min(limit - self.moved)),
            _ => Ok(len),
        }
    }
}

impl<R: Read> Read for Unreliable<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(target.len())?;
        self.inner.read(&mut target[..len]).inspect(|len| self.moved += len)
    }
}

impl<W: Write> Write for Unreliable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..len]).inspect(|len| self.moved += len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0)?;
        self.inner.flush()
    }
}

impl<S: Seek> Seek for Unreliable<S> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.allowance(0)?;
        self.inner.seek(position)
    }
}

/// Counts the bytes that are read.
pub struct Metered<'a> {
    inner: Cursor<&'a [u8]>,
    pub can_seek: bool,
    pub read: usize,
}

impl Read for Metered<'_> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.inner.read(target).inspect(|len| self.read += len)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        if self.can_seek {
            self.inner.seek(position)
        } else {
            Err(io::ErrorKind::NotSeekable.into())
        }
    }
}

pub fn metered(bytes: &[u8], can_seek: bool) -> Metered<'_> {
    Metered { inner: Cursor::new(bytes), can_seek, read: 0 }
}

/// Repeats a call for as long as it would block.
pub fn until_ready<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            outcome => return outcome.unwrap(),
        }
    }
}
