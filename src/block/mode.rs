//! What the compressor aims for, and so what a block may hold.

use super::Version;

/// What the compressor aims for. This release reads the output of every mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The greatest speed: prediction and Huffman codes alone, without repeats or ranks. It writes
    /// version 2 of the format, which huff 1.1.0 reads.
    Fast,
    /// The smallest output, many times slower to write: it searches hard for repeats and layouts,
    /// and chooses by coding them. It is never larger than that of [`Mode::Standard`], and is in
    /// version 3 of the format.
    Best,
    /// The textbook layout, whether or not it pays: for each block one preorder trie, exactly as
    /// the heap built it, followed at once by the codes in input order. It writes version 1 of
    /// the format, which every release reads.
    Plain,
    /// The choice for any data: prediction, ranks and repeats, each where a quick probe says that
    /// it pays. It writes version 3 of the format, which needs huff 1.2.0 or later.
    #[default]
    Standard,
}

impl Mode {
    /// The version of the format that it writes.
    pub(crate) fn version(self) -> Version {
        match self {
            Self::Plain => Version::One,
            Self::Fast => Version::Two,
            Self::Standard | Self::Best => Version::Three,
        }
    }
}
