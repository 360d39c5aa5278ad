//! The operations on one register that the loops over planes are written in.

use std::arch::x86_64::*;

use super::{Avx2, load, store};
use crate::kernel::planes::{Lanes, implement_plane_loops};

implement_plane_loops!(Avx2, "avx2,bmi1,bmi2,popcnt");

impl Lanes for Avx2 {
    type Register = __m256i;
    const LEN: usize = 32;

    #[inline(always)]
    fn load(&self, bytes: &[u8]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { load(bytes) }
    }

    #[inline(always)]
    fn store(&self, register: __m256i, bytes: &mut [u8]) {
        // SAFETY: `self` proves AVX2.
        unsafe { store(register, bytes) }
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
    fn zip(&self, [even, odd]: [__m256i; 2]) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let (a, b) = (_mm256_unpacklo_epi8(even, odd), _mm256_unpackhi_epi8(even, odd));
            [_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b)]
        }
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
}
