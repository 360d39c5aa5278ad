//! The back end for any CPU, in safe Rust. It also finishes what the vector back ends leave over.

#![forbid(unsafe_code)]

use super::swar::{self, Selection};
use super::vector::Word;
use super::{Counts, Keep, Table, Zeros};

/// The eight bytes from `offset` as a little-endian number, with zeros for those past the end.
#[inline]
pub(super) fn word_at(bytes: &[u8], offset: usize) -> u64 {
    let rest = bytes.get(offset..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

#[inline(always)]
pub(super) fn count(bytes: &[u8]) -> Counts {
    let mut counter = Counter::new();
    counter.add(bytes);
    counter.added_to([0; 256])
}

/// Counts bytes one by one. A repeated byte would wait for its own last increment, so neighbours
/// use different tables. The spare entries keep one byte's counters out of one cache set.
pub(super) struct Counter([[u32; 256 + 8]; 8]);

impl Counter {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self([[0; _]; _])
    }

    #[inline(always)]
    pub(super) fn add(&mut self, bytes: &[u8]) {
        let mut add_group = |group: &[u8]| {
            for (table, &byte) in self.0.iter_mut().zip(group) {
                table[usize::from(byte)] += 1;
            }
        };
        let (groups, rest) = bytes.as_chunks::<8>();
        groups.iter().for_each(|group| add_group(group));
        add_group(rest);
    }

    #[inline(always)]
    pub(super) fn added_to(&self, mut counts: Counts) -> Counts {
        for (byte, count) in counts.iter_mut().enumerate() {
            *count += self.0.iter().map(|table| table[byte]).sum::<u32>();
        }
        counts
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

pub(super) fn split(
    bytes: &mut [u8],
    pivot: u8,
    keep: Keep,
    bits: &mut [u8],
    ones: &mut [u8],
) -> usize {
    let mut count = 0;
    for (index, bits) in bits.iter_mut().enumerate() {
        let word = word_at(bytes, 8 * index);
        *bits = swar::at_least(word, pivot);
        let (chosen, others) = (Selection::of(*bits), Selection::of(!*bits));
        ones[count..][..8].copy_from_slice(&chosen.close_up(word).to_le_bytes());
        if keep == Keep::Both {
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

pub(super) fn merge(bits: &[u8], zeros: Zeros, ones: &[u8], output: &mut [u8]) {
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
