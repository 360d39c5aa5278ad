//! Damaged input gives an error, and before it nothing but the start of the original.

use std::io::{Cursor, Write};

use fastrand::Rng;
use huffpack::{Codec, Error};

use crate::common::craft::{self, FRAME_HEADER, MAGIC};
use crate::common::{MIB, data};
use crate::frozen;
use crate::properties::{check_decoders_agree_unsealed, codecs};

/// The frozen files that are short enough to damage in every way, and their originals.
fn small_files() -> impl Iterator<Item = (Vec<u8>, Vec<u8>)> {
    let with_original = |file: Vec<u8>| (huffpack::decompress(&file, 8 * MIB).unwrap(), file);
    let all = frozen::files().map(with_original);
    all.filter(|(original, file)| file.len() < 2500 && original.len() < 100_000)
}

/// What was written, if there was no error.
fn decode_damaged(codec: &Codec, damaged: &[u8], original: &[u8]) -> Option<Vec<u8>> {
    let mut output = Vec::new();
    let outcome = codec.decompress_stream(damaged, &mut output);
    assert!(original.starts_with(&output), "{codec:?} wrote wrong bytes");
    assert!(matches!(outcome, Ok(_) | Err(Error::Invalid { .. })), "{outcome:?}");
    outcome.ok().map(|_| output)
}

#[test]
fn every_flipped_bit() {
    for (original, mut file) in small_files() {
        for codec in codecs() {
            for bit in 0..8 * file.len() {
                file[bit / 8] ^= 1 << (bit % 8);
                // A few bits say nothing, such as those of a leaf that no byte uses.
                let output = decode_damaged(&codec, &file, &original);
                assert!(output.is_none_or(|output| output == original), "bit {bit}");
                file[bit / 8] ^= 1 << (bit % 8);
            }
        }
    }
}

#[test]
fn every_cut() {
    for (original, file) in small_files() {
        for codec in codecs() {
            for len in 0..file.len() {
                let rest = &file[len..];
                let is_between_frames =
                    len > 0 && (rest.starts_with(MAGIC) || rest.iter().all(|&b| b == 0));
                let output = decode_damaged(&codec, &file[..len], &original);
                assert!(output.is_none() || is_between_frames, "cut at {len}");
                assert_eq!(huffpack::list(Cursor::new(&file[..len])).is_ok(), output.is_some());
            }
        }
    }
}

#[test]
fn the_decoders_agree_on_damage_that_the_checksums_miss() {
    let (mut rng, mut valid, mut invalid) = (Rng::with_seed(1), 0, 0);
    for (_, file) in small_files() {
        for _ in 0..400 {
            let mut damaged = file.clone();
            for _ in 0..rng.u8(1..4) {
                // Most of the structure is near the start.
                let at = rng.usize(..file.len()) >> rng.u32(..4);
                damaged[at] ^= if rng.bool() { 1 << rng.u32(..8) } else { rng.u8(..) };
            }
            *if check_decoders_agree_unsealed(&damaged) { &mut valid } else { &mut invalid } += 1;
        }
    }
    assert!(valid > 300 && invalid > 300, "{valid} valid, {invalid} invalid");
}

const BLOCK_LEN: usize = 700;

fn in_short_blocks(original: &[u8]) -> Vec<u8> {
    let mut encoder = Codec::new().encoder(Vec::new());
    for (index, block) in original.chunks(BLOCK_LEN).enumerate() {
        if index > 0 {
            encoder.flush().unwrap();
        }
        encoder.write_all(block).unwrap();
    }
    encoder.finish().unwrap()
}

/// The frame with each block dropped, repeated, swapped with another, and taken from `other`.
fn rearranged(frame: &[u8], other: &[u8]) -> Vec<Vec<u8>> {
    let (blocks, mut orders) = (craft::blocks_of(frame), Vec::new());
    for index in 0..blocks.len() {
        orders.push([&blocks[..index], &blocks[index + 1..]].concat());
        orders.push([&blocks[..=index], &blocks[index..]].concat());
        for earlier in 0..index {
            orders.push(blocks.clone());
            orders.last_mut().unwrap().swap(earlier, index);
        }
        if index > 0 {
            orders.push(blocks.clone());
            orders.last_mut().unwrap()[index] = craft::blocks_of(other)[index];
        }
    }
    orders.iter().map(|order| [FRAME_HEADER, &order.concat()].concat()).collect()
}

#[test]
fn blocks_out_of_place() {
    // In the second, only its place tells one block from another.
    for original in [data::skewed(5 * BLOCK_LEN, 1), data::skewed(BLOCK_LEN, 2).repeat(5)] {
        let other = in_short_blocks(&data::skewed(5 * BLOCK_LEN, 3));
        for damaged in rearranged(&in_short_blocks(&original), &other) {
            for codec in codecs() {
                assert_eq!(decode_damaged(&codec, &damaged, &original), None);
            }
        }
    }
}

#[test]
fn blocks_out_of_place_never_give_a_range_wrong_bytes() {
    let (first, second) = (data::skewed(5 * BLOCK_LEN, 1), data::skewed(BLOCK_LEN, 2));
    let (original, mut errors) = ([&first[..], &second].concat(), 0);
    let other = in_short_blocks(&data::skewed(5 * BLOCK_LEN, 3));
    for damaged in rearranged(&in_short_blocks(&first), &other) {
        let damaged = [damaged, huffpack::compress(&second)].concat();
        for start in (10..original.len()).step_by(BLOCK_LEN) {
            for end in [start + 5, (start + BLOCK_LEN).min(original.len()), original.len()] {
                let (mut output, range) = (Vec::new(), start as u64..end as u64);
                let outcome =
                    Codec::new().decompress_range(Cursor::new(&damaged), &mut output, range);
                assert!(original[start..end].starts_with(&output));
                assert!(outcome.is_err() || output.len() == end - start, "{start}..{end}");
                errors += usize::from(outcome.is_err());
            }
        }
    }
    assert!(errors > 100);
}

/// The second block has the first's checksum of content, so old bytes would pass for its own.
#[test]
fn what_a_buffer_held_before_never_comes_out() {
    let secret = data::skewed(4000, 1);
    for (flags, planes) in [(0, 1), (0b010, 2), (craft::PREDICTED, 1), (craft::PREDICTED, 5)] {
        let plane = |index| {
            craft::stored(&secret.iter().copied().skip(index).step_by(planes).collect::<Vec<_>>())
        };
        let mut body = (0..planes).map(plane).collect::<Vec<_>>().concat();
        if flags == craft::PREDICTED {
            body.splice(..0, craft::part(secret.len(), 0, 1, &vec![0; planes]));
        }
        for short_body in
            [vec![], craft::stored(&secret[..1]), body[..1000].to_vec(), body[..3900].to_vec()]
        {
            let frame = craft::Frame::new().block(flags, &secret, &body);
            let file = frame.block(flags | craft::LAST, &secret, &short_body).bytes;
            for codec in codecs() {
                assert_eq!(decode_damaged(&codec, &file, &secret), None);
                let mut output = vec![0xee; 8000];
                assert!(codec.decompress_into(&file, &mut output).is_err());
                assert!(output == [secret.clone(), vec![0; 4000]].concat());
            }
        }
    }
}
