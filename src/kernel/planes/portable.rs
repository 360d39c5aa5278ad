//! The loops over planes, a byte at a time.

use std::ops::Range;

use super::Planes;

/// Deals the bytes of `block` at `positions`.
pub(super) fn deal(
    layout: Planes,
    block: &[u8],
    positions: Range<usize>,
    planes: &mut [&mut [u8]],
) {
    let (mask, shift) = (layout.count() - 1, layout.count().ilog2());
    for position in positions {
        let mut byte = block[position];
        if layout.rotated {
            byte = byte << 1 | block[position.checked_sub(1).unwrap_or(block.len() - 1)] >> 7;
        }
        planes[position & mask][position >> shift] = byte;
    }
}

/// Fills `block` from `start` on.
pub(super) fn gather(layout: Planes, planes: &[&[u8]], start: usize, block: &mut [u8]) {
    let (mask, shift) = (layout.count() - 1, layout.count().ilog2());
    let dealt = |position: usize| planes[position & mask][position >> shift];
    let len = block.len();
    for (position, byte) in block.iter_mut().enumerate().skip(start) {
        *byte = dealt(position);
        if layout.rotated {
            *byte = *byte >> 1 | dealt(if position + 1 < len { position + 1 } else { 0 }) << 7;
        }
    }
}
