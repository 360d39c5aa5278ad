//! Whether to look for repeats, and how short a match may be.

use super::matches::{MIN_LEN, SHORT_RUN, glance, match_bits};
use super::{Estimate, Search, text};
use crate::Kernel;
use crate::buffer::Buffer;
use crate::predict::middle_sixteenth;
use crate::predict::runs::Run;
use crate::segment::Effort;

/// A run is parsed if the matches that were seen save one part in so many. Raising a share gains
/// up to that much, on files that then take three times as long. Bytes as they are get the benefit
/// of the doubt, since their matches are mostly too short to be seen.
const SHARE_OF_PLANE: u64 = 48;
const SHARE_OF_FLAT: u64 = 64;
const THOROUGH_SHARE: u64 = 256;

/// The shortest match where matches are many. 5 saves 0.6% of text and is slower both ways, and 7
/// loses 1%.
const USUAL_MIN_MATCH: usize = 6;

/// What a glance at a run has seen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeats {
    /// What the run takes without repeats.
    pub(crate) plain_bits: u64,
    /// What the matches that were seen save of that.
    pub(super) saved_bits: u64,
    pub(super) len: usize,
}

/// What each plane is told of its part.
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    /// What the part should come to without repeats.
    pub(crate) bits: u64,
    /// Whether its bytes repeat at all. If not, only prediction can bring out repeats in a plane.
    pub(crate) has_repeats: bool,
}

impl Repeats {
    /// What the run should take with repeats, of which a glance sees half at best.
    pub(crate) fn likely_bits(self) -> u64 {
        self.saved_times(2)
    }

    /// What it takes if the glance saw as little as it does of prose: a fifth of the repeats.
    pub(crate) fn least_bits(self) -> u64 {
        self.saved_times(5)
    }

    fn saved_times(self, times: usize) -> u64 {
        (0..times).fold(self.plain_bits, |bits, _| bits - bits * self.saved_bits / self.plain_bits)
    }

    /// The shortest match that pays in bytes as they are.
    pub(crate) fn min_match(self) -> usize {
        self.min_match_if_under(32)
    }

    /// The same in a plane. Where matches are few, those of chance lie among the cheapest residuals,
    /// so one must be half as long again.
    fn min_match_in_plane(self) -> usize {
        let shortest = self.min_match_if_under(4);
        if self.saves_over(8) { shortest } else { shortest + shortest / 2 }
    }

    /// Whether the matches that were seen save over one part in `share`.
    fn saves_over(self, share: u64) -> bool {
        self.saved_bits > self.plain_bits / share
    }

    /// The shortest match whose bytes would cost more than it does. But where matches save over one
    /// part in `share` they take the cheap bytes, and those that are left cost more.
    fn min_match_if_under(self, share: u64) -> usize {
        let break_even = (match_bits(self.len) * self.len as u64 / self.plain_bits) as usize;
        // In a long run, matches of 4 bytes would save 2% of a program and take a fifth longer.
        let least = if self.len > SHORT_RUN { 5 } else { 4 };
        break_even.clamp(least, if self.saves_over(share) { USUAL_MIN_MATCH } else { 1024 })
    }
}

impl Search<'_> {
    /// What repeats should save of `bytes` as they are, if a glance sees any.
    pub(crate) fn repeats(&mut self, bytes: &[u8]) -> Option<Repeats> {
        let glance = || glance(self.kernel, bytes, 0, &mut self.scratch.sample);
        let repeats = self.stages.repeats.then(glance)?.filter(|it| it.saved_bits > 0)?;
        trace!(
            "{:>10} bits: {} bytes as they are, with repeats",
            repeats.likely_bits(),
            bytes.len()
        );
        Some(repeats)
    }

    /// Whether `bytes` should be smaller as they are, with their `repeats`, than as these `parts`.
    pub(crate) fn favours(
        &mut self,
        repeats: Repeats,
        parts: &[Estimate],
        mut bytes: &[u8],
    ) -> bool {
        if let [only] = parts {
            return repeats.likely_bits() < only.bits;
        }
        // Each part can have repeats too, but none from the others. A sixteenth makes up for those.
        let gain = |Estimate { part, bits }: &Estimate| {
            let bytes = bytes.split_off(..part.len).filter(|_| !part.layout.is_flat())?;
            glance(self.kernel, bytes, 0, &mut self.scratch.sample)?
                .likely_bits()
                .checked_sub(*bits)
        };
        parts.iter().filter_map(gain).sum::<u64>() < repeats.likely_bits() / 16
    }
}

/// The shortest match to look for in `run`, if it is worth parsing at all.
pub(in crate::predict) fn min_match(
    kernel: Kernel,
    run: Run,
    is_noise: bool,
    scratch: &mut Buffer,
) -> Option<usize> {
    let outlook = run.outlook.filter(|_| run.bytes.len() >= MIN_LEN)?;
    if !outlook.has_repeats && (is_noise || run.is_raw) {
        return None;
    }
    let share = |quick| if run.effort == Effort::Quick { quick } else { THOROUGH_SHARE };
    if run.is_flat() {
        if text::is_text(run.bytes) {
            return Some((match_bits(run.bytes.len()) / text::BITS_PER_BYTE).max(4) as usize);
        }
        let seen = glance(kernel, run.bytes, 0, scratch)?;
        // In a short run, any match is taken as a sign of many.
        let least = if run.bytes.len() <= SHORT_RUN { seen.plain_bits / 24 } else { 0 };
        let repeats = Repeats { saved_bits: seen.saved_bits.max(least), ..seen };
        return repeats.saves_over(share(SHARE_OF_FLAT)).then(|| repeats.min_match());
    }
    // Every plane takes as long to parse, so each must save a share of the average one.
    let bar = outlook.bits / run.stride as u64 / share(SHARE_OF_PLANE);
    if !outlook.has_repeats && run.effort == Effort::Quick {
        // Prediction brings out repeats where steps recur, as in time stamps. Those show anywhere.
        let slice = middle_sixteenth(run.bytes, 2 << 10);
        let least_bits = 2 * bar * slice.len() as u64 / run.bytes.len() as u64;
        glance(kernel, slice, least_bits, scratch).filter(|it| it.saves_over(4))?;
    }
    let repeats = glance(kernel, run.bytes, 2 * bar, scratch)?;
    trace!(
        "  repeats save a plane {} of {} bits, and must save {bar}",
        repeats.saved_bits, repeats.plain_bits
    );
    (repeats.saved_bits > bar).then(|| repeats.min_match_in_plane())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A MiB, where a match costs 32 bits.
    fn seen(bits_per_byte: u64, percent_saved: u64) -> Repeats {
        let plain_bits = bits_per_byte << 20;
        Repeats { plain_bits, saved_bits: plain_bits * percent_saved / 100, len: 1 << 20 }
    }

    #[test]
    fn cheap_bytes_need_long_matches_unless_matches_are_many() {
        assert_eq!([8, 4, 1].map(|bits| seen(bits, 2).min_match()), [5, 8, 32]);
        assert_eq!([8, 4, 1].map(|bits| seen(bits, 50).min_match()), [5, 6, 6]);
    }

    #[test]
    fn a_plane_with_few_matches_needs_longer_ones() {
        assert_eq!([2, 20, 50].map(|percent| seen(4, percent).min_match_in_plane()), [12, 8, 6]);
    }

    #[test]
    fn what_was_not_seen_saves_as_much_again() {
        assert_eq!((seen(8, 50).likely_bits(), seen(8, 50).least_bits()), (2 << 20, 1 << 18));
    }
}
