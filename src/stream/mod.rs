//! Frames, and the ways to read and write them: slices, adapters, and threaded streams.

mod adapters;
mod compress;
mod decompress;
mod findings;
mod frame_reader;
mod frame_writer;
mod pipeline;
mod slices;
mod stop;
mod summary;
mod threads;

pub use adapters::{AutoFinishEncoder, Decoder, Encoder};
pub use decompress::list;
pub use findings::Finding;
pub(crate) use pipeline::flush;
pub use slices::decompressed_len;
pub use summary::{Summary, Survey};

/// No text starts with 0x8F: it cannot in UTF-8, and is no character in Latin-1 or Windows-1252.
pub(crate) const MAGIC: [u8; 4] = *b"\x8fHUF";

/// The magic number and the version.
pub(crate) const FRAME_HEADER_LEN: usize = MAGIC.len() + 1;
