//! Decides how a block is coded, from the bytes alone. Every estimate is in bits.
//!
//! Each stage is cheap beside the work that it may spare, and most data leaves each one early:
//!
//! | Stage | Finds |
//! |---|---|
//! | 1. `text` | Text, which has no planes unless its lines are of one length |
//! | 2. `profile` | How alike bytes are at each lag, and so a few strides to try |
//! | 3. `changes` | Where that profile changes, which is where a new part starts |
//! | 4. `rules` | A rule for each plane of a `sample`, by the `cost` of its residuals |
//! | 5. `rows` | The rows of a grid, if any plane changes slowly |
//! | 6. `records` | Records of many numbers, which are too wide for the profile |
//! | 7. `values` | Few distinct values, by a `census` of a `draw`, and so a use for ranks |
//! | 8. `matches` | What repeats would save, in a part or in one of its planes |
//! | 9. `noise` | Planes that no trie would shrink |
//!
//! `layouts` weighs what stages 4 to 6 find, and `repeats` what stage 8 finds. Once a part is coded,
//! `floor` tells whether a simpler layout could still beat it. `best` is the slow search on top of
//! all these. It is all integer arithmetic, so every kernel makes the same choices.
//!
//! To see the candidates and their estimates:
//!
//! ```sh
//! HUFF_TRACE=1 cargo run --release --features trace -- -T1 -c FILE > /dev/null
//! ```

/// Prints a line about the search, if the build has the feature `trace` and `HUFF_TRACE` is set.
macro_rules! trace {
    ($($message:tt)*) => {
        if cfg!(feature = "trace") && std::env::var_os("HUFF_TRACE").is_some() {
            eprintln!($($message)*);
        }
    };
}
pub(crate) use trace;

mod best;
mod census;
mod changes;
mod cost;
mod draw;
mod floor;
mod layouts;
mod lookups;
mod matches;
mod noise;
mod profile;
mod records;
mod repeats;
mod rows;
mod rules;
mod sample;
mod text;
mod values;

pub(crate) use best::best_estimates;
pub(super) use floor::is_clear_gain;
pub(super) use noise::is_noise;
use profile::Probes;
pub(super) use repeats::min_match;
pub(crate) use repeats::{Outlook, Repeats};

use super::layout::{Layout, Part, Role};
use super::{Scratch, Stages};
use crate::Kernel;
use crate::segment::Effort;

/// Fewer bytes cannot pay for a trie in each plane.
const MIN_LEN: usize = 512;

/// A part, and what it should come to without ranks or repeats.
#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    pub(crate) part: Part,
    pub(crate) bits: u64,
}

pub(crate) struct Search<'a> {
    pub(super) kernel: Kernel,
    pub(super) stages: Stages,
    pub(super) scratch: &'a mut Scratch,
}

impl Search<'_> {
    /// The parts of a block, each with the layout that should suit it best.
    pub(crate) fn estimates(&mut self, block: &[u8]) -> Vec<Estimate> {
        if block.len() < MIN_LEN {
            return vec![Estimate { part: Part::flat(block.len()), bits: 8 * block.len() as u64 }];
        }
        if text::is_text(block) {
            return vec![self.estimate_text(block)];
        }
        let probes = Probes::of(self.kernel, block, Effort::Quick);
        let (mut estimates, mut start) = (Vec::new(), 0);
        for end in changes::find(&probes, Effort::Quick).into_iter().chain([block.len()]) {
            let bytes = &block[start..end];
            trace!("bytes {start} to {end} of {}", block.len());
            let estimate = match bytes.len() == block.len() {
                true => self.estimate(&probes),
                false if text::is_text(bytes) => self.estimate_text(bytes),
                false => self.estimate(&Probes::of(self.kernel, bytes, Effort::Quick)),
            };
            trace!("{:>10} bits, the choice: {}", estimate.bits, estimate.part.layout);
            append(&mut estimates, estimate);
            start = end;
        }
        estimates
    }
}

/// Appends a part, or lengthens the last if its layout carries on into the new one.
fn append(estimates: &mut Vec<Estimate>, next: Estimate) {
    match estimates.last_mut() {
        Some(last) if carries_on(&last.part, &next.part.layout) => {
            last.part.len += next.part.len;
            last.bits += next.bits;
        }
        _ => estimates.push(next),
    }
}

fn carries_on(part: &Part, next: &Layout) -> bool {
    let mut continued = part.layout.clone();
    continued.rules.rotate_left(part.len % part.layout.rules.len());
    // Each part has tables of its own.
    continued == *next && next.rules.iter().all(|rule| rule.role != Role::Lookup)
}

#[cfg(test)]
mod tests {
    use crate::predict::with_search;
    use crate::testing::walks;

    #[test]
    fn each_column_of_a_table_gets_its_own_layout() {
        let block = [walks(3, 40_000), b"some words\n".repeat(9000), walks(8, 15_000)].concat();
        let parts = with_search(|search| search.estimates(&block));
        let shapes =
            parts.iter().map(|it| (it.part.layout.rules.len(), (it.part.len + 5000) / 10_000));
        assert_eq!(Vec::from_iter(shapes), [(3, 12), (11, 10), (8, 12)]);
    }
}
