//! A small file for each rejection rule of docs/format.md, beside the nearest valid one.

mod ranks;
mod repeats;

use huffpack::{Defect, Error};

use crate::common::MIB;
use crate::common::craft::*;
use crate::properties::{check_decoders_agree, codecs};
use crate::reference;

/// Where the first block and its first segment start.
const BLOCK: u64 = 5;
const SEGMENT: u64 = 16;

#[track_caller]
fn rejects(file: &[u8], defect: Defect, offset: u64) {
    for codec in codecs() {
        let streamed = codec.decompress_stream(file, std::io::sink()).unwrap_err();
        for error in [codec.decompress(file, 2 * MIB).unwrap_err(), streamed] {
            let Error::Invalid { defect: found, offset: at } = error else { panic!("{error:?}") };
            assert_eq!((found, at), (defect, offset));
        }
    }
    let rule = format!("{:?}", reference::decode(file).unwrap_err());
    assert_eq!(format!("{defect:?}").split(' ').next().unwrap(), rule);
}

#[track_caller]
fn accepts(file: &[u8]) {
    assert!(check_decoders_agree(file));
}

fn hello() -> Vec<u8> {
    file(b"hello", &stored(b"hello"))
}

#[test]
fn empty() {
    rejects(b"", Defect::Empty, 0);
    accepts(&file(b"", b""));
}

#[test]
fn not_huff() {
    rejects(b"\x8fHUG\x01", Defect::NotHuff { start: *b"\x8fHUG" }, 0);
    rejects(b"a", Defect::NotHuff { start: *b"a\0\0\0" }, 0);
    rejects(&[0; 100], Defect::NotHuff { start: [0; 4] }, 0);
}

#[test]
fn unknown_version() {
    rejects(b"\x8fHUF\x00", Defect::UnknownVersion { version: 0 }, 0);
    rejects(&[&hello(), &b"\x8fHUF\x04"[..]].concat(), Defect::UnknownVersion { version: 4 }, 24);
    for version in 1..=3 {
        accepts(&Frame::of_version(version).block(LAST, b"", b"").bytes);
    }
}

#[test]
fn truncated() {
    for len in 1..hello().len() {
        rejects(&hello()[..len], Defect::Truncated, len as u64);
    }
    rejects(&Frame::new().block(0, b"hello", &stored(b"hello")).bytes, Defect::Truncated, 24);
    rejects(&[&hello(), &b"\x8fH"[..]].concat(), Defect::Truncated, 26);
}

#[test]
fn trailing_data() {
    for zeros in [0, 1, 4, 5, 6, 20_000] {
        let padded = [hello(), vec![0; zeros]].concat();
        accepts(&padded);
        rejects(&[&padded, &[1][..]].concat(), Defect::TrailingData, 24);
    }
    rejects(&[hello(), vec![0], hello()].concat(), Defect::TrailingData, 24);
}

#[test]
fn block_flags() {
    for flags in [0x09, 0x13, 0x15, 0x19, 0x21, 0x41, 0x81] {
        rejects(&Frame::new().block(flags, b"", b"").bytes, Defect::BlockFlags { flags }, BLOCK);
    }
    accepts(&Frame::new().block(0x0f, b"", b"").bytes);
    accepts(&predicted(b"", b""));
    let too_early = Frame::of_version(1).block(LAST | PREDICTED, b"", b"").bytes;
    rejects(&too_early, Defect::BlockFlags { flags: 0x11 }, BLOCK);
    rejects(&[predicted(b"", b""), too_early].concat(), Defect::BlockFlags { flags: 0x11 }, 21);
}

#[test]
fn block_length() {
    accepts(&file(&vec![0; MIB], &run(0, MIB)));
    let too_long = file(&vec![0; MIB + 1], &[run(0, MIB), run(0, 1)].concat());
    rejects(&too_long, Defect::BlockLength { length: MIB + 1 }, BLOCK);
    let empty_first = Frame::new().block(0, b"", b"").block(LAST, b"", b"");
    rejects(&empty_first.bytes, Defect::BlockLength { length: 0 }, BLOCK);
}

