//! The copy loop: from streams back to bytes, in safe code.
//!
//! Most matches, and the literals before them, fit in copies of a fixed length. Those take an
//! instruction or two, and what they write past their end is overwritten by what follows. Every
//! other match, and every error, is left to a path that copies exactly.

use super::distances::{BATCH, DistanceReader};
use super::format::{LONG, MIN_MATCH, Streams, read_count};
use crate::kernel::{Loops, Steps, specialize};
use crate::{Defect, Kernel};

/// The fixed length for literals.
const SHORT: usize = 16;

/// Fills `run` from `start` on. Returns where the good bytes end, even after an error.
pub(crate) fn expand(
    kernel: Kernel,
    streams: Streams<&[u8]>,
    run: &mut [u8],
    start: usize,
) -> (usize, Result<(), Defect>) {
    let matched = (run.len() - start).saturating_sub(streams.literals.len());
    let mut copier = Copier { literals: streams.literals, overflow: streams.overflow, end: start };
    // A copy that is too short costs a mispredicted branch, and one too long a cache line.
    let outcome = specialize!(
        kernel,
        #[inline(always)]
        |loops| match matched / streams.codes.len().max(1) {
            ..10 => copier.copy_all::<16>(loops, streams, run),
            10..20 => copier.copy_all::<32>(loops, streams, run),
            _ => copier.copy_all::<64>(loops, streams, run),
        }
    );
    (copier.end, outcome)
}

struct Copier<'a> {
    /// What is unread of these two streams.
    literals: &'a [u8],
    overflow: &'a [u8],
    /// Where the bytes that are done end.
    end: usize,
}

/// A literal count, a length and a distance for each of some matches.
#[derive(Clone, Copy)]
struct Batch<'a> {
    counts: &'a [u8],
    lengths: &'a [u8],
    distances: &'a [u32],
}

impl Copier<'_> {
    /// Matches are copied in pieces of `PIECE` bytes.
    #[inline(always)]
    fn copy_all<const PIECE: usize>(
        &mut self,
        loops: Loops<impl Steps>,
        Streams { literal_counts, lengths, codes, middles, lows, .. }: Streams<&[u8]>,
        run: &mut [u8],
    ) -> Result<(), Defect> {
        let mut reader = DistanceReader::new(middles, lows);
        for (index, codes) in codes.chunks(BATCH).enumerate() {
            let distances = reader.read(loops, codes)?;
            let [counts, lengths] =
                [literal_counts, lengths].map(|it| &it[index * BATCH..][..codes.len()]);
            let batch = Batch { counts, lengths, distances };
            let mut next = self.copy_quickly::<PIECE>(batch, 0, run);
            while next < codes.len() {
                self.copy_exactly(counts[next], lengths[next], distances[next] as usize, run)?;
                next = self.copy_quickly::<PIECE>(batch, next + 1, run);
            }
        }
        let (Self { literals, overflow, .. }, rest) = (&*self, &mut run[self.end..]);
        if literals.len() < rest.len() {
            return Err(Defect::StreamOverrun);
        }
        if literals.len() > rest.len() || !overflow.is_empty() {
            return Err(Defect::StreamLeftover);
        }
        rest.copy_from_slice(literals);
        self.end = run.len();
        Ok(())
    }

    /// Copies the matches from `next` on as long as they are ordinary. Returns the first that is not.
    #[inline(always)]
    fn copy_quickly<const PIECE: usize>(
        &mut self,
        Batch { counts, lengths, distances }: Batch,
        mut next: usize,
        run: &mut [u8],
    ) -> usize {
        // That is the most that one match writes past `end`.
        let Some(limit) = run.len().checked_sub(SHORT + LONG + MIN_MATCH + PIECE) else {
            return next;
        };
        let (mut end, mut literals) = (self.end, self.literals);
        while next < counts.len() && end < limit {
            let (count, len) = (usize::from(counts[next]), usize::from(lengths[next]) + MIN_MATCH);
            let (distance, start) = (distances[next] as usize, end + count);
            let Some(short) = literals.first_chunk::<SHORT>() else { break };
            if count > SHORT || len > distance {
                break;
            }
            let Some(source) = start.checked_sub(distance) else { break };
            run[end..end + SHORT].copy_from_slice(short);
            copy_piece::<PIECE>(run, source, start);
            if len > PIECE {
                if len == LONG + MIN_MATCH {
                    break;
                }
                let mut done = PIECE;
                while done < len {
                    copy_piece::<PIECE>(run, source + done, start + done);
                    done += PIECE;
                }
            }
            (end, literals, next) = (start + len, &literals[count..], next + 1);
        }
        (self.end, self.literals) = (end, literals);
        next
    }

    /// Copies any match and its literals, or says what is wrong with it.
    #[inline(never)]
    fn copy_exactly(
        &mut self,
        count: u8,
        length: u8,
        distance: usize,
        run: &mut [u8],
    ) -> Result<(), Defect> {
        let count = read_count(count, &mut self.overflow)?;
        let len = read_count(length, &mut self.overflow)? + MIN_MATCH;
        let literals = self.literals.split_off(..count).ok_or(Defect::StreamOverrun)?;
        let start = self.end + count;
        let run = run.get_mut(..start + len).ok_or(Defect::MatchLength)?;
        if distance == 0 || distance > start {
            return Err(Defect::MatchDistance { distance });
        }
        run[self.end..start].copy_from_slice(literals);
        self.end = run.len();
        let (source, mut to) = (start - distance, start);
        if distance == 1 {
            let byte = run[source];
            run[start..].fill(byte);
            return Ok(());
        }
        // A match that overlaps its source repeats a period, so each copy doubles what there is.
        while to < run.len() {
            let piece = (to - source).min(run.len() - to);
            run.copy_within(source..source + piece, to);
            to += piece;
        }
        Ok(())
    }
}

#[inline(always)]
fn copy_piece<const PIECE: usize>(run: &mut [u8], from: usize, to: usize) {
    let piece: [u8; PIECE] = run[from..from + PIECE].try_into().expect("a piece");
    run[to..to + PIECE].copy_from_slice(&piece);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_a_match_that_repeats_itself_and_a_recent_distance() {
        let streams: Streams<&[u8]> = Streams {
            literals: b"ab-!",
            literal_counts: &[2, 1],
            lengths: &[2, 0],
            codes: &[2, 0],
            lows: &[2],
            ..Streams::default()
        };
        let mut run = [0; 12];
        assert_eq!(expand(Kernel::detect(), streams, &mut run, 0), (12, Ok(())));
        assert_eq!(&run, b"abababa-a-a!");
    }
}
