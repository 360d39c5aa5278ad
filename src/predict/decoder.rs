//! From the segments of a part's residuals to its bytes.
//!
//! An error says how many bytes at the front of the output are right as far as the body goes.

use super::description::Description;
use super::layout::{Layout, Role, Rule};
use super::ranks::Ranked;
use super::residuals::{Plane, Predictor};
use super::{PerPlane, lookup, plane_rooms};
use crate::buffer::Buffer;
use crate::kernel::Planes;
use crate::segment::{Body, SegmentDecoder, Shortfall};
use crate::{Defect, Kernel};

pub(crate) struct PartDecoder {
    planes: Buffer,
    plane_decoder: PlaneDecoder,
    /// The table and the ranks of a ranked part. It is taken out while they are read.
    ranked: Option<Buffer>,
}

impl PartDecoder {
    pub(crate) fn new(kernel: Kernel) -> Self {
        let plane_decoder = PlaneDecoder { kernel, segments: SegmentDecoder::new(kernel) };
        Self { planes: Buffer::default(), plane_decoder, ranked: Some(Buffer::default()) }
    }

    /// Reads parts, each with its description, until they have filled `output`.
    pub(crate) fn decode(&mut self, body: &mut Body, output: &mut [u8]) -> Result<(), Shortfall> {
        let mut done = 0;
        while done < output.len() {
            let (offset, rest) = (body.offset(), &mut output[done..]);
            let here = |defect: Defect| Shortfall { error: defect.at(offset), filled: done };
            let (len, outcome) = match Description::read(body, rest.len()).map_err(here)? {
                Description::Planes(part) => {
                    (part.len, self.decode_planes(&part.layout, body, &mut rest[..part.len]))
                }
                Description::Ranks(part) => {
                    let mut scratch =
                        self.ranked.take().ok_or(Defect::NestedRanks).map_err(here)?;
                    let outcome = self.decode_ranks(part, offset, body, &mut scratch, rest);
                    self.ranked = Some(scratch);
                    (part.len, outcome)
                }
            };
            outcome.map_err(|within| Shortfall { filled: done + within.filled, ..within })?;
            done += len;
        }
        Ok(())
    }

    /// Fills the front of `output` from the ranked part whose description was at `offset`.
    fn decode_ranks(
        &mut self,
        part: Ranked,
        offset: u64,
        body: &mut Body,
        scratch: &mut Buffer,
        output: &mut [u8],
    ) -> Result<(), Shortfall> {
        let here = |defect: Defect| Shortfall { error: defect.at(offset), filled: 0 };
        let values = part.shape.values(part.len);
        for odd in [0..values.start, values.end..part.len] {
            output[odd.clone()].copy_from_slice(body.take(odd.len()).map_err(here)?);
        }
        let (width, rank_len) = (part.shape.width, part.rank_len());
        let len = part.entries * width + part.count() * rank_len;
        let (table, ranks) = scratch.room(len)[..len].split_at_mut(part.entries * width);
        self.decode(body, table).map_err(|short| Shortfall { filled: 0, ..short })?;
        let outcome = self.decode(body, ranks);
        let known = outcome.as_ref().map_or_else(|short| short.filled, |()| ranks.len());
        part.restore(table, &ranks[..known], &mut output[values.clone()]).map_err(here)?;
        let filled = values.start + known / rank_len * width;
        outcome.map_err(|short| Shortfall { filled, ..short })
    }

    /// Fills `output` from the planes of one part.
    pub(crate) fn decode_planes(
        &mut self,
        layout: &Layout,
        body: &mut Body,
        output: &mut [u8],
    ) -> Result<(), Shortfall> {
        let (decoder, stride) = (&mut self.plane_decoder, layout.rules.len());
        if layout.is_flat() {
            return decoder.segments.decode(body, output);
        }
        if layout.planes() == Planes::FLAT {
            return decoder.decode(layout, 0, &[&[]], body, output);
        }
        let mut rooms = plane_rooms(&mut self.planes, layout.planes(), output.len());
        let mut planes: PerPlane<&[u8]> = rooms.iter().map(|_| &[][..]).collect();
        let mut outcome = Ok(());
        for (turn, index) in layout.order().enumerate() {
            let room = std::mem::take(&mut rooms[index]);
            // The low bytes of numbers are mostly noise, and are read from where they are stored.
            let is_raw = layout.rules[index] == Rule::RAW;
            if let Some(stored) = is_raw.then(|| body.take_stored(room.len())).flatten() {
                planes[index] = stored;
                continue;
            }
            if let Err(shortfall) = decoder.decode(layout, index, &planes, body, room) {
                if turn + 1 < stride {
                    return Err(Shortfall { filled: 0, ..shortfall });
                }
                // Only the last plane can fall short and leave some records whole. A rotation
                // would bring a bit from its far end, so it must not keep what it held before.
                room[shortfall.filled..].fill(0);
                let records = shortfall.filled.saturating_sub(layout.rotated.into());
                outcome =
                    Err(Shortfall { filled: output.len().min(records * stride), ..shortfall });
            }
            planes[index] = room;
        }
        decoder.kernel.gather(layout.planes(), &planes, output);
        outcome
    }
}

struct PlaneDecoder {
    kernel: Kernel,
    segments: SegmentDecoder,
}

impl PlaneDecoder {
    /// Fills `plane`, the one at `index`. Its neighbour is among `planes` if it needs one.
    fn decode(
        &mut self,
        layout: &Layout,
        index: usize,
        planes: &[&[u8]],
        body: &mut Body,
        plane: &mut [u8],
    ) -> Result<(), Shortfall> {
        let (rule, offset) = (layout.rules[index], body.offset());
        let table = if rule.role == Role::Lookup { lookup::read_table(body) } else { Ok([0; 256]) };
        let table = &table.map_err(|defect| Shortfall { error: defect.at(offset), filled: 0 })?;
        let outcome = self.segments.decode(body, plane);
        let neighbour = &Plane::beside(index, layout, planes);
        Predictor { kernel: self.kernel, rule, row: layout.row, neighbour, table }.restore(plane);
        outcome
    }
}
