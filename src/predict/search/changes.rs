//! Where one kind of data ends and another starts, as between the columns of a table.
//!
//! The probes are cut where the average profiles of the two sides differ most, if they differ far
//! more than neighbouring probes do, and then each side likewise.

use std::array::from_fn;

use super::profile::{Probe, Probes};
use crate::kernel::LAG_GROUP;
use crate::segment::Effort;

/// The short lags tell kinds of data apart well enough.
const LAGS: usize = 16;

/// A shorter part would not pay for its search and its tries.
const MIN_PART: usize = 16 << 10;

/// The fewest probes that can vouch for a part.
const MIN_PROBES: usize = 3;

/// A probe's distances less their average, so that only the pattern counts and not how calm the
/// data is.
type Signature = [i16; LAGS];

fn signature(probe: &Probe) -> Signature {
    let short = &probe.distances[LAG_GROUP - LAGS..];
    let average = short.iter().map(|&distance| i16::from(distance)).sum::<i16>() / LAGS as i16;
    from_fn(|lag| i16::from(short[lag]) - average)
}

fn average(signatures: &[Signature]) -> Signature {
    let add = |sums: [i32; LAGS], signature: &Signature| {
        from_fn(|lag| sums[lag] + i32::from(signature[lag]))
    };
    signatures.iter().fold([0; LAGS], add).map(|sum| (sum / signatures.len() as i32) as i16)
}

/// The square of the distance between two signatures.
fn gap(a: &Signature, b: &Signature) -> i64 {
    a.iter().zip(b).map(|(a, b)| i32::from(a - b).pow(2)).sum::<i32>().into()
}

/// The positions of the changes, in order.
pub(super) fn find(probes: &Probes, effort: Effort) -> Vec<usize> {
    let len = probes.bytes.len();
    if len < 2 * MIN_PART {
        return Vec::new();
    }
    let signatures: Vec<_> = probes.all.iter().map(signature).collect();
    let mut finder = Finder { probes, effort, cuts: Vec::new() };
    finder.divide(&probes.all, &signatures);
    let mut start = 0;
    finder.cuts.retain(|&cut| {
        let is_apart = cut >= start + MIN_PART && cut + MIN_PART <= len;
        start = if is_apart { cut } else { start };
        is_apart
    });
    finder.cuts
}

struct Finder<'a> {
    probes: &'a Probes<'a>,
    effort: Effort,
    cuts: Vec<usize>,
}

impl Finder<'_> {
    fn divide(&mut self, probes: &[Probe], signatures: &[Signature]) {
        let Some((strength, index)) = strongest_cut(signatures) else { return };
        // Chance alone gives a strength of a few times the unrest. A picture's calm and busy
        // regions differ by more than that, but in signature by under a tenth of a distance's range.
        // A thorough search can be bolder, because it codes both ways.
        let (times_unrest, least_gap) = match self.effort {
            Effort::Quick => (12, 16 * 16 * LAGS as i64),
            Effort::Thorough => (8, 8 * 8 * LAGS as i64),
        };
        let steps = signatures.windows(2).map(|pair| gap(&pair[0], &pair[1]));
        let unrest = steps.sum::<i64>() / (2 * (signatures.len() as i64 - 1));
        if strength <= times_unrest * unrest {
            return;
        }
        let (before, after) = signatures.split_at(index);
        let sides = [average(before), average(after)];
        if gap(&sides[0], &sides[1]) > least_gap {
            self.divide(&probes[..index], before);
            self.cuts.push(self.pinpoint(&probes[index - 1], &probes[index], &sides));
            self.divide(&probes[index..], after);
        }
    }

    /// Probes between two probes, for the position that leaves most on the side that they resemble.
    fn pinpoint(&self, before: &Probe, after: &Probe, sides: &[Signature; 2]) -> usize {
        let Probes { kernel, bytes, .. } = *self.probes;
        let between = Probes::within(kernel, bytes, before.position..after.position, 16).all;
        let (mut misfit, mut best) = (0, (0, before.position));
        for (probe, next) in between.iter().zip(between[1..].iter().chain([after])) {
            misfit += gap(&signature(probe), &sides[0]) - gap(&signature(probe), &sides[1]);
            best = best.min((misfit, probe.position.midpoint(next.position)));
        }
        best.1
    }
}

/// How much of the signatures' gaps from their average a cut can explain, and the first signature after it.
fn strongest_cut(signatures: &[Signature]) -> Option<(i64, usize)> {
    let (count, usual) = (signatures.len(), average(signatures));
    let mut excess = [0i32; LAGS];
    let strengths =
        (1..).zip(&signatures[..count.checked_sub(MIN_PROBES)?]).map(|(index, signature)| {
            excess = from_fn(|lag| excess[lag] + i32::from(signature[lag] - usual[lag]));
            // A quarter of an excess fits in 16 bits, and the sum of its squares in 32.
            let squares = 16 * gap(&excess.map(|sum| (sum >> 2) as i16), &[0; LAGS]);
            (squares * count as i64 / (index * (count - index)) as i64, index)
        });
    strengths.skip(MIN_PROBES - 1).max()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kernel;
    use crate::testing::walks;

    fn cuts(bytes: &[u8]) -> Vec<usize> {
        find(&Probes::of(Kernel::detect(), bytes, Effort::Quick), Effort::Quick)
    }

    #[test]
    fn the_cut_is_where_the_stride_changes() {
        let [cut] = cuts(&[walks(3, 20_000), walks(4, 25_000)].concat())[..] else { panic!() };
        assert!(cut.abs_diff(60_000) < 200, "{cut}");
        assert_eq!(cuts(&walks(4, 40_000)), [0; 0]);
    }
}
