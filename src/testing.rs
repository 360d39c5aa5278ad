//! Seeded data for the tests that stand beside the code.

use fastrand::Rng;

pub(crate) fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}

/// `count` records of `stride` bytes. Each byte starts anywhere, and moves by up to 1 from one
/// record to the next.
pub(crate) fn walks(stride: usize, count: usize) -> Vec<u8> {
    let (mut bytes, mut rng) = (noise(stride), Rng::with_seed(1));
    for index in 0..stride * (count - 1) {
        bytes.push(bytes[index].wrapping_add_signed(rng.i8(-1..=1)));
    }
    bytes
}

/// `count` draws from `values`.
pub(crate) fn draws<const N: usize>(values: &[[u8; N]], count: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    (0..count).flat_map(|_| values[rng.usize(..values.len())]).collect()
}
