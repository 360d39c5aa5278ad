//! Files of every format version, which must open forever. Add to them, and never change one.

use std::collections::BTreeSet;

use crate::properties::codecs;
use crate::reference::{self, DistanceCode, Feature};

/// Each file's name and CRC-32, and the length and CRC-32 of its original.
const FROZEN: &[(&str, u32, usize, u32)] = &[
    ("both-versions", 0x064ba3a0, 1_212, 0xd123611d),
    ("deepest-tries", 0xff65efe6, 108, 0xfeff6a42),
    ("empty", 0x0afe0959, 0, 0x00000000),
    ("every-difference", 0xd2d427c3, 258, 0x706193eb),
    ("every-distance", 0x7455aae3, 1_339, 0xcbff3604),
    ("every-lookup", 0x5a7cfa6c, 111, 0xab51e145),
    ("every-plane-layout", 0xf076dc24, 801, 0x5f3d2bea),
    ("every-rank-shape", 0xe65e41bc, 6_101, 0xaee6d1b2),
    ("far-repeats", 0x844f79ce, 66_333, 0x8f890c34),
    ("few-floats", 0x3d0d31a0, 6_000, 0x1a51ee80),
    ("few-floats-best", 0x298cd2ed, 24_000, 0xaeee9284),
    ("floats", 0xd1c3828c, 2_001, 0xd3b6dec4),
    ("frames-and-padding", 0x52258cd7, 265, 0x80f2c2d3),
    ("full-blocks", 0x5bdbc549, 2_097_229, 0x809c7ed1),
    ("grid", 0xcd74b91f, 4_880, 0x1d4682e1),
    ("log", 0x66767818, 10_733, 0xdcc5dca9),
    ("log-best", 0xa646a3b5, 10_805, 0x5aca2309),
    ("nested", 0x78070d1a, 3_000, 0xf4e27a35),
    ("nested-three-deep", 0xa10541a7, 40_001, 0xea69eb71),
    ("node-ordered", 0xada449b6, 1_500, 0x411092ff),
    ("one-leaf", 0xf89ed54f, 5_000, 0xe89d912a),
    ("packed-widths", 0x13ca221c, 596, 0xedbfe4b8),
    ("plain", 0xeb8257f3, 11, 0x9ae96b5f),
    ("repeats-in-planes", 0x8ff48733, 240, 0xa30d0eb3),
    ("sequential", 0x31021d0f, 300, 0x9656fcd3),
    ("stored", 0x141c8cae, 40, 0xfe96a989),
    ("table", 0xa7752824, 48_000, 0xc216e472),
    ("three-versions", 0xa9f9ccad, 3_307, 0x240ff6d5),
    ("tiles", 0x5029af95, 33_000, 0x53d61a35),
    ("unusual-parts", 0x46b15302, 101, 0xcd2e0d9e),
    ("unusual-segments", 0x94952078, 232, 0x2939483c),
];

pub fn read(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/frozen/{name}.huff", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn files() -> impl Iterator<Item = Vec<u8>> {
    FROZEN.iter().map(|(name, ..)| read(name))
}

#[test]
fn every_decoder_opens_them() {
    for &(name, file_crc, len, crc) in FROZEN {
        let file = read(name);
        assert_eq!(crc32fast::hash(&file), file_crc, "{name} has been changed");
        let outputs = codecs().into_iter().map(|codec| codec.decompress(&file, len).unwrap());
        for output in outputs.chain([reference::decode(&file).unwrap().bytes]) {
            assert_eq!((output.len(), crc32fast::hash(&output)), (len, crc), "{name}");
        }
    }
}

#[test]
fn they_cover_the_format() {
    use DistanceCode::*;
    use Feature::*;
    let mut expected = BTreeSet::from([Stored, Sequential, NodeOrdered, SingleLeaf, SeveralTiles]);
    expected.extend([EmptyBlock, SeveralBlocks, SeveralFrames, TrailingZeros]);
    expected.extend((1..=3).map(|level| Nested { level }));
    expected.extend((1..=8).map(|width| Packed { width }));
    for stride in [2, 4, 8] {
        expected.extend([false, true].map(|rotated| Planes { stride, rotated }));
    }
    expected.extend((1..=3).map(|number| Version { number }));
    expected.extend([SeveralParts, EmptyPlane, LongRow]);
    expected.extend((0..5).flat_map(|lags| (0..4).map(move |role| Rule { lags, role })));
    for after in [false, true] {
        expected.extend([false, true].map(|rotated| Part { after, rotated }));
    }
    expected.extend([Repeats, RepeatsInPredictedPlane, OverlappingMatch, MatchIntoEarlierSegment]);
    expected.extend([RecentA, RecentB, Near, Far].map(|code| Distance { code }));
    expected.extend((1..=3).map(|bytes| Overflow { bytes }));
    expected.extend([Head, Tail]);
    for width in [2, 4, 8] {
        expected.extend([1, 2].map(|rank_size| Ranks { width, rank_size }));
    }
    let features = files().flat_map(|file| reference::decode(&file).unwrap().features);
    assert_eq!(features.collect::<BTreeSet<_>>(), expected);
}
