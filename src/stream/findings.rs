//! What the compressor finds in some input, and what that saves.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::Read;

use super::Survey;
use super::compress::{Chunker, IsLast};
use super::frame_writer::FrameWriter;
use super::pipeline::{self, Coder};
use super::stop::Stop;
use crate::block::{BlockEncoder, CodedPart, Encoded};
use crate::buffer::Buffer;
use crate::predict::{Lags, Layout, Role};
use crate::{Codec, Result};

/// All the stretches of some input that are coded as arrays of one shape, from
/// [`Codec::survey_arrays`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The length of a record: a number, a pixel, a frame of sound or a row of a table.
    pub record_bytes: usize,
    /// The records in a row of a grid, if they are predicted from the row above.
    pub row_records: Option<usize>,
    /// Whether some bytes are coded as differences from earlier records.
    pub differences: bool,
    /// Whether some take a carry from the byte beside them, as the upper bytes of numbers do.
    pub carries: bool,
    /// Whether some are coded as differences from the byte beside them, as colours are.
    pub subtractions: bool,
    /// Whether some are looked up in a table by the byte beside them.
    pub lookups: bool,
    /// The width of the values, if they are replaced by their ranks in a table. What is said of
    /// prediction then holds for the ranks.
    pub value_bytes: Option<usize>,
    /// The most distinct values in one such table.
    pub distinct_values: Option<usize>,
    /// The length of the stretches.
    pub original_bytes: u64,
    /// What they are coded in.
    pub compressed_bytes: u64,
    /// What they would be coded in by Huffman codes alone.
    pub flat_bytes: u64,
}

impl Finding {
    fn add(&mut self, other: Self) {
        self.differences |= other.differences;
        self.carries |= other.carries;
        self.subtractions |= other.subtractions;
        self.lookups |= other.lookups;
        self.distinct_values = self.distinct_values.max(other.distinct_values);
        self.original_bytes += other.original_bytes;
        self.compressed_bytes += other.compressed_bytes;
        self.flat_bytes += other.flat_bytes;
    }
}

impl Codec {
    /// Like [`Codec::survey`], and also gives the arrays that were found, the greatest saving
    /// first. It takes about twice as long, since it also codes each of them as plain bytes,
    /// and each block without its repeats.
    ///
    /// ```
    /// let squares: Vec<u8> = (0..10_000u32).flat_map(|n| (n * n).to_le_bytes()).collect();
    /// let (_, findings) = huffpack::Codec::new().survey_arrays(&squares[..])?;
    /// assert_eq!(findings[0].record_bytes, 4);
    /// assert!(findings[0].compressed_bytes < findings[0].flat_bytes / 10);
    /// # Ok::<(), huffpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Read`](crate::Error::Read).
    pub fn survey_arrays(&self, reader: impl Read + Send) -> Result<(Survey, Vec<Finding>)> {
        let stop = Stop::default();
        let mut source = Chunker::new(self, stop.guard(reader));
        let (mut frame, mut by_shape, mut saved) = (FrameWriter::default(), BTreeMap::new(), 0);
        let mut sink = |Surveyed { block, findings, saved_by_repeats }, _: &mut Buffer| {
            frame.advance(block);
            saved += saved_by_repeats as u64;
            for finding in findings {
                let same = by_shape.entry((
                    finding.record_bytes,
                    finding.row_records,
                    finding.value_bytes,
                ));
                same.and_modify(|all: &mut Finding| all.add(finding)).or_insert(finding);
            }
            Ok(())
        };
        pipeline::run::<Surveyor>(self, &stop, &mut source, &mut sink)?;
        let mut findings: Vec<_> = by_shape.into_values().collect();
        findings.sort_by_key(|it| Reverse(it.flat_bytes.saturating_sub(it.compressed_bytes)));
        Ok((Survey { saved_by_repeats: Some(saved), ..frame.survey }, findings))
    }
}

struct Surveyor(BlockEncoder);

struct Surveyed {
    block: Encoded,
    findings: Vec<Finding>,
    saved_by_repeats: usize,
}

impl Coder for Surveyor {
    type Job = IsLast;
    type Done = Surveyed;

    fn for_codec(codec: &Codec) -> Self {
        Self(BlockEncoder::for_codec(codec))
    }

    fn threads(codec: &Codec) -> usize {
        BlockEncoder::threads(codec)
    }

    fn code(
        &mut self,
        IsLast(last): IsLast,
        mut input: &[u8],
        output: &mut Buffer,
    ) -> Result<Self::Done> {
        output.clear();
        let (encoded, parts) = self.0.encode_in_detail(input, last, output);
        output.clear();
        let saved_by_repeats = self.0.saved_by_repeats(encoded, input, output);
        let finding = |CodedPart { part, ranked, size }| {
            let is_array = ranked.is_some() || !part.layout.is_flat();
            let bytes = input.split_off(..part.len).filter(|_| is_array)?;
            let Layout { rules, row, .. } = part.layout;
            let has = |role| rules.iter().any(|rule| rule.role == role);
            let record_bytes = ranked
                .map_or(rules.len(), |it| it.shape.width * rules.len().div_ceil(it.rank_len()));
            Some(Finding {
                record_bytes,
                value_bytes: ranked.map(|it| it.shape.width),
                distinct_values: ranked.map(|it| it.entries),
                row_records: (row > 1).then_some(row),
                differences: rules.iter().any(|rule| rule.lags != Lags::None),
                carries: has(Role::Carry),
                subtractions: has(Role::Subtract),
                lookups: has(Role::Lookup),
                original_bytes: part.len as u64,
                compressed_bytes: size as u64,
                flat_bytes: self.0.flat_size(bytes, output) as u64,
            })
        };
        let findings = parts.into_iter().filter_map(finding).collect();
        Ok(Surveyed { block: encoded, findings, saved_by_repeats })
    }
}
