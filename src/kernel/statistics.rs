//! A summary of byte counts, in integer arithmetic so that every CPU makes the same choices.

/// How often each byte value occurs.
pub(crate) type Histogram = [u32; 256];

/// Logarithms have this many bits after the point.
const POINT: u32 = 15;

/// What the encoder's estimates need to know of a [`Histogram`].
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
    /// Like [`Statistics::of`], in half the time for ASCII.
    #[inline(always)]
    pub(super) fn of_bytes(counts: &Histogram) -> Self {
        match counts.split_first_chunk::<128>() {
            Some((low, high)) if high.iter().fold(0, |any, count| any | count) == 0 => {
                Self::of(low)
            }
            _ => Self::of(counts),
        }
    }

    /// Has no branches or tables, so it vectorizes for whichever back end inlines it.
    #[inline(always)]
    pub(crate) fn of<const N: usize>(counts: &[u32; N]) -> Self {
        let (mut total, mut distinct, mut top, mut logs) = (0u32, 0, 0, [0; N]);
        for (log, &count) in logs.iter_mut().zip(counts) {
            total = total.wrapping_add(count);
            distinct += u32::from(count > 0);
            top = top.max(count);
            *log = log2(count);
        }
        // In the loop above, these 64-bit numbers would halve the width of every vector.
        let products = logs.iter().zip(counts).map(|(&log, &n)| u64::from(log) * u64::from(n));
        let weighted_logs = products.fold(0, u64::wrapping_add);
        let whole = u64::from(log2(total)) * u64::from(total);
        let entropy_bits = whole.saturating_sub(weighted_logs) >> POINT;
        Self { total, distinct, top, entropy_bits }
    }
}

/// `log₂ count` in fixed point, for a count from 1 to 2²⁴.
#[inline(always)]
fn log2(count: u32) -> u32 {
    const ONE: i32 = 1 << POINT;
    // The conversion is exact at this size. It serves to find the leading 1 and shift it out.
    let float = (count as i32 as f32).to_bits() as i32;
    let whole = (float >> 23) - 127;
    let x = (float >> (23 - POINT)) & (ONE - 1);
    // log₂(1 + x) ≈ x + x(1 − x)(0.4381 − 0.2367x + 0.0803x²), which is exact at both ends.
    let bend = 14_355 - (((7_756 - ((2_631 * x) >> POINT)) * x) >> POINT);
    let fraction = x + ((((x * (ONE - x)) >> POINT) * bend) >> POINT);
    (whole * ONE + fraction) as u32
}

/// `log₂ count` in sixteenths, for a count from 1 to 2²⁴.
#[inline(always)]
pub(crate) fn log2_sixteenths(count: u32) -> u32 {
    log2(count) >> (POINT - 4)
}
