//! Where one segment ends and the next begins.
//!
//! The bytes are counted in short steps, each a segment at first. Then the two neighbours that
//! gain most by sharing a trie are joined, again and again, until no two gain. Most steps differ
//! from the next only by chance, and those are joined as they are counted, with half the work.

use super::cost::{Reckoning, has_skewed_root, least_bits};
use crate::Kernel;
use crate::kernel::{Histogram, MAX_PIECE, Statistics};

/// Two samples of one source lose about 0.72 bits for each value when they share a code. Up to
/// this many is put down to chance. A value's place in a trie costs 10.
const CHANCE_BITS: u64 = 4;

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
            Self::Quick => (len / 32).next_power_of_two().clamp(4 << 10, MAX_PIECE),
            Self::Thorough => 2 << 10,
        }
    }
}

/// A size that the quick coding of `bytes` will not come under: each segment's entropy and trie, as
/// if nested bitmaps were free.
pub(crate) fn least_size(kernel: Kernel, bytes: &[u8]) -> usize {
    let division = Division::choose(kernel, bytes, Effort::Quick);
    (division.segments().map(|(_, statistics)| least_bits(statistics)).sum::<u64>() / 8) as usize
}

/// Some bytes, divided into segments.
pub(super) struct Division {
    kernel: Kernel,
    spans: Vec<Span>,
    /// Kept apart from the spans, which move when two are joined.
    counts: Vec<Histogram>,
}

struct Span {
    /// The index of its counts.
    counts: usize,
    statistics: Statistics,
    /// Those of this span and the next together, if they are known.
    with_next: Option<Statistics>,
    cost: i64,
    /// What joining the next span would save.
    gain: i64,
}

impl Division {
    pub(super) fn choose(kernel: Kernel, bytes: &[u8], effort: Effort) -> Self {
        let step = effort.step(bytes.len());
        let steps = bytes.len().div_ceil(step);
        let (spans, counts) = (Vec::with_capacity(steps), Vec::with_capacity(steps));
        let mut division = Self { kernel, spans, counts };
        kernel.count_pieces(bytes, step, |counts| {
            division.add_step(counts);
            if effort == Effort::Quick {
                division.join_last_while_alike();
            }
        });
        let costs: &[Reckoning] = match effort {
            Effort::Quick => &[Reckoning::Cautious],
            Effort::Thorough => &[Reckoning::Eager, Reckoning::Exact],
        };
        costs.iter().for_each(|&cost| division.join_all_that_gain(cost));
        division
    }

    /// The counts of each segment, and their statistics.
    pub(super) fn segments(&self) -> impl Iterator<Item = (&Histogram, Statistics)> {
        self.spans.iter().map(|span| (&self.counts[span.counts], span.statistics))
    }

    fn add_step(&mut self, counts: &Histogram) {
        let statistics = self.kernel.statistics(counts);
        let span =
            Span { counts: self.counts.len(), statistics, with_next: None, cost: 0, gain: 0 };
        self.spans.push(span);
        self.counts.extend_from_slice(std::slice::from_ref(counts));
    }

    /// Joins only spans of the same length, as a binary counter carries: a long span could take in
    /// one short step after another while the statistics drift away.
    fn join_last_while_alike(&mut self) {
        while let [.., Span { statistics: first, .. }, Span { statistics: second, .. }] =
            self.spans[..]
            && first.total == second.total
        {
            let index = self.spans.len() - 2;
            let both = self.with_next(index);
            let apart = first.entropy_bits + second.entropy_bits;
            let is_alike = both.entropy_bits <= apart + CHANCE_BITS * u64::from(both.distinct);
            // A nested root may code its bytes in so few bits that even this loss would show.
            if !is_alike || has_skewed_root(both) {
                break;
            }
            self.join(index);
            self.counts.pop();
        }
    }

    fn join_all_that_gain(&mut self, cost: Reckoning) {
        if self.spans.len() == 1 {
            return;
        }
        for span in &mut self.spans {
            span.cost = cost.of(span.statistics, || self.counts[span.counts]);
        }
        for index in 0..self.spans.len() {
            self.update_gain(index, cost);
        }
        while let Some(index) = self.best_to_join() {
            self.join(index);
            self.update_gain(index, cost);
            if index > 0 {
                self.update_gain(index - 1, cost);
            }
        }
    }

    /// The counts of a span and the next together.
    fn joined_counts(&self, index: usize) -> Histogram {
        let [this, next] = [index, index + 1].map(|i| &self.counts[self.spans[i].counts]);
        std::array::from_fn(|byte| this[byte] + next[byte])
    }

    /// The statistics of a span and the next together.
    fn with_next(&mut self, index: usize) -> Statistics {
        let known = self.spans[index].with_next;
        let both = known.unwrap_or_else(|| self.kernel.statistics(&self.joined_counts(index)));
        *self.spans[index].with_next.insert(both)
    }

    fn update_gain(&mut self, index: usize, cost: Reckoning) {
        self.spans[index].gain = match &self.spans[index..] {
            [this, next, ..] => {
                this.cost + next.cost - cost.of(self.with_next(index), || self.joined_counts(index))
            }
            _ => i64::MIN,
        };
    }

    /// The span that gains most by joining the next, if any gains.
    fn best_to_join(&self) -> Option<usize> {
        let (index, span) = self.spans.iter().enumerate().max_by_key(|(_, span)| span.gain)?;
        (span.gain >= 0).then_some(index)
    }

    fn join(&mut self, index: usize) {
        let statistics = self.with_next(index);
        let next = self.spans.remove(index + 1);
        let span = &mut self.spans[index];
        let both = self.counts.get_disjoint_mut([span.counts, next.counts]);
        let [sums, counts] = both.expect("each span has counts of its own");
        sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += *count);
        span.statistics = statistics;
        span.cost += next.cost - span.gain;
        for span in &mut self.spans[index.saturating_sub(1)..=index] {
            span.with_next = None;
        }
    }
}
