//! What a plane of residuals will take, from a sample of it.

use crate::Kernel;
use crate::huffman::Trie;
use crate::kernel::{Histogram, Statistics};
use crate::segment;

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
        let (size, distinct) = (sample.len() as u64, u64::from(statistics.distinct));
        // A sample understates the entropy by about 0.72 bits for each value in it (Miller and
        // Madow), and by more where most values turn up only once or twice.
        let mut entropy = statistics.entropy_bits
            + (distinct - 1) * (4 * size + 3 * distinct) * 18 / (100 * size);
        // The more of the sample its values fill, the more are left for the plane to bring.
        let leaves = (distinct + 3 * distinct * distinct / size).min(256);
        let mut tries = Trie::header_bits(leaves as usize) as u64;

        let top = (u64::from(statistics.top) * len as u64 / size) as u32;
        if distinct > 1
            && segment::has_skewed_root(Statistics { total: len as u32, top, ..statistics })
        {
            let top = (0..=u8::MAX).zip(counts).find(|&(_, &count)| count == statistics.top);
            entropy -=
                gain_from_runs(sample, top.map_or(0, |(byte, _)| byte), statistics).min(entropy);
            tries += Trie::header_bits(distinct.min(64) as usize) as u64;
        } else if distinct > 1 {
            entropy = entropy.max(size);
        }
        let coded = entropy * len as u64 / size + tries;
        // A sample is under 32 KiB, so 16 bits hold a count, which halves the work.
        let squares =
            counts.iter().map(|&count| i32::from(count as i16).pow(2)).sum::<i32>() as u64;
        Self {
            bits: coded.min(8 * len as u64) + 8 * segment::HEADER_LEN as u64,
            agreement: 256 * squares / size.pow(2),
        }
    }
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
