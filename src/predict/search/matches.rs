//! Estimates what matches would save, from a few windows of a run.
//!
//! A parse takes several times as long as all the rest of the coding, so this goes first. It enters
//! every `step`th position in a hash table, and looks up each position of a few windows that are
//! `step` long. A match that covers a window is then found unless its slot was taken, and
//! short ones show if they are many.

use std::ops::Range;

use super::Repeats;
use super::cost::{Cost, nested_byte};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::log2_sixteenths;
use crate::predict::spread;
use crate::repeats::{POSITION_BITS, common_prefix, common_suffix, hash};

/// A shorter run cannot pay for the headers of the streams.
pub(super) const MIN_LEN: usize = 64;

const KEY_LEN: usize = 8;

/// More windows notice repeats that fill less of the run, and take longer.
const WINDOWS: usize = 32;

/// The step is the root of the run's length over this, so that entering and looking up take about
/// as long as each other. Raising it shortens the windows, and enters more positions.
const STEPS_IN_ROOT: usize = 5;

/// Up to this length, the windows are too short to judge mixed contents, such as a small program.
pub(super) const SHORT_RUN: usize = 256 << 10;

/// The windows of a first look at a longer run, which only has to find one match. Repeats that fill
/// under a tenth of the run often go unseen. Its step is longer, since each landmark misses the cache.
const COARSE_WINDOWS: usize = 12;

/// Under a nested root, what it costs to enter or leave a run of the top byte, which is otherwise
/// free. Raising it has more sparse arrays parsed in vain.
const SWITCH_BITS: u32 = 3;

/// A match is measured so far in each direction. By then it costs next to nothing for each byte.
const LONG_MATCH: usize = 256;

/// About what a match costs: its distance, and 12 bits for its length and its count of literals.
pub(super) fn match_bits(run_len: usize) -> u64 {
    u64::from(run_len.ilog2()) + 12
}

/// `None` if no match is seen, or if `run` takes no more than `least_bits` as it is.
pub(super) fn glance(
    kernel: Kernel,
    run: &[u8],
    least_bits: u64,
    scratch: &mut Buffer,
) -> Option<Repeats> {
    if run.len() < MIN_LEN {
        return None;
    }
    let root = run.len().isqrt();
    // Most numbers repeat nowhere, and leave after a look that takes a third of the time.
    if run.len() > SHORT_RUN {
        let mut coarse = Landmarks::new(run, root * 2 / 3, scratch);
        coarse.windows(COARSE_WINDOWS).find_map(|window| coarse.find(window))?;
    }
    let mut landmarks = Landmarks::new(run, root / STEPS_IN_ROOT, scratch);
    let windows = landmarks.windows(WINDOWS);
    let (mut costs, mut saved) = (None, 0);
    for window in windows.clone() {
        let mut from = window.start;
        while let Some((position, source)) = landmarks.find(from..window.end) {
            let costs = costs.get_or_insert_with(|| ByteCosts::of(kernel, run, windows.clone()));
            if costs.plain_bits <= least_bits {
                return None;
            }
            let before = &run[position.saturating_sub(LONG_MATCH)..position];
            let after = &run[position..run.len().min(position + LONG_MATCH)];
            let start = position - common_suffix(before, &run[..source]);
            let end = position + common_prefix(after, &run[source..]);
            let saving = costs.total(&run[start..end]).saturating_sub(16 * match_bits(run.len()));
            // The window has its share of that.
            saved += saving * (end.min(window.end) - start.max(from)) as u64 / (end - start) as u64;
            from = end.min(window.end);
        }
    }
    let (plain_bits, seen) = (costs?.plain_bits, windows.map(|it| it.len() as u64).sum::<u64>());
    let saved_bits = (saved * run.len() as u64 / (16 * seen)).min(plain_bits);
    Some(Repeats { plain_bits, saved_bits, len: run.len() })
}

