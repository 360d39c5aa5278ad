//! Lets Ctrl-C end a call that has released the GIL.

use std::io::{self, Read, Write};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::Python;

use crate::error::carry;

/// A check can wait 5 ms for the GIL while another thread runs Python, so it must be rare.
const INTERVAL: Duration = Duration::from_millis(100);

pub struct Signals {
    /// Python runs handlers only on its main thread, so never on one that the library started.
    caller: ThreadId,
    latest_check: Instant,
}

impl Signals {
    pub fn new() -> Self {
        Self { caller: thread::current().id(), latest_check: Instant::now() }
    }

    /// Now and then runs Python's signal handlers, and fails with what they raise.
    pub fn check(&mut self) -> io::Result<()> {
        if self.latest_check.elapsed() >= INTERVAL && thread::current().id() == self.caller {
            Python::try_attach(|py| py.check_signals()).transpose().map_err(carry)?;
            self.latest_check = Instant::now();
        }
        Ok(())
    }
}

/// A reader or writer that checks for signals before each call.
pub struct Interruptible<T>(T, Signals);

impl<T> Interruptible<T> {
    pub fn new(inner: T) -> Self {
        Self(inner, Signals::new())
    }
}

impl<R: Read> Read for Interruptible<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.1.check()?;
        self.0.read(target)
    }
}

impl<W: Write> Write for Interruptible<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.check()?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
