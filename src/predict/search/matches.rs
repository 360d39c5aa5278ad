//! Estimates what matches would save, from a few windows of a run.
//!
//! A parse takes several times as long as all the rest of the coding, so this goes first. It enters
//! every `step`th position in a hash table, and looks up each position of a few windows that are
//! `step` long. A match that covers a window is then found unless its slot was taken, and
//! short ones show if they are many.

use std::cell::LazyCell;
use std::ops::Range;

use super::Repeats;
use super::cost::{Cost, nested_byte};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::{Histogram, log2_sixteenths};
use crate::predict::spread;
use crate::repeats::{POSITION_BITS, common_prefix, common_suffix, hash};

/// A shorter run cannot pay for the headers of the streams.
const MIN_LEN: usize = 64;

const KEY_LEN: usize = 8;

/// More windows notice repeats that fill less of the run, and take longer.
const WINDOWS: usize = 32;

/// The step is the root of the run's length over this, so that entering and looking up take about
/// as long as each other. Raising it shortens the windows, and enters more positions.
const STEPS_IN_ROOT: usize = 5;

/// A match is measured so far in each direction. By then it costs next to nothing for each byte.
const LONG_MATCH: usize = 256;

/// About what a match costs: its distance, and 12 bits for its length and its count of literals.
pub(super) fn match_bits(run_len: usize) -> u64 {
    u64::from(run_len.ilog2()) + 12
}

/// `None` if `run` takes no more than `least_bits` as it is, or is too short for repeats.
pub(super) fn glance(
    kernel: Kernel,
    run: &[u8],
    least_bits: u64,
    scratch: &mut Buffer,
) -> Option<Repeats> {
    if run.len() < MIN_LEN {
        return None;
    }
    // An odd step does not keep to one byte of a number.
    let step = (run.len().isqrt() / STEPS_IN_ROOT).max(4) | 1;
    let windows = WINDOWS.min(run.len() / (2 * step));
    let windows = spread(0..run.len() - step - KEY_LEN, windows).map(|start| start..start + step);

    let table_len = 4 * (run.len() / step).next_power_of_two();
    let (table, sample) = scratch.room(table_len + WINDOWS * step).split_at_mut(table_len);
    let sample = &mut sample[..windows.clone().count() * step];
    sample.chunks_mut(step).zip(windows.clone()).for_each(|(to, it)| to.copy_from_slice(&run[it]));
    let counts = kernel.count(sample);
    let plain_bits = Cost::of_counted(kernel, sample, &counts, run.len()).bits;
    if plain_bits <= least_bits {
        return None;
    }

    table.fill(0);
    let mut table = Landmarks { slots: table.as_chunks_mut().0, run };
    let prices = LazyCell::new(|| ByteCosts::of(kernel, &counts, run.len()));
    let (mut entered, mut saved, mut has_matches) = (0, 0, false);
    for window in windows {
        entered = table.enter(entered..window.start, step);
        let mut from = window.start;
        while let Some((position, source)) = table.find(from..window.end) {
            let before = &run[position.saturating_sub(LONG_MATCH)..position];
            let after = &run[position..run.len().min(position + LONG_MATCH)];
            let start = position - common_suffix(before, &run[..source]);
            let end = position + common_prefix(after, &run[source..]).max(1);
            let saving = prices.total(&run[start..end]).saturating_sub(16 * match_bits(run.len()));
            // The window has its share of that.
            saved += saving * (end.min(window.end) - start.max(from)) as u64 / (end - start) as u64;
            from = end.min(window.end);
            has_matches |= end - start >= KEY_LEN;
        }
    }
    let saved_bits = saved * run.len() as u64 / (16 * sample.len() as u64);
    Some(Repeats {
        plain_bits,
        saved_bits: saved_bits.min(plain_bits),
        has_matches,
        len: run.len(),
    })
}

/// The hash table. Above each position lie more bits of its hash, which spare most looks at the run.
struct Landmarks<'a> {
    slots: &'a mut [[u8; 4]],
    run: &'a [u8],
}

impl Landmarks<'_> {
    const POSITION: u32 = (1 << POSITION_BITS) - 1;

    #[inline(always)]
    fn slot_and_check(&self, key: &[u8]) -> (usize, u32) {
        let hash = hash(key, KEY_LEN);
        ((hash >> 48) as usize & (self.slots.len() - 1), (hash >> 16) as u32 & !Self::POSITION)
    }

    /// Enters every `step`th of `positions`, and returns the next one.
    fn enter(&mut self, positions: Range<usize>, step: usize) -> usize {
        let mut position = positions.start;
        while position < positions.end {
            let (slot, check) = self.slot_and_check(&self.run[position..position + KEY_LEN]);
            self.slots[slot] = (check | position as u32).to_le_bytes();
            position += step;
        }
        position
    }

    /// The first of `positions` that seems to repeat an earlier one, and that one.
    fn find(&self, positions: Range<usize>) -> Option<(usize, usize)> {
        let keys = self.run[positions.start..positions.end + KEY_LEN - 1].windows(KEY_LEN);
        keys.zip(positions).find_map(|(key, position)| {
            let (slot, check) = self.slot_and_check(key);
            let source = (u32::from_le_bytes(self.slots[slot]) ^ check) as usize;
            (source < position).then_some((position, source))
        })
    }
}

/// What each byte costs as a literal, in sixteenths of a bit. Chance repeats only cheap strings,
/// so at these prices it saves nothing.
struct ByteCosts {
    by_byte: [u8; 256],
    /// The byte whose runs a nested root makes almost free.
    nested: Option<u8>,
}

impl ByteCosts {
    fn of(kernel: Kernel, counts: &Histogram, len: usize) -> Self {
        let statistics = kernel.statistics(counts);
        let whole = log2_sixteenths(statistics.total);
        let by_byte = counts.map(|count| (whole - log2_sixteenths(count.max(1))) as u8);
        Self { by_byte, nested: nested_byte(counts, statistics, len) }
    }

    fn total(&self, bytes: &[u8]) -> u64 {
        let price = |&byte: &u8| u64::from(self.by_byte[usize::from(byte)]);
        let all: u64 = bytes.iter().map(price).sum();
        all - self.nested.map_or(0, |top| {
            let in_runs = bytes.windows(2).filter(|pair| *pair == [top, top]).count();
            in_runs as u64 * price(&top)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    fn percent_saved(run: &[u8]) -> u64 {
        let repeats = glance(Kernel::detect(), run, 0, &mut Buffer::default()).unwrap();
        100 * repeats.saved_bits / repeats.plain_bits
    }

    #[test]
    fn a_second_copy_saves_nearly_half() {
        let saved = percent_saved(&noise(100_000).repeat(2));
        assert!((40..=50).contains(&saved), "{saved}");
    }

    #[test]
    fn chance_saves_nothing_even_among_few_values() {
        assert_eq!(percent_saved(&noise(200_000)), 0);
        assert_eq!(percent_saved(&Vec::from_iter(noise(200_000).iter().map(|it| it % 4))), 0);
    }
}
