//! Gives each distinct value of an array a number of 16 bits, and sorts those values.

use crate::buffer::Buffer;
use crate::repeats::hash;

/// At most 8 bytes as a little-endian number.
#[inline(always)]
pub(super) fn widen<const N: usize>(bytes: &[u8; N]) -> u64 {
    let mut wide = [0; 8];
    wide[..N].copy_from_slice(bytes);
    u64::from_le_bytes(wide)
}

/// A distinct value, padded with zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) value: [u8; 8],
    pub(super) number: u16,
}

/// Writes the number of each of `values` to `numbers`, in two bytes. Returns the entries in the
/// order of their keys, unless there are more than `most_entries`, which is under 2¹⁶.
pub(super) fn number_wide<const WIDTH: usize>(
    values: &[u8],
    most_entries: usize,
    key: impl Fn(u64) -> u64,
    scratch: &mut Buffer,
    numbers: &mut [u8],
) -> Option<Vec<Entry>> {
    let mut dictionary = Dictionary::new(most_entries, values.len() / WIDTH, scratch);
    dictionary.number_all::<WIDTH>(values, numbers)?;
    Some(dictionary.sorted(key))
}

/// The same for values of two bytes. Each is its own number, which takes a third of the time.
pub(super) fn number_short(
    values: &[u8],
    most_entries: usize,
    key: impl Fn(u64) -> u64,
    scratch: &mut Buffer,
    numbers: &mut [u8],
) -> Option<Vec<Entry>> {
    let seen = &mut scratch.room(1 << 16)[..1 << 16];
    seen.fill(0);
    values.as_chunks().0.iter().for_each(|&it| seen[usize::from(u16::from_le_bytes(it))] = 1);
    let mut keyed = Vec::new();
    for (first, eight) in (0u32..).step_by(8).zip(seen.as_chunks::<8>().0) {
        let mut marks = u64::from_le_bytes(*eight);
        while marks != 0 {
            let value = first + marks.trailing_zeros() / 8;
            // The top 16 bits of a key tell its order.
            keyed.push((key(value.into()) >> 32) as u32 & !0xffff | value);
            marks &= marks - 1;
        }
    }
    if keyed.len() > most_entries {
        return None;
    }
    numbers.copy_from_slice(values);
    keyed.sort_unstable();
    let entry = |number: u16| Entry { value: u64::from(number).to_le_bytes(), number };
    Some(keyed.into_iter().map(|it| entry(it as u16)).collect())
}

/// Numbers values in the order in which they turn up. It lives in borrowed bytes, at most 768 KiB,
/// so its numbers are kept as little-endian arrays.
struct Dictionary<'a> {
    /// A hash table of the values' numbers, with linear probing. They start at 1, and 0 is free.
    slots: &'a mut [[u8; 2]],
    /// By number. Its length limits them.
    values: &'a mut [[u8; 8]],
    next_number: usize,
    /// How many more collisions are borne. Values that were made to collide use this up, and are
    /// then coded without ranks, so no input makes the work grow faster than its length.
    patience: usize,
}

impl<'a> Dictionary<'a> {
    /// For `count` values.
    fn new(most_entries: usize, count: usize, scratch: &'a mut Buffer) -> Self {
        let (slots, values) = ((2 * most_entries).next_power_of_two(), most_entries + 1);
        let (slots, rest) = scratch.room(2 * slots + 8 * values).split_at_mut(2 * slots);
        slots.fill(0);
        let (slots, values) = (slots.as_chunks_mut().0, &mut rest.as_chunks_mut().0[..values]);
        Self { slots, values, next_number: 1, patience: 4 * count }
    }

    fn number_all<const WIDTH: usize>(&mut self, values: &[u8], numbers: &mut [u8]) -> Option<()> {
        let (values, numbers) = (values.as_chunks::<WIDTH>().0, numbers.as_chunks_mut().0);
        let eighth = values.len().div_ceil(8).max(1);
        for (done, (values, numbers)) in
            (1..).zip(values.chunks(eighth).zip(numbers.chunks_mut(eighth)))
        {
            for (value, number) in values.iter().zip(numbers) {
                *number = self.number(widen(value).to_le_bytes())?.to_le_bytes();
            }
            // Even random draws, whose new values come early, have brought under four tenths of a
            // full table after the first eighth. A small table is cheap enough to go on with.
            let (entries, room) = (self.next_number, self.values.len());
            if entries > 4 << 10 && entries > room * (done + 3) / 10 {
                return None;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn number(&mut self, value: [u8; 8]) -> Option<u16> {
        let mut index = (hash(&value, 8) >> 47) as usize;
        loop {
            index &= self.slots.len() - 1;
            match u16::from_le_bytes(self.slots[index]) {
                0 => {
                    *self.values.get_mut(self.next_number)? = value;
                    self.slots[index] = (self.next_number as u16).to_le_bytes();
                    self.next_number += 1;
                    return Some(u16::from_le_bytes(self.slots[index]));
                }
                number if self.values[usize::from(number)] == value => return Some(number),
                _ => (index, self.patience) = (index + 1, self.patience.checked_sub(1)?),
            }
        }
    }

    /// The entries in the order of their keys, as far as the 48 bits that matter most tell.
    fn sorted(&self, key: impl Fn(u64) -> u64) -> Vec<Entry> {
        let keys = self.values[1..self.next_number].iter().map(|it| key(u64::from_le_bytes(*it)));
        let (least, most) = (keys.clone().min().unwrap_or(0), keys.clone().max().unwrap_or(0));
        let unused = ((most - least) | 1).leading_zeros();
        // With its number in its low bits, a key is sorted three times as fast as by a look at it.
        let numbered =
            keys.zip(1..).map(|(key, number)| (key - least) << unused & !0xffff | number);
        let mut sorted: Vec<u64> = numbered.collect();
        sorted.sort_unstable();
        let entry = |number: u16| Entry { value: self.values[usize::from(number)], number };
        sorted.iter().map(|&key| entry(key as u16)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(values: &[u64]) -> Option<Vec<u8>> {
        let bytes: Vec<_> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        let (mut numbers, scratch) = (vec![0; 2 * values.len()], &mut Buffer::default());
        Dictionary::new(1000, values.len(), scratch).number_all::<8>(&bytes, &mut numbers)?;
        Some(numbers)
    }

    #[test]
    fn numbers_go_by_first_appearance() {
        assert_eq!(numbers(&[70, 0, 70, 5, 0]).unwrap(), [1, 0, 2, 0, 1, 0, 3, 0, 2, 0]);
    }

    #[test]
    fn short_values_are_their_own_numbers() {
        let (values, mut numbers) = ([9, 1, 2, 0, 9, 1, 0xff, 0xff], [0; 8]);
        let mut sorted = |most| {
            let falling = |value: u64| !value << 48;
            let entries =
                number_short(&values, most, falling, &mut Buffer::default(), &mut numbers);
            entries.map(|all| Vec::from_iter(all.iter().map(|entry| entry.number)))
        };
        assert_eq!([sorted(2), sorted(3)], [None, Some(vec![0xffff, 0x109, 2])]);
        assert_eq!(numbers, values);
    }

    #[test]
    fn values_that_collide_are_given_up_on() {
        let collide = |value: &u64| hash(&value.to_le_bytes(), 8) >> 47 & 2047 == 0;
        let colliding: Vec<_> = (0..).filter(collide).take(300).collect();
        assert_eq!(numbers(&colliding.repeat(3)), None);
        assert!(numbers(&Vec::from_iter(0..300).repeat(3)).is_some());
    }
}
