//! How some bytes are dealt into planes and predicted.

use std::fmt;

use arrayvec::ArrayVec;

use super::PerPlane;
use crate::Defect;
use crate::kernel::{Planes, Side};

/// The differences that are taken of a plane, one after the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lags {
    None = 0,
    /// From the record before.
    One = 1,
    /// From the line through the two records before.
    OneTwice = 2,
    /// From the record above.
    Row = 3,
    /// From the plane through the records before, above, and above that one.
    OneAndRow = 4,
}

impl Lags {
    pub(super) const ALL: [Self; 5] =
        [Self::None, Self::One, Self::OneTwice, Self::Row, Self::OneAndRow];

    pub(super) fn list(self, row: usize) -> ArrayVec<usize, 2> {
        let lags: &[usize] = match self {
            Self::None => &[],
            Self::One => &[1],
            Self::OneTwice => &[1, 1],
            Self::Row => &[row],
            Self::OneAndRow => &[1, row],
        };
        lags.iter().copied().collect()
    }

    pub(super) fn uses_row(self) -> bool {
        matches!(self, Self::Row | Self::OneAndRow)
    }
}

/// The help that a byte takes from its neighbour, the byte beside it in the original.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    None = 0,
    /// For the upper bytes of a number: what the neighbour's difference carries over.
    Carry = 1,
    /// For channels that move together: the neighbour's difference itself.
    Subtract = 2,
    /// For numbers with few distinct values: a table's entry for the neighbour.
    Lookup = 3,
}

impl Role {
    const ALL: [Self; 4] = [Self::None, Self::Carry, Self::Subtract, Self::Lookup];
}

/// How one plane is predicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    pub(crate) lags: Lags,
    pub(crate) role: Role,
}

impl Rule {
    /// No prediction.
    pub(crate) const RAW: Self = Self { lags: Lags::None, role: Role::None };

    pub(super) fn to_byte(self) -> u8 {
        (self.role as u8) << 4 | self.lags as u8
    }

    pub(super) fn parse(rule: u8) -> Result<Self, Defect> {
        let both =
            Lags::ALL.get(usize::from(rule & 0xf)).zip(Role::ALL.get(usize::from(rule >> 4)));
        both.map(|(&lags, &role)| Self { lags, role }).ok_or(Defect::PlaneRule { rule })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// One for each plane. At least one has no role.
    pub(crate) rules: PerPlane<Rule>,
    /// Where each byte's neighbour is.
    pub(crate) side: Side,
    /// Whether each byte first moves left by a bit, and takes its neighbour's top bit.
    pub(crate) rotated: bool,
    /// The records in a row of the grid, or 1 if no rule needs it.
    pub(crate) row: usize,
}

impl Layout {
    /// Planes without prediction.
    pub(crate) fn raw(planes: Planes) -> Self {
        let rules = std::iter::repeat_n(Rule::RAW, planes.stride).collect();
        let side = planes.rotation.unwrap_or(Side::Before);
        Self { rules, side, rotated: planes.rotation.is_some(), row: 1 }
    }

    pub(crate) fn planes(&self) -> Planes {
        Planes { stride: self.rules.len(), rotation: self.rotated.then_some(self.side) }
    }

    /// Whether no plane is predicted.
    pub(crate) fn is_raw(&self) -> bool {
        self.rules.iter().all(|&rule| rule == Rule::RAW)
    }

    /// Whether the bytes are coded as they are.
    pub(crate) fn is_flat(&self) -> bool {
        self.planes() == Planes::FLAT && self.is_raw()
    }

    /// The bytes that its description takes.
    pub(super) fn description_len(&self) -> usize {
        6 + self.rules.len()
    }

    /// The planes in the order in which they are coded: from one that needs no neighbour, and
    /// then round the record so that each comes just after its neighbour's plane.
    pub(super) fn order(&self) -> impl Iterator<Item = usize> {
        let stride = self.rules.len();
        let nth = move |n: usize| match self.side {
            Side::Before => n,
            Side::After => stride - 1 - n,
        };
        let first = (0..stride).position(|n| self.rules[nth(n)].role == Role::None);
        let first = first.expect("a plane has no role");
        (first..stride).chain(0..first).map(nth)
    }
}

/// Some bytes of a block that share a layout.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub(crate) len: usize,
    pub(crate) layout: Layout,
}

impl Part {
    /// `len` bytes as they are.
    pub(crate) fn flat(len: usize) -> Self {
        Self { len, layout: Layout::raw(Planes::FLAT) }
    }
}

/// For the search's trace.
impl fmt::Display for Layout {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { rules, side, rotated, row } = self;
        write!(formatter, "stride {}, row {row}, neighbour {side:?}", rules.len())?;
        formatter.write_str(if *rotated { ", rotated, rules" } else { ", rules" })?;
        rules.iter().try_for_each(|rule| write!(formatter, " {:?}/{:?}", rule.lags, rule.role))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_plane_comes_after_its_neighbour_s() {
        let carry = Rule { lags: Lags::One, role: Role::Carry };
        let rules: PerPlane<_> = [carry, Rule::RAW, carry, carry].into_iter().collect();
        let order = |side| {
            Vec::from_iter(Layout { rules: rules.clone(), side, rotated: false, row: 1 }.order())
        };
        assert_eq!(Side::BOTH.map(order), [[1, 2, 3, 0], [1, 0, 3, 2]]);
    }
}
