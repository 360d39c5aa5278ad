//! From a block's body to its verified bytes.

use super::{BodyKind, FramePosition, Header};
use crate::buffer::Buffer;
use crate::predict::{Layout, PartDecoder};
use crate::segment::{Body, Shortfall};
use crate::{Defect, Kernel, Result};

/// A block as a reader found it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(crate) header: Header,
    pub(crate) position: FramePosition,
    /// Where its header starts in the whole input.
    pub(crate) offset: u64,
}

pub(crate) struct BlockDecoder {
    parts: PartDecoder,
}

impl BlockDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { parts: PartDecoder::new(kernel) }
    }

    /// Replaces the contents of `output` with the block's bytes. After an error it is empty.
    pub(crate) fn decode(&mut self, block: Block, body: &[u8], output: &mut Buffer) -> Result<()> {
        let len = block.header.original_len;
        output.clear();
        self.decode_into(block, body, &mut output.room(len)[..len])?;
        output.commit(len);
        Ok(())
    }

    /// Fills `output`, which has the block's original length. After an error it holds rubbish.
    pub(crate) fn decode_into(
        &mut self,
        block: Block,
        body: &[u8],
        output: &mut [u8],
    ) -> Result<()> {
        self.decode_unverified(block, body, output)?;
        let Block { header, position, offset } = block;
        if header.checksum_at(position, crc32fast::hash(output)) != header.checksum {
            return Err(Defect::Checksum.at(offset));
        }
        Ok(())
    }

    /// Like [`BlockDecoder::decode_into`], but checks every rule except the checksum.
    pub(crate) fn decode_unverified(
        &mut self,
        block: Block,
        body: &[u8],
        output: &mut [u8],
    ) -> Result<()> {
        let mut body = Body::new(body, block.offset + Header::LEN as u64, block.header.version);
        self.decode_body(block.header.kind, &mut body, output).map_err(|short| short.error)?;
        if !body.is_empty() {
            return Err(Defect::BodyLeftover.at(block.offset));
        }
        Ok(())
    }

    /// Decodes what it can of a body that is cut short to the front of `output`, which has the
    /// block's original length. Returns how many bytes that gives.
    pub(crate) fn decode_front(&mut self, header: Header, body: &[u8], output: &mut [u8]) -> usize {
        let outcome =
            self.decode_body(header.kind, &mut Body::new(body, 0, header.version), output);
        outcome.map_or_else(|short| short.filled, |()| output.len())
    }

    fn decode_body(
        &mut self,
        kind: BodyKind,
        body: &mut Body,
        output: &mut [u8],
    ) -> Result<(), Shortfall> {
        match kind {
            BodyKind::Planes(planes) => {
                self.parts.decode_planes(&Layout::raw(planes), body, output)
            }
            BodyKind::Predicted => self.parts.decode(body, output),
        }
    }
}
