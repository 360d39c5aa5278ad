//! The back end for 64-bit ARM.

mod count;
mod lanes;

use std::arch::aarch64::*;
use std::arch::asm;

use super::tables::{BYTE_PAIRS, CLOSE_UP, LIFT, POWERS_OF_TWO, REVERSE, SHUFFLES};
use super::vector::{Compared, STEP, Step, Word, implement_vector};
use super::{Prefetch, Table, portable};

#[derive(Clone, Copy)]
pub(crate) struct Neon(());

impl Neon {
    pub(super) fn detect() -> Option<&'static Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(&Self(()))
    }
}

implement_vector!(Neon, "neon");

#[target_feature(enable = "neon")]
#[inline]
fn load(bytes: &[u8]) -> uint8x16_t {
    // SAFETY: the slice has 16 bytes.
    unsafe { vld1q_u8(bytes[..16].as_ptr()) }
}

#[target_feature(enable = "neon")]
#[inline]
fn load_step(bytes: &[u8]) -> uint8x16x4_t {
    // SAFETY: the slice has 64 bytes.
    unsafe { vld1q_u8_x4(bytes[..STEP].as_ptr()) }
}

#[target_feature(enable = "neon")]
#[inline]
fn store(register: uint8x16_t, bytes: &mut [u8]) {
    // SAFETY: the slice has 16 bytes.
    unsafe { vst1q_u8(bytes[..16].as_mut_ptr(), register) }
}

/// A shuffle pattern that is the sum of two rows.
#[target_feature(enable = "neon")]
#[inline]
fn sum_of([low, high]: [&[u8; 16]; 2]) -> uint8x16_t {
    vaddq_u8(load(low), load(high))
}

/// For each quarter of a word, the ones in its first byte and the ones in both its bytes.
///
/// A popcount is a round trip through a vector register, so one serves the whole word.
#[target_feature(enable = "neon")]
#[inline]
fn ones_by_quarter(word: Word) -> [(u8, usize); 4] {
    let by_byte =
        vget_lane_u64::<0>(vreinterpret_u64_u8(vcnt_u8(vcreate_u8(u64::from_le_bytes(word)))));
    let (firsts, boths) = (by_byte.to_le_bytes(), (by_byte + (by_byte >> 8)).to_le_bytes());
    std::array::from_fn(|quarter| (firsts[2 * quarter], usize::from(boths[2 * quarter])))
}

