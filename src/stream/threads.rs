//! How many threads there is memory for. One that started but could not allocate would abort the
//! process.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::{env, iter};

use crate::Codec;

/// The most address space that one thread's buffers take, with what is lost as they grow.
const BUFFERS: usize = 16 << 20;

/// The stack that Rust gives a thread, unless `RUST_MIN_STACK` says otherwise.
const USUAL_STACK: usize = 2 << 20;

impl Codec {
    /// The most threads that [`Codec::compress_stream`] uses: those that were set, or the default,
    /// or fewer if the system would now refuse their memory.
    pub fn threads(&self) -> NonZeroUsize {
        let affordable = affordable(self.thread_count(self.mode));
        NonZeroUsize::new(affordable).unwrap_or(NonZeroUsize::MIN)
    }
}

/// `wanted`, or fewer if the system would refuse their memory, and at least 1.
///
/// Call it before any of them starts: for a moment it takes the room that they would need.
pub(super) fn affordable(wanted: usize) -> usize {
    let stack = env::var("RUST_MIN_STACK").ok().and_then(|size| size.parse().ok());
    let each = BUFFERS.saturating_add(stack.unwrap_or(USUAL_STACK));
    let fewer = |&count: &usize| Some(count - count.div_ceil(4));
    let mut counts = iter::successors(Some(wanted), fewer).take_while(|&count| count > 1);
    counts.find(|count| has_room(count.saturating_mul(each))).unwrap_or(1)
}

fn has_room(len: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let fits = probe.try_reserve_exact(len).is_ok();
    // The optimizer may take an allocation that is never used for one that succeeds.
    black_box(probe);
    fits
}
