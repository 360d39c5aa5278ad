//! The reference decoder: `docs/format.md` as code, in the same order and terms.
//!
//! It shares nothing with the library, so agreement between the two is evidence for both. It
//! prefers being obvious to being fast, and no input makes it panic.

mod parts;
mod ranks;
mod repeats;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use parts::List;
pub use repeats::DistanceCode;

const MAGIC: [u8; 4] = [0x8F, 0x48, 0x55, 0x46];
const MAX_ORIGINAL_LENGTH: usize = 1 << 20;
const MAX_BODY_EXCESS: usize = 1024;
const MAX_DEPTH: usize = 32;
const MAX_NESTING: usize = 3;
const TILE_LENGTH: usize = 32 << 10;

/// The first rule broken, from front to back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    Empty,
    NotHuff,
    UnknownVersion,
    Truncated,
    TrailingData,
    BlockFlags,
    BlockLength,
    BodyLength,
    BodyOverrun,
    BodyLeftover,
    Checksum,
    PartFlags,
    PartLength,
    PlaneRule,
    NeighbourCycle,
    ValueShape,
    TableLength,
    NestedRanks,
    Rank,
    SegmentKind,
    SegmentLength,
    TrieTooDeep,
    RepeatedLeaf,
    NestedTooDeep,
    NestedLeaf,
    Padding,
    NestedRepeats,
    MatchDistance,
    MatchLength,
    StreamOverrun,
    StreamLeftover,
}

/// Something in the format that a file uses. `Planes` is for a block's flags only. It and `Packed`
/// count only if they give bytes, but a `Rule` counts even if its plane is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    Version { number: u8 },
    Planes { stride: usize, rotated: bool },
    Part { after: bool, rotated: bool },
    Rule { lags: u8, role: u8 },
    SeveralParts,
    EmptyPlane,
    LongRow,
    Ranks { width: usize, rank_size: usize },
    Head,
    Tail,
    Stored,
    Sequential,
    NodeOrdered,
    Nested { level: usize },
    SingleLeaf,
    Packed { width: usize },
    SeveralTiles,
    Repeats,
    RepeatsInPredictedPlane,
    Distance { code: DistanceCode },
    Overflow { bytes: usize },
    OverlappingMatch,
    MatchIntoEarlierSegment,
    EmptyBlock,
    SeveralBlocks,
    SeveralFrames,
    TrailingZeros,
}

#[derive(Debug)]
pub struct Decoded {
    pub bytes: Vec<u8>,
    pub features: BTreeSet<Feature>,
}

/// Decodes a whole file. The output has no limit: 16 bytes of input can give 1 MiB.
pub fn decode(file: &[u8]) -> Result<Decoded, Rejection> {
    let mut bytes = Vec::new();
    let features = read_file(file, |block| {
        bytes.extend(block.bytes);
        require(block.checksum_field == block.checksum, Rejection::Checksum)
    })?;
    Ok(Decoded { bytes, features })
}

/// Corrects the checksum of each block, up to the first place that breaks another rule.
pub fn reseal(file: &mut [u8]) {
    let unsealed = file.to_vec();
    // A rejection only marks where resealing stops.
    let _ = read_file(&unsealed, |block| {
        file[block.checksum_position..][..4].copy_from_slice(&block.checksum.to_le_bytes());
        Ok(())
    });
}

/// A block that has passed every rule but `Checksum`.
struct Block {
    bytes: Vec<u8>,
    last: bool,
    checksum: u32,
    checksum_field: u32,
    checksum_position: usize,
}

fn read_file(
    file: &[u8],
    mut accept: impl FnMut(Block) -> Result<(), Rejection>,
) -> Result<BTreeSet<Feature>, Rejection> {
    require(!file.is_empty(), Rejection::Empty)?;
    let mut features = BTreeSet::new();
    let mut file = Reader::new(file, Rejection::Truncated);
    let mut not_a_frame = Rejection::NotHuff;
    loop {
        for byte in MAGIC {
            require(file.bytes(1)? == [byte], not_a_frame)?;
        }
        let version = file.number(1)? as u8;
        require(matches!(version, 1..=3), Rejection::UnknownVersion)?;
        features.insert(Feature::Version { number: version });
        let (mut offset, mut previous) = (0, 0);
        loop {
            let block = read_block(&mut file, version, offset, previous, &mut features)?;
            let last = block.last;
            offset += block.bytes.len() as u64;
            // The field equals this once `accept` has checked or corrected it.
            previous = block.checksum;
            accept(block)?;
            if last {
                break;
            }
            features.insert(Feature::SeveralBlocks);
        }
        if file.rest().iter().all(|&byte| byte == 0) {
            features.extend((!file.rest().is_empty()).then_some(Feature::TrailingZeros));
            return Ok(features);
        }
        features.insert(Feature::SeveralFrames);
        not_a_frame = Rejection::TrailingData;
    }
}

