//! The rules for segments of repeats.

use huffpack::Defect;

use super::{BLOCK, SEGMENT, accepts, rejects};
use crate::common::MIB;
use crate::common::craft::Distance::{Far, Near, RecentA, RecentB};
use crate::common::craft::*;

/// How far into a segment of repeats its first stream starts.
const STREAMS: u64 = 10;
const TWO_PLANES: u8 = 0b010;

/// A file of one segment that gives nothing but zeros.
fn zeros(segment: Repeats) -> Vec<u8> {
    version_3(0, &vec![0; segment.len], &segment.stored())
}

#[test]
fn the_specification_s_example_is_true() {
    let body = b"\x12\0\x40\x01\0\x0e\0\0\0\0\x0d\0\0to be or not !\
        \0\0\0\x0d\0\0\0\x02\0\0\0\x02\0\0\0\x0d";
    accepts(&version_3(0, b"to be or not to be!", body));
    assert_eq!(repeats(b"to be or not ", 5, Near(13)).ending_in(b"!").stored(), body);
}

#[test]
fn segment_kind() {
    let body = repeats(b"a", 3, RecentA).stored();
    accepts(&version_3(0, b"aaaa", &body));
    for version in [1, 2] {
        let too_early = Frame::of_version(version).block(LAST, b"aaaa", &body).bytes;
        rejects(&too_early, Defect::SegmentKind { kind: 4 }, SEGMENT);
    }
    let in_a_part = [part(4, 0, 1, &[0]), body.clone()].concat();
    accepts(&version_3(PREDICTED, b"aaaa", &in_a_part));
    rejects(&predicted(b"aaaa", &in_a_part), Defect::SegmentKind { kind: 4 }, SEGMENT + 7);
    // A frame's version says nothing of the next.
    let first = version_3(0, b"aaaa", &body);
    let joined = [first.clone(), file(b"aaaa", &body)].concat();
    rejects(&joined, Defect::SegmentKind { kind: 4 }, first.len() as u64 + SEGMENT);
    for kind in 5..16 {
        let reserved = version_3(0, b"a", &segment(kind, 1, b"a"));
        rejects(&reserved, Defect::SegmentKind { kind }, SEGMENT);
    }
}

#[test]
fn segment_length() {
    let too_long = version_3(0, b"aaaa", &repeats(b"a", 4, RecentA).stored());
    rejects(&too_long, Defect::SegmentLength { length: 5 }, SEGMENT);
}

#[test]
fn nested_repeats_in_a_stream() {
    // No stream of this segment is empty.
    let mut outer = repeats(&[0], 258, Far(1));
    let (original, header) = (vec![0; outer.len], outer.header());
    let streams = outer.streams().map(|stream| stream.clone());
    let runs = streams.each_ref().map(|stream| stored(stream));
    accepts(&version_3(0, &original, &outer.stored()));
    for (index, stream) in streams.iter().enumerate() {
        let before = [header.clone(), runs[..index].concat()].concat();
        let offset = SEGMENT + before.len() as u64;
        let inner = Repeats::default().ending_in(stream).stored();
        let body = [before, inner, runs[index + 1..].concat()].concat();
        rejects(&version_3(0, &original, &body), Defect::NestedRepeats, offset);
    }
}

#[test]
fn nested_repeats_in_a_bitmap() {
    let under_a_root = |bitmap: Vec<u8>| {
        version_3(0, &[0; 32], &segment(NESTED, 32, &[bits(&chain(1)), bitmap].concat()))
    };
    accepts(&under_a_root(run(0, 4)));
    rejects(&under_a_root(repeats(&[0], 3, RecentA).stored()), Defect::NestedRepeats, SEGMENT + 6);
}

#[test]
fn a_stream_adds_no_level_of_nesting() {
    let literals_under = |levels| {
        let header = Repeats::default().ending_in(&[0; 5000]).header();
        version_3(0, &[0; 5000], &[header, nested_zeros(levels, 5000)].concat())
    };
    accepts(&literals_under(3));
    rejects(&literals_under(4), Defect::NestedTooDeep, SEGMENT + STREAMS + 3 * 6);
}

