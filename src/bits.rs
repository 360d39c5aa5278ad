//! Reading and writing bit strings, most significant bit first.

use crate::Defect;
use crate::huffman::Bits;

/// Reads bits from the front of a slice.
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    /// In bits. [`BitReader::skip`] may carry it past the end.
    position: usize,
}

impl<'a> BitReader<'a> {
    /// How many of the bits from [`BitReader::peek`] are real.
    pub(crate) const PEEK_BITS: usize = 57;

    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The next bits, at the top of the word. Zeros stand in for those past the end.
    #[inline]
    pub(crate) fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)));
        u64::from_be_bytes(word) << (self.position % 8)
    }

    /// Moves on without a check: [`BitReader::finish`] reports an overrun.
    #[inline]
    pub(crate) fn skip(&mut self, count: usize) {
        self.position += count;
    }

    /// Fails if more bits were skipped than there are.
    #[inline]
    pub(crate) fn check_overrun(&self) -> Result<(), Defect> {
        if self.position.div_ceil(8) > self.bytes.len() {
            return Err(Defect::BodyOverrun);
        }
        Ok(())
    }

    /// Checks the padding up to the next byte, and returns the bytes after it.
    pub(crate) fn finish(mut self) -> Result<&'a [u8], Defect> {
        let padding = self.position.next_multiple_of(8) - self.position;
        let zeros = self.peek().leading_zeros() as usize;
        self.skip(padding);
        self.check_overrun()?;
        if zeros < padding {
            return Err(Defect::Padding);
        }
        Ok(&self.bytes[self.position / 8..])
    }
}

/// One or two codes of at most 56 bits together, held as a number.
#[derive(Clone, Copy, Default)]
pub(crate) struct Codeword {
    value: u64,
    len: u32,
}

impl Codeword {
    /// The top `len` of `bits`, which are at least one.
    #[inline]
    pub(crate) fn leading(bits: u64, len: u8) -> Self {
        Self { value: bits >> (64 - len), len: len.into() }
    }

    #[inline]
    pub(crate) fn followed_by(self, next: Self) -> Self {
        Self { value: self.value << next.len | next.value, len: self.len + next.len }
    }
}

/// Writes bits to the front of a slice, which must have 8 bytes to spare after them.
pub(crate) struct BitWriter<'a> {
    bytes: &'a mut [u8],
    whole_bytes: usize,
    /// The bits after the whole bytes are the lowest `pending_len` of these.
    pending: u64,
    pending_len: u32,
}

impl<'a> BitWriter<'a> {
    /// Starts with the bits of `prefix`.
    pub(crate) fn after(prefix: &Bits, bytes: &'a mut [u8]) -> Self {
        let whole_bytes = prefix.len() / 8;
        bytes[..whole_bytes].copy_from_slice(&prefix.as_raw_slice()[..whole_bytes]);
        let mut writer = Self { bytes, whole_bytes, pending: 0, pending_len: 0 };
        for bit in &prefix[whole_bytes * 8..] {
            writer.write(Codeword { value: u64::from(*bit), len: 1 });
        }
        writer
    }

    /// Appends a code of at least one bit.
    #[inline]
    pub(crate) fn write(&mut self, code: Codeword) {
        self.pending = self.pending << code.len | code.value;
        self.pending_len += code.len;
        // Storing every time is cheaper than a branch that cannot be predicted.
        let word = self.pending << (64 - self.pending_len);
        self.bytes[self.whole_bytes..][..8].copy_from_slice(&word.to_be_bytes());
        self.whole_bytes += self.pending_len as usize / 8;
        self.pending_len %= 8;
    }

    /// The number of bytes written, the last one filled up with zeros.
    pub(crate) fn finish(self) -> usize {
        self.whole_bytes + usize::from(self.pending_len > 0)
    }
}
