//! The plane shuffles, written once over any vector of bytes.

// Only the vector back ends use the shuffles, and some CPUs have none.
#![cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code))]

mod portable;

use std::ops::Range;

use super::Kernel;

/// The size of an array's elements, and so the number of planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stride {
    Two = 2,
    Four = 4,
    Eight = 8,
}

/// A way to deal a block into planes: byte `i` goes to plane `i % stride`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Planes {
    pub(crate) stride: Stride,
    /// Whether the block is first rotated left by one bit, as one little-endian number.
    pub(crate) rotated: bool,
}

impl Planes {
    /// Every layout, the simpler ones first.
    pub(crate) const ALL: [Self; 6] = [
        Self { stride: Stride::Two, rotated: false },
        Self { stride: Stride::Two, rotated: true },
        Self { stride: Stride::Four, rotated: false },
        Self { stride: Stride::Four, rotated: true },
        Self { stride: Stride::Eight, rotated: false },
        Self { stride: Stride::Eight, rotated: true },
    ];

    /// The most planes that a layout has.
    pub(crate) const MAX: usize = Stride::Eight as usize;

    pub(crate) fn count(self) -> usize {
        self.stride as usize
    }

    /// The length of one plane of a block.
    pub(crate) fn plane_len(self, plane: usize, block_len: usize) -> usize {
        block_len.saturating_sub(plane).div_ceil(self.count())
    }
}

/// The operations on one register that the shuffles need.
pub(super) trait Lanes {
    type Register: Copy;
    /// The bytes in a register.
    const LEN: usize;

    /// Loads the front of `bytes`.
    fn load(&self, bytes: &[u8]) -> Self::Register;
    /// Stores to the front of `bytes`.
    fn store(&self, register: Self::Register, bytes: &mut [u8]);
    /// The bytes at even positions, and those at odd positions.
    fn unzip(&self, pair: [Self::Register; 2]) -> [Self::Register; 2];
    /// The reverse of [`Lanes::unzip`].
    fn zip(&self, pair: [Self::Register; 2]) -> [Self::Register; 2];
    /// `bytes << 1 | below >> 7` in each lane.
    fn shift_up(&self, bytes: Self::Register, below: Self::Register) -> Self::Register;
    /// `bytes >> 1 | above << 7` in each lane.
    fn shift_down(&self, bytes: Self::Register, above: Self::Register) -> Self::Register;
}

/// Implements [`Vector::deal`](super::vector::Vector::deal).
#[inline(always)]
pub(super) fn deal<L: Lanes>(
    lanes: &L,
    layout: Planes,
    block: &[u8],
    planes: &mut [&mut [u8]],
) -> Range<usize> {
    match layout.stride {
        Stride::Two => deal_to::<L, 2>(lanes, layout.rotated, block, planes),
        Stride::Four => deal_to::<L, 4>(lanes, layout.rotated, block, planes),
        Stride::Eight => deal_to::<L, 8>(lanes, layout.rotated, block, planes),
    }
}

