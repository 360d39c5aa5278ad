//! Estimates of the bits that a segment takes, from its counts alone.

use super::{HEADER_LEN, MIN_NODE_ORDERED};
use crate::huffman::{Frequencies, Node, Tree, Trie};
use crate::kernel::{Histogram, Statistics};

/// Whether a segment's root bitmap is worth coding. From a share of two fifths on, the top byte
/// has a one-bit code, so the bitmap marks where it occurs and shows its excess and its runs.
pub(crate) fn has_skewed_root(statistics: Statistics) -> bool {
    statistics.top * 5 >= statistics.total * 2 && statistics.total as usize >= MIN_NODE_ORDERED
}

/// The bits for a trie's header and for codes that reach the entropy.
pub(super) fn ideal_bits(statistics: Statistics) -> u64 {
    Trie::header_bits(statistics.distinct as usize) as u64 + statistics.entropy_bits
}

/// The fewest bits that a segment can take. Runs can make a nested root's bitmap almost free.
pub(super) fn least_bits(statistics: Statistics) -> u64 {
    let Statistics { total, top, .. } = statistics;
    let is_nested = has_skewed_root(statistics);
    let root = if is_nested { Statistics::of(&[top, total - top]).entropy_bits } else { 0 };
    ideal_bits(statistics).saturating_sub(root).min(8 * u64::from(total))
}

/// Ways to reckon the bits that a segment takes.
#[derive(Clone, Copy)]
pub(super) enum Reckoning {
    /// The entropy, and each trie twice: one takes as long to build as 10 kB take to code.
    Cautious,
    /// The entropy, and half of each trie: what this joins belongs together by any reckoning.
    Eager,
    /// The real Huffman code.
    Exact,
}

impl Reckoning {
    /// Only the exact cost asks for the `counts`.
    pub(super) fn of(self, statistics: Statistics, counts: impl FnOnce() -> Histogram) -> i64 {
        let (stored, ideal) = (8 * u64::from(statistics.total), ideal_bits(statistics));
        let trie = Trie::header_bits(statistics.distinct as usize) as u64;
        let is_nested = statistics.distinct > 1 && has_skewed_root(statistics);
        let coded = match self {
            _ if ideal >= stored => stored,
            // A nested root's bitmap needs a trie too, which may have every leaf.
            Self::Cautious if is_nested => ideal + trie + Trie::header_bits(256) as u64,
            Self::Cautious => ideal + trie,
            Self::Eager => ideal - trie / 2,
            Self::Exact => trie + huffman_bits(&counts(), statistics, is_nested),
        };
        (8 * HEADER_LEN as u64 + coded.min(stored)) as i64
    }
}

/// The bits for the codes, a nested root's bitmap taken at its entropy.
fn huffman_bits(counts: &Histogram, statistics: Statistics, is_nested: bool) -> u64 {
    let Statistics { total, distinct, top, .. } = statistics;
    let mut bits = 0;
    if let Some(tree) = Tree::build(&Frequencies::widen(counts)) {
        // A byte takes one bit at each inner node that it passes through.
        bits += tree.nodes()[distinct as usize..].iter().map(Node::weight).sum::<u64>();
    }
    if is_nested {
        bits = bits - u64::from(total) + Statistics::of(&[top, total - top]).entropy_bits;
    }
    bits
}
