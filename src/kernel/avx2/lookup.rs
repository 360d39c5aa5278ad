//! Tables of more than the 16 bytes that one shuffle can look up.

use std::arch::x86_64::*;

use super::{load, load_twice, store};
use crate::kernel::Table;
use crate::kernel::vector::Step;

/// A table of up to 8 rows of 16 bytes. A shuffle looks in one row and gives 0 for a negative
/// index, so each row is kept as its difference from the one before, and the rows up to the right
/// one cancel out to it.
pub(super) struct Lookup<const ROWS: usize>([__m256i; ROWS]);

impl<const ROWS: usize> Lookup<ROWS> {
    #[target_feature(enable = "avx2")]
    #[inline]
    pub(super) fn new(table: &[u8]) -> Self {
        let mut rows = [_mm256_setzero_si256(); ROWS];
        let mut before = _mm256_setzero_si256();
        for (index, difference) in rows.iter_mut().enumerate() {
            let row = load_twice(&table[16 * index..]);
            *difference = _mm256_xor_si256(row, before);
            before = row;
        }
        Self(rows)
    }

    #[target_feature(enable = "avx2")]
    #[inline]
    pub(super) fn get(&self, mut indexes: __m256i) -> __m256i {
        let mut bytes = _mm256_setzero_si256();
        for row in self.0 {
            bytes = _mm256_xor_si256(bytes, _mm256_shuffle_epi8(row, indexes));
            indexes = _mm256_sub_epi8(indexes, _mm256_set1_epi8(16));
        }
        bytes
    }
}

/// A lookup takes longer the more rows it spans, and most input needs only a part of the table.
#[target_feature(enable = "avx2")]
pub(super) fn translate(table: &Table, input: &[Step], output: &mut [Step]) {
    let (low, high) = (Lookup::<8>::new(table), Lookup::<8>::new(&table[128..]));
    // From −32 to 31, where the residuals of a good prediction are.
    let eighths = table.as_chunks::<32>().0;
    let near_zero = Lookup::<4>::new([eighths[7], eighths[0]].as_flattened());
    let lift = |bytes| _mm256_add_epi8(bytes, _mm256_set1_epi8(32));
    let anywhere = |bytes| {
        let indexes = _mm256_and_si256(bytes, _mm256_set1_epi8(0x7f));
        _mm256_blendv_epi8(low.get(indexes), high.get(indexes), bytes)
    };
    for (input, output) in input.iter().zip(output) {
        let (a, b) = (load(input), load(&input[32..]));
        let (a, b) = if are_below(64, lift(a), lift(b)) {
            (near_zero.get(lift(a)), near_zero.get(lift(b)))
        } else if are_below(128, a, b) {
            (low.get(a), low.get(b))
        } else {
            (anywhere(a), anywhere(b))
        };
        store(a, output);
        store(b, &mut output[32..]);
    }
}

/// Whether every byte of both is below `limit`, which is a power of two.
#[target_feature(enable = "avx2")]
#[inline]
fn are_below(limit: u8, a: __m256i, b: __m256i) -> bool {
    _mm256_testz_si256(_mm256_or_si256(a, b), _mm256_set1_epi8(!(limit - 1) as i8)) == 1
}