#[inline(always)]
fn deal_to<L: Lanes, const N: usize>(
    lanes: &L,
    rotated: bool,
    block: &[u8],
    planes: &mut [&mut [u8]],
) -> Range<usize> {
    let round = N * L::LEN;
    let rounds = block.len() / round;
    let planes: &mut [_; N] = planes.try_into().expect("a plane for each position");
    // The first round has no byte before it to take a bit from.
    for index in 1..rounds {
        let source = &block[index * round - 1..][..round + 1];
        let mut registers = [lanes.load(source); N];
        for (i, register) in registers.iter_mut().enumerate() {
            *register = lanes.load(&source[i * L::LEN + 1..]);
            if rotated {
                *register = lanes.shift_up(*register, lanes.load(&source[i * L::LEN..]));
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
            lanes.store(registers[i], &mut planes[i][index * L::LEN..]);
        }
    }
    rounds.min(1) * round..rounds * round
}

/// Implements [`Vector::gather`](super::vector::Vector::gather).
#[inline(always)]
pub(super) fn gather<L: Lanes>(
    lanes: &L,
    layout: Planes,
    planes: &[&[u8]],
    block: &mut [u8],
) -> usize {
    match layout.stride {
        Stride::Two => gather_from::<L, 2>(lanes, layout.rotated, planes, block),
        Stride::Four => gather_from::<L, 4>(lanes, layout.rotated, planes, block),
        Stride::Eight => gather_from::<L, 8>(lanes, layout.rotated, planes, block),
    }
}

#[inline(always)]
fn gather_from<L: Lanes, const N: usize>(
    lanes: &L,
    rotated: bool,
    planes: &[&[u8]],
    block: &mut [u8],
) -> usize {
    let round = N * L::LEN;
    // Each round takes a bit from the byte after it.
    let rounds = block.len().saturating_sub(1) / round;
    let planes: [_; N] = planes.try_into().expect("a plane for each position");
    for (index, target) in block.chunks_exact_mut(round).take(rounds).enumerate() {
        let row = index * L::LEN;
        let mut above = lanes.load(&planes[0][row + 1..]);
        let mut registers = [above; N];
        for i in (0..N).rev() {
            let bytes = lanes.load(&planes[i][row..]);
            registers[i] = if rotated { lanes.shift_down(bytes, above) } else { bytes };
            above = bytes;
        }
        for _ in 0..N.ilog2() {
            let before = registers;
            for i in 0..N / 2 {
                [registers[2 * i], registers[2 * i + 1]] =
                    lanes.zip([before[i], before[N / 2 + i]]);
            }
        }
        for (i, &register) in registers.iter().enumerate() {
            lanes.store(register, &mut target[i * L::LEN..]);
        }
    }
    rounds * round
}

impl Kernel {
    /// Deals `block` out to the fronts of `planes`, one for each position in the stride.
    pub(crate) fn deal(self, layout: Planes, block: &[u8], planes: &mut [&mut [u8]]) {
        let done = self.vector.map_or(0..0, |vector| vector.deal(layout, block, planes));
        portable::deal(layout, block, 0..done.start, planes);
        portable::deal(layout, block, done.end..block.len(), planes);
    }

    /// The reverse of [`Kernel::deal`].
    pub(crate) fn gather(self, layout: Planes, planes: &[&[u8]], block: &mut [u8]) {
        let done = self.vector.map_or(0, |vector| vector.gather(layout, planes, block));
        portable::gather(layout, planes, done, block);
    }
}

pub(super) trait PlaneLoops {
    /// Returns the part of `block` that it has dealt.
    fn deal(&self, layout: Planes, block: &[u8], planes: &mut [&mut [u8]]) -> Range<usize>;

    /// Returns how much of the front of `block` it has filled.
    fn gather(&self, layout: Planes, planes: &[&[u8]], block: &mut [u8]) -> usize;
}

#[allow(unused_macros, reason = "some CPUs have no vector back end")]
macro_rules! implement_plane_loops {
    ($backend:ty, $features:literal) => {
        const _: () = {
            use std::ops::Range;

            use $crate::kernel::planes::{self, PlaneLoops, Planes};

            #[target_feature(enable = $features)]
            fn deal(
                lanes: &$backend,
                layout: Planes,
                block: &[u8],
                to: &mut [&mut [u8]],
            ) -> Range<usize> {
                planes::deal(lanes, layout, block, to)
            }

            #[target_feature(enable = $features)]
            fn gather(lanes: &$backend, layout: Planes, from: &[&[u8]], block: &mut [u8]) -> usize {
                planes::gather(lanes, layout, from, block)
            }

            impl PlaneLoops for $backend {
                fn deal(&self, layout: Planes, block: &[u8], to: &mut [&mut [u8]]) -> Range<usize> {
                    // SAFETY: `self` proves the features.
                    unsafe { deal(self, layout, block, to) }
                }

                fn gather(&self, layout: Planes, from: &[&[u8]], block: &mut [u8]) -> usize {
                    // SAFETY: `self` proves the features.
                    unsafe { gather(self, layout, from, block) }
                }
            }
        };
    };
}
#[allow(unused_imports, reason = "some CPUs have no vector back end")]
pub(super) use implement_plane_loops;
