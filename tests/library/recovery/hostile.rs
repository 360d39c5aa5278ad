//! Input that is made to mislead recovery, or to make it work without end.

use std::io;

use huffpack::Codec;
use huffpack::Condition::{Lost, Unverified, Verified};

use super::fast;
use super::truth::{Recovered, Sample};
use crate::common::craft::{self, FRAME_HEADER, LAST};
use crate::common::{MIB, data};
use crate::unreliable::Unreliable;

/// Blocks with sound checksums for `parts`, the first at `offset`, and no start of a frame.
fn blocks_at(offset: u64, parts: &[Vec<u8>]) -> Vec<u8> {
    let mut frame = craft::Frame::from_offset(offset, 0x1234_5678);
    for (index, part) in parts.iter().enumerate() {
        let flags = if index + 1 == parts.len() { LAST } else { 0 };
        frame = frame.block(flags, part, &craft::stored(part));
    }
    frame.bytes
}

fn parts() -> Vec<Vec<u8>> {
    (0..5).map(|seed| data::noise(1 << 16, seed)).collect()
}

#[test]
fn an_offset_past_the_limit_makes_no_gap() {
    for offset in [1 << 30, 3 << 30, 5 << 30, 1 << 40, 1 << 62, u64::MAX - (1 << 20) + 1] {
        let recovered = Recovered::from(&blocks_at(offset, &parts()));
        assert!(recovered.bytes.len() < 2 * MIB && recovered.bytes.ends_with(&parts().concat()));
        assert_eq!(recovered.with(Verified).count(), 0);
        assert_eq!(recovered.recovery.refused_gap, (offset < 4 << 30).then_some(offset));
    }
}

#[test]
fn a_higher_limit_finds_an_offset_past_4_gib() {
    let (offset, mut ranges) = (9 << 30, Vec::new());
    let note = |range, condition| ranges.push((range, condition));
    Codec::new().recover(&blocks_at(offset, &parts())[..], io::sink(), 20 << 30, note).unwrap();
    let (second, end) = (offset + (1 << 16), offset + (5 << 16));
    assert_eq!(ranges, [(0..offset, Lost), (offset..second, Unverified), (second..end, Verified)]);
}

#[test]
fn the_limit_is_for_all_gaps_together() {
    let file = blocks_at(20 << 20, &parts()).repeat(10);
    let recovered = Recovered::read(&file[..], 30 << 20);
    let lost: usize = recovered.with(Lost).map(|range| range.len()).sum();
    assert!((40 * MIB..=34 * MIB + 17 * file.len()).contains(&lost), "{lost}");
    assert_eq!(recovered.recovery.refused_gap, Some(20 << 20));
}

#[test]
fn a_checksum_that_gave_an_offset_verifies_nothing() {
    let recovered = Recovered::from(&blocks_at(7 << 20, &parts()[..2]));
    assert_eq!(
        recovered.ranges[..2],
        [(0..7 * MIB, Lost), (7 * MIB..7 * MIB + (2 << 16), Unverified)]
    );
    assert_eq!(recovered.with(Verified).count(), 0);
}

/// The offsets that their checksums give are then all wrong by one word, and often agree.
#[test]
fn the_same_damage_in_every_block_verifies_nothing() {
    let sample = Sample::flushed(&fast(), (0..40).map(|seed| data::noise(64, seed)));
    for (back, bit) in (1..=64).flat_map(|back| (0..8).map(move |bit| (back, bit))) {
        let mut file = sample.packed.clone();
        sample.blocks.iter().for_each(|block| file[block.packed.end - back] ^= 1 << bit);
        for start in [0, sample.blocks[3].packed.start] {
            let (mut verified, max_gap) = (0, 4 << 30);
            let count = |_, condition| verified += usize::from(condition == Verified);
            Codec::new().recover(&file[start..], io::sink(), max_gap, count).unwrap();
            assert_eq!(verified, 0, "bit {bit}, {back} from the end");
        }
    }
}

