//! What a stream call reports.

use super::FRAME_HEADER_LEN;
use crate::block::{Encoded, FramePosition, Header};

/// The sizes of some compressed data.
///
/// ```
/// let packed = huffpack::compress(&vec![0; 3 << 20]);
/// let summary = huffpack::list(std::io::Cursor::new(&packed))?;
/// assert_eq!((summary.original_bytes, summary.frames, summary.blocks), (3 << 20, 1, 3));
/// assert_eq!(summary.compressed_bytes, packed.len() as u64);
/// # Ok::<(), huffpack::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The length before compression.
    pub original_bytes: u64,
    /// The length after compression, with all headers and any padding.
    pub compressed_bytes: u64,
    /// The number of frames: one for each compressed file that was joined into this one.
    pub frames: u64,
    /// The number of blocks, each of up to 1 MiB.
    pub blocks: u64,
}

impl Summary {
    /// Counts a block, and the header of the frame if the block is its first.
    pub(super) fn add(&mut self, header: Header, position: FramePosition) {
        let frames = usize::from(position == FramePosition::default());
        self.original_bytes += header.original_len as u64;
        self.compressed_bytes += (frames * FRAME_HEADER_LEN + Header::LEN + header.body_len) as u64;
        self.frames += frames as u64;
        self.blocks += 1;
    }
}

/// How the compressor codes some input, from [`Codec::survey`](crate::Codec::survey).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Survey {
    /// The sizes that result.
    pub summary: Summary,
    /// The blocks whose bytes are dealt into planes, as arrays of numbers.
    pub planar_blocks: u64,
    /// The blocks in which some bytes are coded as their difference from a prediction.
    pub predicted_blocks: u64,
    /// The blocks in which some values are replaced by their ranks in a table.
    pub ranked_blocks: u64,
    /// The matches: places where bytes are copied from earlier ones.
    pub matches: u64,
    /// The bytes that the matches cover. In an array they are those of its planes.
    pub repeated_bytes: u64,
    /// How many bytes longer the result would be without matches. Only
    /// [`Codec::survey_arrays`](crate::Codec::survey_arrays) measures that.
    pub saved_by_repeats: Option<u64>,
    /// The runs of input that have a trie of their own.
    pub tries: u64,
    /// Of those, the ones whose root's bits are compressed once more.
    pub nested_roots: u64,
    /// The bytes that are stored as they are, because no trie would pay for itself.
    pub stored_bytes: u64,
}

impl Survey {
    /// Counts a block.
    pub(super) fn add(&mut self, block: &Encoded, header: Header, position: FramePosition) {
        self.summary.add(header, position);
        self.planar_blocks += u64::from(block.has_planes);
        self.predicted_blocks += u64::from(block.has_prediction);
        self.ranked_blocks += u64::from(block.has_ranks);
        self.matches += block.tally.matches;
        self.repeated_bytes += block.tally.repeated_bytes;
        self.tries += block.tally.tries;
        self.nested_roots += block.tally.nested_roots;
        self.stored_bytes += block.tally.stored_bytes;
    }
}
