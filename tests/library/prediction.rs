//! Each lag and role keeps its gain, on data whose residuals are known.

use fastrand::Rng;
use huffpack::huffman::{Frequencies, Tree};
use huffpack::{Codec, Finding, Mode};

use crate::common::MIB;
use crate::common::craft::{self, AFTER, ROTATED};
use crate::common::data::{self, Element, little_endian, steps, summed};
use crate::properties::{check_decoders_agree, check_decoders_agree_unsealed, check_round_trip};
use crate::reference::{self, Feature};

const COUNT: usize = 100_000;

/// The bytes that one Huffman code takes for small residuals. The first of a plane is the odd one
/// out, and takes a leaf of its own.
fn ideal(residuals: &[i64]) -> usize {
    let mut frequencies = Frequencies::of(&little_endian(residuals, 1));
    frequencies.add(&[128]);
    Tree::build(&frequencies).unwrap().trie().payload_bits(&frequencies) as usize / 8
}

/// Checks that `input` comes within 3% and `allowance` bytes of `ideal`, and uses the rule.
#[track_caller]
fn gains(input: &[u8], ideal: usize, allowance: usize, (lags, role): (u8, u8)) {
    let packed = check_round_trip(input, Mode::Fast);
    let features = reference::decode(&packed).unwrap().features;
    assert!(features.contains(&Feature::Rule { lags, role }), "{features:?}");
    assert!(packed.len() < ideal + ideal / 32 + allowance, "{} for {ideal}", packed.len());
}

fn findings(mode: Mode, input: &[u8]) -> Vec<Finding> {
    Codec::new().with_mode(mode).survey_arrays(input).unwrap().1
}

fn reversed(mut bytes: Vec<u8>, width: usize) -> Vec<u8> {
    bytes.chunks_mut(width).for_each(<[u8]>::reverse);
    bytes
}

#[test]
fn one_difference() {
    let residuals = steps(3, COUNT, 1);
    gains(&little_endian(&summed(residuals.clone(), 1), 1), ideal(&residuals), 100, (1, 0));
}

#[test]
fn one_difference_of_a_steady_rise() {
    let residuals: Vec<_> = steps(1, COUNT, 1).into_iter().map(|step| step + 60).collect();
    gains(&little_endian(&summed(residuals.clone(), 1), 4), ideal(&residuals), 300, (1, 0));
}

#[test]
fn two_differences() {
    let residuals = steps(1, COUNT, 1);
    let curve = summed(summed(residuals.clone(), 1), 1);
    gains(&little_endian(&curve, 2), ideal(&residuals), 100, (2, 0));
}

#[test]
fn a_difference_across_rows() {
    // Flat stretches, each of which drifts on its own from row to row.
    let (row, mut rng) = (700, Rng::with_seed(1));
    let mut residuals: Vec<_> = (0..row * 300).map(|_| i64::from(rng.u8(..40) == 0)).collect();
    residuals[..row].copy_from_slice(&summed(steps(9, row, 2), 1));
    let grid = little_endian(&summed(residuals.clone(), row), 1);
    // A nested root takes the mostly equal rows to a quarter of a bit for each byte.
    gains(&grid, residuals.len() / 32, 1000, (3, 0));
}

#[test]
fn differences_along_and_across_rows() {
    for row in [28, 181, 512, 1201, 5000] {
        let height = (400_000 / row).min(1000);
        let grid = little_endian(&data::terrain(row, height, 1), 2);
        gains(&grid, ideal(&data::errors(row * height, 1)), 100, (4, 0));
        assert_eq!(findings(Mode::Fast, &grid)[0].row_records, Some(row));
    }
}

#[test]
fn a_smooth_picture_gets_its_exact_row() {
    // Blurred noise, in which the lags beside the row do nearly as well.
    let (row, blur) = (550, 32);
    let smooth = |numbers: Vec<i64>, lag: usize| -> Vec<i64> {
        let sums = summed(numbers, lag);
        sums[blur * lag..].iter().zip(&sums).map(|(sum, earlier)| sum - earlier).collect()
    };
    for seed in 0..12 {
        let blurred = [1, 1, 1, row, row].into_iter().fold(steps(100, 400 * row, seed), smooth);
        let picture: Vec<_> = blurred.iter().map(|sum| (sum / 200_000) as u8).collect();
        assert_eq!(findings(Mode::Fast, &picture)[0].row_records, Some(row), "seed {seed}");
    }
}

#[test]
fn a_carry_leaves_nothing_in_the_upper_bytes() {
    let residuals = steps(50, COUNT, 1);
    for width in [2, 3, 4, 8] {
        gains(&little_endian(&summed(residuals.clone(), 1), width), ideal(&residuals), 400, (1, 1));
    }
}

