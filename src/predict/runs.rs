//! Codes one plane's residuals, or bytes as they are: stored, under tries, or as repeats.

use super::search::{self, Outlook};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::repeats::{GreedyParser, OptimalParser};
use crate::segment::{Effort, SegmentEncoder, Tally, least_size};

/// What a run is, beside the others of its part.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) effort: Effort,
    /// The planes in its part.
    pub(super) stride: usize,
    /// Whether no plane of its part is predicted.
    pub(super) is_raw: bool,
    /// That of its part, unless repeats are ruled out.
    pub(super) outlook: Option<Outlook>,
}

impl Run<'_> {
    /// Whether it is its part's bytes as they are.
    pub(super) fn is_flat(self) -> bool {
        self.is_raw && self.stride == 1
    }
}

pub(super) struct RunEncoder {
    pub(super) kernel: Kernel,
    pub(super) segments: SegmentEncoder,
    /// For [`Buffer::keep_shorter`]. It is taken out while it is in use.
    pub(super) spare: Option<Buffer>,
    /// The hash table of a glance or a parser.
    table: Buffer,
}

impl RunEncoder {
    pub(super) fn new(kernel: Kernel) -> Self {
        let (segments, spare) = (SegmentEncoder::new(kernel), Some(Buffer::default()));
        Self { kernel, segments, spare, table: Buffer::default() }
    }

    pub(super) fn encode(&mut self, run: Run, output: &mut Buffer) -> Tally {
        let (kernel, Run { bytes, effort, .. }, start) = (self.kernel, run, output.len());
        let is_noise = effort == Effort::Quick && search::is_noise(kernel, bytes, run.stride > 1);
        let without_repeats = |encoder: &mut Self, output: &mut Buffer| match is_noise {
            true => SegmentEncoder::store(bytes, output),
            false => encoder.segments.encode(bytes, effort, output),
        };
        let Some(min_match) = search::min_match(kernel, run, is_noise, &mut self.table) else {
            return without_repeats(self, output);
        };
        let held = match effort {
            Effort::Quick => self.greedily(bytes, min_match, output),
            Effort::Thorough => self.optimally(bytes, output),
        };
        // Counting takes a fraction of the time of coding, and a sample less again.
        let size = output.len() - start;
        let is_gain = search::is_clear_gain(kernel, bytes, size)
            || effort == Effort::Quick && size <= least_size(kernel, bytes);
        if is_gain {
            return held;
        }
        let mut spare = self.spare.take();
        let kept = output.keep_shorter(start, held, spare.as_mut(), |it| without_repeats(self, it));
        self.spare = spare;
        kept
    }

    pub(super) fn greedily(
        &mut self,
        bytes: &[u8],
        min_match: usize,
        output: &mut Buffer,
    ) -> Tally {
        let parser = &mut GreedyParser::new(self.kernel, bytes, min_match, &mut self.table);
        self.segments.encode_repeats(bytes, parser, Effort::Quick, output)
    }

    fn optimally(&mut self, bytes: &[u8], output: &mut Buffer) -> Tally {
        let parser = &mut OptimalParser::new(self.kernel, bytes);
        self.segments.encode_repeats(bytes, parser, Effort::Thorough, output)
    }
}
