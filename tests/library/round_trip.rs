//! Any input comes back, from every kernel and from the reference decoder.

use huffpack::{Error, Mode};

use crate::common::{MIB, data};
use crate::properties::check_round_trip;

fn check_every_mode(input: &[u8]) {
    let modes = [Mode::Plain, Mode::Fast, Mode::Standard, Mode::Best];
    let files = modes.map(|mode| check_round_trip(input, mode));
    assert_eq!(files.each_ref().map(|file| file[4]), [1, 2, 3, 3], "the versions");
    let [_, fast, standard, best] = files.map(|file| file.len());
    assert!(best <= standard.min(fast), "{best}, {standard} and {fast} for {} bytes", input.len());
}

#[test]
fn no_bytes_one_byte_and_all_bytes() {
    let all: Vec<u8> = (0..=255).collect();
    for input in [vec![], vec![0], vec![255; 2], vec![7; 100_000], all.clone(), all.repeat(300)] {
        check_every_mode(&input);
    }
}

#[test]
fn assorted_inputs() {
    for seed in 0..250 {
        check_every_mode(&data::assorted(if seed % 10 == 0 { 400_000 } else { 30_000 }, seed));
    }
}

#[test]
fn lengths_on_both_sides_of_each_boundary() {
    for boundary in [8, 64, 512, 1 << 10, 2 << 10, 4 << 10, 8 << 10, 32 << 10, 64 << 10] {
        for len in boundary - 1..=boundary + 1 {
            check_every_mode(&data::skewed(len, 1));
            check_every_mode(&data::mostly_a(20, len, 2));
            check_every_mode(&data::Element::F32.array(len, 3));
            check_every_mode(&data::echoes(len, 4));
            check_every_mode(&data::draws(30, 4, len, 5)[..len]);
        }
    }
}

#[test]
fn lengths_around_a_block() {
    for len in [MIB - 1, MIB, MIB + 1, 2 * MIB] {
        check_round_trip(&data::noise(len, 1), Mode::Fast);
        check_round_trip(&data::Element::Bf16.array(len, 2), Mode::Fast);
        check_round_trip(&data::noise(len, 3), Mode::Plain);
        check_round_trip(&data::echoes(len, 4), Mode::Standard);
        check_round_trip(&data::echoes(len, 5), Mode::Best);
    }
}

#[test]
fn the_deepest_tree_that_a_block_allows() {
    let mut input = data::fibonacci(28);
    check_round_trip(&input, Mode::Plain);
    fastrand::Rng::with_seed(1).shuffle(&mut input);
    check_every_mode(&input);
}

#[test]
fn the_output_limit_is_exact() {
    let packed = huffpack::compress(&vec![0; MIB + 1]);
    assert_eq!(huffpack::decompress(&packed, MIB + 1).unwrap().len(), MIB + 1);
    let error = huffpack::decompress(&packed, MIB).unwrap_err();
    assert!(matches!(error, Error::OutputLimit { limit: MIB, offset: 21 }), "{error:?}");
    let error = huffpack::Codec::new().decompress_into(&packed, &mut [0; 9]).unwrap_err();
    assert!(matches!(error, Error::OutputLimit { limit: 9, offset: 5 }), "{error:?}");
}

#[test]
fn compress_into_appends() {
    let (input, mut output) = (data::skewed(MIB + 5000, 1), b"kept".to_vec());
    huffpack::Codec::new().compress_into(&input, &mut output);
    assert!(output == [b"kept".to_vec(), huffpack::compress(&input)].concat());
}

#[test]
fn compress_to_writes_the_same_frame() {
    for len in [0, 1, MIB, MIB + 1] {
        let (input, mut output) = (data::skewed(len, 1), Vec::new());
        huffpack::Codec::new().compress_to(&input, &mut output).unwrap();
        assert!(output == huffpack::compress(&input), "{len} bytes");
    }
    let error = huffpack::Codec::new().compress_to(&vec![0; MIB + 1], &mut [0; 25][..]);
    assert!(matches!(error, Err(Error::Write { offset: 21, .. })), "{error:?}");
}

#[test]
fn decompress_with_asks_for_each_block_and_stops_without_room() {
    let input = data::skewed(MIB + 5, 1);
    let packed = huffpack::compress(&input);
    assert_eq!(huffpack::decompressed_len(&packed, usize::MAX).unwrap(), MIB + 5);
    let decompress = |output: &mut [u8]| {
        let (mut rooms, mut asked) = (output.chunks_mut(MIB), vec![]);
        let outcome = huffpack::Codec::new().decompress_with(&packed, usize::MAX, |len| {
            asked.push(len);
            Ok(rooms.next().unwrap())
        });
        assert_eq!(asked, [MIB, 5]);
        outcome
    };
    let mut output = vec![0; MIB + 5];
    assert_eq!(decompress(&mut output).unwrap(), MIB + 5);
    assert!(output == input);
    let error = decompress(&mut output[1..]).unwrap_err();
    assert!(matches!(error, Error::Write { offset, .. } if offset == MIB as u64), "{error:?}");
}
