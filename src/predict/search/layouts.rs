//! Chooses one part's layout among the strides and rows that the other stages suggest.

use super::profile::Probes;
use super::rules::{Judge, Proposal};
use super::sample::{Reach, Sample, Spots};
use super::{Estimate, Search, records, rows, text};
use crate::kernel::Planes;
use crate::predict::layout::{Layout, Part};
use crate::segment::Effort;

/// Any layout must save one part in this many. Planes follow drifting statistics less closely,
/// which a sample does not show. Raising it lets in programs and mixed data, which are then coded
/// twice; arrays of numbers save far more anyway.
const MARGIN: u64 = 32;

/// A layout with over 8 planes must save one part in this many, since each plane's trie takes time
/// to build. Raising it lets in more tables that gain little.
const RECORDS_MARGIN: u64 = 8;

/// From so many records on, the tries take little of the time, and [`MARGIN`] is enough.
const MANY_RECORDS: usize = 16 << 10;

/// A longer stride must save one part in this many, which is more than it does by chance. Raising
/// it turns more arrays into records of several numbers, which are slower and no smaller.
const STRIDE_MARGIN: u64 = 64;

/// The most promising layout, and the bytes as they are, both judged on the same sample.
pub(super) struct Contest {
    pub(super) best: Proposal,
    pub(super) flat: Proposal,
}

