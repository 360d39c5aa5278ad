//! Blocks: up to 1 MiB that is coded, and checked, on its own.

mod body;
mod choice;
mod decoder;
mod encoder;
mod header;
mod mode;

pub(crate) use body::CodedPart;
pub(crate) use decoder::{Block, BlockDecoder};
pub(crate) use encoder::{BlockEncoder, Encoded};
pub(crate) use header::{BodyKind, FramePosition, Header};
pub use mode::Mode;

pub(crate) use crate::version::Version;

/// The most original bytes in a block.
pub(crate) const MAX_LEN: usize = 1 << 20;

/// The most by which a body may be longer than the original bytes. A plain block needs 323.
pub(crate) const MAX_GROWTH: usize = 1 << 10;

/// The memory in which the body for `len` bytes can be written without being moved.
pub(crate) fn room_for(len: usize) -> usize {
    len + MAX_GROWTH + crate::kernel::SLACK
}
