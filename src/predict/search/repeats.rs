//! Whether a run of bytes is worth parsing for repeats, and what that should save.
//!
//! A parse takes several times as long as the rest of the coding, so this probe goes first. It
//! enters every `step`th position in a hash table, and looks up a few windows of `step` positions.
//! A match that covers a window cannot be missed, and short ones show if they are many.

use std::cell::LazyCell;
use std::ops::Range;

use super::cost::Cost;
use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::{Counts, Statistics, log2_sixteenths};
use crate::predict::spread;
use crate::repeats::{common_prefix, common_suffix, hash};
use crate::segment::has_skewed_root;

/// A shorter run cannot pay for the headers of the streams.
const MIN_LEN: usize = 64;

const KEY_LEN: usize = 8;

/// More windows notice a smaller share of repeats, and take longer.
const WINDOWS: usize = 32;

/// A match this long costs next to nothing for each byte, so it is not measured further.
const LONG_MATCH: usize = 256;

/// What the probe expects of a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeats {
    /// What the run takes without repeats.
    pub(crate) plain_bits: u64,
    /// What the matches that were seen save of that. Most short ones are not seen.
    pub(crate) saved_bits: u64,
    len: usize,
}

impl Repeats {
    /// What the run should take with repeats, of which the probe sees half at best.
    pub(crate) fn likely_bits(self) -> u64 {
        self.saved_times(2)
    }

    /// What it takes if the probe saw as little as it does of prose: a fifth of the repeats.
    pub(crate) fn least_bits(self) -> u64 {
        self.saved_times(5)
    }

    fn saved_times(self, times: usize) -> u64 {
        (0..times).fold(self.plain_bits, |bits, _| bits - bits * self.saved_bits / self.plain_bits)
    }

    /// The shortest match that pays: one whose bytes would cost more than it does.
    pub(crate) fn min_match(self, is_plane: bool) -> usize {
        let break_even = (match_bits(self.len) * self.len as u64 / self.plain_bits) as usize;
        // Where matches take much, they take the cheap bytes, and leave literals that cost more.
        let share = if is_plane { 4 } else { 32 };
        break_even
            .clamp(4, if self.saved_bits > self.plain_bits / share { 6 } else { 4 * LONG_MATCH })
    }
}

/// About what a match costs: its distance, and 12 bits for its length and its count of literals.
fn match_bits(run_len: usize) -> u64 {
    u64::from(run_len.ilog2()) + 12
}

/// `None` if `run` takes no more than `least_bits` as it is, or is too short for repeats.
pub(super) fn probe(
    kernel: Kernel,
    run: &[u8],
    least_bits: u64,
    scratch: &mut Buffer,
) -> Option<Repeats> {
    if run.len() < MIN_LEN {
        return None;
    }
    // The entries and the lookups then both grow as the root of the length. An odd step does not
    // keep to one byte of a number.
    let step = (run.len().isqrt() / 5).max(4) | 1;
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
    let mut table = Table { slots: table.as_chunks_mut().0, run };
    let prices = LazyCell::new(|| Prices::of(kernel, &counts, run.len()));
    let (mut entered, mut saved) = (0, 0);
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
        }
    }
    let saved_bits = saved * run.len() as u64 / (16 * sample.len() as u64);
    Some(Repeats { plain_bits, saved_bits: saved_bits.min(plain_bits), len: run.len() })
}

/// Each slot has a position in 20 bits, and 12 bits of its hash that spare most looks at the run.
struct Table<'a> {
    slots: &'a mut [[u8; 4]],
    run: &'a [u8],
}

impl Table<'_> {
    const POSITION: u32 = (1 << 20) - 1;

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
struct Prices {
    by_byte: [u8; 256],
    /// The byte whose runs a nested root makes almost free.
    nested: Option<u8>,
}

impl Prices {
    fn of(kernel: Kernel, counts: &Counts, len: usize) -> Self {
        let statistics = kernel.statistics(counts);
        let whole = log2_sixteenths(statistics.total);
        let by_byte = counts.map(|count| (whole - log2_sixteenths(count.max(1))) as u8);
        let top = (u64::from(statistics.top) * len as u64 / u64::from(statistics.total)) as u32;
        let is_nested = has_skewed_root(Statistics { total: len as u32, top, ..statistics });
        let top = (0..=u8::MAX).find(|&byte| counts[usize::from(byte)] == statistics.top);
        Self { by_byte, nested: top.filter(|_| is_nested) }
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
