//! Codes a block in the ways that the search suggests, and keeps the smallest.
//!
//! The likeliest way is coded first, and another only if it may still win:
//!
//! ```text
//! a block is   its bytes as they are, with repeats,   or its parts
//! a part is    its bytes as they are, with repeats,   or ranks,   or planes,   or simpler planes
//! ranks are    two lists of parts, for the table and for the ranks
//! ```

use super::BodyKind;
use crate::buffer::Buffer;
use crate::predict::{self, Outlook, Part, PartEncoder, Plan, Ranked, Repeats, trace};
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

    fn size(&self) -> usize {
        self.parts.iter().map(|coded| coded.size).sum()
    }

    fn bits(&self) -> u64 {
        8 * self.size() as u64
    }

    /// Whether a rival should be coded too. An estimate is seldom over by an eighth.
    fn may_lose_to(&self, estimated_bits: u64) -> bool {
        estimated_bits - estimated_bits / 8 < self.bits()
    }

    fn is_flat(&self) -> bool {
        matches!(&self.parts[..], [only] if only.ranked.is_none() && only.part.layout.is_flat())
    }

    fn followed_by(mut self, next: Self) -> Self {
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
    /// Follows the search's estimates.
    pub(super) fn quick(&mut self, bytes: &[u8]) -> Written {
        let plans = self.encoder.search().plans(bytes);
        self.plans(&plans, bytes)
    }

    /// Searches thoroughly. What the quick search finds is tried too, so that is never smaller.
    pub(super) fn best(&mut self, bytes: &[u8]) -> Written {
        let quick = self.with_effort(Effort::Quick).quick(bytes);
        let is_repetitive =
            quick.is_flat() && self.encoder.search().is_clear_gain(bytes, quick.size() * 5 / 4);
        self.challenge(quick, |writer| {
            let mut writer = writer.with_effort(Effort::Thorough);
            if is_repetitive {
                return writer.flat(bytes);
            }
            let plans = predict::best_plans(writer.encoder, bytes, writer.output);
            writer.plans(&plans, bytes)
        })
    }

    /// The parts that `plans` describe, or the bytes as they are if repeats make that smaller.
    fn plans(&mut self, plans: &[Plan], bytes: &[u8]) -> Written {
        if let [plan] = plans {
            return self.part(plan, bytes);
        }
        let repeats = self.encoder.search().repeats(bytes);
        self.flat_or(plans, bytes, repeats, |writer| {
            let mut rest = bytes;
            let written = plans.iter().map(|plan| {
                writer
                    .part(plan, rest.split_off(..plan.part.len).expect("the parts make the whole"))
            });
            written.reduce(Written::followed_by).expect("there are parts")
        })
    }

    fn part(&mut self, plan: &Plan, bytes: &[u8]) -> Written {
        let is_flat = plan.part.layout.is_flat();
        let repeats = if is_flat { None } else { self.encoder.search().repeats(bytes) };
        let outlook = Outlook { bits: plan.bits, has_repeats: is_flat || repeats.is_some() };
        let unranked = |writer: &mut BodyWriter| {
            let plans = std::slice::from_ref(plan);
            writer.flat_or(plans, bytes, repeats, |it| {
                it.planes_or_simpler(&plan.part, bytes, outlook)
            })
        };
        let Some(held) = self.ranks(plan, bytes) else { return unranked(self) };
        let rival_bits = repeats.map_or(plan.bits, |it| it.likely_bits().min(plan.bits));
        let is_in_doubt = held.may_lose_to(rival_bits) || self.effort == Effort::Thorough;
        if is_in_doubt { self.challenge(held, unranked) } else { held }
    }

    /// The smaller of `bytes` as they are, with their `repeats`, and of what `arrays` makes of
    /// `plans`.
    fn flat_or(
        &mut self,
        plans: &[Plan],
        bytes: &[u8],
        repeats: Option<Repeats>,
        arrays: impl FnOnce(&mut BodyWriter) -> Written,
    ) -> Written {
        let Some(repeats) = repeats else { return arrays(self) };
        trace!("as they are: {repeats:?}");
        if self.encoder.search().favours_repeats(repeats, plans, bytes) {
            let (held, bits) = (self.flat(bytes), plans.iter().map(|plan| plan.bits).sum::<u64>());
            // Planes keep about half of what repeats save.
            let arrays_bits = bits.midpoint(bits * held.bits() / repeats.plain_bits);
            let is_in_doubt = arrays_bits < held.bits()
                || self.effort == Effort::Thorough && held.may_lose_to(arrays_bits * 7 / 8);
            return if is_in_doubt { self.challenge(held, arrays) } else { held };
        }
        let held = arrays(self);
        let is_in_doubt = !held.is_flat()
            && held.may_lose_to(repeats.least_bits())
            && held.may_lose_to(self.encoder.try_repeats(
                bytes,
                repeats.min_match(false),
                self.output,
            ));
        if is_in_doubt { self.challenge(held, |it| it.flat(bytes)) } else { held }
    }

    /// The smallest of the ways to rank `bytes` that promise to beat `plan`, if any does.
    fn ranks(&mut self, plan: &Plan, bytes: &[u8]) -> Option<Written> {
        let buffer = self.ranks.take()?;
        // Ranks take longer to code and to decode, so a quick search wants more of them.
        let bar = match self.effort {
            Effort::Quick => plan.bits - plan.bits / 16,
            Effort::Thorough => plan.bits + plan.bits / 8,
        };
        let mut held = None;
        for (shape, order) in self.encoder.search().rankings(&plan.part.layout, bytes, self.effort)
        {
            buffer.clear();
            let Some(ranked) = Ranked::of(bytes, shape, order, buffer) else { continue };
            let (ranks, table) = buffer.split_at(buffer.len() - ranked.entries * shape.width);
            let lists = [table, ranks].map(|bytes| (self.encoder.search().plans(bytes), bytes));
            let bits: u64 = lists.iter().flat_map(|(plans, _)| plans).map(|it| it.bits).sum();
            trace!("{bits} bits with {ranked:?}");
            let write = |writer: &mut BodyWriter| writer.ranked(ranked, bytes, lists);
            held = match held {
                _ if bits >= bar => held,
                Some(held) => Some(self.challenge(held, write)),
                None => Some(write(self)),
            };
            if held.is_some() && self.effort == Effort::Quick {
                break;
            }
        }
        self.ranks = Some(buffer);
        held
    }

    /// Appends a ranked part. `buffer` has its ranks and then its table.
    fn ranked(&mut self, ranked: Ranked, bytes: &[u8], lists: [(Vec<Plan>, &[u8]); 2]) -> Written {
        let (start, width) = (self.output.len(), ranked.shape.width);
        ranked.write(bytes, self.output);
        let mut within =
            BodyWriter { ranks: None, block_len: None, ..self.with_effort(self.effort) };
        let [table, ranks] = lists.map(|(plans, bytes)| match within.effort {
            Effort::Quick => within.plans(&plans, bytes),
            Effort::Thorough => within.best(bytes),
        });
        // A match among the ranks stands for the values.
        let repeated_bytes = ranks.tally.repeated_bytes * (width / ranked.rank_len()) as u64;
        let mut tally = Tally { repeated_bytes, ..ranks.tally };
        tally += Tally { repeated_bytes: 0, ..table.tally };
        let most = ranks.parts.into_iter().max_by_key(|it| it.part.len).expect("there are ranks");
        let (part, size) = (Part { len: bytes.len(), ..most.part }, self.output.len() - start);
        trace!("coded in {} bits: {ranked:?}", 8 * size);
        let parts = vec![CodedPart { part, ranked: Some(ranked), size }];
        Written { kind: BodyKind::Predicted, tally, parts }
    }

    /// Codes `part`, and again in a simpler layout only if the result is in doubt.
    fn planes_or_simpler(&mut self, part: &Part, bytes: &[u8], outlook: Outlook) -> Written {
        let first = self.planes(part.clone(), bytes, outlook);
        let rivals = self.encoder.search().rivals(&part.layout, bytes, first.size());
        rivals.into_iter().fold(first, |held, layout| {
            self.challenge(held, |it| it.planes(Part { len: bytes.len(), layout }, bytes, outlook))
        })
    }

    fn flat(&mut self, bytes: &[u8]) -> Written {
        let outlook = Outlook { bits: 8 * bytes.len() as u64, has_repeats: true };
        self.planes(Part::flat(bytes.len()), bytes, outlook)
    }

    /// Appends a part, after its description unless the block's flags can stand for that.
    fn planes(&mut self, part: Part, bytes: &[u8], outlook: Outlook) -> Written {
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
        trace!("coded in {} bits: {} bytes with {:?}", 8 * size, part.len, part.layout.planes());
        Written { kind, tally, parts: vec![CodedPart { part, ranked: None, size }] }
    }

    /// Replaces `held` with what `rival` writes, if that is smaller.
    fn challenge(
        &mut self,
        held: Written,
        rival: impl FnOnce(&mut BodyWriter) -> Written,
    ) -> Written {
        let BodyWriter { encoder, output, ranks, block_len, effort } =
            self.with_effort(self.effort);
        output.keep_shorter(output.len() - held.size(), held, |output| {
            rival(&mut BodyWriter { encoder, output, ranks, block_len, effort })
        })
    }

    fn with_effort(&mut self, effort: Effort) -> BodyWriter<'_> {
        let Self { encoder, output, ranks, block_len, .. } = self;
        BodyWriter { encoder, output, ranks: ranks.as_deref_mut(), block_len: *block_len, effort }
    }
}