#[test]
fn body_length() {
    // Each of these segments is longer than its byte by 4, and the last by 3.
    accepts(&file(&[0; 256], &run(0, 1).repeat(256)));
    let body = [run(0, 1).repeat(254), stored(&[0]).repeat(3)].concat();
    rejects(&file(&[0; 257], &body), Defect::BodyLength { length: 257 + 1025 }, BLOCK);
}

#[test]
fn body_overrun() {
    let (flat, deep) = (bits(&chain(1)), bits(&chain(2)));
    for (original, body, offset) in [
        (&[0; 9][..], stored(&[0; 9]), SEGMENT),
        (&[0; 9], run(0, 9), SEGMENT),
        (&[0; 9], segment(SEQUENTIAL, 9, &bits(&(chain(1) + "000000000"))), SEGMENT),
        (&[0; 9], segment(NODE_ORDERED, 9, &[&flat[..], &[0, 0]].concat()), SEGMENT),
        (&[0; 9], segment(NODE_ORDERED, 9, &[&deep[..], &[0, 0]].concat()), SEGMENT),
        (&[1], segment(NESTED, 1, &[deep.clone(), stored(&[1]), vec![0]].concat()), SEGMENT),
        (&[0; 9], nested_zeros(1, 9), SEGMENT + 6),
    ] {
        accepts(&file(original, &body));
        rejects(&file(original, &body[..body.len() - 1]), Defect::BodyOverrun, offset);
    }
    rejects(&file(b"ab", &stored(b"a")), Defect::BodyOverrun, SEGMENT + 4);
    // The next block's bytes are no part of this one.
    let frame = Frame::new().block(0, b"ab", &stored(b"ab")[..4]).block(LAST, b"", b"");
    rejects(&frame.bytes, Defect::BodyOverrun, SEGMENT);
}

#[test]
fn body_leftover() {
    rejects(&file(b"a", &[stored(b"a"), vec![0]].concat()), Defect::BodyLeftover, BLOCK);
    rejects(&file(b"", &[0]), Defect::BodyLeftover, BLOCK);
}

#[test]
fn checksum() {
    rejects(&file(b"hello", &stored(b"jello")), Defect::Checksum, BLOCK);
    let mut cut_and_flagged = Frame::new().block(0, b"hello", &stored(b"hello")).bytes;
    cut_and_flagged[BLOCK as usize] = LAST;
    rejects(&cut_and_flagged, Defect::Checksum, BLOCK);
}

/// One zero, as a part with these flags and rules, of which the first has no role.
fn zero_as_a_part(flags: u8, rules: &[u8]) -> Vec<u8> {
    predicted(&[0], &[part(1, flags, 1, rules), stored(&[0])].concat())
}

#[test]
fn part_flags() {
    (0..4).for_each(|flags| accepts(&zero_as_a_part(flags, &[0])));
    for flags in 4..16 {
        rejects(&zero_as_a_part(flags, &[0]), Defect::PartFlags { flags }, SEGMENT);
    }
}

#[test]
fn part_length() {
    let zeros = |len| constant_part(0, len);
    accepts(&predicted(&[0; 5], &[zeros(3), zeros(2)].concat()));
    let too_long = predicted(&[0; 5], &[zeros(3), zeros(3)].concat());
    rejects(&too_long, Defect::PartLength { length: 3 }, SEGMENT + 12);
}

#[test]
fn plane_rule() {
    accepts(&zero_as_a_part(0, &[0x04, 0x24]));
    for rule in [0x05, 0x0f, 0x15, 0x40, 0xf0] {
        rejects(&zero_as_a_part(0, &[0, rule]), Defect::PlaneRule { rule }, SEGMENT);
    }
}

#[test]
fn neighbour_cycle() {
    accepts(&zero_as_a_part(0, &[0x11, 0x01, 0x20]));
    for rules in [&[0x10][..], &[0x30], &[0x11, 0x21, 0x20]] {
        rejects(&zero_as_a_part(0, rules), Defect::NeighbourCycle, SEGMENT);
    }
}

