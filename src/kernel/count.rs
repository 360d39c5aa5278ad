//! Counts the most frequent bytes in registers, so that only the others are counted in full.
//!
//! Those favourites are taken from the bytes before, and dealt into groups of eight. For each
//! group, a lookup turns a byte into a flag for the member that it is, and carry-save adders sum
//! the flags, as in Harley and Seal's popcount. A poor choice costs time, and changes no count.
//! `avx2/count.rs` has an example.

// Only the vector back ends have favourites, and some CPUs have none.
#![cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code))]

use std::mem::MaybeUninit;

use arrayvec::ArrayVec;

use super::vector::{STEP, Step, Word};
use super::{Histogram, Prefetch, Steps, Table};

/// The most bytes that are counted together. They stay in the first-level cache for every group.
pub(crate) const MAX_PIECE: usize = 16 << 10;

/// How many bytes are counted in full to choose the first favourites.
const PROBE: usize = 1 << 10;

/// Choosing does not pay for fewer bytes than this.
const MIN_LEN: usize = 2 << 10;

/// With one more for the other bytes, their seats are as many as one shuffle can look up.
const MAX_GROUPS: usize = 7;

/// The adders have this many levels, and take 2 to that power of registers at a time.
const LEVELS: usize = 4;
const BATCH: usize = 1 << LEVELS;

/// What counting needs of a back end. `self` proves that its instructions are there.
pub(super) trait Sieve: Steps {
    type Register: Copy;
    /// What a back end notes of each step to find its flags by, or `()` if it uses the bytes.
    type Keys: Default;
    /// The bytes in a register.
    const LEN: usize;
    /// What it costs to sift out the other bytes, and to count a group, in 64ths of the time that
    /// counting in full takes.
    const SIFT_COST: usize;
    const GROUP_COST: usize;

    /// Adds to `counts`, without favourites.
    fn count_in_full(self, bytes: &[u8], counts: &mut Histogram);

    /// A 1 for each byte of `step` that is a favourite.
    fn are_favourites(self, favourites: &Favourites, step: &Step, keys: &mut Self::Keys) -> Word;

    /// What [`Sieve::flags`] takes for `bytes`, once all their steps have added to `keys`.
    #[inline(always)]
    fn keys<'a>(bytes: &'a [u8], _: &'a Self::Keys) -> &'a [u8] {
        bytes
    }

    /// Writes the bytes that have a 0 in `words` to the front of `others`, and returns how many
    /// those are.
    ///
    /// # Safety
    ///
    /// `others` is valid for writing as many bytes as `steps` has.
    unsafe fn close_up_others(self, steps: &[Step], words: &[Word], others: *mut u8) -> usize;

    fn zeros(self) -> Self::Register;

    /// For each of the first `keys`, bit `n` alone if it is that of member `n` of `group`, or 0.
    fn flags(self, group: &Group, keys: &[u8]) -> Self::Register;

    /// Adds two bits to each bit of `sum`, and returns the carries.
    fn add_bits(self, sum: &mut Self::Register, terms: [Self::Register; 2]) -> Self::Register;

    /// For each bit of a byte, in how many of the bytes it is set.
    fn ones_by_bit(self, flags: Self::Register) -> [u32; 8];
}

/// Up to eight bytes, by their halves: `by_low[byte & 15] & by_high[byte >> 4]` has bit `n` set if
/// the byte is member `n`.
#[derive(Default)]
pub(super) struct Group {
    pub(super) by_low: [u8; 16],
    pub(super) by_high: [u8; 16],
    pub(super) first_seat: usize,
    members: ArrayVec<u8, 8>,
}

pub(super) struct Favourites {
    groups: ArrayVec<Group, MAX_GROUPS>,
    /// Bit `byte >> 5` of `set[byte & 31]` says whether the byte is one.
    pub(super) set: [u8; 32],
    /// By byte: its group's first seat plus its place in the group, or 0 if it has none.
    pub(super) seats: Table,
}

