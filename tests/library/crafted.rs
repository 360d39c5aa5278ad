//! Repeats and ranks that no encoder would write, on which the decoders must still agree.

use fastrand::Rng;
use huffpack::{Codec, Mode};

use crate::common::craft::*;
use crate::common::data;
use crate::properties::check_decoders_agree_unsealed;

/// Whether a body for `len` bytes is valid, on which the decoders agree.
fn is_valid(flags: u8, len: usize, body: &[u8]) -> bool {
    assert!(body.len() <= len + MAX_BODY_EXCESS, "the body would not be read");
    check_decoders_agree_unsealed(&version_3(flags, &vec![0; len], body))
}

fn noise(len: usize, rng: &mut Rng) -> Vec<u8> {
    data::noise(len, rng.u64(..))
}

/// A run of up to two segments, each stored or sequential.
fn any_run(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (first, second) = bytes.split_at(if rng.bool() { 0 } else { rng.usize(..=bytes.len()) });
    let segments = [first, second].map(|bytes| {
        let file = Codec::new().with_mode(Mode::Plain).compress(bytes);
        let sequential = &blocks_of(&file)[0][BLOCK_HEADER_LEN..];
        if sequential.len() < bytes.len() { sequential.to_vec() } else { stored_run(bytes) }
    });
    segments.concat()
}

#[test]
fn every_overlap_near_the_end_of_a_run_and_far_from_it() {
    let mut rng = Rng::with_seed(1);
    for distance in 1..=70 {
        for match_len in 3..=300 {
            for after in [0, rng.usize(1..70), rng.usize(300..700)] {
                let literals = noise(distance + rng.usize(..3), &mut rng);
                let segment = repeats(&literals, match_len, Distance::Near(distance))
                    .ending_in(&noise(after, &mut rng));
                assert!(is_valid(0, segment.len, &segment.stored()), "{distance}, {match_len}");
            }
        }
    }
}

/// A valid segment, for a run that has already given `given` bytes, which are at least 2.
fn random_repeats(given: usize, rng: &mut Rng) -> Repeats {
    let matches = rng.choice([0..4, 4..40, 250..262, 500..700]).unwrap();
    let literal_counts = rng.choice([0..1, 0..4, 13..20, 0..40, 250..260]).unwrap();
    let match_lens = rng.choice([3..5, 3..20, 14..36, 3..130, 250..400]).unwrap();
    let reach = rng.choice([4, 20, 70, 1000, usize::MAX]).unwrap();
    let mut segment = Repeats::default();
    for _ in 0..rng.usize(matches) {
        let (count, match_len) = match rng.u16(..1000) {
            0 => (rng.usize(16_630..16_650), rng.usize(16_630..16_650)),
            1..20 => (rng.usize(..400), rng.usize(3..400)),
            _ => (rng.usize(literal_counts.clone()), rng.usize(match_lens.clone())),
        };
        let farthest = given + segment.len + count;
        let new = if rng.u8(..30) == 0 { farthest } else { rng.usize(1..=farthest.min(reach)) };
        let distance = match rng.u8(..8) {
            0 => Distance::RecentA,
            1 => Distance::RecentB,
            2..7 if new <= MAX_NEAR => Distance::Near(new),
            _ => Distance::Far(new),
        };
        segment = segment.then(&noise(count, rng), match_len, distance);
    }
    let last = rng.choice([0..1, 1..40, 300..600]).unwrap();
    let last = rng.usize(last).max(usize::from(segment.len == 0));
    segment.ending_in(&noise(last, rng))
}

/// Changes the segment's length, or one byte of a stream, or adds or drops one.
fn upset(segment: &mut Repeats, rng: &mut Rng) {
    let stream = rng.choice(segment.streams()).unwrap();
    let at = rng.usize(..stream.len().max(1));
    match (rng.u8(..8), stream.get_mut(at)) {
        (0..3, Some(byte)) => *byte = byte.wrapping_add_signed(rng.choice([-1, 1]).unwrap()),
        (3, Some(byte)) => *byte = rng.choice([0, 1, 2, 127, 128, 239, 240, 255]).unwrap(),
        (4, Some(_)) => stream.truncate(stream.len() - 1),
        (5, _) => stream.push(0),
        (6, _) => segment.len = (segment.len - 1).max(1),
        _ => segment.len += 1,
    }
}

