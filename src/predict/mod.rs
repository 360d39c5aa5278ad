//! Ranks, planes and prediction: what comes before the Huffman code in an array of numbers.
//!
//! Bytes are dealt into planes, one for each byte of a record, and each plane is replaced by what
//! is left of it after a prediction, which is mostly a delta from the record before. Those
//! residuals are coded as segments, like any other bytes.
//!
//! | File | Job |
//! |---|---|
//! | `layout` | A stride, a row, and a rule for each plane |
//! | `residuals` | The transform of one plane, and its inverse |
//! | `lookup` | The tables that one of the rules needs |
//! | `ranks` | The transform of values into ranks, by way of a `dictionary`, and its inverse |
//! | `description` | What starts a part in a file |
//! | `runs` | One plane's residuals, to segments with or without repeats |
//! | `encoder`, `decoder` | A whole part, to segments and back |
//! | `search` | Deciding all of that. Nothing else depends on how it does |

mod decoder;
mod description;
mod dictionary;
mod encoder;
mod layout;
mod lookup;
mod ranks;
mod residuals;
mod runs;
mod search;

use std::ops::Range;

use arrayvec::ArrayVec;
pub(crate) use decoder::PartDecoder;
pub(crate) use encoder::{PartEncoder, Stages};
pub(crate) use layout::{Lags, Layout, Part, Role};
pub(crate) use ranks::Ranked;
pub(crate) use search::{Estimate, Outlook, Repeats, best_estimates, trace};

use crate::Kernel;
use crate::buffer::Buffer;
use crate::kernel::Planes;

/// Something for each plane, off the heap.
type PerPlane<T> = ArrayVec<T, { Planes::MAX_STRIDE }>;

/// The memory that the search and the encoder use in turn, which keeps a thread within its bound.
#[derive(Default)]
struct Scratch {
    planes: Buffer,
    residuals: Buffer,
    /// For the search alone, and far shorter than a block.
    sample: Buffer,
}

/// Room in `buffer` for each plane of `len` bytes in all.
fn plane_rooms(buffer: &mut Buffer, planes: Planes, len: usize) -> PerPlane<&mut [u8]> {
    // Planes that start an even number of cache lines apart would compete for the same sets.
    let pitch = 64 * ((planes.plane_len(0, len).div_ceil(64) + 4) | 1);
    let rooms = buffer.room(pitch * planes.stride).chunks_mut(pitch).zip(0..planes.stride);
    rooms.map(|(room, plane)| &mut room[..planes.plane_len(plane, len)]).collect()
}

/// The planes of `bytes`, in `to` unless they are the bytes themselves.
fn deal<'a>(
    kernel: Kernel,
    planes: Planes,
    bytes: &'a [u8],
    to: &'a mut Buffer,
) -> PerPlane<&'a [u8]> {
    if planes == Planes::FLAT {
        return [bytes].into_iter().collect();
    }
    let mut rooms = plane_rooms(to, planes, bytes.len());
    kernel.deal(planes, bytes, &mut rooms);
    rooms.into_iter().map(|room| &*room).collect()
}

/// One position in each of `count` equal cells of `range`. Its place in the cell moves on by the
/// golden ratio, so that no period of the data keeps bringing up the same column.
fn spread(range: Range<usize>, count: usize) -> impl Iterator<Item = usize> + Clone {
    const GOLDEN: u16 = 40_503;
    let cell = ((range.len() as u64) << 8) / count as u64;
    (0..count as u64).map(move |index| {
        let within = (index as u16).wrapping_mul(GOLDEN).wrapping_add(1 << 15);
        range.start + (((index << 16 | u64::from(within)) * cell) >> 24) as usize
    })
}

/// A sixteenth of `bytes`, but `least` of them if there are so many.
fn middle_sixteenth(bytes: &[u8], least: usize) -> &[u8] {
    let len = (bytes.len() / 16).max(least).min(bytes.len());
    &bytes[(bytes.len() - len) / 2..][..len]
}

/// Lends `work` a search with every stage.
#[cfg(test)]
fn with_search<T>(work: impl FnOnce(&mut search::Search) -> T) -> T {
    let stages = Stages { repeats: true, ranks: true, slow_layouts: true };
    work(&mut PartEncoder::new(Kernel::detect(), stages).search())
}
