//! Finds the length of a grid's rows: the lag at which a plane's deltas repeat best.
//!
//! Every lag is tried on a hundred or so telling points, and the few best on some thousands.

use std::array::from_fn;
use std::cmp::Reverse;

use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::{Change, LAG_GROUP, MAX_POINTS, Planes, Taps};
use crate::predict::{deal, spread};
use crate::segment::Effort;

/// The most deltas in a window, not counting those that lags reach back to.
const WINDOW: usize = 1024;

/// Of this many neighbouring lags only the nearest goes on, and of those only the `FINALISTS`.
const HEAT: usize = 32;
const FINALISTS: usize = 12;

/// A larger delta is no more telling, because it repeats less exactly.
const TELLING_DELTA: u8 = 20;

/// The records in a row of `bytes`, judged by the plane at `guide`.
pub(super) fn find(
    kernel: Kernel,
    bytes: &[u8],
    planes: Planes,
    guide: usize,
    effort: Effort,
    scratch: &mut Buffer,
) -> Option<usize> {
    let (windows, most_records, most_bytes) = match effort {
        Effort::Quick => (4, 8 << 10, 32 << 10),
        Effort::Thorough => (12, 64 << 10, 128 << 10),
    };
    // The first row gains nothing, so a grid needs several.
    let records = bytes.len() / planes.stride;
    let longest = (records / 8).min(most_records).min(most_bytes / planes.stride);
    let reach = longest / LAG_GROUP * LAG_GROUP;
    if reach == 0 {
        return None;
    }
    let span = reach + WINDOW.min(records / 4) / MAX_POINTS * MAX_POINTS;
    let mut all = vec![0; windows * span];
    for (deltas, start) in all.chunks_mut(span).zip(spread(0..records - span - 1, windows)) {
        let some = &bytes[start * planes.stride..][..(span + 1) * planes.stride];
        let values = deal(kernel, planes, some, scratch)[guide];
        kernel.apply(Change::Set, Taps::Two([&values[1..], values]), deltas);
    }
    let deltas = Deltas { kernel, all, span, reach };

    // A row's multiples do nearly as well as it does, and leave more of the start unpredicted.
    let score = |lag: usize| (deltas.magnitude(lag) * (records + lag) as u64 / records as u64, lag);
    let (least, row) = deltas.finalists().into_iter().map(score).min()?;
    // In a smooth picture, a few points can hardly tell a lag from the next.
    let beside = (row.saturating_sub(2).max(2)..=reach.min(row + 2)).filter(|&lag| lag != row);
    let (least, row) = beside.map(score).fold((least, row), Ord::min);
    let fractions = (2..=32).filter(|&parts| row.is_multiple_of(parts) && row > parts);
    let (least, row) = fractions.map(|parts| score(row / parts)).fold((least, row), Ord::min);
    // A real row stands out from half a row further on.
    let between = deltas.magnitude(if row + row / 2 <= reach { row + row / 2 } else { row / 2 });
    (effort == Effort::Thorough || least < between - between / 16).then_some(row)
}

/// The differences of a plane in a few windows.
struct Deltas {
    kernel: Kernel,
    /// Each `span` of them is a window, after the `reach` that come before it.
    all: Vec<u8>,
    span: usize,
    reach: usize,
}

impl Deltas {
    /// What a second difference at `lag` leaves.
    fn magnitude(&self, lag: usize) -> u64 {
        let residuals = &mut [0; WINDOW][..self.span - self.reach];
        let in_window = |deltas: &[u8]| {
            let taps = Taps::Two([&deltas[self.reach..], &deltas[self.reach - lag..]]);
            self.kernel.apply(Change::Set, taps, residuals);
            self.kernel.magnitude(residuals)
        };
        self.all.chunks(self.span).map(in_window).sum()
    }

    /// The lags over 1 that deserve a closer look.
    fn finalists(&self) -> Vec<usize> {
        let cell = (self.span - self.reach) / MAX_POINTS;
        let points = self.all.chunks(self.span).map(|deltas| {
            let start = |i| self.reach + i * cell;
            (deltas, from_fn(|i| start(i) + most_telling(&deltas[start(i)..][..cell])))
        });
        nearest_lags(self.kernel, points, self.reach, FINALISTS)
    }
}

/// The `count` lags, from 2 to `reach`, at which the bytes at some points are nearest to those
/// before them. Each set of points comes with its bytes.
pub(super) fn nearest_lags<'a>(
    kernel: Kernel,
    points: impl Iterator<Item = (&'a [u8], [usize; MAX_POINTS])>,
    reach: usize,
    count: usize,
) -> Vec<usize> {
    // By lag, counting down to 1.
    let mut sums = vec![0; reach];
    let mut distances = vec![[0; LAG_GROUP]; reach / LAG_GROUP];
    for (bytes, points) in points {
        kernel.distances(bytes, &points, &mut distances);
        sums.iter_mut().zip(distances.as_flattened()).for_each(|(sum, &it)| *sum += i16::from(it));
    }
    sums[reach - 1] = i16::MAX;
    let heats = sums.as_chunks::<HEAT>().0;
    let least = |heat: &[i16; HEAT]| heat.iter().fold(i16::MAX, |least, &it| least.min(it));
    // Among equals the shorter lag wins, which is the later.
    let mut winners: Vec<_> = heats.iter().map(least).zip((0..).map(Reverse)).collect();
    if winners.len() > count {
        winners.select_nth_unstable(count);
        winners.truncate(count);
    }
    let lag = |(least, Reverse(heat)): (i16, Reverse<usize>)| {
        let within = heats[heat].iter().rposition(|&distance| distance == least);
        reach - heat * HEAT - within.expect("the least is among them")
    };
    winners.into_iter().map(lag).collect()
}

/// The position of the largest delta. Where nothing changes, every lag looks right.
fn most_telling(deltas: &[u8]) -> usize {
    let size = |delta: u8| i16::from((delta as i8).unsigned_abs().min(TELLING_DELTA));
    let ranks = deltas.iter().zip(0i16..).map(|(&delta, index)| size(delta) << 8 | index);
    usize::from(ranks.fold(0, i16::max) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{noise, walks};

    fn row(bytes: &[u8]) -> Option<usize> {
        find(Kernel::detect(), bytes, Planes::FLAT, 0, Effort::Quick, &mut Buffer::default())
    }

    #[test]
    fn the_row_and_not_a_multiple() {
        assert_eq!(row(&walks(333, 200)), Some(333));
        assert_eq!(row(&noise(66_600)), None);
    }

    #[test]
    fn the_largest_delta_tells_most() {
        assert_eq!(most_telling(&[0, 3, -9i8 as u8, 5]), 2);
    }
}
