//! Counting with favourites, and in full by popcounts, 64 bytes at a time.

use std::arch::x86_64::*;
use std::hint::black_box;
use std::mem::MaybeUninit;

use arrayvec::ArrayVec;

use super::{Avx512, load, look_up};
use crate::kernel::Histogram;
use crate::kernel::count::{Favourites, Group, MAX_PIECE, Sieve};
use crate::kernel::prefetch::prefetch;
use crate::kernel::tables::{POWERS_OF_TWO, pattern};
use crate::kernel::vector::{STEP, Step, Word};

impl Sieve for Avx512 {
    type Register = __m512i;
    /// Each byte's seat. Looking that up once is cheap here, and halves the work for a group.
    type Keys = ArrayVec<__m512i, { MAX_PIECE / STEP }>;
    const LEN: usize = 64;
    const SIFT_COST: usize = 14;
    const GROUP_COST: usize = 4;

    #[inline(always)]
    fn count_in_full(self, bytes: &[u8], counts: &mut Histogram) {
        // SAFETY: `self` proves the features.
        unsafe { count_in_full(bytes, counts) }
    }

    #[inline(always)]
    fn are_favourites(self, favourites: &Favourites, step: &Step, keys: &mut Self::Keys) -> Word {
        // SAFETY: `self` proves the features.
        unsafe {
            let seats = look_up(&favourites.seats, load(step));
            keys.push(seats);
            _mm512_test_epi8_mask(seats, seats).to_le_bytes()
        }
    }

    #[inline(always)]
    fn keys<'a>(_: &'a [u8], keys: &'a Self::Keys) -> &'a [u8] {
        // SAFETY: a register is 64 bytes, of any value.
        unsafe { std::slice::from_raw_parts(keys.as_ptr().cast(), keys.len() * STEP) }
    }

    #[inline(always)]
    unsafe fn close_up_others(self, steps: &[Step], words: &[Word], others: *mut u8) -> usize {
        let mut len = 0;
        for (step, &word) in steps.iter().zip(words) {
            let mask = !u64::from_le_bytes(word);
            // SAFETY: `self` proves the features, and `len` is at most the bytes before this step.
            unsafe {
                let chosen = _mm512_mask_compress_epi8(load(step), mask, load(step));
                _mm512_storeu_si512(others.add(len).cast(), chosen);
            }
            len += mask.count_ones() as usize;
        }
        len
    }

    #[inline(always)]
    fn zeros(self) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_setzero_si512() }
    }

    #[inline(always)]
    fn flags(self, group: &Group, seats: &[u8]) -> __m512i {
        // SAFETY: `self` proves the features.
        unsafe {
            let by_seat = _mm512_maskz_mov_epi8(0xff << group.first_seat, load(&POWERS_OF_TWO));
            _mm512_permutexvar_epi8(load(seats), by_seat)
        }
    }

    #[inline(always)]
    fn add_bits(self, sum: &mut __m512i, [a, b]: [__m512i; 2]) -> __m512i {
        /// The truth tables of whether most of three bits are set, and whether an odd number are.
        const MOST: i32 = 0xe8;
        const ODD: i32 = 0x96;
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let carries = _mm512_ternarylogic_epi64::<MOST>(a, b, *sum);
            *sum = _mm512_ternarylogic_epi64::<ODD>(a, b, *sum);
            carries
        }
    }

    #[inline(always)]
    fn ones_by_bit(self, flags: __m512i) -> [u32; 8] {
        // SAFETY: `self` proves the features.
        unsafe { narrow(_mm512_popcnt_epi64(masks_by_bit(flags))) }
    }
}

/// In lane `n`, a mask of the bytes that have bit `n`: this transposes the bits of each lane, and
/// then the bytes of the register.
#[target_feature(enable = "avx512bw,avx512vbmi,gfni")]
#[inline]
fn masks_by_bit(bytes: __m512i) -> __m512i {
    let by_lane = _mm512_gf2p8affine_epi64_epi8::<0>(load(&POWERS_OF_TWO), bytes);
    _mm512_permutexvar_epi8(load(&const { pattern!(|i| i % 8 * 8 + i / 8) }), by_lane)
}

