//! Whether a part that is coded could be smaller in a simpler layout. A sample can mislead where
//! data is far from uniform, so its choice is checked against sizes that those cannot come under.

use super::cost::Cost;
use super::{MIN_LEN, Search};
use crate::Kernel;
use crate::kernel::Planes;
use crate::predict::layout::Layout;
use crate::predict::{deal, spread};
use crate::segment;

impl Search<'_> {
    /// See [`is_clear_gain`].
    pub(crate) fn is_clear_gain(&self, bytes: &[u8], size: usize) -> bool {
        is_clear_gain(self.kernel, bytes, size)
    }

    /// The simpler layouts that have to be coded too, now that `layout` has put `bytes` in `size`.
    pub(crate) fn rivals(&mut self, layout: &Layout, bytes: &[u8], size: usize) -> Vec<Layout> {
        if layout.is_flat() || self.is_clear_gain(bytes, size) {
            return Vec::new();
        }
        let aligned = layout.planes().aligned();
        let is_new =
            aligned != Planes::FLAT && !(layout.is_raw() && aligned.stride == layout.rules.len());
        let simpler = [Planes::FLAT].into_iter().chain(is_new.then_some(aligned));
        // Counting is a fraction of coding, and is mostly enough to rule a rival out.
        let may_win = |&planes: &Planes| {
            let planes = deal(self.kernel, planes, bytes, &mut self.scratch.planes);
            planes.iter().map(|plane| segment::least_size(self.kernel, plane)).sum::<usize>() < size
        };
        simpler.filter(may_win).map(Layout::raw).collect()
    }
}

/// Whether `size` is surely less than `bytes` would take as they are, without repeats.
pub(in crate::predict) fn is_clear_gain(kernel: Kernel, bytes: &[u8], size: usize) -> bool {
    let is_clear_in = |sample: FloorSample| 8 * (size as u64) < sample.floor(kernel, bytes);
    let closer = FloorSample { windows: bytes.len() >> 14, window_len: 1024, allowance: 128 };
    bytes.len() >= MIN_LEN && is_clear_in(FloorSample::FIRST)
        || closer.windows >= FloorSample::FIRST.windows && is_clear_in(closer)
}

/// Most gains are clear from a first, small sample. A second, of a sixteenth of the bytes, spares
/// most others a full count.
struct FloorSample {
    windows: usize,
    window_len: usize,
    /// One part in this many is allowed for what the sample misses. Lowering it costs time, since
    /// the bytes are then counted in full, and raising it may keep a layout that loses.
    allowance: u64,
}

impl FloorSample {
    const FIRST: Self = Self { windows: 8, window_len: MIN_LEN, allowance: 32 };

    /// The bits that `bytes` would take if their segments followed every drift, less the allowance.
    fn floor(self, kernel: Kernel, bytes: &[u8]) -> u64 {
        let cost = |start| Cost::of(kernel, &bytes[start..][..self.window_len], bytes.len()).bits;
        let bits: Vec<_> =
            spread(0..bytes.len() - self.window_len, self.windows).map(cost).collect();
        let count = self.windows as u64;
        let average = bits.iter().sum::<u64>() / count;
        let deviation = bits.iter().map(|bits| bits.abs_diff(average)).sum::<u64>() / count;
        // Windows that differ much say less of the rest: an average strays by the root of their number.
        let stray = deviation * 17 / (64 * count).isqrt();
        average.saturating_sub(average / self.allowance + stray).max(average / 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::predict::with_search;
    use crate::testing::noise;

    #[test]
    fn a_gain_is_clear_well_under_the_entropy() {
        // 4 bits for each byte are 5,000 bytes in all.
        let bytes = Vec::from_iter(noise(10_000).iter().map(|byte| byte % 16));
        assert_eq!(
            [4700, 4950].map(|size| is_clear_gain(Kernel::detect(), &bytes, size)),
            [true, false]
        );
    }

    #[test]
    fn a_small_gain_is_clear_in_a_long_run() {
        // 4 bits for each byte are 500,000 bytes in all.
        let bytes = Vec::from_iter(noise(1_000_000).iter().map(|byte| byte % 16));
        assert_eq!(
            [492_000, 498_000].map(|size| is_clear_gain(Kernel::detect(), &bytes, size)),
            [true, false]
        );
    }

    #[test]
    fn a_poor_result_is_challenged_by_the_planes_that_its_numbers_are_aligned_to() {
        let mut bytes = noise(24_000);
        bytes.iter_mut().step_by(8).for_each(|byte| *byte = 0);
        let records = Layout::raw(Planes::straight(24));
        let rivals = |size| with_search(|search| search.rivals(&records, &bytes, size));
        assert_eq!(rivals(23_900), [1, 8].map(|stride| Layout::raw(Planes::straight(stride))));
        assert_eq!(rivals(15_000), []);
    }
}
