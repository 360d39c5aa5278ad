//! Where one segment ends and the next begins.
//!
//! The bytes are counted in short steps, each a segment at first. Then the two neighbours that
//! gain most by sharing a trie are joined, again and again, until no two gain.

use super::HEADER_LEN;
use super::encoder::has_skewed_root;
use crate::Kernel;
use crate::huffman::{Frequencies, Node, Tree, Trie};
use crate::kernel::{Counts, Statistics};

/// How hard to look for boundaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Long steps, with the entropy as the cost.
    Quick,
    /// Short steps, with the cost of the real Huffman code.
    Thorough,
}

impl Effort {
    fn step(self, len: usize) -> usize {
        match self {
            // A plane is shorter than its block, and drifts as much.
            Self::Quick => (len / 32).next_power_of_two().clamp(4 << 10, 16 << 10),
            Self::Thorough => 2 << 10,
        }
    }
}

/// Ways to reckon the bits that a segment takes.
#[derive(Clone, Copy)]
enum Cost {
    /// The entropy, and each trie twice: one takes as long to build as 10 kB take to code.
    Cautious,
    /// The entropy, and half of each trie: what this joins belongs together by any reckoning.
    Eager,
    /// The real Huffman code.
    Exact,
}

impl Cost {
    fn of(self, kernel: Kernel, counts: &Counts) -> i64 {
        let statistics = kernel.statistics(counts);
        let (stored, ideal) = (8 * u64::from(statistics.total), ideal_bits(statistics));
        let trie = Trie::header_bits(statistics.distinct as usize) as u64;
        let is_nested = statistics.distinct > 1 && has_skewed_root(statistics);
        let coded = match self {
            _ if ideal >= stored => stored,
            // A nested root's bitmap needs a trie too, which may have every leaf.
            Self::Cautious if is_nested => ideal + trie + Trie::header_bits(256) as u64,
            Self::Cautious => ideal + trie,
            Self::Eager => ideal - trie / 2,
            Self::Exact => trie + huffman_bits(counts, statistics, is_nested),
        };
        (8 * HEADER_LEN as u64 + coded.min(stored)) as i64
    }
}

/// The bits for a trie's header and for codes that reach the entropy.
pub(super) fn ideal_bits(statistics: Statistics) -> u64 {
    Trie::header_bits(statistics.distinct as usize) as u64 + statistics.entropy_bits
}

/// The bits for the codes, a nested root's bitmap taken at its entropy.
fn huffman_bits(counts: &Counts, statistics: Statistics, is_nested: bool) -> u64 {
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

/// Some bytes, divided into segments.
pub(super) struct Division {
    spans: Vec<Span>,
    /// By step. The first step of a span holds the counts of all of it.
    counts: Vec<Counts>,
}

struct Span {
    first_step: usize,
    len: usize,
    cost: i64,
    /// What joining the next span would save.
    gain: i64,
}

impl Division {
    /// The length and the counts of each segment.
    pub(super) fn segments(&self) -> impl Iterator<Item = (usize, &Counts)> {
        self.spans.iter().map(|span| (span.len, &self.counts[span.first_step]))
    }

    fn join_all_that_gain(&mut self, cost: impl Fn(&Counts) -> i64) {
        if self.spans.len() == 1 {
            return;
        }
        for span in &mut self.spans {
            span.cost = cost(&self.counts[span.first_step]);
        }
        for index in 0..self.spans.len() {
            self.update_gain(index, &cost);
        }
        while let Some(index) = self.best_to_join() {
            self.join(index);
            self.update_gain(index, &cost);
            if index > 0 {
                self.update_gain(index - 1, &cost);
            }
        }
    }

    /// The counts of a span and the next together.
    fn joined_counts(&self, index: usize) -> Counts {
        let [this, next] = [index, index + 1].map(|i| &self.counts[self.spans[i].first_step]);
        std::array::from_fn(|byte| this[byte] + next[byte])
    }

    fn update_gain(&mut self, index: usize, cost: impl Fn(&Counts) -> i64) {
        self.spans[index].gain = match self.spans.get(index + 1) {
            Some(next) => self.spans[index].cost + next.cost - cost(&self.joined_counts(index)),
            None => i64::MIN,
        };
    }

    /// The span that gains most by joining the next, if any gains.
    fn best_to_join(&self) -> Option<usize> {
        let (index, span) = self.spans.iter().enumerate().max_by_key(|(_, span)| span.gain)?;
        (span.gain >= 0).then_some(index)
    }

    fn join(&mut self, index: usize) {
        self.counts[self.spans[index].first_step] = self.joined_counts(index);
        let next = self.spans.remove(index + 1);
        let span = &mut self.spans[index];
        span.len += next.len;
        span.cost += next.cost - span.gain;
    }
}

pub(super) fn choose(kernel: Kernel, bytes: &[u8], effort: Effort) -> Division {
    let step = effort.step(bytes.len());
    let steps = bytes.chunks(step);
    let span =
        |(first_step, step): (_, &[u8])| Span { first_step, len: step.len(), cost: 0, gain: 0 };
    let mut division = Division {
        spans: steps.clone().enumerate().map(span).collect(),
        counts: Vec::with_capacity(steps.len()),
    };
    kernel.count_pieces(bytes, step, |counts| {
        division.counts.extend_from_slice(std::slice::from_ref(counts))
    });
    let costs: &[Cost] = match effort {
        Effort::Quick => &[Cost::Cautious],
        Effort::Thorough => &[Cost::Eager, Cost::Exact],
    };
    for cost in costs {
        division.join_all_that_gain(|counts| cost.of(kernel, counts));
    }
    division
}
