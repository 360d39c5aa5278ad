//! Intact bodies that happen to hold headers, as those of sparse data do.

use huffpack::Condition::{Lost, Unverified, Verified};

use super::fast;
use super::truth::{Recovered, Sample};
use crate::common::{MIB, craft, data};

/// Five blocks and a short one. One has `planted` in its body, amid noise that is stored.
fn with_planted(planted: &[u8], times: usize, block: usize) -> Sample {
    let mut noise = data::noise(MIB / 4, 1);
    for chunk in noise.chunks_mut(MIB / 4 / times) {
        chunk[500..][..planted.len()].copy_from_slice(planted);
    }
    let mut original = data::skewed(5 * MIB + 50_000, 2);
    original[block * MIB + MIB / 2..][..noise.len()].copy_from_slice(&noise);
    let sample = Sample::new(&fast(), original);
    let found = sample.packed.windows(planted.len()).filter(|&bytes| bytes == planted);
    assert_eq!(found.count(), times);
    sample
}

/// A block of one stored byte, whose body is all zeros.
fn lone_zero(checksum: u32) -> Vec<u8> {
    [craft::block_header(0, 1, 4, checksum), craft::stored(&[0])].concat()
}

/// Two headers in a row, which each claim a MiB of work.
fn costly(checksum: u32) -> Vec<u8> {
    craft::block_header(0, MIB, 0, checksum).repeat(2)
}

#[test]
fn they_do_not_hide_or_move_the_blocks_after_a_lost_start() {
    let both = [costly(0x1234_5678), lone_zero(0x1234_5678)].concat();
    for (planted, times) in [(lone_zero(0xb0_0000), 1), (lone_zero(0x1234_5678), 1), (both, 128)] {
        let sample = with_planted(&planted, times, 1);
        let recovered = Recovered::from(&sample.packed[sample.blocks[1].packed.start - 3..]);
        let len = sample.original.len();
        assert_eq!(
            recovered.ranges,
            [(0..MIB, Lost), (MIB..2 * MIB, Unverified), (2 * MIB..len, Verified)]
        );
        assert!(recovered.bytes[MIB..] == sample.original[MIB..]);
    }
}

#[test]
fn sparse_ones_in_a_lost_block_do_not_hide_or_move_the_next() {
    for planted in [lone_zero(0xb0_0000), costly(1)] {
        let sample = with_planted(&planted, 128, 4);
        let mut file = sample.packed.clone();
        file[sample.blocks[4].packed.start..][..512].fill(0xff);
        assert!(Recovered::from(&file).bytes[5 * MIB..] == sample.original[5 * MIB..]);
    }
}

#[test]
fn a_real_block_whose_checksum_happens_to_be_sparse_is_found() {
    let log =
        |seed: u64| Sample::flushed(&fast(), (0..4).map(|line| data::noise(20, 4 * seed + line)));
    let is_sparse = |sample: &Sample| {
        let checksum = &sample.packed[sample.blocks[1].packed.start + 7..][..4];
        checksum.iter().map(|byte| byte.count_ones()).sum::<u32>() <= 6
    };
    let sample = (0..).map(log).find(is_sparse).unwrap();
    let recovered = Recovered::from(&sample.packed[sample.blocks[1].packed.start - 3..]);
    assert_eq!(recovered.ranges, [(0..20, Lost), (20..40, Unverified), (40..80, Verified)]);
}

#[test]
fn a_full_block_between_two_places_of_damage_outranks_them() {
    // Each claims nearly a MiB of work, and starts well.
    let planted = [craft::block_header(0, MIB - 1, 9, 0x1234_5678), craft::stored(b"x")].concat();
    let sample = with_planted(&planted, 128, 1);
    let mut file = sample.packed.clone();
    file[sample.blocks[3].packed.start..][..512].fill(0xff);
    // The second block's header goes, and all of its body after the noise.
    let last_planted = file.windows(planted.len()).rposition(|bytes| bytes == planted).unwrap();
    file.drain(last_planted..sample.blocks[2].packed.start);
    file[sample.blocks[1].packed.start..][..512].fill(0xff);
    let (recovered, third) = (Recovered::from(&file), &sample.original[2 * MIB..3 * MIB]);
    assert!(recovered.bytes.chunks(MIB).any(|block| block == third));
}
