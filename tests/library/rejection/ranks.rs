//! The rules for ranked parts.

use huffpack::Defect;

use super::{BLOCK, SEGMENT, accepts, rejects};
use crate::common::craft::*;

/// Where the table starts in a file's first part, if that has neither head nor tail.
const TABLE: u64 = SEGMENT + 6;

/// A file of `len` zeros, whose body is these pieces.
fn zeros(len: usize, pieces: &[Vec<u8>]) -> Vec<u8> {
    version_3(PREDICTED, &vec![0; len], &pieces.concat())
}

/// A ranked part of `len` zeros, with a head of `head` of them.
fn ranked_zeros(len: usize, width: usize, entries: usize, head: usize) -> Vec<u8> {
    let (values, tail) = ((len - head) / width, (len - head) % width);
    let description = ranked(len, width, entries, &vec![0; head], &vec![0; tail]);
    let ranks = constant_part(0, values.max(1) * if entries <= 256 { 1 } else { 2 });
    [description, constant_part(0, entries * width), ranks].concat()
}

#[test]
fn the_specification_s_example_is_true() {
    let body = b"\x08\0\x40\x12\x01\0\x07\
        \x03\0\0\0\0\0\0\x03\0\0\0\x10\0\x40\
        \x03\0\0\0\0\0\0\x03\0\0\x01\0\x01\x01";
    accepts(&version_3(PREDICTED, b"\x07\0\x40\0\x10\0\x40\0\x40", body));
    let (table, ranks) = (stored_part(b"\0\x10\0\x40"), stored_part(&[1, 0, 1, 1]));
    assert_eq!([ranked(9, 2, 2, &[7], &[]), table, ranks].concat(), body);
}

#[test]
fn part_flags() {
    let mut body = ranked_zeros(2, 2, 1, 0);
    accepts(&version_3(PREDICTED, &[0; 2], &body));
    rejects(&predicted(&[0; 2], &body), Defect::PartFlags { flags: RANKED }, SEGMENT);
    for flags in 5..16 {
        body[2] = flags << 4;
        rejects(&version_3(PREDICTED, &[0; 2], &body), Defect::PartFlags { flags }, SEGMENT);
    }
}

#[test]
fn part_length() {
    let with = |len, table_len, ranks_len| {
        let description = ranked(4, 2, 1, &[], &[]);
        zeros(len, &[description, constant_part(0, table_len), constant_part(0, ranks_len)])
    };
    accepts(&with(4, 2, 2));
    rejects(&with(3, 2, 2), Defect::PartLength { length: 4 }, SEGMENT);
    rejects(&with(4, 3, 2), Defect::PartLength { length: 3 }, TABLE);
    rejects(&with(4, 2, 3), Defect::PartLength { length: 3 }, TABLE + 12);
    // A short table takes the part of the ranks for its own.
    rejects(&with(4, 1, 2), Defect::PartLength { length: 2 }, TABLE + 12);
    rejects(&with(4, 2, 1), Defect::BodyOverrun, TABLE + 24);
}

#[test]
fn value_shape() {
    for shape in 0..=255 {
        let (width, head) = (usize::from(shape & 15), usize::from(shape >> 4));
        let mut body = ranked_zeros(40, width.max(1), 1, head);
        body[3] = shape;
        if matches!(width, 2 | 4 | 8) && head < width {
            accepts(&zeros(40, &[body]));
        } else {
            rejects(&zeros(40, &[body]), Defect::ValueShape { shape }, SEGMENT);
        }
    }
}

#[test]
fn table_length() {
    for (width, head) in [(2, 0), (2, 1), (4, 3), (8, 0), (8, 7)] {
        for entries in [1, 2, 256, 257, 65_536] {
            let of_len = |len| zeros(len, &[ranked_zeros(len, width, entries, head)]);
            let least = head + entries * width;
            accepts(&of_len(least));
            rejects(&of_len(least - 1), Defect::TableLength { entries }, SEGMENT);
        }
    }
    let only_a_head = zeros(1, &[ranked(1, 8, 1, &[0; 7], &[])]);
    rejects(&only_a_head, Defect::TableLength { entries: 1 }, SEGMENT);
}

#[test]
fn nested_ranks() {
    let with = |table, ranks| zeros(4, &[ranked(4, 2, 1, &[], &[]), table, ranks]);
    let (plain, nested) = (|| constant_part(0, 2), || ranked_zeros(2, 2, 1, 0));
    accepts(&with(plain(), plain()));
    rejects(&with(nested(), plain()), Defect::NestedRanks, TABLE);
    rejects(&with(plain(), nested()), Defect::NestedRanks, TABLE + 12);
}

#[test]
fn rank() {
    const VALUES: usize = 301;
    // From 257 entries on, a rank has two bytes.
    for (width, entries) in [(2, 1), (4, 2), (8, 255), (2, 257), (4, 257), (8, 300)] {
        for place in [0, VALUES / 2, VALUES - 1] {
            let with = |rank| {
                let mut ranks = [0; VALUES];
                ranks[place] = rank;
                let description = ranked(VALUES * width, width, entries, &[], &[]);
                let ranks = stored_part(&rank_bytes(&ranks, entries));
                zeros(VALUES * width, &[description, constant_part(0, entries * width), ranks])
            };
            accepts(&with(entries - 1));
            for rank in [entries, if entries <= 256 { 255 } else { 65_535 }] {
                rejects(&with(rank), Defect::Rank { rank: rank as u16 }, SEGMENT);
            }
        }
    }
}

#[test]
fn a_rank_has_two_bytes_from_257_entries_on() {
    let with = |entries, ranks| {
        zeros(514, &[ranked(514, 2, entries, &[], &[]), constant_part(0, 2 * entries), ranks])
    };
    accepts(&with(256, constant_part(255, 257)));
    rejects(&with(256, constant_part(0, 514)), Defect::PartLength { length: 514 }, TABLE + 12);
    accepts(&with(257, constant_part(0, 514)));
    rejects(&with(257, constant_part(0, 257)), Defect::BodyOverrun, TABLE + 24);
}

#[test]
fn a_match_from_the_ranks_into_the_table() {
    let with = |ranks: Repeats| {
        let (description, table) = (ranked(8, 2, 1, &[], &[]), constant_part(0, 2));
        zeros(8, &[description, table, part(4, 0, 1, &[0]), ranks.stored()])
    };
    accepts(&with(repeats(&[0], 3, Distance::Near(1))));
    let reaching = with(repeats(&[0], 3, Distance::Near(2)));
    rejects(&reaching, Defect::MatchDistance { distance: 2 }, TABLE + 19);
}

#[test]
fn a_part_that_is_cut_or_has_more() {
    let body = ranked_zeros(4, 2, 1, 1);
    accepts(&version_3(PREDICTED, &[0; 4], &body));
    for len in 0..body.len() {
        let within = [0, 8, 15, 20, 27].into_iter().rfind(|&start| start <= len).unwrap();
        rejects(&zeros(4, &[body[..len].to_vec()]), Defect::BodyOverrun, SEGMENT + within as u64);
    }
    rejects(&zeros(4, &[body, vec![0]]), Defect::BodyLeftover, BLOCK);
}
