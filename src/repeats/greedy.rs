//! The quick parser: it takes the best match that it sees in the next few bytes.
//!
//! A hash table remembers where each key of a few bytes was last seen. Each turn looks up the keys
//! at [`AHEAD`] neighbouring positions, and measures each candidate by one comparison of [`WINDOW`]
//! bytes. One more comparison shows whether the last distance resumes, as it does after a changed
//! field in a record. The turn's loads overlap, and it chooses among them without a branch.
//!
//! A common key leads to its latest use, which is seldom the best, and a rare key further on leads
//! to the whole phrase. So each match is followed back, and replaces the matches that it covers.

use std::array::from_fn;
use std::hint::select_unpredictable;

use super::compare::{common_suffix, end_of_match, hash};
use super::{Match, POSITION_BITS, Parser};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::{Loops, Steps, WINDOW, specialize};

const AHEAD: usize = 4;

/// A turn reads so far from its position.
const MARGIN: usize = WINDOW + 8;

/// Twice the slots save 0.4% of text, and no longer share the second-level cache with the run.
const MAX_SLOTS: usize = 1 << 16;

/// The last distance costs so many bytes less than a new one.
const RESUME_BONUS: u32 = 3;

/// After every 2⁵ literals in a row the turns lie a byte further apart, to hurry through noise.
/// Half of that is a little quicker on numbers, and loses 0.3% of programs.
const PATIENCE_BITS: u32 = 5;

/// At this spacing they start over. Wider turns would miss a second copy of the noise, and so
/// might turns that all lie equally far apart.
const MAX_HURRY: usize = 128;

/// A match replaces the one before if it leaves at most so many of its bytes, as literals.
const MAX_UNCOVERED: usize = 2;

/// A match is followed back so far into earlier ones. This bounds the work for each match.
const MAX_OVERLAP: usize = 1024;

/// The most matches, and about the most bytes, in one [`Parser::advance`].
const BATCH: usize = 256;
const STRETCH: usize = 32 << 10;

pub(crate) struct GreedyParser<'a> {
    kernel: Kernel,
    run: &'a [u8],
    /// By the hash of a key, the last position that had it.
    table: &'a mut [[u8; 4]],
    min_match: usize,
    standing: Standing,
}

#[derive(Clone, Copy)]
struct Standing {
    /// Where the literals start.
    anchor: usize,
    position: usize,
    last_distance: usize,
}

/// A match as one number, which is greater if the match is better: its length up to [`WINDOW`],
/// then how soon it starts, then its source.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer(u32);

impl Offer {
    const LEN_SHIFT: u32 = POSITION_BITS + 3;

    fn new(len: u32, offset: u32, source: u32) -> Self {
        Self(len << Self::LEN_SHIFT | ((7 - offset) << POSITION_BITS | source))
    }

    /// The worst that is so long.
    fn least_of(len: usize) -> Self {
        Self((len.min(WINDOW) as u32) << Self::LEN_SHIFT)
    }

    fn lengthened(self, by: u32) -> Self {
        Self(self.0 + (by << Self::LEN_SHIFT))
    }

    fn len_offset_and_source(self) -> [usize; 3] {
        let (len, offset) = (self.0 >> Self::LEN_SHIFT, !self.0 >> POSITION_BITS & 7);
        [len, offset, self.0 % (1 << POSITION_BITS)].map(|field| field as usize)
    }

    /// The first four equal bytes that start among the first eight of `equal`, and those after.
    /// Equal bytes up to the window's end count as a whole window, since they may go on.
    fn resumed(equal: u32, source: u32) -> Self {
        let pairs = equal & equal >> 1;
        let offset = (pairs & pairs >> 2 | 1 << 7).trailing_zeros();
        Self::new((equal.cast_signed() >> offset).trailing_ones(), offset, source + offset)
    }
}

impl<'a> GreedyParser<'a> {
    /// A match at a new distance has at least `min_match` bytes, which is 4 or more.
    pub(crate) fn new(
        kernel: Kernel,
        run: &'a [u8],
        min_match: usize,
        scratch: &'a mut Buffer,
    ) -> Self {
        let size = 4 * run.len().next_power_of_two().min(MAX_SLOTS);
        let table = &mut scratch.room(size)[..size];
        table.fill(0);
        let standing = Standing { anchor: 0, position: 1, last_distance: 1 };
        Self { kernel, run, table: table.as_chunks_mut().0, min_match, standing }
    }