/// Whether a block is valid that has two random segments of repeats, after `change` to one of them.
fn repeats_are_valid(seed: u64, change: impl Fn(&mut Repeats, &mut Rng)) -> bool {
    let rng = &mut Rng::with_seed(seed);
    let mut len = rng.usize(2..100);
    let mut body = stored(&noise(len, rng));
    let changed = rng.usize(..2);
    for index in 0..2 {
        let mut segment = random_repeats(len, rng);
        if index == changed {
            change(&mut segment, rng);
        }
        len += segment.len;
        body.extend(segment.coded(|stream| any_run(stream, rng)));
    }
    // Short matches can take more bytes than they give, and a long run makes up for that.
    if body.len() > len + MAX_BODY_EXCESS / 2 {
        len += body.len();
        body.extend(run(0, body.len()));
    }
    match rng.u8(..4) {
        0 => is_valid(PREDICTED, len, &[part(len, rng.u8(..4), 3, &[rng.u8(..5)]), body].concat()),
        1 => is_valid(0b010, 2 * len, &[body, run(7, len)].concat()),
        _ => is_valid(0, len, &body),
    }
}

#[test]
fn valid_repeats() {
    for seed in 0..600 {
        assert!(repeats_are_valid(seed, |_, _| ()), "seed {seed}");
    }
}

#[test]
fn nearly_valid_repeats() {
    let valid = (1000..2500).filter(|&seed| repeats_are_valid(seed, upset)).count();
    assert!((150..1350).contains(&valid), "{valid} are valid");
}

/// A list of up to two parts that gives these bytes.
fn any_parts(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (first, second) = bytes.split_at(rng.usize(..bytes.len()));
    let pieces = [first, second].into_iter().filter(|bytes| !bytes.is_empty());
    pieces.flat_map(|bytes| [part(bytes.len(), 0, 1, &[0]), any_run(bytes, rng)].concat()).collect()
}

/// A valid ranked part, and the number of bytes that it gives.
fn random_ranked_part(rng: &mut Rng) -> (Vec<u8>, usize) {
    let width = rng.choice([2, 4, 8]).unwrap();
    let entries = rng.choice([1..4, 4..70, 254..260, 260..500]).unwrap();
    let entries = rng.usize(entries);
    let values = entries + (rng.usize(..2000) >> rng.u32(..12));
    let (head, tail) = (noise(rng.usize(..width), rng), noise(rng.usize(..width), rng));
    let len = head.len() + values * width + tail.len();
    let table = match rng.bool() {
        true => random_part(entries * width, rng.u8(..4), 2, &[0x01, 0x11], rng),
        false => any_parts(&noise(entries * width, rng), rng),
    };
    let ranks: Vec<_> = (0..values).map(|_| rng.usize(..entries)).collect();
    let ranks = any_parts(&rank_bytes(&ranks, entries), rng);
    ([ranked(len, width, entries, &head, &tail), table, ranks].concat(), len)
}

/// Whether a block is valid that has two random ranked parts, after `change` to the second.
fn ranks_are_valid(seed: u64, change: impl Fn(&mut [u8], &mut Rng)) -> bool {
    let rng = &mut Rng::with_seed(seed);
    let [(first, first_len), (mut second, second_len)] = [(); 2].map(|()| random_ranked_part(rng));
    change(&mut second, rng);
    // The part between them makes up for tables that are as long as their parts.
    let between = rng.usize(2000..2008);
    let body = [first, constant_part(7, between), second].concat();
    is_valid(PREDICTED, first_len + between + second_len, &body)
}

#[test]
fn valid_ranks() {
    for seed in 0..1000 {
        assert!(ranks_are_valid(seed, |_, _| ()), "seed {seed}");
    }
}

#[test]
fn nearly_valid_ranks() {
    let upset = |part: &mut [u8], rng: &mut Rng| {
        let at = if rng.bool() { rng.usize(..6) } else { rng.usize(..part.len()) };
        part[at] = part[at].wrapping_add_signed(rng.choice([-16, -2, -1, 1, 2, 16]).unwrap());
    };
    let valid = (1000..4000).filter(|&seed| ranks_are_valid(seed, upset)).count();
    assert!((300..2700).contains(&valid), "{valid} are valid");
}
