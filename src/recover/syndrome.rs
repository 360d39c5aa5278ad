//! What a block's checksum says of its position.
//!
//! A CRC is linear, so a checksum is the XOR of two parts: the one that the block would have at the
//! start of a frame, and one that depends on its position alone. The syndrome is that second part,
//! with the CRC run backwards to where the offset went in.

use crate::block::{FramePosition, Header};

/// CRC-32's, reflected.
const POLYNOMIAL: u32 = 0xedb8_8320;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Syndrome(u32);

impl Syndrome {
    /// That of a frame's first block.
    pub(super) const FIRST: Self = Self(0);

    /// That of a block whose body decodes to `bytes`. If they are wrong, it is noise.
    pub(super) fn of(header: Header, bytes: &[u8]) -> Self {
        let at_start = header.checksum_at(FramePosition::default(), crc32fast::hash(bytes));
        // The offset, the checksum before and the flags.
        Self(rewind(header.checksum ^ at_start, 8 + 4 + 1))
    }

    /// That of any intact block at this position.
    pub(super) fn at(FramePosition { offset, previous_checksum }: FramePosition) -> Self {
        Self(offset as u32 ^ rewind((offset >> 32) as u32 ^ rewind(previous_checksum, 4), 4))
    }

    /// The one offset with this `upper` half that gives the syndrome, after `previous_checksum`.
    /// There always is one, for noise too.
    pub(super) fn solve(self, previous_checksum: u32, upper: u32) -> u64 {
        let offset = u64::from(upper) << 32;
        offset | u64::from(self.0 ^ Self::at(FramePosition { offset, previous_checksum }).0)
    }
}

/// Runs the CRC's register backwards. Its top bit tells whether the last step added the polynomial.
fn rewind(register: u32, bytes: u32) -> u32 {
    (0..8 * bytes).fold(register, |register, _| {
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

            let syndrome = Syndrome::of(Header { checksum, ..header }, &bytes);
            assert_eq!(syndrome, Syndrome::at(position));
            let upper = (position.offset >> 32) as u32;
            assert_eq!(syndrome.solve(position.previous_checksum, upper), position.offset);
        }
        assert_eq!(Syndrome::at(FramePosition::default()), Syndrome::FIRST);
    }
}
