//! The back end for x86-64 CPUs with AVX-512 VBMI2: Ice Lake, Zen 4 and later.
//!
//! `vpcompressb` and `vpexpandb` are a split and a merge of 64 bytes. They always work between
//! registers here: the form of `vpcompressb` that stores is very slow on Zen 4.

mod count;
mod lanes;

use std::arch::asm;
use std::arch::x86_64::*;

use super::avx2::equal_bytes;
use super::tables::{BIT_OFFSETS, CLOSE_UP, SPREAD_OUT};
use super::vector::{STEP, Step, Word, implement_vector};
use super::{Prefetch, Table};

#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<&'static Self> {
        let supported = is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vpopcntdq")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("gfni")
            && is_x86_feature_detected!("popcnt");
        supported.then_some(&Self(()))
    }
}

implement_vector!(Avx512, "avx512bw,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,gfni,popcnt");

/// The truth table of `if a { b } else { c }`, for a bitwise operation on three registers.
const SELECT: i32 = 0xca;

#[target_feature(enable = "avx512f")]
#[inline]
fn load(bytes: &[u8]) -> __m512i {
    // SAFETY: the slice has 64 bytes.
    unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) }
}

#[target_feature(enable = "avx512f")]
#[inline]
fn store(register: __m512i, bytes: &mut [u8]) {
    // SAFETY: the slice has 64 bytes.
    unsafe { _mm512_storeu_si512(bytes[..64].as_mut_ptr().cast(), register) }
}

#[target_feature(enable = "avx512f,avx512vpopcntdq")]
#[inline]
fn count_ones(words: &[Word]) -> usize {
    if words.is_empty() {
        return 0;
    }
    let (groups, rest) = words.as_chunks::<8>();
    // SAFETY: the mask covers the words of `rest`, and a masked load touches no others.
    let last = unsafe { _mm512_maskz_loadu_epi64((1 << rest.len()) - 1, rest.as_ptr().cast()) };
    let mut sums = _mm512_popcnt_epi64(last);
    for group in groups {
        sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(load(group.as_flattened())));
    }
    _mm512_reduce_add_epi64(sums) as usize
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
#[inline]
fn look_up(table: &Table, bytes: __m512i) -> __m512i {
    let low = _mm512_permutex2var_epi8(load(table), bytes, load(&table[64..]));
    let high = _mm512_permutex2var_epi8(load(&table[128..]), bytes, load(&table[192..]));
    _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), low, high)
}

#[target_feature(enable = "avx512bw,avx512vbmi")]
fn translate(table: &Table, input: &[Step], output: &mut [Step]) {
    for (input, output) in input.iter().zip(output) {
        store(look_up(table, load(input)), output);
    }
}

/// # Safety
///
/// As for `Steps::split`.
#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
#[inline]
unsafe fn split<const KEEP_ZEROS: bool>(
    bytes: &mut [Step],
    pivot: u8,
    bits: &mut [u8],
    ones: &mut [u8],
    ahead: &mut Prefetch,
) -> usize {
    let pivot = _mm512_set1_epi8(pivot as i8);
    let (len, bytes) = (bytes.len() * STEP, bytes.as_mut_ptr().cast::<u8>());
    let mut count = 0;
    for (at, word) in (0..len).step_by(STEP).zip(bits.as_chunks_mut::<8>().0) {
        ahead.turn();
        // SAFETY: `count <= at`, so no access ends past `at + STEP`, which is at most `len`.
        unsafe {
            let input = _mm512_loadu_si512(bytes.add(at).cast());
            let mask = _mm512_cmpge_epu8_mask(input, pivot);
            *word = mask.to_le_bytes();
            // On Zen 4 the zeroing form waits for the old value of its target register.
            let chosen = _mm512_mask_compress_epi8(input, mask, input);
            _mm512_storeu_si512(ones.as_mut_ptr().add(count).cast(), chosen);
            if KEEP_ZEROS {
                let others = _mm512_mask_compress_epi8(input, !mask, input);
                _mm512_storeu_si512(bytes.add(at - count).cast(), others);
            }
            count += mask.count_ones() as usize;
        }
    }
    count
}

