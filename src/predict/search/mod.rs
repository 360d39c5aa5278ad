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

/// Tells a maintainer what the search weighs, in a build with the feature `trace`.
macro_rules! trace {
    ($($message:tt)*) => {
        if cfg!(feature = "trace") {
            eprintln!($($message)*);
        }
    };
}
pub(crate) use trace;

mod best;
mod census;
mod changes;
mod cost;
mod floor;
mod lookups;
mod profile;
mod records;
mod repeats;
mod rows;
mod rules;
mod sample;
mod text;
mod values;

pub(crate) use best::best_plans;
use profile::Probes;
pub(crate) use repeats::Repeats;
use rules::{Judge, Proposal};
use sample::{Reach, Sample, Spots};

use super::layout::{Layout, Part, Role};
use super::ranks::{Order, Shape};
use super::runs::Run;
use super::{Scratch, Stages, deal};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::{Planes, Side};
use crate::segment::{self, Effort};

/// Fewer bytes cannot pay for a trie in each plane.
const MIN_LEN: usize = 512;

/// Any layout must save one part in this many. Planes follow drifting statistics less closely,
/// which a sample does not show, and arrays of numbers save far more.
const MARGIN: u64 = 32;

/// Many planes take long to code, each with its own tries, so they must save more.
const RECORDS_MARGIN: u64 = 8;

/// From so many records on, the tries take little of the time.
const MANY_RECORDS: usize = 16 << 10;

/// About what a byte of text takes without repeats.
const TEXT_BITS: u64 = 5;

/// A longer stride must save one part in this many, which is more than it does by chance.
const STRIDE_MARGIN: u64 = 64;

/// A part, and what it should come to without repeats.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) part: Part,
    pub(crate) bits: u64,
}

/// What the planes of a part are told of the whole.
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    /// What the part should come to without repeats.
    pub(crate) bits: u64,
    /// Whether its bytes repeat at all. If not, a plane of noise does not either.
    pub(crate) has_repeats: bool,
}

/// The shortest match to look for in a run, if it is worth parsing at all.
pub(super) fn min_match(
    kernel: Kernel,
    run: Run,
    is_noise: bool,
    scratch: &mut Buffer,
) -> Option<usize> {
    let outlook = run.outlook.filter(|it| it.has_repeats || !(is_noise || run.is_raw))?;
    let share = match (run.is_flat(), run.effort) {
        (true, Effort::Quick) => 64,
        (false, Effort::Quick) => 32,
        (_, Effort::Thorough) => 256,
    };
    let bar = if run.is_flat() { 0 } else { outlook.bits / run.stride as u64 / share };
    let repeats = repeats::probe(kernel, run.bytes, 2 * bar, scratch)?;
    let bar = if run.is_flat() { repeats.plain_bits / share } else { bar };
    trace!("  {repeats:?} against {bar}");
    let min_match = repeats.min_match(!run.is_flat());
    if run.is_flat() && text::is_text(run.bytes) {
        Some(min_match.min(6))
    } else {
        (repeats.saved_bits > bar).then_some(min_match)
    }
}

/// Whether `size` is surely less than `bytes` would take as they are. A sample can mislead where
/// data is far from uniform, so nothing else is trusted.
pub(super) fn is_clear_gain(kernel: Kernel, bytes: &[u8], size: usize) -> bool {
    bytes.len() >= MIN_LEN && size < floor::sampled(kernel, bytes)
}

pub(crate) struct Search<'a> {
    pub(super) kernel: Kernel,
    pub(super) stages: Stages,
    pub(super) scratch: &'a mut Scratch,
}

