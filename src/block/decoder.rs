//! From a block's body to its verified bytes.

use super::{Header, Place, plane_slices};
use crate::buffer::Buffer;
use crate::kernel::Planes;
use crate::segment::{Body, SegmentDecoder, Shortfall};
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
        self.decode_unverified(block, body, output)?;
        let Block { header, place, offset } = block;
        if header.checksum_at(place, crc32fast::hash(output)) != header.checksum {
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
        let mut body = Body::new(body, block.offset + Header::LEN as u64);
        match block.header.planes {
            None => self.segments.decode(&mut body, output)?,
            Some(layout) => self.decode_planes(layout, &mut body, output)?,
        }
        if !body.is_empty() {
            return Err(Defect::BodyLeftover.at(block.offset));
        }
        Ok(())
    }

    /// Decodes what it can of a body that is cut short to the front of `output`, which has the
    /// block's original length. Returns how many bytes that gives.
    #[allow(dead_code, reason = "recovery will call it")]
    pub(crate) fn decode_front(&mut self, header: Header, body: &[u8], output: &mut [u8]) -> usize {
        let mut body = Body::new(body, 0);
        let Some(layout) = header.planes else {
            let outcome = self.segments.decode_front(&mut body, output);
            return outcome.map_or_else(|Shortfall { filled, .. }| filled, |()| output.len());
        };
        let mut rooms = plane_slices(&mut self.planes, layout, output.len());
        let mut len = output.len();
        for (index, room) in rooms[..layout.count()].iter_mut().enumerate() {
            if let Err(Shortfall { filled, .. }) = self.segments.decode_front(&mut body, room) {
                let whole = if index + 1 == layout.count() { filled * layout.count() } else { 0 };
                len = whole.saturating_sub(usize::from(layout.rotated));
                break;
            }
        }
        self.kernel.gather(layout, &rooms.map(|room| &*room)[..layout.count()], output);
        len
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
