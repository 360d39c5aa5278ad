//! Repeats keep their gain, are found where they are, and cost little where they are not.

use huffpack::{Codec, Mode};

use crate::common::MIB;
use crate::common::data::{self, Element, little_endian, steps, summed};
use crate::properties::check_round_trip;
use crate::reference::{self, Feature};

fn size(input: &[u8], mode: Mode) -> usize {
    check_round_trip(input, mode).len()
}

#[test]
fn a_log_takes_little_more_than_what_varies_in_it() {
    let log = data::log(MIB, 1);
    let lines = log.iter().filter(|&&byte| byte == b'\n').count();
    let [fast, standard, best] = [Mode::Fast, Mode::Standard, Mode::Best].map(|it| size(&log, it));
    assert!(fast > MIB / 2, "{fast}");
    assert!(standard < 8 * lines && best < standard * 9 / 10, "{standard} and {best} for {lines}");
}

#[test]
fn a_copy_from_any_distance_is_nearly_free() {
    for distance in [1, 2, 7, 255, 256, 60_927, 60_928, 65_536, MIB / 2] {
        let input: Vec<_> = data::noise(distance, 1).into_iter().cycle().take(MIB).collect();
        for mode in [Mode::Standard, Mode::Best] {
            assert!(size(&input, mode) < distance + 400, "{distance}, {mode:?}");
        }
    }
}

#[test]
fn a_field_that_recurs_is_found_among_the_residuals() {
    // Each copy starts where the last one ended, so the bytes themselves never repeat.
    let once = steps(20, 20_000, 1);
    let [once, often] = [1, 10].map(|copies| little_endian(&summed(once.repeat(copies), 1), 4));
    let file = check_round_trip(&often, Mode::Standard);
    assert!(reference::decode(&file).unwrap().features.contains(&Feature::RepeatsInPredictedPlane));
    assert!(file.len() < size(&once, Mode::Standard) * 11 / 10);
}

#[test]
fn whole_values_that_recur_beat_their_planes() {
    // Like the tokens of a text: phrases of 16-bit numbers.
    let (phrases, picks) = (Element::I16.array(20 * 1000, 1), steps(499, 40_000, 2));
    let phrase = |pick: i64| &phrases[20 * (pick + 499) as usize..][..20];
    let input = picks.into_iter().map(phrase).collect::<Vec<_>>().concat();
    assert!(size(&input, Mode::Standard) < size(&input, Mode::Fast) / 4);
}

#[test]
fn a_small_file_of_mixed_contents_is_parsed() {
    let pieces = [vec![0; 9000], data::log(2000, 1), vec![0; 9000], data::noise(500, 1)];
    assert!(Codec::new().survey(&pieces.concat()[..]).unwrap().matches > 20);
}

#[test]
fn data_without_repeats_is_coded_as_in_the_fast_mode() {
    let sound = little_endian(&summed(steps(300, MIB / 2, 1), 1), 2);
    for input in [data::noise(MIB, 1), data::skewed(MIB, 1), Element::Bf16.array(MIB, 1), sound] {
        let file = huffpack::compress(&input);
        assert!(file[5..] == Codec::new().with_mode(Mode::Fast).compress(&input)[5..]);
    }
}

/// A parser whose work grew with the square of a run or of a chain would take hours on these.
#[test]
fn long_runs_short_periods_and_colliding_keys() {
    let len = 10 * MIB;
    let period = |period: usize| data::noise(period, 1).into_iter().cycle().take(len).collect();
    // Every key is like thousands of others, and no match is long.
    let alike = |key: usize| -> Vec<u8> {
        let record = |tail: &[u8]| [&vec![b'k'; key][..], tail].concat();
        data::noise(len / (key + 2) * 2, 2).chunks(2).flat_map(record).collect()
    };
    // Each match falls just short of the length that is taken at once.
    let mut broken: Vec<u8> = period(1);
    broken.iter_mut().step_by(127).zip(data::noise(len, 3)).for_each(|(byte, new)| *byte = new);
    let bits = data::noise(len, 4).iter().map(|byte| b"01 "[usize::from(byte % 3)]).collect();
    for input in [period(1), period(3), period(33), alike(6), alike(17), alike(40), broken, bits] {
        for mode in [Mode::Standard, Mode::Best] {
            let file = Codec::new().with_mode(mode).compress(&input);
            assert!(file.len() < len / 3 && huffpack::decompress(&file, len).unwrap() == input);
        }
    }
}

#[test]
fn a_log_that_is_cut_short_keeps_most_of_its_lines() {
    for original in [data::echoes(900_000, 1), data::log(900_000, 1)] {
        let (file, mut output) = (huffpack::compress(&original), Vec::new());
        Codec::new().recover(&file[..file.len() - 100], &mut output, 0, |_, _| ()).unwrap();
        let kept = original.iter().zip(&output).take_while(|(a, b)| a == b).count();
        assert!(kept > original.len() * 7 / 9, "{kept} of {}", original.len());
    }
}
