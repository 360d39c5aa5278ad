//! A trie as the node order walks it.

use arrayvec::ArrayVec;

use crate::huffman::{Leaf, MAX_DEPTH, Trie};
use crate::kernel::Table;

/// A stretch of the trie in preorder: some splits, each the 0 child of the one before, and then a
/// subtree that is not split. The next descent starts at the nearest 1 child that is left.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    /// Each takes one bit for each byte.
    pub(super) splits: u8,
    /// The subtree's leaves all lie this many levels down, and it takes as many bits for each byte.
    /// At 0 it is a leaf.
    pub(super) width: u8,
    /// A leaf's ordinal is its position among the leaves, from left to right.
    pub(super) first_ordinal: u8,
}

pub(super) struct Plan {
    descents: ArrayVec<Descent, 256>,
    /// By ordinal. The second half lets a table start at any ordinal.
    bytes: [u8; 512],
}

impl Plan {
    /// A place for [`Plan::lay_out`] to fill: a plan is slow to move.
    pub(super) fn empty() -> Self {
        Self { descents: ArrayVec::new(), bytes: [0; 512] }
    }

    /// With `nested`, the root is a split even if it could be packed. The CPU could not predict a
    /// branch on the shape of a trie, so this has none.
    pub(super) fn lay_out(&mut self, trie: &Trie, nested: bool) {
        let leaves = trie.leaves();
        self.descents.clear();

        // For each leaf, how many of the same depth follow it without a break.
        let (mut followers, mut run, mut next_depth) = ([0; 256], 0, u8::MAX);
        for (ordinal, leaf) in leaves.iter().enumerate().rev() {
            run = std::hint::select_unpredictable(leaf.depth == next_depth, run + 1, 0u32);
            (followers[ordinal], self.bytes[ordinal], next_depth) =
                (run as u8, leaf.byte, leaf.depth);
        }

        // A node at depth `d` is 2⁻ᵈ of the trie, so the lowest 1 of what is left is the next.
        let (mut ordinal, mut unvisited) = (0, 1u64 << MAX_DEPTH);
        while let Some(&Leaf { depth, .. }) = leaves.get(ordinal) {
            let levels = depth + unvisited.trailing_zeros() as u8 - MAX_DEPTH;
            let complete = (u32::from(followers[ordinal]) + 1).ilog2() as u8;
            let width = complete.min(levels - u8::from(nested && ordinal == 0));
            self.descents.push(Descent {
                splits: levels - width,
                width,
                first_ordinal: ordinal as u8,
            });
            unvisited -= 1 << (MAX_DEPTH - depth + width);
            ordinal += 1 << width;
        }
    }

    pub(super) fn descents(&self) -> &[Descent] {
        &self.descents
    }

    /// The bytes of the leaves from `ordinal` on.
    pub(super) fn bytes_from(&self, ordinal: u8) -> &Table {
        self.bytes[usize::from(ordinal)..].first_chunk().expect("an ordinal is in the first half")
    }

    /// For each split in preorder, the lowest ordinal under its 1 child.
    pub(super) fn pivots(&self) -> [u8; 256] {
        let (mut pivots, mut splits) = ([0; 256], 0);
        let mut waiting = ArrayVec::<usize, { MAX_DEPTH as usize }>::new();
        for descent in self.descents() {
            if let Some(parent) = waiting.pop() {
                pivots[parent] = descent.first_ordinal;
            }
            for _ in 0..descent.splits {
                waiting.push(splits);
                splits += 1;
            }
        }
        pivots
    }
}
