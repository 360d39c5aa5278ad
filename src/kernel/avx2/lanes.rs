//! The operations on one register that the loops over planes are written in.

use std::arch::x86_64::*;

use super::{Avx2, load, load_half, load_twice, store};
use crate::kernel::planes::Lanes;

impl Lanes for Avx2 {
    type Register = __m256i;
    type Sums = __m256i;
    const LEN: usize = 32;

    fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2")]
        fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves AVX2.
        unsafe { with_features(work) }
    }

    #[inline(always)]
    fn load(&self, bytes: &[u8]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { load(bytes) }
    }

    #[inline(always)]
    fn load_pieces(&self, bytes: &[u8], spacing: usize) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set_m128i(load_half(&bytes[spacing..]), load_half(bytes)) }
    }

    #[inline(always)]
    fn store(&self, register: __m256i, bytes: &mut [u8]) {
        // SAFETY: `self` proves AVX2.
        unsafe { store(register, bytes) }
    }

    #[inline(always)]
    fn splat(&self, byte: u8) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn unzip(&self, [a, b]: [__m256i; 2]) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mask = _mm256_set1_epi16(0xff);
            let even = _mm256_packus_epi16(_mm256_and_si256(a, mask), _mm256_and_si256(b, mask));
            let odd = _mm256_packus_epi16(_mm256_srli_epi16::<8>(a), _mm256_srli_epi16::<8>(b));
            // Packing works within halves, which leaves the middle quarters swapped.
            const IN_ORDER: i32 = 0b11_01_10_00;
            [_mm256_permute4x64_epi64::<IN_ORDER>(even), _mm256_permute4x64_epi64::<IN_ORDER>(odd)]
        }
    }

    #[inline(always)]
    fn zip(&self, [a, b]: [__m256i; 2]) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let [a, b] = self.zip_pieces([a, b]);
            [_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b)]
        }
    }

    #[inline(always)]
    fn zip_pieces(&self, [a, b]: [__m256i; 2]) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)] }
    }

    #[inline(always)]
    fn shuffle_pieces(&self, bytes: __m256i, pattern: &[u8; 16]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_shuffle_epi8(bytes, load_twice(pattern)) }
    }

    #[inline(always)]
    fn look_up(&self, table: &[u8; 16], indexes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_shuffle_epi8(load_twice(table), indexes) }
    }

    #[inline(always)]
    fn shift_up(&self, bytes: __m256i, below: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let minus_carry = _mm256_cmpgt_epi8(_mm256_setzero_si256(), below);
            _mm256_sub_epi8(_mm256_add_epi8(bytes, bytes), minus_carry)
        }
    }

    #[inline(always)]
    fn shift_down(&self, bytes: __m256i, above: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let low_seven = _mm256_set1_epi8(0x7f);
            let kept = _mm256_and_si256(low_seven, _mm256_srli_epi16::<1>(bytes));
            _mm256_or_si256(kept, _mm256_andnot_si256(low_seven, _mm256_slli_epi16::<7>(above)))
        }
    }

    #[inline(always)]
    fn high_four(&self, bytes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), self.splat(0x0f)) }
    }

    #[inline(always)]
    fn add(&self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_add_epi8(a, b) }
    }

    #[inline(always)]
    fn sub(&self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_sub_epi8(a, b) }
    }

    #[inline(always)]
    fn borrow(&self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let sign = self.splat(0x80);
            _mm256_cmpgt_epi8(_mm256_xor_si256(b, sign), _mm256_xor_si256(a, sign))
        }
    }

    #[inline(always)]
    fn min(&self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_min_epu8(a, b) }
    }

    #[inline(always)]
    fn abs(&self, bytes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_abs_epi8(bytes) }
    }

    #[inline(always)]
    fn running_sum(&self, mut bytes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            bytes = self.add(bytes, _mm256_slli_epi64::<8>(bytes));
            bytes = self.add(bytes, _mm256_slli_epi64::<16>(bytes));
            bytes = self.add(bytes, _mm256_slli_epi64::<32>(bytes));
            bytes =
                self.add(bytes, _mm256_slli_si256::<8>(_mm256_shuffle_epi8(bytes, self.splat(7))));
            let halves = _mm256_shuffle_epi8(bytes, self.splat(15));
            self.add(bytes, _mm256_permute2x128_si256::<0x08>(halves, halves))
        }
    }

    #[inline(always)]
    fn last(&self, bytes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_permute4x64_epi64::<0xff>(_mm256_shuffle_epi8(bytes, self.splat(15))) }
    }

    #[inline(always)]
    fn no_sums(&self) -> __m256i {
        self.splat(0)
    }

    #[inline(always)]
    fn add_to_sums(&self, sums: __m256i, bytes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_add_epi64(sums, _mm256_sad_epu8(bytes, self.splat(0))) }
    }

    #[inline(always)]
    fn total(&self, sums: __m256i) -> u64 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let halves =
                _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
            (_mm_cvtsi128_si64(halves) + _mm_extract_epi64::<1>(halves)) as u64
        }
    }
}
