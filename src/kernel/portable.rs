//! The back end for any CPU, in safe Rust. It also finishes what the vector back ends leave over.

#![forbid(unsafe_code)]

use super::swar::{self, Selection};
use super::vector::Word;
use super::{Histogram, Table, Zeros};

/// The eight bytes from `offset` as a little-endian number, with zeros for those past the end.
#[inline]
pub(super) fn word_at(bytes: &[u8], offset: usize) -> u64 {
    let rest = bytes.get(offset..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// Adds to `counts`.
#[inline(always)]
pub(super) fn count(bytes: &[u8], counts: &mut Histogram) {
    match bytes.len() {
        ..256 => bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1),
        256..4096 => count_in_tables::<4>(bytes, counts),
        _ => count_in_tables::<8>(bytes, counts),
    }
}

/// A repeated byte would wait for its own last increment, so neighbours use different tables.
#[inline(always)]
fn count_in_tables<const N: usize>(bytes: &[u8], counts: &mut Histogram) {
    // The spare entries keep one byte's counters out of one cache set.
    let mut tables = [[0u32; 256 + 8]; N];
    let mut add_group = |group: &[u8]| {
        for (index, &byte) in group.iter().enumerate() {
            tables[index % N][usize::from(byte)] += 1;
        }
    };
    let (groups, rest) = bytes.as_chunks::<8>();
    groups.iter().for_each(|group| add_group(group));
    add_group(rest);
    for (byte, count) in counts.iter_mut().enumerate() {
        *count += tables.iter().map(|table| table[byte]).sum::<u32>();
    }
}

#[inline(always)]
pub(super) fn count_ones(words: &[Word]) -> usize {
    words.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum()
}

pub(super) fn translate(table: &Table, input: &[u8], output: &mut [u8]) {
    for (target, &byte) in output.iter_mut().zip(input) {
        *target = table[usize::from(byte)];
    }
}

pub(super) fn split<const KEEP_ZEROS: bool>(
    bytes: &mut [u8],
    pivot: u8,
    bits: &mut [u8],
    ones: &mut [u8],
) -> usize {
    let mut count = 0;
    for (index, bits) in bits.iter_mut().enumerate() {
        let word = word_at(bytes, 8 * index);
        *bits = swar::at_least(word, pivot);
        let (chosen, others) = (Selection::of(*bits), Selection::of(!*bits));
        ones[count..][..8].copy_from_slice(&chosen.close_up(word).to_le_bytes());
        if KEEP_ZEROS {
            bytes[8 * index - count..][..8].copy_from_slice(&others.close_up(word).to_le_bytes());
        }
        count += chosen.len;
    }
    count
}

pub(super) fn pack(bytes: &[u8], base: u8, width: usize, bits: &mut [u8]) {
    for (index, group) in bytes.as_chunks::<8>().0.iter().enumerate() {
        let append = |word, byte: &u8| word << width | u64::from(byte.wrapping_sub(base));
        let word: u64 = group.iter().rev().fold(0, append);
        bits[index * width..][..8].copy_from_slice(&word.to_le_bytes());
    }
}

/// Returns the number of ones in the bytes of `bits` that it has used.
pub(super) fn merge(bits: &[u8], zeros: Zeros, ones: &[u8], output: &mut [u8]) -> usize {
    let mut taken = 0;
    fill_by_eights(
        output,
        #[inline(always)]
        |index| {
            let (chosen, others) = (Selection::of(bits[index]), Selection::of(!bits[index]));
            let from_zeros = match zeros {
                Zeros::Leaf(byte) => others.filled_with(byte),
                Zeros::Bytes(bytes) => others.spread_out(word_at(bytes, 8 * index - taken)),
            };
            let from_ones = chosen.spread_out(word_at(ones, taken));
            taken += chosen.len;
            (from_zeros | from_ones).to_le_bytes()
        },
    );
    taken
}

pub(super) fn unpack(bits: &[u8], width: usize, table: &Table, output: &mut [u8]) {
    let mask = u8::MAX >> (8 - width);
    fill_by_eights(
        output,
        #[inline(always)]
        |index| {
            let word = word_at(bits, index * width);
            std::array::from_fn(|i| table[usize::from((word >> (i * width)) as u8 & mask)])
        },
    );
}

/// Fills `output` with the groups that `group` makes, the last one cut to fit.
#[inline(always)]
fn fill_by_eights(output: &mut [u8], mut group: impl FnMut(usize) -> [u8; 8]) {
    let (wholes, rest) = output.as_chunks_mut();
    for (index, whole) in wholes.iter_mut().enumerate() {
        *whole = group(index);
    }
    if !rest.is_empty() {
        rest.copy_from_slice(&group(wholes.len())[..rest.len()]);
    }
}

/// A bit for each position, the first lowest, that is 1 where `a` and `b` are equal.
#[inline(always)]
pub(super) fn equal_bytes(a: &[u8; 32], b: &[u8; 32]) -> u32 {
    const LOW_SEVEN: u64 = u64::from_le_bytes([0x7f; 8]);
    /// Moves the top bit of each byte to its place in the top byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    let eight = |i: usize| {
        let [a, b] = [a, b].map(|bytes| u64::from_le_bytes(bytes.as_chunks().0[i]));
        let zero_bytes = !((((a ^ b) & LOW_SEVEN) + LOW_SEVEN) | (a ^ b) | LOW_SEVEN);
        (zero_bytes.wrapping_mul(GATHER) >> 56) as u8
    };
    u32::from_le_bytes(std::array::from_fn(eight))
}
