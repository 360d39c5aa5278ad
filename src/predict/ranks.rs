//! Ranks: an array with few distinct values becomes a sorted table of them, and each value's
//! place in that table.
//!
//! ```text
//! values   0.75  0.25  0.25  2.50  0.75      4 bytes each
//! table    0.25  0.75  2.50
//! ranks       1     0     0     2     1      1 byte each
//! ```
//!
//! Sorting keeps near values near, so the table and the ranks are predicted like any other numbers.

use std::ops::Range;

use crate::Defect;
use crate::buffer::Buffer;
use crate::kernel::Side;
use crate::repeats::hash;

/// The widths of a value.
pub(super) const WIDTHS: [usize; 3] = [2, 4, 8];

/// Where the values lie in some bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) width: usize,
    /// The odd bytes before the first value, which are fewer than `width`.
    pub(crate) head: usize,
}

impl Shape {
    /// The whole values in `len` bytes.
    pub(crate) fn values(self, len: usize) -> Range<usize> {
        self.head..len - (len - self.head) % self.width
    }

    /// The most entries that the encoder allows. With more than a third of the values, the table
    /// costs what the ranks save.
    pub(super) fn most_entries(self, len: usize) -> usize {
        (len / self.width / 3).min(u16::MAX.into())
    }
}

/// How the values are sorted. A decoder does not need to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Order {
    pub(super) side: Side,
    pub(super) number: Number,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Unsigned,
    Signed,
    Float,
}

impl Order {
    /// What sorts as the value does whose `width` bytes are those of the little-endian `value`.
    /// Each bit pattern has a key of its own, NaNs and negative zero included.
    pub(super) fn key(self, value: u64, width: usize) -> u64 {
        const SIGN: u64 = 1 << 63;
        let top = match self.side {
            Side::Before => value << (64 - 8 * width),
            Side::After => value.swap_bytes(),
        };
        match self.number {
            Number::Unsigned => top,
            Number::Signed => top ^ SIGN,
            Number::Float => top ^ ((top.cast_signed() >> 63).cast_unsigned() | SIGN),
        }
    }
}

/// The description of a ranked part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ranked {
    /// The bytes that the part gives.
    pub(crate) len: usize,
    pub(crate) shape: Shape,
    /// The values in its table.
    pub(crate) entries: usize,
}

impl Ranked {
    /// The bytes in a rank.
    pub(crate) fn rank_len(self) -> usize {
        if self.entries <= 256 { 1 } else { 2 }
    }

    pub(super) fn count(self) -> usize {
        self.shape.values(self.len).len() / self.shape.width
    }

    /// Appends the ranks of the values in `bytes` to `output`, and then their table. `None` if
    /// there are too many distinct values.
    pub(crate) fn of(
        bytes: &[u8],
        shape: Shape,
        order: Order,
        output: &mut Buffer,
    ) -> Option<Self> {
        let (values, width) = (&bytes[shape.values(bytes.len())], shape.width);
        let count = values.len() / width;
        let mut dictionary = Dictionary::new(shape.most_entries(bytes.len()), count);
        let ranks = &mut output.room(2 * count)[..2 * count];
        match width {
            2 => dictionary.number_all::<2>(values, ranks),
            4 => dictionary.number_all::<4>(values, ranks),
            _ => dictionary.number_all::<8>(values, ranks),
        }?;

        let mut table = dictionary.values[1..].to_vec();
        table.sort_unstable_by_key(|&value| order.key(value, width));
        let mut rank_by_number = vec![0; table.len() + 1];
        for (rank, &value) in table.iter().enumerate() {
            rank_by_number[usize::from(dictionary.number(value)?)] = rank as u16;
        }
        let ranked = Self { len: bytes.len(), shape, entries: table.len() };
        let rank = |number: [u8; 2]| rank_by_number[usize::from(u16::from_le_bytes(number))];
        if ranked.rank_len() == 2 {
            ranks.as_chunks_mut().0.iter_mut().for_each(|it| *it = rank(*it).to_le_bytes());
        } else {
            (0..count).for_each(|index| ranks[index] = rank(ranks.as_chunks().0[index]) as u8);
        }
        output.commit(count * ranked.rank_len());
        table.iter().for_each(|value| output.extend(&value.to_le_bytes()[..width]));
        Some(ranked)
    }

    /// The reverse of [`Ranked::of`]: puts the value for each of `ranks` at the front of `values`.
    pub(super) fn restore(
        self,
        table: &[u8],
        ranks: &[u8],
        values: &mut [u8],
    ) -> Result<(), Defect> {
        match (self.shape.width, self.rank_len()) {
            (2, 1) => look_up::<2, 1>(table, ranks, values),
            (2, _) => look_up::<2, 2>(table, ranks, values),
            (4, 1) => look_up::<4, 1>(table, ranks, values),
            (4, _) => look_up::<4, 2>(table, ranks, values),
            (_, 1) => look_up::<8, 1>(table, ranks, values),
            (_, _) => look_up::<8, 2>(table, ranks, values),
        }
    }
}

/// At most 8 bytes as a little-endian number.
#[inline(always)]
fn widen<const N: usize>(bytes: &[u8; N]) -> u64 {
    let mut wide = [0; 8];
    wide[..N].copy_from_slice(bytes);
    u64::from_le_bytes(wide)
}

fn look_up<const WIDTH: usize, const RANK: usize>(
    table: &[u8],
    ranks: &[u8],
    values: &mut [u8],
) -> Result<(), Defect> {
    let table = table.as_chunks::<WIDTH>().0;
    for (value, rank) in values.as_chunks_mut().0.iter_mut().zip(ranks.as_chunks::<RANK>().0) {
        let rank = widen(rank) as u16;
        *value = *table.get(usize::from(rank)).ok_or(Defect::Rank { rank })?;
    }
    Ok(())
}

/// Numbers the distinct values from 1 on, in the order in which they turn up.
struct Dictionary {
    /// A hash table of those numbers, with linear probing. 0 marks a free slot.
    slots: Vec<u16>,
    /// By number.
    values: Vec<u64>,
    most_entries: usize,
    /// How many more collisions are borne. Values that were made to collide use this up, and are
    /// then coded without ranks, so no input makes the work grow faster than its length.
    patience: usize,
}

impl Dictionary {
    /// For `count` values.
    fn new(most_entries: usize, count: usize) -> Self {
        let slots = vec![0; (2 * most_entries).next_power_of_two()];
        Self { slots, values: vec![0], most_entries, patience: 4 * count }
    }

    fn number_all<const WIDTH: usize>(&mut self, values: &[u8], numbers: &mut [u8]) -> Option<()> {
        let numbers = numbers.as_chunks_mut().0;
        for (value, number) in values.as_chunks::<WIDTH>().0.iter().zip(numbers) {
            *number = self.number(widen(value))?.to_le_bytes();
        }
        Some(())
    }

    #[inline(always)]
    fn number(&mut self, value: u64) -> Option<u16> {
        let mut index = (hash(&value.to_le_bytes(), 8) >> 47) as usize;
        loop {
            index &= self.slots.len() - 1;
            match self.slots[index] {
                0 if self.values.len() > self.most_entries => return None,
                0 => {
                    self.slots[index] = self.values.len() as u16;
                    self.values.push(value);
                    return Some(self.slots[index]);
                }
                number if self.values[usize::from(number)] == value => return Some(number),
                _ => (index, self.patience) = (index + 1, self.patience.checked_sub(1)?),
            }
        }
    }
}