/// `vpaddq_u8`, of which the compiler makes three instructions if it sees that no bits overlap.
#[target_feature(enable = "neon")]
#[inline]
fn add_pairs(first: uint8x16_t, second: uint8x16_t) -> uint8x16_t {
    let sums;
    // SAFETY: the instruction touches only its registers.
    unsafe {
        asm!(
            "addp {:v}.16b, {:v}.16b, {:v}.16b",
            lateout(vreg) sums,
            in(vreg) first,
            in(vreg) second,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    sums
}

/// A bit for each of 64 flags, which are all ones or all zeros.
#[target_feature(enable = "neon")]
#[inline]
fn word_of([a, b, c, d]: [uint8x16_t; 4]) -> Word {
    let bits = |flags| vandq_u8(flags, load(&POWERS_OF_TWO));
    // Three rounds of pairwise sums gather each 8 bits in a byte.
    let fours = add_pairs(add_pairs(bits(a), bits(b)), add_pairs(bits(c), bits(d)));
    vgetq_lane_u64::<0>(vreinterpretq_u64_u8(add_pairs(fours, fours))).to_le_bytes()
}

#[target_feature(enable = "neon")]
#[inline]
fn count_ones(words: &[Word]) -> usize {
    let (groups, rest) = words.as_chunks::<8>();
    let mut sums = vdupq_n_u64(0);
    for group in groups {
        let uint8x16x4_t(a, b, c, d) = load_step(group.as_flattened());
        let by_byte =
            vaddq_u8(vaddq_u8(vcntq_u8(a), vcntq_u8(b)), vaddq_u8(vcntq_u8(c), vcntq_u8(d)));
        sums = vpadalq_u32(sums, vpaddlq_u16(vpaddlq_u8(by_byte)));
    }
    vaddvq_u64(sums) as usize + portable::count_ones(rest)
}

/// Looks `indexes` up in a table of 64-byte parts. A lookup gives 0 for an index out of its part.
#[target_feature(enable = "neon")]
#[inline]
fn look_up(parts: &[uint8x16x4_t], mut indexes: uint8x16_t) -> uint8x16_t {
    let mut bytes = vdupq_n_u8(0);
    for &part in parts {
        bytes = vorrq_u8(bytes, vqtbl4q_u8(part, indexes));
        indexes = vsubq_u8(indexes, vdupq_n_u8(64));
    }
    bytes
}

#[target_feature(enable = "neon")]
fn translate(table: &Table, input: &[Step], output: &mut [Step]) {
    let parts = [0, 64, 128, 192].map(|start| load_step(&table[start..]));
    for (input, output) in input.iter().zip(output) {
        let uint8x16x4_t(a, b, c, d) = load_step(input);
        let is_ascii = vmaxvq_u8(vorrq_u8(vorrq_u8(a, b), vorrq_u8(c, d))) < 128;
        for (bytes, output) in [a, b, c, d].into_iter().zip(output.chunks_exact_mut(16)) {
            let found = if is_ascii { look_up(&parts[..2], bytes) } else { look_up(&parts, bytes) };
            store(found, output);
        }
    }
}

/// # Safety
///
/// As for `Steps::split`.
#[target_feature(enable = "neon")]
#[inline]
unsafe fn split<const KEEP_ZEROS: bool>(
    bytes: &mut [Step],
    pivot: u8,
    bits: &mut [u8],
    ones: &mut [u8],
    ahead: &mut Prefetch,
) -> usize {
    let (pivot, reverse) = (vdupq_n_u8(pivot), load(&REVERSE));
    let flags = |input| vcgeq_u8(input, pivot);
    let (len, bytes) = (bytes.len() * STEP, bytes.as_mut_ptr().cast::<u8>());
    let mut count = 0;
    for (start, bits) in (0..len).step_by(STEP).zip(bits.as_chunks_mut::<8>().0) {
        ahead.turn();
        // SAFETY: `start + STEP <= len`.
        let uint8x16x4_t(a, b, c, d) = unsafe { vld1q_u8_x4(bytes.add(start)) };
        let word = word_of([flags(a), flags(b), flags(c), flags(d)]);
        *bits = word;
        let ones_in = ones_by_quarter(word);
        for (quarter, input) in [a, b, c, d].into_iter().enumerate() {
            let (low_ones, all_ones) = ones_in[quarter];
            let rows = SHUFFLES.split(word[2 * quarter], low_ones, word[2 * quarter + 1]);
            let parted = vqtbl1q_u8(input, sum_of(rows));
            let at = start + 16 * quarter;
            // SAFETY: `count <= at`, so no store ends past `at + 16`, which is at most `len`.
            unsafe {
                vst1q_u8(ones.as_mut_ptr().add(count), vqtbl1q_u8(parted, reverse));
                if KEEP_ZEROS {
                    vst1q_u8(bytes.add(at - count), parted);
                }
            }
            count += all_ones;
        }
    }
    count
}

/// # Safety
///
/// As for `Steps::pack`.
#[target_feature(enable = "neon")]
#[inline]
unsafe fn pack(bytes: &[Step], base: u8, width: usize, bits: &mut [u8]) {
    let (base, close_up) = (vdupq_n_u8(base), load(&CLOSE_UP[width]));
    // Each round moves the upper half of a lane down until it touches the lower half's bits.
    let gap = 8 - width as i8;
    let pair = (vdupq_n_u16((1 << width) - 1), vdupq_n_s16((-gap).into()));
    let four = (vdupq_n_u32((1 << (2 * width)) - 1), vdupq_n_s32((-2 * gap).into()));
    let eight = (vdupq_n_u64((1 << (4 * width)) - 1), vdupq_n_s64((-4 * gap).into()));
    for (index, bytes) in bytes.as_flattened().chunks_exact(16).enumerate() {
        let ones = vreinterpretq_u16_u8(vsubq_u8(load(bytes), base));
        let pairs = vreinterpretq_u32_u16(vbslq_u16(pair.0, ones, vshlq_u16(ones, pair.1)));
        let fours = vreinterpretq_u64_u32(vbslq_u32(four.0, pairs, vshlq_u32(pairs, four.1)));
        let eights = vreinterpretq_u8_u64(vbslq_u64(eight.0, fours, vshlq_u64(fours, eight.1)));
        // SAFETY: the store starts within the packed bits and ends under 16 bytes past them.
        unsafe { vst1q_u8(bits.as_mut_ptr().add(index * 2 * width), vqtbl1q_u8(eights, close_up)) };
    }
}

/// # Safety
///
/// As for `Steps::merge`.
#[target_feature(enable = "neon")]
#[inline]
unsafe fn merge<const LEAF: bool>(
    words: &[Word],
    zeros: &[u8],
    ones: &[u8],
    output: &mut [Step],
    ahead: &mut Prefetch,
) -> usize {
    let leaf = vdupq_n_u8(zeros[0]);
    let (mut at, mut count) = (0, 0);
    for (&word, output) in words.iter().zip(output) {
        ahead.turn();
        let ones_in = ones_by_quarter(word);
        for (quarter, output) in output.chunks_exact_mut(16).enumerate() {
            let sources = sum_of(SHUFFLES.merge(word[2 * quarter], word[2 * quarter + 1]));
            let from_zeros = if LEAF {
                leaf
            } else {
                // SAFETY: the load starts at the next byte to take and reads 16.
                vqtbl1q_u8(unsafe { vld1q_u8(zeros.as_ptr().add(at - count)) }, vmvnq_u8(sources))
            };
            // SAFETY: likewise.
            let next_ones = unsafe { vld1q_u8(ones.as_ptr().add(count)) };
            // This form of the lookup keeps the old byte where the index is out of range.
            store(vqtbx1q_u8(from_zeros, next_ones, sources), output);
            count += ones_in[quarter].1;
            at += 16;
        }
    }
    count
}

const UNPACK_SLACK: Option<usize> = Some(16);

/// # Safety
///
/// As for `Steps::unpack`.
#[target_feature(enable = "neon")]
#[inline]
unsafe fn unpack(bits: &[u8], width: usize, table: &Table, output: &mut [Step]) {
    // A lookup takes longer the more registers it spans.
    let parts = [load_step(table), load_step(&table[64..])];
    let uint8x16x4_t(a, b, ..) = parts[0];
    // SAFETY: the caller's promise.
    unsafe {
        match width {
            7 => unpack_with(|numbers| look_up(&parts, numbers), bits, width, output),
            6 => unpack_with(|numbers| vqtbl4q_u8(parts[0], numbers), bits, width, output),
            5 => {
                unpack_with(|numbers| vqtbl2q_u8(uint8x16x2_t(a, b), numbers), bits, width, output)
            }
            _ => unpack_with(|numbers| vqtbl1q_u8(a, numbers), bits, width, output),
        }
    }
}

/// # Safety
///
/// As for `Steps::unpack`.
#[target_feature(enable = "neon")]
#[inline]
unsafe fn unpack_with(
    look_up: impl Fn(uint8x16_t) -> uint8x16_t,
    bits: &[u8],
    width: usize,
    output: &mut [Step],
) {
    let byte_pairs = [load(&BYTE_PAIRS[width]), load(&BYTE_PAIRS[width][16..])];
    let (lift, lower) = (vreinterpretq_u16_u8(load(&LIFT[width])), vdupq_n_s8(width as i8 - 8));
    for (index, output) in output.as_flattened_mut().chunks_exact_mut(16).enumerate() {
        // SAFETY: the load starts within the packed bits and ends under 16 bytes past them.
        let packed = unsafe { vld1q_u8(bits.as_ptr().add(index * 2 * width)) };
        let lifted = |byte_pairs| {
            let pairs = vreinterpretq_u16_u8(vqtbl1q_u8(packed, byte_pairs));
            vreinterpretq_u8_u16(vmulq_u16(pairs, lift))
        };
        let top_bytes = vuzp2q_u8(lifted(byte_pairs[0]), lifted(byte_pairs[1]));
        store(look_up(vshlq_u8(top_bytes, lower)), output);
    }
}

#[target_feature(enable = "neon")]
#[inline]
fn equal_bytes(a: &Compared, b: &Compared) -> u32 {
    const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
    let half = |at: usize| vandq_u8(vceqq_u8(load(&a[at..]), load(&b[at..])), load(&BITS));
    // Three sums of neighbours gather each eight bits into a byte.
    let pairs = vpaddq_u8(half(0), half(16));
    let fours = vpaddq_u8(pairs, pairs);
    vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)))
}
