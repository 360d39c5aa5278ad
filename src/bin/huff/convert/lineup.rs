//! Puts what jobs print into the order in which they began.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::report::Report;
use crate::Status;
use crate::args::Verbosity;
use crate::progress::Progress;

/// How far the jobs may get ahead of a slow one, which bounds the memory for their reports.
const MAX_AHEAD: usize = 1024;

pub struct Lineup<'a> {
    verbosity: Verbosity,
    progress: Option<&'a Progress>,
    line: Mutex<Line>,
    moved: Condvar,
}

struct Line {
    /// The number of the job at the front. Everything before it has been printed.
    front: u64,
    /// From the front on, with `None` for a job that is running.
    reports: VecDeque<Option<Report>>,
    /// How many threads wait for the line to move. To wake none would still be a system call.
    waiting: usize,
    status: Status,
}

/// A job's place in the line. It leaves its report there when it is dropped, even by a panic, so
/// the line always moves on.
pub struct Place<'a> {
    lineup: &'a Lineup<'a>,
    number: u64,
    report: Report,
}

impl<'a> Lineup<'a> {
    pub fn new(verbosity: Verbosity, progress: Option<&'a Progress>) -> Self {
        let line = Line { front: 0, reports: VecDeque::new(), waiting: 0, status: Status::Success };
        Self { verbosity, progress, line: Mutex::new(line), moved: Condvar::new() }
    }

    pub fn join(&self) -> Place<'_> {
        let mut line = self.wait_until(|line| line.reports.len() < MAX_AHEAD);
        let number = line.front + line.reports.len() as u64;
        line.reports.push_back(None);
        Place { lineup: self, number, report: Report::default() }
    }

    /// The worst of all that has been printed.
    pub fn status(&self) -> Status {
        self.lock().status
    }

    fn leave(&self, number: u64, report: Report) {
        let line = &mut *self.lock();
        line.reports[(number - line.front) as usize] = Some(report);
        while let Some(report) = line.reports.front_mut().and_then(Option::take) {
            line.status = line.status.max(report.print(self.verbosity, self.progress));
            line.reports.pop_front();
            line.front += 1;
        }
        if line.waiting > 0 && line.front > number {
            self.moved.notify_all();
        }
    }

    fn wait_until(&self, is_ready: impl Fn(&Line) -> bool) -> MutexGuard<'_, Line> {
        let mut line = self.lock();
        line.waiting += 1;
        let waited = self.moved.wait_while(line, |line| !is_ready(line));
        line = waited.unwrap_or_else(PoisonError::into_inner);
        line.waiting -= 1;
        line
    }

    fn lock(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Place<'_> {
    pub fn leave(mut self, report: Report) {
        self.report = report;
    }

    /// A writer that waits until all earlier jobs are done.
    pub fn in_turn(&self, writer: impl Write + Send) -> impl Write + Send {
        InTurn { place: self, writer }
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        self.lineup.leave(self.number, std::mem::take(&mut self.report));
    }
}

struct InTurn<'a, W> {
    place: &'a Place<'a>,
    writer: W,
}

impl<W: Write> Write for InTurn<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        drop(self.place.lineup.wait_until(|line| line.front == self.place.number));
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
