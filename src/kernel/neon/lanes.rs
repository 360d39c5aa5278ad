//! The operations on one register that the loops over planes are written in.

use std::arch::aarch64::*;

use super::{Neon, load, store};
use crate::kernel::planes::{Lanes, implement_plane_loops};

implement_plane_loops!(Neon, "neon");

impl Lanes for Neon {
    type Register = uint8x16_t;
    const LEN: usize = 16;

    #[inline(always)]
    fn load(&self, bytes: &[u8]) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { load(bytes) }
    }

    #[inline(always)]
    fn store(&self, register: uint8x16_t, bytes: &mut [u8]) {
        // SAFETY: `self` proves NEON.
        unsafe { store(register, bytes) }
    }

    #[inline(always)]
    fn unzip(&self, [a, b]: [uint8x16_t; 2]) -> [uint8x16_t; 2] {
        // SAFETY: `self` proves NEON.
        unsafe { [vuzp1q_u8(a, b), vuzp2q_u8(a, b)] }
    }

    #[inline(always)]
    fn zip(&self, [even, odd]: [uint8x16_t; 2]) -> [uint8x16_t; 2] {
        // SAFETY: `self` proves NEON.
        unsafe { [vzip1q_u8(even, odd), vzip2q_u8(even, odd)] }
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
}
