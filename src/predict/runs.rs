//! Codes one plane's residuals, or bytes as they are: stored, under tries, or as repeats.

use super::noise::is_noise;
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
    /// The hash table of a probe or a parser.
    pub(super) table: Buffer,
}

impl RunEncoder {
    pub(super) fn new(kernel: Kernel) -> Self {
        Self { kernel, segments: SegmentEncoder::new(kernel), table: Buffer::default() }
    }

    pub(super) fn encode(&mut self, run: Run, output: &mut Buffer) -> Tally {
        let (Self { kernel, .. }, Run { bytes, effort, .. }) = (&*self, run);
        let kernel = *kernel;
        let is_noise = effort == Effort::Quick && is_noise(kernel, bytes, run.stride > 1);
        let Some(min_match) = search::min_match(kernel, run, is_noise, &mut self.table) else {
            return self.without_repeats(run, is_noise, output);
        };
        let start = output.len();
        let mut optimally = |output: &mut Buffer| {
            self.segments.encode_repeats(
                bytes,
                &mut OptimalParser::new(kernel, bytes),
                effort,
                output,
            )
        };
        let tally = match effort {
            Effort::Quick => self.greedily(bytes, min_match, effort, output),
            Effort::Thorough if run.is_flat() => optimally(output),
            // Where bytes cost a bit or less, the optimal parser's prices are too coarse to trust.
            Effort::Thorough => {
                let held = optimally(output);
                output.keep_shorter(start, held, |it| self.greedily(bytes, min_match, effort, it))
            }
        };
        let size = output.len() - start;
        // Counting is a fraction of coding.
        if search::is_clear_gain(kernel, bytes, size)
            || effort == Effort::Quick && size <= least_size(kernel, bytes)
        {
            return tally;
        }
        output.keep_shorter(start, tally, |output| self.without_repeats(run, is_noise, output))
    }

    pub(super) fn greedily(
        &mut self,
        bytes: &[u8],
        min_match: usize,
        effort: Effort,
        output: &mut Buffer,
    ) -> Tally {
        let parser = &mut GreedyParser::new(self.kernel, bytes, min_match, &mut self.table);
        self.segments.encode_repeats(bytes, parser, effort, output)
    }

    fn without_repeats(&mut self, run: Run, is_noise: bool, output: &mut Buffer) -> Tally {
        match is_noise {
            true => SegmentEncoder::store(run.bytes, output),
            false => self.segments.encode(run.bytes, run.effort, output),
        }
    }
}
