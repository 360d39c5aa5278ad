//! The same code bits as in the textbook layout, grouped by the trie node that consumes them.
//!
//! No byte's bits depend on where another's ended, so a kernel handles dozens at once. The idea
//! is that of Marcin Żukowski's PivCo-Huffman.

mod decode;
mod encode;

use arrayvec::ArrayVec;
pub(super) use decode::decode;
pub(super) use encode::{encode, padding_bound};

use super::plan::Plan;
use crate::buffer::Buffer;
use crate::huffman::MAX_DEPTH;
use crate::kernel::{SLACK, STEP};

/// The trie is walked once for each tile of this many bytes, so that the work stays in cache.
const TILE: usize = 32 << 10;

/// Two stacks for the bytes on their way through the trie. A node's bytes are on one and its
/// children use the other, so neither ever holds more than a tile.
#[derive(Default)]
pub(super) struct Stacks(Buffer);

impl Stacks {
    fn for_segment(&mut self, plan: &Plan, len: usize) -> [&mut [u8]; 2] {
        // Each split on the way to a node may leave a gap of under a step.
        let room = len.min(TILE).next_multiple_of(STEP) + STEP * plan.depth_of_splits() + SLACK;
        let (first, second) = self.0.room(2 * room).split_at_mut(room);
        [first, second]
    }
}

/// Where on the [`Stacks`] the bytes of a node are. Both stacks are free above what it names.
#[derive(Clone, Copy)]
struct Spot {
    /// Whether they are on the second stack.
    is_on_second: bool,
    start: usize,
    len: usize,
    /// Where the free part of the other stack starts.
    spare: usize,
}

impl Spot {
    fn of_root(len: usize) -> Self {
        Self { is_on_second: false, start: 0, len, spare: 0 }
    }

    /// The node's stack from its bytes on, and the free part of the other.
    #[inline(always)]
    fn on<'a>(self, [first, second]: &'a mut [&mut [u8]; 2]) -> [&'a mut [u8]; 2] {
        let (own, other) = if self.is_on_second { (second, first) } else { (first, second) };
        [&mut own[self.start..], &mut other[self.spare..]]
    }

    /// The spot for `len` bytes at the front of the other stack.
    #[inline(always)]
    fn across(self, len: usize) -> Self {
        Self { is_on_second: !self.is_on_second, start: self.spare, len, spare: self.start }
    }

    /// Where the next bytes on this stack may start: a kernel writes whole steps.
    #[inline(always)]
    fn end(self) -> usize {
        self.start + self.len.next_multiple_of(STEP)
    }
}

/// The 1 children that a walk in preorder has yet to visit.
type Waiting = ArrayVec<Spot, { MAX_DEPTH as usize }>;
