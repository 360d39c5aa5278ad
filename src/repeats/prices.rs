//! What each byte of each stream costs, learnt from the matches that were chosen so far.

use std::ops::Range;

use super::format::{FAR, LONG, MIN_MATCH, Match, NEAR, Recent};
use crate::Kernel;
use crate::kernel::{Histogram, log2_sixteenths};

/// In sixteenths of a bit.
pub(super) type Price = i32;

pub(super) const BIT: Price = 16;

/// The frequencies in one stream, and the lengths of the codes that they would be given.
struct Stream {
    counts: Histogram,
    prices: [Price; 256],
}

impl Stream {
    fn starting_from(count: impl Fn(usize) -> u32) -> Self {
        let mut stream = Self { counts: std::array::from_fn(count), prices: [0; _] };
        stream.update();
        stream
    }

    fn update(&mut self) {
        // Halving forgets the distant past, as a new segment's trie will.
        if self.counts.iter().sum::<u32>() > 16 << 10 {
            self.counts = self.counts.map(|count| count / 2);
        }
        // A byte that was never seen counts as half of one.
        let whole = log2_sixteenths(2 * self.counts.iter().sum::<u32>() + 256);
        self.prices = self.counts.map(|count| (whole - log2_sixteenths(2 * count + 1)) as Price);
    }
}

pub(super) struct Prices {
    literals: Stream,
    literal_counts: Stream,
    lengths: Stream,
    codes: Stream,
    middles: Stream,
    lows: Stream,
}

impl Prices {
    /// Guesses that literals are like the front of `run`, and that small numbers are frequent.
    pub(super) fn new(kernel: Kernel, run: &[u8]) -> Self {
        let front = &run[..run.len().min(64 << 10)];
        let (counts, scale) = (kernel.count(front), front.len().div_ceil(2048) as u32);
        let falling = || Stream::starting_from(|byte| 64 / (byte as u32 + 2));
        let even = || Stream::starting_from(|_| 8);
        Self {
            literals: Stream::starting_from(|byte| counts[byte].div_ceil(scale.max(1))),
            literal_counts: falling(),
            lengths: falling(),
            codes: falling(),
            middles: even(),
            lows: even(),
        }
    }

    pub(super) fn literal(&self, byte: u8) -> Price {
        self.literals.prices[usize::from(byte)]
    }

    pub(super) fn literal_count(&self, count: u32) -> Price {
        let overflow = if count as usize >= LONG { 8 * BIT } else { 0 };
        self.literal_counts.prices[LONG.min(count as usize)] + overflow
    }

    /// For matches of each of these lengths, which need no overflow.
    pub(super) fn lengths(&self, lens: Range<usize>) -> &[Price] {
        &self.lengths.prices[lens.start - MIN_MATCH..lens.end - MIN_MATCH]
    }

    #[inline(always)]
    pub(super) fn distance(&self, recent: Recent, distance: u32) -> Price {
        let code = recent.code_for(distance);
        let [low, middle, ..] = distance.to_le_bytes().map(usize::from);
        self.codes.prices[usize::from(code)]
            + Price::from(code >= FAR) * self.middles.prices[middle]
            + Price::from(code >= NEAR) * self.lows.prices[low]
    }

    /// Learns from `matches`, which describe the front of `bytes`.
    pub(super) fn learn(&mut self, mut bytes: &[u8], mut recent: Recent, matches: &[Match]) {
        for &Match { literals, len, distance } in matches {
            let [literals, len] = [literals, len].map(|count| count as usize);
            bytes[..literals].iter().for_each(|&byte| self.literals.counts[usize::from(byte)] += 1);
            bytes = &bytes[literals + len..];
            self.literal_counts.counts[literals.min(LONG)] += 1;
            self.lengths.counts[(len - MIN_MATCH).min(LONG)] += 1;
            let code = recent.code_for(distance);
            recent = recent.then(distance);
            let [low, middle, ..] = distance.to_le_bytes().map(usize::from);
            self.codes.counts[usize::from(code)] += 1;
            self.middles.counts[middle] += u32::from(code >= FAR);
            self.lows.counts[low] += u32::from(code >= NEAR);
        }
        let Self { literals, literal_counts, lengths, codes, middles, lows } = self;
        [literals, literal_counts, lengths, codes, middles, lows]
            .into_iter()
            .for_each(Stream::update);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_chosen_often_gets_cheap() {
        let mut prices = Prices::new(Kernel::detect(), &[b"aaab"; 512].map(|it| *it).concat());
        // Three in four bytes are a, and one is b: about 0.4 and 2 bits.
        assert_eq!([b'a', b'b'].map(|byte| prices.literal(byte) / BIT), [0, 2]);
        let before = prices.lengths(50..51)[0];
        let matches = [Match { literals: 0, len: 50, distance: 9 }; 2000];
        prices.learn(&[0; 100_000], Recent::default(), &matches);
        assert_eq!([before, prices.lengths(50..51)[0]].map(|price| price / BIT), [7, 0]);
    }
}
