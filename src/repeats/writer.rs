//! From a parser's matches to the streams of one segment after another.

use super::Parser;
use super::format::{FAR, MIN_MATCH, Match, NEAR, Recent, Streams, write_count};
use crate::buffer::Buffer;

/// A segment ends after about so many matches or bytes. Raising them saves a few tries, but pushes
/// the streams out of the cache, and a file that is cut short loses its whole last segment.
const MAX_MATCHES: usize = 16 << 10;
const MAX_LEN: usize = 256 << 10;

/// Collects the streams of one segment.
#[derive(Default)]
pub(crate) struct StreamWriter {
    streams: Streams<Buffer>,
    recent: Recent,
    matches: Vec<Match>,
}

impl StreamWriter {
    /// The segment of `run` that begins at `start`: its end, and its streams.
    pub(crate) fn segment(
        &mut self,
        parser: &mut dyn Parser,
        run: &[u8],
        start: usize,
    ) -> (usize, Streams<&[u8]>) {
        self.clear(run.len() - start);
        parser.restart(start);
        let (mut matches, mut written) = (std::mem::take(&mut self.matches), start);
        let end = loop {
            matches.clear();
            let position = parser.advance(&mut matches);
            self.extend_counts(&matches);
            self.extend_distances(&matches);
            written += self.extend_literals(&run[written..], &matches);
            let is_full = self.streams.codes.len() >= MAX_MATCHES || position - start >= MAX_LEN;
            if is_full || position == run.len() {
                break position;
            }
        };
        self.matches = matches;
        self.streams.literals.extend(&run[written..end]);
        let [literals, literal_counts, lengths, overflow, codes, middles, lows] =
            self.streams.each().map(|stream| &stream[..]);
        (end, Streams { literals, literal_counts, lengths, overflow, codes, middles, lows })
    }

    /// Makes ready for a segment of at most `len` bytes.
    fn clear(&mut self, len: usize) {
        let Streams { literals, literal_counts, lengths, overflow, codes, middles, lows } =
            &mut self.streams;
        for stream in [literal_counts, lengths, codes, middles, lows] {
            stream.clear();
            stream.reserve(MAX_MATCHES.min(len / 6));
        }
        overflow.clear();
        literals.clear();
        // A parser goes on a little past the limit.
        literals.reserve(len.min(MAX_LEN + MAX_LEN / 4));
        self.recent = Recent::default();
    }

    fn extend_counts(&mut self, matches: &[Match]) {
        let Streams { literal_counts, lengths, overflow, .. } = &mut self.streams;
        let rooms = literal_counts.room(matches.len()).iter_mut().zip(lengths.room(matches.len()));
        for ((count_byte, length_byte), found) in rooms.zip(matches) {
            *count_byte = write_count(found.literals, overflow);
            *length_byte = write_count(found.len - MIN_MATCH as u32, overflow);
        }
        literal_counts.commit(matches.len());
        lengths.commit(matches.len());
    }

    /// `matches` describe the front of `bytes`. Returns how much of it.
    fn extend_literals(&mut self, bytes: &[u8], matches: &[Match]) -> usize {
        /// A copy of a fixed length takes an instruction and not a call.
        const SHORT: usize = 16;
        let total = matches.iter().map(|found| found.literals).sum::<u32>() as usize;
        let (room, mut from, mut to) = (self.streams.literals.room(total + SHORT), 0, 0);
        for found in matches {
            let count = found.literals as usize;
            match bytes.get(from..from + SHORT) {
                Some(short) if count <= SHORT => room[to..to + SHORT].copy_from_slice(short),
                _ => copy_long(&bytes[from..from + count], &mut room[to..]),
            }
            (from, to) = (from + count + found.len as usize, to + count);
        }
        self.streams.literals.commit(total);
        from
    }

    fn extend_distances(&mut self, matches: &[Match]) {
        let Streams { codes, middles, lows, .. } = &mut self.streams;
        let [code_room, middle_room, low_room] =
            [&mut *codes, middles, lows].map(|it| &mut it.room(matches.len())[..matches.len()]);
        let (mut recent, mut middle_len, mut low_len) = (self.recent, 0, 0);
        for (code_byte, &Match { distance, .. }) in code_room.iter_mut().zip(matches) {
            let code = recent.code_for(distance);
            (*code_byte, recent) = (code, recent.then(distance));
            // A byte that the code does not have is overwritten, which spares a branch.
            [low_room[low_len], middle_room[middle_len], ..] = distance.to_le_bytes();
            low_len += usize::from(code >= NEAR);
            middle_len += usize::from(code >= FAR);
        }
        self.recent = recent;
        codes.commit(matches.len());
        middles.commit(middle_len);
        lows.commit(low_len);
    }
}

#[inline(never)]
fn copy_long(from: &[u8], to: &mut [u8]) {
    to[..from.len()].copy_from_slice(from);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives its matches all at once, and then has reached the end.
    struct Given(Vec<Match>, usize);

    impl Parser for Given {
        fn advance(&mut self, matches: &mut Vec<Match>) -> usize {
            matches.append(&mut self.0);
            self.1
        }

        fn restart(&mut self, _: usize) {}
    }

    #[test]
    fn the_specification_s_example() {
        let run = b"to be or not to be!";
        let parser = &mut Given(vec![Match { literals: 13, len: 5, distance: 13 }], run.len());
        let expected: Streams<&[u8]> = Streams {
            literals: b"to be or not !",
            literal_counts: &[13],
            lengths: &[2],
            codes: &[2],
            lows: &[13],
            ..Streams::default()
        };
        assert_eq!(StreamWriter::default().segment(parser, run, 0), (run.len(), expected));
    }
}