impl Search<'_> {
    /// The parts of a block, from estimates.
    pub(crate) fn plans(&mut self, block: &[u8]) -> Vec<Plan> {
        if block.len() < MIN_LEN {
            return vec![Plan { part: Part::flat(block.len()), bits: 8 * block.len() as u64 }];
        }
        if text::is_text(block) {
            return vec![self.plan_for_text(block)];
        }
        let mut plans = Vec::new();
        let probes = Probes::of(self.kernel, block, Effort::Quick);
        let mut start = 0;
        for end in changes::find(&probes, Effort::Quick).into_iter().chain([block.len()]) {
            let bytes = &block[start..end];
            let plan = match bytes.len() == block.len() {
                true => self.plan(&probes),
                false if text::is_text(bytes) => self.plan_for_text(bytes),
                false => self.plan(&Probes::of(self.kernel, bytes, Effort::Quick)),
            };
            trace!("{start}..{end}: {} bits as {:?}", plan.bits, plan.part.layout);
            append(&mut plans, plan);
            start = end;
        }
        plans
    }

    /// What repeats should save of `bytes` as they are, if a probe sees any.
    pub(crate) fn repeats(&mut self, bytes: &[u8]) -> Option<Repeats> {
        let probe = || repeats::probe(self.kernel, bytes, 0, &mut self.scratch.sample);
        self.stages.repeats.then(probe)?.filter(|repeats| repeats.saved_bits > 0)
    }

    /// Whether `bytes` should be smaller as they are, with these `repeats`, than in `plans`.
    pub(crate) fn favours_repeats(
        &mut self,
        repeats: Repeats,
        plans: &[Plan],
        mut bytes: &[u8],
    ) -> bool {
        if let [only] = plans {
            return repeats.likely_bits() < only.bits;
        }
        // Each part can have repeats too, though not from the others.
        let gain = |plan: &Plan| {
            let part = bytes.split_off(..plan.part.len).filter(|_| !plan.part.layout.is_flat())?;
            let repeats = repeats::probe(self.kernel, part, 0, &mut self.scratch.sample)?;
            repeats.likely_bits().checked_sub(plan.bits)
        };
        plans.iter().filter_map(gain).sum::<u64>() < repeats.likely_bits() / 16
    }

    /// The ways to rank the values in `bytes` that are worth coding.
    pub(crate) fn rankings(
        &self,
        layout: &Layout,
        bytes: &[u8],
        effort: Effort,
    ) -> Vec<(Shape, Order)> {
        if self.stages.ranks { values::find(bytes, layout, effort) } else { Vec::new() }
    }

    /// See [`is_clear_gain`].
    pub(crate) fn is_clear_gain(&self, bytes: &[u8], size: usize) -> bool {
        is_clear_gain(self.kernel, bytes, size)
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

    /// Text is left as it is, unless its lines are records of one length.
    fn plan_for_text(&mut self, bytes: &[u8]) -> Plan {
        let line = text::line_len(bytes);
        match self.proposal(bytes, line.as_slice(), Effort::Quick) {
            Some((lines, flat)) => flat.or_better(lines, RECORDS_MARGIN).into_plan(bytes.len()),
            None => Plan { part: Part::flat(bytes.len()), bits: TEXT_BITS * bytes.len() as u64 },
        }
    }

    /// The layout that should make the probed bytes smallest.
    fn plan(&mut self, probes: &Probes) -> Plan {
        let (bytes, suggested) = (probes.bytes, probes.strides(Effort::Quick));
        let widespread: Vec<_> =
            suggested.iter().copied().filter(|&it| probes.is_widespread(it)).collect();
        trace!("strides {suggested:?} {widespread:?}");
        let mut flat_bits = 8 * bytes.len() as u64;
        let near = self.proposal(bytes, &widespread, Effort::Quick);
        if let Some((best, flat)) = self.or_wide_records(bytes, near) {
            let (stride, records) =
                (best.layout.rules.len(), bytes.len() / best.layout.rules.len());
            let margin = if stride > 8 && records < MANY_RECORDS { RECORDS_MARGIN } else { MARGIN };
            if best.beats(&flat, margin) {
                return best.into_plan(bytes.len());
            }
            flat_bits = flat.bits;
        }
        // Even a mix of tables keeps its numbers aligned.
        let aligned =
            suggested.iter().map(|&it| Planes::straight(it).aligned()).max_by_key(|it| it.stride);
        let Some(planes) = aligned.filter(|it| it.stride > 1 && !widespread.contains(&it.stride))
        else {
            return Plan { part: Part::flat(bytes.len()), bits: flat_bits };
        };
        let spots = Spots::over(bytes.len(), planes.stride, 1, Effort::Quick);
        let [dealt, flat] = [planes, Planes::FLAT]
            .map(|it| self.propose(bytes, &spots, it, Reach::None, Effort::Quick));
        flat.or_better(dealt, MARGIN).into_plan(bytes.len())
    }

    /// Improves on `near`, the outcome of [`Search::proposal`], if the bytes are rows of many
    /// numbers that have nothing to do with each other, such as the channels of a recording.
    fn or_wide_records(
        &mut self,
        bytes: &[u8],
        near: Option<(Proposal, Proposal)>,
    ) -> Option<(Proposal, Proposal)> {
        let flat = Layout::raw(Planes::FLAT);
        let layout = near.as_ref().map_or(&flat, |(best, _)| &best.layout);
        let (stride, reach) = (layout.rules.len(), Reach::of(layout));
        let Some((record, widths)) = records::find(self.kernel, bytes, layout) else { return near };
        let longest = widths.iter().copied().fold(stride, usize::max);
        let rows_up = record.max(stride * layout.row).div_ceil(longest);
        let spots = Spots::over(bytes.len(), longest, rows_up, Effort::Quick);
        let mut propose = |stride, reach| {
            self.propose(bytes, &spots, Planes::straight(stride), reach, Effort::Quick)
        };
        let wide = widths.into_iter().map(|it| propose(it, Reach::Across { row: record / it }));
        match wide.reduce(|best, next| best.or_better(next, STRIDE_MARGIN)) {
            Some(wide) if wide.beats(&propose(stride, reach), STRIDE_MARGIN) => {
                Some((wide, propose(1, Reach::None)))
            }
            _ => near,
        }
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
        let proposal = Judge { kernel: self.kernel, sample: &sample, effort, scratch }.propose();
        trace!("  {} bits with {planes:?}, {reach:?}", proposal.bits);
        proposal
    }
}

/// Appends a part, or lengthens the last if its layout carries on into the new one.
fn append(plans: &mut Vec<Plan>, next: Plan) {
    match plans.last_mut() {
        Some(last) if carries_on(&last.part, &next.part.layout) => {
            last.part.len += next.part.len;
            last.bits += next.bits;
        }
        _ => plans.push(next),
    }
}

fn carries_on(part: &Part, next: &Layout) -> bool {
    let mut continued = part.layout.clone();
    continued.rules.rotate_left(part.len % part.layout.rules.len());
    // Each part has tables of its own.
    continued == *next && next.rules.iter().all(|rule| rule.role != Role::Lookup)
}
