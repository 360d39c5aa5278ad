//! The operations on one register that the loops over planes are written in.

use std::arch::x86_64::*;

use super::{Avx512, SELECT, load, store};
use crate::kernel::planes::Lanes;
use crate::kernel::tables::pattern;
use crate::kernel::vector::Step;

#[inline(always)]
fn load_piece(bytes: &[u8]) -> __m128i {
    // SAFETY: the slice has 16 bytes.
    unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) }
}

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
    type Sums = __m512i;
    const LEN: usize = 64;

    fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512bw,avx512vbmi")]
        fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { with_features(work) }
    }

    #[inline(always)]
    fn load(&self, bytes: &[u8]) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { load(bytes) }
    }

    #[inline(always)]
    fn load_pieces(&self, bytes: &[u8], spacing: usize) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe {
            let last = load_piece(&bytes[3 * spacing..]);
            let low = _mm256_set_m128i(load_piece(&bytes[spacing..]), load_piece(bytes));
            let high = _mm256_set_m128i(last, load_piece(&bytes[2 * spacing..]));
            _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high)
        }
    }

    #[inline(always)]
    fn store(&self, register: __m512i, bytes: &mut [u8]) {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { store(register, bytes) }
    }

    #[inline(always)]
    fn splat(&self, byte: u8) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn unzip(&self, [a, b]: [__m512i; 2]) -> [__m512i; 2] {
        self.pick([a, b], &const { [pattern!(|i| 2 * i), pattern!(|i| 2 * i + 1)] })
    }

    #[inline(always)]
    fn zip(&self, [a, b]: [__m512i; 2]) -> [__m512i; 2] {
        const HALVES: [Step; 2] =
            [pattern!(|i| i % 2 * 64 + i / 2), pattern!(|i| i % 2 * 64 + i / 2 + 32)];
        self.pick([a, b], &HALVES)
    }

    #[inline(always)]
    fn zip_pieces(&self, [a, b]: [__m512i; 2]) -> [__m512i; 2] {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)] }
    }

    #[inline(always)]
    fn shuffle_pieces(&self, bytes: __m512i, pattern: &[u8; 16]) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_shuffle_epi8(bytes, _mm512_broadcast_i32x4(load_piece(pattern))) }
    }

    #[inline(always)]
    fn look_up(&self, table: &[u8; 16], indexes: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_shuffle_epi8(_mm512_broadcast_i32x4(load_piece(table)), indexes) }
    }

    #[inline(always)]
    fn shift_up(&self, bytes: __m512i, below: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe {
            let (carry, kept) = (_mm512_srli_epi16::<7>(below), _mm512_slli_epi16::<1>(bytes));
            _mm512_ternarylogic_epi64::<SELECT>(self.splat(1), carry, kept)
        }
    }

    #[inline(always)]
    fn shift_down(&self, bytes: __m512i, above: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe {
            let (kept, carry) = (_mm512_srli_epi16::<1>(bytes), _mm512_slli_epi16::<7>(above));
            _mm512_ternarylogic_epi64::<SELECT>(self.splat(0x7f), kept, carry)
        }
    }

    #[inline(always)]
    fn high_four(&self, bytes: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_and_si512(_mm512_srli_epi16::<4>(bytes), self.splat(0x0f)) }
    }

    #[inline(always)]
    fn add(&self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_add_epi8(a, b) }
    }

    #[inline(always)]
    fn sub(&self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_sub_epi8(a, b) }
    }

    #[inline(always)]
    fn borrow(&self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_movm_epi8(_mm512_cmplt_epu8_mask(a, b)) }
    }

    #[inline(always)]
    fn min(&self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_min_epu8(a, b) }
    }

    #[inline(always)]
    fn abs(&self, bytes: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_abs_epi8(bytes) }
    }

    #[inline(always)]
    fn running_sum(&self, mut bytes: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe {
            bytes = self.add(bytes, _mm512_slli_epi64::<8>(bytes));
            bytes = self.add(bytes, _mm512_slli_epi64::<16>(bytes));
            bytes = self.add(bytes, _mm512_slli_epi64::<32>(bytes));
            // The upper half of each 16, 32 and 64 bytes gets the last of the lower half.
            const MIDDLES: [Step; 3] =
                [pattern!(|i| i / 16 * 16 + 7), pattern!(|i| i / 32 * 32 + 15), [31; 64]];
            const UPPER_HALVES: [u64; 3] = [0xff00_ff00_ff00_ff00, 0xffff_0000_ffff_0000, !0 << 32];
            for (middles, upper) in MIDDLES.iter().zip(UPPER_HALVES) {
                bytes = self.add(bytes, _mm512_maskz_permutexvar_epi8(upper, load(middles), bytes));
            }
            bytes
        }
    }

    #[inline(always)]
    fn last(&self, bytes: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_permutexvar_epi8(self.splat(63), bytes) }
    }

    #[inline(always)]
    fn no_sums(&self) -> __m512i {
        self.splat(0)
    }

    #[inline(always)]
    fn add_to_sums(&self, sums: __m512i, bytes: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_add_epi64(sums, _mm512_sad_epu8(bytes, self.splat(0))) }
    }

    #[inline(always)]
    fn total(&self, sums: __m512i) -> u64 {
        // SAFETY: `self` proves AVX-512 BW and VBMI.
        unsafe { _mm512_reduce_add_epi64(sums) as u64 }
    }
}
