//! Works out the offset of a piece from its own checksum, or from those of the pieces after it.
//!
//! A checksum that holds at an offset which was named beforehand proves that offset, and its block.
//! An offset that is solved from a checksum proves nothing: a damaged block gives one too, which is
//! wrong by a word of random bits. The next checksum must agree with it. Even that is not enough,
//! since the same damage in two blocks moves both offsets alike. So enough of its bits must be
//! pinned as well.

use std::collections::VecDeque;
use std::iter;

use super::piece::Piece;
use super::stamp::Stamp;
use crate::block::{self, FramePosition};

/// How many pieces are asked for an offset, how many may agree with one, and how many may fail to.
const MAX_ASKED: usize = 16;
const MAX_WITNESSES: usize = 1024;
const MAX_DISSENT: usize = 3;

/// How many steps of 4 GiB an offset is sought ahead, since a checksum gives only its lower half.
const MAX_UPPER_STEPS: usize = 1024;

/// The bits of a solved offset's lower half in which an error would have shown.
#[derive(Clone, Copy)]
pub(super) struct Pins(u32);

impl Default for Pins {
    /// An offset that was not solved has them all.
    fn default() -> Self {
        Self(!0)
    }
}

impl Pins {
    /// A gap is unlikely to be short by chance, or to be a whole number of blocks.
    fn of_gap(gap: u64, block_len: u64) -> Self {
        let short =
            u32::try_from(gap).map_or(0, |gap| !u32::MAX.unbounded_shr(gap.leading_zeros()));
        let unit = [block::MAX_LEN as u64, block_len.max(1)]
            .into_iter()
            .find(|&unit| gap.is_multiple_of(unit));
        Self(short | unit.map_or(0, |unit| (1 << unit.ilog2()) - 1))
    }

    /// Two offsets that are both wrong by one word are as far apart as the right ones only if that
    /// word has none of the bits in which they differ.
    pub(super) fn add_step(&mut self, from: u64, to: u64) {
        self.0 |= (from ^ to) as u32;
    }

    /// Enough to verify bytes, if two checksums agree.
    pub(super) fn are_firm(self) -> bool {
        self.count() >= 20
    }

    /// Enough to move a block that stands where one is due.
    pub(super) fn are_strong(self) -> bool {
        self.count() >= 16
    }

    /// Enough to beat a guess.
    fn are_likely(self) -> bool {
        self.count() >= 10
    }

    fn count(self) -> u32 {
        self.0.count_ones()
    }
}

/// What is known of the first piece that is asked.
#[derive(Clone, Copy)]
pub(super) struct Context {
    /// Its place if no block is missing before it.
    pub(super) in_line: FramePosition,
    /// A guess at how many original bytes are missing before it.
    pub(super) missing: u64,
    /// The end of the frame's latest verified block.
    pub(super) sure: u64,
    pub(super) longest_gap: u64,
}

/// What the checksum of one piece says of the first piece that was asked.
pub(super) struct Fix {
    /// Where the piece whose checksum it is stands in the input, and in its frame.
    pub(super) at: u64,
    pub(super) position: FramePosition,
    /// The offset of the first piece, if each on the way from it starts where the one before ends.
    pub(super) start: Option<u64>,
    /// The highest offset that the first piece can have, since those on the way need room.
    pub(super) highest: Option<u64>,
    pub(super) evidence: Evidence,
}

#[derive(Clone, Copy)]
pub(super) enum Evidence {
    /// The checksum holds in line, or after the gap that was guessed.
    Predicted,
    /// The offset was solved from the checksum, and a later one may have agreed.
    Solved { pins: Pins, is_seconded: bool },
}

impl Evidence {
    pub(super) fn is_proof(self) -> bool {
        match self {
            Self::Predicted => true,
            Self::Solved { pins, is_seconded } => is_seconded && pins.are_firm(),
        }
    }

    fn rank(self) -> (bool, u32) {
        (self.is_proof(), self.pins().count())
    }

    pub(super) fn pins(self) -> Pins {
        match self {
            Self::Predicted => Pins::default(),
            Self::Solved { pins, .. } => pins,
        }
    }
}

