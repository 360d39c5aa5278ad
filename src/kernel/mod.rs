//! The loops that touch every byte, once for each instruction set.
//!
//! This file and [`nodes`] put safe functions in front of a back end. They are sound for every
//! argument: each checks its slices, hands the back end the whole steps that fit in them, and
//! leaves the rest to [`portable`]. Every back end gives the same results.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod choice;
mod count;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod nodes;
mod planes;
mod portable;
mod prefetch;
mod statistics;
mod swar;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod tables;
#[cfg(all(test, unix))]
mod tests;
mod vector;

pub use choice::Kernel;
pub(crate) use choice::{Backend, specialize};
pub(crate) use count::MAX_PIECE;
pub(crate) use nodes::{Bitmap, Keep, Loops, Steps, Zeros};
pub(crate) use planes::{Change, Help, LAG_GROUP, MAX_POINTS, NOISE_MAGNITUDE, Planes, Side, Taps};
pub(crate) use prefetch::{Prefetch, prefetch};
pub(crate) use statistics::{Histogram, Statistics, log2_sixteenths};
pub(crate) use vector::{STEP, WINDOW};

/// Spare bytes after a slice's contents that let a vector loop run to their end.
pub(crate) const SLACK: usize = 2 * STEP;

/// A byte for each byte value.
pub(crate) type Table = [u8; 256];

impl Kernel {
    /// Counts each byte value in less than 4 GiB.
    pub(crate) fn count(self, bytes: &[u8]) -> Histogram {
        let mut sums = [0; 256];
        self.count_pieces(bytes, MAX_PIECE, |counts| {
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        });
        sums
    }

    /// Gives `each` the counts of every `piece_len` bytes in turn, and of any that are left over.
    /// That is quicker than a call for each. A piece has at most [`MAX_PIECE`] bytes.
    pub(crate) fn count_pieces(
        self,
        bytes: &[u8],
        piece_len: usize,
        mut each: impl FnMut(&Histogram),
    ) {
        assert!(piece_len <= MAX_PIECE);
        if let Some(vector) = self.vector {
            return vector.count_pieces(bytes, piece_len, &mut each);
        }
        for piece in bytes.chunks(piece_len) {
            let mut counts = [0; 256];
            portable::count(piece, &mut counts);
            each(&counts);
        }
    }

    /// Sums up counts whose total is under 2²⁴.
    pub(crate) fn statistics(self, counts: &Histogram) -> Statistics {
        self.vector.map_or_else(|| Statistics::of_bytes(counts), |vector| vector.statistics(counts))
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
}
