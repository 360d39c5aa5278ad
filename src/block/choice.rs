//! Codes a block in the ways that the search suggests, and keeps the smallest.
//!
//! The likeliest way is coded first, and another only if it may still win:
//!
//! ```text
//! a block is   its bytes as they are, with repeats,  or its parts
//! a part is    ranks,  or its bytes as they are, with repeats,  or planes,  or simpler planes
//! ranks are    two small blocks, the table and the ranks, in which no part is ranked again
//! ```

use super::body::{BodyWriter, Written};
use crate::predict::{self, Estimate, Layout, Outlook, Part, Repeats, trace};
use crate::segment::Effort;

/// An estimate is seldom too high by more than one part in this many. Raising it codes fewer
/// rivals, and misses more that would have won.
const DOUBT: u64 = 8;

/// Ranks take twice as long to code, so they must promise to save one part in this many. If they
/// then do, the part is not coded without them.
const RANKS_MARGIN: u64 = 16;

/// Whether a way that should take `estimated_bits` may come under `rival_bits`.
fn may_beat(estimated_bits: u64, rival_bits: u64) -> bool {
    estimated_bits - estimated_bits / DOUBT < rival_bits
}

impl BodyWriter<'_> {
    /// Follows the search's estimates.
    pub(super) fn quick(&mut self, bytes: &[u8]) -> Written {
        let parts = self.encoder.search().estimates(bytes);
        self.parts(&parts, bytes)
    }

    /// Searches thoroughly. What the quick search finds is tried too, so that is never smaller.
    pub(super) fn best(&mut self, bytes: &[u8]) -> Written {
        let quick = self.with_effort(Effort::Quick).quick(bytes);
        // Where repeats alone have saved a fifth, the search for layouts would be in vain.
        let is_repetitive =
            quick.is_flat() && self.encoder.search().is_clear_gain(bytes, quick.size() * 5 / 4);
        self.with_effort(Effort::Thorough).challenge(quick, |writer| {
            if is_repetitive {
                return writer.flat(bytes);
            }
            let parts = predict::best_estimates(writer.encoder, bytes, writer.output);
            let held = writer.parts(&parts, bytes);
            // The trials had long segments, and bytes as they are gain most by short ones.
            let is_sure =
                held.is_flat() || writer.encoder.search().is_clear_gain(bytes, held.size());
            if is_sure { held } else { writer.challenge(held, |it| it.flat(bytes)) }
        })
    }

    fn parts(&mut self, parts: &[Estimate], bytes: &[u8]) -> Written {
        if let [only] = parts {
            return self.part(only, bytes);
        }
        let repeats = self.encoder.search().repeats(bytes);
        self.flat_or(parts, bytes, repeats, |writer, _| {
            let mut rest = bytes;
            let written = parts.iter().map(|estimate| {
                let bytes = rest.split_off(..estimate.part.len).expect("the parts make the whole");
                writer.part(estimate, bytes)
            });
            written.reduce(Written::followed_by).expect("there are parts")
        })
    }

    fn part(&mut self, estimate: &Estimate, bytes: &[u8]) -> Written {
        let Estimate { ref part, bits } = *estimate;
        let is_flat = part.layout.is_flat();
        let repeats = if is_flat { None } else { self.encoder.search().repeats(bytes) };
        let outlook = Outlook { bits, has_repeats: is_flat || repeats.is_some() };
        let planes = |writer: &mut BodyWriter, has_flat| {
            writer.planes_or_simpler(part, bytes, outlook, has_flat)
        };
        let unranked = |writer: &mut BodyWriter| {
            writer.flat_or(std::slice::from_ref(estimate), bytes, repeats, planes)
        };
        let unranked_bits = repeats.map_or(bits, |it| it.likely_bits().min(bits));
        self.ranks_or(&part.layout, bytes, unranked_bits, unranked)
    }

    /// The smallest of the ways to rank `bytes`, and of what `unranked` makes of them in `layout`,
    /// which should be about `unranked_bits`.
    fn ranks_or(
        &mut self,
        layout: &Layout,
        bytes: &[u8],
        unranked_bits: u64,
        unranked: impl Fn(&mut BodyWriter) -> Written,
    ) -> Written {
        let Some(buffer) = self.ranks.take() else { return unranked(self) };
        let (effort, mut held, mut has_unranked) = (self.effort, None, false);
        let promises = |bits: u64, rival_bits: u64| match effort {
            Effort::Quick => bits + bits / RANKS_MARGIN < rival_bits,
            Effort::Thorough => may_beat(bits, rival_bits),
        };
        for ranking in self.encoder.search().rankings(bytes, layout, effort) {
            let Some(ranked) = self.encoder.rank(bytes, ranking, buffer) else { continue };
            let lists =
                ranked.table_and_ranks(buffer).map(|it| (self.encoder.search().estimates(it), it));
            let bits: u64 = lists.iter().flat_map(|(parts, _)| parts).map(|it| it.bits).sum();
            trace!("{bits:>10} bits: {ranked:?}");
            let write = |writer: &mut BodyWriter| {
                writer.ranked(ranked, bytes, |within| {
                    lists.map(|(parts, bytes)| match effort {
                        Effort::Quick => within.parts(&parts, bytes),
                        Effort::Thorough => within.best(bytes),
                    })
                })
            };
            if held.is_none() && !promises(bits, unranked_bits) {
                (held, has_unranked) = (Some(unranked(self)), true);
            }
            held = Some(match held {
                Some(held) if promises(bits, held.bits()) => self.challenge(held, write),
                Some(held) => held,
                None => write(self),
            });
            if effort == Effort::Quick {
                break;
            }
        }
        self.ranks = Some(buffer);
        let Some(held) = held else { return unranked(self) };
        let is_in_doubt = !promises(held.bits(), unranked_bits) || effort == Effort::Thorough;
        if is_in_doubt && !has_unranked { self.challenge(held, unranked) } else { held }
    }

    /// The smaller of `bytes` as they are, with their `repeats`, and of what `arrays` makes of them
    /// as these `parts`. That is told whether the bytes as they are have been coded already.
    fn flat_or(
        &mut self,
        parts: &[Estimate],
        bytes: &[u8],
        repeats: Option<Repeats>,
        arrays: impl FnOnce(&mut BodyWriter, bool) -> Written,
    ) -> Written {
        let Some(repeats) = repeats else { return arrays(self, false) };
        if self.encoder.search().favours(repeats, parts, bytes) {
            let (held, bits) = (self.flat(bytes), parts.iter().map(|it| it.bits).sum::<u64>());
            // Planes keep about half of what repeats save, and now and then all of it.
            let with_all = bits * held.bits() / repeats.plain_bits;
            let is_in_doubt = match self.effort {
                Effort::Quick => bits.midpoint(with_all) < held.bits(),
                Effort::Thorough => may_beat(with_all, held.bits()),
            };
            return if is_in_doubt { self.challenge(held, |it| arrays(it, true)) } else { held };
        }
        let held = arrays(self, false);
        let mut trial = || self.encoder.try_repeats(bytes, repeats.min_match(), self.output);
        let is_in_doubt =
            !held.is_flat() && repeats.least_bits() < held.bits() && may_beat(trial(), held.bits());
        if is_in_doubt { self.challenge(held, |writer| writer.flat(bytes)) } else { held }
    }

    /// Codes `part`, and again in a simpler layout only if the result is in doubt.
    fn planes_or_simpler(
        &mut self,
        part: &Part,
        bytes: &[u8],
        outlook: Outlook,
        has_flat: bool,
    ) -> Written {
        let first = self.planes(part.clone(), bytes, outlook);
        let rivals = self.encoder.search().rivals(&part.layout, bytes, first.size());
        rivals.into_iter().filter(|it| !(has_flat && it.is_flat())).fold(first, |held, layout| {
            self.challenge(held, |it| it.planes(Part { len: bytes.len(), layout }, bytes, outlook))
        })
    }
}
