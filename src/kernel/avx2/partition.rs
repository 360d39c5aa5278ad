//! Parts bytes under a bitmap, for a split and for counting.
//!
//! The shuffles are cheap beside the arithmetic that finds their rows, so that is done beforehand
//! in vectors.

use std::arch::x86_64::*;

use arrayvec::ArrayVec;

use super::{load, load_halves, load_twice, store_halves};
use crate::kernel::Prefetch;
use crate::kernel::tables::{REVERSE, SHUFFLES, pattern};
use crate::kernel::vector::{STEP, Word};

/// The steps that are partitioned together.
pub(super) const ROUND: usize = 64;

/// For each 16 bytes of four steps, the offsets of their two rows and the number of their ones.
struct Routes {
    low: [u16; 16],
    high: [u16; 16],
    ones: [u16; 16],
}

impl Routes {
    /// For up to four words. The offsets are into `Shuffles::split_rows`.
    #[target_feature(enable = "avx2")]
    #[inline]
    fn of(words: &[Word]) -> Self {
        let len = _mm256_set1_epi64x(words.len() as i64);
        let is_present = _mm256_cmpgt_epi64(len, _mm256_setr_epi64x(0, 1, 2, 3));
        // SAFETY: a masked load touches only the words that are present.
        let bits = unsafe { _mm256_maskload_epi64(words.as_ptr().cast(), is_present) };
        let (up, down) = (_mm256_slli_epi16::<4>(bits), _mm256_srli_epi16::<4>(bits));

        let ones_by_half = load_twice(&const { pattern!(|i| i.count_ones()) });
        let ones_in = |halves| {
            _mm256_shuffle_epi8(ones_by_half, _mm256_and_si256(halves, _mm256_set1_epi8(15)))
        };
        let ones_by_byte = _mm256_add_epi8(ones_in(bits), ones_in(down));
        let ones_in_low = _mm256_and_si256(ones_by_byte, _mm256_set1_epi16(0xff));

        let row = _mm256_set1_epi16(0xff << 4);
        // SAFETY: both types are 256 bits, of any value.
        let numbers = |register| unsafe { std::mem::transmute::<__m256i, [u16; 16]>(register) };
        Self {
            low: numbers(_mm256_and_si256(up, row)),
            high: numbers(_mm256_add_epi16(_mm256_and_si256(down, row), ones_in_low)),
            ones: numbers(_mm256_maddubs_epi16(ones_by_byte, _mm256_set1_epi8(1))),
        }
    }
}

/// Where the next bytes of a partition go.
pub(super) struct Sides {
    pub(super) zeros: *mut u8,
    pub(super) ones: *mut u8,
}

impl Sides {
    /// Appends each byte of up to a [`ROUND`] of steps to the side that its bit in `words` names.
    /// A side that is not asked for is left alone. Gives `ahead` a turn for each step.
    ///
    /// # Safety
    ///
    /// `input` is valid for reading a step for each word, and each side that is asked for is valid
    /// for writing as much. The zeros may overlap the input if they start no later.
    #[target_feature(enable = "avx2")]
    #[inline]
    pub(super) unsafe fn append<const ZEROS: bool, const ONES: bool, const N: usize>(
        &mut self,
        mut input: *const u8,
        words: &[Word],
        ahead: &mut Prefetch<N>,
    ) {
        let mut all_routes = ArrayVec::<_, { ROUND / 4 }>::new();
        for words in words.chunks(4) {
            all_routes.push(Routes::of(words));
        }
        let ([low_rows, high_rows], reverse) = (SHUFFLES.split_rows(), load(&REVERSE));
        for (routes, words) in all_routes.iter().zip(words.chunks(4)) {
            for step in 0..words.len().min(4) {
                ahead.turn();
                for first in [4 * step, 4 * step + 2] {
                    let pair = |all: &[u16; 16]| [all[first], all[first + 1]].map(usize::from);
                    // SAFETY: `Routes::of` gives offsets that leave 16 bytes of each table.
                    let rows = |table: &[u8], [a, b]: [usize; 2]| unsafe {
                        load_halves(table.as_ptr().add(a), table.as_ptr().add(b))
                    };
                    let low = rows(low_rows, pair(&routes.low));
                    let sources = _mm256_add_epi8(low, rows(high_rows, pair(&routes.high)));
                    let [in_first, in_second] = pair(&routes.ones);
                    // SAFETY: neither side has grown by more than the bytes before these, so no
                    // store ends further in than the bytes that are loaded here.
                    unsafe {
                        let parted = _mm256_shuffle_epi8(_mm256_loadu_si256(input.cast()), sources);
                        input = input.add(STEP / 2);
                        if ONES {
                            let halfway = self.ones.add(in_first);
                            store_halves(_mm256_shuffle_epi8(parted, reverse), self.ones, halfway);
                            self.ones = halfway.add(in_second);
                        }
                        if ZEROS {
                            let halfway = self.zeros.add(16).sub(in_first);
                            store_halves(parted, self.zeros, halfway);
                            self.zeros = halfway.add(16).sub(in_second);
                        }
                    }
                }
            }
        }
    }
}
