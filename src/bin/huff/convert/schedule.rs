//! Spreads the inputs over the threads, with the outcome of taking them one at a time.
//!
//! Inputs begin in order. Small regular files run side by side, each on one thread, as long as their
//! footprints do not overlap. Any other input waits until those are done and their threads have
//! ended, and then runs alone on all the threads.
//!
//! A job waits only for earlier ones, and never for the intake, so this cannot deadlock.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, Scope, ThreadId};

use huffpack::Codec;

use super::job::Converter;
use super::lineup::{Lineup, Place};
use super::report::Report;
use crate::files::{Footprint, Operands, Source, Visit};
use crate::{Status, os};

/// A file of one block has no use for a second thread.
const BLOCK: u64 = 1 << 20;

/// A longer file always gets all the threads.
const MAX_SMALL: u64 = 8 * BLOCK;

/// With `--rm` and no `-T`, there are this many threads at least. They mostly wait for the disk,
/// which syncs several files in the time of one.
const SYNCING_THREADS: NonZeroUsize = NonZeroUsize::new(8).unwrap();

/// The most that a job holds: its input, its output, and a folder or a second file.
const DESCRIPTORS_PER_JOB: usize = 3;
const TEMPORARIES_PER_JOB: usize = 2;

pub fn run(converter: &Converter, operands: &Operands, codec: &Codec) -> Status {
    let lineup = Lineup::new(converter.request.verbosity, converter.progress);
    let schedule = Schedule {
        converter,
        codec,
        lineup: &lineup,
        is_serial: operands.is_single() || (converter.creates_files() && operands.overlap()),
        threads: OnceLock::new(),
        intake: Mutex::new(Intake {
            visits: Box::new(operands.visits().fuse()),
            bytes_seen: 0,
            running: Vec::new(),
            started: 0,
            held: None,
        }),
    };
    loop {
        schedule.intake().started = 1;
        thread::scope(|scope| schedule.work(scope));
        let Some(Job { source, place }) = schedule.intake().held.take() else { break };
        let report = converter.convert(&source, codec, &place);
        if let Some(progress) = converter.progress.filter(|_| operands.is_single()) {
            progress.end();
        }
        place.leave(report);
    }
    lineup.status()
}

struct Job<'a> {
    source: Source,
    place: Place<'a>,
}

struct Schedule<'a> {
    converter: &'a Converter<'a>,
    codec: &'a Codec,
    lineup: &'a Lineup<'a>,
    /// Whether every input runs alone.
    is_serial: bool,
    /// How many jobs may run side by side.
    threads: OnceLock<usize>,
    intake: Mutex<Intake<'a>>,
}

struct Intake<'a> {
    visits: Box<dyn Iterator<Item = Visit> + Send + 'a>,
    bytes_seen: u64,
    /// A thread takes its entry out only when it holds the intake again. So whatever changed while
    /// a footprint was being taken is the work of a job that is still listed.
    running: Vec<(ThreadId, Footprint)>,
    /// How many threads have been started, or tried, counting the first.
    started: usize,
    /// The job that has to run alone. No other begins until it has.
    held: Option<Job<'a>>,
}

impl<'a> Schedule<'a> {
    /// Runs jobs side by side with other threads, until one is held or there are no more.
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let codec = self.codec.clone().with_threads(NonZeroUsize::MIN);
        while let Some(Job { source, place }) = self.next_job(scope) {
            let report = self.converter.convert(&source, &codec, &place);
            place.leave(report);
        }
    }

    fn next_job<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) -> Option<Job<'a>> {
        let (intake, this_thread) = (&mut *self.intake(), thread::current().id());
        intake.running.retain(|&(thread, _)| thread != this_thread);
        if intake.held.is_some() {
            return None;
        }
        let source = intake.visits.find_map(|visit| self.source_of(visit))?;
        let job = Job { source, place: self.lineup.join() };
        let Some(footprint) = self.admit(&job.source, intake) else {
            intake.held = Some(job);
            return None;
        };
        intake.running.push((this_thread, footprint));
        if intake.started < self.threads() {
            intake.started += 1;
            // If the system refuses, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, || self.work(scope));
        }
        Some(job)
    }

    /// What is no input has only a message, which takes its place in the line.
    fn source_of(&self, visit: Visit) -> Option<Source> {
        let report = match visit {
            Visit::Input(source) => return Some(source),
            Visit::Skipped(warning) => Report { warnings: vec![warning], ..Report::default() },
            Visit::Failed(error) => Report { error: Some(error), ..Report::default() },
        };
        self.lineup.join().leave(report);
        None
    }

    /// The footprint of `source`, if it may run beside those that are running.
    fn admit(&self, source: &Source, intake: &mut Intake) -> Option<Footprint> {
        if self.is_serial || self.threads() == 1 {
            return None;
        }
        let footprint = self.converter.footprint(source)?;
        let is_small = footprint.len <= self.small_len(intake.bytes_seen);
        intake.bytes_seen = intake.bytes_seen.saturating_add(footprint.len);
        let is_clear = !intake.running.iter().any(|(_, other)| footprint.overlaps(other));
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
            (os::spare_descriptors(threads * DESCRIPTORS_PER_JOB) / DESCRIPTORS_PER_JOB).max(1)
        })
    }

    fn intake(&self) -> MutexGuard<'_, Intake<'a>> {
        self.intake.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
