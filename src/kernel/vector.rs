//! What a vector back end provides.

use std::panic::RefUnwindSafe;

use super::planes::PlaneLoops;
use super::{Counts, Keep, Statistics, Table, Zeros};

/// The bytes that one turn of a vector loop handles.
pub(super) const STEP: usize = 64;

pub(super) type Step = [u8; STEP];

/// The bits for one step of a bitmap, as a little-endian number.
pub(super) type Word = [u8; STEP / 8];

/// The methods of [`Kernel`](super::Kernel) on whole steps. A back end's only constructor checks
/// the CPU, so `&self` proves that its instructions are there.
pub(super) trait Vector: PlaneLoops + Sync + RefUnwindSafe {
    fn count(&self, bytes: &[u8]) -> Counts;

    fn statistics(&self, counts: &Counts) -> Statistics;

    fn count_ones(&self, words: &[Word]) -> usize;

    fn translate(&self, table: &Table, input: &[Step], output: &mut [Step]);

    /// Returns the number of ones.
    ///
    /// # Safety
    ///
    /// `bits` has a bit, and `ones` a byte, for each byte of `bytes`.
    unsafe fn split(
        &self,
        bytes: &mut [Step],
        pivot: u8,
        keep: Keep,
        bits: &mut [u8],
        ones: &mut [u8],
    ) -> usize;

    /// # Safety
    ///
    /// `width` is from 1 to 7. `bits` has `width` bits for each of `bytes`, and [`STEP`] bytes more.
    unsafe fn pack(&self, bytes: &[Step], base: u8, width: usize, bits: &mut [u8]);

    /// Returns the number of ones.
    ///
    /// # Safety
    ///
    /// `ones` has a byte for each 1 in `words`, and [`STEP`] more. Unless it is a leaf, `zeros`
    /// has a byte for each 0, and [`STEP`] more.
    unsafe fn merge(&self, words: &[Word], zeros: Zeros, ones: &[u8], output: &mut [Step])
    -> usize;

    /// # Safety
    ///
    /// `width` is from 1 to 7. Unless `output` is empty, `bits` has `width` bits for each of its
    /// bytes, and [`STEP`] bytes more.
    unsafe fn unpack(&self, bits: &[u8], width: usize, table: &Table, output: &mut [Step]);
}

/// Implements [`Vector`] for a back end, from the functions of the same names in its module.
///
/// `$features` are those that its constructor checks. The shared statistics are
/// compiled once more with them.
#[allow(unused_macros, reason = "some CPUs have no vector back end")]
macro_rules! implement_vector {
    ($backend:ty, $features:literal) => {
        const _: () = {
            use $crate::kernel::vector::{Step, Vector, Word};
            use $crate::kernel::{Counts, Keep, Statistics, Table, Zeros};

            #[target_feature(enable = $features)]
            fn statistics(counts: &Counts) -> Statistics {
                Statistics::of(counts)
            }

            impl Vector for $backend {
                fn count(&self, bytes: &[u8]) -> Counts {
                    // SAFETY: `self` proves the features.
                    unsafe { count(bytes) }
                }

                fn statistics(&self, counts: &Counts) -> Statistics {
                    // SAFETY: `self` proves the features.
                    unsafe { statistics(counts) }
                }

                fn count_ones(&self, words: &[Word]) -> usize {
                    // SAFETY: `self` proves the features.
                    unsafe { count_ones(words) }
                }

                fn translate(&self, table: &Table, input: &[Step], output: &mut [Step]) {
                    // SAFETY: `self` proves the features.
                    unsafe { translate(table, input, output) }
                }

                unsafe fn split(
                    &self,
                    bytes: &mut [Step],
                    pivot: u8,
                    keep: Keep,
                    bits: &mut [u8],
                    ones: &mut [u8],
                ) -> usize {
                    // SAFETY: `self` proves the features, and the caller the lengths.
                    unsafe {
                        match keep {
                            Keep::Both => split::<true>(bytes, pivot, bits, ones),
                            Keep::Ones => split::<false>(bytes, pivot, bits, ones),
                        }
                    }
                }

                unsafe fn pack(&self, bytes: &[Step], base: u8, width: usize, bits: &mut [u8]) {
                    // SAFETY: `self` proves the features, and the caller the lengths.
                    unsafe { pack(bytes, base, width, bits) }
                }

                unsafe fn merge(
                    &self,
                    words: &[Word],
                    zeros: Zeros,
                    ones: &[u8],
                    output: &mut [Step],
                ) -> usize {
                    // SAFETY: `self` proves the features, and the caller the lengths.
                    unsafe {
                        match zeros {
                            Zeros::Leaf(byte) => merge::<true>(words, &[byte], ones, output),
                            Zeros::Bytes(bytes) => merge::<false>(words, bytes, ones, output),
                        }
                    }
                }

                unsafe fn unpack(&self, bits: &[u8], width: usize, table: &Table, to: &mut [Step]) {
                    // SAFETY: `self` proves the features, and the caller the lengths.
                    unsafe { unpack(bits, width, table, to) }
                }
            }
        };
    };
}
#[allow(unused_imports, reason = "some CPUs have no vector back end")]
pub(super) use implement_vector;
