//! Guesses from a sample whether a block is an array of numbers, and which bytes are noise.

use super::plane_slices;
use crate::Kernel;
use crate::buffer::Buffer;
use crate::huffman::Trie;
use crate::kernel::{Counts, Planes, Statistics};
use crate::segment;

/// The sample is about this many windows, spread evenly, so that an array need not fill the block.
const WINDOWS: usize = 64;
const WINDOW_LEN: usize = 256;

/// Shorter blocks cannot pay for a trie in each plane.
const MIN_LEN: usize = 512;

/// Planes must save one part in this many. They follow drifting statistics less closely, which a
/// sample does not show, and arrays of numbers save far more.
const PLANES_MARGIN: u64 = 32;

/// A longer stride must save one part in this many, which is more than it does by chance.
const STRIDE_MARGIN: u64 = 512;

/// The fewest bytes of a plane that can show it to be noise.
const MIN_NOISE_SAMPLE: u32 = 2000;

/// How far the entropy of a sample of noise falls short of 8 bits a byte, in all: 184 bits on
/// average, and this is four standard deviations more.
const NOISE_SHORTFALL: u64 = 250;

/// What a sample says of a block.
#[derive(Clone, Copy, Default)]
pub(super) struct Guess {
    /// The layout that should make the block smallest, if any is clearly better than none.
    pub(super) planes: Option<Planes>,
    /// Which planes are not worth counting. Without planes, the first stands for the block.
    pub(super) is_noise: [bool; Planes::MAX],
}

pub(super) fn guess(kernel: Kernel, block: &[u8], scratch: &mut Buffer) -> Guess {
    if block.len() < MIN_LEN {
        return Guess::default();
    }
    let sample = Sample::of(kernel, block);
    let counts = PositionCounts::of(&sample.bytes);
    let (straight, rotated) = (counts.planes(false), counts.planes(true));
    let estimate = |planes: Option<Planes>| {
        let stride = planes.map_or(1, Planes::count);
        let eight = if planes.is_some_and(|planes| planes.rotated) { &rotated } else { &straight };
        let mut estimate = Estimate { guess: Guess { planes, ..Guess::default() }, bits: 0 };
        for plane in 0..stride {
            let statistics = kernel.statistics(&sum(eight[plane..].iter().step_by(stride)));
            estimate.bits += sample.block_bits(statistics);
            estimate.guess.is_noise[plane] = is_noise(statistics, planes.is_some());
        }
        estimate
    };

    let mut flat = estimate(None);
    let layouts = Planes::ALL.into_iter().map(|layout| estimate(Some(layout)));
    let mut planar = layouts.reduce(Estimate::better).expect("there are layouts");
    if planar.beats(&flat, PLANES_MARGIN)
        && segment::has_skewed_root(kernel.statistics(&sum(&straight)))
    {
        // Planes cut up the runs of the top byte, which a nested root would have gained from.
        flat.bits = sample.block_bits_with_runs(&sample.bytes);
        planar.bits = sample.planar_bits_with_runs(planar.guess.planes, scratch);
    }
    if planar.beats(&flat, PLANES_MARGIN) { planar.guess } else { flat.guess }
}

fn is_noise(sample: Statistics, is_plane: bool) -> bool {
    // The leading bits of a mantissa lean towards small values, by 0.03 bits a byte (Benford's
    // law). No prefix code gains from that, as long as no byte is twice as frequent as its share.
    let lean = if is_plane && sample.top < sample.total / 128 + 24 { sample.total / 25 } else { 0 };
    sample.total >= MIN_NOISE_SAMPLE
        && sample.entropy_bits + NOISE_SHORTFALL + u64::from(lean) > 8 * u64::from(sample.total)
}

fn sum<'a>(planes: impl IntoIterator<Item = &'a Counts>) -> Counts {
    let mut total = [0; 256];
    for counts in planes {
        total.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
    }
    total
}

/// A layout, and the bits that the block would take in it.
struct Estimate {
    guess: Guess,
    bits: u64,
}

impl Estimate {
    /// Whether this is smaller than `other` by over one part in `margin`.
    fn beats(&self, other: &Self, margin: u64) -> bool {
        self.bits + self.bits / margin < other.bits
    }