/// Gives `each` the counts of every `piece_len` bytes, which is at most [`MAX_PIECE`].
#[inline(always)]
pub(super) fn count_pieces(
    sieve: impl Sieve,
    bytes: &[u8],
    piece_len: usize,
    each: &mut dyn FnMut(&Histogram),
) {
    let mut favourites = Favourites::NONE;
    for (index, mut piece) in bytes.chunks(piece_len).enumerate() {
        let (mut counts, len) = ([0; 256], piece.len());
        let later = &bytes[index * piece_len + len..];
        if index == 0 && len >= PROBE && bytes.len() >= PROBE + MIN_LEN {
            sieve.count_in_full(&piece[..PROBE], &mut counts);
            favourites.review(sieve, &counts, PROBE, PROBE);
            piece = &piece[PROBE..];
        }
        let next = later.get(..piece_len).unwrap_or(later);
        let others = favourites.count(sieve, piece, next, &mut counts);
        if later.len() >= MIN_LEN {
            favourites.review(sieve, &counts, len, others);
        }
        each(&counts);
    }
}

impl Favourites {
    const NONE: Self = Self { groups: ArrayVec::new_const(), set: [0; 32], seats: [0; 256] };

    /// Adds `piece` to `counts` while it fetches `next`. Returns how many bytes it counted in full.
    #[inline(always)]
    fn count<S: Sieve>(
        &self,
        sieve: S,
        piece: &[u8],
        next: &[u8],
        counts: &mut Histogram,
    ) -> usize {
        if self.groups.is_empty() {
            sieve.count_in_full(piece, counts);
            return piece.len();
        }
        let (batches, rest) = piece.split_at(piece.len() - piece.len() % (BATCH * S::LEN));
        let mut keys = S::Keys::default();
        let others = self.count_others(sieve, batches.as_chunks().0, rest, &mut keys, counts);
        let turns = self.groups.len() * batches.len() / STEP;
        let mut ahead = Prefetch::over([std::ptr::from_ref(next)], turns);
        for group in &self.groups {
            let sums = group.count(sieve, S::keys(batches, &keys), &mut ahead);
            for (&byte, sum) in group.members.iter().zip(sums) {
                counts[usize::from(byte)] += sum;
            }
        }
        others
    }

    /// Adds to `counts` the bytes of `steps` that are not favourites, and all of `rest`. Returns
    /// how many that makes.
    #[inline(always)]
    fn count_others<S: Sieve>(
        &self,
        sieve: S,
        steps: &[Step],
        rest: &[u8],
        keys: &mut S::Keys,
        counts: &mut Histogram,
    ) -> usize {
        let mut words = [Word::default(); MAX_PIECE / STEP];
        for (word, step) in words.iter_mut().zip(steps) {
            *word = sieve.are_favourites(self, step, keys);
        }
        let words = &words[..steps.len()];
        let len = steps.len() * STEP - sieve.count_ones(words) + rest.len();
        if len <= steps.len() / 8 {
            // So few that the CPU will predict that a step has none.
            for (step, &word) in steps.iter().zip(words) {
                let mut others = !u64::from_le_bytes(word);
                while others != 0 {
                    counts[usize::from(step[others.trailing_zeros() as usize])] += 1;
                    others &= others - 1;
                }
            }
            rest.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
            return len;
        }
        let mut room = [MaybeUninit::<u8>::uninit(); MAX_PIECE];
        let room = room[..steps.len() * STEP + rest.len()].as_mut_ptr().cast::<u8>();
        // SAFETY: the room is as long as the steps and the rest together, and the slice covers
        // only what has been written.
        let others = unsafe {
            let len = sieve.close_up_others(steps, words, room);
            room.add(len).copy_from_nonoverlapping(rest.as_ptr(), rest.len());
            std::slice::from_raw_parts(room, len + rest.len())
        };
        sieve.count_in_full(others, counts);
        len
    }

