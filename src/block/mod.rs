//! Blocks: up to 1 MiB that is coded, and checked, on its own.

mod decoder;
mod encoder;
mod header;
mod sample;

pub(crate) use decoder::{Block, BlockDecoder};
pub(crate) use encoder::{BlockEncoder, Encoded};
pub(crate) use header::{Header, Place, Version};

use crate::buffer::Buffer;
use crate::kernel::Planes;

/// The most original bytes in a block.
pub(crate) const MAX_LEN: usize = 1 << 20;

/// The most by which a body may be longer than the original bytes. A plain block needs 323.
pub(crate) const MAX_GROWTH: usize = 1 << 10;

/// Room in `buffer` for each plane of a block, and empty slices for planes that it lacks.
fn plane_slices(buffer: &mut Buffer, layout: Planes, block_len: usize) -> [&mut [u8]; Planes::MAX] {
    // Planes that start a power of two apart would compete for the same cache sets.
    let pitch = layout.plane_len(0, block_len).next_multiple_of(64) + 5 * 64;
    let mut rooms = buffer.room(pitch * layout.count()).chunks_mut(pitch).take(layout.count());
    std::array::from_fn(|plane| match rooms.next() {
        Some(room) => &mut room[..layout.plane_len(plane, block_len)],
        None => &mut [],
    })
}
