//! The settings that every call takes. The calls themselves are in `stream`.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::Kernel;
use crate::block::Version;

/// What the compressor aims for. This release reads the output of every mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The greatest speed: prediction and Huffman codes alone, without repeats or ranks. It writes
    /// version 2 of the format, which huff 1.1.0 reads.
    Fast,
    /// The smallest output, many times slower to write: it searches hard for repeats and layouts,
    /// and chooses by coding them. It is never larger than that of [`Mode::Standard`], and is in
    /// version 3 of the format.
    Best,
    /// The textbook layout, whether or not it pays: for each block one preorder trie, exactly as
    /// the heap built it, followed at once by the codes in input order. It writes version 1 of
    /// the format, which every release reads.
    Plain,
    /// The choice for any data: prediction, ranks and repeats, each where a quick probe says that
    /// it pays. It writes version 3 of the format, which needs huff 1.2.0 or later.
    #[default]
    Standard,
}

impl Mode {
    /// The version of the format that it writes.
    pub(crate) fn version(self) -> Version {
        if self == Self::Plain { Version::One } else { Version::LATEST }
    }
}

/// Settings for compression and decompression, and the calls that use them.
///
/// The compressed bytes depend on the input, the [`Mode`] and any flushes, and never on the kernel,
/// the threads or the CPU.
///
/// ```
/// use huffpack::{Codec, Mode};
///
/// let codec = Codec::new().with_mode(Mode::Best);
/// let packed = codec.compress(b"abracadabra");
/// assert_eq!(codec.decompress(&packed, 100)?, b"abracadabra");
/// # Ok::<(), huffpack::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Codec {
    pub(crate) mode: Mode,
    pub(crate) kernel: Kernel,
    pub(crate) flush_timeout: Option<Duration>,
    threads: Option<NonZeroUsize>,
}

impl Codec {
    /// [`Mode::Standard`], the fastest kernel, and a thread for each core.
    pub fn new() -> Self {
        Self { mode: Mode::default(), kernel: Kernel::detect(), flush_timeout: None, threads: None }
    }

    /// Sets the mode of compression.
    pub fn with_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Sets the kernel.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets the most threads that the stream calls use, counting the caller's.
    ///
    /// The default is one for each core, up to 8, or up to 64 to compress in [`Mode::Best`] or
    /// [`Mode::Plain`]. Each takes at most 8 MiB, or 16 in [`Mode::Best`], and has the stack that
    /// [`std::thread::spawn`] gives. Input of up to 1 MiB starts none.
    ///
    /// Fewer start where the system would refuse their memory. That leaves out the 64 MiB of address
    /// space that glibc reserves for each thread, so a program that runs under `ulimit -v` should set
    /// `MALLOC_ARENA_MAX=1`.
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Makes [`Codec::compress_stream`] end a block once its first byte has waited this long.
    ///
    /// The time is checked whenever `read` returns, so a reader that is waiting for input must
    /// give up now and then with [`Interrupted`](std::io::ErrorKind::Interrupted).
    pub fn with_flush_timeout(self, timeout: Duration) -> Self {
        Self { flush_timeout: Some(timeout), ..self }
    }

    /// The most threads that [`Codec::compress_stream`] uses: those that were set, or the default,
    /// or fewer if the system would now refuse their memory.
    pub fn threads(&self) -> NonZeroUsize {
        let affordable = crate::stream::threads::affordable(self.thread_count(self.mode));
        NonZeroUsize::new(affordable).unwrap_or(NonZeroUsize::MIN)
    }

    /// The threads for work at the pace of `mode`.
    pub(crate) fn thread_count(&self, mode: Mode) -> usize {
        // One thread at a time reads, and one writes. A few fast coders keep both busy.
        let useful = if matches!(mode, Mode::Fast | Mode::Standard) { 8 } else { 64 };
        let cores = || std::thread::available_parallelism().map_or(1, |n| n.get().min(useful));
        self.threads.map_or_else(cores, NonZeroUsize::get)
    }
}

impl Default for Codec {
    fn default() -> Self {
        Self::new()
    }
}
