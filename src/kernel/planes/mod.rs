//! The loops over planes and their residuals, each written once over [`Lanes`].
//!
//! They index safely, so a back end adds nothing but its operations on one register.

#![forbid(unsafe_code)]

mod lanes;
mod measures;
mod residuals;
mod shuffles;
mod transposes;

use std::ops::Range;

use lanes::ArrayLanes;
pub(super) use lanes::Lanes;
pub(crate) use measures::{LAG_GROUP, MAX_POINTS, NOISE_MAGNITUDE};
pub(crate) use residuals::{Change, Help, Taps};

use super::Kernel;
use super::prefetch::prefetch;

/// Where the next less significant byte of a number lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    /// As in little-endian numbers.
    Before,
    /// As in big-endian numbers.
    After,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Before, Self::After];

    /// From a byte's position to its neighbour's.
    pub(crate) fn step(self) -> isize {
        match self {
            Self::Before => -1,
            Self::After => 1,
        }
    }
}

/// A way to deal bytes into planes: byte `i` goes to plane `i % stride`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Planes {
    /// The length of a record, and so the number of planes.
    pub(crate) stride: usize,
    /// Whether each byte first moves left by one bit, and takes the top bit of the byte on this
    /// side. The bytes form a ring for that.
    pub(crate) rotation: Option<Side>,
}

impl Planes {
    /// The bytes as they are.
    pub(crate) const FLAT: Self = Self::straight(1);

    pub(crate) const MAX_STRIDE: usize = 256;

    pub(crate) const fn straight(stride: usize) -> Self {
        Self { stride, rotation: None }
    }

    /// Whether these are straight planes of numbers that might be floats.
    pub(crate) fn may_rotate(self) -> bool {
        matches!(self, Self { stride: 2 | 4 | 8, rotation: None })
    }

    /// The planes of the widest numbers, up to 8 bytes, that keep their place from record to record.
    pub(crate) fn aligned(self) -> Self {
        Self::straight(1 << self.stride.trailing_zeros().min(3))
    }

    /// The length of one plane of `len` bytes in all.
    pub(crate) fn plane_len(self, plane: usize, len: usize) -> usize {
        len.saturating_sub(plane).div_ceil(self.stride)
    }

    /// The positions in `len` bytes that lie outside `records`, each with its plane and record.
    fn outside(self, records: Range<usize>, len: usize) -> impl Iterator<Item = [usize; 3]> {
        let others = (0..records.start).chain(records.end..len.div_ceil(self.stride));
        others.flat_map(move |record| {
            let positions = record * self.stride..len.min((record + 1) * self.stride);
            positions.enumerate().map(move |(plane, position)| [position, plane, record])
        })
    }
}

/// The position `step` on from `position`, in a ring of `len`.
fn around(position: usize, step: isize, len: usize) -> usize {
    match position.checked_add_signed(step) {
        None => len - 1,
        Some(next) if next == len => 0,
        Some(next) => next,
    }
}

impl Kernel {
    /// Deals `bytes` out to the fronts of `planes`, one for each position in the stride.
    pub(crate) fn deal(self, layout: Planes, bytes: &[u8], planes: &mut [&mut [u8]]) {
        let done = self.plane_loops().deal(layout, bytes, planes);
        layout.outside(done, bytes.len()).for_each(|[position, plane, record]| {
            let rotated = |side: Side| {
                bytes[position] << 1 | bytes[around(position, side.step(), bytes.len())] >> 7
            };
            planes[plane][record] = layout.rotation.map_or(bytes[position], rotated);
        });
    }

    /// The reverse of [`Kernel::deal`].
    pub(crate) fn gather(self, layout: Planes, planes: &[&[u8]], bytes: &mut [u8]) {
        let (done, len) = (self.plane_loops().gather(layout, planes, bytes), bytes.len());
        layout.outside(done, len).for_each(|[position, plane, record]| {
            let dealt = planes[plane][record];
            let rotated = |side: Side| {
                let above = around(position, -side.step(), len);
                dealt >> 1 | planes[above % layout.stride][above / layout.stride] << 7
            };
            bytes[position] = layout.rotation.map_or(dealt, rotated);
        });
    }

    /// Changes each of `bytes` by the difference that `taps` give at its position.
    pub(crate) fn apply(self, change: Change, taps: Taps, bytes: &mut [u8]) {
        self.plane_loops().apply(change, taps, bytes);
    }

    /// Adds to each byte in turn the one `lag` before it, which undoes a difference at that lag.
    pub(crate) fn running_sum(self, lag: usize, bytes: &mut [u8]) {
        assert!(lag > 0);
        self.plane_loops().running_sum(lag, bytes);
    }

    /// The sum of log₂(1 + |r|) over signed residuals, in sixteenths. It is a quick stand-in for
    /// their entropy, which ranks them rightly as long as they gather about zero.
    pub(crate) fn magnitude(self, residuals: &[u8]) -> u64 {
        self.plane_loops().magnitude(residuals)
    }

