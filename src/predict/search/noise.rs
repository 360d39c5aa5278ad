//! Tells from a sample that residuals are noise, so that they are stored without being counted.

use crate::Kernel;
use crate::kernel::NOISE_MAGNITUDE;
use crate::predict::spread;

const WINDOWS: usize = 64;
const WINDOW_LEN: usize = 64;
const SAMPLE_LEN: usize = WINDOWS * WINDOW_LEN;

/// How far the entropy of a sample of noise falls short of 8 bits a byte, in all: 184 bits on
/// average, and this is four standard deviations more.
const SHORTFALL: u64 = 250;

/// `is_plane` says that the bytes may be a mantissa's.
pub(in crate::predict) fn is_noise(kernel: Kernel, bytes: &[u8], is_plane: bool) -> bool {
    // Most that is not noise shows it at a glance.
    let glance = |start| kernel.magnitude(&bytes[start..][..256]) >= 256 * (NOISE_MAGNITUDE - 10);
    if bytes.len() < 3 * SAMPLE_LEN || !glance(bytes.len() / 2) {
        return false;
    }
    let mut sample = [[0; WINDOW_LEN]; WINDOWS];
    for (window, start) in sample.iter_mut().zip(spread(0..bytes.len() - WINDOW_LEN, WINDOWS)) {
        window.copy_from_slice(&bytes[start..][..WINDOW_LEN]);
    }
    let sample = kernel.statistics(&kernel.count(sample.as_flattened()));
    // The leading bits of a mantissa lean towards small values, by 0.03 bits a byte (Benford's
    // law). No prefix code gains from that, as long as no byte is twice as frequent as its share.
    let lean = if is_plane && sample.top < sample.total / 128 + 24 { sample.total / 25 } else { 0 };
    sample.entropy_bits + SHORTFALL + u64::from(lean) > 8 * u64::from(sample.total)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn a_tenth_of_a_bit_is_noticed() {
        let mut bytes = noise(50_000);
        assert!(is_noise(Kernel::detect(), &bytes, false));
        bytes.iter_mut().filter(|byte| **byte < 32).for_each(|byte| *byte += 32);
        assert!(!is_noise(Kernel::detect(), &bytes, false));
    }
}
