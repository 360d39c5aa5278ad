//! Differences, carries and running sums.

use super::lanes::{ArrayLanes, Lanes};

/// The terms of a difference, each a slice that starts at the first position to work on.
#[derive(Clone, Copy)]
pub(crate) enum Taps<'a> {
    /// `a`
    One([&'a [u8]; 1]),
    /// `a − b`
    Two([&'a [u8]; 2]),
    /// `(a − b) − (c − d)`
    Four([&'a [u8]; 4]),
}

impl Taps<'_> {
    /// How many positions all the terms cover.
    pub(crate) fn len(&self) -> usize {
        let terms: &[&[u8]] = match self {
            Self::One(terms) => terms,
            Self::Two(terms) => terms,
            Self::Four(terms) => terms,
        };
        terms.iter().fold(usize::MAX, |len, term| len.min(term.len()))
    }
}

/// What the difference `d` of one plane, taken without wrapping, predicts of another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Help {
    /// `−((d + 128) >> 8)`: where a low byte wraps around, the high byte steps the other way.
    Carry,
    /// `d` itself.
    Same,
}

/// What to do to a byte with a difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Set,
    Subtract(Help),
    Add(Help),
}

#[inline(always)]
pub(super) fn apply<L: Lanes>(lanes: &L, change: Change, taps: Taps, bytes: &mut [u8]) {
    match taps {
        Taps::One(terms) => apply_terms(lanes, change, terms, bytes),
        Taps::Two(terms) => apply_terms(lanes, change, terms, bytes),
        Taps::Four(terms) => apply_terms(lanes, change, terms, bytes),
    }
}

/// Each arm gets a loop of its own, without the work that its change does not need.
#[inline(always)]
fn apply_terms<L: Lanes, const N: usize>(
    lanes: &L,
    change: Change,
    terms: [&[u8]; N],
    bytes: &mut [u8],
) {
    use Change::{Add, Set, Subtract};
    use Help::{Carry, Same};
    let done = match change {
        Set => apply_from(lanes, 0, Set, terms, bytes),
        Subtract(Carry) => apply_from(lanes, 0, Subtract(Carry), terms, bytes),
        Subtract(Same) => apply_from(lanes, 0, Subtract(Same), terms, bytes),
        Add(Carry) => apply_from(lanes, 0, Add(Carry), terms, bytes),
        Add(Same) => apply_from(lanes, 0, Add(Same), terms, bytes),
    };
    if done < bytes.len() {
        apply_from(&ArrayLanes::<1>, done, change, terms, bytes);
    }
}

/// Returns where the whole registers end.
#[inline(always)]
fn apply_from<L: Lanes, const N: usize>(
    lanes: &L,
    mut at: usize,
    change: Change,
    terms: [&[u8]; N],
    bytes: &mut [u8],
) -> usize {
    let len = bytes.len();
    assert!(terms.iter().all(|term| term.len() >= len));
    while at + L::LEN <= len {
        let mut values = [lanes.splat(0); N];
        for (value, term) in values.iter_mut().zip(terms) {
            *value = lanes.load(&term[..len][at..at + L::LEN]);
        }
        let target = &mut bytes[at..at + L::LEN];
        let difference = Difference::of(lanes, &values);
        let changed = match change {
            Change::Set => difference.low,
            Change::Subtract(help) => lanes.sub(lanes.load(target), difference.help(lanes, help)),
            Change::Add(help) => lanes.add(lanes.load(target), difference.help(lanes, help)),
        };
        lanes.store(changed, target);
        at += L::LEN;
    }
    at
}

/// Numbers of 16 bits in two registers, which is quicker than widening the lanes.
struct Difference<L: Lanes> {
    low: L::Register,
    high: L::Register,
}

impl<L: Lanes> Difference<L> {
    #[inline(always)]
    fn of(lanes: &L, values: &[L::Register]) -> Self {
        match *values {
            [a, b, c, d] => {
                let (now, then) = (Self::between(lanes, a, b), Self::between(lanes, c, d));
                let Self { low, high } = Self::between(lanes, now.low, then.low);
                Self { low, high: lanes.add(high, lanes.sub(now.high, then.high)) }
            }
            [a, b] => Self::between(lanes, a, b),
            _ => Self { low: values[0], high: lanes.splat(0) },
        }
    }

    #[inline(always)]
    fn between(lanes: &L, a: L::Register, b: L::Register) -> Self {
        Self { low: lanes.sub(a, b), high: lanes.borrow(a, b) }
    }

    #[inline(always)]
    fn help(&self, lanes: &L, help: Help) -> L::Register {
        match help {
            Help::Carry => lanes.sub(lanes.borrow(lanes.splat(127), self.low), self.high),
            Help::Same => self.low,
        }
    }
}

/// From this lag on, a load does not have to wait for the stores that it overlaps.
const DISTANT: usize = 256;

#[inline(always)]
pub(super) fn running_sum<L: Lanes>(lanes: &L, mut lag: usize, bytes: &mut [u8]) {
    let len = bytes.len();
    if lag == 1 {
        let done = sum_from(lanes, 0, bytes);
        sum_from(&ArrayLanes::<1>, done, bytes);
        return;
    }
    // If each byte first gets the residual `lag` before it, the sum can go on at twice the lag.
    while lag < DISTANT.min(len) {
        let mut end = len;
        while end >= lag + L::LEN {
            end -= L::LEN;
            add_earlier(lanes, end, lag, bytes);
        }
        for at in (lag..end).rev() {
            add_earlier(&ArrayLanes::<1>, at, lag, bytes);
        }
        lag *= 2;
    }
    // Whole registers start on a multiple of their length, so that no store is split.
    let start = lag.next_multiple_of(L::LEN).min(len);
    let end = start + (len - start) / L::LEN * L::LEN;
    for at in lag..start {
        add_earlier(&ArrayLanes::<1>, at, lag, bytes);
    }
    for register in 0..(end - start) / L::LEN {
        add_earlier(lanes, start + register * L::LEN, lag, bytes);
    }
    for at in end..len {
        add_earlier(&ArrayLanes::<1>, at, lag, bytes);
    }
}

#[inline(always)]
fn add_earlier<L: Lanes>(lanes: &L, at: usize, lag: usize, bytes: &mut [u8]) {
    let sum = lanes.add(lanes.load(&bytes[at..]), lanes.load(&bytes[at - lag..]));
    lanes.store(sum, &mut bytes[at..]);
}

/// The running sum at a lag of 1. Returns where the whole registers end.
#[inline(always)]
fn sum_from<L: Lanes>(lanes: &L, start: usize, bytes: &mut [u8]) -> usize {
    let mut before = lanes.splat(bytes[..start].last().copied().unwrap_or(0));
    for target in bytes[start..].chunks_exact_mut(L::LEN) {
        let sums = lanes.running_sum(lanes.load(target));
        lanes.store(lanes.add(sums, before), target);
        // Taking it from `sums`, not from the result, leaves one addition between two turns.
        before = lanes.add(before, lanes.last(sums));
    }
    bytes.len() - (bytes.len() - start) % L::LEN
}
