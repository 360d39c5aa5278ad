//! A draw of values from all over an array, and what it shows of each way to read them.

use arrayvec::ArrayVec;

use super::census::Census;
use crate::kernel::Side;
use crate::predict::ranks::Shape;
use crate::predict::spread;

/// The value that starts near `position`, as a little-endian number.
#[inline(always)]
pub(super) fn value_at(bytes: &[u8], Shape { width, head }: Shape, position: usize) -> u64 {
    let start = (position & !(width - 1)) + head;
    let eight = bytes[start..start + 8].try_into().expect("8 bytes");
    u64::from_le_bytes(eight) & u64::MAX >> (64 - 8 * width)
}

/// Any value near a position lies within so many bytes from the multiple of 8 before it.
const REACH: usize = 24;

/// Some places all over the bytes, at which values of any shape can be read.
pub(super) struct Draw {
    /// The bytes in all.
    len: usize,
    /// The bytes within reach of each position, and that position among them. They are copied, so
    /// that the loads which miss the cache all wait together.
    places: Vec<([u8; REACH], u8)>,
}

impl Draw {
    pub(super) fn of(bytes: &[u8], count: usize) -> Self {
        let place = |position: usize| {
            let around = bytes[position & !7..].first_chunk().expect("the reach is left");
            (*around, position as u8 % 8)
        };
        Self {
            len: bytes.len(),
            places: spread(0..bytes.len() - REACH, count).map(place).collect(),
        }
    }

    fn values(&self, shape: Shape) -> impl Iterator<Item = u64> + Clone {
        self.places.iter().map(move |(bytes, position)| value_at(bytes, shape, (*position).into()))
    }

    /// Whether both halves of `width` bytes draw on the same values, and so are numbers themselves.
    pub(super) fn has_pairs(&self, width: usize) -> bool {
        let (values, half) = (self.values(Shape { width, head: 0 }), 4 * width);
        let firsts = Census::of(values.clone().map(|value| value % (1 << half)));
        let (mut seconds, mut shared) = (Census::of([]), 0);
        for second in values.map(|value| value >> half) {
            shared += usize::from(seconds.add(second) & firsts.contains(second));
        }
        // Zero and a few other bit patterns are at home in either half.
        shared > 3 && 2 * shared > firsts.repeated().max(seconds.repeated())
    }

    /// The alignments of `width` bytes that have about the fewest distinct values, and the most
    /// that equal an earlier one. Also returns how many those are. A constant byte goes as well with
    /// either neighbour, so there may be several.
    pub(super) fn likeliest(&self, width: usize) -> (Vec<Counted>, usize) {
        let shapes = (0..width).map(|head| Shape { width, head });
        let mut counted = Vec::from_iter(shapes.map(|it| (it, Census::of(self.values(it)))));
        let fewest = counted.iter().map(|(_, census)| census.distinct()).min().unwrap_or(0);
        let equal = self.places.len() - fewest;
        // By chance, the number of equal ones strays by about its root.
        let most = fewest + (fewest / 8).min(3 * equal.isqrt() + 1);
        counted.retain(|(_, census)| census.distinct() <= most);
        (counted, equal)
    }

    /// Each shape from each of `sides`, unless the values seem too many for a table. The shapes are
    /// about equal in that, so one estimate that is low enough speaks for them all.
    pub(super) fn readings(&self, counted: &[Counted], sides: &[Side]) -> Readings {
        let are_few = |(shape, census): &Counted| {
            census.estimate().is_some_and(|it| it <= shape.most_entries(self.len))
        };
        if !counted.iter().any(are_few) {
            return Readings::new();
        }
        let reading = |shape, side, census: &Census| {
            let has_gaps = self.has_gaps(shape, side, census)
                || sides.len() > 1 && self.is_upside_down(shape, side);
            Reading { shape, side, distinct: census.distinct(), has_gaps }
        };
        let pairs = counted.iter().flat_map(|it| sides.iter().map(move |&side| (it, side)));
        pairs.map(|((shape, census), side)| reading(*shape, side, census)).collect()
    }

    /// The values in `census`, as numbers whose lowest byte is at the `side`.
    ///
    /// Where there are no gaps, a value's successor turns up as often as the value does again, or
    /// twice as often if it is rare. Under five eighths of that counts as gaps: a larger share has
    /// tables built in vain for sound, and a smaller one misses whole numbers kept as floats.
    fn has_gaps(&self, shape: Shape, side: Side, census: &Census) -> bool {
        let turned = |value: u64| if side == Side::After { value.swap_bytes() } else { value };
        let unit = 1u64.unbounded_shl(turned(self.varying_bits(shape)).trailing_zeros());
        let (mut seen, mut successors) = (Census::of([]), 0);
        for value in self.values(shape) {
            let successor = turned(turned(value).wrapping_add(unit));
            successors += usize::from(seen.add(value) & census.contains(successor));
        }
        8 * successors < 5 * (census.repeated() + census.twice())
    }

    /// Whether the lowest byte that varies takes far fewer values than the highest. It is then a
    /// sign or an exponent, and its successors say nothing of gaps.
    fn is_upside_down(&self, shape: Shape, side: Side) -> bool {
        let varying = self.varying_bits(shape).max(1);
        let ends = [varying.trailing_zeros(), varying.ilog2()];
        let [first, last] = ends.map(|bit| self.variety(shape, bit as usize / 8));
        if side == Side::Before { 4 * first < last } else { 4 * last < first }
    }

    /// A number's top byte takes the fewest values, but for bytes that are always zero. Those may
    /// be at either end, and do no harm at the bottom.
    pub(super) fn top_variety(&self, shape: Shape, side: Side) -> usize {
        let top = if side == Side::Before { shape.width - 1 } else { 0 };
        let is_zero = self.values(shape).all(|value| value.to_le_bytes()[top] == 0);
        if is_zero { usize::MAX } else { self.variety(shape, top) }
    }

    /// How many values the byte at `index` takes.
    fn variety(&self, shape: Shape, index: usize) -> usize {
        let mut is_seen = [false; 256];
        self.values(shape).for_each(|it| is_seen[usize::from(it.to_le_bytes()[index])] = true);
        is_seen.iter().filter(|&&is_seen| is_seen).count()
    }

    fn varying_bits(&self, shape: Shape) -> u64 {
        let first = self.values(shape).next().unwrap_or(0);
        self.values(shape).fold(0, |bits, value| bits | value ^ first)
    }
}

/// A shape, and the census of the values in it.
type Counted = (Shape, Census);

/// An alignment and a byte order, and what the values look like in them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub(super) shape: Shape,
    pub(super) side: Side,
    pub(super) distinct: usize,
    /// Ranks close the gaps between values, so they do nothing for whole numbers that have none.
    pub(super) has_gaps: bool,
}

/// At most one for each alignment and side.
pub(super) type Readings = ArrayVec<Reading, 16>;
