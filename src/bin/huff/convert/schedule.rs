//! Spreads the inputs over the threads, with the outcome of taking them one at a time.
//!
//! Inputs begin in order. Small regular files run side by side, each on one thread, as long as their
//! footprints do not overlap. Any other input waits until those are done and their threads have
//! ended, and then runs alone on all the threads.
//!
//! A job waits only for earlier ones, and never for admission, so this cannot deadlock.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, OnceLock};
use std::thread::{self, Scope, ThreadId};

use huffpack::Codec;

use super::job::Converter;
use super::lineup::{Lineup, Ticket};
use super::messages::Messages;
use crate::args::Action;
use crate::files::{DESCRIPTORS_PER_JOB, Footprint, MAX_KEPT_FOLDERS, Operands, Origin, Visit};
use crate::{Status, os};

/// A file of one block has no use for a second thread.
const BLOCK: u64 = 1 << 20;

/// A longer file always gets all the threads.
const MAX_SMALL: u64 = 8 * BLOCK;

/// With `--rm` and no `-T`, there are this many threads at least. They mostly wait for the disk,
/// which syncs several files in the time of one.
const SYNCING_THREADS: NonZeroUsize = NonZeroUsize::new(8).unwrap();

/// Its output, and an empty file that shows the usual rights.
const TEMPORARIES_PER_JOB: usize = 2;

pub fn run(converter: &Converter, operands: &Operands, codec: &Codec) -> Status {
    let lineup = Lineup::new(converter.request.verbosity, converter.progress);
    let schedule = Schedule {
        converter,
        codec,
        lineup: &lineup,
        is_serial: operands.is_single() || (converter.creates_files() && operands.overlap()),
        threads: OnceLock::new(),
        admission: Mutex::new(Admission {
            visits: Box::new(operands.visits().fuse()),
            bytes_seen: 0,
            running: Vec::new(),
            started: 0,
            held: None,
        }),
    };
    loop {
        schedule.admission().started = 1;
        thread::scope(|scope| schedule.work(scope));
        let Some(FileJob { origin, ticket }) = schedule.admission().held.take() else { break };
        let messages = converter.convert(&origin, codec, &ticket);
        if let Some(progress) = converter.progress.filter(|_| operands.is_single()) {
            progress.end();
        }
        ticket.leave(messages);
    }
    lineup.status()
}

struct FileJob<'a> {
    origin: Origin,
    ticket: Ticket<'a>,
}

struct Schedule<'a> {
    converter: &'a Converter<'a>,
    codec: &'a Codec,
    lineup: &'a Lineup<'a>,
    /// Whether every input runs alone.
    is_serial: bool,
    /// How many jobs may run side by side.
    threads: OnceLock<usize>,
    admission: Mutex<Admission<'a>>,
}

struct Admission<'a> {
    visits: Box<dyn Iterator<Item = Visit> + Send + 'a>,
    bytes_seen: u64,
    /// A thread takes its entry out only when it comes for its next job. So whatever changed while
    /// a footprint was being taken is the work of a job that is still listed.
    running: Vec<(ThreadId, Footprint)>,
    /// How many threads have been started, or tried, counting the first.
    started: usize,
    /// The job that has to run alone. No other begins until it has.
    held: Option<FileJob<'a>>,
}

impl<'a> Schedule<'a> {
    /// Runs jobs side by side with other threads, until one is held or there are no more.
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let codec = self.codec.clone().with_threads(NonZeroUsize::MIN);
        while let Some(FileJob { origin, ticket }) = self.next_job(scope) {
            let messages = self.converter.convert(&origin, &codec, &ticket);
            ticket.leave(messages);
        }
    }

    fn next_job<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) -> Option<FileJob<'a>> {
        let (admission, this_thread) = (&mut *self.admission(), thread::current().id());
        admission.running.retain(|&(thread, _)| thread != this_thread);
        if admission.held.is_some() {
            return None;
        }
        let origin = admission.visits.find_map(|visit| self.origin_of(visit))?;
        let job = FileJob { origin, ticket: self.lineup.join() };
        let Some(footprint) = self.admit(&job.origin, admission) else {
            admission.held = Some(job);
            return None;
        };
        admission.running.push((this_thread, footprint));
        if admission.started < self.threads() {
            admission.started += 1;
            // If the system refuses, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, || self.work(scope));
        }
        Some(job)
    }

    /// What is no input has only a message, which takes its place in the line.
    fn origin_of(&self, visit: Visit) -> Option<Origin> {
        let messages = match visit {
            Visit::Input(origin) => return Some(origin),
            Visit::Skipped(warning) => Messages { warnings: vec![warning], ..Messages::default() },
            Visit::EmptyFolder(name) if self.converter.request.action == Action::Test => {
                let warning = format!("{name}: nothing was tested, because it holds no file");
                Messages { warnings: vec![warning], ..Messages::default() }
            }
            Visit::EmptyFolder(_) => return None,
            Visit::Failed(error) => Messages { error: Some(error), ..Messages::default() },
        };
        self.lineup.join().leave(messages);
        None
    }

    /// The footprint of `origin`, if it may run beside those that are running.
    fn admit(&self, origin: &Origin, admission: &mut Admission) -> Option<Footprint> {
        if self.is_serial || self.threads() == 1 {
            return None;
        }
        let footprint = self.converter.footprint(origin)?;
        let is_small = footprint.len <= self.small_len(admission.bytes_seen);
        admission.bytes_seen = admission.bytes_seen.saturating_add(footprint.len);
        let is_clear = !admission.running.iter().any(|(_, other)| footprint.overlaps(other));
        (is_small && is_clear).then_some(footprint)
    }

    /// Any file may be the last, and leave the other threads idle. So one thread takes a file of
    /// several blocks only if that would be quicker than the run has been so far.
    fn small_len(&self, bytes_seen: u64) -> u64 {
        // On standard output, a second block would wait for its turn before it was coded.
        let most = if self.converter.request.placement.is_standard() { BLOCK } else { MAX_SMALL };
        (bytes_seen / self.threads() as u64).clamp(BLOCK, most)
    }

    /// It is first asked while no job is running, when what is free can be counted.
    fn threads(&self) -> usize {
        *self.threads.get_or_init(|| {
            let request = self.converter.request;
            let mut threads = self.codec.threads();
            if request.remove_input && request.threads.is_none() && self.converter.creates_files() {
                threads = threads.max(self.codec.clone().with_threads(SYNCING_THREADS).threads());
            }
            let threads = threads.get().min(os::MAX_TEMPORARIES / TEMPORARIES_PER_JOB);
            let for_folders = *MAX_KEPT_FOLDERS;
            let spare = os::spare_descriptors(for_folders + threads * DESCRIPTORS_PER_JOB);
            (spare.saturating_sub(for_folders) / DESCRIPTORS_PER_JOB).max(1)
        })
    }

    fn admission(&self) -> MutexGuard<'_, Admission<'a>> {
        crate::lock(&self.admission)
    }
}