/// Asks the pieces of one frame from `first` on, and returns the nearest fix that can be believed.
pub(super) fn find(pieces: &VecDeque<Piece>, first: usize, context: Context) -> Option<Fix> {
    let (mut position, mut is_unbroken, mut likely) = (context.in_line, true, None::<Fix>);
    // The lengths on the way. That of a piece which does not decode may be wrong.
    let (mut claimed, mut decoded) = (0, 0);
    for index in (first..pieces.len()).take(MAX_ASKED) {
        let piece = &pieces[index];
        if index > 0 && piece.is_in_new_frame() {
            break;
        }
        is_unbroken &= index == first || pieces[index - 1].end() == piece.at;
        let distance = if is_unbroken { claimed } else { decoded };
        if let Some((found, evidence)) = ask(pieces, index, position, distance, context) {
            let fits = |&start: &u64| is_unbroken && (start >= context.sure || claimed == decoded);
            let start = found.offset.checked_sub(claimed).filter(fits);
            let highest = found.offset.checked_sub(decoded);
            let fix = Fix { at: piece.at, position: found, start, highest, evidence };
            if evidence.is_proof() {
                // Past more damage, a proof is only a bound. A likely fix that keeps to it says more.
                let says_more = |likely: &Fix| {
                    (Some(context.sure)..=highest).contains(&likely.start)
                        && start != highest
                        && start != likely.start
                };
                return likely.filter(says_more).or(Some(fix));
            }
            let rank = |fix: &Fix| (fix.start.is_some(), fix.evidence.rank());
            likely = likely.filter(|likely| rank(likely) >= rank(&fix)).or(Some(fix));
        }
        position = position.after(piece.header);
        claimed += piece.len();
        decoded += piece.stamp.map_or(0, |_| piece.len());
    }
    likely
}

/// The likeliest place of a piece by its own checksum, `distance` after the first that was asked.
fn ask(
    pieces: &VecDeque<Piece>,
    index: usize,
    in_line: FramePosition,
    distance: u64,
    context: Context,
) -> Option<(FramePosition, Evidence)> {
    let (piece, stamp) = (&pieces[index], pieces[index].stamp?);
    let (after_piece, after_remnant) =
        ((in_line.previous_checksum, 0), piece.remnant.map(|it| (it.checksum, it.len)));
    let predecessors = iter::once(after_piece).chain(after_remnant);

    let mut predictions = predecessors.clone().flat_map(|(previous_checksum, len)| {
        [len, context.missing].map(|gap| FramePosition {
            offset: in_line.offset.wrapping_add(gap),
            previous_checksum,
        })
    });
    if let Some(position) = predictions.find(|&position| Stamp::of(position) == stamp) {
        return Some((position, Evidence::Predicted));
    }

    let (sure, reach) = (context.sure, in_line.offset.saturating_add(context.longest_gap));
    let uppers = (sure >> 32..=reach >> 32).take(MAX_UPPER_STEPS);
    // The piece may be in another frame, where offsets start again.
    let uppers = uppers.chain((sure >> 32 > 0).then_some(0));
    let solutions = predecessors.flat_map(|(previous_checksum, _)| {
        let offsets =
            uppers.clone().map(move |upper| stamp.offset(previous_checksum, upper as u32));
        offsets.map(move |offset| FramePosition { offset, previous_checksum })
    });
    let judge = |position: FramePosition| {
        let start = position.offset.checked_sub(distance).unwrap_or(position.offset);
        let mut pins = Pins::of_gap(start.checked_sub(sure).unwrap_or(start), piece.len());
        let is_seconded = find_witnesses(pieces, index, position.offset, &mut pins);
        let evidence = Evidence::Solved { pins, is_seconded };
        let is_likely = pins.are_likely() && position.offset <= reach;
        (evidence.is_proof() || is_likely).then_some((position, evidence))
    };
    solutions.filter_map(judge).max_by_key(|(_, evidence)| evidence.rank())
}

/// Whether a later checksum agrees that the piece at `index` has `offset`. Each that does adds pins.
fn find_witnesses(pieces: &VecDeque<Piece>, index: usize, offset: u64, pins: &mut Pins) -> bool {
    let mut position = FramePosition { offset, previous_checksum: 0 }.after(pieces[index].header);
    let (mut is_seconded, mut dissent) = (false, 0);
    for witness in pieces.range(index + 1..).take(MAX_WITNESSES) {
        if witness.stamp == Some(Stamp::of(position)) {
            is_seconded = true;
            pins.add_step(offset, position.offset);
        } else {
            dissent += 1;
        }
        if dissent > MAX_DISSENT || (is_seconded && pins.are_firm()) {
            break;
        }
        position = position.after(witness.header);
    }
    is_seconded
}