/// # Safety
///
/// As for `Steps::pack`.
#[target_feature(enable = "avx512bw,avx512vbmi")]
#[inline]
unsafe fn pack(bytes: &[Step], base: u8, width: usize, bits: &mut [u8]) {
    let base = _mm512_set1_epi8(base as i8);
    let pair_factors = _mm512_set1_epi16(1 | 1 << (8 + width));
    let four_factors = _mm512_set1_epi32(1 | 1 << (16 + 2 * width));
    let low_four = _mm512_set1_epi64((1 << (4 * width)) - 1);
    let gap = _mm512_set1_epi64(32 - 4 * width as i64);
    let close_up = load(&CLOSE_UP[width]);
    for (index, bytes) in bytes.iter().enumerate() {
        let numbers = _mm512_sub_epi8(load(bytes), base);
        let fours = _mm512_madd_epi16(_mm512_maddubs_epi16(pair_factors, numbers), four_factors);
        let high_four = _mm512_srlv_epi64(fours, gap);
        let eights = _mm512_ternarylogic_epi64::<SELECT>(low_four, fours, high_four);
        let packed = _mm512_permutexvar_epi8(close_up, eights);
        // SAFETY: the store starts within the packed bits and ends under a step past them.
        unsafe { _mm512_storeu_si512(bits.as_mut_ptr().add(index * 8 * width).cast(), packed) };
    }
}

/// # Safety
///
/// As for `Steps::merge`.
#[target_feature(enable = "avx512bw,avx512vbmi2,popcnt")]
#[inline]
unsafe fn merge<const LEAF: bool>(
    words: &[Word],
    zeros: &[u8],
    ones: &[u8],
    output: &mut [Step],
    ahead: &mut Prefetch,
) -> usize {
    let leaf = _mm512_set1_epi8(zeros[0] as i8);
    let (mut next_zero, mut next_one) = (zeros.as_ptr(), ones.as_ptr());
    for (&word, output) in words.iter().zip(output) {
        ahead.turn();
        let mask = u64::from_le_bytes(word);
        let from_zeros = if LEAF {
            leaf
        } else {
            // SAFETY: the load starts at the next byte to take and reads a step.
            let next = unsafe { _mm512_loadu_si512(next_zero.cast()) };
            _mm512_mask_expand_epi8(next, !mask, next)
        };
        // SAFETY: likewise.
        let mut next = unsafe { _mm512_loadu_si512(next_one.cast()) };
        // The compiler would fold the load into the expansion, and make it wait for the mask.
        // SAFETY: there is no instruction.
        unsafe {
            asm!("/* {} */", inout(zmm_reg) next, options(pure, nomem, nostack, preserves_flags))
        };
        store(_mm512_mask_expand_epi8(from_zeros, mask, next), output);
        let count = mask.count_ones() as usize;
        next_zero = next_zero.wrapping_add(STEP).wrapping_sub(count);
        next_one = next_one.wrapping_add(count);
    }
    next_one.addr() - ones.as_ptr().addr()
}

const UNPACK_SLACK: Option<usize> = None;

/// # Safety
///
/// As for `Steps::unpack`.
#[target_feature(enable = "avx512bw,avx512vbmi")]
#[inline]
unsafe fn unpack(bits: &[u8], width: usize, table: &Table, output: &mut [Step]) {
    let (spread_out, bit_offsets) = (load(&SPREAD_OUT[width]), load(&BIT_OFFSETS[width]));
    let mask = _mm512_set1_epi8(i8::MAX >> (7 - width));
    let (low, high) = (load(table), load(&table[64..]));
    let bytes_of = |packed| {
        let eights = _mm512_permutexvar_epi8(spread_out, packed);
        let numbers = _mm512_and_si512(_mm512_multishift_epi64_epi8(bit_offsets, eights), mask);
        _mm512_permutex2var_epi8(low, numbers, high)
    };
    if bits.len() >= output.len() * 8 * width + STEP {
        for (index, output) in output.iter_mut().enumerate() {
            // SAFETY: the load starts within the packed bits and ends under a step past them.
            let packed = unsafe { _mm512_loadu_si512(bits.as_ptr().add(index * 8 * width).cast()) };
            store(bytes_of(packed), output);
        }
        return;
    }
    for (bits, output) in bits.chunks(8 * width).zip(output) {
        // SAFETY: the mask covers the bytes of `bits`, and a masked load touches no others.
        let packed =
            unsafe { _mm512_maskz_loadu_epi8((1 << bits.len()) - 1, bits.as_ptr().cast()) };
        store(bytes_of(packed), output);
    }
}
