//! What can go wrong, and where.

use std::io;

use crate::Kernel;

/// The result of a call that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Offsets count bytes from where the call began to read or write.
///
/// ```
/// use huffpack::{Defect, Error};
///
/// let packed = huffpack::compress(b"abracadabra");
/// let error = huffpack::decompress(&packed[..20], 100).unwrap_err();
/// assert!(matches!(error, Error::Invalid { defect: Defect::Truncated, offset: 20 }));
/// assert_eq!(error.to_string(), "the compressed data is cut short (at byte 20)");
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is not whole, undamaged compressed data.
    #[error("{defect} (at byte {offset})")]
    Invalid {
        /// The rule of the format that the input breaks.
        defect: Defect,
        /// The start of the frame, block or segment at fault, or where the input ends.
        offset: u64,
    },
    /// The original bytes are more than the caller allowed.
    #[error("the output would pass its limit of {limit} bytes (at byte {offset})")]
    OutputLimit {
        /// The limit that the caller set.
        limit: usize,
        /// The start of the first block that does not fit.
        offset: u64,
    },
    /// The reader failed.
    #[error("cannot read at byte {offset}")]
    Read {
        /// The reader's error.
        source: io::Error,
        /// How much had been read.
        offset: u64,
    },
    /// The writer failed, or there is no memory for the output.
    #[error("cannot write at byte {offset}")]
    Write {
        /// The writer's error.
        source: io::Error,
        /// How much had been written in whole blocks.
        offset: u64,
    },
    /// No [`Kernel`] has this name.
    #[error("unknown kernel {name:?}: the kernels are {}", Kernel::NAMES.join(", "))]
    UnknownKernel {
        /// The name that was asked for.
        name: String,
    },
    /// The CPU lacks instructions that this [`Kernel`] needs.
    #[error("this CPU cannot run the {name} kernel: its best is {}", Kernel::detect())]
    UnsupportedKernel {
        /// The name that was asked for.
        name: String,
    },
}

