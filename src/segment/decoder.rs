//! Reads segments of every kind.

use super::node_order::{self, Stacks};
use super::plan::Plan;
use super::{Body, Kind, MAX_NESTING, sequential};
use crate::bits::BitReader;
use crate::buffer::Buffer;
use crate::huffman::Trie;
use crate::{Defect, Kernel, Result};

pub(crate) struct SegmentDecoder {
    kernel: Kernel,
    stacks: Stacks,
    /// A root bitmap for each level of nesting.
    bitmaps: [Buffer; MAX_NESTING],
}

impl SegmentDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { kernel, stacks: Stacks::default(), bitmaps: Default::default() }
    }

    /// Reads segments from `body` until they have filled `output`.
    pub(crate) fn decode(&mut self, body: &mut Body, output: &mut [u8]) -> Result<()> {
        run(self.kernel, body, output, &mut self.stacks, &mut self.bitmaps)
    }
}

fn run(
    kernel: Kernel,
    body: &mut Body,
    mut output: &mut [u8],
    stacks: &mut Stacks,
    bitmaps: &mut [Buffer],
) -> Result<()> {
    while !output.is_empty() {
        let offset = body.offset();
        let here = |defect: Defect| defect.at(offset);
        let (kind, length) = body.take_header().map_err(here)?;
        let target = output.split_off_mut(..length);
        let target = target.ok_or(Defect::SegmentLength { length }).map_err(here)?;
        match kind {
            Kind::Stored => target.copy_from_slice(body.take(length).map_err(here)?),
            Kind::Sequential => {
                let mut bits = BitReader::new(body.rest);
                let trie = Trie::read(&mut bits).map_err(here)?;
                body.rest = sequential::decode(&trie, bits, target).map_err(here)?;
            }
            Kind::NodeOrdered => {
                let plan = Plan::new(&take_trie(body).map_err(here)?, false);
                node_order::decode(kernel, &plan, body, None, stacks, target).map_err(here)?;
            }
            Kind::Nested => {
                let (bitmap, deeper) =
                    bitmaps.split_first_mut().ok_or(Defect::NestedTooDeep).map_err(here)?;
                let trie = take_trie(body).map_err(here)?;
                if trie.leaves().len() == 1 {
                    return Err(here(Defect::NestedLeaf));
                }
                let size = length.div_ceil(8);
                let bitmap = &mut bitmap.room(size)[..size];
                run(kernel, body, bitmap, stacks, deeper)?;
                let (plan, root) = (Plan::new(&trie, true), Some(Body::new(bitmap, 0)));
                node_order::decode(kernel, &plan, body, root, stacks, target).map_err(here)?;
            }
        }
    }
    Ok(())
}

/// Reads a trie that is padded to a byte.
fn take_trie(body: &mut Body) -> Result<Trie, Defect> {
    let mut bits = BitReader::new(body.rest);
    let trie = Trie::read(&mut bits)?;
    body.rest = bits.finish()?;
    Ok(trie)
}