    /// Chooses anew if that would have been clearly quicker for the `len` bytes with these
    /// `counts`, of which `others` were counted in full.
    #[inline(always)]
    fn review<S: Sieve>(&mut self, _: S, counts: &Histogram, len: usize, others: usize) {
        let cost = |groups: usize, others: usize| match groups {
            0 => 64 * len,
            _ => (S::SIFT_COST + groups * S::GROUP_COST) * len + 64 * others,
        };
        // A group pays for itself if its eight members make up `GROUP_COST` bytes in 64.
        let mut least = (len * S::GROUP_COST / (8 * 64)) as u32 + 1;
        let (mut frequent, mut covered) = tally(counts, least);
        while frequent as usize > 8 * MAX_GROUPS {
            least += least.div_ceil(2);
            (frequent, covered) = tally(counts, least);
        }
        let (groups, missed) = (frequent.div_ceil(8) as usize, len - covered as usize);
        let (present, fresh) = (cost(self.groups.len(), others), cost(groups, missed));
        // A choice looks better on the bytes that it was made from than it will be on the next.
        if fresh + 2 * len < present.min(cost(0, len)) {
            *self = Self::at_least(least, counts);
        } else if present > cost(0, len) {
            *self = Self::NONE;
        }
    }

    /// The bytes that occur `least` times or more, which must fit in the groups.
    fn at_least(least: u32, counts: &Histogram) -> Self {
        // Noting every byte and keeping only a frequent one is cheaper than a branch.
        let (mut frequent, mut len) = ([0; 256], 0u8);
        for (byte, &count) in counts.iter().enumerate() {
            frequent[usize::from(len)] = byte as u8;
            len += u8::from(count >= least);
        }
        let mut favourites = Self::NONE;
        for members in frequent[..len.into()].chunks(8) {
            let first_seat = 8 + 8 * favourites.groups.len();
            let mut group = Group { first_seat, ..Group::default() };
            for (bit, &byte) in members.iter().enumerate() {
                group.by_low[usize::from(byte & 15)] |= 1 << bit;
                group.by_high[usize::from(byte >> 4)] |= 1 << bit;
                group.members.push(byte);
                favourites.seats[usize::from(byte)] = (group.first_seat + bit) as u8;
                favourites.set[usize::from(byte & 31)] |= 1 << (byte >> 5);
            }
            favourites.groups.push(group);
        }
        favourites
    }
}

/// How many of `counts` are `least` or more, and their sum.
#[inline(always)]
fn tally(counts: &Histogram, least: u32) -> (u32, u32) {
    let (mut number, mut sum) = (0, 0);
    for &count in counts {
        number += u32::from(count >= least);
        sum += if count >= least { count } else { 0 };
    }
    (number, sum)
}

impl Group {
    /// How often each member occurs in whole batches. Gives `ahead` a turn for each step.
    #[inline(always)]
    fn count<S: Sieve>(&self, sieve: S, batches: &[u8], ahead: &mut Prefetch<1>) -> [u32; 8] {
        // Each bit of `levels[n]` is digit `n` of a binary counter for one member in one lane.
        let (mut levels, mut sums) = ([sieve.zeros(); LEVELS], [0; 8]);
        for batch in batches.chunks_exact(BATCH * S::LEN) {
            for _ in 0..batch.len() / STEP {
                ahead.turn();
            }
            let mut eights = [sieve.zeros(); 2];
            for (eights, half) in eights.iter_mut().zip(batch.chunks_exact(8 * S::LEN)) {
                let first = self.add_four(sieve, &mut levels, half);
                let second = self.add_four(sieve, &mut levels, &half[4 * S::LEN..]);
                *eights = sieve.add_bits(&mut levels[2], [first, second]);
            }
            let sixteens = sieve.ones_by_bit(sieve.add_bits(&mut levels[3], eights));
            sums = std::array::from_fn(|bit| sums[bit] + sixteens[bit]);
        }
        for level in levels.into_iter().rev() {
            let digits = sieve.ones_by_bit(level);
            sums = std::array::from_fn(|bit| 2 * sums[bit] + digits[bit]);
        }
        sums
    }

    /// Adds the flags of four registers to the two lowest levels, and returns the carries.
    #[inline(always)]
    fn add_four<S: Sieve>(
        &self,
        sieve: S,
        [ones, twos, ..]: &mut [S::Register; LEVELS],
        bytes: &[u8],
    ) -> S::Register {
        let mut carries = [sieve.zeros(); 2];
        for (carries, pair) in carries.iter_mut().zip(bytes.chunks_exact(2 * S::LEN)) {
            let flags = [sieve.flags(self, pair), sieve.flags(self, &pair[S::LEN..])];
            *carries = sieve.add_bits(ones, flags);
        }
        sieve.add_bits(twos, carries)
    }
}