    /// For each lag, how far the bytes at `points` are from those that lag before them: from 0 for
    /// equal bytes to 7 for unrelated ones, summed over at most [`MAX_POINTS`]. The lags count
    /// down, and the last of `distances` is for a lag of 1.
    pub(crate) fn distances(
        self,
        bytes: &[u8],
        points: &[usize],
        distances: &mut [[u8; LAG_GROUP]],
    ) {
        assert!(points.len() <= MAX_POINTS);
        self.plane_loops().distances(bytes, points, distances);
    }

    fn plane_loops(self) -> &'static dyn PlaneLoops {
        self.vector.map_or(&ArrayLanes::<16>, |vector| vector)
    }
}

/// The loops, compiled for one back end. `deal` and `gather` return the records that they did.
pub(super) trait PlaneLoops {
    fn deal(&self, layout: Planes, bytes: &[u8], planes: &mut [&mut [u8]]) -> Range<usize>;
    fn gather(&self, layout: Planes, planes: &[&[u8]], bytes: &mut [u8]) -> Range<usize>;
    fn apply(&self, change: Change, taps: Taps, bytes: &mut [u8]);
    fn running_sum(&self, lag: usize, bytes: &mut [u8]);
    fn magnitude(&self, residuals: &[u8]) -> u64;
    fn distances(&self, bytes: &[u8], points: &[usize], distances: &mut [[u8; LAG_GROUP]]);
}

/// Compiles a call, and all that it inlines, with the instructions of a back end.
macro_rules! compiled_for {
    ($lanes:expr, $call:expr) => {
        $lanes.enter(
            #[inline(always)]
            move || $call,
        )
    };
}

impl<L: Lanes> PlaneLoops for L {
    fn deal(&self, layout: Planes, bytes: &[u8], planes: &mut [&mut [u8]]) -> Range<usize> {
        let Planes { stride, rotation } = layout;
        match stride {
            2 => compiled_for!(self, shuffles::deal::<L, 2>(self, rotation, bytes, planes)),
            4 => compiled_for!(self, shuffles::deal::<L, 4>(self, rotation, bytes, planes)),
            8 => compiled_for!(self, shuffles::deal::<L, 8>(self, rotation, bytes, planes)),
            _ if stride == 1 || rotation.is_some() => 0..0,
            3 => compiled_for!(self, transposes::deal::<L, 4>(self, bytes, planes)),
            5..8 => compiled_for!(self, transposes::deal::<L, 8>(self, bytes, planes)),
            _ => compiled_for!(self, transposes::deal::<L, 16>(self, bytes, planes)),
        }
    }

    fn gather(&self, layout: Planes, planes: &[&[u8]], bytes: &mut [u8]) -> Range<usize> {
        let Planes { stride, rotation } = layout;
        match stride {
            2 => compiled_for!(self, shuffles::gather::<L, 2>(self, rotation, planes, bytes)),
            4 => compiled_for!(self, shuffles::gather::<L, 4>(self, rotation, planes, bytes)),
            8 => compiled_for!(self, shuffles::gather::<L, 8>(self, rotation, planes, bytes)),
            _ if stride == 1 || rotation.is_some() => 0..0,
            3 => compiled_for!(self, transposes::gather::<L, 4>(self, planes, bytes)),
            5..8 => compiled_for!(self, transposes::gather::<L, 8>(self, planes, bytes)),
            _ => compiled_for!(self, transposes::gather::<L, 16>(self, planes, bytes)),
        }
    }

    fn apply(&self, change: Change, taps: Taps, bytes: &mut [u8]) {
        compiled_for!(self, residuals::apply(self, change, taps, bytes));
    }

    fn running_sum(&self, lag: usize, bytes: &mut [u8]) {
        compiled_for!(self, residuals::running_sum(self, lag, bytes));
    }

    fn magnitude(&self, residuals: &[u8]) -> u64 {
        compiled_for!(self, measures::magnitude(self, residuals))
    }

    fn distances(&self, bytes: &[u8], points: &[usize], distances: &mut [[u8; LAG_GROUP]]) {
        compiled_for!(self, measures::distances(self, bytes, points, distances));
    }
}

/// Starts to bring `len` bytes from `start` into the cache. They need not lie within `bytes`.
#[inline(always)]
fn fetch(bytes: *const [u8], start: usize, len: usize) {
    for line in 0..len.div_ceil(64) {
        prefetch(bytes.cast::<u8>().wrapping_add(start + 64 * line));
    }
}

/// Cuts `records` into rounds of `len`, or none if there are too few. The first and the last may
/// overlap their neighbours, so that all others start on a multiple of `len`.
struct Rounds {
    records: Range<usize>,
    len: usize,
}

impl Rounds {
    #[inline(always)]
    fn over(records: Range<usize>, len: usize) -> Self {
        Self { records: if records.len() < len { 0..0 } else { records }, len }
    }

    #[inline(always)]
    fn count(&self) -> usize {
        self.records.end.div_ceil(self.len)
    }

    /// The first record of a round.
    #[inline(always)]
    fn start(&self, round: usize) -> usize {
        (round * self.len).max(self.records.start).min(self.records.end - self.len)
    }
}
