//! Repeats: LZ77, as in gzip and PNG. It knows nothing of tries.
//!
//! A *match* says that the next bytes are a copy of those some *distance* back, and *literals* are
//! the bytes that no match covers:
//!
//! ```text
//! to be or not to be
//! └─literals──┘└─┬─┘
//!                a match of 5 bytes, at a distance of 13
//! ```
//!
//! | File | Job |
//! |---|---|
//! | `format` | How a match is written, as bytes in a few streams |
//! | `greedy` | The quick parser, from bytes to matches |
//! | `optimal` | The slow parser, which weighs the matches in its `history` at their `prices` |
//! | `writer` | From matches to streams |
//! | `copy` | The copy loop, from streams back to bytes, once it has their `distances` |
//!
//! Whether to look for repeats at all is decided in `predict::search`.

mod compare;
mod copy;
mod distances;
mod format;
mod greedy;
mod history;
mod optimal;
mod prices;
mod writer;

pub(crate) use compare::{common_prefix, common_suffix, hash};
pub(crate) use copy::expand;
use format::Match;
pub(crate) use format::{MAX_OVERFLOW, MIN_MATCH, Streams, distances_in};
pub(crate) use greedy::GreedyParser;
pub(crate) use optimal::OptimalParser;
pub(crate) use writer::StreamWriter;

/// The parsers keep a position in so many bits, which is enough for a block.
pub(crate) const POSITION_BITS: u32 = 20;

/// Finds the matches in one run of bytes, from its front to its back.
pub(crate) trait Parser {
    /// Adds a few hundred matches to `matches`, or fewer if it passes many literals. Returns the
    /// position that it has got to, which is the run's length once it is done.
    fn advance(&mut self, matches: &mut Vec<Match>) -> usize;

    /// Says that a segment ends at `position`, so that the next match's literals count from there.
    fn restart(&mut self, position: usize);
}

/// All that `parser` finds in a run of `len` bytes, each as its literals, length and distance.
#[cfg(test)]
fn matches_of(mut parser: impl Parser, len: usize) -> Vec<[u32; 3]> {
    let mut all = Vec::new();
    parser.restart(0);
    loop {
        let mut matches = Vec::new();
        let position = parser.advance(&mut matches);
        all.extend(matches.iter().map(|found| [found.literals, found.len, found.distance]));
        if position == len {
            return all;
        }
    }
}
