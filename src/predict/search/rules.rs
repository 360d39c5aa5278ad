//! Chooses a rule for each plane of a sample.
//!
//! Counting the residuals of every rule would take too long. So they are first ranked by their
//! magnitude, and only the smallest are counted.

use arrayvec::ArrayVec;

use super::cost::Cost;
use super::sample::{Reach, Sample, SampledPlane};
use super::{Estimate, lookups};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::{NOISE_MAGNITUDE, Planes, Side};
use crate::predict::layout::{Lags, Layout, Part, Role, Rule};
use crate::predict::residuals::Predictor;

/// A rule that takes more work must save one part in this many, since a sample's estimate strays
/// by about that much. Raising it lets in slower rules that gain only by chance.
const MARGIN: u64 = 64;

/// A plane may guide the search for rows even if its deltas cost one part in this many more than
/// its bytes, as runs do. Raising it misses the rows of flat pictures, and lowering it has rows
/// looked for in independent numbers.
const GUIDE_SLACK: u64 = 16;

/// A rotation saves under a bit for each number, so it is tried only where prediction saves less
/// than one part in this many. Raising it skips the rotation for more arrays of floats.
const ROTATION_SLACK: u64 = 16;

/// Residuals whose magnitude is within this of that of noise are not worth counting. Raising it
/// saves time on low bytes, and misses deltas that gain a fraction of a bit.
const NOISE_SLACK: u64 = 2;

/// A layout, and what it should come to.
pub(super) struct Proposal {
    pub(super) layout: Layout,
    pub(super) bits: u64,
    /// The plane that would best show a grid's rows, if any changes slowly.
    pub(super) guide: Option<usize>,
}

impl Proposal {
    /// Whether this is smaller than `other` by over one part in `margin`.
    pub(super) fn beats(&self, other: &Self, margin: u64) -> bool {
        self.bits + self.bits / margin < other.bits
    }

    pub(super) fn or_better(self, other: Self, margin: u64) -> Self {
        if other.beats(&self, margin) { other } else { self }
    }

    pub(super) fn for_part_of(self, len: usize) -> Estimate {
        Estimate { part: Part { len, layout: self.layout }, bits: self.bits }
    }

    pub(super) fn or_smaller(self, other: Self) -> Self {
        self.or_better(other, u64::MAX)
    }
}

#[derive(Clone, Copy)]
struct Choice {
    rule: Rule,
    cost: Cost,
}

impl Choice {
    fn or_better(self, other: Option<Self>) -> Self {
        other.filter(|it| it.cost.bits + it.cost.bits / MARGIN < self.cost.bits).unwrap_or(self)
    }
}

/// The first look at a plane.
#[derive(Clone, Copy)]
struct Basics {
    raw: Choice,
    /// The plain delta, unless it leaves noise or has nothing to take away.
    delta: Option<Choice>,
}

impl Basics {
    /// How well the plane's deltas would show a grid's rows: there must be something to them, and
    /// yet each byte must follow the one before. Runs lose nothing by a delta, while
    /// independent bytes lose half a bit each.
    fn guidance(&self) -> u64 {
        let (raw, delta) =
            (self.raw.cost.bits, self.delta.map_or(u64::MAX, |delta| delta.cost.bits));
        (raw + raw / GUIDE_SLACK).saturating_sub(delta).min(delta)
    }
}

/// The best rules for a plane.
struct Choices {
    /// Without a role.
    alone: Choice,
    /// With or without one, by the side of the neighbour.
    by_side: [Choice; 2],
}

pub(super) struct Judge<'a> {
    pub(super) kernel: Kernel,
    pub(super) sample: &'a Sample<'a>,
    pub(super) scratch: &'a mut Buffer,
}

