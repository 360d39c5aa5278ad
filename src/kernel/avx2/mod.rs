//! The back end for x86-64 CPUs since Haswell and Zen. It avoids `pdep` and `pext`, which are
//! microcoded up to Zen 2.

mod count;
mod lanes;
mod lookup;
mod partition;

use std::arch::x86_64::*;

use lookup::{Lookup, translate};
use partition::{ROUND, Sides};

use super::tables::{BYTE_PAIRS, CLOSE_UP, LIFT, SHUFFLES};
use super::vector::{Compared, STEP, Step, Word, implement_vector};
use super::{Prefetch, Table, portable};

#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<&'static Self> {
        let supported = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        supported.then_some(&Self(()))
    }
}

implement_vector!(Avx2, "avx2,bmi1,bmi2,popcnt");

#[inline(always)]
fn load_half(bytes: &[u8]) -> __m128i {
    // SAFETY: the slice has 16 bytes.
    unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) }
}

#[target_feature(enable = "avx2")]
#[inline]
fn load(bytes: &[u8]) -> __m256i {
    // SAFETY: the slice has 32 bytes.
    unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
}

#[target_feature(enable = "avx2")]
#[inline]
fn store(register: __m256i, bytes: &mut [u8]) {
    // SAFETY: the slice has 32 bytes.
    unsafe { _mm256_storeu_si256(bytes[..32].as_mut_ptr().cast(), register) }
}

/// The front of `bytes` in both halves of a register.
#[target_feature(enable = "avx2")]
#[inline]
fn load_twice(bytes: &[u8]) -> __m256i {
    _mm256_broadcastsi128_si256(load_half(bytes))
}

/// A shuffle pattern for each half of a register, each the sum of two rows.
#[target_feature(enable = "avx2")]
#[inline]
fn pattern(low: [&[u8; 16]; 2], high: [&[u8; 16]; 2]) -> __m256i {
    let rows = |i: usize| _mm256_set_m128i(load_half(high[i]), load_half(low[i]));
    _mm256_add_epi8(rows(0), rows(1))
}

#[target_feature(enable = "avx2,popcnt")]
#[inline]
fn count_ones(words: &[Word]) -> usize {
    portable::count_ones(words)
}

/// # Safety
///
/// As for `Steps::split`.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
#[inline]
unsafe fn split<const KEEP_ZEROS: bool>(
    bytes: &mut [Step],
    pivot: u8,
    bits: &mut [u8],
    ones: &mut [u8],
    ahead: &mut Prefetch,
) -> usize {
    let pivot = _mm256_set1_epi8(pivot as i8);
    let words = &mut bits.as_chunks_mut().0[..bytes.len()];
    let bytes = bytes.as_mut_ptr().cast::<u8>();
    let mut sides = Sides { zeros: bytes, ones: ones.as_mut_ptr() };
    for (round, words) in words.chunks_mut(ROUND).enumerate() {
        // SAFETY: `bytes` has a step for each word. Neither side has more bytes than came before
        // this round, so each has room for it, and the zeros start no later.
        unsafe {
            let input = bytes.add(round * ROUND * STEP);
            for (word, step) in words.iter_mut().zip(0..) {
                *word = word_of(&*input.cast::<Step>().add(step), |bytes| {
                    _mm256_cmpeq_epi8(_mm256_max_epu8(bytes, pivot), bytes)
                });
            }
            sides.append::<KEEP_ZEROS, true, 2>(input, words, ahead);
        }
    }
    sides.ones.addr() - ones.as_ptr().addr()
}

/// The top bit of what `test` makes of each byte.
#[target_feature(enable = "avx2")]
#[inline]
fn word_of(step: &Step, test: impl Fn(__m256i) -> __m256i) -> Word {
    let mut word = Word::default();
    for (bits, bytes) in word.as_chunks_mut().0.iter_mut().zip(step.chunks_exact(32)) {
        *bits = _mm256_movemask_epi8(test(load(bytes))).to_le_bytes();
    }
    word
}

/// # Safety
///
/// Each pointer is valid for reading 16 bytes.
#[target_feature(enable = "avx2")]
#[inline]
unsafe fn load_halves(low: *const u8, high: *const u8) -> __m256i {
    // SAFETY: the caller's promise.
    unsafe { _mm256_loadu2_m128i(high.cast(), low.cast()) }
}

/// Stores the low half and then the high half, which may overwrite the end of the low one.
///
/// # Safety
///
/// Each pointer is valid for writing 16 bytes.
#[target_feature(enable = "avx2")]
#[inline]
unsafe fn store_halves(register: __m256i, low: *mut u8, high: *mut u8) {
    // SAFETY: the caller's promise.
    unsafe {
        _mm_storeu_si128(low.cast(), _mm256_castsi256_si128(register));
        _mm_storeu_si128(high.cast(), _mm256_extracti128_si256::<1>(register));
    }
}