#[test]
fn match_distance_of_zero() {
    for code in [Near, Far] {
        accepts(&zeros(repeats(&[0], 3, code(1))));
        rejects(&zeros(repeats(&[0], 3, code(0))), Defect::MatchDistance { distance: 0 }, SEGMENT);
    }
}

#[test]
fn match_distance_to_the_start_of_the_run() {
    for reach in [3, 255, 256, MAX_NEAR - 1, MAX_NEAR, 65_535, 65_536, MIB - 3] {
        let original = [b"a", &vec![0; reach - 2][..], b"ba\0"].concat();
        let original = [original, vec![if reach == 3 { b'b' } else { 0 }]].concat();
        let reaching = |distance| {
            let distance = if distance <= MAX_NEAR { Near(distance) } else { Far(distance) };
            let body = [stored(b"a"), run(0, reach - 2), repeats(b"b", 3, distance).stored()];
            version_3(0, &original, &body.concat())
        };
        accepts(&reaching(reach));
        let distance = reach + 1;
        rejects(&reaching(distance), Defect::MatchDistance { distance }, SEGMENT + 9);
    }
}

#[test]
fn match_distance_that_is_recent() {
    accepts(&zeros(repeats(&[0], 3, RecentA)));
    rejects(&zeros(repeats(&[], 3, RecentA)), Defect::MatchDistance { distance: 1 }, SEGMENT);
    accepts(&zeros(repeats(&[0, 0], 3, RecentB)));
    rejects(&zeros(repeats(&[0], 3, RecentB)), Defect::MatchDistance { distance: 2 }, SEGMENT);
}

#[test]
fn recent_distances() {
    let start = || repeats(b"abcde", 3, Near(5));
    for (original, body) in [
        (&b"abcdeabcdea"[..], start().then(b"", 3, RecentA).stored()),
        (b"abcdeabccccxyccc", start().then(b"", 3, RecentB).then(b"xy", 3, RecentB).stored()),
        // A new distance that equals `a` still pushes `b` out.
        (b"abcdeabcdeabcd", start().then(b"", 3, Near(5)).then(b"", 3, RecentB).stored()),
        // Each segment starts afresh.
        (b"abcdeabcccc", [start().stored(), repeats(b"", 3, RecentA).stored()].concat()),
    ] {
        accepts(&version_3(0, original, &body));
    }
}

#[test]
fn match_distance_into_another_plane_part_or_block() {
    let copy = |literals: &[u8]| repeats(literals, 4 - literals.len(), Near(1)).stored();
    let plane_part = part(4, 0, 1, &[0]);
    for (flags, before) in [
        (TWO_PLANES, run(0, 4)),
        (PREDICTED, [part(8, 0, 1, &[0, 0]), run(0, 4)].concat()),
        (PREDICTED, [constant_part(0, 4), plane_part].concat()),
    ] {
        let ending = |last| version_3(flags, &[0; 8], &[before.clone(), last].concat());
        accepts(&ending(copy(&[0])));
        let offset = SEGMENT + before.len() as u64;
        rejects(&ending(copy(&[])), Defect::MatchDistance { distance: 1 }, offset);
    }
    let second_block = |body: Vec<u8>| {
        Frame::of_version(3).block(0, &[0; 4], &run(0, 4)).block(LAST, &[0; 4], &body).bytes
    };
    accepts(&second_block(copy(&[0])));
    rejects(&second_block(copy(&[])), Defect::MatchDistance { distance: 1 }, SEGMENT + 16);
}

#[test]
fn match_length() {
    for match_len in [4, 257, 258, 386, 20_000] {
        let whole = repeats(&[0], match_len, RecentA);
        let short = Repeats { len: whole.len - 1, ..whole.clone() };
        accepts(&zeros(whole));
        rejects(&zeros(short.clone()), Defect::MatchLength, SEGMENT);
        // The run has room for the match, but the segment has not.
        let body = [short.stored(), run(0, 500)].concat();
        rejects(&version_3(0, &vec![0; match_len + 500], &body), Defect::MatchLength, SEGMENT);
    }
    let longest = Repeats { overflow: vec![255; 3], ..repeats(&[0], MIB - 1, RecentA) };
    accepts(&zeros(repeats(&[0], MIB - 1, RecentA)));
    rejects(&zeros(longest), Defect::MatchLength, SEGMENT);
}

