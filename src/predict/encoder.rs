//! From a part's bytes to the segments of its residuals.

use super::layout::{Layout, Role, Rule};
use super::lookup;
use super::residuals::{Plane, Predictor};
use super::search::Search;
use super::{Scratch, deal, noise};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::segment::{Effort, SegmentEncoder, Tally};

pub(crate) struct PartEncoder {
    kernel: Kernel,
    pub(crate) segments: SegmentEncoder,
    scratch: Scratch,
}

impl PartEncoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { kernel, segments: SegmentEncoder::new(kernel), scratch: Scratch::default() }
    }

    pub(crate) fn search(&mut self) -> Search<'_> {
        Search { kernel: self.kernel, scratch: &mut self.scratch }
    }

    /// What [`PartEncoder::encode`] would append. It uses the room after the contents of `output`.
    pub(crate) fn size(&mut self, layout: &Layout, bytes: &[u8], output: &mut Buffer) -> usize {
        let start = output.len();
        self.encode(layout, bytes, Effort::Quick, output);
        let size = output.len() - start;
        output.truncate(start);
        size
    }

    /// Lends `work` an empty buffer: the one for residuals, which layouts without prediction lack.
    pub(crate) fn with_spare<T>(&mut self, work: impl FnOnce(&mut Self, &mut Buffer) -> T) -> T {
        let mut spare = std::mem::take(&mut self.scratch.residuals);
        let outcome = work(self, &mut spare);
        spare.clear();
        self.scratch.residuals = spare;
        outcome
    }

    /// Appends each plane's table, if it has one, and its run of segments.
    pub(crate) fn encode(
        &mut self,
        layout: &Layout,
        bytes: &[u8],
        effort: Effort,
        output: &mut Buffer,
    ) -> Tally {
        let kernel = self.kernel;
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
            let is_noise =
                effort == Effort::Quick && noise::is_noise(kernel, residuals, planes.len() > 1);
            tally += match is_noise {
                true => SegmentEncoder::store(residuals, output),
                false => self.segments.encode(residuals, effort, output),
            };
        }
        tally
    }
}
