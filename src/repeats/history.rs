//! Where the keys at all earlier positions of a run were seen, for the slow parser.

use std::hint::select_unpredictable;

use super::POSITION_BITS;
use super::compare::{hash, word};
use crate::kernel::prefetch;

/// The positions that are kept for each hash. Twice as many save 1% of prose.
const WAYS: usize = 4;

/// They take 2 MiB. Twice as many save 0.7%, and miss the cache more often.
const MAX_BUCKETS: usize = 1 << 17;

/// The longest key.
const KEY: usize = 16;

/// The buckets are fetched into the cache so many positions before they are needed.
const AHEAD: usize = 8;

/// The last positions that had some hash, the latest first. Above each lie more bits of its hash,
/// which spare most looks at the run for other keys.
type Bucket = [u32; WAYS];

/// Each position is entered under keys of three lengths. A short key finds the nearest matches, which cost
/// least. But it soon forgets a frequent string, so longer keys find long matches further back.
pub(super) struct History<'a> {
    run: &'a [u8],
    /// The positions before this are entered.
    entered: usize,
    buckets: Vec<Bucket>,
}

impl<'a> History<'a> {
    pub(super) fn new(run: &'a [u8]) -> Self {
        let buckets = run.len().next_power_of_two().min(MAX_BUCKETS);
        Self { run, entered: 0, buckets: vec![[0; WAYS]; buckets] }
    }

    /// Leaves out the positions before `position` that are not entered yet.
    pub(super) fn skip_to(&mut self, position: usize) {
        self.entered = self.entered.max(position);
    }

    /// Some positions before `position` that may start as it does. The calls' positions go up
    /// from 1, and [`KEY`] bytes follow each.
    #[inline(always)]
    pub(super) fn sources(&mut self, position: usize) -> [u32; 3 * WAYS] {
        for earlier in self.entered..position {
            self.enter(earlier);
        }
        self.entered = position + 1;
        let buckets = self.enter(position);
        let source = |&entry: &u32| select_unpredictable(entry < position as u32, entry, 0);
        std::array::from_fn(|index| source(&buckets.as_flattened()[index]))
    }

    /// Returns what each key's bucket held, with the bits of the hash cancelled.
    #[inline(always)]
    fn enter(&mut self, position: usize) -> [Bucket; 3] {
        if let Some(later) = self.run.get(position + AHEAD..position + AHEAD + KEY) {
            self.slots_and_checks(later)
                .iter()
                .for_each(|&(slot, _)| prefetch(self.buckets.as_ptr().wrapping_add(slot).cast()));
        }
        let mut held = [[0; WAYS]; 3];
        let slots_and_checks = self.slots_and_checks(&self.run[position..position + KEY]);
        for (held, (slot, check)) in held.iter_mut().zip(slots_and_checks) {
            let old = self.buckets[slot];
            self.buckets[slot] = [check | position as u32, old[0], old[1], old[2]];
            *held = old.map(|entry| entry ^ check);
        }
        held
    }

    #[inline(always)]
    fn slots_and_checks(&self, key: &[u8]) -> [(usize, u32); 3] {
        let long = (hash(key, 8).rotate_left(32) ^ word(&key[8..])).to_le_bytes();
        let mask = self.buckets.len() - 1;
        [hash(key, 4), hash(key, 7), hash(&long, 8)]
            .map(|hash| ((hash >> 44) as usize & mask, ((hash >> 32) as u32) << POSITION_BITS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_key_remembers_what_a_short_one_forgets() {
        let run = b"_the quick brown fox, the a the b the c the d the e, the quick brown fox";
        let sources = History::new(run).sources(53);
        assert_eq!(sources[..WAYS], [46, 40, 34, 28]);
        assert_eq!([sources[WAYS], sources[2 * WAYS]], [1, 1]);
    }
}
