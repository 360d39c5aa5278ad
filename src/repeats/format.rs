//! The format of a match: a byte or none in each of a few streams.
//!
//! There are no loose bits, so each stream has a trie that suits it and is decoded in bulk.

use std::hint::select_unpredictable;

use crate::Defect;
use crate::buffer::Buffer;

/// The shortest match.
pub(crate) const MIN_MATCH: usize = 3;

/// The most bytes that one match has in [`Streams::overflow`].
pub(crate) const MAX_OVERFLOW: usize = 6;

/// A count from this on has this byte, and the rest of it in [`Streams::overflow`].
pub(super) const LONG: usize = 255;

/// A distance's code is its place among the [`Recent`] ones, or `NEAR` plus its high byte, or
/// `FAR` plus its bits 16 to 19.
pub(super) const NEAR: u8 = 2;
pub(super) const FAR: u8 = 240;

/// Some literals, and then a copy of `len` bytes from `distance` back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Match {
    pub(super) literals: u32,
    pub(super) len: u32,
    pub(super) distance: u32,
}

/// What a segment of repeats holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Streams<T> {
    /// The bytes that no match covers.
    pub(crate) literals: T,
    /// For each match, the number of literals before it.
    pub(crate) literal_counts: T,
    /// For each match, its length less [`MIN_MATCH`].
    pub(crate) lengths: T,
    /// What is left of each literal count and length that is too long for its byte.
    pub(crate) overflow: T,
    /// For each match, its distance's code.
    pub(crate) codes: T,
    /// For each far distance, its bits 8 to 15.
    pub(crate) middles: T,
    /// For each distance that is not a recent one, its bits 0 to 7.
    pub(crate) lows: T,
}

impl<T> Streams<T> {
    /// In the order of a file.
    pub(crate) fn each(&self) -> [&T; 7] {
        let Self { literals, literal_counts, lengths, overflow, codes, middles, lows } = self;
        [literals, literal_counts, lengths, overflow, codes, middles, lows]
    }
}

/// How many of `codes` have a low byte, and how many a middle byte too.
pub(crate) fn distances_in(codes: &[u8]) -> (usize, usize) {
    // Sums of 8 bits take a whole vector at a time.
    let in_piece = |piece: &[u8], least| piece.iter().map(|&it| u8::from(it >= least)).sum::<u8>();
    let from = |least| codes.chunks(224).map(|it| usize::from(in_piece(it, least))).sum();
    (from(NEAR), from(FAR))
}

/// The last two distances of a segment. Records of one length bring them up
/// again and again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Recent {
    pub(super) last: u32,
    pub(super) before: u32,
}

impl Default for Recent {
    /// At the start of a segment.
    fn default() -> Self {
        Self { last: 1, before: 2 }
    }
}

impl Recent {
    #[inline(always)]
    pub(super) fn code_for(self, distance: u32) -> u8 {
        let (near, far) = (u32::from(NEAR) + (distance >> 8), u32::from(FAR) + (distance >> 16));
        let code = select_unpredictable(near < FAR.into(), near, far);
        let code = select_unpredictable(distance == self.before, 1, code);
        select_unpredictable(distance == self.last, 0, code) as u8
    }

    /// For an encoder: after a match at `distance`.
    #[inline(always)]
    pub(super) fn then(self, distance: u32) -> Self {
        let before = select_unpredictable(distance == self.last, self.before, self.last);
        Self { last: distance, before }
    }

    /// For a decoder: after a match with `code`, which may have a `new` distance.
    #[inline(always)]
    pub(super) fn after(self, code: u8, new: u32) -> Self {
        let other = select_unpredictable(code == 1, self.before, new);
        let last = select_unpredictable(code == 0, self.last, other);
        Self { last, before: select_unpredictable(code == 0, self.before, self.last) }
    }
}

/// The distance for a code that is not that of a recent one. A near one ignores `middle`.
#[inline(always)]
pub(super) fn new_distance(code: u8, middle: u8, low: u8) -> u32 {
    let far = u32::from(code.wrapping_sub(FAR)) << 8 | u32::from(middle);
    select_unpredictable(code < FAR, code.wrapping_sub(NEAR).into(), far) << 8 | u32::from(low)
}

/// The count that `byte` stands for. The rest of a long one has 7, 7 and 8 bits in up to three
/// bytes, and the top bit of the first two says that another follows.
pub(super) fn read_count(byte: u8, overflow: &mut &[u8]) -> Result<usize, Defect> {
    let mut count = usize::from(byte);
    if count == LONG {
        for shift in [0, 7, 14] {
            let byte = usize::from(*overflow.split_off_first().ok_or(Defect::StreamOverrun)?);
            if byte < 0x80 || shift == 14 {
                return Ok(count + (byte << shift));
            }
            count += (byte & 0x7f) << shift;
        }
    }
    Ok(count)
}

/// The reverse of [`read_count`].
#[inline(always)]
pub(super) fn write_count(count: u32, overflow: &mut Buffer) -> u8 {
    #[cold]
    fn write_rest(rest: usize, overflow: &mut Buffer) {
        let [low, middle, high] = [0, 7, 14].map(|shift| (rest >> shift) as u8);
        match rest {
            ..0x80 => overflow.extend(&[low]),
            0x80..0x4000 => overflow.extend(&[low | 0x80, middle]),
            _ => overflow.extend(&[low | 0x80, middle | 0x80, high]),
        }
    }
    if count as usize >= LONG {
        write_rest(count as usize - LONG, overflow);
        return LONG as u8;
    }
    count as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_there_and_back() {
        let recent = Recent { last: 500, before: 70_000 };
        for (distance, code) in
            [(500, 0), (70_000, 1), (13, 2), (60_927, 239), (60_928, 240), (0xf_ffff, 255)]
        {
            let [low, middle, ..] = u32::to_le_bytes(distance);
            assert_eq!(recent.code_for(distance), code);
            assert_eq!(recent.after(code, new_distance(code, middle, low)), recent.then(distance));
        }
        assert_eq!(
            [500, 70_000, 9].map(|it| recent.then(it)).map(|it| [it.last, it.before]),
            [[500, 70_000], [70_000, 500], [9, 500]]
        );
        assert_eq!(distances_in(&[0, 1, 2, 239, 240, 255]), (4, 2));
    }

    #[test]
    fn counts_there_and_back() {
        for (count, byte, rest) in [
            (254, 254, &[][..]),
            (255, 255, &[0]),
            (255 + 128, 255, &[0x80, 1]),
            (255 + (200 << 14), 255, &[0x80, 0x80, 200]),
        ] {
            let mut overflow = Buffer::default();
            assert_eq!((write_count(count, &mut overflow), &overflow[..]), (byte, rest));
            assert_eq!(read_count(byte, &mut &overflow[..]), Ok(count as usize));
        }
    }
}
