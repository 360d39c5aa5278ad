//! Eight bytes at a time in a `u64`, for the portable back end. Moving the chosen bytes in rounds
//! of doubling distance is the method of Warren's Hacker's Delight, with the masks in a table.

#![forbid(unsafe_code)]

const LOW_BITS: u64 = u64::from_le_bytes([0x01; 8]);
const HIGH_BITS: u64 = LOW_BITS << 7;

/// A bit for each byte of `word`, which is set if the byte is at least `pivot`.
#[inline]
pub(super) fn at_least(word: u64, pivot: u8) -> u8 {
    let pivots = LOW_BITS * u64::from(pivot);
    // With the high bits out of the way, no byte borrows from the next.
    let by_low_bits = (word | HIGH_BITS) - (pivots & !HIGH_BITS);
    let flags = (word & !pivots | !(word ^ pivots) & by_low_bits) & HIGH_BITS;
    // The product has a copy of each flag in its top byte.
    ((flags >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

/// Some of the bytes of a word.
#[derive(Clone, Copy)]
pub(super) struct Selection {
    pub(super) len: usize,
    mask: u64,
    /// The bytes that move down by 1, then by 2 and then by 4 places, where each round finds them.
    moves: [u64; 3],
}

static SELECTIONS: [Selection; 256] = {
    let mut selections = [Selection { len: 0, mask: 0, moves: [0; 3] }; 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (bits, position) = (entry / 8, entry % 8);
        if bits >> position & 1 == 1 {
            let selection = &mut selections[bits];
            let (distance, mut round) = (position - selection.len, 0);
            while round < 3 {
                let place = position - distance % (1 << round);
                selection.moves[round] |= (distance as u64 >> round & 1) * (0xff << (8 * place));
                round += 1;
            }
            selection.mask |= 0xff << (8 * position);
            selection.len += 1;
        }
        entry += 1;
    }
    selections
};

impl Selection {
    /// The bytes that have a 1 in `bits`.
    #[inline]
    pub(super) fn of(bits: u8) -> &'static Self {
        &SELECTIONS[usize::from(bits)]
    }

    /// Moves these bytes of `word` to its front.
    #[inline]
    pub(super) fn close_up(&self, word: u64) -> u64 {
        (0..3).fold(word & self.mask, |word, round| {
            let moving = word & self.moves[round];
            word ^ moving | moving >> (8 << round)
        })
    }

    /// The reverse of [`Selection::close_up`], with zeros in the other places.
    #[inline]
    pub(super) fn spread_out(&self, word: u64) -> u64 {
        let undo =
            |word: u64, round: usize| word ^ (word ^ word << (8 << round)) & self.moves[round];
        (0..3).rev().fold(word, undo) & self.mask
    }

    /// `byte` in each of these places, and zeros in the others.
    #[inline]
    pub(super) fn filled_with(&self, byte: u8) -> u64 {
        (LOW_BITS * u64::from(byte)) & self.mask
    }
}