#[test]
fn subtraction_leaves_what_channels_do_not_share() {
    let [light, red, blue] = [steps(15, COUNT, 1), steps(1, COUNT, 2), steps(1, COUNT, 3)];
    let pixel = |i: usize| [light[i] + red[i], light[i], light[i] + blue[i]];
    let mut pixels: Vec<_> = (0..COUNT).flat_map(pixel).collect();
    pixels[..3].copy_from_slice(&[10, 100, 200]);
    let ideal = ideal(&light) + ideal(&red) + ideal(&blue);
    gains(&little_endian(&summed(pixels, 3), 1), ideal, 200, (1, 2));
}

#[test]
fn lookups_leave_little_but_the_choice_of_value() {
    // 201 values take under a byte each. A byte of a price does not always tell the next.
    gains(&data::prices(COUNT, 1), COUNT * 5 / 4, 2000, (0, 3));
}

#[test]
fn a_lookup_gains_even_if_it_is_seldom_exact() {
    for seed in 0..16 {
        let (table, keys) = (data::noise(256, seed), data::noise(COUNT, !seed));
        let record = |(key, error): (u8, i64)| {
            [key, table[usize::from(key)].wrapping_add(error as u8), 0, 0]
        };
        let input: Vec<_> = keys.into_iter().zip(steps(6, COUNT, seed)).flat_map(record).collect();
        // A key takes 8 bits, and what its entry leaves under 6.
        gains(&input, COUNT * 14 / 8, 0, (0, 3));
    }
}

#[test]
fn every_stride_is_found() {
    for stride in 1..=128 {
        let input = data::records(stride, 6000, stride as u64);
        let [found] = findings(Mode::Fast, &input)[..] else { panic!("stride {stride}") };
        assert_eq!((found.record_bytes, found.original_bytes), (stride, input.len() as u64));
        assert!(found.compressed_bytes < input.len() as u64 * 27 / 100, "{found:?}");
    }
}

#[test]
fn wide_records_of_any_width_come_close_to_the_best_mode() {
    for (width, channels) in [
        (1, 129),
        (1, 4096),
        (2, 64),
        (2, 65),
        (2, 385),
        (2, 2048),
        (3, 43),
        (4, 1023),
        (8, 17),
        (8, 512),
    ] {
        let mut numbers = steps(5, 500_000 / width / channels * channels, 1);
        numbers[..channels].copy_from_slice(&steps(2000, channels, 2));
        let input = little_endian(&summed(numbers, channels), width);
        let size = |mode| Codec::new().with_mode(mode).compress(&input).len();
        let [fast, standard, best] = [Mode::Fast, Mode::Standard, Mode::Best].map(size);
        // A step takes 3.5 bits.
        assert!(
            8 * best < 4 * input.len() / width + 8 * 2 * channels,
            "{channels} × {width}: {best}"
        );
        assert!(
            fast.max(standard) < best * 11 / 10,
            "{channels} × {width}: {fast}, {standard}, {best}"
        );
    }
}

#[test]
fn records_that_are_mostly_noise_keep_their_regular_bytes_apart() {
    let mut input = data::noise(MIB, 1);
    input.iter_mut().step_by(18).for_each(|byte| *byte %= 4);
    assert_eq!(findings(Mode::Standard, &input)[0].record_bytes, 18);
}

#[test]
fn two_floats_over_and_over_are_no_text() {
    let input = [1.1f32, 2.2].map(f32::to_le_bytes).concat().repeat(100_000);
    for mode in [Mode::Fast, Mode::Standard] {
        assert!(check_round_trip(&input, mode).len() < input.len() / 1000);
    }
}

#[test]
fn lines_of_one_length_are_records_except_in_the_fast_mode() {
    let prices = summed(steps(3, 30_000, 1), 1).into_iter().enumerate();
    let text: String =
        prices.map(|(time, price)| format!("{time:08},{:06}\n", 50_000 + price)).collect();
    assert_eq!(findings(Mode::Standard, text.as_bytes())[0].record_bytes, 16);
    assert_eq!(findings(Mode::Fast, text.as_bytes()), []);
}

#[test]
fn the_best_mode_reaches_the_frame_before() {
    let frames = data::records(40_116, 20, 1);
    assert!(check_round_trip(&frames, Mode::Best).len() < frames.len() / 4);
}

#[test]
fn neither_the_start_nor_the_byte_order_matters() {
    let curve = summed(summed(steps(20, COUNT, 1), 1), 1);
    for (array, width) in [
        (little_endian(&data::terrain(640, 200, 1), 2), 2),
        (little_endian(&curve, 3), 3),
        (little_endian(&curve, 4), 4),
        (data::prices(COUNT / 2, 1), 8),
        (Element::Bf16.array(4 * COUNT, 1), 2),
        (Element::F32.array(4 * COUNT, 1), 4),
    ] {
        let size = huffpack::compress(&array).len();
        for array in [reversed(array.clone(), width), array] {
            for header in 0..width {
                // The sample falls on other records, which may tip a close choice.
                let moved = huffpack::compress(&[vec![b'#'; header], array.clone()].concat()).len();
                assert!(
                    moved.abs_diff(size) < size / 50,
                    "{width} after {header}: {moved}, {size}"
                );
            }
        }
    }
}

