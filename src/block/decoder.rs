//! From a block's body to its verified bytes.

use super::{Header, Place, plane_slices};
use crate::buffer::Buffer;
use crate::kernel::Planes;
use crate::segment::{Body, SegmentDecoder};
use crate::{Defect, Kernel, Result};

/// A block as a reader found it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(crate) header: Header,
    pub(crate) place: Place,
    /// Where its header starts in the whole input.
    pub(crate) offset: u64,
}

pub(crate) struct BlockDecoder {
    kernel: Kernel,
    segments: SegmentDecoder,
    planes: Buffer,
}

impl BlockDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { kernel, segments: SegmentDecoder::new(kernel), planes: Buffer::default() }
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
        let Block { header, place, offset } = block;
        let mut body = Body::new(body, offset + Header::LEN as u64);
        match header.planes {
            None => self.segments.decode(&mut body, output)?,
            Some(layout) => self.decode_planes(layout, &mut body, output)?,
        }
        if !body.is_empty() {
            return Err(Defect::BodyLeftover.at(offset));
        }
        if header.checksum_at(place, crc32fast::hash(output)) != header.checksum {
            return Err(Defect::Checksum.at(offset));
        }
        Ok(())
    }

    fn decode_planes(&mut self, layout: Planes, body: &mut Body, output: &mut [u8]) -> Result<()> {
        let mut planes: [&[u8]; Planes::MAX] = Default::default();
        let rooms = plane_slices(&mut self.planes, layout, output.len());
        for (plane, room) in planes.iter_mut().zip(rooms) {
            // The low bytes of numbers are mostly noise, and are read from where they are stored.
            *plane = match body.take_stored(room.len()) {
                Some(stored) => stored,
                None => {
                    self.segments.decode(body, room)?;
                    room
                }
            };
        }
        self.kernel.gather(layout, &planes[..layout.count()], output);
        Ok(())
    }
}
