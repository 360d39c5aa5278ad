//! What every search for matches needs: a hash, and a way to measure a match.

use crate::kernel::{Loops, Steps, WINDOW};

/// The first 8 of `bytes`, the earliest lowest.
#[inline(always)]
pub(super) fn word(bytes: &[u8]) -> u64 {
    u64::from_le_bytes(*bytes.first_chunk().expect("8 bytes"))
}

/// Fibonacci hashing of the first `key_len` of at least 8 bytes. Its top bits are the good ones.
#[inline(always)]
pub(crate) fn hash(bytes: &[u8], key_len: usize) -> u64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    word(bytes).wrapping_mul(GOLDEN << (64 - 8 * key_len))
}

/// How many bytes at the front of `a` and `b` are equal.
#[inline(always)]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        match word(a) ^ word(b) {
            0 => len += 8,
            unequal => return len + unequal.trailing_zeros() as usize / 8,
        }
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

/// How many bytes at the back of `a` and `b` are equal.
#[inline(always)]
pub(crate) fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in a.as_rchunks::<8>().1.iter().rev().zip(b.as_rchunks::<8>().1.iter().rev()) {
        match word(a) ^ word(b) {
            0 => len += 8,
            unequal => return len + unequal.leading_zeros() as usize / 8,
        }
    }
    len + a.iter().rev().zip(b.iter().rev()).skip(len).take_while(|(a, b)| a == b).count()
}

/// Where a match ends that goes on at least until `end`.
#[inline(always)]
pub(super) fn end_of_match(
    loops: Loops<impl Steps>,
    run: &[u8],
    mut end: usize,
    distance: usize,
) -> usize {
    while let Some(next) = run.get(end..end + WINDOW) {
        let more = loops.equal_bytes(next, &run[end - distance..]).trailing_ones() as usize;
        if more < WINDOW {
            return end + more;
        }
        end += WINDOW;
    }
    end + common_prefix(&run[end..], &run[end - distance..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_ends() {
        let [a, b] = [b"to be or not to be, that is", b"to be or not to see, that's"];
        assert_eq!((common_prefix(a, b), common_suffix(a, b)), (16, 1));
        assert_eq!((common_prefix(a, &a[..11]), common_suffix(a, &a[7..])), (11, 20));
    }

    #[test]
    fn a_hash_sees_only_its_key() {
        assert_eq!(hash(b"abcdefgh", 6), hash(b"abcdefxy", 6));
        assert_ne!(hash(b"abcdefgh", 7), hash(b"abcdefxy", 7));
    }
}
