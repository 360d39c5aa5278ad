//! `Write`, `Read` and `Seek` adapters, on the calling thread.

mod auto_finish;
mod decoder;
mod encoder;
mod index;

pub use auto_finish::AutoFinishEncoder;
pub use decoder::Decoder;
pub use encoder::Encoder;
