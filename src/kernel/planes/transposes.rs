//! Dealing and gathering records of any length, by transposing 16 records of `N` bytes in each
//! piece of `N` registers.
//!
//! A shorter record is padded to `N` bytes: with a stride of 3, a piece `RGBRGBRGBRGB....` becomes
//! `RGB.RGB.RGB.RGB.`. A longer one is taken 16 columns at a time.

use std::array::from_fn;
use std::ops::Range;

use super::lanes::PIECE;
use super::{Lanes, Rounds, fetch};

/// The records that go through all their columns together. It keeps them in the first-level cache
/// while only 16 planes at a time are visited.
const BATCH: usize = 256;

/// Numbering the bytes by register and then by place in their piece, each round turns a byte's
/// number left by one bit.
#[inline(always)]
fn turn<L: Lanes, const N: usize>(lanes: &L, registers: &mut [L::Register; N], bits: u32) {
    for _ in 0..bits {
        let before = *registers;
        for i in 0..N / 2 {
            [registers[2 * i], registers[2 * i + 1]] =
                lanes.zip_pieces([before[i], before[N / 2 + i]]);
        }
    }
}

/// Visits the first record and the first column of each transpose, and returns the records covered.
/// The last few are left, since a piece reaches past the records in it.
#[inline(always)]
fn for_each_square<L: Lanes>(
    stride: usize,
    bytes: *const [u8],
    mut visit: impl FnMut(usize, usize),
) -> Range<usize> {
    let rounds = Rounds::over(0..bytes.len().saturating_sub(PIECE.max(stride)) / stride, L::LEN);
    for first in (0..rounds.count()).step_by(BATCH / L::LEN) {
        for column in (0..stride).step_by(PIECE) {
            for round in first..rounds.count().min(first + BATCH / L::LEN) {
                // No CPU foresees this order. Each square fetches its share of the next batch.
                let share = (round * L::LEN + BATCH) * stride + column * L::LEN;
                fetch(bytes, share, PIECE * L::LEN);
                visit(rounds.start(round), column.min(stride.saturating_sub(PIECE)));
            }
        }
    }
    rounds.records
}

#[inline(always)]
pub(super) fn deal<L: Lanes, const N: usize>(
    lanes: &L,
    bytes: &[u8],
    planes: &mut [&mut [u8]],
) -> Range<usize> {
    let stride = planes.len();
    let padded = from_fn(|i| (i / N * stride + i % N) as u8 % PIECE as u8);
    for_each_square::<L>(
        stride,
        std::ptr::from_ref(bytes),
        #[inline(always)]
        |record, column| {
            let source = &bytes[record * stride + column..];
            let mut registers = [lanes.splat(0); N];
            for (i, register) in registers.iter_mut().enumerate() {
                *register = lanes.load_pieces(&source[i * (PIECE / N) * stride..], PIECE * stride);
                if N < PIECE {
                    *register = lanes.shuffle_pieces(*register, &padded);
                }
            }
            turn(lanes, &mut registers, PIECE.ilog2());
            for (i, &register) in registers.iter().enumerate() {
                if let Some(plane) = planes.get_mut(column + i) {
                    lanes.store(register, &mut plane[record..record + L::LEN]);
                }
            }
        },
    )
}

#[inline(always)]
pub(super) fn gather<L: Lanes, const N: usize>(
    lanes: &L,
    planes: &[&[u8]],
    bytes: &mut [u8],
) -> Range<usize> {
    let stride = planes.len();
    let closed_up = from_fn(|i| ((i / stride * N + i % stride) % PIECE) as u8);
    let mut pieces = [[[0; PIECE]; 4]; N];
    for_each_square::<L>(
        stride,
        std::ptr::from_ref(bytes),
        #[inline(always)]
        |record, column| {
            let mut registers = [lanes.splat(0); N];
            for (i, register) in registers.iter_mut().enumerate() {
                if let Some(plane) = planes.get(column + i) {
                    *register = lanes.load(&plane[record..record + L::LEN]);
                }
            }
            turn(lanes, &mut registers, N.ilog2());
            for (mut register, pieces) in registers.into_iter().zip(&mut pieces) {
                if N < PIECE {
                    register = lanes.shuffle_pieces(register, &closed_up);
                }
                lanes.store(register, pieces.as_flattened_mut());
            }
            // In the order of the records, so that each piece covers the spare end of the last.
            let mut target = &mut bytes[record * stride + column..];
            for piece in 0..L::LEN / PIECE {
                for pieces in &pieces {
                    *target.first_chunk_mut().expect("a piece is left over") = pieces[piece];
                    target = &mut std::mem::take(&mut target)[PIECE / N * stride..];
                }
            }
        },
    )
}
