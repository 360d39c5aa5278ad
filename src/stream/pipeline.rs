//! Runs blocks through several threads, in order and in bounded memory.
//!
//! Every thread does all three stages: it takes its turn to read a block, codes it, and leaves it
//! in a queue. Whoever finds the next block in the queue writes it. So a block mostly stays in one
//! core's cache, no thread waits for its turn to write, and a finished block never waits for input.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

use super::stop::Stop;
use crate::block;
use crate::buffer::Buffer;
use crate::{Error, Result};

const STACK_SIZE: usize = 256 << 10;

/// The most memory that one thread uses, with its share of the queue.
const THREAD_MEMORY: usize = 6 << 20;

/// The first stage. One thread at a time runs it.
pub(super) trait Source: Send {
    /// What the other stages need to know of a block, besides its bytes.
    type Job;

    /// Reads the next block into `input`, which is empty.
    fn read(&mut self, input: &mut Buffer) -> Result<Option<Self::Job>>;

    /// How many original bytes are known to follow or to have passed. Threads start as it grows.
    fn work_seen(&self) -> u64;
}

/// Passes each block of `source` through a coder, and then to `sink`. `threads` is asked for only
/// if there is work for a second. Of several errors, the one that is first in the stream comes back.
pub(super) fn run<S: Source, Coder, Done: Send>(
    threads: impl Fn() -> usize + Sync,
    stop: &Stop,
    source: &mut S,
    new_coder: impl Fn() -> Coder + Sync,
    sink: impl FnMut(Done, &mut Buffer) -> Result<()> + Send,
) -> Result<()>
where
    Coder: FnMut(S::Job, &[u8], &mut Buffer) -> Result<Done>,
{
    let pipeline = Pipeline {
        threads: &threads,
        stop,
        new_coder,
        intake: Mutex::new(Intake { source, next: 0, ended: false, started: 1, limit: None }),
        queue: Mutex::new(Queue {
            finished: BTreeMap::new(),
            next: 0,
            sink: Some(sink),
            free: Vec::new(),
            outcome: Ok(()),
        }),
        buffer_freed: Condvar::new(),
    };
    thread::scope(|scope| pipeline.work(scope));
    pipeline.queue.into_inner().unwrap_or_else(PoisonError::into_inner).outcome
}

struct Pipeline<'a, S, NewCoder, Sink, Done> {
    threads: &'a (dyn Fn() -> usize + Sync),
    stop: &'a Stop,
    new_coder: NewCoder,
    intake: Mutex<Intake<'a, S>>,
    queue: Mutex<Queue<Sink, Done>>,
    buffer_freed: Condvar,
}

struct Intake<'a, S> {
    source: &'a mut S,
    /// The number of the next block to read.
    next: u64,
    ended: bool,
    /// How many threads have been started, or tried, and how many may be.
    started: usize,
    limit: Option<usize>,
}

struct Queue<Sink, Done> {
    finished: BTreeMap<u64, (Result<Done>, Buffer)>,
    /// The number of the next block to write.
    next: u64,
    /// Taken out by the thread that is writing.
    sink: Option<Sink>,
    /// A thread takes one before it reads a block, so the earliest block always has one.
    free: Vec<Buffer>,
    outcome: Result<()>,
}

