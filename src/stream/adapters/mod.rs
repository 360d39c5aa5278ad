//! `Write`, `Read` and `Seek` adapters, on the calling thread.

mod decoder;
mod encoder;
mod index;

pub use decoder::Decoder;
pub use encoder::Encoder;
