//! Strings encoded blocks into a frame.

use super::{FRAME_HEADER_LEN, MAGIC, Survey};
use crate::block::{BlockEncoder, Encoded, Header, Place};
use crate::buffer::Buffer;

/// The room before a body for the headers, so that one write takes the whole block.
const HEADERS_LEN: usize = FRAME_HEADER_LEN + Header::LEN;

/// Replaces the contents of `output` with a block that lacks only its headers. Any thread can do
/// this, in any order.
pub(super) fn encode(
    encoder: &mut BlockEncoder,
    bytes: &[u8],
    last: bool,
    output: &mut Buffer,
) -> Encoded {
    output.clear();
    output.extend(&[0; HEADERS_LEN]);
    encoder.encode(bytes, last, output)
}

#[derive(Default)]
pub(super) struct FrameWriter {
    place: Place,
    pub(super) survey: Survey,
}

impl FrameWriter {
    /// Fills in the headers of the next block. Returns where in `block` the bytes to write start.
    pub(super) fn seal(&mut self, encoded: Encoded, block: &mut [u8]) -> usize {
        let (place, header) = (self.place, encoded.header_at(self.place));
        block[..MAGIC.len()].copy_from_slice(&MAGIC);
        block[MAGIC.len()] = encoded.version as u8;
        block[FRAME_HEADER_LEN..HEADERS_LEN].copy_from_slice(&header.to_bytes());

        self.place = place.after(header);
        self.survey.add(&encoded, place);
        if place == Place::default() { 0 } else { FRAME_HEADER_LEN }
    }
}
