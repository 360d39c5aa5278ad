//! How small residuals are, and how alike bytes are at each lag.

use super::lanes::{ArrayLanes, Lanes, PIECE};

/// Distances are found for this many lags at a time.
pub(crate) const LAG_GROUP: usize = 128;

/// The most points whose distances fit in a byte.
pub(crate) const MAX_POINTS: usize = 32;

/// The average magnitude of a random byte.
pub(crate) const NOISE_MAGNITUDE: u64 = 90;

/// 16 log₂(1 + r), up to r = 15.
const SMALL: [u8; PIECE] = [0, 16, 25, 32, 37, 41, 45, 48, 51, 53, 55, 57, 59, 61, 63, 64];

/// By `r >> 4`, what a larger r adds to the last of those.
const LARGE: [u8; PIECE] = [0, 10, 21, 29, 35, 40, 43, 47, 48, 0, 0, 0, 0, 0, 0, 0];

/// By the gap between two bytes. Beyond 15 one gap means no more than another, and counting them
/// all alike keeps noise from drowning the few planes that are regular.
const DISTANCE: [u8; PIECE] = [0, 2, 3, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 6, 6, 7];

#[inline(always)]
pub(super) fn magnitude<L: Lanes>(lanes: &L, residuals: &[u8]) -> u64 {
    let (whole, rest) = residuals.split_at(residuals.len() / L::LEN * L::LEN);
    magnitude_of_registers(lanes, whole) + magnitude_of_registers(&ArrayLanes::<1>, rest)
}

#[inline(always)]
fn magnitude_of_registers<L: Lanes>(lanes: &L, residuals: &[u8]) -> u64 {
    let mut sums = lanes.no_sums();
    for residuals in residuals.chunks_exact(L::LEN) {
        let sizes = lanes.abs(lanes.load(residuals));
        let small = lanes.look_up(&SMALL, lanes.min(sizes, lanes.splat(15)));
        let large = lanes.look_up(&LARGE, lanes.high_four(sizes));
        sums = lanes.add_to_sums(sums, lanes.add(small, large));
    }
    lanes.total(sums)
}

/// Each lane is a lag, so nothing has to be summed across lanes.
#[inline(always)]
pub(super) fn distances<L: Lanes>(
    lanes: &L,
    bytes: &[u8],
    points: &[usize],
    distances: &mut [[u8; LAG_GROUP]],
) {
    for (group, distances) in (1..).zip(distances.iter_mut().rev()) {
        let mut sums = [lanes.splat(0); LAG_GROUP / PIECE];
        let sums = &mut sums[..LAG_GROUP / L::LEN];
        for &point in points {
            let (byte, earlier) = (lanes.splat(bytes[point]), &bytes[..point]);
            let earlier = &earlier[point - group * LAG_GROUP..][..LAG_GROUP];
            for (i, sum) in sums.iter_mut().enumerate() {
                let gaps = lanes.abs(lanes.sub(byte, lanes.load(&earlier[i * L::LEN..])));
                *sum = lanes.add(*sum, lanes.look_up(&DISTANCE, lanes.min(gaps, lanes.splat(15))));
            }
        }
        for (i, &sum) in sums.iter().enumerate() {
            lanes.store(sum, &mut distances[i * L::LEN..]);
        }
    }
}
