//! Puts what jobs print into the order in which they began.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::messages::Messages;
use crate::Status;
use crate::args::Verbosity;
use crate::progress::Progress;

/// How far the jobs may get ahead of a slow one, which bounds the memory for their messages.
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
    pending: VecDeque<Option<Messages>>,
    /// How many threads wait for the line to move. To wake none would still be a system call.
    waiting: usize,
    status: Status,
}

/// A job's place in the line. It leaves its messages there when it is dropped, even by a panic, so
/// the line always moves on.
pub struct Ticket<'a> {
    lineup: &'a Lineup<'a>,
    number: u64,
    messages: Messages,
}

impl<'a> Lineup<'a> {
    pub fn new(verbosity: Verbosity, progress: Option<&'a Progress>) -> Self {
        let line = Line { front: 0, pending: VecDeque::new(), waiting: 0, status: Status::Success };
        Self { verbosity, progress, line: Mutex::new(line), moved: Condvar::new() }
    }

    pub fn join(&self) -> Ticket<'_> {
        let mut line = self.wait_until(|line| line.pending.len() < MAX_AHEAD);
        let number = line.front + line.pending.len() as u64;
        line.pending.push_back(None);
        Ticket { lineup: self, number, messages: Messages::default() }
    }

    /// The worst of all that has been printed.
    pub fn status(&self) -> Status {
        self.lock().status
    }

    fn leave(&self, number: u64, messages: Messages) {
        let line = &mut *self.lock();
        line.pending[(number - line.front) as usize] = Some(messages);
        while let Some(messages) = line.pending.front_mut().and_then(Option::take) {
            line.status = line.status.max(messages.print(self.verbosity, self.progress));
            line.pending.pop_front();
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
        crate::lock(&self.line)
    }
}

impl Ticket<'_> {
    pub fn leave(mut self, messages: Messages) {
        self.messages = messages;
    }

    /// A writer that waits until all earlier jobs are done.
    pub fn in_turn(&self, writer: impl Write + Send) -> impl Write + Send {
        InTurn { ticket: self, writer }
    }
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        self.lineup.leave(self.number, std::mem::take(&mut self.messages));
    }
}

struct InTurn<'a, W> {
    ticket: &'a Ticket<'a>,
    writer: W,
}

impl<W: Write> Write for InTurn<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        drop(self.ticket.lineup.wait_until(|line| line.front == self.ticket.number));
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
