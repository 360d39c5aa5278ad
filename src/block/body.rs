//! Appends a block's parts to its body, in whatever way it is told, and keeps the smaller of two.

use super::BodyKind;
use crate::buffer::Buffer;
use crate::predict::{Outlook, Part, PartEncoder, Ranked, trace};
use crate::segment::{Effort, Tally};

/// A part, and the bytes that it takes in the body.
pub(crate) struct CodedPart {
    /// If the part is ranked, this has the layout of most of its ranks.
    pub(crate) part: Part,
    pub(crate) ranked: Option<Ranked>,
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

    pub(super) fn size(&self) -> usize {
        self.parts.iter().map(|coded| coded.size).sum()
    }

    pub(super) fn bits(&self) -> u64 {
        8 * self.size() as u64
    }

    pub(super) fn is_flat(&self) -> bool {
        matches!(&self.parts[..], [only] if only.ranked.is_none() && only.part.layout.is_flat())
    }

    pub(super) fn followed_by(mut self, next: Self) -> Self {
        self.tally += next.tally;
        self.parts.extend(next.parts);
        self
    }
}

/// Appends the body for one block, or a list of parts within it.
pub(super) struct BodyWriter<'a> {
    pub(super) encoder: &'a mut PartEncoder,
    pub(super) output: &'a mut Buffer,
    /// Room for a part's ranks and their table. There is none within those.
    pub(super) ranks: Option<&'a mut Buffer>,
    /// A part of this length is the whole block, and the block's flags may describe it.
    pub(super) block_len: Option<usize>,
    pub(super) effort: Effort,
}

impl BodyWriter<'_> {
    /// Appends `bytes` as they are, with any repeats that pay.
    pub(super) fn flat(&mut self, bytes: &[u8]) -> Written {
        let outlook = Outlook { bits: 8 * bytes.len() as u64, has_repeats: true };
        self.planes(Part::flat(bytes.len()), bytes, outlook)
    }

    /// Appends a part, after its description unless the block's flags can stand for that.
    pub(super) fn planes(&mut self, part: Part, bytes: &[u8], outlook: Outlook) -> Written {
        let start = self.output.len();
        let is_simple = Some(part.len) == self.block_len && part.layout.is_raw();
        let kind = BodyKind::planes(part.layout.planes())
            .filter(|_| is_simple)
            .unwrap_or(BodyKind::Predicted);
        if kind == BodyKind::Predicted {
            part.write(self.output);
        }
        let tally =
            self.encoder.encode(&part.layout, bytes, self.effort, Some(outlook), self.output);
        let size = self.output.len() - start;
        trace!("{:>10} bits, coded: {} bytes, {}", 8 * size, part.len, part.layout);
        Written { kind, tally, parts: vec![CodedPart { part, ranked: None, size }] }
    }

    /// Appends `bytes` as a ranked part. `lists` appends its table and then its ranks.
    pub(super) fn ranked(
        &mut self,
        ranked: Ranked,
        bytes: &[u8],
        lists: impl FnOnce(&mut BodyWriter) -> [Written; 2],
    ) -> Written {
        let start = self.output.len();
        ranked.write(bytes, self.output);
        let within =
            &mut BodyWriter { ranks: None, block_len: None, ..self.with_effort(self.effort) };
        let [table, ranks] = lists(within);
        // A match among the ranks stands for the values.
        let repeated_bytes =
            ranks.tally.repeated_bytes * (ranked.shape.width / ranked.rank_len()) as u64;
        let mut tally = Tally { repeated_bytes, ..ranks.tally };
        tally += Tally { repeated_bytes: 0, ..table.tally };
        let most = ranks.parts.into_iter().max_by_key(|it| it.part.len).expect("there are ranks");
        let (part, size) = (Part { len: bytes.len(), ..most.part }, self.output.len() - start);
        trace!("{:>10} bits, coded: {ranked:?}", 8 * size);
        let parts = vec![CodedPart { part, ranked: Some(ranked), size }];
        Written { kind: BodyKind::Predicted, tally, parts }
    }

    /// Replaces `held` with what `rival` writes, if that is smaller.
    pub(super) fn challenge(
        &mut self,
        held: Written,
        rival: impl FnOnce(&mut BodyWriter) -> Written,
    ) -> Written {
        let BodyWriter { encoder, output, ranks, block_len, effort } =
            self.with_effort(self.effort);
        let (start, mut spare) = (output.len() - held.size(), encoder.spare().take());
        let kept = output.keep_shorter(start, held, spare.as_mut(), |output| {
            rival(&mut BodyWriter { encoder, output, ranks, block_len, effort })
        });
        *encoder.spare() = spare;
        kept
    }

    pub(super) fn with_effort(&mut self, effort: Effort) -> BodyWriter<'_> {
        let Self { encoder, output, ranks, block_len, .. } = self;
        BodyWriter { encoder, output, ranks: ranks.as_deref_mut(), block_len: *block_len, effort }
    }
}
