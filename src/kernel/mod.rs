//! The loops that touch every byte, once for each instruction set.
//!
//! This file chooses a back end and puts safe functions in front of it. They are sound for every
//! argument: each checks its slices, hands the back end the whole steps that fit in them, and
//! leaves the rest to [`portable`]. Every back end gives the same results.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod choice;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod planes;
mod portable;
mod statistics;
mod swar;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod tables;
#[cfg(all(test, unix))]
mod tests;
mod vector;

pub use choice::Kernel;
pub(crate) use planes::{Planes, Stride};
pub(crate) use statistics::{Counts, Statistics};
use vector::STEP;

/// Spare bytes after a slice's contents that let a vector loop run to their end.
pub(crate) const SLACK: usize = 2 * STEP;

/// A byte for each byte value.
pub(crate) type Table = [u8; 256];

/// One bit for each byte that passes through a trie node, least significant bit first.
///
/// Only [`Kernel::bitmap`] makes one, so `ones` is true, and it bounds what a merge reads.
#[derive(Clone, Copy)]
pub(crate) struct Bitmap<'a> {
    bytes: &'a [u8],
    len: usize,
    ones: usize,
}

impl Bitmap<'_> {
    pub(crate) fn ones(self) -> usize {
        self.ones
    }

    pub(crate) fn zeros(self) -> usize {
        self.len - self.ones
    }
}

/// The bytes that a merge puts where the bitmap has a 0.
#[derive(Clone, Copy)]
pub(crate) enum Zeros<'a> {
    /// The same byte every time.
    Leaf(u8),
    /// These, in order.
    Bytes(&'a [u8]),
}

/// The outputs of a split that are needed. The bytes that reach a leaf are not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    Both,
    Ones,
}

impl Kernel {
    /// Counts each byte value in less than 4 GiB.
    pub(crate) fn count(self, bytes: &[u8]) -> Counts {
        self.vector.map_or_else(|| portable::count(bytes), |vector| vector.count(bytes))
    }

    /// Sums up counts whose total is under 2²⁴.
    pub(crate) fn statistics(self, counts: &Counts) -> Statistics {
        self.vector.map_or_else(|| Statistics::of(counts), |vector| vector.statistics(counts))
    }

    /// Looks up each byte of `input` in `table`, to the front of `output`.
    pub(crate) fn translate(self, table: &Table, input: &[u8], output: &mut [u8]) {
        let output = &mut output[..input.len()];
        let done = self.vector.map_or(0, |vector| {
            vector.translate(table, input.as_chunks().0, output.as_chunks_mut().0);
            input.len() / STEP * STEP
        });
        portable::translate(table, &input[done..], &mut output[done..]);
    }

    /// Partitions the first `len` of `bytes`, keeping their order. Those under `pivot` get a 0 in
    /// `bits` and close up in `bytes`; the others get a 1 and go to `ones`. Returns how many got a
    /// 1. All three slices need [`SLACK`], which is overwritten.
    pub(crate) fn split(
        self,
        bytes: &mut [u8],
        len: usize,
        pivot: u8,
        keep: Keep,
        bits: &mut [u8],
        ones: &mut [u8],
    ) -> usize {
        assert!(pivot > 0, "the padding needs a byte that is under the pivot");
        let bytes = pad_to_steps(bytes, len, 0);
        let bits = &mut bits[..bytes.len() * STEP / 8];
        let ones = &mut ones[..bytes.len() * STEP];
        match self.vector {
            // SAFETY: `bits` has a bit and `ones` a byte for each of `bytes`, as sliced above.
            Some(vector) => unsafe { vector.split(bytes, pivot, keep, bits, ones) },
            None => portable::split(bytes.as_flattened_mut(), pivot, keep, bits, ones),
        }
    }

    /// Writes the first `len` of `bytes`, each less `base`, as numbers of `width` bits, least
    /// significant bit first. Both slices need [`SLACK`], which is overwritten.
    pub(crate) fn pack(self, bytes: &mut [u8], len: usize, base: u8, width: u8, bits: &mut [u8]) {
        assert!((1..=8).contains(&width));
        let width = usize::from(width);
        let bytes = pad_to_steps(bytes, len, base);
        let bits = &mut bits[..bytes.len() * STEP / 8 * width + STEP];
        match self.vector {
            // SAFETY: `width` is from 1 to 7, and `bits` was sliced to the length required.
            Some(vector) if width < 8 => unsafe { vector.pack(bytes, base, width, bits) },
            _ => portable::pack(bytes.as_flattened(), base, width, bits),
        }
    }

