//! Getting data back from damaged files.

mod chance;
mod hostile;
mod seeded;
mod truth;

use std::io::{self, Read};
use std::iter;

use huffpack::Condition::{Lost, Unverified, Verified};
use huffpack::{Codec, Error, Mode};

use self::truth::{Recovered, Sample};
use crate::common::MIB;
use crate::common::data::{self, Element};
use crate::unreliable::{BROKEN, Unreliable};

const MODES: [Mode; 4] = [Mode::Plain, Mode::Fast, Mode::Standard, Mode::Best];

/// For tests that count on the sizes of bodies, which repeats would shrink.
fn fast() -> Codec {
    Codec::new().with_mode(Mode::Fast)
}

/// Six full blocks in different layouts, one of them predicted, and a short one.
fn mixed() -> Sample {
    let sample = Sample::new(&fast(), mixed_bytes());
    let flags = sample.packed[sample.blocks[4].packed.start];
    assert_eq!(flags, 0x10, "the flags of a predicted block");
    sample
}

fn mixed_bytes() -> Vec<u8> {
    let blocks = [
        data::skewed(MIB, 1),
        Element::F32.array(MIB, 2),
        data::noise(MIB, 3),
        data::mostly_a(20, MIB, 4),
        data::little_endian(&data::terrain(1024, 512, 6), 2),
        data::skewed_from(b'a', MIB + 5000, 5),
    ];
    blocks.concat()
}

/// Words from a small vocabulary, so that it repeats as text does.
fn prose(len: usize, seed: u64) -> Vec<u8> {
    let words: Vec<_> = (0..500).map(|word| data::skewed(3 + word as usize % 12, word)).collect();
    let mut rng = fastrand::Rng::with_seed(seed);
    iter::repeat_with(|| &words[rng.usize(..words.len())]).flatten().copied().take(len).collect()
}

fn line(seed: u64) -> Vec<u8> {
    data::skewed(10 + (seed * 37 % 90) as usize, seed)
}

fn log(lines: u64) -> Sample {
    Sample::flushed(&fast(), (0..lines).map(line))
}

fn text(len: usize) -> Sample {
    Sample::new(&fast(), data::skewed(len, 1))
}

#[test]
fn whole_input_comes_through_any_reader() {
    let sample = mixed();
    let file = [&sample.packed[..], &huffpack::compress(b""), &log(9).packed, &[0; 600]].concat();
    let expected = Recovered::from(&file);
    assert_eq!(expected.ranges, [(0..expected.bytes.len(), Verified)]);
    assert!(Recovered::read(Unreliable::new(&file[..], 70_000), 0).bytes == expected.bytes);
}

#[test]
fn zeros_over_a_header_cost_the_two_blocks_that_they_touch() {
    let sample = text(5 * MIB + 100);
    let mut file = sample.packed.clone();
    file[sample.blocks[2].packed.start - 2000..][..4096].fill(0);
    let recovered = Recovered::from(&file);
    let conditions: Vec<_> = recovered.ranges.iter().map(|it| it.1).collect();
    assert_eq!(conditions, [Verified, Unverified, Lost, Unverified, Verified]);
    assert_eq!(recovered.ranges[0].0, 0..MIB);
    assert_eq!(
        recovered.ranges[3..],
        [(3 * MIB..4 * MIB, Unverified), (4 * MIB..5 * MIB + 100, Verified)]
    );
    assert!(recovered.bytes[..2 * MIB - 32_768] == sample.original[..2 * MIB - 32_768]);
    assert!(recovered.bytes[3 * MIB..] == sample.original[3 * MIB..]);
}

#[test]
fn a_last_block_with_no_checksum_to_go_by_is_placed_by_the_sizes_of_others() {
    for (len, lost) in [(MIB + 9000, 0..1), (3 * MIB + 50, 2..3), (4 * MIB, 1..3)] {
        let sample = text(len);
        let mut file = sample.packed.clone();
        for block in &sample.blocks[lost.clone()] {
            file[block.packed.start..][..4096].fill(0);
        }
        let recovered = Recovered::from(&file);
        assert_eq!(recovered.with(Unverified).collect::<Vec<_>>(), [lost.end * MIB..len; 1]);
        assert!(recovered.bytes[lost.end * MIB..] == sample.original[lost.end * MIB..]);
    }
}

#[test]
fn a_cut_block_gives_its_whole_tiles() {
    let sample = text(900_000);
    let recovered = Recovered::from(&sample.packed[..sample.packed.len() - 100]);
    let front = 900_000 / 32_768 * 32_768;
    assert_eq!(
        recovered.ranges,
        [(0..front, Unverified), (front..900_000, Lost), (900_000..900_000, Lost)]
    );
    assert!(recovered.bytes[..front] == sample.original[..front]);
}

#[test]
fn a_cut_in_repeating_text_costs_only_its_end_in_every_mode() {
    for mode in MODES {
        let sample = Sample::new(&Codec::new().with_mode(mode), prose(900_000, 1));
        let recovered = Recovered::from(&sample.packed[..sample.packed.len() - 100]);
        let front = recovered.with(Unverified).next().unwrap();
        assert!(front.start == 0 && front.end >= 700_000, "{mode:?}: {front:?}");
        assert!(recovered.bytes[front.clone()] == sample.original[front], "{mode:?}");
    }
}

