//! Chooses each segment's kind, and writes it.

use std::ops::AddAssign;

use super::arrange::arrange;
use super::boundaries::{Division, Effort};
use super::cost::{has_skewed_root, ideal_bits};
use super::node_order;
use super::plan::Plan;
use super::repeats::Lengths;
use super::{Kind, MAX_NESTING, MIN_NODE_ORDERED, sequential};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::huffman::{Frequencies, Tree, Trie};
use crate::kernel::{Histogram, SLACK, Statistics};
use crate::repeats::{Parser, StreamWriter};

/// What kinds of segment were written, not counting those inside root bitmaps.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub(crate) tries: u64,
    pub(crate) nested_roots: u64,
    pub(crate) stored_bytes: u64,
    pub(crate) matches: u64,
    /// The bytes that the matches cover.
    pub(crate) repeated_bytes: u64,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.tries += other.tries;
        self.nested_roots += other.nested_roots;
        self.stored_bytes += other.stored_bytes;
        self.matches += other.matches;
        self.repeated_bytes += other.repeated_bytes;
    }
}

pub(crate) struct SegmentEncoder {
    kernel: Kernel,
    /// A root bitmap for each level of nesting.
    bitmaps: [Buffer; MAX_NESTING],
    streams: StreamWriter,
}

impl SegmentEncoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { kernel, bitmaps: Default::default(), streams: StreamWriter::default() }
    }

    /// Appends `bytes` as segments of whatever lengths and kinds make them small.
    pub(crate) fn encode(&mut self, bytes: &[u8], effort: Effort, output: &mut Buffer) -> Tally {
        let mut writer = Writer { kernel: self.kernel, effort, output };
        writer.run(bytes, &mut self.bitmaps)
    }

    /// Appends `bytes` as segments of the repeats that `parser` finds in them.
    pub(crate) fn encode_repeats(
        &mut self,
        bytes: &[u8],
        parser: &mut dyn Parser,
        effort: Effort,
        output: &mut Buffer,
    ) -> Tally {
        let mut writer = Writer { kernel: self.kernel, effort, output };
        let (mut tally, mut start) = (Tally::default(), 0);
        while start < bytes.len() {
            let (end, streams) = self.streams.segment(parser, bytes, start);
            // Without a match, the literals are the bytes themselves.
            if !streams.codes.is_empty() {
                writer.output.extend(&Kind::Repeats.header(end - start));
                writer.output.extend(&Lengths::of(streams).to_bytes());
            }
            tally.matches += streams.codes.len() as u64;
            tally.repeated_bytes += (end - start - streams.literals.len()) as u64;
            tally += writer.run(streams.literals, &mut self.bitmaps);
            for stream in &streams.each()[1..] {
                // What is stored of these is no byte of the input.
                tally += Tally { stored_bytes: 0, ..writer.run(stream, &mut self.bitmaps) };
            }
            start = end;
        }
        tally
    }

    /// Appends `bytes` in the textbook layout, under the trie exactly as the heap built it.
    pub(crate) fn encode_plain(&self, bytes: &[u8], output: &mut Buffer) -> Tally {
        let frequencies = Frequencies::widen(&self.kernel.count(bytes));
        let Some(tree) = Tree::build(&frequencies) else { return Tally::default() };
        let trie = tree.trie();
        output.extend(&Kind::Sequential.header(bytes.len()));
        sequential::encode(&trie, bytes, coded_bits(&trie, &frequencies), output);
        Tally { tries: 1, ..Tally::default() }
    }

    /// Appends `bytes`, which are not empty, as they are.
    pub(crate) fn store(bytes: &[u8], output: &mut Buffer) -> Tally {
        output.extend(&Kind::Stored.header(bytes.len()));
        output.extend(bytes);
        Tally { stored_bytes: bytes.len() as u64, ..Tally::default() }
    }
}

/// The length of a trie's header and of the codes together.
fn coded_bits(trie: &Trie, frequencies: &Frequencies) -> usize {
    Trie::header_bits(trie.leaves().len()) + trie.payload_bits(frequencies) as usize
}

struct Writer<'a> {
    kernel: Kernel,
    effort: Effort,
    output: &'a mut Buffer,
}

impl Writer<'_> {
    /// `bitmaps` has a buffer for each level of nesting that is still allowed.
    fn run(&mut self, mut bytes: &[u8], bitmaps: &mut [Buffer]) -> Tally {
        let mut tally = Tally::default();
        for (counts, statistics) in Division::choose(self.kernel, bytes, self.effort).segments() {
            tally += self.segment(bytes, counts, statistics, bitmaps);
            bytes = &bytes[statistics.total as usize..];
        }
        tally
    }

    /// Writes the bytes at the front of `rest` that have these `counts`.
    fn segment(
        &mut self,
        rest: &[u8],
        counts: &Histogram,
        statistics: Statistics,
        bitmaps: &mut [Buffer],
    ) -> Tally {
        let len = statistics.total as usize;
        let bytes = &rest[..len];
        let stored_bits = 8 * bytes.len();
        // No code beats the entropy, so there is no need to build one to see that it loses.
        if ideal_bits(statistics) >= stored_bits as u64 {
            return SegmentEncoder::store(bytes, self.output);
        }
        let frequencies = Frequencies::widen(counts);
        let trie = arrange(&Tree::build(&frequencies).expect("a segment is not empty"));
        let bits = coded_bits(&trie, &frequencies);
        let coded = Tally { tries: 1, ..Tally::default() };

        if len < MIN_NODE_ORDERED || statistics.distinct == 1 {
            if bits >= stored_bits {
                return SegmentEncoder::store(bytes, self.output);
            }
            self.output.extend(&Kind::Sequential.header(bytes.len()));
            sequential::encode(&trie, bytes, bits, self.output);
            return coded;
        }

        let nesting = bitmaps.split_first_mut().filter(|_| has_skewed_root(statistics));
        let mut plan = Plan::empty();
        plan.lay_out(&trie, nesting.is_some());
        if bits + 8 * node_order::padding_bound(&plan, bytes.len()) >= stored_bits {
            return SegmentEncoder::store(bytes, self.output);
        }
        let kind = if nesting.is_some() { Kind::Nested } else { Kind::NodeOrdered };
        self.output.extend(&kind.header(bytes.len()));
        self.output.extend(trie.header().as_raw_slice());
        let Some((bitmap, deeper)) = nesting else {
            node_order::encode(self.kernel, (&trie, &plan), rest, len, self.output, None);
            return coded;
        };

        // The root's bitmap is whole only after the tiles, but the decoder needs it before them.
        let tiles_start = self.output.len();
        bitmap.clear();
        bitmap.reserve(len.div_ceil(8) + SLACK);
        let root = Some(&mut *bitmap);
        node_order::encode(self.kernel, (&trie, &plan), rest, len, self.output, root);
        let tiles_len = self.output.len() - tiles_start;
        self.run(bitmap, deeper);
        self.output[tiles_start..].rotate_left(tiles_len);
        Tally { nested_roots: 1, ..coded }
    }
}
