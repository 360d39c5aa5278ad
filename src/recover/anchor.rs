//! Finds the *anchor*: the first block after some damage whose checksum shows its offset.
//!
//! An offset can be solved from any checksum, but a damaged block gives one that is wrong by 32
//! random bits. So it counts only if it is the one that was guessed, or most of its bits can be
//! checked.

use std::iter;

use super::candidate::Candidate;
use super::syndrome::Syndrome;
use crate::block::{self, FramePosition};

/// How many bits of a solved offset must be checked. Damage passes once in a million times.
const ENOUGH_BITS: u32 = 20;

/// How many chains a search looks at. More would correct more guesses, at more work for each.
const MAX_CHAINS: usize = 16;

/// A checksum gives only the lower half of an offset, so upper halves are tried: one more for each
/// so many bytes of the block, which keeps the work in proportion. A full block reaches 4 TiB.
const BYTES_PER_UPPER_HALF: usize = 1 << 10;

pub(super) struct Anchor {
    /// Among the candidates.
    pub(super) index: usize,
    pub(super) offset: u64,
    /// False if only its own checksum gave its offset, which leaves nothing to check its bytes.
    pub(super) is_verified: bool,
}

/// Searches the frame of the first candidate. That is at `position`, or after a gap for which
/// `missing` is a guess. `known` is the end of the latest block whose offset is sure.
pub(super) fn find(
    candidates: &[Candidate],
    (mut position, mut missing): (FramePosition, u64),
    known: u64,
    longest_gap: u64,
) -> Option<Anchor> {
    let (mut chain_start, mut chains, mut next_to_solve) = (position.offset, 0, 0);
    for (index, candidate) in candidates.iter().enumerate() {
        if let Some(before) = candidates[..index].last() {
            position = position.after(before.header);
            missing += candidate.guess_gap(Some(before), before.end());
            if !before.leads_to(candidate) {
                (chain_start, chains) = (position.offset, chains + 1);
            }
            if candidate.is_in_new_frame(Some(before)) || chains == MAX_CHAINS {
                break;
            }
        }
        if index < next_to_solve {
            continue;
        }
        for offset in solve(candidate, position.previous_checksum, known, longest_gap) {
            let mut guesses = candidate.remnants.iter().map(|it| it.len).chain([0, missing]);
            let is_guessed = guesses.any(|gap| offset == position.offset + gap);
            let start = offset.wrapping_sub(position.offset - chain_start);
            let gap = start.checked_sub(known);
            let (bits, agreeing) = check(&candidates[index..], offset, gap.unwrap_or(start));
            let is_verified = is_guessed || (bits >= ENOUGH_BITS && agreeing > 0);
            // The first candidate may well be the damage itself, so it needs a second checksum.
            let may_stand_alone = index > 0 && gap.is_some_and(|gap| gap >> 32 == 0);
            if is_verified || (bits >= ENOUGH_BITS && may_stand_alone) {
                return Some(Anchor { index, offset, is_verified });
            }
            // Those that agree would only give the same offset again.
            next_to_solve = next_to_solve.max(index + agreeing);
        }
    }
    None
}

/// The offsets at which a candidate's checksum holds, after `previous` or after a remnant's.
fn solve(candidate: &Candidate, previous: u32, known: u64, gap: u64) -> impl Iterator<Item = u64> {
    let [lowest, highest] = [known, known + gap].map(|it| (it.min(1 << 62) >> 32) as u32);
    let uppers = (lowest..=highest).take(2 + candidate.header.original_len / BYTES_PER_UPPER_HALF);
    // In another frame, whose start is lost, offsets begin again at 0.
    uppers.chain((lowest > 0).then_some(0)).flat_map(move |upper| {
        let checksums = iter::once(previous).chain(candidate.remnants.iter().map(|it| it.checksum));
        checksums.filter_map(move |previous| Some(candidate.syndrome?.solve(previous, upper)))
    })
}

/// In how many bits an error would show, if `offset` was solved for the first of `candidates` and
/// leaves this `gap`, and how many of the next checksums agree with it.
fn check(candidates: &[Candidate], offset: u64, gap: u64) -> (u32, usize) {
    // An error in a high bit would make a short gap long, and one in a low bit would keep a gap
    // from being a whole number of blocks.
    let high = u32::try_from(gap).map_or(0, |gap| !u32::MAX.unbounded_shr(gap.leading_zeros()));
    let lens = [block::MAX_LEN as u64, candidates[0].len().max(1)];
    let unit = lens.into_iter().find(|&len| gap.is_multiple_of(len)).unwrap_or(1);
    let (mut checked, mut agreeing) = (high | ((1 << unit.ilog2()) - 1), 0);

    let mut position = FramePosition { offset, previous_checksum: 0 };
    for pair in candidates.windows(2) {
        position = position.after(pair[0].header);
        let is_settled = agreeing > 0 && checked.count_ones() >= ENOUGH_BITS;
        if is_settled || pair[1].syndrome != Some(Syndrome::at(position)) {
            break;
        }
        // The same damage in two blocks flips the same bits of both offsets. That leaves them the
        // right distance apart only if it flips none of the bits in which they differ.
        checked |= (offset ^ position.offset) as u32;
        agreeing += 1;
    }
    (checked.count_ones(), agreeing)
}
