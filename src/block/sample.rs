//! Guesses from a sample whether a block is an array of numbers, and of what size.

use crate::Kernel;
use crate::huffman::Trie;
use crate::kernel::{Counts, Planes};
use crate::segment;

/// The sample is this many windows, spread evenly, so that an array need not fill the block.
const WINDOWS: usize = 64;
const WINDOW_LEN: usize = 256;

/// Shorter blocks cannot pay for a trie in each plane.
const MIN_LEN: usize = 512;

/// Counts by position modulo 8 of each byte with the top bit of the byte before it. Of those nine
/// bits, the upper eight are the byte and the lower eight the byte after rotation.
struct Sample {
    counts: [[u32; 512]; Planes::MAX],
    len: usize,
}

impl Sample {
    fn of(block: &[u8]) -> Self {
        let mut sample = Self { counts: [[0; 512]; Planes::MAX], len: 0 };
        let (rows, _) = block.as_chunks::<{ Planes::MAX }>();
        let window_rows = WINDOW_LEN / Planes::MAX;
        // An odd spacing does not keep landing on the same column of a table or an image.
        let spacing = (rows.len() / WINDOWS / window_rows) | 1;
        for window in rows.chunks(window_rows).step_by(spacing) {
            let mut carry = 0;
            for row in window {
                for (counts, &byte) in sample.counts.iter_mut().zip(row) {
                    counts[usize::from(byte) << 1 | carry] += 1;
                    carry = usize::from(byte >> 7);
                }
            }
            sample.len += window.len() * Planes::MAX;
        }
        sample
    }

    /// The counts of each of 8 planes.
    fn planes(&self, rotated: bool) -> [Counts; Planes::MAX] {
        self.counts.each_ref().map(|counts| {
            if rotated {
                std::array::from_fn(|byte| counts[byte] + counts[byte + 256])
            } else {
                std::array::from_fn(|byte| counts[2 * byte] + counts[2 * byte + 1])
            }
        })
    }
}

/// The layout that should make `block` smallest, if any is clearly better than none.
pub(super) fn choose_planes(kernel: Kernel, block: &[u8]) -> Option<Planes> {
    if block.len() < MIN_LEN {
        return None;
    }
    let sample = Sample::of(block);
    let plane_bits = |counts: &Counts| {
        let statistics = kernel.statistics(counts);
        let distinct = u64::from(statistics.distinct);
        // A sample understates the entropy by about 0.72 bits for each value in it (Miller and
        // Madow), which would favour more planes.
        let entropy = (statistics.entropy_bits + distinct * 3 / 4) * block.len() as u64;
        let coded = entropy / sample.len as u64 + Trie::header_bits(distinct as usize) as u64;
        let stored = 8 * u64::from(statistics.total) * block.len() as u64 / sample.len as u64;
        coded.min(stored) + 8 * segment::HEADER_LEN as u64
    };

    // By rotation and by the stride's logarithm. Folding the planes in half halves the stride.
    let bits = [false, true].map(|rotated| {
        let mut planes = sample.planes(rotated);
        let mut bits = [0; 4];
        for (log, bits) in bits.iter_mut().enumerate().rev() {
            let stride = 1 << log;
            *bits = planes[..stride].iter().map(plane_bits).sum();
            let (kept, folded) = planes[..stride].split_at_mut(stride / 2);
            for (sum, count) in kept.as_flattened_mut().iter_mut().zip(folded.as_flattened()) {
                *sum += count;
            }
        }
        bits
    });

    let (mut best, mut best_bits): (_, u64) = (None, bits[0][0]);
    for layout in Planes::ALL {
        let layout_bits = bits[usize::from(layout.rotated)][layout.count().ilog2() as usize];
        let margin = if best.is_none() { T[0] } else { T[1] };
        if layout_bits + layout_bits / margin < best_bits {
            (best, best_bits) = (Some(layout), layout_bits);
        }
    }
    best
}
static T: std::sync::LazyLock<[u64; 2]> = std::sync::LazyLock::new(|| {
    [("M0", 128), ("M1", 512)].map(|(n, d)| std::env::var(n).map_or(d, |v| v.parse().unwrap()))
});
