//! A block's header, and the checksum that ties the block to its position.

use super::{MAX_GROWTH, MAX_LEN};
use crate::Defect;
use crate::kernel::{Planes, Side};
use crate::version::Version;

const LAST: u8 = 0b0_0001;
/// These two bits hold the stride's logarithm.
const STRIDE: u8 = 0b0_0110;
const ROTATED: u8 = 0b0_1000;
const PREDICTED: u8 = 0b1_0000;

/// What a body holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BodyKind {
    /// A run of segments for each of these planes.
    Planes(Planes),
    /// Parts, each with a description of its own.
    Predicted,
}

impl BodyKind {
    pub(crate) const FLAT: Self = Self::Planes(Planes::FLAT);

    /// The kind for `planes`, if the flags can describe them.
    pub(super) fn planes(planes: Planes) -> Option<Self> {
        let fits = matches!(
            (planes.stride, planes.rotation),
            (1, None) | (2 | 4 | 8, None | Some(Side::Before))
        );
        fits.then_some(Self::Planes(planes))
    }

    /// May leave flags unread, which then differ from [`BodyKind::flags`].
    fn parse(flags: u8, version: Version) -> Option<Self> {
        if flags & PREDICTED != 0 {
            return (version >= Version::Two).then_some(Self::Predicted);
        }
        let rotation = (flags & ROTATED != 0).then_some(Side::Before);
        Self::planes(Planes { stride: 1 << ((flags & STRIDE) >> 1), rotation })
    }

    fn flags(self) -> u8 {
        match self {
            Self::Planes(Planes { stride, rotation }) => {
                (stride.ilog2() as u8) << 1 | rotation.map_or(0, |_| ROTATED)
            }
            Self::Predicted => PREDICTED,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    /// That of the block's frame.
    pub(crate) version: Version,
    /// Whether the block ends its frame.
    pub(crate) last: bool,
    pub(crate) kind: BodyKind,
    pub(crate) original_len: usize,
    pub(crate) body_len: usize,
    pub(crate) checksum: u32,
}

impl Header {
    pub(crate) const LEN: usize = 11;

    /// Checks every field against its limit, so the lengths are safe to allocate.
    pub(crate) fn parse(bytes: [u8; Self::LEN], version: Version) -> Result<Self, Defect> {
        let [flags, o0, o1, o2, b0, b1, b2, checksum @ ..] = bytes;
        let header = Self {
            version,
            last: flags & LAST != 0,
            kind: BodyKind::parse(flags, version).ok_or(Defect::BlockFlags { flags })?,
            original_len: u32::from_le_bytes([o0, o1, o2, 0]) as usize,
            body_len: u32::from_le_bytes([b0, b1, b2, 0]) as usize,
            checksum: u32::from_le_bytes(checksum),
        };
        if header.flags() != flags {
            return Err(Defect::BlockFlags { flags });
        }
        if header.original_len > MAX_LEN || (header.original_len == 0 && !header.last) {
            return Err(Defect::BlockLength { length: header.original_len });
        }
        if header.body_len > header.original_len + MAX_GROWTH {
            return Err(Defect::BodyLength { length: header.body_len });
        }
        Ok(header)
    }

    pub(crate) fn to_bytes(self) -> [u8; Self::LEN] {
        let [o0, o1, o2, _] = (self.original_len as u32).to_le_bytes();
        let [b0, b1, b2, _] = (self.body_len as u32).to_le_bytes();
        let [c0, c1, c2, c3] = self.checksum.to_le_bytes();
        [self.flags(), o0, o1, o2, b0, b1, b2, c0, c1, c2, c3]
    }

    fn flags(self) -> u8 {
        self.kind.flags() | if self.last { LAST } else { 0 }
    }

    /// The checksum of a block at `position` whose original bytes have the CRC-32 `content`.
    pub(crate) fn checksum_at(self, position: FramePosition, content: u32) -> u32 {
        let mut hasher = crc32fast::Hasher::new_with_initial(content);
        hasher.update(&position.offset.to_le_bytes());
        hasher.update(&position.previous_checksum.to_le_bytes());
        hasher.update(&[self.flags()]);
        hasher.finalize()
    }
}

/// Where a block stands in its frame. The default is the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FramePosition {
    /// In original bytes.
    pub(crate) offset: u64,
    /// Sets a block apart from the one at the same offset in another frame.
    pub(crate) previous_checksum: u32,
}

impl FramePosition {
    /// The position after a block with this header.
    pub(crate) fn after(self, header: Header) -> Self {
        let offset = self.offset.wrapping_add(header.original_len as u64);
        Self { offset, previous_checksum: header.checksum }
    }
}
