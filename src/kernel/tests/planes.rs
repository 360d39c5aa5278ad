//! The loops over planes.

use super::for_each_case;
use crate::kernel::{Change, Help, LAG_GROUP, MAX_POINTS, NOISE_MAGNITUDE, Planes, Side, Taps};

fn layouts() -> impl Iterator<Item = Planes> {
    let straight = (1..=18).chain([31, 32, 33, 34, 128, 255, 256]).map(Planes::straight);
    let rotated = |stride| Side::BOTH.map(|side| Planes { stride, rotation: Some(side) });
    straight.chain([1, 2, 3, 4, 8].into_iter().flat_map(rotated))
}

#[test]
fn deal_and_gather() {
    for_each_case(|case| {
        let (bytes, len) = (case.bytes(|rng| rng.u8(..)), case.len);
        // Each plane takes a mapping of its own, so the long strides skip most lengths.
        for layout in
            layouts().filter(|it| it.stride <= 8 || len < 4 || len % 64 == 1 || len > 9000)
        {
            let dealt = |i: usize| match layout.rotation {
                Some(Side::Before) => bytes[i] << 1 | bytes[(i + len - 1) % len] >> 7,
                Some(Side::After) => bytes[i] << 1 | bytes[(i + 1) % len] >> 7,
                None => bytes[i],
            };
            let room = |plane| case.fence.around(&[], layout.plane_len(plane, len));
            let mut rooms: Vec<_> = (0..layout.stride).map(room).collect();
            let mut planes: Vec<&mut [u8]> = rooms.iter_mut().map(|room| &mut **room).collect();
            case.kernel.deal(layout, &case.fence.around(&bytes, 0), &mut planes);
            for (index, plane) in planes.iter().enumerate() {
                let expected = (index..len).step_by(layout.stride).map(dealt);
                assert!(plane.iter().copied().eq(expected), "{layout:?}");
            }

            let planes: Vec<&[u8]> = planes.into_iter().map(|plane| &*plane).collect();
            let mut output = case.fence.around(&[], len);
            case.kernel.gather(layout, &planes, &mut output);
            assert!(*output == bytes, "{layout:?}");
        }
    });
}

#[test]
fn differences_and_carries() {
    for_each_case(|case| {
        // The values at which a difference wraps or a carry turns are far more frequent than others.
        let byte = |rng: &mut fastrand::Rng| [0, 1, 127, 128, 255, rng.u8(..)][rng.usize(..6)];
        let [old, a, b, c, d] = [(); 5].map(|()| case.fence.around(&case.bytes(byte), 0));
        for (taps, signs) in [
            (Taps::One([&a]), [1, 0, 0, 0]),
            (Taps::Two([&a, &b]), [1, -1, 0, 0]),
            (Taps::Four([&a, &b, &c, &d]), [1, -1, -1, 1]),
        ] {
            let helped =
                [Help::Carry, Help::Same].map(|it| [Change::Add(it), Change::Subtract(it)]);
            for &change in helped.as_flattened().iter().chain(&[Change::Set]) {
                let expected = |i: usize| {
                    let terms = [a[i], b[i], c[i], d[i]].into_iter().zip(signs);
                    let difference: i32 = terms.map(|(term, sign)| i32::from(term) * sign).sum();
                    let help =
                        |it| if it == Help::Same { difference } else { -((difference + 128) >> 8) };
                    (match change {
                        Change::Set => difference,
                        Change::Add(it) => i32::from(old[i]) + help(it),
                        Change::Subtract(it) => i32::from(old[i]) - help(it),
                    }) as u8
                };
                let mut bytes = case.fence.around(&old, 0);
                case.kernel.apply(change, taps, &mut bytes);
                assert!(
                    bytes.iter().copied().eq((0..case.len).map(expected)),
                    "{change:?} {signs:?}"
                );
            }
        }
    });
}

#[test]
fn running_sums() {
    for_each_case(|case| {
        for lag in [1, 2, 3, 15, 16, 17, 63, 64, 65, 181, 255, 256, 257, 1201, 65_536] {
            let mut expected = case.bytes(|rng| rng.u8(..));
            let mut bytes = case.fence.around(&expected, 0);
            for i in lag..case.len {
                expected[i] = expected[i].wrapping_add(expected[i - lag]);
            }
            case.kernel.running_sum(lag, &mut bytes);
            assert!(*bytes == expected, "lag {lag}");
        }
    });
}

#[test]
fn a_magnitude_is_a_sum_of_logarithms() {
    let portable: crate::Kernel = "portable".parse().unwrap();
    let by_byte: Vec<_> = (0..=255).map(|byte| portable.magnitude(&[byte])).collect();
    for (byte, &magnitude) in (0..=255u8).zip(&by_byte) {
        let exact = 16.0 * (1.0 + f64::from((byte as i8).unsigned_abs())).log2();
        assert!((magnitude as f64 - exact).abs() < 9.0, "{byte}: {magnitude}, not {exact}");
    }
    assert_eq!((by_byte.iter().sum::<u64>() + 128) / 256, NOISE_MAGNITUDE);
    for_each_case(|case| {
        let bytes = case.bytes(|rng| rng.u8(..));
        let expected: u64 = bytes.iter().map(|&byte| by_byte[usize::from(byte)]).sum();
        assert_eq!(case.kernel.magnitude(&case.fence.around(&bytes, 0)), expected);
    });
}

#[test]
fn distances() {
    const BY_GAP: [u8; 15] = [0, 2, 3, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 6, 6];
    for_each_case(|case| {
        let bytes =
            case.bytes(|rng| if rng.bool() { rng.u8(..) } else { rng.u8(..20).wrapping_sub(9) });
        let groups = (case.len.saturating_sub(1) / LAG_GROUP).min(3);
        let reach = groups * LAG_GROUP;
        if groups == 0 {
            return;
        }
        let mut points = vec![reach, case.len - 1];
        points.resize_with(MAX_POINTS, || case.rng.usize(reach..case.len));
        let mut distances = vec![[0; LAG_GROUP]; groups];
        case.kernel.distances(&case.fence.around(&bytes, 0), &points, &mut distances);
        let expected = (1..=reach).rev().map(|lag| {
            let gap = |at: usize| (bytes[at].wrapping_sub(bytes[at - lag]) as i8).unsigned_abs();
            points.iter().map(|&at| BY_GAP.get(usize::from(gap(at))).unwrap_or(&7)).sum::<u8>()
        });
        assert!(distances.as_flattened().iter().copied().eq(expected));
    });
}
