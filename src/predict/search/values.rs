//! Whether an array has few enough distinct values for ranks, and their width, alignment and order.
//!
//! Among √n values from n bytes, some are equal if a table could hold them all. The right alignment
//! has about the most equal ones, since any other mixes two neighbours.

use std::array::from_fn;

use arrayvec::ArrayVec;

use super::Search;
use super::census::Census;
use crate::kernel::{Side, log2_sixteenths};
use crate::predict::layout::{Layout, Role};
use crate::predict::ranks::{Number, Order, Ranking, Shape, WIDTHS};
use crate::predict::spread;
use crate::segment::Effort;

/// Fewer bytes cannot pay for a table's tries.
const MIN_LEN: usize = 2 << 10;

/// The pairs of neighbours by which orders are compared. More tell rough data's orders apart more
/// surely, but there the order matters least.
const PAIRS: usize = 64;

impl Search<'_> {
    /// The ways to rank `bytes` that are worth a try, the widest first. Without ranks they have
    /// this `layout`.
    pub(crate) fn rankings(&self, bytes: &[u8], layout: &Layout, effort: Effort) -> Vec<Ranking> {
        let is_open = self.stages.ranks && bytes.len() >= MIN_LEN;
        if is_open { find(bytes, layout, effort) } else { Vec::new() }
    }
}

fn find(bytes: &[u8], layout: &Layout, effort: Effort) -> Vec<Ranking> {
    let glance = Draw::of(bytes, bytes.len().isqrt() / 2);
    let (stride, ranking) = (layout.rules.len(), |width| glance.ranking(width, layout, effort));
    if effort == Effort::Thorough {
        return WIDTHS.into_iter().rev().filter_map(ranking).collect();
    }
    // A stride is mostly the width of a value, but may be that of several.
    let widths: &[usize] = match WIDTHS.into_iter().rfind(|&width| stride.is_multiple_of(width)) {
        Some(8) if !glance.has_pairs(8) => {
            if stride > 8 {
                &[8, 4]
            } else {
                &[8]
            }
        }
        Some(8 | 4) if !glance.has_pairs(4) => &[4],
        Some(2) if stride > 2 && !glance.has_pairs(4) => &[],
        Some(_) => &[2],
        None => &[],
    };
    widths.iter().copied().filter_map(ranking).collect()
}

/// The value that starts near `position`, as a little-endian number.
#[inline(always)]
fn value_at(bytes: &[u8], Shape { width, head }: Shape, position: usize) -> u64 {
    let start = (position & !(width - 1)) + head;
    let eight = bytes[start..start + 8].try_into().expect("8 bytes");
    u64::from_le_bytes(eight) & u64::MAX >> (64 - 8 * width)
}

/// Some places all over the bytes, at which values of any shape can be read.
struct Draw<'a> {
    bytes: &'a [u8],
    positions: Vec<usize>,
}

impl<'a> Draw<'a> {
    fn of(bytes: &'a [u8], count: usize) -> Self {
        Self { bytes, positions: spread(0..bytes.len() - 16, count).collect() }
    }

    fn values(&self, shape: Shape) -> impl Iterator<Item = u64> + Clone {
        self.positions.iter().map(move |&position| value_at(self.bytes, shape, position))
    }

    /// Whether both halves of `width` bytes draw on the same values, and so are numbers themselves.
    fn has_pairs(&self, width: usize) -> bool {
        let (values, half) = (self.values(Shape { width, head: 0 }), 4 * width);
        let firsts = Census::of(values.clone().map(|value| value % (1 << half)));
        let (mut seconds, mut shared) = (Census::of([]), 0);
        for second in values.map(|value| value >> half) {
            shared += usize::from(seconds.add(second) & firsts.contains(second));
        }
        // Zero and a few other bit patterns are at home in either half.
        shared > 3 && 2 * shared > firsts.repeated().max(seconds.repeated())
    }

