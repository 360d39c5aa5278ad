//! The back end for any CPU, in safe Rust. It also finishes what the vector back ends leave over.

#![forbid(unsafe_code)]

use std::ops::Range;

use super::vector::Word;
use super::{Counts, Planes, Table, Zeros};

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
    const TABLES: usize = 8;
    let (groups, rest) = bytes.as_chunks::<TABLES>();
    let mut counts = [0; 256];
    // Counters of 16 bits are quick to clear and to add up, and these batches cannot overflow them.
    for batch in groups.chunks(usize::from(u16::MAX) / TABLES) {
        // A repeated byte would wait for its own last increment, so neighbours use different
        // tables. The spare entries keep one byte's counters out of one cache set.
        let mut tables = [[0u16; 256 + 16]; TABLES];
        for group in batch {
            for (table, &byte) in tables.iter_mut().zip(group) {
                table[usize::from(byte)] += 1;
            }
        }
        for (byte, count) in counts.iter_mut().enumerate() {
            *count += u32::from(tables.iter().map(|table| table[byte]).sum::<u16>());
        }
    }
    for &byte in rest {
        counts[usize::from(byte)] += 1;
    }
    counts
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

pub(super) fn split(bytes: &mut [u8], pivot: u8, bits: &mut [u8], ones: &mut [u8]) -> usize {
    let mut count = 0;
    for (index, bits) in bits.iter_mut().enumerate() {
        let group = word_at(bytes, 8 * index).to_le_bytes();
        let (zeros, ones) = (&mut bytes[8 * index - count..][..8], &mut ones[count..][..8]);
        let (mut flags, mut taken) = (0, 0);
        for (position, byte) in group.into_iter().enumerate() {
            // Writing to both sides and advancing one is cheaper than a branch.
            zeros[(position - taken) % 8] = byte;
            ones[taken % 8] = byte;
            flags |= u8::from(byte >= pivot) << position;
            taken += usize::from(byte >= pivot);
        }
        *bits = flags;
        count += taken;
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
    fill_by_eights(output, |index| {
        let next_zeros = match zeros {
            Zeros::Leaf(byte) => [byte; 8],
            Zeros::Bytes(bytes) => word_at(bytes, 8 * index - taken).to_le_bytes(),
        };
        let candidates = [next_zeros, word_at(ones, taken).to_le_bytes()];
        let (sources, count) = &MERGE_SOURCES[usize::from(bits[index])];
        taken += usize::from(*count);
        sources.map(|source| candidates.as_flattened()[usize::from(source % 16)])
    });
}

/// For each 8 bits: where each byte comes from, among the next 8 zeros and then the next 8 ones,
/// and the number of ones.
static MERGE_SOURCES: [([u8; 8], u8); 256] = {
    let mut table = [([0; 8], 0); 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (bits, position) = (entry / 8, entry % 8);
        let (sources, ones) = &mut table[bits];
        let bit = (bits >> position & 1) as u8;
        sources[position] = if bit == 1 { 8 + *ones } else { position as u8 - *ones };
        *ones += bit;
        entry += 1;
    }
    table
};

pub(super) fn unpack(bits: &[u8], width: usize, table: &Table, output: &mut [u8]) {
    let mask = u8::MAX >> (8 - width);
    fill_by_eights(output, |index| {
        let word = word_at(bits, index * width);
        std::array::from_fn(|i| table[usize::from((word >> (i * width)) as u8 & mask)])
    });
}

/// Fills `output` with the groups that `group` makes, the last one cut to fit.
#[inline(always)]
fn fill_by_eights(output: &mut [u8], mut group: impl FnMut(usize) -> [u8; 8]) {
    for (index, target) in output.chunks_mut(8).enumerate() {
        let group = group(index);
        match target.first_chunk_mut() {
            Some(whole) => *whole = group,
            None => target.copy_from_slice(&group[..target.len()]),
        }
    }
}

/// Deals the bytes of `block` at `positions`.
pub(super) fn deal(
    layout: Planes,
    block: &[u8],
    positions: Range<usize>,
    planes: &mut [&mut [u8]],
) {
    let (mask, shift) = (layout.count() - 1, layout.count().ilog2());
    for position in positions {
        let mut byte = block[position];
        if layout.rotated {
            byte = byte << 1 | block[position.checked_sub(1).unwrap_or(block.len() - 1)] >> 7;
        }
        planes[position & mask][position >> shift] = byte;
    }
}

/// Fills `block` from `start` on.
pub(super) fn gather(layout: Planes, planes: &[&[u8]], start: usize, block: &mut [u8]) {
    let (mask, shift) = (layout.count() - 1, layout.count().ilog2());
    let dealt = |position: usize| planes[position & mask][position >> shift];
    let len = block.len();
    for (position, byte) in block.iter_mut().enumerate().skip(start) {
        *byte = dealt(position);
        if layout.rotated {
            *byte = *byte >> 1 | dealt(if position + 1 < len { position + 1 } else { 0 }) << 7;
        }
    }
}
