//! Dealing and gathering records of `N` bytes, a power of two, by halving or doubling the stride.

use std::ops::Range;

use super::{Lanes, Rounds, Side, fetch};

/// How far ahead the records are fetched. A CPU does not look past the end of a page by itself.
const AHEAD: usize = 4 << 10;

/// With a rotation, the records at both ends take a bit from the far end, and are left out.
#[inline(always)]
fn rounds<L: Lanes>(rotation: Option<Side>, records: usize) -> Rounds {
    let margin = usize::from(rotation.is_some());
    Rounds::over(margin..records.saturating_sub(margin), L::LEN)
}

#[inline(always)]
pub(super) fn deal<L: Lanes, const N: usize>(
    lanes: &L,
    rotation: Option<Side>,
    bytes: &[u8],
    planes: &mut [&mut [u8]],
) -> Range<usize> {
    let rounds = rounds::<L>(rotation, bytes.len() / N);
    let planes: &mut [_; N] = planes.try_into().expect("a plane for each position");
    for round in 0..rounds.count() {
        let record = rounds.start(round);
        fetch(bytes, record * N + AHEAD, N * L::LEN);
        let source = &bytes[record * N..][..N * L::LEN];
        let mut registers = [lanes.load(source); N];
        for (i, register) in registers.iter_mut().enumerate() {
            *register = lanes.load(&source[i * L::LEN..]);
        }
        if let Some(side) = rotation {
            let below = &bytes[(record * N).wrapping_add_signed(side.step())..][..N * L::LEN];
            for (i, register) in registers.iter_mut().enumerate() {
                *register = lanes.shift_up(*register, lanes.load(&below[i * L::LEN..]));
            }
        }
        for _ in 0..N.ilog2() {
            let before = registers;
            for i in 0..N / 2 {
                [registers[i], registers[N / 2 + i]] =
                    lanes.unzip([before[2 * i], before[2 * i + 1]]);
            }
        }
        for i in 0..N {
            lanes.store(registers[i], &mut planes[i][record..]);
        }
    }
    rounds.records
}

#[inline(always)]
pub(super) fn gather<L: Lanes, const N: usize>(
    lanes: &L,
    rotation: Option<Side>,
    planes: &[&[u8]],
    bytes: &mut [u8],
) -> Range<usize> {
    let rounds = rounds::<L>(rotation, bytes.len() / N);
    let planes: [_; N] = planes.try_into().expect("a plane for each position");
    for round in 0..rounds.count() {
        let record = rounds.start(round);
        fetch(bytes, record * N + AHEAD, N * L::LEN);
        let mut registers = [lanes.splat(0); N];
        for i in 0..N {
            registers[i] = lanes.load(&planes[i][record..]);
        }
        // Each byte's top bit is in the more significant byte beside it.
        let dealt = registers;
        match rotation {
            None => {}
            Some(Side::Before) => {
                let beyond = lanes.load(&planes[0][record + 1..]);
                for i in 0..N {
                    registers[i] = lanes.shift_down(dealt[i], *dealt.get(i + 1).unwrap_or(&beyond));
                }
            }
            Some(Side::After) => {
                let beyond = lanes.load(&planes[N - 1][record - 1..]);
                for i in 0..N {
                    let above = if i > 0 { dealt[i - 1] } else { beyond };
                    registers[i] = lanes.shift_down(dealt[i], above);
                }
            }
        }
        for _ in 0..N.ilog2() {
            let before = registers;
            for i in 0..N / 2 {
                [registers[2 * i], registers[2 * i + 1]] =
                    lanes.zip([before[i], before[N / 2 + i]]);
            }
        }
        let target = &mut bytes[record * N..][..N * L::LEN];
        for (i, &register) in registers.iter().enumerate() {
            lanes.store(register, &mut target[i * L::LEN..]);
        }
    }
    rounds.records
}
