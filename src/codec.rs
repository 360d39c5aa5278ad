//! The settings that every call takes. The calls themselves are in `stream` and `recover`.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::Kernel;
use crate::block::Mode;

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