fn read_block(
    file: &mut Reader,
    version: u8,
    offset: u64,
    previous: u32,
    features: &mut BTreeSet<Feature>,
) -> Result<Block, Rejection> {
    let flags = file.number(1)? as u8;
    // No planes is the same as one plane with a stride of 1.
    let (last, stride, rotated) = (flags & 1 != 0, 1 << ((flags >> 1) & 3), flags & 8 != 0);
    let predicted = flags & 16 != 0;
    require(flags >> 5 == 0 && (stride > 1 || !rotated), Rejection::BlockFlags)?;
    require(!predicted || (version >= 2 && stride == 1 && !rotated), Rejection::BlockFlags)?;
    let n = file.number(3)?;
    require(n <= MAX_ORIGINAL_LENGTH && (n > 0 || last), Rejection::BlockLength)?;
    let body_length = file.number(3)?;
    require(body_length <= n + MAX_BODY_EXCESS, Rejection::BodyLength)?;
    let checksum_position = file.position / 8;
    let checksum_field = file.number(4)? as u32;
    let reader = Reader::new(file.bytes(body_length)?, Rejection::BodyOverrun);
    features.extend((n == 0).then_some(Feature::EmptyBlock));
    features.extend((n > 0 && stride > 1).then_some(Feature::Planes { stride, rotated }));

    let mut body = Body { reader, version, features };
    let bytes =
        if predicted { body.parts(n, List::Block)? } else { body.planes(n, stride, rotated)? };
    require(body.reader.rest().is_empty(), Rejection::BodyLeftover)?;
    let checksum = crc32(&[&bytes, &offset.to_le_bytes(), &previous.to_le_bytes(), &[flags]]);
    Ok(Block { bytes, last, checksum, checksum_field, checksum_position })
}

fn crc32(parts: &[&[u8]]) -> u32 {
    static TABLE: LazyLock<[u32; 256]> = LazyLock::new(|| {
        let shift = |crc: u32, _| if crc & 1 == 1 { (crc >> 1) ^ 0xEDB8_8320 } else { crc >> 1 };
        std::array::from_fn(|byte| (0..8).fold(byte as u32, shift))
    });
    let update = |crc: u32, byte: &u8| (crc >> 8) ^ TABLE[usize::from(crc as u8 ^ byte)];
    !parts.iter().copied().flatten().fold(!0, update)
}

enum Node {
    Leaf(u8),
    Inner(Box<[Node; 2]>),
}

impl Node {
    /// The leaves from the 0 side to the 1 side, if all lie equally deep. There are then 2ᵈ.
    fn packed_leaves(&self) -> Option<Vec<u8>> {
        match self {
            Node::Leaf(byte) => Some(vec![*byte]),
            Node::Inner(children) => {
                let (zero, one) = (children[0].packed_leaves()?, children[1].packed_leaves()?);
                (zero.len() == one.len()).then(|| [zero, one].concat())
            }
        }
    }
}

/// What a run of segments gives.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Run {
    Plane,
    Residuals,
    Stream,
    /// The root's bitmap of the innermost of `level` nested segments.
    Bitmap {
        level: usize,
    },
}

struct Body<'a> {
    reader: Reader<'a>,
    version: u8,
    features: &'a mut BTreeSet<Feature>,
}

