//! Tells a file's own blocks from huff data that is stored inside one of them, as in an archive of
//! `.huff` files.

use super::candidate::{self, Candidate};
use super::window::InputWindow;
use crate::block::{self, Header};
use crate::segment;

/// What a block takes in the input when it is full and stored.
const STORED_SIZE: u64 = (Header::LEN + segment::HEADER_LEN + block::MAX_LEN) as u64;

/// A candidate whose body may hold headers that are only its contents.
#[derive(Clone, Copy)]
pub(super) struct Outer {
    pub(super) end: u64,
    pub(super) is_last: bool,
    pub(super) is_followed: bool,
}

impl Outer {
    /// Whether the headers from `at` on lead out of this block. If so, they are not its contents,
    /// and it has lost its end. `visit` gets where each of them stands.
    pub(super) fn is_left_from(
        self,
        window: &InputWindow,
        at: u64,
        mut visit: impl FnMut(u64),
    ) -> bool {
        let mut next = Some(at);
        while let Some((at, header)) = next.and_then(|at| Some((at, window.header_at(at)?))) {
            let end = at + candidate::size(header);
            if at >= self.end {
                return true;
            }
            visit(at);
            if window.ends_at(end) {
                return !self.is_followed;
            }
            // The frame that follows may be the one after this block's.
            let ends_with_outer = header.last && self.is_last && end == self.end;
            next = window.next_header(header, end).filter(|_| !ends_with_outer);
        }
        false
    }
}

/// Whether most of the body must be original bytes as they are.
pub(super) fn is_mostly_stored(Header { original_len, body_len, .. }: Header) -> bool {
    (original_len / 8 * 7..=original_len + segment::HEADER_LEN).contains(&body_len)
}

/// How many of `candidates` lie inside a stored block whose header, at `lost_at`, is lost. The sign
/// of such a block is another stored one soon after, which nothing leads to.
pub(super) fn count_in_lost_block(candidates: &[Candidate], lost_at: u64) -> Option<usize> {
    let first = Some(candidates[0].at).filter(|&at| at > lost_at)?;
    let mut near = candidates.windows(2).take_while(|pair| pair[1].at - first < STORED_SIZE);
    let before_next_outer = near.position(|pair| {
        let next = &pair[1];
        (next.is_full() || (next.at - lost_at).is_multiple_of(STORED_SIZE))
            && is_mostly_stored(next.header)
            && next.decodes()
            && !next.starts_frame()
            && pair[0].end() != next.at
    });
    before_next_outer.map(|index| index + 1)
}