/// # Safety
///
/// As for `Steps::pack`.
#[target_feature(enable = "avx2")]
#[inline]
unsafe fn pack(bytes: &[Step], base: u8, width: usize, bits: &mut [u8]) {
    let base = _mm256_set1_epi8(base as i8);
    let pair_factors = _mm256_set1_epi16(1 | 1 << (8 + width));
    let four_factors = _mm256_set1_epi32(1 | 1 << (16 + 2 * width));
    let four_bits = _mm256_set1_epi64x(4 * width as i64);
    let close_up = load_twice(&CLOSE_UP[width]);
    for (index, bytes) in bytes.as_flattened().chunks_exact(32).enumerate() {
        let numbers = _mm256_sub_epi8(load(bytes), base);
        let fours = _mm256_madd_epi16(_mm256_maddubs_epi16(pair_factors, numbers), four_factors);
        let low = _mm256_blend_epi32::<0b1010_1010>(fours, _mm256_setzero_si256());
        let high = _mm256_sllv_epi64(_mm256_srli_epi64::<32>(fours), four_bits);
        let packed = _mm256_shuffle_epi8(_mm256_or_si256(low, high), close_up);
        // SAFETY: both stores start within the packed bits and end under 16 bytes past them.
        unsafe {
            let target = bits.as_mut_ptr().add(index * 4 * width);
            store_halves(packed, target, target.add(2 * width));
        }
    }
}

/// # Safety
///
/// As for `Steps::merge`.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
#[inline]
unsafe fn merge<const LEAF: bool>(
    words: &[Word],
    zeros: &[u8],
    ones: &[u8],
    output: &mut [Step],
    ahead: &mut Prefetch,
) -> usize {
    let leaf = _mm256_set1_epi8(zeros[0] as i8);
    let (mut next_zero, mut next_one) = (zeros.as_ptr(), ones.as_ptr());
    for (word, output) in words.iter().zip(output) {
        ahead.turn();
        for (bits, output) in word.as_chunks::<4>().0.iter().zip(output.chunks_exact_mut(32)) {
            let [a, b, c, d] = *bits;
            let sources = pattern(SHUFFLES.merge(a, b), SHUFFLES.merge(c, d));
            let in_half = u16::from_le_bytes([a, b]).count_ones() as usize;
            let in_all = u32::from_le_bytes(*bits).count_ones() as usize;
            // SAFETY: each load starts at the next byte to take and reads 16.
            let from_ones = unsafe { load_halves(next_one, next_one.add(in_half)) };
            let from_ones = _mm256_shuffle_epi8(from_ones, sources);
            let merged = if LEAF {
                _mm256_blendv_epi8(from_ones, leaf, sources)
            } else {
                // SAFETY: likewise.
                let from_zeros = unsafe { load_halves(next_zero, next_zero.add(16).sub(in_half)) };
                let complement = _mm256_xor_si256(sources, _mm256_set1_epi8(-1));
                _mm256_or_si256(from_ones, _mm256_shuffle_epi8(from_zeros, complement))
            };
            store(merged, output);
            next_zero = next_zero.wrapping_add(32).wrapping_sub(in_all);
            next_one = next_one.wrapping_add(in_all);
        }
    }
    next_one.addr() - ones.as_ptr().addr()
}

const UNPACK_SLACK: Option<usize> = Some(16);

/// # Safety
///
/// As for `Steps::unpack`.
#[target_feature(enable = "avx2")]
#[inline]
unsafe fn unpack(bits: &[u8], width: usize, table: &Table, output: &mut [Step]) {
    // SAFETY: the caller's promise.
    unsafe {
        match width {
            7 => unpack_with(Lookup::<8>::new(table), bits, width, output),
            6 => unpack_with(Lookup::<4>::new(table), bits, width, output),
            5 => unpack_with(Lookup::<2>::new(table), bits, width, output),
            _ => unpack_with(Lookup::<1>::new(table), bits, width, output),
        }
    }
}

/// # Safety
///
/// As for `Steps::unpack`.
#[target_feature(enable = "avx2")]
#[inline]
unsafe fn unpack_with<const ROWS: usize>(
    lookup: Lookup<ROWS>,
    bits: &[u8],
    width: usize,
    output: &mut [Step],
) {
    let byte_pairs = [load_twice(&BYTE_PAIRS[width]), load_twice(&BYTE_PAIRS[width][16..])];
    let (lift, lower) = (load_twice(&LIFT[width]), _mm_set_epi64x(0, 16 - width as i64));
    for (index, output) in output.as_flattened_mut().chunks_exact_mut(32).enumerate() {
        // SAFETY: both loads start within the packed bits and end under 16 bytes past them.
        let packed = unsafe {
            let source = bits.as_ptr().add(index * 4 * width);
            load_halves(source, source.add(2 * width))
        };
        let numbers = |byte_pairs| {
            let lifted = _mm256_mullo_epi16(_mm256_shuffle_epi8(packed, byte_pairs), lift);
            _mm256_srl_epi16(lifted, lower)
        };
        let numbers = _mm256_packus_epi16(numbers(byte_pairs[0]), numbers(byte_pairs[1]));
        store(lookup.get(numbers), output);
    }
}

#[target_feature(enable = "avx2")]
#[inline]
pub(super) fn equal_bytes(a: &Compared, b: &Compared) -> u32 {
    _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(a), load(b))) as u32
}