impl<S, NewCoder, Coder, Sink, Done> Pipeline<'_, S, NewCoder, Sink, Done>
where
    S: Source,
    NewCoder: Fn() -> Coder + Sync,
    Coder: FnMut(S::Job, &[u8], &mut Buffer) -> Result<Done>,
    Sink: FnMut(Done, &mut Buffer) -> Result<()> + Send,
    Done: Send,
{
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let _guard = OnPanic(|| self.halt(&mut lock(&self.queue)));
        // One for the block in hand, and one so as to go on while that waits in the queue. They go
        // to the bottom, and take no memory unless they are needed.
        lock(&self.queue).free.splice(..0, [Buffer::default(), Buffer::default()]);
        let (mut coder, mut input) = ((self.new_coder)(), Buffer::default());
        while let Some(mut output) = self.take_buffer() {
            let Some((number, job, wants_thread)) = self.read(&mut input) else {
                lock(&self.queue).free.push(output);
                self.buffer_freed.notify_all();
                return;
            };
            if let Some(threads) = wants_thread {
                self.start_thread(scope, threads);
            }
            let done = job.and_then(|job| coder(job, &input, &mut output));
            self.finish(number, done, output);
        }
    }

    fn take_buffer(&self) -> Option<Buffer> {
        let must_wait = |queue: &mut Queue<_, _>| queue.free.is_empty() && !self.stop.is_set();
        let queue = self.buffer_freed.wait_while(lock(&self.queue), must_wait);
        queue.unwrap_or_else(PoisonError::into_inner).free.pop().filter(|_| !self.stop.is_set())
    }

    /// The next block's number and job, and the number of threads if it is time for one more.
    fn read(&self, input: &mut Buffer) -> Option<(u64, Result<S::Job>, Option<usize>)> {
        // A poisoned source panicked in the middle of a read.
        let mut intake = self.intake.lock().ok().filter(|it| !it.ended && !self.stop.is_set())?;
        input.clear();
        let job = intake.source.read(input).transpose();
        intake.ended = !matches!(job, Some(Ok(_)));
        intake.next += 1;

        let has_work = intake.source.work_seen() > (intake.started * block::MAX_LEN) as u64;
        let grows = has_work
            && !intake.ended
            && intake.started < *intake.limit.get_or_insert_with(self.threads);
        intake.started += usize::from(grows);
        Some((intake.next - 1, job?, grows.then_some(intake.started)))
    }

    /// Starts another thread if the system allows it. If not, the others do its share.
    fn start_thread<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>, threads: usize) {
        // A thread that starts but cannot allocate would abort the process.
        let mut probe = Vec::<u8>::new();
        if probe.try_reserve_exact(threads.saturating_mul(THREAD_MEMORY)).is_ok() {
            drop(black_box(probe));
            let builder = thread::Builder::new().stack_size(STACK_SIZE);
            let _ = builder.spawn_scoped(scope, || self.work(scope));
        }
    }

    /// Queues a block, and writes all that are due unless another thread is doing so.
    fn finish(&self, number: u64, done: Result<Done>, output: Buffer) {
        let mut queue = lock(&self.queue);
        queue.finished.insert(number, (done, output));
        let Some(mut sink) = queue.sink.take() else { return };
        loop {
            let next = queue.next;
            let Some((done, mut output)) = queue.finished.remove(&next) else { break };
            drop(queue);
            let outcome = done.and_then(|done| sink(done, &mut output));
            queue = lock(&self.queue);
            if outcome.is_err() {
                // The sink is not put back, so nothing is written after the error.
                queue.outcome = outcome;
                return self.halt(&mut queue);
            }
            queue.next += 1;
            queue.free.push(output);
            self.buffer_freed.notify_one();
        }
        queue.sink = Some(sink);
    }

    /// Takes the locked queue so that no thread is between its check of `stop` and its wait.
    fn halt(&self, _locked: &mut Queue<Sink, Done>) {
        self.stop.set();
        self.buffer_freed.notify_all();
    }
}

/// No code of the caller's runs under the queue's lock, so a panic leaves the queue in order.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets the other threads end when the caller's reader or writer panics.
struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0();
        }
    }
}

/// Writes a block and hands it on. `offset` is how much has been written before.
pub(super) fn write_block(writer: &mut impl Write, bytes: &[u8], offset: u64) -> Result<()> {
    let outcome = writer.write_all(bytes).and_then(|()| flush(writer));
    outcome.map_err(|source| Error::Write { source, offset })
}

/// Flushes, and tries again if interrupted.
pub(super) fn flush(writer: &mut impl Write) -> io::Result<()> {
    loop {
        match writer.flush() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}
