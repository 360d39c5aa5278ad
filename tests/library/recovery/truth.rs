//! What must hold for any recovery, and damage whose truth is known. The fuzzer uses these too.

use std::io::{Read, Write};
use std::ops::Range;

use fastrand::Rng;
use huffpack::{Codec, Condition, Recovery};

pub const HEADER_LEN: usize = 11;

pub struct Recovered {
    pub bytes: Vec<u8>,
    pub ranges: Vec<(Range<usize>, Condition)>,
    pub recovery: Recovery,
}

impl Recovered {
    /// Recovers `file`, and checks that the report fits the output and the strict decoder.
    pub fn from(file: &[u8]) -> Self {
        let recovered = Self::read(file, 256 << 20);
        let strict = huffpack::decompress(file, recovered.bytes.len());
        assert_eq!(recovered.recovery.is_whole, strict.is_ok());
        if let Ok(original) = strict {
            assert!(recovered.bytes == original);
            assert!(recovered.ranges.iter().all(|(_, it)| *it == Condition::Verified));
        }
        recovered
    }

    pub fn read(reader: impl Read, max_gap: u64) -> Self {
        let (mut bytes, mut ranges) = (Vec::new(), Vec::new());
        let note =
            |range: Range<u64>, it| ranges.push((range.start as usize..range.end as usize, it));
        let recovery = Codec::new().recover(reader, &mut bytes, max_gap, note).unwrap();

        let mut end = 0;
        for (range, condition) in &ranges {
            assert_eq!(std::mem::replace(&mut end, range.end), range.start, "{ranges:?}");
            match condition {
                Condition::Lost => assert!(bytes.get(range.clone()).is_none_or(is_zeros)),
                _ => assert!(!range.is_empty() && range.end <= bytes.len(), "{ranges:?}"),
            }
        }
        assert!(bytes.is_empty() || bytes.len() == end, "{ranges:?}");
        Self { bytes, ranges, recovery }
    }

    pub fn with(&self, condition: Condition) -> impl Iterator<Item = Range<usize>> {
        self.ranges.iter().filter(move |it| it.1 == condition).map(|it| it.0.clone())
    }

    pub fn is_verified(&self, range: &Range<usize>) -> bool {
        self.with(Condition::Verified).any(|it| it.start <= range.start && range.end <= it.end)
    }

    /// For a file of one frame: all that is called verified is right and in its place, up to any mark
    /// which says that the rest may be shifted.
    #[track_caller]
    pub fn check_verified(&self, original: &[u8], context: &str) {
        let mark =
            self.with(Condition::Lost).find(Range::is_empty).map_or(usize::MAX, |it| it.start);
        for range in self.with(Condition::Verified).filter(|range| range.start < mark) {
            let is_right = original.get(range.clone()) == Some(&self.bytes[range.clone()]);
            assert!(is_right, "{context}: {range:?} is wrong in {:?}", self.ranges);
        }
    }
}

fn is_zeros(bytes: &[u8]) -> bool {
    bytes.iter().fold(0, |all, byte| all | byte) == 0
}

/// One frame, and where its blocks are.
pub struct Sample {
    pub original: Vec<u8>,
    pub packed: Vec<u8>,
    pub blocks: Vec<Block>,
}

pub struct Block {
    pub packed: Range<usize>,
    pub original: Range<usize>,
}

impl Sample {
    pub fn new(codec: &Codec, original: Vec<u8>) -> Self {
        Self::of(codec.compress(&original), original)
    }

    /// With a block for each of `lines`, as a log has.
    pub fn flushed(codec: &Codec, lines: impl IntoIterator<Item = Vec<u8>>) -> Self {
        let (mut encoder, mut original) = (codec.encoder(Vec::new()), Vec::new());
        for line in lines {
            encoder.flush().and_then(|()| encoder.write_all(&line)).unwrap();
            original.extend(line);
        }
        Self::of(encoder.finish().unwrap(), original)
    }

    pub fn of(packed: Vec<u8>, original: Vec<u8>) -> Self {
        let (mut blocks, mut at, mut offset) = (Vec::new(), 5, 0);
        while let [_, o0, o1, o2, b0, b1, b2, ..] = packed[at..] {
            let number = |low, middle, high| u32::from_le_bytes([low, middle, high, 0]) as usize;
            let (end, next) = (at + HEADER_LEN + number(b0, b1, b2), offset + number(o0, o1, o2));
            blocks.push(Block { packed: at..end, original: offset..next });
            (at, offset) = (end, next);
        }
        Self { original, packed, blocks }
    }

    /// `damages` must be in order, and must not overlap.
    pub fn damaged(&self, damages: &[Damage]) -> Vec<u8> {
        let mut file = self.packed.clone();
        for Damage { replaced, with } in damages.iter().rev() {
            file.splice(replaced.clone(), with.iter().copied());
        }
        file
    }
}

/// Puts other bytes, or more or fewer, in the place of some.
pub struct Damage {
    pub replaced: Range<usize>,
    pub with: Vec<u8>,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    FlippedBit,
    Zeros,
    Noise,
    Missing,
    Inserted,
}

impl Kind {
    pub const ALL: [Self; 5] =
        [Self::FlippedBit, Self::Zeros, Self::Noise, Self::Missing, Self::Inserted];

    /// Damage to `file` at `start`, of up to `len` bytes.
    pub fn damage(self, file: &[u8], start: usize, len: usize, rng: &mut Rng) -> Damage {
        let replaced = start..file.len().min(start + len);
        let mut noise = vec![0; replaced.len()];
        rng.fill(&mut noise);
        let (replaced, with) = match self {
            Self::FlippedBit => (start..start + 1, vec![file[start] ^ 1 << rng.u8(..8)]),
            Self::Zeros => (replaced, vec![0; noise.len()]),
            Self::Noise => (replaced, noise),
            Self::Missing => (replaced, vec![]),
            Self::Inserted => (start..start, noise),
        };
        Damage { replaced, with }
    }
}

impl Damage {
    pub fn touches(&self, range: &Range<usize>) -> bool {
        self.replaced.start < range.end && range.start < self.replaced.end
    }
}
