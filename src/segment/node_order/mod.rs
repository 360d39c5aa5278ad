//! The same code bits as in the textbook layout, grouped by the trie node that consumes them.
//!
//! No byte's bits depend on where another's ended, so a kernel handles dozens at once. The idea
//! is that of Marcin Żukowski's PivCo-Huffman.

mod decode;
mod encode;

pub(super) use decode::decode;
pub(super) use encode::{encode, padding_bound};

use crate::buffer::Buffer;
use crate::huffman::MAX_DEPTH;
use crate::kernel::SLACK;

/// The trie is walked once for each tile of this many bytes, so that the work stays in cache.
const TILE: usize = 32 << 10;

/// A node's bytes start on a cache line.
const ALIGN: usize = 64;

/// Two stacks for the bytes on their way through the trie. A node's bytes are on one and its
/// children use the other, so neither ever holds more than a tile.
#[derive(Default)]
pub(super) struct Stacks([Buffer; 2]);

impl Stacks {
    fn for_segment(&mut self, len: usize) -> [&mut [u8]; 2] {
        let room = len.min(TILE) + ALIGN * usize::from(MAX_DEPTH) + SLACK;
        self.0.each_mut().map(|stack| stack.room(room))
    }
}
