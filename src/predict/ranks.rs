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

use super::dictionary::{self, widen};
use crate::Defect;
use crate::buffer::Buffer;
use crate::kernel::Side;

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
pub(super) struct Order {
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

/// A way to rank some bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ranking {
    pub(super) shape: Shape,
    pub(super) order: Order,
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

    /// Fills `output` with the ranks of the values in `bytes`, and then their table. `None` if there
    /// are too many distinct values.
    pub(super) fn of(
        bytes: &[u8],
        Ranking { shape, order }: Ranking,
        scratch: &mut Buffer,
        output: &mut Buffer,
    ) -> Option<Self> {
        let (values, width) = (&bytes[shape.values(bytes.len())], shape.width);
        let (count, most_entries) = (values.len() / width, shape.most_entries(bytes.len()));
        output.clear();
        let ranks = &mut output.room(2 * count + most_entries * width + 8)[..2 * count];
        let key = |value| order.key(value, width);
        let table = match width {
            2 => dictionary::number_short(values, most_entries, key, scratch, ranks),
            4 => dictionary::number_wide::<4>(values, most_entries, key, scratch, ranks),
            _ => dictionary::number_wide::<8>(values, most_entries, key, scratch, ranks),
        }?;
        let rank_by_number = scratch.room(2 << 16).as_chunks_mut::<2>().0;
        let rank_by_number = &mut rank_by_number[..1 << 16];
        for (rank, entry) in (0..=u16::MAX).zip(&table) {
            rank_by_number[usize::from(entry.number)] = rank.to_le_bytes();
        }

        let ranked = Self { len: bytes.len(), shape, entries: table.len() };
        let rank = |number: [u8; 2]| rank_by_number[usize::from(u16::from_le_bytes(number))];
        if ranked.rank_len() == 2 {
            ranks.as_chunks_mut().0.iter_mut().for_each(|it| *it = rank(*it));
        } else {
            (0..count).for_each(|index| ranks[index] = rank(ranks.as_chunks().0[index])[0]);
        }
        output.commit(count * ranked.rank_len());
        let entries = output.room(table.len() * width + 8);
        for (index, entry) in table.iter().enumerate() {
            entries[index * width..][..8].copy_from_slice(&entry.value);
        }
        output.commit(table.len() * width);
        Some(ranked)
    }

    /// Those in the `output` of [`Ranked::of`].
    pub(crate) fn table_and_ranks(self, output: &[u8]) -> [&[u8]; 2] {
        let (ranks, table) = output.split_at(self.count() * self.rank_len());
        [table, ranks]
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

#[cfg(test)]
mod tests {
    use super::*;

    const FLOATS: Ranking = Ranking {
        shape: Shape { width: 4, head: 0 },
        order: Order { side: Side::Before, number: Number::Float },
    };

    fn floats(numbers: &[f32]) -> Vec<u8> {
        numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
    }

    #[test]
    fn there_and_back() {
        let nan = f32::from_bits(0x7fc0_1234);
        let bytes = floats(&[0.75, -0.0, nan, -2.5, 0.0]).repeat(3);
        let mut output = Buffer::default();
        let ranked = Ranked::of(&bytes, FLOATS, &mut Buffer::default(), &mut output).unwrap();
        let [table, ranks] = ranked.table_and_ranks(&output);
        assert_eq!(table, floats(&[-2.5, -0.0, 0.0, 0.75, nan]));
        assert_eq!(ranks, [3, 1, 4, 0, 2].repeat(3));
        let mut restored = vec![0; bytes.len()];
        assert_eq!(ranked.restore(table, ranks, &mut restored), Ok(()));
        assert_eq!(restored, bytes);
    }

    #[test]
    fn over_a_third_of_distinct_values_are_too_many() {
        let bytes = floats(&[1.0, 2.0, 1.0, 2.0, 1.0]);
        assert_eq!(
            Ranked::of(&bytes, FLOATS, &mut Buffer::default(), &mut Buffer::default()),
            None
        );
    }

    #[test]
    fn each_order() {
        let sorted = |side, number| {
            let mut values = [0x0001, 0x0100, 0x8001, 0x8002];
            values.sort_by_key(|&value| Order { side, number }.key(value, 2));
            values
        };
        assert_eq!(sorted(Side::Before, Number::Unsigned), [0x0001, 0x0100, 0x8001, 0x8002]);
        assert_eq!(sorted(Side::Before, Number::Signed), [0x8001, 0x8002, 0x0001, 0x0100]);
        assert_eq!(sorted(Side::Before, Number::Float), [0x8002, 0x8001, 0x0001, 0x0100]);
        assert_eq!(sorted(Side::After, Number::Unsigned), [0x0100, 0x0001, 0x8001, 0x8002]);
    }
}
