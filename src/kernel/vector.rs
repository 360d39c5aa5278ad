//! What a vector back end provides.

use std::panic::RefUnwindSafe;

use super::planes::PlaneLoops;
use super::{Backend, Histogram, Statistics, Table};

/// The bytes that one turn of a vector loop handles.
pub(crate) const STEP: usize = 64;

pub(super) type Step = [u8; STEP];

/// The bytes that one comparison covers.
pub(crate) const WINDOW: usize = 32;

pub(super) type Compared = [u8; WINDOW];

/// The bits for one step of a bitmap, as a little-endian number.
pub(super) type Word = [u8; STEP / 8];

/// The methods of [`Kernel`](super::Kernel) on whole steps. A back end's only constructor checks
/// the CPU, so `&self` proves that its instructions are there.
pub(super) trait Vector: PlaneLoops + Sync + RefUnwindSafe {
    fn backend(&self) -> Backend;

    fn count_pieces(&self, bytes: &[u8], piece_len: usize, each: &mut dyn FnMut(&Histogram));

    fn statistics(&self, counts: &Histogram) -> Statistics;

    fn translate(&self, table: &Table, input: &[Step], output: &mut [Step]);
}

/// Implements [`Vector`] and [`Steps`](super::Steps) for a back end, from the items of the
/// same names in its module.
///
/// `$features` are those that its constructor checks. The shared code is compiled once more with
/// them.
#[allow(unused_macros, reason = "some CPUs have no vector back end")]
macro_rules! implement_vector {
    ($backend:ident, $features:literal) => {
        const _: () = {
            use $crate::kernel::vector::{Compared, Step, Vector, Word};
            use $crate::kernel::{Backend, Histogram, Loops, Prefetch, Statistics, Steps, Table};

            impl Vector for $backend {
                fn backend(&self) -> Backend {
                    Backend::$backend(*self)
                }

                fn count_pieces(&self, bytes: &[u8], len: usize, each: &mut dyn FnMut(&Histogram)) {
                    self.run(
                        #[inline(always)]
                        |_| $crate::kernel::count::count_pieces(*self, bytes, len, each),
                    )
                }

                fn statistics(&self, counts: &Histogram) -> Statistics {
                    self.run(
                        #[inline(always)]
                        |_| Statistics::of_bytes(counts),
                    )
                }

                fn translate(&self, table: &Table, input: &[Step], output: &mut [Step]) {
                    // SAFETY: `self` proves the features.
                    unsafe { translate(table, input, output) }
                }
            }

            impl Steps for $backend {
                const UNPACK_SLACK: Option<usize> = UNPACK_SLACK;

                fn run<T>(self, work: impl FnOnce(Loops<Self>) -> T) -> T {
                    #[target_feature(enable = $features)]
                    fn with_features<T>(
                        backend: $backend,
                        work: impl FnOnce(Loops<$backend>) -> T,
                    ) -> T {
                        work(Loops(backend))
                    }
                    // SAFETY: `self` proves the features.
                    unsafe { with_features(self, work) }
                }

                #[inline(always)]
                fn count_ones(self, words: &[Word]) -> usize {
                    // SAFETY: `self` proves the features.
                    unsafe { count_ones(words) }
                }

                #[inline(always)]
                fn equal_bytes(self, a: &Compared, b: &Compared) -> u32 {
                    // SAFETY: `self` proves the features.
                    unsafe { equal_bytes(a, b) }
                }

                #[inline(always)]
                unsafe fn split<const KEEP_ZEROS: bool>(
                    self,
                    bytes: &mut [Step],
                    pivot: u8,
                    bits: &mut [u8],
                    ones: &mut [u8],
                    ahead: &mut Prefetch,
                ) -> usize {
                    // SAFETY: `self` proves the features, and the caller the lengths.
                    unsafe { split::<KEEP_ZEROS>(bytes, pivot, bits, ones, ahead) }
                }

                #[inline(always)]
                unsafe fn pack(self, bytes: &[Step], base: u8, width: usize, bits: &mut [u8]) {
                    // SAFETY: `self` proves the features, and the caller the lengths.
                    unsafe { pack(bytes, base, width, bits) }
                }

                #[inline(always)]
                unsafe fn merge<const LEAF: bool>(
                    self,
                    words: &[Word],
                    zeros: &[u8],
                    ones: &[u8],
                    output: &mut [Step],
                    ahead: &mut Prefetch,
                ) -> usize {
                    // SAFETY: `self` proves the features, and the caller the lengths.
                    unsafe { merge::<LEAF>(words, zeros, ones, output, ahead) }
                }

                #[inline(always)]
                unsafe fn unpack(self, bits: &[u8], width: usize, table: &Table, to: &mut [Step]) {
                    // SAFETY: `self` proves the features, and the caller the lengths.
                    unsafe { unpack(bits, width, table, to) }
                }
            }
        };
    };
}
#[allow(unused_imports, reason = "some CPUs have no vector back end")]
pub(super) use implement_vector;
