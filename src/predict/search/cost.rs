//! What a plane of residuals will take, from a sample of it.

use crate::Kernel;
use crate::huffman::Trie;
use crate::kernel::{Histogram, Statistics};
use crate::segment;

/// A sample understates the entropy by 0.72 bits for each value in it (Miller and Madow). Without
/// this, many short planes would look cheaper than a few long ones. Raising it favours few.
const BIAS_IN_HUNDREDTHS: u64 = 72;

#[derive(Clone, Copy)]
pub(super) struct Cost {
    pub(super) bits: u64,
    /// The chance that two of the residuals are equal, in 256ths.
    pub(super) agreement: u64,
}

impl Cost {
    pub(super) fn is_constant(self) -> bool {
        self.agreement == 256
    }

    /// For a plane of `len` residuals that are like `sample`.
    pub(super) fn of(kernel: Kernel, sample: &[u8], len: usize) -> Self {
        Self::of_counted(kernel, sample, &kernel.count(sample), len)
    }

    /// The same, for a sample that has these `counts`.
    pub(super) fn of_counted(
        kernel: Kernel,
        sample: &[u8],
        counts: &Histogram,
        len: usize,
    ) -> Self {
        let statistics = kernel.statistics(counts);
        let (size, distinct) = (sample.len() as u64, statistics.distinct as usize);
        // The bias is greater where most values turn up only once or twice, as in noise.
        let unseen = (distinct as u64 - 1) * (4 * size + 3 * distinct as u64);
        let bias = unseen * BIAS_IN_HUNDREDTHS / (400 * size);
        let nested = nested_byte(counts, statistics, len).filter(|_| distinct > 1);
        let gain = nested.map_or(0, |top| gain_from_runs(sample, top, statistics));
        let entropy = (statistics.entropy_bits + bias).saturating_sub(gain);
        // The root's bitmap needs a trie too.
        let tries =
            Trie::header_bits(distinct) + nested.map_or(0, |_| Trie::header_bits(distinct.min(64)));
        let coded = entropy * len as u64 / size + tries as u64;
        // A sample is under 32 KiB, so 16 bits hold a count, which halves the work.
        let squares =
            counts.iter().map(|&count| i32::from(count as i16).pow(2)).sum::<i32>() as u64;
        Self {
            bits: coded.min(8 * len as u64) + 8 * segment::HEADER_LEN as u64,
            agreement: 256 * squares / size.pow(2),
        }
    }
}

/// The byte that would have a nested root, in `len` bytes like those that were counted.
pub(super) fn nested_byte(counts: &Histogram, statistics: Statistics, len: usize) -> Option<u8> {
    let top = (u64::from(statistics.top) * len as u64 / u64::from(statistics.total)) as u32;
    let is_nested = segment::has_skewed_root(Statistics { total: len as u32, top, ..statistics });
    is_nested.then(|| (0..=u8::MAX).find(|&byte| counts[usize::from(byte)] == statistics.top))?
}

/// A nested root's bitmap is coded eight bits at a time, so seven in eight are coded in the light
/// of the bit before.
fn gain_from_runs(sample: &[u8], top: u8, statistics: Statistics) -> u64 {
    let switches_in = |(these, next): (&[u8], &[u8])| {
        let differ = these.iter().zip(next).map(|(&a, &b)| u8::from((a == top) != (b == top)));
        u32::from(differ.fold(0, u8::wrapping_add))
    };
    let switches: u32 = sample.chunks(128).zip(sample[1..].chunks(128)).map(switches_in).sum();
    let entropy =
        |of: u32, some: u32| Statistics::of(&[some.min(of), of.saturating_sub(some)]).entropy_bits;
    let (tops, others, runs) =
        (statistics.top, statistics.total - statistics.top, switches.div_ceil(2));
    let in_the_light = entropy(tops, runs) + entropy(others, runs);
    entropy(statistics.total, tops).saturating_sub(in_the_light) * 7 / 8
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    fn bits(sample: &[u8]) -> u64 {
        Cost::of(Kernel::detect(), sample, 10_000).bits
    }

    #[test]
    fn the_entropy_a_trie_and_a_header() {
        assert_eq!(bits(&[7; 1000]), 9 + 24);
        // 2 bits for each byte, and 2 in the whole sample for its bias.
        assert_eq!(bits(&b"abcd".repeat(250)), 20_020 + 39 + 24);
        assert_eq!(bits(&noise(1000)), 80_000 + 24);
    }

    #[test]
    fn runs_of_a_dominant_byte_cost_less() {
        let scattered = bits(&b"aaab".repeat(250));
        assert!(bits(&[[b'a'; 750].as_slice(), &[b'b'; 250]].concat()) < scattered / 4);
    }
}
