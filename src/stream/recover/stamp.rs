//! What a block's checksum says of its place.
//!
//! A CRC is linear, so a checksum is the XOR of two parts: the one that the block would have at the
//! start of a frame, and one that depends on its place alone. That second part is the stamp.

use crate::block::{FramePosition, Header};

/// CRC-32's, reflected.
const POLYNOMIAL: u32 = 0xedb8_8320;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp(u32);

impl Stamp {
    /// That of a frame's first block.
    pub(super) const FIRST: Self = Self(0);

    /// The stamp that a block bears, if `bytes` are the right ones. If not, it is noise.
    pub(super) fn on(header: Header, bytes: &[u8]) -> Self {
        Self(header.checksum ^ header.checksum_at(FramePosition::default(), crc32fast::hash(bytes)))
    }

    /// The stamp that any block at `position` bears.
    pub(super) fn of(position: FramePosition) -> Self {
        // This is a register of zeros, since the hasher inverts it. The last byte stands for the flags.
        let mut hasher = crc32fast::Hasher::new_with_initial(!0);
        hasher.update(&position.offset.to_le_bytes());
        hasher.update(&position.previous_checksum.to_le_bytes());
        hasher.update(&[0]);
        Self(!hasher.finalize())
    }

    /// The one offset with this `upper` half that gives the stamp, after `previous_checksum`.
    ///
    /// There always is one, for noise too, so to find it proves nothing.
    pub(super) fn offset(self, previous_checksum: u32, upper: u32) -> u64 {
        let before_flags = rewind(self.0, 8);
        let after_offset = rewind(before_flags, 32) ^ previous_checksum;
        let lower = rewind(rewind(after_offset, 32) ^ upper, 32);
        u64::from(upper) << 32 | u64::from(lower)
    }
}

/// Runs the CRC's register backwards. Its top bit tells whether the last step added the polynomial.
fn rewind(register: u32, bits: u32) -> u32 {
    (0..bits).fold(register, |register, _| {
        let added = register >> 31;
        (register ^ (added * POLYNOMIAL)) << 1 | added
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::block::Version;

    #[test]
    fn a_checksum_gives_back_its_offset() {
        let mut rng = fastrand::Rng::with_seed(1);
        for flags in [0, 1, 4, 15].repeat(50) {
            let bytes = rng.u64(..).to_le_bytes();
            let position = FramePosition {
                offset: rng.u64(..) >> rng.u32(..64),
                previous_checksum: rng.u32(..),
            };
            let header =
                Header::parse([flags, 8, 0, 0, 11, 0, 0, 0, 0, 0, 0], Version::One).unwrap();
            let checksum = header.checksum_at(position, crc32fast::hash(&bytes));

            let stamp = Stamp::on(Header { checksum, ..header }, &bytes);
            assert_eq!(stamp, Stamp::of(position));
            let upper = (position.offset >> 32) as u32;
            assert_eq!(stamp.offset(position.previous_checksum, upper), position.offset);
        }
        assert_eq!(Stamp::of(FramePosition::default()), Stamp::FIRST);
    }
}
