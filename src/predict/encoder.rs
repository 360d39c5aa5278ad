//! From a part's bytes to the segments of its residuals.

use super::layout::{Layout, Role, Rule};
use super::ranks::{Ranked, Ranking};
use super::residuals::{Plane, Predictor};
use super::runs::{Run, RunEncoder};
use super::search::{Outlook, Search};
use super::{Scratch, deal, lookup, middle_sixteenth};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::segment::{Effort, SegmentEncoder, Tally};

/// What may come before the Huffman code, besides planes and prediction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stages {
    pub(crate) repeats: bool,
    pub(crate) ranks: bool,
    /// Layouts that take twice as long as none: those of text with lines of one length, and of
    /// records that are mostly noise.
    pub(crate) slow_layouts: bool,
}

pub(crate) struct PartEncoder {
    pub(crate) stages: Stages,
    runs: RunEncoder,
    scratch: Scratch,
}

impl PartEncoder {
    pub(crate) fn new(kernel: Kernel, stages: Stages) -> Self {
        Self { stages, runs: RunEncoder::new(kernel), scratch: Scratch::default() }
    }

    pub(crate) fn segments(&mut self) -> &mut SegmentEncoder {
        &mut self.runs.segments
    }

    /// The buffer for [`Buffer::keep_shorter`], to be taken out while it is in use.
    pub(crate) fn spare(&mut self) -> &mut Option<Buffer> {
        &mut self.runs.spare
    }

    /// See [`Ranked::of`].
    pub(crate) fn rank(
        &mut self,
        bytes: &[u8],
        ranking: Ranking,
        to: &mut Buffer,
    ) -> Option<Ranked> {
        Ranked::of(bytes, ranking, &mut self.scratch.planes, to)
    }

    pub(crate) fn search(&mut self) -> Search<'_> {
        Search { kernel: self.runs.kernel, stages: self.stages, scratch: &mut self.scratch }
    }

    /// What `bytes` would take as they are with repeats, from a trial on a sixteenth of them. It
    /// uses the room after the contents of `output`.
    pub(crate) fn try_repeats(
        &mut self,
        bytes: &[u8],
        min_match: usize,
        output: &mut Buffer,
    ) -> u64 {
        let (start, slice) = (output.len(), middle_sixteenth(bytes, 4 << 10));
        self.runs.greedily(slice, min_match, output);
        let size = output.len() - start;
        output.truncate(start);
        8 * size as u64 * bytes.len() as u64 / slice.len() as u64
    }

    /// What [`PartEncoder::encode`] would append. It uses the room after the contents of `output`.
    pub(crate) fn size(
        &mut self,
        layout: &Layout,
        bytes: &[u8],
        outlook: Option<Outlook>,
        output: &mut Buffer,
    ) -> usize {
        let start = output.len();
        self.encode(layout, bytes, Effort::Quick, outlook, output);
        let size = output.len() - start;
        output.truncate(start);
        size
    }

    /// Appends each plane's table, if it has one, and its run of segments. Without an `outlook`
    /// they have no repeats.
    pub(crate) fn encode(
        &mut self,
        layout: &Layout,
        bytes: &[u8],
        effort: Effort,
        outlook: Option<Outlook>,
        output: &mut Buffer,
    ) -> Tally {
        let (kernel, is_raw) = (self.runs.kernel, layout.is_raw());
        let outlook = outlook.filter(|_| self.stages.repeats);
        let planes = deal(kernel, layout.planes(), bytes, &mut self.scratch.planes);
        let mut tally = Tally::default();
        for index in layout.order() {
            let (rule, plane) = (layout.rules[index], planes[index]);
            let residuals = if rule == Rule::RAW {
                plane
            } else {
                let (neighbour, mut table) = (&Plane::beside(index, layout, &planes), [0; 256]);
                if rule.role == Role::Lookup {
                    table = lookup::table_for(plane, neighbour, effort);
                    lookup::write_table(&table, output);
                }
                let residuals = &mut self.scratch.residuals.room(plane.len())[..plane.len()];
                let predictor =
                    Predictor { kernel, rule, row: layout.row, neighbour, table: &table };
                predictor.predict(&Plane::whole(plane), residuals);
                residuals
            };
            let run = Run { bytes: residuals, effort, stride: planes.len(), is_raw, outlook };
            tally += self.runs.encode(run, output);
        }
        tally
    }
}
