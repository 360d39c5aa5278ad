//! The search of [`Mode::Best`](crate::Mode::Best): finer cuts and larger samples, and every
//! doubt settled by coding the bytes.

use std::ops::Range;

use super::layouts::Contest;
use super::profile::Probes;
use super::{Estimate, MIN_LEN, Outlook, changes};
use crate::buffer::Buffer;
use crate::predict::PartEncoder;
use crate::segment::Effort;

/// Anything longer is tried in halves too.
const LONGEST_UNTRIED: usize = 256 << 10;

/// The parts of a block. The trials use the room after the contents of `output`.
pub(crate) fn best_estimates(
    encoder: &mut PartEncoder,
    block: &[u8],
    output: &mut Buffer,
) -> Vec<Estimate> {
    if block.len() < MIN_LEN {
        return encoder.search().estimates(block);
    }
    let probes = Probes::of(encoder.search().kernel, block, Effort::Thorough);
    let cuts = changes::find(&probes, Effort::Thorough);
    Trials { encoder, block, output }.divide(0..block.len(), &cuts).parts
}

/// Some parts, and the bytes that they are coded in.
struct Cutting {
    parts: Vec<Estimate>,
    size: usize,
}

struct Trials<'a> {
    encoder: &'a mut PartEncoder,
    block: &'a [u8],
    output: &'a mut Buffer,
}

impl Trials<'_> {
    /// The better of `range` as one part and as the two sides of a cut.
    fn divide(&mut self, range: Range<usize>, cuts: &[usize]) -> Cutting {
        // What suits a plane can drift without any change that a profile shows.
        let halfway = (range.len() > LONGEST_UNTRIED).then(|| range.start.midpoint(range.end));
        let (before, after) = cuts.split_at(cuts.len() / 2);
        let Some(cut) = after.first().copied().or(halfway) else { return self.undivided(range) };
        let mut divided = self.divide(range.start..cut, before);
        let rest = self.divide(cut..range.end, after.get(1..).unwrap_or_default());
        divided.parts.extend(rest.parts);
        divided.size += rest.size;
        // Where both sides were worth cutting further, only a whole block is worth a try.
        if divided.parts.len() > 3 && range.len() < self.block.len() {
            return divided;
        }
        let whole = self.undivided(range);
        if whole.size <= divided.size { whole } else { divided }
    }

    fn undivided(&mut self, range: Range<usize>) -> Cutting {
        let (bytes, mut search) = (&self.block[range], self.encoder.search());
        let strides = Probes::of(search.kernel, bytes, Effort::Quick).strides(Effort::Thorough);
        let Contest { best: proposal, flat } = search
            .contest(bytes, &strides, Effort::Thorough)
            .expect("a stride of 1 is always tried");
        let (is_promising, is_sure) = (proposal.bits < flat.bits, proposal.beats(&flat, 2));
        let proposals = [(!is_sure).then_some(flat), is_promising.then_some(proposal)];
        let coded = proposals.into_iter().flatten().map(|proposal| {
            let outlook = Some(Outlook { bits: proposal.bits, has_repeats: true });
            let size = self.encoder.size(&proposal.layout, bytes, outlook, self.output);
            let size = size + proposal.layout.description_len();
            Cutting { parts: vec![proposal.for_part_of(bytes.len())], size }
        });
        coded.min_by_key(|cutting| cutting.size).expect("what is sure is promising")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kernel;
    use crate::predict::Stages;
    use crate::testing::{draws, noise};

    #[test]
    fn a_change_that_no_profile_shows_is_found_by_halving() {
        let values = noise(800);
        let (first, second) = values.as_chunks::<8>().0.split_at(50);
        let block = [draws(first, 20_000), draws(second, 20_000)].concat();
        let stages = Stages { repeats: false, ranks: false, slow_layouts: false };
        let encoder = &mut PartEncoder::new(Kernel::detect(), stages);
        let parts = best_estimates(encoder, &block, &mut Buffer::default());
        assert_eq!(Vec::from_iter(parts.iter().map(|it| it.part.len)), [160_000, 160_000]);
    }
}
