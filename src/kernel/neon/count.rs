//! Counting with favourites, 16 bytes at a time.

use std::arch::aarch64::*;
use std::arch::asm;

use super::{Neon, load, load_step, ones_by_quarter, sum_of, word_of};
use crate::kernel::count::{Favourites, Group, Sieve};
use crate::kernel::tables::{POWERS_OF_TWO, SHUFFLES};
use crate::kernel::vector::{Step, Word};
use crate::kernel::{Histogram, portable};

impl Sieve for Neon {
    type Register = uint8x16_t;
    type Keys = ();
    const LEN: usize = 16;
    // Estimates, from llvm-mca's models of Neoverse N1 and V2 and of an Apple core.
    const SIFT_COST: usize = 23;
    const GROUP_COST: usize = 9;

    #[inline(always)]
    fn count_in_full(self, bytes: &[u8], counts: &mut Histogram) {
        portable::count(bytes, counts);
    }

    #[inline(always)]
    fn are_favourites(self, favourites: &Favourites, step: &Step, (): &mut ()) -> Word {
        // SAFETY: `self` proves NEON.
        unsafe {
            let set = uint8x16x2_t(load(&favourites.set), load(&favourites.set[16..]));
            let uint8x16x4_t(a, b, c, d) = load_step(step);
            let mut flags = [a, b, c, d];
            for bytes in &mut flags {
                let row = vqtbl2q_u8(set, vandq_u8(*bytes, vdupq_n_u8(31)));
                *bytes = vtstq_u8(row, vqtbl1q_u8(load(&POWERS_OF_TWO), vshrq_n_u8::<5>(*bytes)));
            }
            word_of(flags)
        }
    }

    #[inline(always)]
    unsafe fn close_up_others(self, steps: &[Step], words: &[Word], others: *mut u8) -> usize {
        let mut len = 0;
        for (step, &word) in steps.iter().zip(words) {
            // SAFETY: `self` proves NEON, and `len` is at most the bytes before those stored.
            unsafe {
                for (quarter, (low_ones, ones)) in ones_by_quarter(word).into_iter().enumerate() {
                    let rows = SHUFFLES.split(word[2 * quarter], low_ones, word[2 * quarter + 1]);
                    let parted = vqtbl1q_u8(load(&step[16 * quarter..]), sum_of(rows));
                    vst1q_u8(others.add(len), parted);
                    len += 16 - ones;
                }
            }
        }
        len
    }

    #[inline(always)]
    fn zeros(self) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vdupq_n_u8(0) }
    }

    #[inline(always)]
    fn flags(self, group: &Group, bytes: &[u8]) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe {
            let bytes = load(bytes);
            let by_low = vqtbl1q_u8(load(&group.by_low), vandq_u8(bytes, vdupq_n_u8(15)));
            vandq_u8(by_low, vqtbl1q_u8(load(&group.by_high), vshrq_n_u8::<4>(bytes)))
        }
    }

    #[inline(always)]
    fn add_bits(self, sum: &mut uint8x16_t, [a, b]: [uint8x16_t; 2]) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe {
            // Where the two terms differ, the sum decides whether there is a carry.
            let (either, mut carries) = (veorq_u8(a, b), a);
            // The compiler would make three instructions of `vbslq_u8`. This one touches only
            // its registers.
            asm!(
                "bit {:v}.16b, {:v}.16b, {:v}.16b",
                inout(vreg) carries,
                in(vreg) *sum,
                in(vreg) either,
                options(pure, nomem, nostack, preserves_flags),
            );
            *sum = veorq_u8(either, *sum);
            carries
        }
    }

    #[inline(always)]
    fn ones_by_bit(self, flags: uint8x16_t) -> [u32; 8] {
        // SAFETY: `self` proves NEON, and both types of the last line are 256 bits, of any value.
        unsafe {
            // Bits `n` and `n + 4` share a register, until a half of a byte has summed four lanes.
            let mut pairs =
                [flags, vshrq_n_u8::<1>(flags), vshrq_n_u8::<2>(flags), vshrq_n_u8::<3>(flags)];
            for pair in &mut pairs {
                *pair = vandq_u8(*pair, vdupq_n_u8(0x11));
            }
            let fours = vpaddq_u8(vpaddq_u8(pairs[0], pairs[1]), vpaddq_u8(pairs[2], pairs[3]));
            let low = vpaddlq_u16(vpaddlq_u8(vandq_u8(fours, vdupq_n_u8(15))));
            let high = vpaddlq_u16(vpaddlq_u8(vshrq_n_u8::<4>(fours)));
            std::mem::transmute([low, high])
        }
    }
}