#[test]
fn match_length_of_the_literals_before_it() {
    let whole = repeats(&[0], 20, RecentA).then(&[0; 5], 3, RecentA);
    accepts(&zeros(whole.clone()));
    rejects(&zeros(Repeats { len: 25, ..whole }), Defect::MatchLength, SEGMENT);
}

#[test]
fn stream_overrun_of_literals() {
    let whole = repeats(&[0; 2], 9, RecentA).ending_in(&[0]);
    accepts(&zeros(whole.clone()));
    // One is lacking for the match, or for the end.
    for literals in [vec![0], vec![0; 2]] {
        rejects(&zeros(Repeats { literals, ..whole.clone() }), Defect::StreamOverrun, SEGMENT);
    }
    accepts(&zeros(Repeats::default().ending_in(&[0])));
    rejects(&zeros(Repeats { len: 1, ..Repeats::default() }), Defect::StreamOverrun, SEGMENT);
}

#[test]
fn stream_overrun_of_the_overflow() {
    for whole in [repeats(&[0], 258, RecentA), repeats(&[0; 255], 3, RecentA)] {
        // Each of these is the number 0.
        for form in [&[0][..], &[128, 0], &[128, 128, 0]] {
            let with = |overflow: &[u8]| Repeats { overflow: overflow.to_vec(), ..whole.clone() };
            accepts(&zeros(with(form)));
            rejects(&zeros(with(&form[..form.len() - 1])), Defect::StreamOverrun, SEGMENT);
        }
    }
}

#[test]
fn stream_leftover() {
    let whole = repeats(&[0], 9, RecentA);
    accepts(&zeros(whole.clone()));
    // In each pair, the first is within the limit and the second is over it.
    for literals in [vec![0; 2], vec![0; 8]] {
        rejects(&zeros(Repeats { literals, ..whole.clone() }), Defect::StreamLeftover, SEGMENT);
    }
    for overflow in [vec![0], vec![0; 7]] {
        rejects(&zeros(Repeats { overflow, ..whole.clone() }), Defect::StreamLeftover, SEGMENT);
    }
    let at_the_limit = vec![128, 128, 0, 128, 128, 0];
    accepts(&zeros(Repeats { overflow: at_the_limit, ..repeats(&[0; 255], 258, RecentA) }));
    let largest_lengths = version_3(0, &[0], &segment(REPEATS, 1, &[255; 7]));
    rejects(&largest_lengths, Defect::StreamLeftover, SEGMENT);
}

#[test]
fn a_stream_whose_segments_give_too_few_or_too_many_bytes() {
    // Every stream has two bytes.
    let mut whole = repeats(&[0], 258, Far(1)).then(&[0], 258, Far(1));
    let (original, header) = (vec![0; whole.len], whole.header());
    let streams = whole.streams().map(|stream| stream.clone());
    let runs = streams.each_ref().map(|stream| stored(stream));
    for (index, stream) in streams.iter().enumerate() {
        let with = |run: Vec<u8>| {
            let body = [header.clone(), runs[..index].concat(), run, runs[index + 1..].concat()];
            version_3(0, &original, &body.concat())
        };
        let offset = SEGMENT + STREAMS + 5 * index as u64;
        accepts(&with([stored(&stream[..1]), stored(&stream[1..])].concat()));
        rejects(&with(run(stream[0], 3)), Defect::SegmentLength { length: 3 }, offset);
        // A short stream takes the next one's segment for its own, if there is one.
        let defect =
            if index < 6 { Defect::SegmentLength { length: 2 } } else { Defect::BodyOverrun };
        rejects(&with(stored(&stream[..1])), defect, offset + 4);
    }
}

#[test]
fn a_segment_that_is_cut_or_has_more() {
    let (original, body) = ([0; 259], repeats(&[0], 258, Far(1)).stored());
    accepts(&version_3(0, &original, &body));
    for len in 0..body.len() {
        let within = [0, 10, 14, 18, 22, 26, 30, 34].into_iter().rfind(|&start| start <= len);
        let offset = SEGMENT + within.unwrap() as u64;
        rejects(&version_3(0, &original, &body[..len]), Defect::BodyOverrun, offset);
    }
    rejects(&version_3(0, &original, &[body, vec![0]].concat()), Defect::BodyLeftover, BLOCK);
}
