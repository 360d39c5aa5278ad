//! Runs blocks through several threads, in order and in bounded memory.
//!
//! Every thread does all three stages: it takes its turn to read a block, codes it, and leaves it
//! in a queue. Whoever finds the block that is due in the queue writes it. So a block mostly stays
//! in one core's cache, no thread waits for its turn to write, and a finished block never waits for
//! input.
//!
//! # Why it cannot deadlock
//!
//! No thread holds two locks, so the only wait that could last is the one for a free buffer. A
//! thread takes its buffer *before* it reads a block. The block that is due therefore has one, and
//! its thread waits for nothing more: it codes the block, writes it and frees the buffer, which
//! makes the next block due. A thread that finds the input at its end gives its buffer back, and an
//! error or a panic wakes all who wait.

use std::any::Any;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

use super::stop::Stop;
use super::threads;
use crate::block;
use crate::buffer::Buffer;
use crate::{Codec, Error, Result};

/// The most output buffers beyond one for each thread. More would not keep within the bound on memory.
const SPARE_BUFFERS: usize = 4;

/// The first stage. One thread at a time runs it.
pub(super) trait Feed: Send {
    /// What the coder needs to know of a block, besides its bytes.
    type Job;

    /// Reads the next block into `input`, which is empty.
    fn read(&mut self, input: &mut Buffer) -> Result<Option<Self::Job>>;

    /// How many original bytes are known to follow or to have passed. Threads start as it grows.
    fn work_seen(&self) -> u64;
}

/// The second stage. Each thread has its own.
pub(super) trait Coder {
    /// As the feed gives it.
    type Job;
    /// What the sink needs to know of a block, besides its bytes.
    type Done: Send;

    fn for_codec(codec: &Codec) -> Self;

    /// How many are worth running at once. Asked only if there is work for a second.
    fn threads(codec: &Codec) -> usize;

    /// Replaces the contents of `output`.
    fn code(&mut self, job: Self::Job, input: &[u8], output: &mut Buffer) -> Result<Self::Done>;
}

/// The third stage. It gets the blocks in order, and none after an error.
type Sink<'a, Done> = &'a mut (dyn FnMut(Done, &mut Buffer) -> Result<()> + Send);

/// Passes each block of `feed` through a coder, and then to `sink`. Of several errors, the one
/// that is first in the stream comes back. A panic on any thread goes on in the caller's.
pub(super) fn run<'a, C: Coder>(
    codec: &'a Codec,
    stop: &'a Stop,
    feed: &'a mut dyn Feed<Job = C::Job>,
    sink: Sink<'a, C::Done>,
) -> Result<()> {
    let pipeline = Pipeline::<C> {
        codec,
        stop,
        intake: Mutex::new(Intake { feed, next: 0, ended: false, threads: 1, limit: None }),
        queue: Mutex::new(Queue {
            coded: BTreeMap::new(),
            due: 0,
            free: vec![],
            buffers: 0,
            sleepers: 0,
            failure: None,
        }),
        buffer_freed: Condvar::new(),
        sink: Mutex::new(sink),
    };
    thread::scope(|scope| pipeline.work_or_fail(scope));
    let failure = lock(&pipeline.queue).failure.take();
    match failure {
        None => Ok(()),
        Some(Failure::Error(error)) => Err(error),
        Some(Failure::Panic(payload)) => panic::resume_unwind(payload),
    }
}

struct Pipeline<'a, C: Coder> {
    codec: &'a Codec,
    stop: &'a Stop,
    intake: Mutex<Intake<'a, C::Job>>,
    queue: Mutex<Queue<C::Done>>,
    buffer_freed: Condvar,
    /// Never contended: only the thread that has the block that is due comes for it.
    sink: Mutex<Sink<'a, C::Done>>,
}

struct Intake<'a, Job> {
    feed: &'a mut dyn Feed<Job = Job>,
    /// The number of the next block to read.
    next: u64,
    ended: bool,
    /// How many threads have been started, or tried, and how many may be.
    threads: usize,
    limit: Option<usize>,
}

/// What a thread gets from its turn to read.
struct Turn<Job> {
    number: u64,
    /// An error keeps its place in line, so that the blocks before it are still written.
    job: Result<Job>,
    wants_thread: bool,
}

struct Queue<Done> {
    coded: BTreeMap<u64, Coded<Done>>,
    /// The number of the next block to write. It moves on only once that block is written.
    due: u64,
    /// Output buffers that hold no block.
    free: Vec<Buffer>,
    /// How many there are, free or not.
    buffers: usize,
    /// How many threads wait for one.
    sleepers: usize,
    failure: Option<Failure>,
}

struct Coded<Done> {
    done: Result<Done>,
    output: Buffer,
}

enum Failure {
    Error(Error),
    Panic(Box<dyn Any + Send>),
}

