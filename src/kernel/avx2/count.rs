//! Counting with favourites, 32 bytes at a time.
//!
//! For example, take a group of ` ` (0x20), `e` (0x65) and `t` (0x74), whose flags are 1, 2 and 4:
//!
//! ```text
//! byte                   't'   'e'   'd'   ' '
//!                       0x74  0x65  0x64  0x20
//! by_low[byte & 15]        4     2     4     1
//! by_high[byte >> 4]       4     2     2     1
//! both, which is its flag  4     2     0     1
//! ```
//!
//! `d` has the low half of one member and the high half of another, so it gets no flag, and is left
//! to be counted in full. The adders then sum each bit of each lane: three `t`s in one
//! lane leave bit 2 set in both the ones and the twos.

use std::arch::x86_64::*;

use super::partition::{ROUND, Sides};
use super::{Avx2, load, load_twice, word_of};
use crate::kernel::count::{Favourites, Group, Sieve};
use crate::kernel::tables::POWERS_OF_TWO;
use crate::kernel::vector::{Step, Word};
use crate::kernel::{Histogram, Prefetch, portable};

impl Sieve for Avx2 {
    type Register = __m256i;
    type Keys = ();
    const LEN: usize = 32;
    const SIFT_COST: usize = 14;
    const GROUP_COST: usize = 7;

    #[inline(always)]
    fn count_in_full(self, bytes: &[u8], counts: &mut Histogram) {
        // SAFETY: `self` proves AVX2.
        unsafe { count_in_full(bytes, counts) }
    }

    #[inline(always)]
    fn are_favourites(self, favourites: &Favourites, step: &Step, (): &mut ()) -> Word {
        // SAFETY: `self` proves AVX2.
        unsafe { are_favourites(&favourites.set, step) }
    }

    #[inline(always)]
    unsafe fn close_up_others(self, steps: &[Step], words: &[Word], others: *mut u8) -> usize {
        let mut sides = Sides { zeros: others, ones: std::ptr::null_mut() };
        let nothing = &mut Prefetch::over([], 0);
        for (steps, words) in steps.chunks(ROUND).zip(words[..steps.len()].chunks(ROUND)) {
            // SAFETY: `self` proves AVX2, and there are no more others than bytes before these.
            unsafe { sides.append::<true, false, 0>(steps.as_ptr().cast(), words, nothing) };
        }
        sides.zeros.addr() - others.addr()
    }

    #[inline(always)]
    fn zeros(self) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_setzero_si256() }
    }

    #[inline(always)]
    fn flags(self, group: &Group, bytes: &[u8]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let bytes = load(bytes);
            let by_low = look_up(&group.by_low, bytes);
            _mm256_and_si256(by_low, look_up(&group.by_high, _mm256_srli_epi16::<4>(bytes)))
        }
    }

    #[inline(always)]
    fn add_bits(self, sum: &mut __m256i, [a, b]: [__m256i; 2]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let either = _mm256_xor_si256(a, b);
            let carries = _mm256_or_si256(_mm256_and_si256(a, b), _mm256_and_si256(either, *sum));
            *sum = _mm256_xor_si256(either, *sum);
            carries
        }
    }

    #[inline(always)]
    fn ones_by_bit(self, mut flags: __m256i) -> [u32; 8] {
        let mut ones = [0; 8];
        for ones in ones.iter_mut().rev() {
            // SAFETY: `self` proves AVX2.
            unsafe {
                *ones = _mm256_movemask_epi8(flags).count_ones();
                flags = _mm256_add_epi8(flags, flags);
            }
        }
        ones
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn count_in_full(bytes: &[u8], counts: &mut Histogram) {
    portable::count(bytes, counts);
}

/// The entries of `table` for the low four bits of each of `indexes`.
#[target_feature(enable = "avx2")]
#[inline]
fn look_up(table: &[u8], indexes: __m256i) -> __m256i {
    _mm256_shuffle_epi8(load_twice(table), _mm256_and_si256(indexes, _mm256_set1_epi8(0x0f)))
}

#[target_feature(enable = "avx2")]
#[inline]
fn are_favourites(set: &[u8; 32], step: &Step) -> Word {
    word_of(step, |bytes| {
        let (low, high) = (look_up(set, bytes), look_up(&set[16..], bytes));
        let row = _mm256_blendv_epi8(low, high, _mm256_slli_epi16::<3>(bytes));
        let bit = look_up(&POWERS_OF_TWO, _mm256_srli_epi16::<5>(bytes));
        _mm256_cmpeq_epi8(_mm256_and_si256(row, bit), bit)
    })
}
