//! Gets what can be had out of damaged data. `docs/recovery.md` gives the rules.
//!
//! `scan` finds the *candidates*, which are the parts of the input that look like blocks, and `place`
//! writes each at its offset. After damage, `anchor` finds the next one whose checksum shows that
//! offset. An *offset* counts original bytes in a frame, and `at` counts bytes of the input.

mod anchor;
mod budget;
mod candidate;
mod nested;
mod output;
mod place;
mod scan;
mod syndrome;
mod window;

use std::io::{Read, Write};
use std::ops::Range;

use crate::{Codec, Result};

/// What [`Codec::recover`] knows of a range of its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// A checksum vouches for the bytes, and for their offset in their frame. Nothing shows that
    /// the ranges on two sides of some damage come from one file.
    Verified,
    /// The bytes were decoded, but they or their offset may be wrong.
    Unverified,
    /// Zeros stand in for the bytes. An empty range marks where an unknown number may be missing,
    /// so that all after it may be shifted.
    Lost,
}

/// How [`Codec::recover`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    /// Whether the input was valid, so that the output is what decompression gives.
    pub is_whole: bool,
    /// The longest gap that was left out because it passed the limit.
    pub refused_gap: Option<u64>,
}

impl Codec {
    /// Writes all that can be decoded from `reader`, going on past any damage.
    ///
    /// Each block goes to its original offset where that can be worked out, with zeros in the gaps.
    /// `report` gets the ranges of the output in order. If no byte can be decoded, nothing is written.
    ///
    /// Gaps may always take 16 times the input that has been read, and as much as has been decoded.
    /// `max_gap` is how much more they may take in all, so that a forged offset cannot fill a disk.
    /// The call runs on one thread, in bounded memory and in time proportional to input and output.
    ///
    /// ```
    /// use huffpack::Condition;
    ///
    /// let packed = huffpack::compress(b"too brief");
    /// let (cut, mut output, mut ranges) = (&packed[..packed.len() - 2], vec![], vec![]);
    /// let note = |range, condition| ranges.push((range, condition));
    /// let recovery = huffpack::Codec::new().recover(cut, &mut output, 0, note)?;
    /// assert!(!recovery.is_whole);
    /// assert_eq!(output, b"too bri\0\0");
    /// assert_eq!(ranges[..2], [(0..7, Condition::Unverified), (7..9, Condition::Lost)]);
    /// # Ok::<(), huffpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Write`](crate::Error::Write), or [`Error::Read`](crate::Error::Read) once all that
    /// came before it has been written and reported.
    pub fn recover(
        &self,
        mut reader: impl Read,
        mut writer: impl Write,
        max_gap: u64,
        mut report: impl FnMut(Range<u64>, Condition),
    ) -> Result<Recovery> {
        let scanner = scan::Scanner::new(&mut reader, self.kernel);
        let output = output::Assembler::new(&mut writer, &mut report, max_gap);
        place::Placer::new(scanner, output).run()
    }
}