    /// A rotation is free, so it needs no margin.
    fn better(self, later: Self) -> Self {
        let [these, those] = [&self, &later].map(|it| it.guess.planes.map(Planes::count));
        let margin = if these == those { u64::MAX } else { STRIDE_MARGIN };
        if later.beats(&self, margin) { later } else { self }
    }
}

struct Sample {
    kernel: Kernel,
    /// Whole rows of 8 bytes, so that each byte keeps its position in any stride.
    bytes: Vec<u8>,
    block_len: usize,
}

impl Sample {
    fn of(kernel: Kernel, block: &[u8]) -> Self {
        let rows = block.as_chunks::<{ Planes::MAX }>().0.as_flattened();
        // An odd spacing does not keep landing on the same column of a table or an image.
        let spacing = (rows.len() / WINDOWS / WINDOW_LEN) | 1;
        let windows: Vec<_> = rows.chunks(WINDOW_LEN).step_by(spacing).collect();
        Self { kernel, bytes: windows.concat(), block_len: block.len() }
    }

    /// The bits that a plane of the whole block takes, from the statistics of its sample.
    fn block_bits(&self, sample: Statistics) -> u64 {
        let scaled = |bits| bits * self.block_len as u64 / self.bytes.len() as u64;
        // A sample understates the entropy by about 0.72 bits for each value in it (Miller and
        // Madow), which would favour more planes.
        let codes = scaled(sample.entropy_bits + u64::from(sample.distinct) * 3 / 4);
        let coded = codes + Trie::header_bits(sample.distinct as usize) as u64;
        coded.min(scaled(8 * u64::from(sample.total))) + 8 * segment::HEADER_LEN as u64
    }

    /// Like [`Sample::block_bits`], but with a skewed root's bitmap coded 8 bits at a time.
    fn block_bits_with_runs(&self, plane: &[u8]) -> u64 {
        let mut counts = self.kernel.count(plane);
        let statistics = self.kernel.statistics(&counts);
        let top = counts.iter().position(|&count| count == statistics.top);
        let Some(top) = top.filter(|_| segment::has_skewed_root(statistics)) else {
            return self.block_bits(statistics);
        };
        counts[top] = 0;
        let mut bitmap = [0; 256];
        for group in plane.as_chunks::<8>().0 {
            let flags = group.iter().map(|&byte| usize::from(usize::from(byte) != top));
            bitmap[flags.fold(0, |bits, flag| bits << 1 | flag)] += 1;
        }
        [counts, bitmap].iter().map(|part| self.block_bits(self.kernel.statistics(part))).sum()
    }

    fn planar_bits_with_runs(&self, layout: Option<Planes>, scratch: &mut Buffer) -> u64 {
        let layout = layout.expect("the estimate is for planes");
        let planes = &mut plane_slices(scratch, layout, self.bytes.len())[..layout.count()];
        self.kernel.deal(layout, &self.bytes, planes);
        planes.iter().map(|plane| self.block_bits_with_runs(plane)).sum()
    }
}

/// Counts by position modulo 8 of each byte with the top bit of the byte before it. Of those nine
/// bits, the upper eight are the byte and the lower eight the byte after rotation.
struct PositionCounts([[u32; 512]; Planes::MAX]);

impl PositionCounts {
    fn of(bytes: &[u8]) -> Self {
        let (mut counts, mut carry) = ([[0; 512]; Planes::MAX], 0);
        for row in bytes.as_chunks::<{ Planes::MAX }>().0 {
            for (counts, &byte) in counts.iter_mut().zip(row) {
                counts[usize::from(byte) << 1 | carry] += 1;
                carry = usize::from(byte >> 7);
            }
        }
        Self(counts)
    }

    /// The counts of each of 8 planes.
    fn planes(&self, rotated: bool) -> [Counts; Planes::MAX] {
        self.0.each_ref().map(|counts| {
            if rotated {
                std::array::from_fn(|byte| counts[byte] + counts[byte + 256])
            } else {
                std::array::from_fn(|byte| counts[2 * byte] + counts[2 * byte + 1])
            }
        })
    }
}
