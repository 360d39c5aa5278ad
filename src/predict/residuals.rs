//! From a plane to its residuals, and back.
//!
//! Take the 16-bit numbers 250, 255 and 260, with a lag of 1:
//!
//! ```text
//!             plane          difference    carry of the low byte's   residual
//! low byte    250 255   4    .  5 −251                               .  5  5
//! high byte     0   0   1    .  0    1     .  0 −1                   .  0  0
//! ```
//!
//! So the residuals are those of whole numbers, though nothing here knows where a number starts.

use super::layout::{Lags, Layout, Role, Rule};
use crate::Kernel;
use crate::kernel::{Change, Help, Table, Taps};

/// A row of bytes, one for each record.
pub(super) trait Signal {
    /// At least one byte of what stands `lag` records before `record` and those after it.
    fn delayed(&self, record: usize, lag: usize) -> &[u8];
}

/// A plane, or the neighbours of a plane's bytes, with zeros beyond both ends.
#[derive(Clone, Copy)]
pub(super) struct Plane<'a> {
    bytes: &'a [u8],
    /// A neighbour beyond the end of its record lies in the record before or after.
    shift: isize,
}

impl<'a> Plane<'a> {
    pub(super) fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, shift: 0 }
    }

    pub(super) fn beside(plane: usize, layout: &Layout, planes: &[&'a [u8]]) -> Self {
        let (beside, stride) = (plane as isize + layout.side.step(), planes.len() as isize);
        Self { bytes: planes[beside.rem_euclid(stride) as usize], shift: beside.div_euclid(stride) }
    }
}

impl Signal for Plane<'_> {
    fn delayed(&self, record: usize, lag: usize) -> &[u8] {
        static ZEROS: [u8; 1024] = [0; _];
        match record as isize + self.shift - lag as isize {
            early @ ..0 => &ZEROS[..ZEROS.len().min(early.unsigned_abs())],
            at if at as usize >= self.bytes.len() => &ZEROS,
            at => &self.bytes[at as usize..],
        }
    }
}

/// All that predicts a plane, besides its own past.
pub(super) struct Predictor<'a, S> {
    pub(super) kernel: Kernel,
    pub(super) rule: Rule,
    pub(super) row: usize,
    pub(super) neighbour: &'a S,
    /// For [`Role::Lookup`].
    pub(super) table: &'a Table,
}

impl<S: Signal> Predictor<'_, S> {
    /// Fills `residuals` with what the prediction leaves of `plane`.
    pub(super) fn predict(&self, plane: &S, residuals: &mut [u8]) {
        self.apply_difference(Change::Set, plane, residuals);
        self.apply_role(Change::Subtract, residuals);
    }

    /// Turns residuals back into their plane.
    pub(super) fn restore(&self, residuals: &mut [u8]) {
        self.apply_role(Change::Add, residuals);
        for lag in self.rule.lags.list(self.row) {
            self.kernel.running_sum(lag, residuals);
        }
    }

    fn apply_role(&self, change: fn(Help) -> Change, bytes: &mut [u8]) {
        match self.rule.role {
            Role::None => {}
            Role::Carry => self.apply_difference(change(Help::Carry), self.neighbour, bytes),
            Role::Subtract => self.apply_difference(change(Help::Same), self.neighbour, bytes),
            Role::Lookup => {
                let mut entries = [0; 2048];
                in_stretches(bytes, |record, rest| {
                    let keys = self.neighbour.delayed(record, 0);
                    let len = keys.len().min(rest.len()).min(entries.len());
                    self.kernel.translate(self.table, &keys[..len], &mut entries);
                    self.kernel.apply(change(Help::Same), Taps::One([&entries]), &mut rest[..len]);
                    len
                });
            }
        }
    }

    /// Changes `bytes` by the differences of `signal` at the rule's lags.
    fn apply_difference(&self, change: Change, signal: &S, bytes: &mut [u8]) {
        in_stretches(bytes, |record, rest| {
            let delayed = |lag| signal.delayed(record, lag);
            let taps = match self.rule.lags {
                Lags::None => Taps::One([delayed(0)]),
                Lags::One => Taps::Two([0, 1].map(delayed)),
                Lags::OneTwice => Taps::Four([0, 1, 1, 2].map(delayed)),
                Lags::Row => Taps::Two([0, self.row].map(delayed)),
                Lags::OneAndRow => Taps::Four([0, 1, self.row, self.row + 1].map(delayed)),
            };
            let len = taps.len().min(rest.len());
            self.kernel.apply(change, taps, &mut rest[..len]);
            len
        });
    }
}

/// Gives `work` the position and the rest of `bytes`, and moves on by the length that it returns.
/// A stretch ends wherever a signal passes from zeros to its bytes, or back.
fn in_stretches(bytes: &mut [u8], mut work: impl FnMut(usize, &mut [u8]) -> usize) {
    let mut record = 0;
    while record < bytes.len() {
        record += work(record, &mut bytes[record..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The residuals of `plane`, which must turn back into it.
    fn residuals(lags: Lags, role: Role, plane: &[u8], neighbour: &[u8]) -> Vec<i8> {
        let (rule, table) = (Rule { lags, role }, &std::array::from_fn(|key| 10 * (key % 4) as u8));
        let neighbour = &Plane::whole(neighbour);
        let predictor = Predictor { kernel: Kernel::detect(), rule, row: 3, neighbour, table };
        let mut bytes = vec![0; plane.len()];
        predictor.predict(&Plane::whole(plane), &mut bytes);
        let residuals = bytes.iter().map(|&byte| byte as i8).collect();
        predictor.restore(&mut bytes);
        assert_eq!(bytes, plane);
        residuals
    }

    #[test]
    fn each_delta() {
        // Two rows of three.
        let delta = |lags| residuals(lags, Role::None, &[10, 12, 14, 11, 13, 16], &[]);
        assert_eq!(delta(Lags::One), [10, 2, 2, -3, 2, 3]);
        assert_eq!(delta(Lags::OneTwice), [10, -8, 0, -5, 5, 1]);
        assert_eq!(delta(Lags::Row), [10, 12, 14, 1, 1, 2]);
        assert_eq!(delta(Lags::OneAndRow), [10, 2, 2, -13, 0, 1]);
    }

    #[test]
    fn each_role() {
        // The high and the low bytes of 100, 200 and 260.
        assert_eq!(residuals(Lags::One, Role::Carry, &[0, 0, 1], &[100, 200, 4]), [0, 0, 0]);
        assert_eq!(residuals(Lags::One, Role::Subtract, &[50, 57, 61], &[20, 27, 30]), [30, 0, 1]);
        assert_eq!(residuals(Lags::None, Role::Lookup, &[30, 10, 21], &[3, 1, 2]), [0, 0, 1]);
    }
}