    /// Takes the first `len` bits of `bytes`, and counts their ones.
    pub(crate) fn bitmap(self, bytes: &[u8], len: usize) -> Bitmap<'_> {
        let (words, _) = bytes[..len.div_ceil(8)].as_chunks();
        let words = &words[..len / 64];
        let last = portable::word_at(bytes, len / 64 * 8) & ((1 << (len % 64)) - 1);
        let ones = match self.vector {
            Some(vector) => vector.count_ones(words),
            None => portable::count_ones(words),
        };
        Bitmap { bytes, len, ones: ones + last.count_ones() as usize }
    }

    /// The reverse of [`Kernel::split`]: fills the front of `output` with the next of `zeros` for
    /// each 0 in `bitmap`, and the next of `ones` for each 1. Is fastest when all slices have
    /// [`SLACK`], and may overwrite that of `output`.
    pub(crate) fn merge(self, bitmap: Bitmap, zeros: Zeros, ones: &[u8], output: &mut [u8]) {
        assert!(output.len() >= bitmap.len);
        // The last step may take up to a step of bytes on bits past the bitmap's end, and any step
        // may read a step ahead of what it takes.
        let has_slack = |bytes: &[u8], len| bytes.len() >= len + SLACK;
        let sources_have_slack = has_slack(ones, bitmap.ones())
            && match zeros {
                Zeros::Leaf(_) => true,
                Zeros::Bytes(bytes) => has_slack(bytes, bitmap.zeros()),
            };
        let (mut done, mut ones_done) = (0, 0);
        if let Some(vector) = self.vector.filter(|_| sources_have_slack) {
            let (words, steps) = (bitmap.bytes.as_chunks().0, output.as_chunks_mut().0);
            let count = bitmap.len.div_ceil(STEP).min(words.len()).min(steps.len());
            // SAFETY: these words hold the bitmap's bits and fewer than STEP others, and each
            // source has the bitmap's count of its bytes and 2 * STEP more.
            ones_done = unsafe { vector.merge(&words[..count], zeros, ones, &mut steps[..count]) };
            done = count * STEP;
        }
        if done < bitmap.len {
            let zeros = match zeros {
                Zeros::Bytes(bytes) => Zeros::Bytes(&bytes[done - ones_done..]),
                leaf => leaf,
            };
            let output = &mut output[done..bitmap.len];
            portable::merge(&bitmap.bytes[done / 8..], zeros, &ones[ones_done..], output);
        }
    }

    /// The reverse of [`Kernel::pack`]: reads `len` numbers of `width` bits and looks each up in
    /// `table`, to the front of `output`. Is fastest when both slices have [`SLACK`], and may
    /// overwrite that of `output`.
    pub(crate) fn unpack(
        self,
        bits: &[u8],
        len: usize,
        width: u8,
        table: &Table,
        output: &mut [u8],
    ) {
        assert!((1..=8).contains(&width) && output.len() >= len);
        let width = usize::from(width);
        if width == 8 {
            return self.translate(table, &bits[..len], output);
        }
        let step_bytes = STEP / 8 * width;
        let mut count = 0;
        if let Some(vector) = self.vector {
            let steps = output.as_chunks_mut().0;
            count = len.div_ceil(STEP).min(steps.len());
            if bits.len() < count * step_bytes + STEP {
                count = bits.len().saturating_sub(STEP) / step_bytes;
            }
            // SAFETY: `width` is from 1 to 7, and `count` is 0 or leaves STEP bytes of `bits` over.
            unsafe { vector.unpack(bits, width, table, &mut steps[..count]) };
        }
        if let Some(rest) = output.get_mut(count * STEP..len) {
            portable::unpack(&bits[count * step_bytes..], width, table, rest);
        }
    }
}

/// The first `len` of `bytes`, filled up to whole steps with `filler`.
fn pad_to_steps(bytes: &mut [u8], len: usize, filler: u8) -> &mut [vector::Step] {
    bytes[len..][..STEP].fill(filler);
    &mut bytes.as_chunks_mut().0[..len.div_ceil(STEP)]
}