#[test]
fn a_part_that_is_cut_or_has_more() {
    // The second plane is empty, and still has its table.
    let table = [&[0b11][..], &[0; 31], b"ab"].concat();
    let body = [part(1, 0, 1, &[0, 0x30]), stored(&[0]), table].concat();
    accepts(&predicted(&[0], &body));
    for len in 0..body.len() {
        let within = [0, 8, 12].into_iter().rfind(|&start| start <= len).unwrap();
        rejects(&predicted(&[0], &body[..len]), Defect::BodyOverrun, SEGMENT + within as u64);
    }
    rejects(&predicted(&[0], &[body, vec![0]].concat()), Defect::BodyLeftover, BLOCK);
}

#[test]
fn what_a_later_version_may_use_says_so() {
    for defect in [
        Defect::BlockFlags { flags: 0x20 },
        Defect::PartFlags { flags: 8 },
        Defect::PlaneRule { rule: 5 },
        Defect::SegmentKind { kind: 5 },
    ] {
        assert!(defect.to_string().starts_with("damaged, or needs a newer huff: "), "{defect}");
    }
}

#[test]
fn segment_kind() {
    for kind in 4..16 {
        rejects(&file(b"a", &segment(kind, 1, b"a")), Defect::SegmentKind { kind }, SEGMENT);
    }
}

#[test]
fn segment_length() {
    let too_long = Defect::SegmentLength { length: 2 };
    rejects(&file(b"a", &run(b'a', 2)), too_long, SEGMENT);
    let two_planes = |body: &[u8]| Frame::new().block(LAST | 0b010, b"aa", body).bytes;
    accepts(&two_planes(&run(b'a', 1).repeat(2)));
    rejects(&two_planes(&run(b'a', 2)), too_long, SEGMENT);
    let long_bitmap = segment(NESTED, 8, &[bits(&chain(1)), run(0, 2)].concat());
    rejects(&file(&[0; 8], &long_bitmap), too_long, SEGMENT + 6);
}

#[test]
fn trie_too_deep() {
    let deepest = |depth| {
        let code = "1".repeat(usize::from(depth));
        file(&[depth], &segment(SEQUENTIAL, 1, &bits(&(chain(depth) + &code))))
    };
    accepts(&deepest(32));
    rejects(&deepest(33), Defect::TrieTooDeep, SEGMENT);
    rejects(&file(b"a", &segment(NODE_ORDERED, 1, &[0; 100])), Defect::TrieTooDeep, SEGMENT);
}

#[test]
fn repeated_leaf() {
    let body = segment(SEQUENTIAL, 1, &bits(&format!("0 {0} {0} 0", leaf(b'a'))));
    rejects(&file(b"a", &body), Defect::RepeatedLeaf { byte: b'a' }, SEGMENT);
}

#[test]
fn nested_too_deep() {
    accepts(&file(&[0; 5000], &nested_zeros(3, 5000)));
    rejects(&file(&[0; 5000], &nested_zeros(4, 5000)), Defect::NestedTooDeep, SEGMENT + 3 * 6);
}

#[test]
fn nested_leaf() {
    let body = segment(NESTED, 8, &[bits(&leaf(0)), run(0, 1)].concat());
    rejects(&file(&[0; 8], &body), Defect::NestedLeaf, SEGMENT);
}

#[test]
fn padding() {
    let (flat, deep) = (bits(&chain(1)), bits(&chain(2)));
    // Each body gives one zero, and has a padding bit at the mask, so many bytes from its end.
    for (body, from_end, mask) in [
        (run(0, 1), 1, 0x40),
        (segment(SEQUENTIAL, 1, &bits(&(chain(1) + "0"))), 1, 0x01),
        (segment(NODE_ORDERED, 1, &[&flat[..], &[0]].concat()), 2, 0x10),
        (segment(NODE_ORDERED, 1, &[&flat[..], &[0]].concat()), 1, 0x02),
        (segment(NODE_ORDERED, 1, &[&deep[..], &[0]].concat()), 1, 0x80),
        (segment(NESTED, 1, &[flat.clone(), stored(&[0])].concat()), 1, 0x02),
    ] {
        let mut file = file(&[0], &body);
        accepts(&file);
        *file.iter_mut().nth_back(from_end - 1).unwrap() |= mask;
        rejects(&file, Defect::Padding, SEGMENT);
    }
}
