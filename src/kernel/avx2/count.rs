//! Counts the most frequent bytes in registers, so that only the others cost a store each.
//!
//! A shuffle can look up 16 things. So each byte value is hashed to one of 16 slots, and each slot
//! has one favourite, chosen from the first few bytes.

use std::arch::x86_64::*;

use super::{load, load_twice, partition, store, store_halves};
use crate::kernel::Counts;
use crate::kernel::portable::{self, Counter};

/// How many bytes are counted one by one to choose the favourites.
const PROBE: usize = 256;

/// Under this share of the probe, sorting the favourites out costs more than counting them.
const MIN_FAVOURITES: u32 = PROBE as u32 * 3 / 4;

/// The bytes in as many registers as a four-bit counter can take.
const BATCH: usize = 15 * 32;

/// The batches between two visits to the other bytes. They fit counters of eight bits.
const ROUND: usize = 8;

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn count(bytes: &[u8]) -> Counts {
    if bytes.len() < PROBE + 2 * BATCH {
        return portable::count(bytes);
    }
    let (probe, mut rest) = bytes.split_at(PROBE);
    let (mut counts, mut counter) = ([0; 256], Counter::new());
    for &byte in probe {
        counts[usize::from(byte)] += 1;
    }
    let [straight, skewed] = [Favourites::of::<0>(&counts), Favourites::of::<1>(&counts)];
    let favourites = if straight.total >= skewed.total { straight } else { skewed };
    if favourites.total >= MIN_FAVOURITES {
        let batches;
        (batches, rest) = rest.as_chunks();
        let mut others = [0; ROUND * BATCH];
        for round in batches.chunks(ROUND) {
            let len = favourites.sort_out(round, &mut counts, &mut others);
            counter.add(&others[..len]);
        }
    }
    counter.add(rest);
    counter.added_to(counts)
}

struct Favourites {
    /// A byte's slot is the low four bits of `byte + skew × (byte >> 4)`. A skew of 1 parts
    /// bytes such as a space and a `0`.
    skew: u8,
    by_slot: [u8; 16],
    /// The sum of their counts.
    total: u32,
}

/// For each pair of slots, a table with 1 in the low four bits for one, and in the high four for
/// the other.
static UNITS: [[u8; 16]; 8] = {
    let (mut units, mut slot) = ([[0; 16]; 8], 0);
    while slot < 16 {
        units[slot / 2][slot] = 1 << (slot % 2 * 4);
        slot += 1;
    }
    units
};

impl Favourites {
    #[inline(always)]
    fn of<const SKEW: usize>(counts: &Counts) -> Self {
        // Slots from 16 on wrap around.
        let mut best = [0; 32];
        for (row, counts) in counts.as_chunks::<16>().0.iter().enumerate() {
            for (column, best) in best[SKEW * row..][..16].iter_mut().enumerate() {
                *best = u32::max(*best, counts[column] << 8 | (16 * row + column) as u32);
            }
        }
        let best: [u32; 16] = std::array::from_fn(|slot| best[slot].max(best[slot + 16]));
        let total = best.iter().map(|entry| entry >> 8).sum();
        Self { skew: SKEW as u8, by_slot: best.map(|entry| entry as u8), total }
    }

    /// Adds the favourites in `round` to `counts`, and moves the other bytes to the front of
    /// `others`. Returns how many those are.
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    #[inline(never)]
    fn sort_out(
        &self,
        round: &[[u8; BATCH]],
        counts: &mut Counts,
        others: &mut [u8; ROUND * BATCH],
    ) -> usize {
        assert!(round.len() <= ROUND);
        let (favourites, skew) = (load_twice(&self.by_slot), _mm256_set1_epi8(-(self.skew as i8)));
        let (zero, low_four) = (_mm256_setzero_si256(), _mm256_set1_epi8(0x0f));
        // Only then can the CPU predict that a register has none.
        let are_others_rare = self.total >= PROBE as u32 - 1;
        let (mut by_slot, mut len) = ([zero; 16], 0);
        for batch in round {
            let mut by_pair = [zero; 8];
            for bytes in batch.chunks_exact(32) {
                let bytes = load(bytes);
                let shift = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), skew);
                let slots = _mm256_and_si256(_mm256_add_epi8(bytes, shift), low_four);
                let is_favourite = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(favourites, slots), bytes);
                // A negative index gives 0, so the other bytes count in no slot.
                let slots = _mm256_or_si256(slots, _mm256_cmpeq_epi8(is_favourite, zero));
                for (sums, units) in by_pair.iter_mut().zip(&UNITS) {
                    *sums = _mm256_add_epi8(*sums, _mm256_shuffle_epi8(load_twice(units), slots));
                }

                let mask = _mm256_movemask_epi8(is_favourite) as u32;
                if are_others_rare && mask == u32::MAX {
                    continue;
                }
                let halfway = len + 16 - (mask as u16).count_ones() as usize;
                // SAFETY: `len` is at most the bytes before these 32, and `halfway` 16 more. So the
                // stores end within the length of the round, which `others` has.
                unsafe {
                    let others = others.as_mut_ptr();
                    store_halves(partition(bytes, mask), others.add(len), others.add(halfway));
                }
                len += 32 - mask.count_ones() as usize;
            }
            for ([even, odd], sums) in by_slot.as_chunks_mut().0.iter_mut().zip(by_pair) {
                *even = _mm256_add_epi8(*even, _mm256_and_si256(sums, low_four));
                *odd =
                    _mm256_add_epi8(*odd, _mm256_and_si256(_mm256_srli_epi16::<4>(sums), low_four));
            }
        }
        for (byte, sums) in self.by_slot.into_iter().zip(by_slot) {
            let mut quarters = [0; 32];
            store(_mm256_sad_epu8(sums, zero), &mut quarters);
            let quarters = quarters.as_chunks().0.iter().map(|&sum| u64::from_le_bytes(sum));
            counts[usize::from(byte)] += quarters.sum::<u64>() as u32;
        }
        len
    }
}
