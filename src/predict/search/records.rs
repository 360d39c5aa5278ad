//! Finds records of many numbers of one kind, such as the channels of a recording.
//!
//! Such a record is best a row, with the width of one number as the stride: the numbers then share
//! their tries. `profile` does not reach that far, and `rows` needs a plane that changes slowly.

use std::array::from_fn;

use super::rows::nearest_lags;
use crate::Kernel;
use crate::kernel::{Change, LAG_GROUP, MAX_POINTS, Taps};
use crate::predict::layout::{Lags, Layout};
use crate::predict::spread;

/// The widest record. Every block pays for this search, in proportion.
const MAX_RECORD: usize = 4 << 10;

/// The usual widths of numbers, and a multiple of them all.
const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];
const COMMON_WIDTH: usize = 24;

/// The bytes in a record and the widths that its numbers may have, if that may beat `layout`.
pub(super) fn find(kernel: Kernel, bytes: &[u8], layout: &Layout) -> Option<(usize, Vec<usize>)> {
    let stride = layout.rules.len();
    // A longer stride may be chance, where the true record is out of the profile's reach.
    let is_number = stride <= 8;
    if is_number && layout.row > 1 {
        return None;
    }
    let Some(record) = record_len(kernel, bytes, stride) else {
        return (!is_number).then_some((stride, vec![width_in(layout)?]));
    };
    let fits = |width: &usize| {
        record.is_multiple_of(*width) && (!is_number || width.is_multiple_of(stride))
    };
    Some((record, WIDTHS.into_iter().filter(fits).collect()))
}

/// The lag at which bytes are clearly more alike than at `stride`, or than at the lags beside it.
fn record_len(kernel: Kernel, bytes: &[u8], stride: usize) -> Option<usize> {
    // The first record gains nothing, so there must be several.
    let reach = MAX_RECORD.min(bytes.len() / 6) / LAG_GROUP * LAG_GROUP;
    if reach == 0 {
        return None;
    }
    // An odd spacing brings up each byte of a number in turn.
    const SPACING: usize = 5;
    let starts = spread(reach..bytes.len() - SPACING * MAX_POINTS, 2);
    let points = starts.map(|start| (bytes, from_fn(|i| start + SPACING * i)));
    let finalists = nearest_lags(kernel, points, reach, 3);

    let magnitude = |lag: usize, windows: usize| -> u64 {
        let mut deltas = [0; 128];
        let in_window = |start: usize| {
            kernel.apply(
                Change::Set,
                Taps::Two([&bytes[start..], &bytes[start - lag..]]),
                &mut deltas,
            );
            kernel.magnitude(&deltas)
        };
        spread(reach + LAG_GROUP..bytes.len() - 128, windows).map(in_window).sum()
    };
    let (least, lag) = finalists.into_iter().map(|lag| (magnitude(lag, 8), lag)).min()?;
    let beside = lag + if stride > 1 { stride } else { COMMON_WIDTH };
    let others = magnitude(beside, 8).min(magnitude(stride, 8));
    trace!("  deltas at a lag of {lag} have a magnitude of {least}, and others of {others}");
    if least + others / 16 >= others {
        return None;
    }
    // A record's multiples do nearly as well as it does, so the shortest that is as good wins.
    let divisors = (9..=lag).filter(|&it| lag.is_multiple_of(it)).map(|it| (magnitude(it, 32), it));
    let divisors: Vec<_> = divisors.collect();
    let (least, _) = *divisors.iter().min()?;
    let (_, record) =
        divisors.into_iter().find(|&(magnitude, _)| magnitude <= least + least / 64)?;
    (record != stride).then_some(record)
}

/// The width of the numbers in a record of `layout`, if most seem to be of one kind.
fn width_in(layout: &Layout) -> Option<usize> {
    let rules = &layout.rules;
    let predicted = rules.iter().filter(|rule| rule.lags != Lags::None).count();
    let recurs = |&width: &usize| {
        let alike = rules.iter().zip(rules.iter().skip(width)).filter(|(a, b)| a == b).count();
        rules.len().is_multiple_of(width) && 4 * (alike + width) >= 3 * rules.len() + width
    };
    WIDTHS.into_iter().find(recurs).filter(|_| predicted >= rules.len() / 8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Planes;
    use crate::predict::layout::{Role, Rule};
    use crate::testing::{noise, walks};

    #[test]
    fn a_record_beyond_the_profile_and_the_widths_that_fit() {
        let find = |bytes: &[u8], stride| {
            find(Kernel::detect(), bytes, &Layout::raw(Planes::straight(stride)))
        };
        assert_eq!(find(&walks(770, 100), 1), Some((770, vec![1, 2])));
        assert_eq!(find(&walks(4096, 50), 4), Some((4096, vec![4, 8])));
        assert_eq!(find(&noise(77_000), 1), None);
    }

    #[test]
    fn rules_that_recur_give_the_width() {
        let [low, high] = [Role::None, Role::Carry].map(|role| Rule { lags: Lags::One, role });
        let width = |rules: &[Rule]| {
            width_in(&Layout {
                rules: rules.iter().copied().collect(),
                ..Layout::raw(Planes::FLAT)
            })
        };
        assert_eq!(width(&[low, high].repeat(12)), Some(2));
        assert_eq!(width(&[low, high, Rule::RAW, Rule::RAW, high].repeat(4)), None);
    }
}
