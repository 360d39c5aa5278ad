//! What the caller's reader and writer find on a worker thread.

use std::hint::black_box;
use std::io::{self, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::thread::{self, ThreadId};

use crate::common::MIB;
use crate::on_threads;

/// Gives zeros and takes anything, until it is called on another thread than the one that made it.
/// There it runs `action`, and fails.
struct OnWorker {
    home: ThreadId,
    action: fn(),
}

impl OnWorker {
    fn new(action: fn()) -> Self {
        Self { home: thread::current().id(), action }
    }

    fn call(&self) -> io::Result<()> {
        if thread::current().id() == self.home {
            return Ok(());
        }
        (self.action)();
        Err(io::Error::other("reached a worker"))
    }
}

impl Read for OnWorker {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.call().and_then(|()| io::repeat(0).read(target))
    }
}

impl Write for OnWorker {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.call().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Two calls on endless input, which end once the reader, or the writer, has run `action`.
fn calls(action: fn()) -> [Box<dyn Fn() -> io::Error>; 2] {
    let end = |outcome: huffpack::Result<_>| outcome.unwrap_err().into();
    [
        Box::new(move || end(on_threads(3).compress_stream(OnWorker::new(action), io::sink()))),
        Box::new(move || end(on_threads(3).compress_stream(io::repeat(0), OnWorker::new(action)))),
    ]
}

#[test]
fn there_is_room_for_a_large_local_buffer() {
    for call in calls(|| black_box(&mut [0_u8; MIB]).fill(1)) {
        assert_eq!(call().to_string(), "reached a worker");
    }
}

#[derive(Debug, PartialEq)]
struct Payload(u32);

#[test]
fn a_panic_reaches_the_caller_with_its_own_payload() {
    for call in calls(|| panic::panic_any(Payload(7))) {
        let payload = panic::catch_unwind(AssertUnwindSafe(call)).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&Payload(7)));
    }
}

#[test]
fn a_panic_on_the_callers_own_thread_ends_the_workers() {
    /// Panics on the thread that made it, once workers have had the time to start.
    struct AtHome(ThreadId, usize);

    impl Read for AtHome {
        fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
            if self.1 > 8 * MIB && thread::current().id() == self.0 {
                panic::panic_any(Payload(8));
            }
            io::repeat(0).read(target).inspect(|len| self.1 += len)
        }
    }

    for threads in [1, 3] {
        let call =
            || on_threads(threads).compress_stream(AtHome(thread::current().id(), 0), io::sink());
        assert_eq!(panic::catch_unwind(call).unwrap_err().downcast_ref(), Some(&Payload(8)));
    }
}
