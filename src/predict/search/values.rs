//! Whether an array has few enough distinct values for ranks, and their width, alignment and order.
//!
//! Among √n values from n bytes, some are equal if a table could hold them all. The right alignment
//! has about the most equal ones, since any other mixes two neighbours.

use arrayvec::ArrayVec;

use super::Search;
use super::draw::{Draw, Reading, Readings, value_at};
use crate::kernel::{Side, log2_sixteenths};
use crate::predict::layout::{Layout, Role};
use crate::predict::ranks::{Number, Order, Ranking, Shape, WIDTHS};
use crate::predict::spread;
use crate::segment::Effort;

/// Fewer bytes cannot pay for a table's tries.
const MIN_LEN: usize = 2 << 10;

/// So many values that equal an earlier one tell enough of the rest. Raising it has dense arrays
/// looked at twice, and lowering it takes some of them for sparse.
const ENOUGH_EQUAL: usize = 40;

/// The values in a second draw, which settles the alignment. A census forgets more of a larger one.
const CLOSER_DRAW: usize = 1024;

/// The pairs of neighbours by which orders are compared. More tell rough data's orders apart more
/// surely, but there the order matters least.
const PAIRS: usize = 64;

/// What chance may add to a reading's roughness: half a bit for each pair. With less, the right
/// alignment of smooth data is now and then ruled out.
const ROUGHNESS_SLACK: usize = 8 * PAIRS;

impl Search<'_> {
    /// The ways to rank `bytes` that are worth a try, the widest first. Without ranks they have
    /// this `layout`.
    pub(crate) fn rankings(&self, bytes: &[u8], layout: &Layout, effort: Effort) -> Vec<Ranking> {
        let is_open = self.stages.ranks && bytes.len() >= MIN_LEN;
        if is_open { find(bytes, layout, effort) } else { Vec::new() }
    }
}

fn find(bytes: &[u8], layout: &Layout, effort: Effort) -> Vec<Ranking> {
    let first = Draw::of(bytes, bytes.len().isqrt() / 2);
    let ranking = |width| ranking(bytes, &first, width, layout, effort);
    if effort == Effort::Thorough {
        return WIDTHS.into_iter().rev().filter_map(ranking).collect();
    }
    // A stride is mostly the width of a value, but may be that of several.
    let stride = layout.rules.len();
    let widths: &[usize] = match WIDTHS.into_iter().rfind(|&width| stride.is_multiple_of(width)) {
        Some(8) if !first.has_pairs(8) => &[8, 4][..if stride > 8 { 2 } else { 1 }],
        Some(8 | 4) if !first.has_pairs(4) => &[4],
        Some(2) if stride > 2 && !first.has_pairs(4) => &[],
        Some(_) => &[2],
        None => &[],
    };
    widths.iter().copied().filter_map(ranking).collect()
}

/// The alignment and the order for values of `width` bytes, if they are few.
fn ranking(
    bytes: &[u8],
    first: &Draw,
    width: usize,
    layout: &Layout,
    effort: Effort,
) -> Option<Ranking> {
    let has_side = layout.rotated || layout.rules.iter().any(|rule| rule.role == Role::Carry);
    let sides = if has_side { &[layout.side][..] } else { &Side::BOTH };
    let is_sparse = |reading: &Reading| reading.has_gaps || effort == Effort::Thorough;
    // Read from the wrong end, any numbers would seem to have gaps.
    let any_sparse = |all: &[Reading]| all.chunks(sides.len()).any(|it| it.iter().all(is_sparse));

    // Most arrays leave here, since no value turns up twice or since they have no gaps.
    let (shapes, equal) = first.likeliest(width);
    if equal == 0 || equal >= ENOUGH_EQUAL && !any_sparse(&first.readings(&shapes, sides)) {
        return None;
    }
    let count = CLOSER_DRAW.min(bytes.len() / 32);
    let closer = Draw::of(bytes, count);
    let readings = closer.readings(&closer.likeliest(width).0, sides);
    if !any_sparse(&readings) {
        return None;
    }

    let lag = (layout.rules.len() * layout.row).next_multiple_of(width);
    let rough =
        |Reading { shape, side, .. }, number| roughness(bytes, shape, Order { side, number }, lag);
    // The right reading is smooth, has a top byte like a number's, and has few values. A sample
    // shows each of those only roughly, so it rules out just the readings that are clearly worse.
    let float_roughness = |it| rough(it, Number::Float);
    let left = near_least(readings, float_roughness, |least| least / 8 + ROUGHNESS_SLACK);
    let left = near_least(left, |it| closer.top_variety(it.shape, it.side), |least| least / 8 + 3);
    let left = near_least(left, |it| it.distinct, |least| (2 * (count - least)).isqrt());
    let reading = left.into_iter().min_by_key(|&it| (it.has_gaps, float_roughness(it)))?;
    if !is_sparse(&reading) {
        return None;
    }
    trace!("  there are few values, best read as {reading:?}");
    let numbers = [Number::Float, Number::Signed, Number::Unsigned];
    let number = numbers.into_iter().min_by_key(|&number| rough(reading, number))?;
    Some(Ranking { shape: reading.shape, order: Order { side: reading.side, number } })
}

/// Those of `readings` whose `score` passes the least by no more than its `slack`.
fn near_least(
    readings: Readings,
    score: impl Fn(Reading) -> usize,
    slack: impl Fn(usize) -> usize,
) -> Readings {
    let scored: ArrayVec<_, 16> = readings.into_iter().map(|it| (score(it), it)).collect();
    let least = scored.iter().map(|&(score, _)| score).min().unwrap_or(0);
    let near = scored.into_iter().filter(|&(score, _)| score - least <= slack(least));
    near.map(|(_, reading)| reading).collect()
}

/// How far apart the ranks of values lie that are `lag` bytes apart, on a logarithmic scale.
fn roughness(bytes: &[u8], shape: Shape, order: Order, lag: usize) -> usize {
    let key = |position| order.key(value_at(bytes, shape, position), shape.width);
    let starts = spread(0..bytes.len() - lag - 16, PAIRS);
    let pairs: Vec<_> = starts.map(|start| [key(start), key(start + lag)]).collect();
    let mut sorted = pairs.as_flattened().to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let ranks = pairs.iter().map(|pair| pair.map(|key| sorted.partition_point(|&it| it < key)));
    ranks.map(|[a, b]| log2_sixteenths(2 * a.abs_diff(b) as u32 + 1) as usize).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Planes;
    use crate::testing::walks;

    fn rankings(bytes: &[u8], stride: usize) -> Vec<Ranking> {
        find(bytes, &Layout::raw(Planes::straight(stride)), Effort::Quick)
    }

    /// A walk about zero, on at most 256 whole numbers.
    fn walk() -> impl Iterator<Item = i8> {
        walks(1, 50_000).into_iter().map(|byte| byte as i8)
    }

    #[test]
    fn the_width_the_alignment_and_the_byte_order() {
        let floats = walk().flat_map(|it| (f32::from(it) * 0.37).to_be_bytes());
        let [Ranking { shape, order }] =
            rankings(&Vec::from_iter([9].into_iter().chain(floats)), 4)[..]
        else {
            panic!()
        };
        assert_eq!((shape, order.side), (Shape { width: 4, head: 1 }, Side::After));
    }

    #[test]
    fn only_values_with_gaps_are_worth_ranks() {
        let scaled =
            |by: i16| Vec::from_iter(walk().flat_map(|it| (i16::from(it) * by).to_le_bytes()));
        assert_eq!(rankings(&scaled(1), 2), []);
        assert_eq!(rankings(&scaled(3), 2).len(), 1);
    }
}