impl<C: Coder> Pipeline<'_, C> {
    fn work_or_fail<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        // The scope would put a message of its own in place of the payload.
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| self.work(scope))) {
            self.fail(Failure::Panic(payload));
        }
    }

    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        self.bring_buffers();
        let (mut coder, mut input) = (C::for_codec(self.codec), Buffer::default());
        while let Some(mut output) = self.take_buffer() {
            let Some(Turn { number, job, wants_thread }) = self.read(&mut input) else {
                return self.give_back(&mut lock(&self.queue), output);
            };
            if wants_thread {
                // If the system refuses, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, || self.work_or_fail(scope));
            }
            let done = job.and_then(|job| coder.code(job, &input, &mut output));
            if let Err(error) = self.queue_and_write(number, Coded { done, output }) {
                self.fail(Failure::Error(error));
            }
        }
    }

    /// One for the block in hand. The first few threads bring another, so that some can go on while
    /// their blocks wait in the queue. They go to the bottom, and take no memory until they are used.
    fn bring_buffers(&self) {
        let mut queue = lock(&self.queue);
        let count = if queue.buffers < 2 * SPARE_BUFFERS { 2 } else { 1 };
        queue.buffers += count;
        queue.free.splice(..0, (0..count).map(|_| Buffer::default()));
        self.wake_sleepers(&queue);
    }

    /// Waits for a free buffer, or until the pipeline has failed.
    fn take_buffer(&self) -> Option<Buffer> {
        let must_wait = |queue: &mut Queue<_>| queue.free.is_empty() && !self.stop.is_set();
        let mut queue = lock(&self.queue);
        queue.sleepers += 1;
        let waited = self.buffer_freed.wait_while(queue, must_wait);
        queue = waited.unwrap_or_else(PoisonError::into_inner);
        queue.sleepers -= 1;
        queue.free.pop().filter(|_| !self.stop.is_set())
    }

    fn give_back(&self, queue: &mut Queue<C::Done>, buffer: Buffer) {
        queue.free.push(buffer);
        self.wake_sleepers(queue);
    }

    /// To wake nobody would still cost a system call.
    fn wake_sleepers(&self, queue: &Queue<C::Done>) {
        if queue.sleepers > 0 {
            self.buffer_freed.notify_all();
        }
    }

    fn read(&self, input: &mut Buffer) -> Option<Turn<C::Job>> {
        // A poisoned feed panicked in the middle of a read.
        let mut intake = self.intake.lock().ok().filter(|it| !it.ended && !self.stop.is_set())?;
        input.clear();
        let (number, job) = (intake.next, intake.feed.read(input).transpose());
        intake.next += 1;
        intake.ended = !matches!(job, Some(Ok(_)));

        let has_work = intake.feed.work_seen() > (intake.threads * block::MAX_LEN) as u64;
        let limit = || threads::affordable(C::threads(self.codec));
        let wants_thread =
            has_work && !intake.ended && intake.threads < *intake.limit.get_or_insert_with(limit);
        intake.threads += usize::from(wants_thread);
        Some(Turn { number, job: job?, wants_thread })
    }

    /// Queues a block, and writes for as long as the one that is due is in the queue.
    ///
    /// To take that block out is to have the right to write: no other thread finds one that is due
    /// until this one moves `due` on, and after an error or a panic it never does.
    fn queue_and_write(&self, number: u64, coded: Coded<C::Done>) -> Result<()> {
        let mut queue = lock(&self.queue);
        queue.coded.insert(number, coded);
        while let Some(Coded { done, mut output }) = queue.take_due() {
            drop(queue);
            lock(&self.sink)(done?, &mut output)?;
            queue = lock(&self.queue);
            queue.due += 1;
            self.give_back(&mut queue, output);
        }
        Ok(())
    }

    /// Ends all threads. The first panic outranks any error.
    fn fail(&self, failure: Failure) {
        // Under the lock, no thread is between its look at `stop` and its wait.
        let mut queue = lock(&self.queue);
        if !matches!(queue.failure, Some(Failure::Panic(_))) {
            queue.failure = Some(failure);
        }
        self.stop.set();
        self.buffer_freed.notify_all();
    }
}

impl<Done> Queue<Done> {
    fn take_due(&mut self) -> Option<Coded<Done>> {
        self.coded.remove(&self.due)
    }
}

/// Poison does no harm: the queue's lock guards no code of the caller's, and nobody comes for a sink
/// that has panicked.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes a block and hands it on. `offset` is how much has been written before.
pub(super) fn write_block(writer: &mut impl Write, bytes: &[u8], offset: u64) -> Result<()> {
    let outcome = writer.write_all(bytes).and_then(|()| flush(writer));
    outcome.map_err(|source| Error::Write { source, offset })
}

/// Flushes, and tries again if interrupted.
pub(crate) fn flush(writer: &mut impl Write) -> io::Result<()> {
    loop {
        match writer.flush() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}