    /// The alignment and the order for values of `width` bytes, if they are few.
    fn ranking(&self, width: usize, layout: &Layout, effort: Effort) -> Option<Ranking> {
        let (bytes, shapes) = (self.bytes, (0..width).map(|head| Shape { width, head }));
        let shapes = self.likeliest(shapes);
        let larger = (!shapes.is_empty()).then(|| Self::of(bytes, 2 * self.positions.len()))?;
        let shapes = if shapes.len() > 1 { larger.likeliest(shapes.into_iter()) } else { shapes };
        let mut readings: ArrayVec<_, 16> =
            shapes.into_iter().filter_map(|it| larger.readings(it)).flatten().collect();
        if effort == Effort::Thorough {
            readings.iter_mut().for_each(|reading| reading.has_gaps = true);
        }
        // Most arrays are dense, and leave here. Read from the wrong end they would look sparse.
        let has_side = layout.rotated || layout.rules.iter().any(|rule| rule.role == Role::Carry);
        let passes = |it: &Reading| it.has_gaps || has_side && it.side != layout.side;
        readings.chunks(2).find(|both_sides| both_sides.iter().all(passes))?;

        let lag = (layout.rules.len() * layout.row).next_multiple_of(width);
        let rough = |Reading { shape, side, .. }, number| {
            roughness(bytes, shape, Order { side, number }, lag)
        };
        let scored: ArrayVec<_, 16> =
            readings.into_iter().map(|it| (rough(it, Number::Float), it)).collect();
        let least = scored.iter().map(|&(roughness, _)| roughness).min()?;
        // Among those that are about as smooth, a dense one explains the values best. And a byte
        // that hardly varies belongs at the top, where it costs least if it does.
        let smooth = scored.into_iter().filter(|&(roughness, _)| roughness <= least + least / 8);
        let (_, reading) = smooth.min_by_key(|&(roughness, it)| {
            (it.has_gaps, it.entries, !it.has_varying_low_byte, roughness)
        })?;
        trace!("  there are few values, best read as {reading:?}");
        let numbers = [Number::Float, Number::Signed, Number::Unsigned];
        let number = reading
            .has_gaps
            .then(|| numbers.into_iter().min_by_key(|&it| rough(reading, it)))??;
        Some(Ranking { shape: reading.shape, order: Order { side: reading.side, number } })
    }

    /// Those of `shapes` that have about the fewest distinct values and the most equal ones, unless
    /// none has any. A constant byte goes as well with either neighbour, so there may be several.
    fn likeliest(&self, shapes: impl Iterator<Item = Shape>) -> ArrayVec<Shape, 8> {
        let counted: ArrayVec<_, 8> =
            shapes.map(|it| (it, Census::of(self.values(it)).distinct())).collect();
        let (all, fewest) =
            (self.positions.len(), counted.iter().map(|it| it.1).min().unwrap_or(0));
        let most = (fewest + (fewest / 8).min((all - fewest) / 4 + 2)).min(all - 1);
        counted.into_iter().filter(|&(_, distinct)| distinct <= most).map(|it| it.0).collect()
    }

    /// The values, read from either side, unless they seem too many for a table.
    ///
    /// Where there are no gaps, a value's successor turns up as often as the value does again, or
    /// twice as often if it is rare. Under five eighths of that counts as gaps: a larger share
    /// has tables built in vain for sound, and a smaller one misses whole numbers kept as floats.
    fn readings(&self, shape: Shape) -> Option<[Reading; 2]> {
        let census = Census::of(self.values(shape));
        let entries = census.estimate().filter(|&it| it <= shape.most_entries(self.bytes.len()))?;
        let first = value_at(self.bytes, shape, self.positions[0]);
        let varying = self.values(shape).fold(0, |bits, value| bits | value ^ first);
        let [little, big] = [varying, varying.swap_bytes()].map(|it| it & it.wrapping_neg());
        let (mut seen, mut successors) = (Census::of([]), [0; 2]);
        for value in self.values(shape) {
            let next =
                [value.wrapping_add(little), value.swap_bytes().wrapping_add(big).swap_bytes()];
            let is_new = seen.add(value);
            successors =
                from_fn(|i| successors[i] + usize::from(is_new & census.contains(next[i])));
        }
        let low_bytes = [varying as u8, (varying >> (8 * (shape.width - 1))) as u8];
        Some(Side::BOTH.map(|side| Reading {
            shape,
            side,
            entries,
            has_gaps: 8 * successors[side as usize] < 5 * (census.repeated() + census.twice()),
            has_varying_low_byte: low_bytes[side as usize] != 0,
        }))
    }
}

/// An alignment and a byte order, and what the values look like in them.
#[derive(Clone, Copy, Debug)]
struct Reading {
    shape: Shape,
    side: Side,
    /// About how many its table would have.
    entries: usize,
    /// Ranks close the gaps between values, so they do nothing for whole numbers that have none.
    has_gaps: bool,
    has_varying_low_byte: bool,
}

/// How far apart the ranks of values lie that are `lag` bytes apart, on a logarithmic scale.
fn roughness(bytes: &[u8], shape: Shape, order: Order, lag: usize) -> u32 {
    let key = |position| order.key(value_at(bytes, shape, position), shape.width);
    let starts = spread(0..bytes.len() - lag - 16, PAIRS);
    let pairs: Vec<_> = starts.map(|start| [key(start), key(start + lag)]).collect();
    let mut sorted = pairs.as_flattened().to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let ranks = pairs.iter().map(|pair| pair.map(|key| sorted.partition_point(|&it| it < key)));
    ranks.map(|[a, b]| log2_sixteenths(2 * a.abs_diff(b) as u32 + 1)).sum()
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