    #[inline(always)]
    fn take_turns(&mut self, loops: Loops<impl Steps>, batch: &mut [Match; BATCH]) -> usize {
        let Self { run, min_match, ref mut table, .. } = *self;
        let Standing { mut anchor, mut position, mut last_distance } = self.standing;
        // With these two in hand the compiler drops most checks of bounds.
        let (Some(mask), Some(limit)) = (table.len().checked_sub(1), run.len().checked_sub(MARGIN))
        else {
            return 0;
        };
        let slot = |key: &[u8]| (hash(key, min_match.min(8)) >> 48) as usize & mask;
        let least_new = Offer::least_of(min_match);
        let least_resumed = Offer::least_of((min_match / 2).max(4));

        // A long match is seen from further apart, and then followed back to its start.
        let pace = AHEAD + 3 * (min_match.clamp(6, 32) - 6);

        let (stop, mut count) = (limit.min(position + STRETCH), 0);
        while position < stop && count < BATCH {
            let here = &run[position..position + MARGIN];
            let sources: [u32; AHEAD] = from_fn(|offset| {
                let new = ((position + offset) as u32).to_le_bytes();
                u32::from_le_bytes(std::mem::replace(&mut table[slot(&here[offset..])], new))
            });
            let equal = |offset: usize, source: u32| {
                loops.equal_bytes(&here[offset..], &run[source as usize..source as usize + WINDOW])
            };
            let last_source = (position - last_distance) as u32;
            let resumed = Offer::resumed(equal(0, last_source), last_source);
            let [a, b, c, d] = from_fn(|offset| {
                let len = equal(offset, sources[offset]).trailing_ones();
                Offer::new(len, offset as u32, sources[offset])
            });
            let new = a.max(b).max(c.max(d));
            if new < least_new && resumed < least_resumed {
                position += pace + ((position - anchor) >> PATIENCE_BITS) % MAX_HURRY;
                continue;
            }
            let rival = resumed.lengthened(RESUME_BONUS).max(least_new);
            let bar = select_unpredictable(resumed < least_resumed, least_new, rival);
            let best = select_unpredictable(new < bar, resumed, new);

            let [len, offset, source] = best.len_offset_and_source();
            let (start, distance) = (position + offset, position + offset - source);
            let mut end = start + len;
            if len == WINDOW {
                end = end_of_match(loops, run, position + WINDOW, distance);
                if end - start < min_match && distance != last_distance {
                    position += AHEAD;
                    continue;
                }
            }
            let start = start_of_match(loops, run, anchor, start, distance);
            while let Some(before) = batch[..count].last()
                && start + before.len as usize <= anchor + MAX_UNCOVERED
            {
                anchor -= (before.literals + before.len) as usize;
                count -= 1;
            }
            let start = start.max(anchor);
            let [literals, len] = [start - anchor, end - start].map(|count| count as u32);
            batch[count] = Match { literals, len, distance: distance as u32 };
            count += 1;
            // Keys that reach past a match's end are the ones that its source has not entered.
            if end < limit {
                for position in [end - 2, end - 1] {
                    table[slot(&run[position..position + 8])] = (position as u32).to_le_bytes();
                }
            }
            (anchor, position, last_distance) = (end, end, distance);
        }
        self.standing = Standing { anchor, position, last_distance };
        count
    }
}

impl Parser for GreedyParser<'_> {
    fn advance(&mut self, matches: &mut Vec<Match>) -> usize {
        let mut batch = [Match::default(); BATCH];
        let count = specialize!(
            self.kernel,
            #[inline(always)]
            |loops| self.take_turns(loops, &mut batch)
        );
        matches.extend_from_slice(&batch[..count]);
        let position = self.standing.position;
        if position + MARGIN < self.run.len() { position } else { self.run.len() }
    }

    fn restart(&mut self, position: usize) {
        self.standing.anchor = position;
    }
}

/// Where a match starts once it is followed back, over the literals from `anchor` on and beyond.
#[inline(always)]
fn start_of_match(
    loops: Loops<impl Steps>,
    run: &[u8],
    anchor: usize,
    start: usize,
    distance: usize,
) -> usize {
    let source = start - distance;
    if source >= WINDOW {
        let equal = loops.equal_bytes(&run[start - WINDOW..start], &run[source - WINDOW..source]);
        let back = equal.leading_ones() as usize;
        if back < WINDOW {
            return start - back;
        }
    }
    start - common_suffix(&run[anchor.saturating_sub(MAX_OVERLAP)..start], &run[..source])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::repeats::matches_of;

    /// No match starts in the last bytes, so some follow that repeat nothing.
    fn parse(text: &str, min_match: usize) -> Vec<[u32; 3]> {
        let run = [text.as_bytes(), &Vec::from_iter(128..255)].concat();
        let scratch = &mut Buffer::default();
        matches_of(GreedyParser::new(Kernel::detect(), &run, min_match, scratch), run.len())
    }

    #[test]
    fn a_match_must_be_long_enough() {
        assert_eq!(parse("to be or not to be", 5), [[13, 5, 13]]);
        assert_eq!(parse("to be or not to be", 6), [[0; 3]; 0]);
    }

    #[test]
    fn a_short_period_is_one_long_match() {
        assert_eq!(parse(&"abc".repeat(100), 6), [[3, 297, 3]]);
    }

    #[test]
    fn a_match_replaces_one_that_it_covers() {
        // The last "request " is first matched with the second.
        let text = "<request for a page;\nand a request denied\trequest for a page;";
        assert_eq!(parse(text, 6), [[27, 8, 26], [7, 19, 41]]);
    }

    #[test]
    fn the_last_distance_resumes_after_a_changed_field() {
        assert_eq!(parse("[time=17 ok];[time=18 ok]", 6), [[13, 7, 13], [1, 4, 13]]);
    }
}