/// A way in which input breaks the format. `docs/format.md` gives each rule in full.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Defect {
    /// There is no input at all. Even empty data compresses to one frame.
    #[error("the input is empty, so it is not huff data")]
    Empty,
    /// The input does not start with the magic number.
    #[error("not huff data")]
    NotHuff {
        /// The first four bytes, filled up with zeros if there are fewer.
        start: [u8; 4],
    },
    /// A frame is of a format version that this release does not know.
    #[error("format version {version} is unknown: a newer huff may open it")]
    UnknownVersion {
        /// The frame's version.
        version: u8,
    },
    /// The input ends inside a frame.
    #[error("the compressed data is cut short")]
    Truncated,
    /// What follows a frame is neither another frame nor zeros up to the end.
    #[error("stray bytes follow the compressed data")]
    TrailingData,
    /// A block has a reserved flag, or flags that do not go together.
    #[error("damaged, or needs a newer huff: a block has the unknown flags {flags:#04x}")]
    BlockFlags {
        /// The block's flags.
        flags: u8,
    },
    /// A block is longer than 1 MiB, or is empty without being the last of its frame.
    #[error("damaged data: a block cannot hold {length} bytes")]
    BlockLength {
        /// The block's original length.
        length: usize,
    },
    /// A block's body is too long for its original length.
    #[error("damaged data: a body of {length} bytes is too long for its block")]
    BodyLength {
        /// The body's length.
        length: usize,
    },
    /// A block's body ends before its segments do.
    #[error("damaged data: a segment runs past the end of its block")]
    BodyOverrun,
    /// A block's body goes on after its segments.
    #[error("damaged data: a block has bytes left over")]
    BodyLeftover,
    /// A block's bytes are not the ones that were written at this place.
    #[error("damaged data: a block's checksum does not match")]
    Checksum,
    /// A segment is of a reserved kind.
    #[error("damaged, or needs a newer huff: a segment is of the unknown kind {kind}")]
    SegmentKind {
        /// The segment's kind.
        kind: u8,
    },
    /// A segment is longer than what is left of its plane or bitmap.
    #[error("damaged data: a segment of {length} bytes does not fit its place")]
    SegmentLength {
        /// The segment's length.
        length: usize,
    },
    /// A trie has a leaf more than 32 levels down.
    #[error("damaged data: a trie is more than 32 levels deep")]
    TrieTooDeep,
    /// A trie has two leaves for one byte.
    #[error("damaged data: a trie has two leaves for the byte {byte:#04x}")]
    RepeatedLeaf {
        /// The byte.
        byte: u8,
    },
    /// Root bitmaps are nested more than three levels deep.
    #[error("damaged data: segments are nested more than 3 levels deep")]
    NestedTooDeep,
    /// A segment with a nested root has a trie of one leaf, and so no root bitmap.
    #[error("damaged data: a nested segment has a trie of one leaf")]
    NestedLeaf,
    /// A bit that fills up a byte is not zero.
    #[error("damaged data: a padding bit is set")]
    Padding,
    /// A part of a predicted block has a reserved flag.
    #[error("damaged, or needs a newer huff: a part has the unknown flags {flags:#03x}")]
    PartFlags {
        /// The part's flags.
        flags: u8,
    },
    /// A part is longer than what is left of its block.
    #[error("damaged data: a part of {length} bytes does not fit its block")]
    PartLength {
        /// The part's length.
        length: usize,
    },
    /// A plane's rule of prediction is reserved.
    #[error("damaged, or needs a newer huff: a plane has the unknown rule {rule:#04x}")]
    PlaneRule {
        /// The plane's rule.
        rule: u8,
    },
    /// Every plane of a part is predicted from its neighbour, so none can be decoded first.
    #[error("damaged data: every plane waits for its neighbour")]
    NeighbourCycle,
    /// A segment of repeats lies in a stream of another, or in a root bitmap.
    #[error("damaged data: a segment of repeats lies inside another segment")]
    NestedRepeats,
    /// A match has a distance of zero, or starts before its run of segments.
    #[error("damaged data: a match cannot reach back {distance} bytes")]
    MatchDistance {
        /// The match's distance.
        distance: usize,
    },
    /// A match, or the literals before it, go past the end of their segment.
    #[error("damaged data: a match runs past the end of its segment")]
    MatchLength,
    /// A stream of a segment of repeats ends before the segment does.
    #[error("damaged data: a stream of repeats is too short")]
    StreamOverrun,
    /// A stream of a segment of repeats has more bytes than the segment uses.
    #[error("damaged data: a stream of repeats has bytes left over")]
    StreamLeftover,
    /// A ranked part has values of a reserved width, or a whole value of odd bytes before them.
    #[error("damaged, or needs a newer huff: ranked values have the unknown shape {shape:#04x}")]
    ValueShape {
        /// The byte that holds the width and the number of odd bytes at the start.
        shape: u8,
    },
    /// The table of a ranked part has more entries than the part has values.
    #[error("damaged data: a table of {entries} values is too long for its part")]
    TableLength {
        /// The number of entries.
        entries: usize,
    },
    /// A rank is beyond the end of its table.
    #[error("damaged data: the rank {rank} is beyond its table")]
    Rank {
        /// The rank.
        rank: u16,
    },
    /// A ranked part lies in the table or the ranks of another.
    #[error("damaged data: a ranked part lies inside another")]
    NestedRanks,
}

impl Defect {
    pub(crate) fn at(self, offset: u64) -> Error {
        Error::Invalid { defect: self, offset }
    }
}

impl From<Error> for io::Error {
    /// Gives back a reader's or writer's own error, and wraps any other.
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Read { source, .. } | Error::Write { source, .. } => return source,
            Error::Invalid { defect: Defect::Truncated | Defect::Empty, .. } => {
                io::ErrorKind::UnexpectedEof
            }
            Error::Invalid { .. } | Error::OutputLimit { .. } => io::ErrorKind::InvalidData,
            Error::UnknownKernel { .. } => io::ErrorKind::InvalidInput,
            Error::UnsupportedKernel { .. } => io::ErrorKind::Unsupported,
        };
        Self::new(kind, error)
    }
}
