//! The valid blocks of version 3 that ask the most of a decoder.

use crate::common::craft::*;
use crate::common::{MIB, data};
use crate::properties::check_decoders_agree;

const MAX_BODY_LEN: usize = MIB + MAX_BODY_EXCESS;

#[track_caller]
fn decodes(flags: u8, original: &[u8], body: &[u8]) {
    assert_eq!(original.len(), MIB);
    assert!(check_decoders_agree(&version_3(flags, original, body)));
}

/// A stream whose bytes are all the same.
fn constant_run(stream: &[u8]) -> Vec<u8> {
    stream.first().map_or_else(Vec::new, |&byte| run(byte, stream.len()))
}

#[test]
fn the_most_matches() {
    for distance in [Distance::RecentA, Distance::Far(1)] {
        let (mut body, mut left) = (stored(b"a"), (MIB - 1) / 3);
        while left > 0 {
            let matches = left.min(u16::MAX.into());
            let segment = (0..matches).fold(Repeats::default(), |it, _| it.then(b"", 3, distance));
            body.extend(segment.coded(constant_run));
            left -= matches;
        }
        decodes(0, &vec![b'a'; MIB], &body);
    }
}

#[test]
fn the_most_segments_of_repeats() {
    for tiny in [Repeats::default().ending_in(b"a"), repeats(b"", 3, Distance::RecentA)] {
        let (len, tiny) = (tiny.len, tiny.stored());
        let count = (MAX_BODY_LEN - run(b'a', 1).len()) / tiny.len();
        let body = [run(b'a', MIB - count * len), tiny.repeat(count)].concat();
        decodes(0, &vec![b'a'; MIB], &body);
    }
}

#[test]
fn the_most_ranked_parts() {
    let tiny = [ranked(2, 2, 1, &[], &[]), stored_part(b"aa"), stored_part(&[0])].concat();
    let count = (MAX_BODY_LEN - constant_part(b'a', 1).len()) / tiny.len();
    let body = [tiny.repeat(count), constant_part(b'a', MIB - 2 * count)].concat();
    decodes(PREDICTED, &vec![b'a'; MIB], &body);
}

#[test]
fn the_largest_tables() {
    const ENTRIES: usize = 1 << 16;
    for width in [2, 4, 8] {
        let table = data::noise(ENTRIES * width, 1);
        // The ranks are every entry from the last to the first, as often as they fit.
        let descending = rank_bytes(&(0..ENTRIES).rev().collect::<Vec<_>>(), ENTRIES);
        let ranks_len = 2 * MIB / width;
        let ranks = repeats(&descending, ranks_len - descending.len(), Distance::Far(2 * ENTRIES));
        let (description, ranks_part) =
            (ranked(MIB, width, ENTRIES, &[], &[]), part(ranks_len, 0, 1, &[0]));
        let body = [description, stored_part(&table), ranks_part, ranks.stored()].concat();
        let values = table.rchunks(width).collect::<Vec<_>>().concat();
        decodes(PREDICTED, &values.repeat(MIB / table.len()), &body);
    }
}

#[test]
fn tables_that_are_as_long_as_their_parts() {
    for width in [2, 4, 8] {
        let len = width << 16;
        let (table, ranks) = (constant_part(b'a', len), constant_part(255, 2 << 16));
        let whole = [ranked(len, width, 1 << 16, &[], &[]), table, ranks].concat();
        decodes(PREDICTED, &vec![b'a'; MIB], &whole.repeat(MIB / len));
    }
}
