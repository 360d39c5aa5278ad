//! How alike bytes are at each lag, and the strides that this suggests.
//!
//! In an array, a byte is most like the one a record before it, even if only one byte of the
//! record is regular at all.

use std::hint::black_box;
use std::ops::Range;

use crate::Kernel;
use crate::kernel::{LAG_GROUP, MAX_POINTS};
use crate::predict::spread;
use crate::segment::Effort;

/// The longest stride that is looked for.
const MAX_LAG: usize = LAG_GROUP;

/// Fewer records cannot pay for a trie in each plane.
const MIN_RECORDS: usize = 64;

/// A lag must stand out by so many standard deviations of noise, since other data strays further
/// than noise does. Raising it misses records with few regular bytes, and lowering it has strides
/// tried on programs.
const CLEAR: i32 = 10;

/// The distances of a few bytes in a row from those before them.
pub(super) struct Probe {
    pub(super) position: usize,
    /// The lags count down to 1.
    pub(super) distances: [u8; MAX_LAG],
}

/// Probes in order, spread over some bytes.
pub(super) struct Probes<'a> {
    pub(super) kernel: Kernel,
    pub(super) bytes: &'a [u8],
    pub(super) all: Vec<Probe>,
}

impl<'a> Probes<'a> {
    pub(super) fn of(kernel: Kernel, bytes: &'a [u8], effort: Effort) -> Self {
        let count = match effort {
            Effort::Quick => (bytes.len() / 1024).clamp(8, 64),
            Effort::Thorough => (bytes.len() / 256).clamp(8, 256),
        };
        Self::within(kernel, bytes, MAX_LAG..bytes.len() - MAX_POINTS, count)
    }

    /// `count` probes at `positions`, which leave room for a probe on both sides.
    pub(super) fn within(
        kernel: Kernel,
        bytes: &'a [u8],
        positions: Range<usize>,
        count: usize,
    ) -> Self {
        let positions = spread(positions, count);
        // Loads that wait for memory together take no longer than one.
        let touch =
            |at: usize| bytes[at - MAX_LAG] ^ bytes[at - MAX_LAG / 2] ^ bytes[at + MAX_POINTS / 2];
        black_box(positions.clone().fold(0, |all, position| all ^ touch(position)));
        let probe = |position| {
            let points: [_; MAX_POINTS] = std::array::from_fn(|i| position + i);
            let mut distances = [[0; MAX_LAG]];
            kernel.distances(bytes, &points, &mut distances);
            Probe { position, distances: distances[0] }
        };
        Self { kernel, bytes, all: positions.map(probe).collect() }
    }

    /// The strides worth trying, in ascending order.
    pub(super) fn strides(&self, effort: Effort) -> Vec<usize> {
        let mut strides = self.profile().strides(self.bytes.len(), effort);
        strides.sort_unstable();
        strides.dedup();
        strides
    }

    /// Whether the stride runs through the data, and not just through a table or two amid it.
    pub(super) fn is_widespread(&self, stride: usize) -> bool {
        let vote = |probe: &Probe| {
            let at = |lag: usize| i32::from(probe.distances[MAX_LAG - lag]);
            let dip = |lag: usize| at(lag - 1) + at((lag + 1).min(MAX_LAG)) - 2 * at(lag);
            (stride..=MAX_LAG).step_by(stride).take(8).map(dip).sum::<i32>().signum()
        };
        // Channels that are much alike leave no dip, and so few planes are quick to try anyway.
        if stride <= 3 {
            return true;
        }
        // A blank stretch abstains, and other data votes at random.
        let votes = self.all.iter().map(vote);
        let [lead, voters] =
            votes.fold([0, 0], |[lead, all], vote| [lead + vote, all + vote.abs()]);
        4 * lead >= 3 * voters
    }

    fn profile(&self) -> Profile {
        let mut sums = [0u16; MAX_LAG];
        for probe in &self.all {
            sums.iter_mut().zip(probe.distances).for_each(|(sum, one)| *sum += u16::from(one));
        }
        let usual = sums.iter().map(|&sum| i32::from(sum)).sum::<i32>() / MAX_LAG as i32;
        let likeness = std::array::from_fn(|i| usual - i32::from(sums[MAX_LAG - 1 - i]));
        // Sums of independent distances stray by the root of their number.
        Profile { likeness, chance: (self.all.len() * MAX_POINTS).isqrt() as i32 }
    }
}

