//! A view of the input that reaches two blocks ahead.

use std::io::Read;

use crate::block::{self, Header, Version};
use crate::stream::{FRAME_HEADER_LEN, MAGIC};
use crate::{Error, Result};

/// The most that a block takes in the input.
const MAX_SIZE: usize = Header::LEN + block::MAX_LEN + block::MAX_GROWTH;

/// A block, another that starts at its last byte, and the headers after that.
const REACH: usize = 2 * MAX_SIZE + FRAME_HEADER_LEN + Header::LEN;

/// Offsets count from the start of the input. An error of the reader ends the input.
pub(super) struct InputWindow<'a> {
    reader: &'a mut dyn Read,
    bytes: Vec<u8>,
    /// The offset of `bytes`.
    start: u64,
    /// The offset after the last byte that is not zero.
    nonzero_end: u64,
    /// How the input ended, once it has.
    ending: Option<Result<()>>,
}

impl<'a> InputWindow<'a> {
    pub(super) fn new(reader: &'a mut dyn Read) -> Self {
        Self { reader, bytes: Vec::new(), start: 0, nonzero_end: 0, ending: None }
    }

    /// Gives up what lies before `offset`, which is in view, and reads as far ahead as is needed.
    pub(super) fn move_to(&mut self, offset: u64) {
        if self.ending.is_some() || self.from(offset).len() >= REACH {
            return;
        }
        self.bytes.drain(..(offset - self.start) as usize);
        self.start = offset;
        let (old_end, missing) = (self.end(), REACH + MAX_SIZE - self.bytes.len());
        match (&mut self.reader).take(missing as u64).read_to_end(&mut self.bytes) {
            Ok(len) if len == missing => {}
            Ok(_) => self.ending = Some(Ok(())),
            Err(source) => self.ending = Some(Err(Error::Read { source, offset: self.end() })),
        }
        if let Some(index) = self.from(old_end).iter().rposition(|&byte| byte != 0) {
            self.nonzero_end = old_end + index as u64 + 1;
        }
    }

    /// The bytes that are in view from `offset` on.
    pub(super) fn from(&self, offset: u64) -> &[u8] {
        self.bytes.get((offset - self.start) as usize..).unwrap_or_default()
    }

    /// How much has been read.
    pub(super) fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// Whether the input is known to end at `offset`, apart from zeros.
    pub(super) fn ends_at(&self, offset: u64) -> bool {
        self.ending.is_some() && (self.nonzero_end..=self.end()).contains(&offset)
    }

    /// The first place from `start` on where a header may stand, or `limit`, or the end of the view.
    pub(super) fn next_plausible(&self, start: u64, limit: u64) -> u64 {
        const MAX_LENGTH_BYTE: u8 = (block::MAX_LEN >> 16) as u8;
        // No length is much over a MiB, which rules out all but 1 place in 200 of noise at a glance.
        let is_implausible = |bytes: &&[u8]| {
            bytes[0] != MAGIC[0] && bytes[3].max(bytes[6]) > MAX_LENGTH_BYTE || bytes[..4] == [0; 4]
        };
        let most = (limit - start).min(block::MAX_LEN as u64) as usize;
        let places = self.from(start).windows(Header::LEN).take(most);
        start + places.take_while(is_implausible).count() as u64
    }

    pub(super) fn frame_header_at(&self, at: u64) -> Option<Version> {
        Version::parse(*self.from(at).strip_prefix(&MAGIC)?.first()?).ok()
    }

    pub(super) fn header_at(&self, at: u64) -> Option<Header> {
        Header::parse(*self.from(at).first_chunk()?, Version::LATEST).ok()
    }

    /// As much as the input has of the body after the header at `at`.
    pub(super) fn body(&self, header: Header, at: u64) -> &[u8] {
        let rest = self.from(at + Header::LEN as u64);
        &rest[..header.body_len.min(rest.len())]
    }

    /// Where the next block's header should be, after a block that ends at `end`.
    pub(super) fn next_header(&self, header: Header, end: u64) -> Option<u64> {
        let in_next_frame = || self.frame_header_at(end).map(|_| end + FRAME_HEADER_LEN as u64);
        if header.last { in_next_frame() } else { Some(end) }
    }

    /// Whether another block's header, or the end of the input, comes after that block.
    pub(super) fn is_followed(&self, header: Header, end: u64) -> bool {
        self.next_header(header, end).and_then(|it| self.header_at(it)).is_some()
            || self.ends_at(end)
    }

    pub(super) fn finish(self) -> Result<()> {
        self.ending.unwrap_or(Ok(()))
    }
}
