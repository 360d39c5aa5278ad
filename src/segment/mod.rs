//! Segments: runs of bytes that share one trie, or are stored as they are.

mod arrange;
mod boundaries;
mod cost;
mod decoder;
mod encoder;
mod node_order;
mod plan;
mod repeats;
mod sequential;
#[cfg(test)]
mod tests;

pub(crate) use boundaries::{Effort, least_size};
pub(crate) use cost::has_skewed_root;
pub(crate) use decoder::{SegmentDecoder, Shortfall};
pub(crate) use encoder::{SegmentEncoder, Tally};

use crate::Defect;
use crate::version::Version;

/// The most levels of root bitmaps within root bitmaps.
const MAX_NESTING: usize = 3;

/// Under this length the node order's padding costs more than its speed is worth.
const MIN_NODE_ORDERED: usize = 1024;

/// A segment's header: its length less one in 20 bits, and its kind in the 4 above.
pub(crate) const HEADER_LEN: usize = 3;
const LENGTH_BITS: u32 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// The bytes themselves.
    Stored = 0,
    /// A trie, and each byte's code in turn.
    Sequential = 1,
    /// A trie, and the code bits grouped by node.
    NodeOrdered = 2,
    /// Node-ordered, with the root's bitmap coded as segments of its own.
    Nested = 3,
    /// Literals and matches, in streams that are segments of the other kinds.
    Repeats = 4,
}

impl Kind {
    fn header(self, len: usize) -> [u8; HEADER_LEN] {
        let [header @ .., _] = ((self as u32) << LENGTH_BITS | (len as u32 - 1)).to_le_bytes();
        header
    }

    fn parse(
        [low, middle, high]: [u8; HEADER_LEN],
        version: Version,
    ) -> Result<(Self, usize), Defect> {
        let header = u32::from_le_bytes([low, middle, high, 0]);
        let kind = match (header >> LENGTH_BITS) as u8 {
            0 => Self::Stored,
            1 => Self::Sequential,
            2 => Self::NodeOrdered,
            3 => Self::Nested,
            4 if version >= Version::Three => Self::Repeats,
            kind => return Err(Defect::SegmentKind { kind }),
        };
        Ok((kind, header as usize % (1 << LENGTH_BITS) + 1))
    }
}

/// What is still unread of a block's body.
#[derive(Clone, Copy)]
pub(crate) struct Body<'a> {
    rest: &'a [u8],
    /// Where the body ends in the whole input.
    end: u64,
    pub(crate) version: Version,
}

impl<'a> Body<'a> {
    /// A body that starts at `offset` in the whole input.
    pub(crate) fn new(bytes: &'a [u8], offset: u64, version: Version) -> Self {
        Self { rest: bytes, end: offset + bytes.len() as u64, version }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub(crate) fn offset(&self) -> u64 {
        self.end - self.rest.len() as u64
    }

    pub(crate) fn take(&mut self, len: usize) -> Result<&'a [u8], Defect> {
        self.rest.split_off(..len).ok_or(Defect::BodyOverrun)
    }

    pub(crate) fn take_array<const N: usize>(&mut self) -> Result<[u8; N], Defect> {
        let (&array, rest) = self.rest.split_first_chunk().ok_or(Defect::BodyOverrun)?;
        self.rest = rest;
        Ok(array)
    }

    fn take_header(&mut self) -> Result<(Kind, usize), Defect> {
        Kind::parse(self.take_array()?, self.version)
    }

    /// Takes the next `len` bytes in place, if one stored segment holds exactly those.
    pub(crate) fn take_stored(&mut self, len: usize) -> Option<&'a [u8]> {
        let mut ahead = *self;
        if ahead.take_header() != Ok((Kind::Stored, len)) {
            return None;
        }
        let bytes = ahead.take(len).ok()?;
        *self = ahead;
        Some(bytes)
    }

    /// Takes `count` bits, least significant first, and checks their padding. The slice goes on to
    /// the body's end, so that a kernel may read past them.
    #[inline]
    fn take_bits(&mut self, count: usize) -> Result<&'a [u8], Defect> {
        let bits = self.rest;
        let last = self.take(count.div_ceil(8))?.last().copied().unwrap_or(0);
        // The last bit is followed by 0 to 7 of padding.
        let padding = last >> 1 >> (count.wrapping_sub(1) % 8);
        if padding == 0 { Ok(bits) } else { Err(Defect::Padding) }
    }
}