#[target_feature(enable = "avx512f")]
#[inline]
fn narrow(lanes: __m512i) -> [u32; 8] {
    // SAFETY: both types are 256 bits, of any value.
    unsafe { std::mem::transmute(_mm512_cvtepi64_epi32(lanes)) }
}

/// Sorts the bytes into four bins by their top two bits, and counts each bin with popcounts.
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,avx512vpopcntdq,gfni,popcnt")]
fn count_in_full(bytes: &[u8], counts: &mut Histogram) {
    /// Small enough for the bins to stay in the first-level cache.
    const BATCH: usize = 64;
    /// A bin's spare step takes the filler, and keeps the bins out of each other's cache sets.
    type Bin = [__m512i; BATCH + 1];

    let (steps, rest) = bytes.as_chunks::<STEP>();
    let mut bins = [const { MaybeUninit::<Bin>::uninit() }; 4];
    let bins = bins.each_mut().map(|bin| bin.as_mut_ptr().cast::<u8>());
    let mut sums = [[_mm512_setzero_si512(); 8]; 4];
    let mut fillers = [0; 4];
    for batch in steps.chunks(BATCH) {
        let mut lens = [0; 4];
        for step in batch {
            prefetch(step.as_ptr().wrapping_add(BATCH * STEP));
            let bytes = load(step);
            let top = _mm512_movepi8_mask(bytes);
            let next = _mm512_movepi8_mask(_mm512_add_epi8(bytes, bytes));
            let masks = [!top & !next, !top & next, top & !next, top & next];
            for ((bin, len), mask) in bins.into_iter().zip(&mut lens).zip(masks) {
                let members = _mm512_mask_compress_epi8(bytes, mask, bytes);
                // SAFETY: a bin grows by at most a step each time, and has one for each in a batch.
                unsafe { _mm512_storeu_si512(bin.add(*len).cast(), members) };
                *len += mask.count_ones() as usize;
            }
        }
        for (index, (bin, len)) in bins.into_iter().zip(lens).enumerate() {
            // SAFETY: the bin has a spare step, and is written from its start to the filler's end.
            let filled = unsafe {
                _mm512_storeu_si512(bin.add(len).cast(), _mm512_setzero_si512());
                std::slice::from_raw_parts(bin.cast(), len.div_ceil(STEP))
            };
            fillers[index] += len.next_multiple_of(STEP) - len;
            count_low_six_bits(filled, &mut sums[index]);
        }
    }

    for (counts, &sums) in counts.chunks_exact_mut(8).zip(sums.as_flattened()) {
        counts.iter_mut().zip(narrow(sums)).for_each(|(count, sum)| *count += sum);
    }
    for (bin, filler) in fillers.into_iter().enumerate() {
        counts[64 * bin] -= filler as u32;
    }
    for &byte in rest {
        counts[usize::from(byte)] += 1;
    }
}

/// Adds to lane `low` of `sums[high]` the number of bytes whose low six bits are `8 × high + low`.
#[target_feature(enable = "avx512bw,avx512vbmi,avx512vpopcntdq,gfni")]
#[inline]
fn count_low_six_bits(steps: &[Step], sums: &mut [__m512i; 8]) {
    let low_flags = load(&POWERS_OF_TWO);
    let high_flags = load(&const { pattern!(|i| 1 << (i / 8)) });
    // Each byte becomes one flag of eight.
    let masks = |bytes, flags| masks_by_bit(_mm512_permutexvar_epi8(bytes, flags));
    let mut running = *sums;
    let mut spilled = [0i64; 8];
    for step in steps {
        let (low, high) = (masks(load(step), low_flags), masks(load(step), high_flags));
        // SAFETY: the array has 64 bytes.
        unsafe { _mm512_storeu_si512(spilled.as_mut_ptr().cast(), high) };
        // A broadcast from memory is free, while one from a register competes with the shuffles.
        for (sum, &high) in running.iter_mut().zip(black_box(&spilled)) {
            let both = _mm512_and_si512(low, _mm512_set1_epi64(high));
            *sum = _mm512_add_epi64(*sum, _mm512_popcnt_epi64(both));
        }
    }
    *sums = running;
}