impl Judge<'_> {
    pub(super) fn propose(&mut self) -> Proposal {
        let Sample { planes, reach, .. } = *self.sample;
        let basics: Vec<_> = (0..planes.stride).map(|index| self.basics(index)).collect();
        let raw_bits = basics.iter().map(|plane| plane.raw.cost.bits).sum();
        if reach == Reach::None {
            return Proposal { layout: Layout::raw(planes), bits: raw_bits, guide: None };
        }
        let guide = (0..planes.stride).max_by_key(|&index| basics[index].guidance());
        let guide = guide.filter(|&index| basics[index].guidance() > 0);
        let lags = match reach {
            Reach::Across { .. } => &Lags::ALL[..],
            // If no byte follows the one before, then no number does.
            _ if guide.is_none() => &[Lags::None],
            _ => &[Lags::None, Lags::One, Lags::OneTwice],
        };
        let choices: Vec<_> = (0..).zip(&basics).map(|(i, it)| self.choices(i, it, lags)).collect();
        let sides = Side::BOTH.into_iter();
        let best = sides.map(|side| self.combine(&choices, side)).reduce(Proposal::or_smaller);
        let mut best = best.expect("there is a side");

        if planes.may_rotate() && raw_bits < best.bits + best.bits / ROTATION_SLACK {
            best = Side::BOTH
                .into_iter()
                .map(|side| self.rotated(&basics, side))
                .fold(best, Proposal::or_smaller);
        }
        Proposal { guide, ..best }
    }

    fn basics(&mut self, index: usize) -> Basics {
        let plane = &self.sample.plane(index);
        let raw = Choice { rule: Rule::RAW, cost: self.cost(plane.bytes()) };
        let rule = Rule { lags: Lags::One, role: Role::None };
        let is_open = self.sample.reach != Reach::None && !raw.cost.is_constant();
        let is_worth_counting = is_open && self.magnitude(rule, plane, plane) < self.noise();
        Basics { raw, delta: is_worth_counting.then(|| self.count(rule, plane, plane)) }
    }

    fn choices(&mut self, index: usize, basics: &Basics, lags: &[Lags]) -> Choices {
        let (sample, plane) = (self.sample, &self.sample.plane(index));
        if basics.raw.cost.is_constant() {
            return Choices { alone: basics.raw, by_side: [basics.raw; 2] };
        }
        let with = |role, from: usize| lags[from..].iter().map(move |&lags| Rule { lags, role });
        let mut limit = self.noise();
        let smallest = self.smallest(with(Role::None, 1), plane, plane, basics.delta, &mut limit);
        let alone = basics.raw.or_better(basics.delta).or_better(smallest);
        let by_side = Side::BOTH.map(|side| {
            if sample.planes.stride == 1 {
                return alone;
            }
            let (neighbour, mut limit) = (&sample.beside(index, side), limit - limit / MARGIN);
            let rules = with(Role::Carry, 1).chain(with(Role::Subtract, 0));
            let best = alone.or_better(self.smallest(rules, plane, neighbour, None, &mut limit));
            let lookup =
                lookups::cost(self.kernel, sample, plane, neighbour, best.cost, self.scratch);
            best.or_better(
                lookup.map(|cost| Choice {
                    rule: Rule { lags: Lags::None, role: Role::Lookup },
                    cost,
                }),
            )
        });
        Choices { alone, by_side }
    }

    fn combine(&self, planes: &[Choices], side: Side) -> Proposal {
        let mut chosen: Vec<_> = planes.iter().map(|plane| plane.by_side[side as usize]).collect();
        // Decoding has to start at some plane: the one that loses least without its role.
        let loss = |&index: &usize| planes[index].alone.cost.bits - chosen[index].cost.bits;
        let first = (0..planes.len()).min_by_key(loss).expect("there is a plane");
        chosen[first] = planes[first].alone;

        let has_rows = chosen.iter().any(|choice| choice.rule.lags.uses_row());
        let layout = Layout {
            rules: chosen.iter().map(|choice| choice.rule).collect(),
            side,
            rotated: false,
            row: if has_rows { self.sample.reach.row() } else { 1 },
        };
        Proposal { layout, bits: chosen.iter().map(|choice| choice.cost.bits).sum(), guide: None }
    }

    /// The planes without prediction, but rotated, which puts a float's exponent in one byte.
    fn rotated(&mut self, basics: &[Basics], side: Side) -> Proposal {
        let Self { kernel, sample, .. } = *self;
        let is_noise = |index: usize| {
            basics[index % basics.len()].raw.cost.bits >= 8 * sample.plane_len as u64
        };
        let bits = |index: usize| {
            if is_noise(index) && is_noise((index + basics.len()).wrapping_add_signed(side.step()))
            {
                return basics[index].raw.cost.bits;
            }
            let (plane, below) = (sample.plane(index), sample.beside(index, side));
            let rotated = &mut self.scratch.room(sample.len)[..sample.len];
            for ((to, byte), below) in rotated.iter_mut().zip(plane.bytes()).zip(below.bytes()) {
                *to = byte << 1 | below >> 7;
            }
            Cost::of(kernel, rotated, sample.plane_len).bits
        };
        let layout = Layout::raw(Planes { rotation: Some(side), ..sample.planes });
        Proposal { layout, bits: (0..basics.len()).map(bits).sum(), guide: None }
    }

    /// The best of `rules`, unless none has a magnitude under `limit`, which it lowers. One of them
    /// may have been `counted` already.
    fn smallest(
        &mut self,
        rules: impl Iterator<Item = Rule>,
        plane: &SampledPlane,
        neighbour: &SampledPlane,
        counted: Option<Choice>,
        limit: &mut u64,
    ) -> Option<Choice> {
        let ranked = rules.map(|rule| (self.magnitude(rule, plane, neighbour), rule));
        let ranked: ArrayVec<_, { 2 * Lags::ALL.len() }> = ranked.collect();
        let (least, leader) = *ranked.iter().min_by_key(|(magnitude, _)| magnitude)?;
        if least >= *limit {
            return None;
        }
        *limit = least;
        // A steady rise leaves residuals that are all alike and yet not small. So the plain
        // delta is counted too, wherever a second one seems to do better.
        let is_second = matches!(leader.lags, Lags::OneTwice | Lags::OneAndRow);
        let plain = is_second.then_some(Rule { lags: Lags::One, ..leader });
        let finalists = ranked.iter().filter(|&&(_, rule)| rule == leader || Some(rule) == plain);
        let count = |&(_, rule): &(u64, Rule)| {
            counted
                .filter(|it| it.rule == rule)
                .unwrap_or_else(|| self.count(rule, plane, neighbour))
        };
        finalists.map(count).min_by_key(|choice| choice.cost.bits)
    }

    /// The magnitude from which residuals count as noise.
    fn noise(&self) -> u64 {
        (NOISE_MAGNITUDE - NOISE_SLACK) * self.sample.len as u64
    }

    fn magnitude(&mut self, rule: Rule, plane: &SampledPlane, neighbour: &SampledPlane) -> u64 {
        self.kernel.magnitude(self.residuals(rule, plane, neighbour))
    }

    fn count(&mut self, rule: Rule, plane: &SampledPlane, neighbour: &SampledPlane) -> Choice {
        let Self { kernel, sample, .. } = *self;
        Choice {
            rule,
            cost: Cost::of(kernel, self.residuals(rule, plane, neighbour), sample.plane_len),
        }
    }

    fn cost(&self, residuals: &[u8]) -> Cost {
        Cost::of(self.kernel, residuals, self.sample.plane_len)
    }

    fn residuals(&mut self, rule: Rule, plane: &SampledPlane, neighbour: &SampledPlane) -> &[u8] {
        let Self { kernel, sample, .. } = *self;
        let residuals = &mut self.scratch.room(sample.len)[..sample.len];
        Predictor { kernel, rule, row: sample.reach.row(), neighbour, table: &[0; 256] }
            .predict(plane, residuals);
        residuals
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::predict::Scratch;
    use crate::predict::search::sample::Spots;
    use crate::segment::Effort;
    use crate::testing::{draws, noise};

    fn layout(bytes: &[u8], stride: usize) -> String {
        let (kernel, scratch) = (Kernel::detect(), &mut Scratch::default());
        let spots = Spots::over(bytes.len(), stride, 1, Effort::Quick);
        let (sample, scratch) =
            Sample::take(kernel, bytes, &spots, Planes::straight(stride), Reach::Along, scratch);
        Judge { kernel, sample: &sample, scratch }.propose().layout.to_string()
    }

    #[test]
    fn a_big_endian_walk_takes_a_delta_and_a_carry() {
        let walk = noise(20_000).into_iter().scan(0u16, |sum, step| {
            *sum = sum.wrapping_add(u16::from(step % 64)).wrapping_sub(32);
            Some(sum.to_be_bytes())
        });
        let expected = "stride 2, row 1, neighbour After, rules One/Carry One/None";
        assert_eq!(layout(&Vec::from_iter(walk.flatten()), 2), expected);
    }

    #[test]
    fn a_byte_that_its_neighbour_tells_is_looked_up() {
        // The second byte tells the first, and not the other way round.
        let pairs: Vec<_> =
            (0..64u8).map(|key| [(key % 16).wrapping_mul(77), key.wrapping_mul(59)]).collect();
        let expected = "stride 2, row 1, neighbour After, rules None/Lookup None/None";
        assert_eq!(layout(&draws(&pairs, 50_000), 2), expected);
    }
}
