//! A part of the input that looks like a block.

use arrayvec::ArrayVec;

use super::syndrome::Syndrome;
use crate::block::{self, Header};
use crate::stream::FRAME_HEADER_LEN;

/// Candidates may overlap, since a body may have lost bytes.
pub(super) struct Candidate {
    /// Where its header starts in the input.
    pub(super) at: u64,
    pub(super) header: Header,
    /// As much of it as the input has.
    pub(super) body: Vec<u8>,
    /// Only if the body decodes.
    pub(super) syndrome: Option<Syndrome>,
    /// Whether a frame's header comes right before it.
    pub(super) has_frame_header: bool,
    /// Whether it is where a block is due, and decodes in the version that its frame states.
    pub(super) fits_version: bool,
    /// Whether another header stands where it ends.
    pub(super) is_followed: bool,
    pub(super) remnants: Remnants,
}

/// What is left of the headers of lost blocks, since the candidate before. Some may be chance.
pub(super) type Remnants = ArrayVec<Remnant, 4>;

pub(super) struct Remnant {
    /// It may be intact, and verify the next block.
    pub(super) checksum: u32,
    /// The original length, or 0 if that is lost.
    pub(super) len: u64,
}

impl Candidate {
    /// Where it starts in the input, with its frame's header if it has one.
    pub(super) fn start(&self) -> u64 {
        self.at - if self.has_frame_header { FRAME_HEADER_LEN as u64 } else { 0 }
    }

    /// Where its header says that it ends in the input.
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

    pub(super) fn decodes(&self) -> bool {
        self.syndrome.is_some()
    }

    /// Whether both decode, and `next` comes right after it. Such candidates make a *chain*.
    pub(super) fn leads_to(&self, next: &Self) -> bool {
        self.decodes() && next.decodes() && self.end() == next.at && !next.starts_frame()
    }

    pub(super) fn starts_frame(&self) -> bool {
        self.has_frame_header || self.syndrome == Some(Syndrome::FIRST)
    }

    /// Whether a frame starts with it, or ended with the candidate `before`. A header whose body it
    /// overlaps is too doubtful to end a frame.
    pub(super) fn is_in_new_frame(&self, before: Option<&Self>) -> bool {
        self.starts_frame() || before.is_some_and(|it| it.header.last && it.end() < self.at)
    }

    /// Guesses how many original bytes the input held between `from` and this candidate: as many
    /// full blocks as fit there, if they were the size of their neighbors.
    pub(super) fn guess_gap(&self, before: Option<&Self>, from: u64) -> u64 {
        const FULL: u64 = block::MAX_LEN as u64;
        let (skipped, own) = (self.at.saturating_sub(from), size(self.header));
        let each = match before {
            _ if self.at <= from || self.starts_frame() => return 0,
            Some(it) if it.is_full() => size(it.header).max(if self.is_full() { own } else { 0 }),
            None if self.is_full() || skipped >= 32 << 10 => own * FULL / self.len().max(1),
            // Blocks that were flushed early can have any length.
            _ => return 0,
        };
        ((skipped + each / 2) / each).clamp(1, 1 << 20) * FULL
    }
}

/// What a block takes in the input.
pub(super) fn size(header: Header) -> u64 {
    (Header::LEN + header.body_len) as u64
}
