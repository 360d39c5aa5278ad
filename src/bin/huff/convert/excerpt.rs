//! Whether what `--offset` and `--length` leave of a file could be taken for all of it.

use std::ffi::OsString;
use std::io::{self, Seek};
use std::ops::Range;

use huffpack::Codec;

use super::figures::Transfer;
use crate::files::{Content, Input, Origin, Output};
use crate::os::{FileKind, Links, Stat};

pub struct Excerpt {
    range: Range<u64>,
    /// The usual name for the whole, without its folder.
    usual_name: OsString,
    /// The regular file that has that name beside the input.
    usual_file: Option<Stat>,
}

impl Excerpt {
    /// `None` if `range` is everything, or there is no usual name. It must come before the output
    /// is created, while the job still has descriptors for the way to the input's folder.
    pub fn of(origin: &Origin, range: &Range<u64>) -> Option<Self> {
        let range = Some(range.clone()).filter(|range| *range != (0..u64::MAX))?;
        let usual = origin.address()?.usual(Content::Original)?;
        let usual_file = usual.stat(Links::Follow).ok().filter(|it| it.kind() == FileKind::File);
        Some(Self { range, usual_name: usual.path().file_name()?.into(), usual_file })
    }

    /// Whether bytes were left out of an output with the usual name, in whatever folder.
    pub fn passes_for_whole(
        &self,
        output: &Output,
        transfer: &Transfer,
        codec: &Codec,
        input: &mut Input,
    ) -> bool {
        let Transfer::Coded(summary) = transfer else { return false };
        let has_usual_name = output.file_name() == Some(&self.usual_name)
            || self.usual_file.as_ref().is_some_and(|file| output.overwrites(file));
        let Range { start, end } = self.range;
        has_usual_name
            && (start > 0 || (summary.original_bytes == end && !ends_at(end, codec, input)))
    }
}

/// Whether the original is known to have no byte at `offset`.
fn ends_at(offset: u64, codec: &Codec, input: &mut Input) -> bool {
    input.rewind().is_ok()
        && (codec.decompress_range(input, io::sink(), offset..=offset))
            .is_ok_and(|summary| summary.original_bytes == 0)
}
