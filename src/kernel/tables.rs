//! Shuffle patterns for the vector back ends.
//!
//! AVX2 and NEON move bytes under a bitmap by shuffling 16 at a time. A table for 16 bits would
//! take 1 MiB, so each pattern is put together from two entries, one for each 8 bits.
//!
//! For example, with rows of 4 + 4 in place of 8 + 8, take the bytes `abcdefgh` under the bits
//! `0110 1000`, which are written here from the first byte's on. `-` is an entry of 0.
//!
//! ```text
//! split_low[0110]          0  3  -  -  -  -  2  1    zeros in front, and ones in reverse behind
//! split_high[1000]         -  -  5  6  7  4  -  -    the same, slid past the two zeros before
//! their sum picks          a  d  f  g  h  e  c  b    the zeros `adfgh`, and the ones `bce`
//!
//! merge_low[0110]         !0  0  1 !1  2  2  2  2    its second half is its number of ones
//! merge_high[1000]         -  -  -  -  0 !4 !5 !6    as if four zeros came before it
//! their sum               !0  0  1 !1  2 !2 !3 !4    since `!n + 2` is `!(n - 2)`
//! picks, from both sides   a  b  c  d  e  f  g  h
//! ```

use super::vector::{STEP, Step};

/// Keeps each row within one cache line.
#[repr(align(64))]
pub(super) struct Rows<const N: usize>(pub(super) [[u8; 16]; N]);

pub(super) struct Shuffles {
    /// `merge_low[a] + merge_high[b]` says where each of 16 merged bytes comes from: `n` is the
    /// nth of the ones, and `!n` the nth of the zeros. A shuffle gives 0 for a negative index, so
    /// the pattern picks the ones and its complement picks the zeros.
    merge_low: Rows<256>,
    merge_high: Rows<256>,
    /// A pattern that puts the zeros of 16 bytes at the front and their ones, reversed, at the
    /// back. `split_low[a]` leaves a gap of 8 between them for the first half of
    /// `split_high[1 + b]`, whose neighbours on both sides are 0.
    split_low: Rows<256>,
    split_high: Rows<258>,
}

pub(super) static SHUFFLES: Shuffles = Shuffles::new();

impl Shuffles {
    const fn new() -> Self {
        let (mut merge_low, mut merge_high) = ([[0; 16]; 256], [[0; 16]; 256]);
        let (mut split_low, mut split_high) = ([[0; 16]; 256], [[0; 16]; 258]);
        let mut bits = 0;
        while bits < 256 {
            let (mut zeros, mut ones) = (0, 0);
            while zeros + ones < 8 {
                let position = zeros + ones;
                if bits >> position & 1 == 0 {
                    // !n counts down, and the 8 bytes before hold 8 zeros less their ones.
                    merge_low[bits][position] = !(zeros as u8);
                    merge_high[bits][8 + position] = !(8 + zeros as u8);
                    split_low[bits][zeros] = position as u8;
                    split_high[1 + bits][zeros] = 8 + position as u8;
                    zeros += 1;
                } else {
                    merge_low[bits][position] = ones as u8;
                    merge_high[bits][8 + position] = ones as u8;
                    split_low[bits][15 - ones] = position as u8;
                    split_high[1 + bits][7 - ones] = 8 + position as u8;
                    ones += 1;
                }
                merge_low[bits][8 + position] = bits.count_ones() as u8;
            }
            bits += 1;
        }
        Self {
            merge_low: Rows(merge_low),
            merge_high: Rows(merge_high),
            split_low: Rows(split_low),
            split_high: Rows(split_high),
        }
    }

    /// The two rows whose sum merges 16 bytes under these bits.
    #[inline(always)]
    pub(super) fn merge(&self, low: u8, high: u8) -> [&[u8; 16]; 2] {
        [&self.merge_low.0[usize::from(low)], &self.merge_high.0[usize::from(high)]]
    }

    /// The tables in which the rows for a split start at `16 × low`, and at `16 × high` plus the
    /// number of ones in `low`.
    #[inline(always)]
    pub(super) fn split_rows(&self) -> [&[u8]; 2] {
        // Starting early by the number of zeros in `low` slides the entry into the gap.
        [self.split_low.0.as_flattened(), &self.split_high.0.as_flattened()[8..]]
    }

    /// The two rows whose sum splits 16 bytes under these bits.
    #[cfg(target_arch = "aarch64")]
    #[inline(always)]
    pub(super) fn split(&self, low: u8, ones_in_low: u8, high: u8) -> [&[u8; 16]; 2] {
        let start = 16 * usize::from(high) + usize::from(ones_in_low % 16);
        let shifted = self.split_rows()[1][start..].first_chunk();
        [&self.split_low.0[usize::from(low)], shifted.expect("the last row is far enough in")]
    }
}

/// Builds a step from an expression for each position, at compile time.
macro_rules! pattern {
    (|$position:ident| $byte:expr) => {{
        let mut bytes = [0; $crate::kernel::vector::STEP];
        let mut $position: usize = 0;
        while $position < bytes.len() {
            bytes[$position] = ($byte) as u8;
            $position += 1;
        }
        bytes
    }};
}
#[allow(unused_imports, reason = "not every back end has patterns of its own")]
pub(super) use pattern;

/// Builds a [`pattern`] for each width of packed numbers, from 1 to 7.
macro_rules! pattern_by_width {
    (|$width:ident, $position:ident| $byte:expr) => {{
        let mut patterns = [[0; STEP]; 8];
        let mut $width = 1;
        while $width < 8 {
            patterns[$width] = pattern!(|$position| $byte);
            $width += 1;
        }
        patterns
    }};
}

/// Bit `n % 8` alone, for each `n`.
pub(super) static POWERS_OF_TWO: Step = pattern!(|i| 1 << (i % 8));

/// Reverses the first 16 bytes.
pub(super) static REVERSE: Step = pattern!(|i| 15 - i % 16);

/// Closes up the first `width` bytes of each 8.
pub(super) static CLOSE_UP: [Step; 8] = pattern_by_width!(|width, i| i / width * 8 + i % width);

/// For each packed number, the two bytes that it lies in.
pub(super) static BYTE_PAIRS: [Step; 8] = pattern_by_width!(|width, i| i / 2 * width / 8 + i % 2);

/// For each of those pairs, as 16 bits, the factor that lifts the number to its top.
pub(super) static LIFT: [Step; 8] =
    pattern_by_width!(|width, i| (1 << (16 - width - i / 2 * width % 8)) >> (i % 2 * 8));

/// The reverse of [`CLOSE_UP`].
#[cfg(target_arch = "x86_64")]
pub(super) static SPREAD_OUT: [Step; 8] = pattern_by_width!(|width, i| i / 8 * width + i % 8);

/// The bit at which each of 8 packed numbers starts.
#[cfg(target_arch = "x86_64")]
pub(super) static BIT_OFFSETS: [Step; 8] = pattern_by_width!(|width, i| i % 8 * width);
