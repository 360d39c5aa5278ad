//! The same code bits as in the textbook layout, grouped by the trie node that consumes them.
//!
//! No byte's bits depend on where another's ended, so a kernel handles dozens at once. The idea
//! is that of Marcin Żukowski's PivCo-Huffman.

mod decode;
mod encode;

use std::cell::Cell;

use arrayvec::ArrayVec;
pub(super) use decode::decode;
pub(super) use encode::{encode, padding_bound};

use crate::buffer::Buffer;
use crate::huffman::MAX_DEPTH;
use crate::kernel::{SLACK, STEP};

/// The trie is walked once for each tile of this many bytes, so that the work stays in cache.
const TILE: usize = 32 << 10;

/// Two stacks for the bytes on their way through the trie. A node's bytes are on one and its
/// children use the other, so neither ever holds more than a tile.
type Stacks<'a> = [&'a mut [u8]; 2];

/// Lends `work` the stacks for a segment of `len` bytes. Each thread keeps their memory, at most
/// 80 kB, because allocating and zeroing it would be a tenth of a small call.
fn with_stacks<T>(len: usize, work: impl FnOnce(&mut Stacks) -> T) -> T {
    thread_local!(static MEMORY: Cell<Buffer> = Cell::default());

    // A thread that is ending may have dropped its own already.
    let mut memory = MEMORY.try_with(Cell::take).unwrap_or_default();
    // Each split on the way to a node may leave a gap of under a step.
    let room = len.min(TILE).next_multiple_of(STEP) + STEP * usize::from(MAX_DEPTH) + SLACK;
    let outcome = work(&mut memory.room(2 * room).split_at_mut(room).into());
    _ = MEMORY.try_with(|kept| kept.set(memory));
    outcome
}

/// Where on the [`Stacks`] the bytes of a node are. Both stacks are free above what it names.
#[derive(Clone, Copy)]
struct Spot {
    /// 0 or 1.
    stack: usize,
    start: usize,
    len: usize,
    /// Where the free part of the other stack starts.
    spare: usize,
}

impl Spot {
    fn of_root(len: usize) -> Self {
        Self { stack: 0, start: 0, len, spare: 0 }
    }

    /// The node's stack from its bytes on, and the free part of the other.
    #[inline(always)]
    fn on<'a>(self, stacks: &'a mut Stacks) -> [&'a mut [u8]; 2] {
        let both = stacks.get_disjoint_mut([self.stack & 1, !self.stack & 1]);
        let [own, other] = both.expect("there are two stacks");
        [&mut own[self.start..], &mut other[self.spare..]]
    }

    /// The spot for `len` bytes at the front of the other stack.
    #[inline(always)]
    fn across(self, len: usize) -> Self {
        Self { stack: self.stack ^ 1, start: self.spare, len, spare: self.start }
    }

    /// Where the next bytes on this stack may start: a kernel writes whole steps.
    #[inline(always)]
    fn end(self) -> usize {
        self.start + self.len.next_multiple_of(STEP)
    }
}

/// The 1 children that a walk in preorder has yet to visit.
type Waiting = ArrayVec<Spot, { MAX_DEPTH as usize }>;

/// Up to `len` of `bytes`, for a prefetch.
fn front(bytes: &[u8], len: usize) -> *const [u8] {
    bytes.get(..len).unwrap_or(bytes)
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn a_thread_that_is_ending_still_gets_stacks() {
        struct LastWords(mpsc::Sender<usize>);
        impl Drop for LastWords {
            fn drop(&mut self) {
                self.0.send(with_stacks(TILE, |[first, _]| first.len())).unwrap();
            }
        }
        thread_local!(static EARLIER: Cell<Option<LastWords>> = const { Cell::new(None) });
        thread_local!(static LATER: Cell<Option<LastWords>> = const { Cell::new(None) });

        // In whichever order a thread drops its values, one of these comes after the stacks.
        let (sender, lengths) = mpsc::channel();
        let thread = std::thread::spawn(move || {
            EARLIER.set(Some(LastWords(sender.clone())));
            with_stacks(1, |_| ());
            LATER.set(Some(LastWords(sender)));
        });
        thread.join().unwrap();
        assert_eq!(lengths.iter().filter(|&len| len > TILE).count(), 2);
    }
}
