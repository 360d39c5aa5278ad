//! What starts each part in a file.

use super::PerPlane;
use super::layout::{Layout, Part, Role, Rule};
use super::ranks::{Ranked, Shape, WIDTHS};
use crate::Defect;
use crate::buffer::Buffer;
use crate::kernel::Side;
use crate::segment::Body;
use crate::version::Version;

/// The flags, above a length of 20 bits.
const AFTER: u8 = 0b001;
const ROTATED: u8 = 0b010;
const RANKED: u8 = 0b100;

#[derive(Debug, PartialEq, Eq)]
#[expect(
    clippy::large_enum_variant,
    reason = "there is one at a time, and a decoder allocates none"
)]
pub(super) enum Description {
    Planes(Part),
    Ranks(Ranked),
}

/// The fields that both kinds have: a length, flags, a byte, and a count from 1 to 65,536.
fn write_fields(len: usize, flags: u8, byte: u8, count: usize, output: &mut Buffer) {
    let [l0, l1, l2, _] = ((len - 1) as u32).to_le_bytes();
    let [c0, c1] = ((count - 1) as u16).to_le_bytes();
    output.extend(&[l0, l1, flags << 4 | l2, byte, c0, c1]);
}

impl Part {
    /// Appends the description of a part that is not empty.
    pub(crate) fn write(&self, output: &mut Buffer) {
        let Layout { ref rules, side, rotated, row } = self.layout;
        let flags = if side == Side::After { AFTER } else { 0 } | if rotated { ROTATED } else { 0 };
        write_fields(self.len, flags, (rules.len() - 1) as u8, row, output);
        output.extend(&rules.iter().map(|rule| rule.to_byte()).collect::<PerPlane<_>>());
    }
}

impl Ranked {
    /// Appends the description, and the odd bytes at both ends of the part's `bytes`.
    pub(crate) fn write(&self, bytes: &[u8], output: &mut Buffer) {
        let Self { len, shape, entries } = *self;
        write_fields(len, RANKED, (shape.head << 4 | shape.width) as u8, entries, output);
        output.extend(&bytes[..shape.head]);
        output.extend(&bytes[shape.values(len).end..]);
    }
}

impl Description {
    /// Reads the description of a part of at most `max_len` bytes.
    pub(super) fn read(body: &mut Body, max_len: usize) -> Result<Self, Defect> {
        let [l0, l1, l2, byte, c0, c1] = body.take_array()?;
        let (len, flags) = (u32::from_le_bytes([l0, l1, l2 & 0xf, 0]) as usize + 1, l2 >> 4);
        let count = usize::from(u16::from_le_bytes([c0, c1])) + 1;
        let is_ranked = flags == RANKED && body.version >= Version::Three;
        if !is_ranked && flags & !(AFTER | ROTATED) != 0 {
            return Err(Defect::PartFlags { flags });
        }
        if len > max_len {
            return Err(Defect::PartLength { length: len });
        }
        if is_ranked {
            let (width, head) = (usize::from(byte & 0xf), usize::from(byte >> 4));
            if !WIDTHS.contains(&width) || head >= width {
                return Err(Defect::ValueShape { shape: byte });
            }
            // This keeps the work for the table in proportion to the part.
            if head + count * width > len {
                return Err(Defect::TableLength { entries: count });
            }
            return Ok(Self::Ranks(Ranked { len, shape: Shape { width, head }, entries: count }));
        }
        let rules = body.take(usize::from(byte) + 1)?.iter().map(|&rule| Rule::parse(rule));
        let rules = rules.collect::<Result<PerPlane<_>, _>>()?;
        if rules.iter().all(|rule| rule.role != Role::None) {
            return Err(Defect::NeighbourCycle);
        }
        let side = if flags & AFTER != 0 { Side::After } else { Side::Before };
        let layout = Layout { rules, side, rotated: flags & ROTATED != 0, row: count };
        Ok(Self::Planes(Part { len, layout }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::predict::layout::Lags;

    fn read(bytes: &[u8]) -> Result<Description, Defect> {
        Description::read(&mut Body::new(bytes, 0, Version::LATEST), 100)
    }

    #[test]
    fn the_specification_s_examples() {
        let rules = [Role::None, Role::Carry].map(|role| Rule { lags: Lags::One, role });
        let layout = Layout {
            rules: rules.into_iter().collect(),
            side: Side::Before,
            rotated: false,
            row: 1,
        };
        let (part, mut output) = (Part { len: 8, layout }, Buffer::default());
        part.write(&mut output);
        assert_eq!(output[..], [7, 0, 0, 1, 0, 0, 0x01, 0x11]);
        assert_eq!(read(&output), Ok(Description::Planes(part)));

        let ranked = Ranked { len: 9, shape: Shape { width: 2, head: 1 }, entries: 2 };
        output.clear();
        ranked.write(&[7; 9], &mut output);
        assert_eq!(output[..], [8, 0, 0x40, 0x12, 1, 0, 7]);
        assert_eq!(read(&output), Ok(Description::Ranks(ranked)));
    }
}
