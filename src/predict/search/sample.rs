//! A few records from all over some bytes, dealt into planes, each with the records that a
//! prediction of it would use.

use std::ops::Range;

use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::{Planes, Side};
use crate::predict::layout::Layout;
use crate::predict::residuals::Signal;
use crate::predict::{Scratch, deal, spread};
use crate::segment::Effort;

/// The records at a spot, at the stride that the spots were chosen for.
const RECORDS: usize = 32;

/// The most records in a sample.
const MAX_SAMPLE: usize = 16 << 10;

/// A window has these many records more, for two differences and for the neighbours at both ends.
const BEFORE: usize = 3;
const AFTER: usize = 1;

/// Where samples are taken, in bytes.
pub(super) struct Spots {
    starts: Range<usize>,
    count: usize,
    len: usize,
}

impl Spots {
    /// For strides up to `stride`, in `len` bytes that have 64 records and four rows at least.
    pub(super) fn over(len: usize, stride: usize, row: usize, effort: Effort) -> Self {
        // A histogram of 256 values needs some 500 bytes of each plane. Short strides can afford more.
        let wanted = (256 / stride).clamp(16, 32);
        // A quick search takes an eighth at most, and a thorough one keeps within its memory.
        let (wanted, share) = match effort {
            Effort::Quick => (wanted, 8),
            Effort::Thorough => ((4 * wanted).min(4096 / stride), 1),
        };
        let count = wanted.min(len / stride / RECORDS / share).max(4) / 2 * 2;
        let first = (row + BEFORE) * stride;
        Self { starts: first..len - (RECORDS + AFTER) * stride, count, len: RECORDS * stride }
    }
}

/// The predictions that a sample is to serve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    None,
    /// From the two records before.
    Along,
    /// Also from the row above.
    Across {
        row: usize,
    },
}

impl Reach {
    /// What it takes to judge `layout`.
    pub(super) fn of(layout: &Layout) -> Self {
        if layout.row > 1 { Self::Across { row: layout.row } } else { Self::Along }
    }

    pub(super) fn row(self) -> usize {
        if let Self::Across { row } = self { row } else { 1 }
    }

    /// For each lag that is needed: whether its window is the one above, and its lag there.
    fn lags(self) -> &'static [(bool, usize)] {
        const ALL: [(bool, usize); 5] = [(false, 0), (false, 1), (false, 2), (true, 0), (true, 1)];
        match self {
            Self::None => &ALL[..1],
            Self::Along => &ALL[..3],
            Self::Across { .. } => &ALL,
        }
    }
}

pub(super) struct Sample<'a> {
    /// By plane, from −1 on, and then by lag.
    columns: &'a [u8],
    pub(super) planes: Planes,
    pub(super) reach: Reach,
    /// The records in the sample.
    pub(super) len: usize,
    /// The records in a row that come from one spot.
    pub(super) run: usize,
    /// The records that the sample stands for.
    pub(super) plane_len: usize,
}

impl<'a> Sample<'a> {
    /// Also gives back the part of `scratch` that the sample does not need any more.
    pub(super) fn take(
        kernel: Kernel,
        bytes: &[u8],
        spots: &Spots,
        planes: Planes,
        reach: Reach,
        scratch: &'a mut Scratch,
    ) -> (Self, &'a mut Buffer) {
        let Scratch { sample: windows, planes: dealt, residuals: columns } = scratch;
        let stride = planes.stride;
        // A multiple of the register's length spares the loops their odd ends.
        let run = (spots.len / stride).min(MAX_SAMPLE / spots.count) / RECORDS * RECORDS;
        let window = BEFORE + run + AFTER;
        let rows_up: &[usize] = if let Reach::Across { row } = reach { &[0, row] } else { &[0] };
        windows.room(rows_up.len() * spots.count * window * stride);
        for up in rows_up {
            for start in spread(spots.starts.clone(), spots.count) {
                let first = start / stride - BEFORE - up;
                windows.extend(&bytes[first * stride..][..window * stride]);
            }
        }
        let dealt = deal(kernel, planes, windows, dealt);

        let len = spots.count * run;
        let size = (stride + 2) * reach.lags().len() * len;
        let columns = &mut columns.room(size)[..size];
        // The first and the last are the neighbours beyond the ends of a record.
        for (plane, by_lag) in (-1isize..).zip(columns.chunks_exact_mut(size / (stride + 2))) {
            let shift = plane.div_euclid(stride as isize);
            if shift != 0 && (stride == 1 || reach == Reach::None) {
                continue;
            }
            let source = dealt[plane.rem_euclid(stride as isize) as usize];
            for (&(is_above, lag), column) in reach.lags().iter().zip(by_lag.chunks_mut(len)) {
                let first = usize::from(is_above) * spots.count * window + BEFORE - lag;
                let sources = source[first.wrapping_add_signed(shift)..].chunks(window);
                column.chunks_exact_mut(run).zip(sources).for_each(|(to, from)| copy_run(from, to));
            }
        }
        drop(dealt);
        windows.clear();
        (Self { columns, planes, reach, len, run, plane_len: bytes.len() / stride }, windows)
    }

    pub(super) fn plane(&self, index: usize) -> SampledPlane<'_> {
        self.column(index + 1)
    }

    pub(super) fn beside(&self, index: usize, side: Side) -> SampledPlane<'_> {
        self.column((index + 1).wrapping_add_signed(side.step()))
    }

    fn column(&self, index: usize) -> SampledPlane<'_> {
        let size = self.reach.lags().len() * self.len;
        SampledPlane {
            by_lag: &self.columns[index * size..][..size],
            len: self.len,
            row: self.reach.row(),
        }
    }
}

/// In pieces of a fixed length, which take an instruction each and not a call.
fn copy_run(from: &[u8], to: &mut [u8]) {
    let pieces = to.as_chunks_mut::<RECORDS>().0.iter_mut().zip(from.as_chunks().0);
    pieces.for_each(|(to, from)| *to = *from);
}

pub(super) struct SampledPlane<'a> {
    by_lag: &'a [u8],
    len: usize,
    row: usize,
}

impl SampledPlane<'_> {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.by_lag[..self.len]
    }
}

impl Signal for SampledPlane<'_> {
    fn delayed(&self, record: usize, lag: usize) -> &[u8] {
        let index = if lag <= 2 { lag } else { 3 + lag - self.row };
        &self.by_lag[index * self.len..][record..self.len]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_comes_with_those_before_above_and_beside_it() {
        // Each byte is its position, so a lag of one record is a difference of 2.
        let bytes: Vec<_> = (0..20_000).map(|position| position as u8).collect();
        let (spots, scratch) =
            (Spots::over(bytes.len(), 2, 10, Effort::Quick), &mut Scratch::default());
        let (planes, reach) = (Planes::straight(2), Reach::Across { row: 10 });
        let (sample, _) = Sample::take(Kernel::detect(), &bytes, &spots, planes, reach, scratch);
        let (plane, beside) = (sample.plane(1), sample.beside(1, Side::After));
        for (record, byte) in plane.bytes().iter().enumerate() {
            let back = |lag| byte.wrapping_sub(plane.delayed(record, lag)[0]);
            assert_eq!((byte % 2, [1, 2, 10, 11].map(back)), (1, [2, 4, 20, 22]));
            assert_eq!(beside.bytes()[record], byte.wrapping_add(1));
        }
    }
}
