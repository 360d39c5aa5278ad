//! A size that bytes will not come under if they are coded as they are.

use arrayvec::ArrayVec;

use super::cost::Cost;
use crate::Kernel;
use crate::predict::spread;

/// What at least 512 bytes would take if their segments followed every drift, less an allowance
/// for what a sample misses.
pub(super) fn sampled(kernel: Kernel, bytes: &[u8]) -> usize {
    const WINDOWS: usize = 8;
    const WINDOW_LEN: usize = 512;
    let starts = spread(0..bytes.len() - WINDOW_LEN, WINDOWS);
    let bits =
        starts.map(|start| Cost::of(kernel, &bytes[start..][..WINDOW_LEN], bytes.len()).bits);
    let bits: ArrayVec<u64, WINDOWS> = bits.collect();
    let average = bits.iter().sum::<u64>() / WINDOWS as u64;
    let deviation = bits.iter().map(|bits| bits.abs_diff(average)).sum::<u64>() / WINDOWS as u64;
    let floor = average.saturating_sub(average / 32 + deviation * 3 / 4).max(average / 2);
    (floor / 8) as usize
}
