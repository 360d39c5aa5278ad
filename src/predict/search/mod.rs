//! Finds a block's parts and their layouts, from the bytes alone.
//!
//! Each stage is cheap beside the next, and lets most of what gains nothing leave early:
//!
//! 1. `text` recognises text, which is left as it is.
//! 2. `profile` measures how alike bytes are at each lag, and suggests a few strides.
//! 3. `changes` cuts the block where that profile changes.
//! 4. `rules` chooses a rule for each plane of a `sample`, by the `cost` of its residuals.
//! 5. `rows` looks for a grid, if any plane changes slowly.
//!
//! `floor` tells afterwards whether the result can be trusted, and `best` is the slow search on
//! top of these stages. All of it is integer arithmetic, so every kernel makes the same choices.

mod best;
mod changes;
mod cost;
mod floor;
mod lookups;
mod profile;
mod rows;
mod rules;
mod sample;
mod text;

pub(crate) use best::best_parts;
use profile::Probes;
use rules::{Judge, Proposal};
use sample::{Reach, Sample, Spots};

use super::layout::{Layout, Part, Role};
use super::{Scratch, deal};
use crate::Kernel;
use crate::kernel::{Planes, Side};
use crate::segment::{self, Effort};

/// Fewer bytes cannot pay for a trie in each plane.
const MIN_LEN: usize = 512;

/// Any layout must save one part in this many. Planes follow drifting statistics less closely,
/// which a sample does not show, and arrays of numbers save far more.
const MARGIN: u64 = 32;

/// Many planes take long to code, each with its own tries, so they must save more.
const RECORDS_MARGIN: u64 = 8;

/// A longer stride must save one part in this many, which is more than it does by chance.
const STRIDE_MARGIN: u64 = 64;

pub(crate) struct Search<'a> {
    pub(super) kernel: Kernel,
    pub(super) scratch: &'a mut Scratch,
}