#[test]
fn a_cut_anywhere_gives_only_right_bytes() {
    let sample = mixed();
    for cut in (1..40).map(|step| sample.packed.len() * step / 40) {
        let recovered = Recovered::from(&sample.packed[..cut]);
        let whole_blocks = sample.blocks.iter().filter(|block| block.packed.end <= cut).count();
        assert_eq!(recovered.with(Verified).map(|it| it.len()).sum::<usize>(), whole_blocks * MIB);
        for range in recovered.with(Verified).chain(recovered.with(Unverified)) {
            assert!(recovered.bytes[range.clone()] == sample.original[range], "cut at {cut}");
        }
    }
}

#[test]
fn a_lost_start_leaves_the_rest_at_its_offsets() {
    for sample in [
        mixed(),
        log(3000),
        Sample::flushed(&fast(), (0..900).map(|seed| data::skewed(4096, seed))),
    ] {
        let count = sample.blocks.len();
        for first in [1, count / 3, count / 2] {
            let recovered =
                Recovered::from(&sample.packed[sample.blocks[first].packed.start - 3..]);
            let (orphan, len) = (sample.blocks[first].original.clone(), sample.original.len());
            let expected = [
                (0..orphan.start, Lost),
                (orphan.clone(), Unverified),
                (orphan.end..len, Verified),
            ];
            assert_eq!(recovered.ranges, expected);
            assert!(recovered.bytes[orphan.start..] == sample.original[orphan.start..]);
        }
    }
}

#[test]
fn a_lost_magic_number_costs_nothing() {
    let sample = text(MIB + 5);
    let zeroed = [&[0; 5], &sample.packed[5..]].concat();
    for file in [&sample.packed[3..], &zeroed] {
        assert_eq!(Recovered::from(file).ranges, [(0..MIB + 5, Verified)]);
    }
}

/// What follows the last mark must be `original`, all verified.
#[track_caller]
fn check_appended(front: &[u8], appended: &[u8], original: &[u8]) {
    let recovered = Recovered::from(&[front, appended].concat());
    let (start, end) =
        (recovered.bytes.len().saturating_sub(original.len()), recovered.bytes.len());
    let expected = [(start..start, Lost), (start..end, Verified)];
    assert!(
        recovered.ranges.ends_with(&expected),
        "cut at {}: {:?}",
        front.len(),
        recovered.ranges
    );
    assert!(recovered.bytes.ends_with(original));
}

#[test]
fn what_was_appended_after_any_cut_comes_back() {
    let lines: Vec<_> = (20..30).map(line).collect();
    let frames: Vec<u8> = lines.iter().flat_map(|line| huffpack::compress(line)).collect();
    for first in [log(5), text(3000)] {
        for cut in 6..first.packed.len() {
            check_appended(&first.packed[..cut], &log(9).packed, &log(9).original);
            // Frames that end right where a stored block should cannot be told from its contents.
            let missing = first.packed.len() - cut;
            if !frames.get(missing..).is_some_and(|rest| rest.starts_with(b"\x8fHUF")) {
                check_appended(&first.packed[..cut], &frames, &lines.concat());
            }
        }
    }
}

#[test]
fn a_file_that_was_cut_and_then_written_again() {
    let sample = mixed();
    for cut in (1..8).map(|step| sample.packed.len() * step / 8) {
        check_appended(&sample.packed[..cut], &sample.packed, &sample.original);
    }
}

#[test]
fn a_frame_whose_start_is_lost_is_not_taken_for_the_one_before() {
    for first in [text(50_000), text(4 * MIB + 100)] {
        let second = Sample::new(&fast(), data::skewed(4 * MIB, 2));
        let mut file = [&first.packed[..], &second.packed].concat();
        file[first.packed.len() - 2000..][..4096].fill(0);
        let recovered = Recovered::from(&file);
        let mark = recovered.with(Lost).find(|range| range.is_empty()).unwrap();
        assert!(recovered.bytes[mark.start + MIB..] == second.original[MIB..]);
        assert!(recovered.is_verified(&(mark.start + 2 * MIB..mark.start + 4 * MIB)));
    }
}

#[test]
fn frames_of_all_versions_may_be_joined() {
    let original = prose(50_000, 1);
    let frames = MODES.map(|mode| Codec::new().with_mode(mode).compress(&original));
    assert!(Recovered::from(&frames.concat()).recovery.is_whole);
    for (cut, whole) in frames.iter().flat_map(|cut| frames.iter().map(move |whole| (cut, whole))) {
        check_appended(&cut[..cut.len() / 2], whole, &original);
    }
}

