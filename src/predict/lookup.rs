//! The tables of [`Role::Lookup`](super::layout::Role::Lookup): learning one, and its form in a file.

use std::hint::select_unpredictable;

use super::residuals::Signal;
use super::spread;
use crate::Defect;
use crate::buffer::Buffer;
use crate::kernel::Table;
use crate::segment::{Body, Effort};

/// A bit for each entry says whether it follows. The others are 0.
pub(super) const MARKS_LEN: usize = 256 / 8;

pub(super) fn write_table(table: &Table, output: &mut Buffer) {
    let marks = |eight: &[u8]| eight.iter().rev().fold(0, |marks, &e| marks << 1 | u8::from(e > 0));
    output.extend(&std::array::from_fn::<_, MARKS_LEN, _>(|i| marks(&table[8 * i..][..8])));
    let (entries, mut len) = (output.room(table.len()), 0);
    for &entry in table {
        entries[len] = entry;
        len += usize::from(entry > 0);
    }
    output.commit(len);
}

pub(super) fn read_table(body: &mut Body) -> Result<Table, Defect> {
    let marks: [u8; MARKS_LEN] = body.take_array()?;
    let entries = body.take(marks.iter().map(|marks| marks.count_ones() as usize).sum())?;
    let marked = (0..256).filter(|key| marks[key / 8] >> (key % 8) & 1 == 1);
    let mut table = [0; 256];
    marked.zip(entries).for_each(|(key, &entry)| table[key] = entry);
    Ok(table)
}

/// Pairs of a key and a byte share this many counters, which fit in the first-level cache. A pair
/// that is frequent enough to matter stands out among those that it shares with.
const COUNTERS: usize = 8 << 10;

/// Learns which byte most often stands beside each value of its neighbour, the key.
pub(super) struct Learner {
    counts: [u8; COUNTERS],
    /// By key: the highest count, above its byte. 0 for a key that has not turned up.
    leaders: [u16; 256],
}

impl Learner {
    pub(super) fn new() -> Self {
        Self { counts: [0; _], leaders: [0; _] }
    }

    pub(super) fn learn(&mut self, keys: &[u8], bytes: &[u8]) {
        for (&key, &byte) in keys.iter().zip(bytes) {
            let (key, pair) = (usize::from(key), usize::from(key) * 1_237 + usize::from(byte));
            let count = &mut self.counts[pair % COUNTERS];
            *count = count.saturating_add(1);
            // Only a higher count takes the lead, so the first byte to reach 255 keeps it.
            let (leader, challenger) = (self.leaders[key], u16::from_be_bytes([*count, byte]));
            self.leaders[key] =
                select_unpredictable(challenger > leader | 0xff, challenger, leader);
        }
    }

    /// The leading byte for `key`, and about how often it was seen. That is 0 for a new key.
    pub(super) fn leader(&self, key: u8) -> (u8, u8) {
        let [count, byte] = self.leaders[usize::from(key)].to_be_bytes();
        (byte, count)
    }

    /// How many entries of the table would be written.
    pub(super) fn entries(&self) -> usize {
        self.leaders.iter().map(|&leader| u16::from(leader as u8 > 0)).sum::<u16>().into()
    }
}

/// The table for a plane whose neighbours are `keys`.
pub(super) fn table_for(plane: &[u8], keys: &impl Signal, effort: Effort) -> Table {
    let (glanced, lessons_per_key) = match effort {
        Effort::Quick => (16 << 10, 16),
        Effort::Thorough => (plane.len(), 256),
    };
    // Any byte that was seen with a key beats none, and noting it is far quicker than counting.
    let mut table = [0; 256];
    for_sample(plane, keys, glanced, |keys, bytes| {
        keys.iter().zip(bytes).for_each(|(&key, &byte)| table[usize::from(key)] = byte);
    });
    let mut learner = Learner::new();
    let keys_in_use = 16 + table.iter().filter(|&&entry| entry > 0).count();
    for_sample(plane, keys, keys_in_use * lessons_per_key, |keys, bytes| {
        learner.learn(keys, bytes)
    });
    std::array::from_fn(|key| match learner.leader(key as u8) {
        (_, 0) => table[key],
        (byte, _) => byte,
    })
}

/// Visits about `len` of a plane's bytes, in stretches that each come with their keys.
fn for_sample(plane: &[u8], keys: &impl Signal, len: usize, mut visit: impl FnMut(&[u8], &[u8])) {
    const WINDOW: usize = 32;
    if plane.len() <= len.max(WINDOW) {
        // The first key may lie before the start, in a stretch of its own.
        return visit(keys.delayed(1, 0), plane.get(1..).unwrap_or_default());
    }
    // Going through four times keeps the start of the plane from settling every entry.
    let starts = spread(0..plane.len() - WINDOW, len / WINDOW);
    for turn in 0..4 {
        for start in starts.clone().skip(turn).step_by(4) {
            visit(keys.delayed(start, 0), &plane[start..][..WINDOW]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::predict::residuals::Plane;
    use crate::version::Version;

    #[test]
    fn the_most_frequent_byte_for_each_key_is_written_and_read() {
        let (keys, plane) = ([0, 1, 9, 1, 9, 1], [0, 70, 5, 70, 5, 71]);
        let table = table_for(&plane, &Plane::whole(&keys), Effort::Quick);
        let mut output = Buffer::default();
        write_table(&table, &mut output);
        assert_eq!(output[..], [&[0b10, 0b10][..], &[0; 30], &[70, 5]].concat());
        assert_eq!(read_table(&mut Body::new(&output, 0, Version::LATEST)), Ok(table));
    }
}