struct Profile {
    /// By lag, from 1 on: how much nearer bytes are than at the average lag.
    likeness: [i32; MAX_LAG],
    /// About one standard deviation of a likeness in noise.
    chance: i32,
}

impl Profile {
    fn at(&self, lag: usize) -> i32 {
        self.likeness[lag - 1]
    }

    /// The average over a lag's multiples, which shows a period too faint for one lag to show.
    fn comb(&self, lag: usize) -> i32 {
        self.likeness[lag - 1..].iter().step_by(lag).sum::<i32>() / (MAX_LAG / lag) as i32
    }

    /// The strides worth trying on `len` bytes.
    fn strides(&self, len: usize, effort: Effort) -> Vec<usize> {
        let is_thorough = effort == Effort::Thorough;
        let longest = MAX_LAG.min(len / if is_thorough { MIN_RECORDS } else { 2 * MIN_RECORDS });
        let mut strides = Vec::from_iter(self.period(longest));
        if let Some(stride) = self.nearest(longest) {
            strides.push(stride);
            // A fraction of a record is no rival if it is far less near.
            let is_fraction =
                |lag| stride.is_multiple_of(lag) && self.at(lag) < self.at(stride) / 2;
            strides.retain(|&lag| !is_fraction(lag));
        }
        if strides.is_empty() {
            strides.extend(self.faint(longest));
        }
        if is_thorough {
            strides.extend([1, 2, 4, 8]);
        }
        strides.retain(|&stride| stride <= longest);
        strides
    }

    fn is_clear(&self, lag: usize) -> bool {
        self.at(lag) > CLEAR * self.chance
    }

    /// The nearest lag, or a divisor of it that is as near but for chance: the multiples of a
    /// stride are often all alike.
    fn nearest(&self, longest: usize) -> Option<usize> {
        let nearest =
            (1..=longest).rev().max_by_key(|&lag| self.at(lag)).filter(|&it| self.is_clear(it))?;
        let least = self.at(nearest) - self.at(nearest) / 8 - 5 * self.chance;
        (1..=nearest).find(|&lag| self.at(lag) >= least && nearest.is_multiple_of(lag))
    }

    /// The length of records that are noise but for a byte or two, which only its multiples
    /// together show.
    fn faint(&self, longest: usize) -> Option<usize> {
        // The average over n multiples strays by the root of n less.
        let clarity = |lag: usize| self.comb(lag) * (64 * (MAX_LAG / lag) as i32).isqrt() / 8;
        let lag = (9..=longest.min(MAX_LAG / 2)).max_by_key(|&lag| clarity(lag))?;
        (clarity(lag) > CLEAR * self.chance).then_some(lag)
    }

    /// The longest of the usual sizes of numbers and pixels whose multiples are clearly nearer
    /// than those of its divisors.
    fn period(&self, longest: usize) -> Option<usize> {
        const SIZES: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];
        let combs = SIZES.map(|size| (size, self.comb(size)));
        let stands_out = |&&(size, comb): &&(usize, i32)| {
            // The fewer the multiples, the more their average strays.
            let margin = self.chance * (size as i32).isqrt() + comb / 16;
            let mut divisors = combs.iter().filter(|it| it.0 < size && size.is_multiple_of(it.0));
            size <= longest && divisors.all(|divisor| comb > divisor.1 + margin)
        };
        combs[1..].iter().rfind(stands_out).map(|&(size, _)| size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{noise, walks};

    fn strides(bytes: &[u8]) -> Vec<usize> {
        Probes::of(Kernel::detect(), bytes, Effort::Quick).strides(Effort::Quick)
    }

    #[test]
    fn records_suggest_their_length_and_noise_nothing() {
        assert_eq!(strides(&walks(34, 2000)), [34]);
        assert_eq!(strides(&noise(68_000)), [0; 0]);
    }

    #[test]
    fn one_regular_byte_in_a_record_is_enough() {
        let mut bytes = noise(18 * 4000);
        bytes.iter_mut().step_by(18).for_each(|byte| *byte %= 4);
        assert_eq!(strides(&bytes), [18]);
    }

    #[test]
    fn a_table_amid_other_data_is_not_widespread() {
        let is_widespread =
            |bytes: &[u8]| Probes::of(Kernel::detect(), bytes, Effort::Quick).is_widespread(8);
        assert!(is_widespread(&walks(8, 8000)));
        assert!(!is_widespread(&[walks(8, 2000), noise(48_000)].concat()));
    }
}
