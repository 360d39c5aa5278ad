//! Strings encoded blocks into a frame.

use super::{FRAME_HEADER_LEN, MAGIC, Survey};
use crate::block::{BlockEncoder, Encoded, FramePosition, Header, Version};
use crate::buffer::Buffer;

/// The room before a body for the headers, so that one write takes the whole block.
pub(super) const HEADERS_LEN: usize = FRAME_HEADER_LEN + Header::LEN;

pub(super) fn frame_header(version: Version) -> [u8; FRAME_HEADER_LEN] {
    let mut header = [version as u8; FRAME_HEADER_LEN];
    header[..MAGIC.len()].copy_from_slice(&MAGIC);
    header
}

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
    position: FramePosition,
    pub(super) survey: Survey,
}

impl FrameWriter {
    /// Fills in the headers of the next block. Returns where in `block` the bytes to write start.
    pub(super) fn seal(&mut self, encoded: Encoded, block: &mut [u8]) -> usize {
        let start = HEADERS_LEN - self.headers_len();
        self.write_headers(encoded, &mut block[start..HEADERS_LEN]);
        start
    }

    /// Appends the next block to `output`, with its headers.
    pub(super) fn append(
        &mut self,
        encoder: &mut BlockEncoder,
        bytes: &[u8],
        last: bool,
        output: &mut Buffer,
    ) {
        let headers = output.len()..output.len() + self.headers_len();
        output.extend(&[0; HEADERS_LEN][..headers.len()]);
        let encoded = encoder.encode(bytes, last, output);
        self.write_headers(encoded, &mut output[headers]);
    }

    /// The first block has the frame's header before its own.
    fn headers_len(&self) -> usize {
        if self.position == FramePosition::default() { HEADERS_LEN } else { Header::LEN }
    }

    fn write_headers(&mut self, encoded: Encoded, headers: &mut [u8]) {
        let header = self.advance(encoded);
        let (of_frame, of_block) = headers.split_at_mut(headers.len() - Header::LEN);
        if let Some(of_frame) = of_frame.first_chunk_mut() {
            *of_frame = frame_header(header.version);
        }
        of_block.copy_from_slice(&header.to_bytes());
    }

    /// Counts the next block and moves past it. Returns its header.
    pub(super) fn advance(&mut self, encoded: Encoded) -> Header {
        let header = encoded.header_at(self.position);
        self.survey.add(&encoded, header, self.position);
        self.position = self.position.after(header);
        header
    }
}