impl Body<'_> {
    /// Reads the `n` bytes of a block that is not predicted.
    fn planes(&mut self, n: usize, stride: usize, rotated: bool) -> Result<Vec<u8>, Rejection> {
        let mut planes = Vec::new();
        for p in 0..stride {
            planes.push(self.run((p..n).step_by(stride).len(), Run::Plane)?);
        }
        let mut bytes: Vec<u8> = (0..n).map(|i| planes[i % stride][i / stride]).collect();
        if rotated {
            bytes = (0..n).map(|i| (bytes[i] >> 1) | (bytes[(i + 1) % n] << 7)).collect();
        }
        Ok(bytes)
    }

    /// Reads a run of segments that gives `length` bytes.
    fn run(&mut self, length: usize, run: Run) -> Result<Vec<u8>, Rejection> {
        let enclosing = if let Run::Bitmap { level } = run { level } else { 0 };
        let mut bytes = Vec::new();
        while bytes.len() < length {
            let header = self.reader.number(3)?;
            let (n, kind) = ((header & 0xF_FFFF) + 1, header >> 20);
            require(kind <= 3 || (kind == 4 && self.version >= 3), Rejection::SegmentKind)?;
            require(n <= length - bytes.len(), Rejection::SegmentLength)?;
            match kind {
                0 => bytes.extend(self.stored(n)?),
                1 => bytes.extend(self.sequential(n)?),
                2 => bytes.extend(self.node_ordered(n)?),
                3 => bytes.extend(self.nested(n, enclosing + 1)?),
                _ => {
                    require(matches!(run, Run::Plane | Run::Residuals), Rejection::NestedRepeats)?;
                    let predicted = run == Run::Residuals;
                    self.features.extend(predicted.then_some(Feature::RepeatsInPredictedPlane));
                    self.repeats(n, &mut bytes)?;
                }
            }
        }
        Ok(bytes)
    }

    fn stored(&mut self, n: usize) -> Result<Vec<u8>, Rejection> {
        self.features.insert(Feature::Stored);
        Ok(self.reader.bytes(n)?.to_vec())
    }

    fn trie(&mut self, depth: usize, seen: &mut BTreeSet<u8>) -> Result<Node, Rejection> {
        require(depth <= MAX_DEPTH, Rejection::TrieTooDeep)?;
        if self.reader.bit(First::Most)? == 0 {
            let children = [self.trie(depth + 1, seen)?, self.trie(depth + 1, seen)?];
            return Ok(Node::Inner(Box::new(children)));
        }
        let byte = self.reader.bits(8, First::Most)?;
        require(seen.insert(byte), Rejection::RepeatedLeaf)?;
        self.features.extend((depth == 0).then_some(Feature::SingleLeaf));
        Ok(Node::Leaf(byte))
    }

    fn sequential(&mut self, n: usize) -> Result<Vec<u8>, Rejection> {
        self.features.insert(Feature::Sequential);
        let root = self.trie(0, &mut BTreeSet::new())?;
        let (mut bytes, mut node) = (Vec::new(), &root);
        while bytes.len() < n {
            match node {
                Node::Inner(children) => node = &children[self.reader.bit(First::Most)? as usize],
                Node::Leaf(byte) => {
                    bytes.push(*byte);
                    node = &root;
                }
            }
        }
        self.reader.padding(First::Most)?;
        Ok(bytes)
    }

    fn node_ordered(&mut self, n: usize) -> Result<Vec<u8>, Rejection> {
        self.features.insert(Feature::NodeOrdered);
        let root = self.trie(0, &mut BTreeSet::new())?;
        self.reader.padding(First::Most)?;
        self.features.extend((n > TILE_LENGTH).then_some(Feature::SeveralTiles));
        let mut bytes = Vec::new();
        while bytes.len() < n {
            bytes.extend(self.node(&root, TILE_LENGTH.min(n - bytes.len()))?);
        }
        Ok(bytes)
    }

    /// Reads the `m` bytes of a tile that pass through `node`.
    fn node(&mut self, node: &Node, m: usize) -> Result<Vec<u8>, Rejection> {
        match (node, node.packed_leaves()) {
            (Node::Leaf(byte), _) => Ok(vec![*byte; m]),
            _ if m == 0 => Ok(Vec::new()),
            (_, Some(leaves)) => {
                // No byte has two leaves, so the width is at most 8.
                let width = leaves.len().ilog2() as usize;
                self.features.insert(Feature::Packed { width });
                let positions = self.reader.padded_numbers(m, width)?;
                Ok(positions.iter().map(|&position| leaves[position as usize]).collect())
            }
            (Node::Inner(children), None) => {
                let bitmap = self.reader.padded_numbers(m, 1)?;
                self.split(children, &bitmap)
            }
        }
    }

    /// Reads the bytes of both children, and merges them as `bitmap` says.
    fn split(&mut self, children: &[Node; 2], bitmap: &[u8]) -> Result<Vec<u8>, Rejection> {
        let ones = bitmap.iter().filter(|&&bit| bit == 1).count();
        let zeros = bitmap.len() - ones;
        let mut sides = [self.node(&children[0], zeros)?, self.node(&children[1], ones)?]
            .map(IntoIterator::into_iter);
        Ok(bitmap.iter().filter_map(|&bit| sides[bit as usize].next()).collect())
    }

    fn nested(&mut self, n: usize, level: usize) -> Result<Vec<u8>, Rejection> {
        require(level <= MAX_NESTING, Rejection::NestedTooDeep)?;
        self.features.insert(Feature::Nested { level });
        let Node::Inner(children) = self.trie(0, &mut BTreeSet::new())? else {
            return Err(Rejection::NestedLeaf);
        };
        self.reader.padding(First::Most)?;
        let bitmap = self.run(n.div_ceil(8), Run::Bitmap { level })?;
        let bitmap = Reader::new(&bitmap, Rejection::BodyOverrun).padded_numbers(n, 1)?;
        self.features.extend((n > TILE_LENGTH).then_some(Feature::SeveralTiles));
        let mut bytes = Vec::new();
        for tile in bitmap.chunks(TILE_LENGTH) {
            bytes.extend(self.split(&children, tile)?);
        }
        Ok(bytes)
    }
}