/// No checksum covers the version, and one flipped bit makes it an earlier one.
#[test]
fn a_version_too_early_for_its_blocks_is_damage_that_loses_nothing() {
    let (repeats, ranks) = (prose(50_000, 1).repeat(2), data::draws(300, 4, 200_000, 1));
    for original in [repeats, ranks] {
        let after_noise = [&data::noise(MIB, 1)[..], &original].concat();
        for (original, version) in [&original, &after_noise].map(|it| [(it, 1), (it, 2)]).concat() {
            let mut file = huffpack::compress(original);
            file[4] = version;
            let recovered = Recovered::from(&file);
            assert!(!recovered.recovery.is_whole && recovered.bytes == *original);
            assert_eq!(recovered.ranges, [(0..original.len(), Verified)]);
        }
    }
}

/// Nothing in a block names its file, so this is all that the report can show.
#[test]
fn blocks_of_two_files_never_share_a_verified_range() {
    let [top, bottom] = [1, 2].map(|seed| Sample::new(&fast(), data::skewed(5 * MIB, seed)));
    let ends = [top.blocks[1].packed.end, bottom.blocks[1].packed.end];
    for [top_end, bottom_start] in [[800_000; 2], ends] {
        let file = [&top.packed[..top_end], &bottom.packed[bottom_start..]].concat();
        let recovered = Recovered::from(&file);
        let [first, second] = &recovered.with(Verified).collect::<Vec<_>>()[..] else {
            panic!("{:?}", recovered.ranges)
        };
        assert!(recovered.bytes[first.clone()] == top.original[first.clone()]);
        assert!(recovered.bytes[second.clone()] == bottom.original[second.clone()]);
    }
}

#[test]
fn whole_blocks_that_are_dropped_or_repeated() {
    let sample = text(6 * MIB);
    let start = |index: usize| sample.blocks[index].packed.start;
    let repeated =
        Recovered::from(&[&sample.packed[..start(3)], &sample.packed[start(1)..]].concat());
    assert_eq!(repeated.ranges, [(0..6 * MIB, Verified)]);
    assert!(repeated.bytes == sample.original);

    let dropped =
        Recovered::from(&[&sample.packed[..start(1)], &sample.packed[start(3)..]].concat());
    assert_eq!(dropped.with(Lost).collect::<Vec<_>>(), [MIB..3 * MIB; 1]);
    assert!(dropped.bytes[3 * MIB..] == sample.original[3 * MIB..]);
    assert!(dropped.is_verified(&(4 * MIB..6 * MIB)));
}

#[test]
fn huff_data_inside_a_stored_block_is_not_taken_for_the_file() {
    let frames = (0..330).flat_map(|seed| huffpack::compress(&data::skewed(15_000, seed)));
    let inner_files =
        [frames.collect(), text(5 * MIB).packed, huffpack::compress(&data::noise(4 * MIB, 1))];
    for inner in inner_files {
        let sample = Sample::new(&fast(), inner);
        let (len, last) = (sample.original.len(), sample.blocks.len() - 1);
        for (index, block) in sample.blocks.iter().enumerate() {
            let mut files =
                vec![sample.packed.clone(), sample.packed[..block.packed.end - 100].to_vec()];
            files[0][block.packed.end - 9] ^= 1;
            // Without its header, only a later block shows that there was one around the data.
            if index < last {
                files.push(sample.packed.clone());
                files[2][block.packed.start..][..11].fill(0xff);
            }
            for (way, file) in files.iter().enumerate() {
                let (recovered, context) =
                    (Recovered::from(file), format!("block {index}, way {way}"));
                recovered.check_verified(&sample.original, &context);
                let rest = block.original.end..len;
                assert!(
                    way == 1 || recovered.bytes[rest.clone()] == sample.original[rest],
                    "{context}"
                );
            }
        }
    }
}

#[test]
fn a_stored_frame_that_ends_with_a_damaged_block_does_not_lead_to_the_next() {
    let inner = huffpack::compress(&data::noise(3000, 1));
    let original = [data::noise(500, 2), inner].concat();
    let mut outer = fast().compress(&original);
    outer[100] ^= 1;
    let recovered = Recovered::from(&[outer, huffpack::compress(b"next")].concat());
    let len = original.len();
    assert_eq!(
        recovered.ranges,
        [(0..len, Unverified), (len..len, Lost), (len..len + 4, Verified)]
    );
}

#[test]
fn errors_of_the_reader_and_the_writer_come_back() {
    let sample = text(3 * MIB);
    let point = sample.blocks[2].packed.start + 5;
    let (reader, mut output) =
        (Unreliable::new(&sample.packed[..], MIB).breaking_after(point), vec![]);
    let outcome = Codec::new().recover(reader, &mut output, 0, |_, _| {});
    assert!(
        matches!(outcome, Err(Error::Read { source, offset }) if source.kind() == BROKEN && offset == point as u64)
    );
    assert!(output == sample.original[..2 * MIB], "all before the error is written");

    let writer = Unreliable::new(io::sink(), MIB).breaking_after(MIB + 5);
    let outcome = Codec::new().recover(sample.packed.chain(io::repeat(1)), writer, 0, |_, _| {});
    assert!(matches!(outcome, Err(Error::Write { source, .. }) if source.kind() == BROKEN));
}