#[test]
fn the_layout_follows_the_columns_of_a_table() {
    let columns = [
        data::prices(30_001, 1),
        little_endian(&summed(steps(9, 55_555, 2), 1), 4),
        data::skewed(123_457, 3),
        data::records(7, 30_000, 4),
        little_endian(&data::terrain(300, 333, 5), 2),
    ];
    for (mode, alone, percent) in [
        (Mode::Fast, Mode::Fast, 103),
        (Mode::Standard, Mode::Standard, 103),
        (Mode::Best, Mode::Standard, 102),
    ] {
        let alone = Codec::new().with_mode(alone);
        let apart: usize = columns.iter().map(|column| alone.compress(column).len()).sum();
        let together = check_round_trip(&columns.concat(), mode).len();
        assert!(together < apart * percent / 100, "{mode:?}: {together}, {apart}");
    }
}

#[test]
fn the_best_mode_follows_changes_that_no_profile_shows() {
    // The same kind of data, with other values.
    let column = |seed| {
        let values = data::noise(8 * 50, seed);
        let picks = steps(24, MIB / 32, seed).into_iter().map(|pick| (pick + 24) as usize);
        picks.flat_map(|pick| values[8 * pick..][..8].to_vec()).collect::<Vec<_>>()
    };
    let table = [1, 2, 3, 4].map(column);
    let apart: usize = table.iter().map(|column| huffpack::compress(column).len()).sum();
    assert!(check_round_trip(&table.concat(), Mode::Best).len() < apart * 101 / 100);
}

#[test]
fn text_noise_and_weights_are_not_predicted() {
    let text = include_str!("../../docs/format.md").repeat(9).into_bytes();
    for input in [text, data::noise(MIB, 1), data::skewed(MIB, 1), Element::F32.array(MIB, 1)] {
        assert_eq!(Codec::new().survey(&input[..]).unwrap().predicted_blocks, 0);
    }
}

#[test]
fn a_misleading_sample_costs_nothing() {
    for seed in 0..60 {
        // Like a program: short tables amid other things, which one layout for all would spoil.
        let piece = |index| match (seed + index) % 4 {
            0 => data::records(24, 170, seed + index),
            1 => vec![0; 4096],
            other => data::skewed_from(other as u8 * 50, 4096, index),
        };
        let input = (0..3 + seed % 9).map(piece).collect::<Vec<_>>().concat();
        for found in findings(Mode::Fast, &input) {
            assert!(found.compressed_bytes <= found.flat_bytes, "seed {seed}: {found:?}");
        }
    }
}

#[test]
fn the_worked_part() {
    let body = b"\x07\0\0\x01\0\0\x01\x11\x03\0\0\xfa\x05\x05\x05\x03\0\0\x01\0\0\0";
    assert!(check_decoders_agree(&craft::predicted(
        &little_endian(&[250, 255, 260, 265], 2),
        body
    )));
}

#[test]
fn the_decoders_agree_on_any_description() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1500 {
        let stride = [1, 2, 3, 4, 8, rng.usize(1..=20), rng.usize(1..=70)][rng.usize(..7)];
        let len = (rng.usize(..600 * stride) >> rng.u32(..10)) + 1;
        let row = (rng.usize(..65_536) >> rng.u32(..16)) + 1;
        // A body has room for only so many tables.
        let roles = if stride > 8 { 3 } else { 4 };
        let mut rules: Vec<_> = (0..stride).map(|_| rng.u8(..roles) << 4 | rng.u8(..5)).collect();
        rules[rng.usize(..stride)] &= 0x0f;
        let body = craft::random_part(len, rng.u8(..=AFTER | ROTATED), row, &rules, &mut rng);
        assert!(check_decoders_agree_unsealed(&craft::predicted(&vec![0; len], &body)));
    }
}

/// Work for each part or plane that is not paid for by its bytes would make these take minutes.
#[test]
fn the_costliest_blocks_are_valid() {
    let mut widest = [0x14; 256];
    widest[0] = 0x04;
    for (len, row, rules) in [(12, 65_536, &[0x04][..]), (MIB, 2, &[0x04]), (MIB / 4, 2, &widest)] {
        let planes = craft::run(0, len / rules.len()).repeat(rules.len());
        let parts = [craft::part(len, ROTATED, row, rules), planes].concat().repeat(MIB / len);
        assert!(check_decoders_agree(&craft::predicted(&vec![0; MIB / len * len], &parts)));
    }
    // Nearly all of this body describes planes that are empty.
    let wasteful = [craft::part(1, 0, 65_536, &widest), craft::stored(&[0])].concat().repeat(3900);
    let rest = MIB - 3900;
    let body = [wasteful, craft::part(rest, 0, 1, &[0]), craft::run(0, rest)].concat();
    assert!(check_decoders_agree(&craft::predicted(&vec![0; MIB], &body)));
}
