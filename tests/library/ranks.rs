//! Ranks keep their gain, whatever the values are and wherever they start.

use huffpack::{Codec, Finding, Mode};

use crate::common::data::{self, little_endian, steps, summed};
use crate::properties::check_round_trip;

/// The size of `input`, which must be one ranked array, and what was found.
#[track_caller]
fn ranked(input: &[u8]) -> (usize, Finding) {
    let (_, findings) = Codec::new().survey_arrays(input).unwrap();
    assert!(matches!(findings[..], [Finding { value_bytes: Some(_), .. }]), "{findings:?}");
    (check_round_trip(input, Mode::Standard).len(), findings[0])
}

#[test]
fn draws_take_little_more_than_the_choice_and_the_table() {
    for (distinct, width) in
        [(20, 8), (200, 4), (200, 8), (256, 8), (257, 8), (1177, 4), (3000, 4), (3000, 8)]
    {
        for seed in 0..8 {
            let (size, found) = ranked(&data::draws(distinct, width, 100_000, seed));
            assert_eq!((found.value_bytes, found.distinct_values), (Some(width), Some(distinct)));
            let ideal = 100_000.0 * (distinct as f64).log2() / 8.0 + (distinct * width) as f64;
            assert!(
                (size as f64) < 1.03 * ideal,
                "{distinct} of {width} bytes: {size} for {ideal}"
            );
        }
    }
}

#[test]
fn a_scaled_signal_takes_what_its_whole_numbers_do_at_any_start_and_in_either_order() {
    let signal = summed(steps(7, 100_000, 1), 1);
    let whole = huffpack::compress(&little_endian(&signal, 2)).len();
    let scalings: [fn(i64) -> Vec<u8>; 3] = [
        |it| ((it as f32 * 7.3) as i16).to_le_bytes().into(),
        |it| (it as f32 * 0.37).to_le_bytes().into(),
        |it| (it as f64 * 0.37).to_le_bytes().into(),
    ];
    for scale in scalings {
        let width = scale(0).len();
        let mut array: Vec<_> = signal.iter().copied().flat_map(scale).collect();
        for order in ["little-endian", "big-endian"] {
            for head in 0..width {
                let (size, found) = ranked(&[&vec![b'#'; head], &array[..], b"#"].concat());
                let table = found.distinct_values.unwrap() * width;
                assert!(
                    size < whole + whole / 20 + table,
                    "{width} {order} after {head}: {size}, {whole}"
                );
            }
            array.chunks_mut(width).for_each(<[u8]>::reverse);
        }
    }
}

/// A sample of a slow signal says little about its alignment, so chance must not settle that.
#[test]
fn no_start_or_byte_order_is_unlucky() {
    for seed in 0..12 {
        let signal = summed(steps(7, 40_000, seed), 1);
        let floats = signal.iter().flat_map(|&it| (it as f32 * 0.37).to_le_bytes());
        let mut array = Vec::from_iter(floats);
        let mut sizes = Vec::new();
        for _ in ["little-endian", "big-endian"] {
            let after = |head| huffpack::compress(&[&vec![b'#'; head], &array[..]].concat()).len();
            sizes.extend((0..8).map(after));
            array.chunks_mut(4).for_each(<[u8]>::reverse);
        }
        let least = sizes.iter().min().unwrap();
        assert!(sizes.iter().all(|size| *size < least + least / 16), "seed {seed}: {sizes:?}");
    }
}

#[test]
fn every_bit_pattern_comes_back() {
    let mut input = data::draws(3000, 8, 50_000, 1);
    let odd = [
        0,
        1 << 63,
        u64::MAX,
        0x7ff0_0000_0000_0001,
        0xfff8_0000_0000_0bad,
        f64::INFINITY.to_bits(),
    ];
    for (value, bits) in input.chunks_mut(8).step_by(99).zip(odd.iter().cycle()) {
        value.copy_from_slice(&bits.to_le_bytes());
    }
    assert_eq!(ranked(&input).1.distinct_values, Some(3006));
}

#[test]
fn ranks_pay_in_small_chunks() {
    let signal = summed(steps(7, 65_536, 1), 1);
    let array: Vec<_> = signal.iter().flat_map(|&it| (it as f32 * 0.37).to_le_bytes()).collect();
    for len in [16 << 10, 64 << 10, 256 << 10] {
        let fast = Codec::new().with_mode(Mode::Fast).compress(&array[..len]).len();
        assert!(ranked(&array[..len]).0 < fast * 2 / 3, "{len}");
    }
}

#[test]
fn a_sample_that_hides_too_many_values_costs_nothing() {
    // A few values are frequent, and all the others occur once.
    let mut input = data::draws(300, 4, 262_144, 1);
    let unique = data::Element::F32.array(input.len(), 2);
    input
        .chunks_mut(8)
        .zip(unique.chunks(8))
        .for_each(|(to, from)| to[..4].copy_from_slice(&from[..4]));
    let fast = Codec::new().with_mode(Mode::Fast).compress(&input).len();
    assert!(check_round_trip(&input, Mode::Standard).len() <= fast);
    assert_eq!(Codec::new().survey(&input[..]).unwrap().ranked_blocks, 0);
}