impl Search<'_> {
    /// The parts of a block, from estimates.
    pub(crate) fn parts(&mut self, block: &[u8]) -> Vec<Part> {
        if block.len() < MIN_LEN || text::is_text(block) {
            return vec![Part::flat(block.len())];
        }
        let mut parts = Vec::new();
        let probes = Probes::of(self.kernel, block, Effort::Quick);
        let mut start = 0;
        for end in changes::find(&probes, Effort::Quick).into_iter().chain([block.len()]) {
            let bytes = &block[start..end];
            let layout = match bytes.len() == block.len() {
                true => self.layout(&probes),
                false if text::is_text(bytes) => Layout::raw(Planes::FLAT),
                false => self.layout(&Probes::of(self.kernel, bytes, Effort::Quick)),
            };
            append(&mut parts, Part { len: bytes.len(), layout });
            start = end;
        }
        parts
    }

    /// Whether `size` is surely less than `bytes` would take as they are. A sample can mislead
    /// where data is far from uniform, so nothing else is trusted.
    pub(crate) fn is_clear_gain(&self, bytes: &[u8], size: usize) -> bool {
        size < floor::sampled(self.kernel, bytes)
    }

    /// The simpler layouts that have to be coded too, now that `layout` has put `bytes` in `size`.
    pub(crate) fn rivals(&mut self, layout: &Layout, bytes: &[u8], size: usize) -> Vec<Layout> {
        if layout.is_flat() || self.is_clear_gain(bytes, size) {
            return Vec::new();
        }
        let aligned = layout.planes().aligned();
        let is_new =
            aligned != Planes::FLAT && !(layout.is_raw() && aligned.stride == layout.rules.len());
        let simpler = [Planes::FLAT].into_iter().chain(is_new.then_some(aligned));
        // Counting is a fraction of coding, and is mostly enough to rule a rival out.
        let may_win = |&planes: &Planes| {
            let planes = deal(self.kernel, planes, bytes, &mut self.scratch.planes);
            planes.iter().map(|plane| segment::least_size(self.kernel, plane)).sum::<usize>() < size
        };
        simpler.filter(may_win).map(Layout::raw).collect()
    }

    /// The layout that should make the probed bytes smallest.
    fn layout(&mut self, probes: &Probes) -> Layout {
        let (bytes, suggested) = (probes.bytes, probes.strides(Effort::Quick));
        let widespread: Vec<_> =
            suggested.iter().copied().filter(|&it| probes.is_widespread(it)).collect();
        if let Some((best, flat)) = self.proposal(bytes, &widespread, Effort::Quick) {
            let margin = if best.layout.rules.len() > 8 { RECORDS_MARGIN } else { MARGIN };
            if best.beats(&flat, margin) {
                return best.layout;
            }
        }
        // Even a mix of tables keeps its numbers aligned.
        let aligned =
            suggested.iter().map(|&it| Planes::straight(it).aligned()).max_by_key(|it| it.stride);
        let untried = aligned.filter(|it| it.stride > 1 && !widespread.contains(&it.stride));
        let gains = |&planes: &Planes| {
            let spots = Spots::over(bytes.len(), planes.stride, 1, Effort::Quick);
            let [dealt, flat] = [planes, Planes::FLAT]
                .map(|it| self.propose(bytes, &spots, it, Reach::None, Effort::Quick));
            dealt.beats(&flat, MARGIN)
        };
        Layout::raw(untried.filter(gains).unwrap_or(Planes::FLAT))
    }

    /// The most promising layout with one of `strides`, which ascend, and beside it the bytes as
    /// they are.
    fn proposal(
        &mut self,
        bytes: &[u8],
        strides: &[usize],
        effort: Effort,
    ) -> Option<(Proposal, Proposal)> {
        let longest = *strides.last()?;
        // Estimates can be compared only on the same bytes, since a block is seldom uniform.
        let mut spots = Spots::over(bytes.len(), longest, 1, Effort::Quick);
        let proposals = strides.iter().map(|&stride| {
            self.propose(bytes, &spots, Planes::straight(stride), Reach::Along, Effort::Quick)
        });
        let mut best = proposals.reduce(|best, next| best.or_better(next, STRIDE_MARGIN))?;

        let planes = Planes::straight(best.layout.rules.len());
        let guide = best.guide.or((effort == Effort::Thorough).then_some(planes.stride - 1));
        let row = guide.and_then(|plane| {
            rows::find(self.kernel, bytes, planes, plane, effort, &mut self.scratch.planes)
        });
        let reach = row.map_or(Reach::Along, |row| Reach::Across { row });
        if row.is_some() || effort == Effort::Thorough {
            spots = Spots::over(bytes.len(), planes.stride, reach.row(), effort);
            best = self.propose(bytes, &spots, planes, reach, effort);
        }
        if effort == Effort::Thorough && planes.may_rotate() && !best.layout.is_raw() {
            for side in Side::BOTH {
                let rotated = Planes { rotation: Some(side), ..planes };
                best = best.or_smaller(self.propose(bytes, &spots, rotated, reach, effort));
            }
        }
        Some((best, self.propose(bytes, &spots, Planes::FLAT, Reach::None, effort)))
    }

    fn propose(
        &mut self,
        bytes: &[u8],
        spots: &Spots,
        planes: Planes,
        reach: Reach,
        effort: Effort,
    ) -> Proposal {
        let (sample, scratch) =
            Sample::take(self.kernel, bytes, spots, planes, reach, self.scratch);
        Judge { kernel: self.kernel, sample: &sample, effort, scratch }.propose()
    }
}

/// Appends a part, or lengthens the last if its layout carries on into the new one.
fn append(parts: &mut Vec<Part>, next: Part) {
    match parts.last_mut() {
        Some(last) if carries_on(last, &next.layout) => last.len += next.len,
        _ => parts.push(next),
    }
}

fn carries_on(part: &Part, next: &Layout) -> bool {
    let mut continued = part.layout.clone();
    continued.rules.rotate_left(part.len % part.layout.rules.len());
    // Each part has tables of its own.
    continued == *next && next.rules.iter().all(|rule| rule.role != Role::Lookup)
}
