//! A view of the input that reaches two blocks ahead.

use std::io::Read;

use super::piece::MAX_SIZE;
use crate::block::Header;
use crate::stream::FRAME_HEADER_LEN;
use crate::{Error, Result};

/// A block, another that starts at its last byte, and the headers after that.
const REACH: usize = 2 * MAX_SIZE + FRAME_HEADER_LEN + Header::LEN;

/// Offsets count from the start of the input. An error of the reader ends the input.
pub(super) struct Window<'a> {
    reader: &'a mut dyn Read,
    bytes: Vec<u8>,
    /// The offset of `bytes`.
    start: u64,
    /// The offset after the last byte that is not zero.
    nonzero_end: u64,
    /// How the input ended, once it has.
    ending: Option<Result<()>>,
}

impl<'a> Window<'a> {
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

    pub(super) fn finish(self) -> Result<()> {
        self.ending.unwrap_or(Ok(()))
    }
}
