//! A fast Huffman compressor: the library behind the `huff` command.
//!
//! Before the Huffman code it predicts numbers and finds repeats, so it suits logs and text as well
//! as sound, scans, grids and model weights. It finds the layout of an array by itself.
//!
//! ```
//! let original = b"abracadabra ".repeat(1000);
//! let packed = huffpack::compress(&original);
//! assert!(packed.len() < original.len() / 3);
//! assert_eq!(huffpack::decompress(&packed, 1 << 20)?, original);
//! # Ok::<(), huffpack::Error>(())
//! ```
//!
//! | For | Use |
//! |---|---|
//! | Slices | [`compress`] and [`decompress`], or the same on a [`Codec`] for other settings |
//! | `Write`, `Read` and `Seek` | [`Codec::encoder`] and [`Codec::decoder`] |
//! | Files and pipes, on all cores | [`Codec::compress_stream`] and [`Codec::decompress_stream`] |
//! | Part of a file, or its sizes | [`Codec::decompress_range`], [`list`] and [`decompressed_len`] |
//! | Slices, a block at a time | [`Codec::compress_to`] and [`Codec::decompress_with`] |
//! | What is left of a damaged file | [`Codec::recover`] |
//! | What the compressor finds | [`Codec::survey`] and [`Codec::survey_arrays`] |
//! | The algorithm itself | [`huffman`] |
//!
//! For any input, decompression gives the original bytes or an [`Error`].
//!
//! Depend on the crate with `default-features = false` to leave out the command and its
//! dependencies.

mod bits;
mod block;
mod buffer;
mod codec;
mod error;
pub mod huffman;
mod kernel;
mod predict;
mod recover;
mod repeats;
mod segment;
mod stream;
#[cfg(test)]
mod testing;
mod version;

pub use block::Mode;
pub use codec::Codec;
pub use error::{Defect, Error, Result};
pub use kernel::Kernel;
pub use recover::{Condition, Recovery};
pub use stream::{
    AutoFinishEncoder, Decoder, Encoder, Finding, Summary, Survey, decompressed_len, list,
};

/// [`Codec::compress`] with the default settings.
pub fn compress(input: &[u8]) -> Vec<u8> {
    Codec::new().compress(input)
}

/// [`Codec::decompress`] with the default settings.
///
/// # Errors
///
/// If `input` is not valid, or holds more than `limit` bytes.
pub fn decompress(input: &[u8], limit: usize) -> Result<Vec<u8>> {
    Codec::new().decompress(input, limit)
}
