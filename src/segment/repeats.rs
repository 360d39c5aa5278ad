//! A segment of repeats: the lengths of its [`Streams`], and each stream as a run of segments.

use std::ops::Range;

use super::{Body, HEADER_LEN, Shortfall};
use crate::buffer::Buffer;
use crate::repeats::{self, MAX_OVERFLOW, MIN_MATCH, Streams};
use crate::{Defect, Kernel};

/// The lengths that a decoder cannot work out for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Lengths {
    matches: usize,
    literals: usize,
    overflow: usize,
}

impl Lengths {
    pub(super) fn of(streams: Streams<&[u8]>) -> Self {
        let Streams { literals, lengths, overflow, .. } = streams;
        Self { matches: lengths.len(), literals: literals.len(), overflow: overflow.len() }
    }

    pub(super) fn to_bytes(self) -> [u8; 7] {
        let [m0, m1] = (self.matches as u16).to_le_bytes();
        let [l0, l1, l2, _] = (self.literals as u32).to_le_bytes();
        let [o0, o1] = (self.overflow as u16).to_le_bytes();
        [m0, m1, l0, l1, l2, o0, o1]
    }

    /// Refuses streams that `len` bytes cannot use up, so that the work of decoding them is in
    /// proportion to `len`.
    fn parse([m0, m1, l0, l1, l2, o0, o1]: [u8; 7], len: usize) -> Result<Self, Defect> {
        let matches = usize::from(u16::from_le_bytes([m0, m1]));
        let literals = u32::from_le_bytes([l0, l1, l2, 0]) as usize;
        let overflow = usize::from(u16::from_le_bytes([o0, o1]));
        if literals + MIN_MATCH * matches > len || overflow > MAX_OVERFLOW * matches {
            return Err(Defect::StreamLeftover);
        }
        Ok(Self { matches, literals, overflow })
    }
}

/// Fills `run[segment]` from the segment whose header was just read. `decode_stream` reads a run
/// of segments.
pub(super) fn decode(
    kernel: Kernel,
    body: &mut Body,
    mut decode_stream: impl FnMut(&mut Body, &mut [u8]) -> Result<(), Shortfall>,
    scratch: &mut Buffer,
    run: &mut [u8],
    segment: Range<usize>,
) -> Result<(), Shortfall> {
    let (offset, start) = (body.offset() - HEADER_LEN as u64, segment.start);
    let lengths = body.take_array().and_then(|bytes| Lengths::parse(bytes, segment.len()));
    let Lengths { matches, literals, overflow } =
        lengths.map_err(|defect| Shortfall { error: defect.at(offset), filled: start })?;

    let mut room = scratch.room(literals + 5 * matches + overflow);
    let mut next = |len: usize| {
        let stream = room.split_off_mut(..len).expect("there is room for every stream");
        decode_stream(body, stream).map_err(|short| Shortfall { filled: start, ..short })?;
        Ok(&*stream)
    };
    let (literals, literal_counts) = (next(literals)?, next(matches)?);
    let (lengths, overflow, codes) = (next(matches)?, next(overflow)?, next(matches)?);
    let (new, far) = repeats::distances_in(codes);
    let middles = next(far)?;
    // The last stream is mostly stored, so a body that is cut in it still gives some matches.
    let outcome = decode_stream(body, &mut room[..new]);
    let lows = &room[..outcome.as_ref().map_or_else(|short| short.filled, |()| new)];

    let streams = Streams { literals, literal_counts, lengths, overflow, codes, middles, lows };
    let (filled, copied) = repeats::expand(kernel, streams, &mut run[..segment.end], start);
    outcome.map_err(|short| Shortfall { filled, ..short })?;
    copied.map_err(|defect| Shortfall { error: defect.at(offset), filled })
}