/// A hash table of every `step`th position. Above each lie more bits of its hash, which spare most
/// looks at the run.
struct Landmarks<'a> {
    run: &'a [u8],
    step: usize,
    slots: &'a mut [[u8; 4]],
    /// The next position to enter.
    next: usize,
}

impl<'a> Landmarks<'a> {
    fn new(run: &'a [u8], step: usize, scratch: &'a mut Buffer) -> Self {
        // An odd step does not keep to one byte of a number.
        let step = step.max(4) | 1;
        let size = 4 * (run.len() / step).next_power_of_two();
        let slots = &mut scratch.room(size)[..size];
        slots.fill(0);
        Self { run, step, slots: slots.as_chunks_mut().0, next: 0 }
    }

    fn windows(&self, most: usize) -> impl Iterator<Item = Range<usize>> + Clone + use<> {
        let (len, step) = (self.run.len(), self.step);
        spread(0..len - step - KEY_LEN, most.min(len / (2 * step))).map(move |it| it..it + step)
    }

    /// The first of `positions` whose key is that of a landmark before them, and that landmark.
    fn find(&mut self, positions: Range<usize>) -> Option<(usize, usize)> {
        let Self { run, step, ref mut slots, mut next } = *self;
        let mask = slots.len().checked_sub(1)?;
        let slot_and_check = |key: &[u8]| {
            let hash = hash(key, KEY_LEN);
            ((hash >> 48) as usize & mask, ((hash >> 36) as u32) << POSITION_BITS)
        };
        while next < positions.start {
            let (slot, check) = slot_and_check(&run[next..next + KEY_LEN]);
            slots[slot] = (check | next as u32).to_le_bytes();
            next += step;
        }
        self.next = next;
        let keys = run[positions.start..positions.end + KEY_LEN - 1].windows(KEY_LEN);
        keys.enumerate().find_map(|(offset, key)| {
            let (slot, check) = slot_and_check(key);
            let source = (u32::from_le_bytes(slots[slot]) ^ check) as usize;
            let is_equal = source < positions.start && run[source..].starts_with(key);
            is_equal.then_some((positions.start + offset, source))
        })
    }
}

/// What each byte costs as a literal, in sixteenths of a bit. Chance repeats only cheap strings,
/// so at these costs it saves nothing.
struct ByteCosts {
    by_byte: [u8; 256],
    /// The top byte, if it has a nested root.
    nested: Option<u8>,
    /// What the whole run takes.
    plain_bits: u64,
}

impl ByteCosts {
    fn of(kernel: Kernel, run: &[u8], windows: impl Iterator<Item = Range<usize>>) -> Self {
        let sample = windows.map(|window| &run[window]).collect::<Vec<_>>().concat();
        let counts = kernel.count(&sample);
        let statistics = kernel.statistics(&counts);
        let nested = nested_byte(&counts, statistics, run.len());
        let whole = statistics.total - nested.map_or(0, |_| statistics.top);
        let cost = |count: u32| {
            log2_sixteenths(whole.max(1)).saturating_sub(log2_sixteenths(count.max(1)))
        };
        let mut by_byte = counts.map(|count| cost(count) as u8);
        if let Some(top) = nested {
            by_byte[usize::from(top)] = 0;
        }
        Self {
            by_byte,
            nested,
            plain_bits: Cost::of_counted(kernel, &sample, &counts, run.len()).bits,
        }
    }

    fn total(&self, bytes: &[u8]) -> u64 {
        let switches = self.nested.map_or(0, |top| {
            let pairs = bytes.iter().zip(&bytes[1..]);
            pairs.map(|(&a, &b)| u32::from((a == top) != (b == top))).sum()
        });
        let costs = bytes.iter().map(|&byte| u32::from(self.by_byte[usize::from(byte)]));
        u64::from(costs.sum::<u32>() + 16 * SWITCH_BITS * switches)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    fn percent_saved(run: &[u8]) -> u64 {
        let repeats = glance(Kernel::detect(), run, 0, &mut Buffer::default());
        repeats.map_or(0, |it| 100 * it.saved_bits / it.plain_bits)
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
