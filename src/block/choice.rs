//! Codes a block in the layouts that the search suggests, and keeps the smallest.

use super::{BodyKind, room_for};
use crate::buffer::Buffer;
use crate::predict::{self, Part, PartEncoder};
use crate::segment::{Effort, Tally};

/// A part, and the bytes that it takes in the body.
pub(crate) struct CodedPart {
    pub(crate) part: Part,
    pub(crate) size: usize,
}

/// A body, or some parts of one, at the end of the output.
pub(super) struct Written {
    pub(super) kind: BodyKind,
    pub(super) tally: Tally,
    pub(super) parts: Vec<CodedPart>,
}

impl Written {
    /// For a body that was written without a search.
    pub(super) fn flat(tally: Tally) -> Self {
        Self { kind: BodyKind::FLAT, tally, parts: Vec::new() }
    }

    fn size(&self) -> usize {
        self.parts.iter().map(|coded| coded.size).sum()
    }

    fn followed_by(mut self, next: Self) -> Self {
        self.tally += next.tally;
        self.parts.extend(next.parts);
        self
    }
}

/// Appends the body for one block.
pub(super) struct BodyWriter<'a> {
    pub(super) encoder: &'a mut PartEncoder,
    pub(super) block: &'a [u8],
    pub(super) output: &'a mut Buffer,
}

impl BodyWriter<'_> {
    /// Follows the search's estimates, and codes a part again only if the result is in doubt.
    pub(super) fn fast(&mut self) -> Written {
        let parts = self.encoder.search().parts(self.block);
        self.each_part(parts, |writer, part, bytes| {
            let first = writer.part(part, bytes, Effort::Quick);
            let layout = &first.parts[0].part.layout;
            let rivals = writer.encoder.search().rivals(layout, bytes, first.size());
            rivals.into_iter().fold(first, |best, layout| {
                writer.challenge(best, Part { len: bytes.len(), layout }, bytes, Effort::Quick)
            })
        })
    }

    /// Searches thoroughly. What the fast mode writes is tried too, so that is never smaller.
    pub(super) fn best(&mut self) -> Written {
        let (block, start) = (self.block, self.output.len());
        let fast = self.fast().size();
        self.output.truncate(start);

        let parts = predict::best_parts(self.encoder, block, self.output);
        let is_flat = matches!(&parts[..], [only] if only.layout.is_flat());
        let mut best =
            self.each_part(parts, |it, part, bytes| it.part(part, bytes, Effort::Thorough));
        // The trials had long segments, and bytes as they are gain most by short ones.
        if !is_flat && !self.encoder.search().is_clear_gain(block, best.size()) {
            best = self.challenge(best, Part::flat(block.len()), block, Effort::Thorough);
        }
        if best.size() <= fast {
            return best;
        }
        self.output.truncate(start);
        self.fast()
    }

    fn each_part(
        &mut self,
        parts: Vec<Part>,
        write: impl Fn(&mut Self, Part, &[u8]) -> Written,
    ) -> Written {
        let mut rest = self.block;
        let written = parts.into_iter().map(|part| {
            let bytes = rest.split_off(..part.len).expect("the parts make up the block");
            write(self, part, bytes)
        });
        written.reduce(Written::followed_by).expect("a block has a part")
    }

    /// Appends a part, after its description unless the block's flags can stand for that.
    fn part(&mut self, part: Part, bytes: &[u8], effort: Effort) -> Written {
        let start = self.output.len();
        let is_simple = part.len == self.block.len() && part.layout.is_raw();
        let kind = BodyKind::planes(part.layout.planes())
            .filter(|_| is_simple)
            .unwrap_or(BodyKind::Predicted);
        if kind == BodyKind::Predicted {
            part.write(self.output);
        }
        let tally = self.encoder.encode(&part.layout, bytes, effort, self.output);
        Written { kind, tally, parts: vec![CodedPart { part, size: self.output.len() - start }] }
    }

    /// Replaces `held` with `rival`, a part without prediction, if that is smaller.
    fn challenge(&mut self, held: Written, rival: Part, bytes: &[u8], effort: Effort) -> Written {
        self.encoder.with_spare(|encoder, spare| {
            spare.reserve(room_for(bytes.len()));
            let rival =
                BodyWriter { encoder, block: self.block, output: spare }.part(rival, bytes, effort);
            if held.size() <= rival.size() {
                return held;
            }
            self.output.truncate(self.output.len() - held.size());
            self.output.extend(spare);
            rival
        })
    }
}