/// Which significant bit comes first, in each byte and in each number.
#[derive(Clone, Copy)]
enum First {
    Most,
    Least,
}

impl First {
    /// The place of the `i`th bit to be read, out of `width`.
    fn shift(self, i: usize, width: usize) -> usize {
        match self {
            First::Most => width - 1 - i,
            First::Least => i,
        }
    }
}

struct Reader<'a> {
    input: &'a [u8],
    /// In bits. It never passes the end, and is on a byte boundary whenever bytes are read.
    position: usize,
    past_the_end: Rejection,
}

impl<'a> Reader<'a> {
    fn new(input: &'a [u8], past_the_end: Rejection) -> Self {
        Reader { input, position: 0, past_the_end }
    }

    fn rest(&self) -> &'a [u8] {
        &self.input[self.position / 8..]
    }

    fn bytes(&mut self, count: usize) -> Result<&'a [u8], Rejection> {
        let bytes = self.rest().get(..count).ok_or(self.past_the_end)?;
        self.position += 8 * count;
        Ok(bytes)
    }

    fn number(&mut self, size: usize) -> Result<usize, Rejection> {
        Ok(self.bytes(size)?.iter().rfold(0, |high, &byte| (high << 8) | usize::from(byte)))
    }

    fn bit(&mut self, first: First) -> Result<u8, Rejection> {
        let byte = self.rest().first().ok_or(self.past_the_end)?;
        let shift = first.shift(self.position % 8, 8);
        self.position += 1;
        Ok((byte >> shift) & 1)
    }

    fn bits(&mut self, width: usize, first: First) -> Result<u8, Rejection> {
        (0..width).try_fold(0, |number, i| Ok(number | (self.bit(first)? << first.shift(i, width))))
    }

    fn padding(&mut self, first: First) -> Result<(), Rejection> {
        let width = self.position.next_multiple_of(8) - self.position;
        require(self.bits(width, first)? == 0, Rejection::Padding)
    }

    /// Reads what one node writes. A bitmap is numbers of width 1.
    fn padded_numbers(&mut self, m: usize, width: usize) -> Result<Vec<u8>, Rejection> {
        let mut numbers = vec![0; m];
        for number in &mut numbers {
            *number = self.bits(width, First::Least)?;
        }
        self.padding(First::Least)?;
        Ok(numbers)
    }
}

fn require(rule_holds: bool, otherwise: Rejection) -> Result<(), Rejection> {
    if rule_holds { Ok(()) } else { Err(otherwise) }
}
