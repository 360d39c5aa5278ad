//! A part of the input that looks like a block.

use super::stamp::Stamp;
use crate::block::{self, Header, Version};
use crate::segment;
use crate::stream::FRAME_HEADER_LEN;

/// The most that a block takes in the input.
pub(super) const MAX_SIZE: usize = Header::LEN + block::MAX_LEN + block::MAX_GROWTH;

/// What a block takes in the input when it is full and stored.
pub(super) const STORED_SIZE: usize = Header::LEN + segment::HEADER_LEN + block::MAX_LEN;

/// Offsets are in the input. Pieces may overlap, since a body may have lost bytes.
pub(super) struct Piece {
    pub(super) at: u64,
    pub(super) header: Header,
    /// As much of it as the input has.
    pub(super) body: Vec<u8>,
    /// Only if the body decodes.
    pub(super) stamp: Option<Stamp>,
    /// Only if a frame's header comes right before it.
    pub(super) opens: Option<Version>,
    /// Whether what comes after the body is what the header promises.
    pub(super) is_followed: bool,
    pub(super) remnant: Option<Remnant>,
}

/// What is left of a header since the piece before, whose block is no piece.
#[derive(Clone, Copy)]
pub(super) struct Remnant {
    /// It may be intact, and verify the next block.
    pub(super) checksum: u32,
    /// The original length, or 0 if that is lost.
    pub(super) len: u64,
    /// Whether it came right after a frame's header.
    pub(super) opens: bool,
}

impl Piece {
    /// With its frame's header, if it has one.
    pub(super) fn start(&self) -> u64 {
        self.at - self.opens.map_or(0, |_| FRAME_HEADER_LEN as u64)
    }

    /// By the word of its header.
    pub(super) fn end(&self) -> u64 {
        self.at + size(self.header)
    }

    /// In original bytes.
    pub(super) fn len(&self) -> u64 {
        self.header.original_len as u64
    }

    pub(super) fn is_full(&self) -> bool {
        self.header.original_len == block::MAX_LEN
    }

    pub(super) fn starts_frame(&self) -> bool {
        self.opens.is_some() || self.stamp == Some(Stamp::FIRST)
    }

    /// Whether a frame starts with it, or since the piece before.
    pub(super) fn is_in_new_frame(&self) -> bool {
        self.starts_frame() || self.remnant.is_some_and(|remnant| remnant.opens)
    }
}

/// What a block takes in the input.
pub(super) fn size(header: Header) -> u64 {
    (Header::LEN + header.body_len) as u64
}

/// Whether most of the body must be original bytes as they are. Those may be huff data themselves.
pub(super) fn is_mostly_stored(Header { original_len, body_len, .. }: Header) -> bool {
    (original_len / 8 * 7..=original_len + segment::HEADER_LEN).contains(&body_len)
}

/// The most work that a piece makes, counted in bytes. Even an empty one has to be placed.
pub(super) fn cost(header: Header) -> u64 {
    header.original_len as u64 + (8 << 10)
}
