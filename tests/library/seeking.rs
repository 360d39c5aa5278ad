//! `Decoder` keeps the contract of `Seek`, and verifies what it returns.

use std::io::{Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use fastrand::Rng;
use huffpack::{Codec, Defect, Error};

use crate::common::{MIB, data};
use crate::unreliable::{Unreliable, metered, until_ready};

/// Up to `len` bytes, and fewer only at the end.
fn take(reader: &mut impl Read, len: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    until_ready(|| reader.take((len - bytes.len()) as u64).read_to_end(&mut bytes));
    bytes
}

/// Makes the same random calls on a decoder as on the original bytes.
fn check_like_a_cursor(mut decoder: impl Read + Seek, original: &[u8], edges: &[usize]) {
    let (mut cursor, mut rng, len) =
        (Cursor::new(original), Rng::with_seed(1), original.len() as i64);
    for _ in 0..300 {
        let near_edge = (edges[rng.usize(..edges.len())] + rng.usize(..3)).saturating_sub(1);
        let target = match rng.u8(..6) {
            0 => SeekFrom::Start(near_edge as u64),
            1 => SeekFrom::Start(rng.u64(..len as u64 * 9 / 8)),
            2 => SeekFrom::Current(rng.i64(-50..50)),
            3 => SeekFrom::Current(rng.i64(-len..len)),
            4 => SeekFrom::End(rng.i64(-9..3)),
            _ => SeekFrom::End(-rng.i64(0..len * 9 / 8)),
        };
        let outcome = until_ready(|| match decoder.seek(target) {
            Err(error) if error.kind() == ErrorKind::InvalidInput => Ok(None),
            outcome => outcome.map(Some),
        });
        assert_eq!(outcome, cursor.seek(target).ok(), "{target:?}");
        let len = rng.usize(..3) * rng.usize(..100);
        assert!(take(&mut decoder, len) == take(&mut cursor, len), "after {target:?}");
        assert_eq!(decoder.stream_position().unwrap(), cursor.position());
    }
}

#[test]
fn among_joined_frames_that_start_inside_a_file() {
    let parts = [data::skewed(2 * MIB + 10, 1), vec![], data::noise(MIB, 2), vec![7; 5]];
    let frames = parts.iter().flat_map(|part| huffpack::compress(part));
    let mut file =
        Cursor::new(b"prefix".iter().copied().chain(frames).chain([0; 9]).collect::<Vec<_>>());
    file.set_position(6);
    let edges = [0, MIB, 2 * MIB, 2 * MIB + 10, 3 * MIB + 10, 3 * MIB + 15];
    check_like_a_cursor(Codec::new().decoder(file.clone()), &parts.concat(), &edges);
    check_like_a_cursor(Codec::new().single_frame_decoder(file), &parts[0], &edges);
}

#[test]
fn among_more_blocks_than_it_remembers() {
    let (original, mut encoder) = (data::skewed(70_000, 1), Codec::new().encoder(Vec::new()));
    for (index, line) in original.chunks(7).enumerate() {
        encoder.write_all(line).unwrap();
        if index % 100 == 0 { encoder.try_finish() } else { encoder.flush() }.unwrap();
    }
    let packed = Cursor::new(encoder.finish().unwrap());
    check_like_a_cursor(Codec::new().decoder(packed), &original, &[0, 7, 707, 70_000]);
}

#[test]
fn a_seek_that_would_block_can_be_repeated() {
    let parts = [data::skewed(300, 1), data::skewed(400, 2)];
    let packed = Cursor::new(parts.each_ref().map(|part| huffpack::compress(part)).concat());
    let reader = Unreliable::new(packed, 500).non_blocking();
    check_like_a_cursor(Codec::new().decoder(reader), &parts.concat(), &[0, 300, 700]);
}

#[test]
fn no_header_is_visited_twice_and_no_other_body_is_read() {
    let original = data::noise(12 * MIB, 1);
    let packed = huffpack::compress(&original);
    let mut decoder = Codec::new().decoder(metered(&packed, true));
    let mut cost_at = |position: usize| {
        let before = decoder.get_ref().read;
        decoder.seek(SeekFrom::Start(position as u64)).unwrap();
        assert_eq!(take(&mut decoder, 10), original[position..][..10]);
        decoder.get_ref().read - before
    };
    assert!(cost_at(11 * MIB) < MIB + MIB / 8);
    assert!(cost_at(2 * MIB + 500) < MIB + 10_000);
    assert_eq!(cost_at(2 * MIB), 0);
    assert!(cost_at(10 * MIB) < MIB + 10_000);
}

fn defect_of(error: std::io::Error) -> Defect {
    match error.downcast() {
        Ok(Error::Invalid { defect, .. }) => defect,
        other => panic!("{other:?}"),
    }
}

#[test]
fn damage_shuts_off_only_its_own_block() {
    let original = data::noise(3 * MIB, 1);
    let mut packed = huffpack::compress(&original);
    packed[MIB + 1000] ^= 1;
    let mut decoder = Codec::new().decoder(Cursor::new(packed));
    for position in [2 * MIB, 0, 2 * MIB + 5] {
        decoder.seek(SeekFrom::Start(MIB as u64)).unwrap();
        assert_eq!(defect_of(decoder.read(&mut [0]).unwrap_err()), Defect::Checksum);
        decoder.seek(SeekFrom::Start(position as u64)).unwrap();
        assert_eq!(take(&mut decoder, 10), original[position..][..10]);
    }
}

#[test]
fn a_frame_of_false_length_cannot_shift_the_next() {
    let mut packed = [huffpack::compress(b"first"), huffpack::compress(b"second")].concat();
    packed[6] += 1;
    let mut decoder = Codec::new().decoder(Cursor::new(packed));
    for target in [SeekFrom::Start(7), SeekFrom::Start(7), SeekFrom::End(0)] {
        assert_eq!(decoder.seek(target).unwrap_err().kind(), ErrorKind::InvalidData);
        assert!(decoder.read(&mut [0]).is_err());
    }
}

#[test]
fn a_cut_is_seen_and_what_lies_before_it_can_still_be_read() {
    let original = data::noise(3 * MIB, 1);
    let packed = huffpack::compress(&original);
    let mut decoder = Codec::new().decoder(Cursor::new(&packed[..MIB + MIB / 2]));
    assert_eq!(defect_of(decoder.seek(SeekFrom::End(0)).unwrap_err()), Defect::Truncated);
    decoder.seek(SeekFrom::Start(5)).unwrap();
    assert_eq!(take(&mut decoder, 10), original[5..15]);
}

#[test]
fn on_a_pipe_it_goes_only_forward() {
    let original = data::noise(3 * MIB, 1);
    let packed = huffpack::compress(&original);
    let mut decoder = Codec::new().decoder(metered(&packed, false));
    decoder.seek(SeekFrom::Start(2 * MIB as u64)).unwrap();
    assert_eq!(take(&mut decoder, 10), original[2 * MIB..][..10]);
    assert_eq!(decoder.rewind().unwrap_err().kind(), ErrorKind::NotSeekable);
}
