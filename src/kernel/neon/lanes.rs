//! The operations on one register that the loops over planes are written in.

use std::arch::aarch64::*;

use super::{Neon, load, store};
use crate::kernel::planes::Lanes;

impl Lanes for Neon {
    type Register = uint8x16_t;
    type Sums = uint64x2_t;
    const LEN: usize = 16;

    fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "neon")]
        fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` proves NEON.
        unsafe { with_features(work) }
    }

    #[inline(always)]
    fn load(&self, bytes: &[u8]) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { load(bytes) }
    }

    #[inline(always)]
    fn load_pieces(&self, bytes: &[u8], _: usize) -> uint8x16_t {
        self.load(bytes)
    }

    #[inline(always)]
    fn store(&self, register: uint8x16_t, bytes: &mut [u8]) {
        // SAFETY: `self` proves NEON.
        unsafe { store(register, bytes) }
    }

    #[inline(always)]
    fn splat(&self, byte: u8) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vdupq_n_u8(byte) }
    }

    #[inline(always)]
    fn unzip(&self, [a, b]: [uint8x16_t; 2]) -> [uint8x16_t; 2] {
        // SAFETY: `self` proves NEON.
        unsafe { [vuzp1q_u8(a, b), vuzp2q_u8(a, b)] }
    }

    #[inline(always)]
    fn zip(&self, [a, b]: [uint8x16_t; 2]) -> [uint8x16_t; 2] {
        // SAFETY: `self` proves NEON.
        unsafe { [vzip1q_u8(a, b), vzip2q_u8(a, b)] }
    }

    #[inline(always)]
    fn zip_pieces(&self, [a, b]: [uint8x16_t; 2]) -> [uint8x16_t; 2] {
        self.zip([a, b])
    }

    #[inline(always)]
    fn shuffle_pieces(&self, bytes: uint8x16_t, pattern: &[u8; 16]) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vqtbl1q_u8(bytes, load(pattern)) }
    }

    #[inline(always)]
    fn look_up(&self, table: &[u8; 16], indexes: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vqtbl1q_u8(load(table), indexes) }
    }

    #[inline(always)]
    fn shift_up(&self, bytes: uint8x16_t, below: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vsriq_n_u8::<7>(vshlq_n_u8::<1>(bytes), below) }
    }

    #[inline(always)]
    fn shift_down(&self, bytes: uint8x16_t, above: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vsliq_n_u8::<7>(vshrq_n_u8::<1>(bytes), above) }
    }

    #[inline(always)]
    fn high_four(&self, bytes: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vshrq_n_u8::<4>(bytes) }
    }

    #[inline(always)]
    fn add(&self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vaddq_u8(a, b) }
    }

    #[inline(always)]
    fn sub(&self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vsubq_u8(a, b) }
    }

    #[inline(always)]
    fn borrow(&self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vcltq_u8(a, b) }
    }

    #[inline(always)]
    fn min(&self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vminq_u8(a, b) }
    }

    #[inline(always)]
    fn abs(&self, bytes: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vreinterpretq_u8_s8(vabsq_s8(vreinterpretq_s8_u8(bytes))) }
    }

    #[inline(always)]
    fn running_sum(&self, mut bytes: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe {
            let zeros = self.splat(0);
            bytes = self.add(bytes, vextq_u8::<15>(zeros, bytes));
            bytes = self.add(bytes, vextq_u8::<14>(zeros, bytes));
            bytes = self.add(bytes, vextq_u8::<12>(zeros, bytes));
            self.add(bytes, vextq_u8::<8>(zeros, bytes))
        }
    }

    #[inline(always)]
    fn last(&self, bytes: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vdupq_laneq_u8::<15>(bytes) }
    }

    #[inline(always)]
    fn no_sums(&self) -> uint64x2_t {
        // SAFETY: `self` proves NEON.
        unsafe { vdupq_n_u64(0) }
    }

    #[inline(always)]
    fn add_to_sums(&self, sums: uint64x2_t, bytes: uint8x16_t) -> uint64x2_t {
        // SAFETY: `self` proves NEON.
        unsafe { vpadalq_u32(sums, vpaddlq_u16(vpaddlq_u8(bytes))) }
    }

    #[inline(always)]
    fn total(&self, sums: uint64x2_t) -> u64 {
        // SAFETY: `self` proves NEON.
        unsafe { vaddvq_u64(sums) }
    }
}
