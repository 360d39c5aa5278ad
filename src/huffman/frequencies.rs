//! Step one: how often each byte occurs.

use crate::Kernel;
use crate::kernel::Histogram;

/// How often each byte value occurs in some input: its histogram.
///
/// ```
/// let mut frequencies = huffpack::huffman::Frequencies::of(b"AA");
/// frequencies.add(b"BC");
/// assert_eq!((frequencies.count(b'A'), frequencies.total()), (2, 4));
/// assert_eq!(frequencies.entropy(), 1.5);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frequencies([u64; 256]);

impl Frequencies {
    /// Counts the bytes of `input`.
    pub fn of(input: &[u8]) -> Self {
        let mut frequencies = Self::default();
        frequencies.add(input);
        frequencies
    }

    /// Takes the counts that a kernel made.
    pub(crate) fn widen(counts: &Histogram) -> Self {
        Self(counts.map(u64::from))
    }

    /// Counts more input.
    pub fn add(&mut self, input: &[u8]) {
        // A kernel counts in 32 bits.
        for piece in input.chunks(1 << 30) {
            for (sum, count) in self.0.iter_mut().zip(Kernel::detect().count(piece)) {
                *sum += u64::from(count);
            }
        }
    }

    /// How often `byte` occurs.
    pub fn count(&self, byte: u8) -> u64 {
        self.0[usize::from(byte)]
    }

    /// The length of the input.
    pub fn total(&self) -> u64 {
        self.0.iter().sum()
    }

    /// Each byte that occurs, in ascending order, with its count.
    pub fn iter(&self) -> impl Iterator<Item = (u8, u64)> {
        let all = self.0.iter().enumerate().map(|(byte, &count)| (byte as u8, count));
        all.filter(|&(_, count)| count > 0)
    }

    /// Shannon's entropy in bits per byte: the least that any one code for single bytes can
    /// average on this input. Zero for empty input.
    pub fn entropy(&self) -> f64 {
        let total = self.total() as f64;
        self.iter()
            .map(|(_, count)| count as f64 / total)
            .fold(0.0, |sum, probability| sum - probability * probability.log2())
    }
}

impl Default for Frequencies {
    /// The frequencies of empty input.
    fn default() -> Self {
        Self([0; 256])
    }
}
