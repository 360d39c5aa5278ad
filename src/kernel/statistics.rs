//! A summary of byte counts, in integer arithmetic so that every CPU makes the same choices.

/// How often each byte value occurs.
pub(crate) type Counts = [u32; 256];

/// Logarithms have this many bits after the point.
const POINT: u32 = 15;

/// What the encoder's estimates need to know of some [`Counts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Statistics {
    pub(crate) total: u32,
    /// The number of byte values that occur.
    pub(crate) distinct: u32,
    /// The count of the most frequent byte.
    pub(crate) top: u32,
    /// The entropy of all the bytes together, good to about a bit in 4,000 bytes.
    pub(crate) entropy_bits: u64,
}

impl Statistics {
    /// Has no branches or tables, so it vectorizes for whichever back end inlines it.
    #[inline(always)]
    pub(crate) fn of<const N: usize>(counts: &[u32; N]) -> Self {
        let (mut total, mut distinct, mut top, mut weighted_logs) = (0u32, 0, 0, 0u64);
        for &count in counts {
            total = total.wrapping_add(count);
            distinct += u32::from(count > 0);
            top = top.max(count);
            weighted_logs = weighted_logs.wrapping_add(weighted_log(count));
        }
        let entropy_bits = weighted_log(total).saturating_sub(weighted_logs) >> POINT;
        Self { total, distinct, top, entropy_bits }
    }
}

/// `count × log₂ count` in fixed point, for a count under 2²⁴.
#[inline(always)]
fn weighted_log(count: u32) -> u64 {
    const ONE: i32 = 1 << POINT;
    // The conversion is exact at this size. It serves to find the leading 1 and shift it out.
    let float = (count as i32 as f32).to_bits() as i32;
    let whole = (float >> 23) - 127;
    let x = (float >> (23 - POINT)) & (ONE - 1);
    // log₂(1 + x) ≈ x + x(1 − x)(0.4381 − 0.2367x + 0.0803x²), which is exact at both ends.
    let bend = 14_355 - (((7_756 - ((2_631 * x) >> POINT)) * x) >> POINT);
    let fraction = x + ((((x * (ONE - x)) >> POINT) * bend) >> POINT);
    u64::from(count) * u64::from((whole * ONE + fraction) as u32)
}