impl Search<'_> {
    /// Text is left as it is, unless its lines are records of one length.
    pub(super) fn estimate_text(&mut self, bytes: &[u8]) -> Estimate {
        let (len, line) =
            (bytes.len(), self.stages.slow_layouts.then(|| text::line_len(bytes)).flatten());
        match self.contest(bytes, line.as_slice(), Effort::Quick) {
            Some(Contest { best, flat }) => flat.or_better(best, RECORDS_MARGIN).for_part_of(len),
            None => Estimate { part: Part::flat(len), bits: text::BITS_PER_BYTE * len as u64 },
        }
    }

    /// The layout that should make the probed bytes smallest.
    pub(super) fn estimate(&mut self, probes: &Probes) -> Estimate {
        let (bytes, suggested) = (probes.bytes, probes.strides(Effort::Quick));
        let widespread: Vec<_> =
            suggested.iter().copied().filter(|&it| probes.is_widespread(it)).collect();
        trace!("  the profile suggests the strides {suggested:?}; {widespread:?} are widespread");
        let near = self.contest(bytes, &widespread, Effort::Quick);
        let wide = self.contest_of_records(bytes, near.as_ref().map(|it| &it.best.layout));
        let mut flat_bits = None;
        if let Some(Contest { best, flat }) = wide.or(near) {
            let stride = best.layout.rules.len();
            let is_worth_tries = self.stages.slow_layouts && bytes.len() / stride >= MANY_RECORDS;
            if best
                .beats(&flat, if stride <= 8 || is_worth_tries { MARGIN } else { RECORDS_MARGIN })
            {
                return best.for_part_of(bytes.len());
            }
            flat_bits = Some(flat.bits);
        }
        // Even a mix of tables keeps its numbers aligned.
        let aligned =
            suggested.iter().map(|&it| Planes::straight(it).aligned()).max_by_key(|it| it.stride);
        let Some(planes) = aligned.filter(|it| it.stride > 1 && !widespread.contains(&it.stride))
        else {
            let spots = Spots::over(bytes.len(), 1, 1, Effort::Quick);
            let sampled = || self.propose(bytes, &spots, Planes::FLAT, Reach::None).bits;
            return Estimate {
                part: Part::flat(bytes.len()),
                bits: flat_bits.unwrap_or_else(sampled),
            };
        };
        let spots = Spots::over(bytes.len(), planes.stride, 1, Effort::Quick);
        let [dealt, flat] =
            [planes, Planes::FLAT].map(|it| self.propose(bytes, &spots, it, Reach::None));
        flat.or_better(dealt, MARGIN).for_part_of(bytes.len())
    }

    /// The contest for the bytes as rows of wide records, if that beats the layout `near`.
    fn contest_of_records(&mut self, bytes: &[u8], near: Option<&Layout>) -> Option<Contest> {
        let flat = Layout::raw(Planes::FLAT);
        let near = near.unwrap_or(&flat);
        let (record, widths) = records::find(self.kernel, bytes, near)?;
        let stride = near.rules.len();
        let longest = widths.iter().copied().fold(stride, usize::max);
        let row = record.max(stride * near.row).div_ceil(longest);
        let spots = Spots::over(bytes.len(), longest, row, Effort::Quick);
        let mut propose =
            |stride, reach| self.propose(bytes, &spots, Planes::straight(stride), reach);
        let wide = widths.into_iter().map(|it| propose(it, Reach::Across { row: record / it }));
        let best = wide.reduce(|best, next| best.or_better(next, STRIDE_MARGIN))?;
        let wins = best.beats(&propose(stride, Reach::of(near)), STRIDE_MARGIN);
        wins.then(|| Contest { best, flat: propose(1, Reach::None) })
    }

    /// The contest among `strides`, which ascend, and their rows.
    pub(super) fn contest(
        &mut self,
        bytes: &[u8],
        strides: &[usize],
        effort: Effort,
    ) -> Option<Contest> {
        let longest = *strides.last()?;
        // Estimates can be compared only on the same bytes, since a block is seldom uniform.
        let mut spots = Spots::over(bytes.len(), longest, 1, Effort::Quick);
        let proposals = strides
            .iter()
            .map(|&stride| self.propose(bytes, &spots, Planes::straight(stride), Reach::Along));
        let mut best = proposals.reduce(|best, next| best.or_better(next, STRIDE_MARGIN))?;

        let planes = Planes::straight(best.layout.rules.len());
        let guide = best.guide.or((effort == Effort::Thorough).then_some(planes.stride - 1));
        let row = guide.and_then(|plane| {
            rows::find(self.kernel, bytes, planes, plane, effort, &mut self.scratch.planes)
        });
        let reach = row.map_or(Reach::Along, |row| Reach::Across { row });
        if row.is_some() || effort == Effort::Thorough {
            spots = Spots::over(bytes.len(), planes.stride, reach.row(), effort);
            best = self.propose(bytes, &spots, planes, reach);
        }
        Some(Contest { best, flat: self.propose(bytes, &spots, Planes::FLAT, Reach::None) })
    }

    fn propose(&mut self, bytes: &[u8], spots: &Spots, planes: Planes, reach: Reach) -> Proposal {
        let (sample, scratch) =
            Sample::take(self.kernel, bytes, spots, planes, reach, self.scratch);
        let proposal = Judge { kernel: self.kernel, sample: &sample, scratch }.propose();
        trace!("{:>10} bits: {}", proposal.bits, proposal.layout);
        proposal
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::predict::with_search;
    use crate::testing::{noise, walks};

    fn layout(bytes: &[u8]) -> Layout {
        let probes = Probes::of(crate::Kernel::detect(), bytes, Effort::Quick);
        with_search(|search| search.estimate(&probes)).part.layout
    }

    #[test]
    fn a_wide_record_becomes_a_row() {
        assert_eq!(
            layout(&walks(385, 200)).to_string(),
            "stride 1, row 385, neighbour Before, rules Row/None"
        );
        assert!(layout(&noise(77_000)).is_flat());
    }

    #[test]
    fn a_mix_of_tables_still_gets_planes() {
        // Half of it is numbers of 4 bytes, of which 3 are constant.
        let mut bytes = noise(64_000);
        let numbers = bytes[..32_000].chunks_mut(4);
        numbers.for_each(|number| number[1..].copy_from_slice(&[20, 90, 160]));
        assert_eq!(layout(&bytes), Layout::raw(Planes::straight(4)));
    }
}
