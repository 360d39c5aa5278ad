//! The operations on one register that the loops over planes are written in.

use std::arch::x86_64::*;

use super::{Avx512, SELECT, load, store};
use crate::kernel::planes::{Lanes, implement_plane_loops};
use crate::kernel::tables::pattern;
use crate::kernel::vector::Step;

implement_plane_loops!(Avx512, "avx512bw,avx512vbmi");

impl Avx512 {
    /// Two registers of bytes picked from `pair`, each by its own pattern.
    #[inline(always)]
    fn pick(&self, pair: [__m512i; 2], patterns: &[Step; 2]) -> [__m512i; 2] {
        // SAFETY: `self` proves AVX-512 VBMI.
        unsafe {
            let first = _mm512_permutex2var_epi8(pair[0], load(&patterns[0]), pair[1]);
            [first, _mm512_permutex2var_epi8(pair[0], load(&patterns[1]), pair[1])]
        }
    }
}

impl Lanes for Avx512 {
    type Register = __m512i;
    const LEN: usize = 64;

    #[inline(always)]
    fn load(&self, bytes: &[u8]) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { load(bytes) }
    }

    #[inline(always)]
    fn store(&self, register: __m512i, bytes: &mut [u8]) {
        // SAFETY: `self` proves AVX-512.
        unsafe { store(register, bytes) }
    }

    #[inline(always)]
    fn unzip(&self, pair: [__m512i; 2]) -> [__m512i; 2] {
        self.pick(pair, &const { [pattern!(|i| 2 * i), pattern!(|i| 2 * i + 1)] })
    }

    #[inline(always)]
    fn zip(&self, pair: [__m512i; 2]) -> [__m512i; 2] {
        const HALVES: [Step; 2] =
            [pattern!(|i| i % 2 * 64 + i / 2), pattern!(|i| i % 2 * 64 + i / 2 + 32)];
        self.pick(pair, &HALVES)
    }

    #[inline(always)]
    fn shift_up(&self, bytes: __m512i, below: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW.
        unsafe {
            let (carry, kept) = (_mm512_srli_epi16::<7>(below), _mm512_slli_epi16::<1>(bytes));
            _mm512_ternarylogic_epi64::<SELECT>(_mm512_set1_epi8(1), carry, kept)
        }
    }

    #[inline(always)]
    fn shift_down(&self, bytes: __m512i, above: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW.
        unsafe {
            let (kept, carry) = (_mm512_srli_epi16::<1>(bytes), _mm512_slli_epi16::<7>(above));
            _mm512_ternarylogic_epi64::<SELECT>(_mm512_set1_epi8(0x7f), kept, carry)
        }
    }
}
