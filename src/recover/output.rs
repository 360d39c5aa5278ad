//! Writes bytes and gaps, and reports their ranges.

use std::io::Write;
use std::ops::Range;

use super::Condition;
use super::budget::Budget;
use crate::{Error, Result, block, stream};

/// Gaps may take this much in any case, this many times the input, and as much as has been decoded.
const FREE_GAP: u64 = 4 * block::MAX_LEN as u64;
const GAP_PER_INPUT_BYTE: u8 = 16;

/// Where the length of a gap comes from. Each has its own budget.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Evidence {
    /// The checksum of a block after it.
    Checksum,
    /// A header that no checksum vouches for, or the sizes of other blocks.
    Guess,
}

pub(super) struct Assembler<'a> {
    writer: &'a mut dyn Write,
    report: &'a mut dyn FnMut(Range<u64>, Condition),
    /// The latest range, which may still grow.
    open: Option<(Range<u64>, Condition)>,
    /// The output so far, and how much of it is written. Zeros wait, in case nothing else comes.
    len: u64,
    written: u64,
    gaps: [Budget; 2],
}

impl<'a> Assembler<'a> {
    pub(super) fn new(
        writer: &'a mut dyn Write,
        report: &'a mut dyn FnMut(Range<u64>, Condition),
        max_gap: u64,
    ) -> Self {
        // No length can overflow under this limit.
        let starts = [FREE_GAP + max_gap.min(1 << 62), FREE_GAP];
        let gaps = starts.map(|start| Budget::new(start, GAP_PER_INPUT_BYTE));
        Self { writer, report, open: None, len: 0, written: 0, gaps }
    }

    pub(super) fn put(&mut self, bytes: &[u8], condition: Condition) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        self.write_zeros()?;
        self.write(bytes)?;
        self.note(bytes.len() as u64, condition);
        self.gaps.iter_mut().for_each(|gaps| gaps.add(bytes.len() as u64));
        Ok(())
    }

    /// The longest gap that a checksum may ask for, once `input` bytes have been read.
    pub(super) fn longest_gap(&self, input: u64) -> u64 {
        self.gaps[Evidence::Checksum as usize].left(input)
    }

    /// Leaves a gap, if the budget covers it.
    pub(super) fn leave_gap(&mut self, len: u64, evidence: Evidence, input: u64) -> bool {
        let is_allowed = self.gaps[evidence as usize].take(len, input);
        if is_allowed && len > 0 {
            self.note(len, Condition::Lost);
        }
        is_allowed
    }

    /// Reports that an unknown number of bytes may be missing here.
    pub(super) fn mark_unknown_loss(&mut self) {
        self.note(0, Condition::Lost);
    }

    pub(super) fn finish(mut self) -> Result<()> {
        if self.written > 0 {
            self.write_zeros()?;
        }
        let offset = self.written;
        stream::flush(&mut self.writer).map_err(|source| Error::Write { source, offset })?;
        if let Some((range, condition)) = self.open {
            (self.report)(range, condition);
        }
        Ok(())
    }

    fn note(&mut self, len: u64, condition: Condition) {
        let range = self.len..self.len + len;
        self.len = range.end;
        match &mut self.open {
            Some((open, same)) if *same == condition && open.is_empty() == range.is_empty() => {
                open.end = range.end;
            }
            open => {
                if let Some((range, condition)) = open.replace((range, condition)) {
                    (self.report)(range, condition);
                }
            }
        }
    }

    fn write_zeros(&mut self) -> Result<()> {
        let zeros = vec![0; (self.len - self.written).min(block::MAX_LEN as u64) as usize];
        while self.written < self.len {
            self.write(&zeros[..(self.len - self.written).min(zeros.len() as u64) as usize])?;
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let offset = self.written;
        self.writer.write_all(bytes).map_err(|source| Error::Write { source, offset })?;
        self.written += bytes.len() as u64;
        Ok(())
    }
}
