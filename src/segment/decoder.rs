//! Reads segments of every kind.

use super::node_order;
use super::plan::Plan;
use super::{Body, Kind, MAX_NESTING, repeats, sequential};
use crate::bits::BitReader;
use crate::buffer::Buffer;
use crate::huffman::Trie;
use crate::{Defect, Error, Kernel, Result};

/// Why decoding stopped early.
pub(crate) struct Shortfall {
    pub(crate) error: Error,
    /// How many bytes at the front of the output were decoded before that.
    pub(crate) filled: usize,
}

pub(crate) struct SegmentDecoder {
    kernel: Kernel,
    /// A root bitmap for each level of nesting.
    bitmaps: [Buffer; MAX_NESTING],
    /// The streams of one segment of repeats.
    streams: Buffer,
}

impl SegmentDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        Self { kernel, bitmaps: Default::default(), streams: Buffer::default() }
    }

    /// Reads segments from `body` until they have filled `output`.
    pub(crate) fn decode(&mut self, body: &mut Body, output: &mut [u8]) -> Result<(), Shortfall> {
        run(self.kernel, body, output, &mut self.bitmaps, Some(&mut self.streams))
    }
}

/// `bitmaps` has a buffer for each level of nesting that is still allowed. Without one for
/// `streams`, repeats are not.
fn run(
    kernel: Kernel,
    body: &mut Body,
    output: &mut [u8],
    bitmaps: &mut [Buffer],
    mut streams: Option<&mut Buffer>,
) -> Result<(), Shortfall> {
    let mut trie = Trie::unread();
    let mut plan = Plan::empty();
    let mut done = 0;
    while done < output.len() {
        let offset = body.offset();
        let within = |(defect, filled): (Defect, usize)| Shortfall {
            error: defect.at(offset),
            filled: done + filled,
        };
        let here = |defect| within((defect, 0));
        let (kind, length) = body.take_header().map_err(here)?;
        let target = output[done..].get_mut(..length);
        let target = target.ok_or(Defect::SegmentLength { length }).map_err(here)?;
        match kind {
            Kind::Stored => {
                let present = length.min(body.rest.len());
                target[..present].copy_from_slice(&body.rest[..present]);
                body.take(length).map_err(|defect| within((defect, present)))?;
            }
            Kind::Sequential => {
                let mut bits = BitReader::new(body.rest);
                trie.read(&mut bits).map_err(here)?;
                let len = body.rest.len();
                body.rest = sequential::decode(&trie, bits, target).map_err(|defect| {
                    within((defect, sequential::whole_codes(&trie, target, len)))
                })?;
            }
            Kind::NodeOrdered => {
                take_trie(body, &mut trie).map_err(here)?;
                plan.lay_out(&trie, false);
                node_order::decode(kernel, &plan, body, None, &mut output[done..], length)
                    .map_err(within)?;
            }
            Kind::Nested => {
                let (bitmap, deeper) =
                    bitmaps.split_first_mut().ok_or(Defect::NestedTooDeep).map_err(here)?;
                take_trie(body, &mut trie).map_err(here)?;
                if trie.leaves().len() == 1 {
                    return Err(here(Defect::NestedLeaf));
                }
                let size = length.div_ceil(8);
                let bitmap = &mut bitmap.room(size)[..size];
                run(kernel, body, bitmap, deeper, None)
                    .map_err(|inner| Shortfall { filled: done, ..inner })?;
                plan.lay_out(&trie, true);
                let root = Some(Body::new(bitmap, 0, body.version));
                node_order::decode(kernel, &plan, body, root, &mut output[done..], length)
                    .map_err(within)?;
            }
            Kind::Repeats => {
                let streams = streams.as_mut().ok_or(Defect::NestedRepeats).map_err(here)?;
                let stream = |body: &mut Body, to: &mut [u8]| run(kernel, body, to, bitmaps, None);
                repeats::decode(kernel, body, stream, streams, output, done..done + length)?;
            }
        }
        done += length;
    }
    Ok(())
}

/// Reads a trie that is padded to a byte.
fn take_trie(body: &mut Body, trie: &mut Trie) -> Result<(), Defect> {
    let mut bits = BitReader::new(body.rest);
    trie.read(&mut bits)?;
    body.rest = bits.finish()?;
    Ok(())
}