/// The end of the report on `file`, with no limit on gaps.
fn reported_len(file: &[u8]) -> u64 {
    let (mut len, too_long) = (0, Unreliable::new(io::sink(), MIB).breaking_after(64 * MIB));
    let note = |range: std::ops::Range<u64>, _| len = range.end;
    Codec::new().recover(file, too_long, u64::MAX, note).expect("no long gap is written");
    len
}

/// Each flip gives a block whose checksum holds at some other offset.
#[test]
fn a_flipped_bit_makes_no_gap_whatever_the_limit() {
    let mut rng = fastrand::Rng::with_seed(1);
    let short = Sample::flushed(&fast(), (0..3).map(|seed| data::noise(2000, seed)));
    for (sample, flips) in [(Sample::new(&fast(), data::noise(1_100_000, 1)), 300), (short, 5000)] {
        for block in &sample.blocks[1..] {
            let in_checksum = (0..32).map(|bit| 8 * (block.packed.start + 7) + bit);
            let in_body = 8 * (block.packed.start + 14)..8 * block.packed.end;
            for bit in in_checksum.chain((0..flips).map(|_| rng.usize(in_body.clone()))) {
                let mut file = sample.packed.clone();
                file[bit / 8] ^= 1 << (bit % 8);
                assert_eq!(reported_len(&file), sample.original.len() as u64, "bit {bit}");
            }
        }
    }
}

/// To try each of these blocks at every offset that the limit allows would not end.
#[test]
fn a_log_with_damage_in_every_block_keeps_its_length_whatever_the_limit() {
    let sample = Sample::flushed(&fast(), (0..10_000).map(|seed| data::noise(60, seed)));
    let (mut file, mut rng) = (sample.packed.clone(), fastrand::Rng::with_seed(1));
    sample.blocks.iter().for_each(|it| file[it.packed.end - rng.usize(1..=60)] ^= rng.u8(1..));
    assert_eq!(reported_len(&file), sample.original.len() as u64);
}

#[test]
fn nothing_is_written_where_nothing_decodes() {
    let cut_header = [FRAME_HEADER, &craft::block_header(0, MIB, MIB, 0)].concat();
    for file in [vec![], vec![0; MIB], data::noise(8 * MIB, 1), data::skewed(MIB, 1), cut_header] {
        assert_eq!(Recovered::from(&file).bytes, []);
    }
}

/// Without a bound on the work, each of these would take a MiB of it for every few bytes, and this
/// test would not end.
#[test]
fn floods_of_plausible_headers() {
    let header = |flags, body_len| craft::block_header(flags, MIB, body_len, 0x5555_5555);
    let with_body = |flags, body: &[u8]| [&header(flags, body.len())[..], body].concat();
    let endless_codes = craft::segment(craft::SEQUENTIAL, MIB, &craft::bits(&craft::chain(9)));
    let floods = [
        header(0, 0),
        header(0, MIB),
        [header(0, MIB + 3), craft::segment(craft::STORED, MIB, &[])].concat(),
        with_body(0, &craft::run(1, MIB)),
        with_body(0, &[craft::run(1, MIB), vec![9]].concat()),
        with_body(0, &endless_codes),
        [&header(0b1110, 3)[..], &[0xff; 4]].concat(),
        with_body(0x10, &[0; 9]),
        [FRAME_HEADER, &with_body(LAST, &craft::run(1, MIB))].concat(),
        [FRAME_HEADER, &[0xff]].concat(),
        [&craft::block_header(0, 1, 4, 7)[..], &craft::stored(b"x"), &[0xff]].concat(),
        craft::block_header(LAST, 0, 0, 0),
    ];
    let good = data::skewed(MIB + 500, 1);
    for (index, flood) in floods.iter().enumerate() {
        let padding = vec![0xff; 40_000];
        let file =
            [flood.repeat(3 * MIB / flood.len()), padding, huffpack::compress(&good)].concat();
        let (mut len, mut verified) = (0, 0);
        let note = |range: std::ops::Range<u64>, condition| {
            len = range.end;
            verified += if condition == Verified { range.end - range.start } else { 0 };
        };
        Codec::new().recover(&file[..], io::sink(), 0, note).unwrap();
        assert_eq!(verified, good.len() as u64, "flood {index}");
        assert!(len < 200 * file.len() as u64, "flood {index}: {len}");
    }
}
