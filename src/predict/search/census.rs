//! Counts how often the values of a sample turn up, and estimates how many it has missed.

use std::hint::select_unpredictable;

use crate::repeats::hash;

/// Fewer values that turn up twice say too little of how many there are.
const MIN_TWICE: usize = 3;

const SLOTS: usize = 8 << 10;

/// For about a thousand values. It keeps only a part of their hashes, and forgets a few.
pub(super) struct Census {
    /// 14 bits of a hash, above a count that stops at 3. In a box they are not copied by a move.
    slots: Box<[u16; SLOTS]>,
    /// In 16 bits each, how many values were seen at least once, twice and three times.
    tallies: u64,
}

impl Census {
    #[inline(always)]
    pub(super) fn of(values: impl IntoIterator<Item = u64>) -> Self {
        let mut census =
            Self { slots: vec![0; SLOTS].try_into().expect("the length is right"), tallies: 0 };
        for value in values {
            census.add(value);
        }
        census
    }

    /// Returns whether `value` is new.
    #[inline(always)]
    pub(super) fn add(&mut self, value: u64) -> bool {
        let (slot, check, count) = self.find(value);
        self.slots[slot] = check | (count + 1).min(3);
        self.tallies = self.tallies.wrapping_add(1 << (16 * count));
        count == 0
    }

    #[inline(always)]
    pub(super) fn contains(&self, value: u64) -> bool {
        self.find(value).2 > 0
    }

    /// A value's slot, what marks it there, and its count.
    #[inline(always)]
    fn find(&self, value: u64) -> (usize, u16, u16) {
        let hash = hash(&value.to_le_bytes(), 8);
        let (slot, check) = ((hash >> 51) as usize, (hash >> 35) as u16 & !3);
        let count = self.slots[slot] ^ check;
        (slot, check, select_unpredictable(count <= 3, count, 0))
    }

    fn at_least(&self, times: u32) -> usize {
        usize::from((self.tallies >> (16 * (times - 1))) as u16)
    }

    pub(super) fn distinct(&self) -> usize {
        self.at_least(1)
    }

    /// The values that were seen more than once.
    pub(super) fn repeated(&self) -> usize {
        self.at_least(2)
    }

    /// The values that were seen exactly twice.
    pub(super) fn twice(&self) -> usize {
        self.repeated() - self.at_least(3)
    }

    /// The distinct values that the sample was drawn from, by Anne Chao's estimator: the more
    /// values turn up once for each that turns up twice, the more were missed.
    pub(super) fn estimate(&self) -> Option<usize> {
        let (once, twice) = (self.distinct() - self.repeated(), self.twice());
        let is_sure = twice >= MIN_TWICE || once <= self.repeated();
        is_sure.then(|| self.distinct() + once * once.saturating_sub(1) / (2 * twice + 2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn tallies() {
        let census = Census::of([5, 7, 5, 9, 7, 5, 5]);
        assert_eq!((census.distinct(), census.repeated(), census.twice()), (3, 2, 1));
        assert!(census.contains(9) && !census.contains(8));
    }

    #[test]
    fn a_thousand_draws_tell_about_how_many_values_there_are() {
        let draws = noise(4000);
        let draws = draws.as_chunks().0.iter().map(|&it| u64::from(u32::from_le_bytes(it)));
        let estimate = Census::of(draws.clone().map(|it| it % 3000)).estimate().unwrap();
        assert!((2400..4000).contains(&estimate), "{estimate}");
        assert_eq!(Census::of(draws).estimate(), None);
    }
}
