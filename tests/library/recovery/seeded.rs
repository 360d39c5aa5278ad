//! Damage of every kind at random places, against the truth.

use fastrand::Rng;
use huffpack::Codec;
use huffpack::Condition::Verified;

use super::truth::{Damage, HEADER_LEN, Kind, Recovered, Sample};
use super::{MODES, fast, line, log, mixed, mixed_bytes, prose};
use crate::common::{MIB, data};
use crate::frozen;

/// Checks that nothing wrong is verified, and that the damage costs only the blocks that it touches.
#[track_caller]
fn check(sample: &Sample, damages: &[Damage], context: &str) {
    let recovered = Recovered::from(&sample.damaged(damages));
    recovered.check_verified(&sample.original, context);

    let is_intact = |range| !damages.iter().any(|damage| damage.touches(&range));
    let is_whole =
        |index: usize| sample.blocks.get(index).is_some_and(|it| is_intact(it.packed.clone()));
    // A damaged block's header is taken for one if a whole block leads to it, or it leads to one.
    let header_is_found = |index: usize| {
        let packed = &sample.blocks[index].packed;
        let keeps_size = |it: &Damage| !it.touches(packed) || it.with.len() == it.replaced.len();
        let follows = if index == 0 { is_intact(0..5) } else { is_whole(index - 1) }
            && is_intact(packed.start - 1..packed.start + 1);
        let leads = damages.iter().all(keeps_size)
            && is_whole(index + 1)
            && is_intact(packed.end - 1..packed.end + 1);
        is_whole(index) || is_intact(packed.start..packed.start + HEADER_LEN) && (follows || leads)
    };
    for (index, block) in sample.blocks.iter().enumerate() {
        if !is_whole(index) || block.original.is_empty() {
            continue;
        }
        let context =
            || format!("{context}: block {index}, {:?}: {:?}", block.original, recovered.ranges);
        // Its offset follows from the headers before it, or from two checksums that agree.
        let is_in_line = (0..index).all(header_is_found);
        let can_verify =
            is_in_line || header_is_found(index - 1) && is_whole(index + 1) && is_whole(index + 2);
        // One checksum alone places it only if the gap would show an error.
        let verified_ends = recovered.with(Verified).map(|it| it.end);
        let known = verified_ends.filter(|&end| end <= block.original.end).last().unwrap_or(0);
        let gap = block.original.start.saturating_sub(known);
        let shows_errors = gap < 4096 || gap.is_multiple_of(MIB);
        if can_verify || is_whole(index + 1) && (is_whole(index + 2) || shows_errors) {
            let found = recovered.bytes.get(block.original.clone());
            assert!(found == Some(&sample.original[block.original.clone()]), "{}", context());
        }
        assert!(!can_verify || recovered.is_verified(&block.original), "{}", context());
    }
}

/// Damages `sample` in up to `places` places. Half of them are at or near a header.
fn check_random(sample: &Sample, seeds: u64, places: usize, longest: usize) {
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let mut damages: Vec<Damage> = Vec::new();
        for _ in 0..rng.usize(1..=places) {
            let len = rng.usize(1..=longest).div_ceil(1 << rng.u32(..longest.ilog2()));
            let block = &sample.blocks[rng.usize(..sample.blocks.len())].packed;
            let near_header =
                (block.start + rng.usize(..HEADER_LEN)).saturating_sub(rng.usize(..len));
            let start = if rng.bool() { near_header } else { rng.usize(block.clone()) };
            let kind = Kind::ALL[rng.usize(..Kind::ALL.len())];
            let damage = kind.damage(&sample.packed, start, len, &mut rng);
            let surroundings = start.saturating_sub(1)..damage.replaced.end + 1;
            if !damages.iter().any(|other| other.touches(&surroundings)) {
                damages.push(damage);
            }
        }
        damages.sort_by_key(|damage| damage.replaced.start);
        let places: Vec<_> = damages.iter().map(|it| (&it.replaced, it.with.len())).collect();
        check(sample, &damages, &format!("seed {seed}, {places:?}"));
    }
}

/// [`check_random`] on what each mode makes. Modes that make the same bytes are checked once.
fn check_modes(make: impl Fn(&Codec) -> Sample, seeds: u64, places: usize, longest: usize) {
    let mut samples = Vec::from(MODES.map(|mode| (mode, make(&Codec::new().with_mode(mode)))));
    samples.dedup_by(|(_, one), (_, other)| one.packed == other.packed);
    for (mode, sample) in samples {
        println!("{mode:?}");
        check_random(&sample, seeds, places, longest);
    }
}

#[test]
fn full_blocks_of_every_layout() {
    check_random(&mixed(), 60, 3, 2 * MIB);
}

#[test]
fn full_blocks_of_every_kind_of_data() {
    let original = mixed_bytes();
    check_modes(|codec| Sample::new(codec, original.clone()), 12, 3, 2 * MIB);
}

#[test]
fn full_blocks_of_repeating_text() {
    check_modes(|codec| Sample::new(codec, prose(4 * MIB + 999, 1)), 20, 3, MIB / 2);
}

#[test]
fn full_blocks_of_sparse_data() {
    check_modes(|codec| Sample::new(codec, data::mostly_a(9, 5 * MIB + 99, 1)), 12, 2, MIB / 4);
}

#[test]
fn predicted_blocks() {
    check_modes(|codec| Sample::new(codec, data::records(12, 4 * MIB / 12 + 999, 1)), 20, 2, MIB);
}

#[test]
fn stored_blocks() {
    check_random(&Sample::new(&fast(), data::noise(7 * MIB, 1)), 40, 3, 2 * MIB);
}

#[test]
fn full_blocks_of_a_few_bytes_each() {
    check_modes(|codec| Sample::new(codec, vec![7; 12 * MIB]), 40, 2, 50);
}

#[test]
fn a_log_of_short_lines() {
    check_modes(|codec| Sample::flushed(codec, (0..300).map(line)), 1500, 6, 2000);
}

#[test]
fn a_log_of_longer_entries() {
    let entries = || (0..60).map(|seed| data::assorted(20_000, seed));
    check_modes(|codec| Sample::flushed(codec, entries()), 300, 4, 20_000);
}

#[test]
fn each_kind_at_every_byte() {
    let (sample, mut rng) = (log(12), Rng::with_seed(1));
    for start in 0..sample.packed.len() {
        for (kind, len) in Kind::ALL.into_iter().flat_map(|kind| [(kind, 1), (kind, 30)]) {
            let damage = kind.damage(&sample.packed, start, len, &mut rng);
            check(&sample, &[damage], &format!("{kind:?} at {start}, {len} long"));
        }
    }
}

/// The body's last byte then stands where a header is due, and may make one with the next ten.
#[test]
fn a_byte_added_to_any_body() {
    let sample = Sample::flushed(&fast(), (0..200).map(|seed| data::assorted(3000, seed)));
    for block in sample.blocks.iter().filter(|block| !block.original.is_empty()) {
        let at = block.packed.end - 1;
        for last_byte in [0, 1] {
            let damage = Damage { replaced: at..at + 1, with: vec![0x55, last_byte] };
            check(&sample, &[damage], &format!("{last_byte} at {at}"));
        }
    }
}

#[test]
fn the_frozen_files_whole_and_damaged() {
    for file in frozen::files() {
        let whole = Recovered::from(&file);
        assert!(whole.recovery.is_whole);
        if huffpack::list(std::io::Cursor::new(&file)).unwrap().frames == 1 {
            check_random(&Sample::of(file, whole.bytes), 30, 1, 16);
        }
    }
}
