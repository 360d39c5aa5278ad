//! One suite for every back end. Each result is compared with an obvious loop, and each slice is
//! as short as is allowed and stands against a guard page.

mod count;
mod guarded;
mod planes;

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use guarded::Fence;

use super::{Keep, Kernel, Prefetch, SLACK, Statistics, Table, WINDOW, Zeros, specialize};

/// On both sides of every size that a loop steps by.
fn lengths() -> impl Iterator<Item = usize> {
    let boundaries = [8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 32768];
    (0..4).chain(boundaries.into_iter().flat_map(|len| len - 1..=len + 1)).chain([100, 777, 9999])
}

fn supported_kernels() -> impl Iterator<Item = Kernel> {
    Kernel::NAMES.iter().filter_map(|name| name.parse().ok())
}

/// `HUFF_KERNEL` spares a slow emulator the other kernels, and makes the lack of that one a failure.
fn kernels() -> Vec<Kernel> {
    match std::env::var_os("HUFF_KERNEL") {
        Some(name) if !name.is_empty() => vec![Kernel::from_env().unwrap()],
        _ => supported_kernels().collect(),
    }
}

struct Case {
    kernel: Kernel,
    fence: Fence,
    len: usize,
    rng: Rng,
}

fn for_each_case(check: impl Fn(&mut Case)) {
    for kernel in kernels() {
        for fence in [Fence::Before, Fence::After] {
            for len in lengths() {
                println!("{kernel}, {len} bytes, fence {fence:?}");
                check(&mut Case { kernel, fence, len, rng: Rng::with_seed(len as u64) });
            }
        }
    }
}

impl Case {
    fn bytes(&mut self, mut byte: impl FnMut(&mut Rng) -> u8) -> Vec<u8> {
        (0..self.len).map(|_| byte(&mut self.rng)).collect()
    }

    fn table(&mut self) -> Table {
        std::array::from_fn(|_| self.rng.u8(..))
    }
}

/// Runs through addresses that have no memory, which must do no harm.
fn wild_prefetch() -> Prefetch {
    Prefetch::over(
        [1 << 12, 1 << 20].map(|len| std::ptr::slice_from_raw_parts(std::ptr::null(), len)),
        7,
    )
}

/// Numbers of `width` bits, least significant bit first.
fn packed(numbers: impl Iterator<Item = u8>, width: u8) -> Vec<u8> {
    let bits: Vec<u8> = numbers.flat_map(|n| (0..width).map(move |bit| n >> bit & 1)).collect();
    bits.chunks(8).map(|byte| byte.iter().rev().fold(0, |sum, bit| sum << 1 | bit)).collect()
}

/// A fault in detection would leave a kernel both unused and untested.
#[test]
fn each_kernel_runs_where_its_instructions_are() {
    #[allow(unused_mut, reason = "some CPUs have no vector back end")]
    let mut expected = vec!["portable"];
    #[cfg(target_arch = "x86_64")]
    {
        // The latest of the features that each kernel needs.
        let has_avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2");
        let has_avx512 =
            is_x86_feature_detected!("avx512vbmi2") && is_x86_feature_detected!("gfni");
        expected.extend(has_avx2.then_some("avx2"));
        expected.extend(has_avx512.then_some("avx512"));
    }
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    expected.push("neon");
    assert_eq!(supported_kernels().map(|kernel| kernel.to_string()).collect::<Vec<_>>(), expected);
    assert_eq!(Some(&*Kernel::detect().to_string()), expected.last().copied());
    for name in Kernel::NAMES.iter().filter(|name| !expected.contains(name)) {
        // Not `eprintln!`, which the harness would hide.
        let notice = format!("NOT TESTED: this CPU cannot run the {name} kernel\n");
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
}

#[test]
fn statistics_are_the_same_everywhere_and_close_to_the_entropy() {
    for_each_case(|case| {
        // Some cases have only ASCII, and some just one byte more.
        let end = [128, 129, 256][case.len % 3];
        let count = |rng: &mut Rng| rng.u32(..=case.len as u32) >> rng.u32(..12);
        let counts = std::array::from_fn(|byte| if byte < end { count(&mut case.rng) } else { 0 });
        let statistics = case.kernel.statistics(&counts);
        assert_eq!(statistics, Statistics::of(&counts));
        let total = f64::from(counts.iter().sum::<u32>());
        let present = counts.iter().filter(|&&count| count > 0).map(|&count| f64::from(count));
        assert_eq!(statistics.distinct as usize, present.clone().count());
        let entropy: f64 = present.map(|count| count * (total / count).log2()).sum();
        assert!((statistics.entropy_bits as f64 - entropy).abs() <= 1.0 + total / 4000.0);
    });
}

#[test]
fn translate() {
    for_each_case(|case| {
        // ASCII and the values near zero have ways of their own. These just fit or just miss.
        for range in [0..=127, 0..=128, -32..=31, -33..=31, -32..=32, 0..=255] {
            let (table, bytes) = (case.table(), case.bytes(|rng| rng.i16(range.clone()) as u8));
            let mut output = case.fence.around(&[], case.len);
            case.kernel.translate(&table, &case.fence.around(&bytes, 0), &mut output);
            assert!(output.iter().copied().eq(bytes.iter().map(|&byte| table[usize::from(byte)])));
        }
    });
}

#[test]
fn split() {
    for_each_case(|case| {
        for (pivot, range) in
            [(1, 0..=255), (128, 0..=255), (255, 0..=255), (9, 0..=8), (9, 9..=20)]
        {
            let bytes = case.bytes(|rng| rng.u8(range.clone()));
            let (zeros, ones): (Vec<u8>, Vec<u8>) = bytes.iter().partition(|&&byte| byte < pivot);
            let bitmap = packed(bytes.iter().map(|&byte| u8::from(byte >= pivot)), 1);
            for keep in [Keep::Both, Keep::Ones] {
                let (Case { kernel, fence, len, .. }, whole) =
                    (&case, case.len.next_multiple_of(64));
                let mut here = fence.around(&bytes, 64);
                let (mut bits, mut moved) =
                    (fence.around(&[], whole / 8), fence.around(&[], whole));
                let (targets, ahead) = ([&mut *bits, &mut *moved], &mut wild_prefetch());
                let count = specialize!(kernel, |loops| loops
                    .split(&mut here, *len, pivot, keep, targets, ahead));
                assert_eq!((&moved[..count], &bits[..bitmap.len()]), (&ones[..], &bitmap[..]));
                assert!(keep == Keep::Ones || here.starts_with(&zeros));
            }
        }
    });
}

#[test]
fn merge() {
    for_each_case(|case| {
        for (share, is_leaf) in
            [0, 3, 128, 253, 256].into_iter().flat_map(|s| [(s, false), (s, true)])
        {
            let flags = case.bytes(|rng| u8::from(rng.u16(..256) < share));
            let mut expected = case.bytes(|rng| rng.u8(..));
            let mut sides = [Vec::new(), Vec::new()];
            for (byte, &flag) in expected.iter_mut().zip(&flags) {
                *byte = if is_leaf && flag == 0 { 42 } else { *byte };
                sides[usize::from(flag)].push(*byte);
            }
            // Each slice with and without slack. The bits past the bitmap's end are rubbish.
            for slacks in 0..16 {
                let slack = |which: u32| if slacks >> which & 1 == 1 { SLACK } else { 0 };
                let bits = packed(flags.iter().copied().chain([1; 7]), 1);
                let bits = case.fence.around(&bits[..case.len.div_ceil(8)], slack(0));
                let bitmap = specialize!(case.kernel, |loops| loops.bitmap(&bits, case.len));
                assert_eq!([bitmap.zeros(), bitmap.ones()], sides.each_ref().map(Vec::len));

                let [zeros, ones] =
                    [0, 1].map(|side| case.fence.around(&sides[side], slack(1 + side as u32)));
                let zeros = if is_leaf { Zeros::Leaf(42) } else { Zeros::Bytes(&zeros) };
                let mut output = case.fence.around(&[], case.len + slack(3));
                let ahead = &mut wild_prefetch();
                specialize!(case.kernel, |loops| loops.merge(
                    bitmap,
                    zeros,
                    &ones,
                    &mut output,
                    ahead
                ));
                assert!(output.starts_with(&expected), "{share}/256 ones, slacks {slacks:04b}");
            }
        }
    });
}

#[test]
fn pack_and_unpack() {
    for_each_case(|case| {
        for width in 1..=8 {
            let largest = u8::MAX >> (8 - width);
            let (numbers, table) = (case.bytes(|rng| rng.u8(..=largest)), case.table());
            let expected = packed(numbers.iter().copied(), width);

            let base = case.rng.u8(..=u8::MAX - largest);
            let ordinals: Vec<u8> = numbers.iter().map(|number| base + number).collect();
            let mut bits =
                case.fence.around(&[], case.len.div_ceil(64) * 8 * usize::from(width) + 64);
            let mut ordinals = case.fence.around(&ordinals, 64);
            specialize!(case.kernel, |loops| loops.pack(
                &mut ordinals,
                case.len,
                base,
                width,
                &mut bits
            ));
            assert!(bits.starts_with(&expected), "width {width}");

            let bytes: Vec<u8> = numbers.iter().map(|&number| table[usize::from(number)]).collect();
            for (bits_slack, slack) in [(0, 0), (0, SLACK), (64, SLACK), (SLACK, 0), (SLACK, SLACK)]
            {
                let bits = case.fence.around(&expected, bits_slack);
                let mut output = case.fence.around(&[], case.len + slack);
                specialize!(case.kernel, |loops| loops.unpack(
                    &bits,
                    case.len,
                    width,
                    &table,
                    &mut output
                ));
                assert!(output.starts_with(&bytes), "width {width}");
            }
        }
    });
}

/// A call may refuse its arguments with a panic. An access outside them would end the process.
#[test]
fn no_arguments_lead_outside_the_slices() {
    let mut rng = Rng::with_seed(1);
    for kernel in kernels() {
        let mut outcomes = [[0; 2]; 5];
        for round in 0..1400 {
            let fence = if rng.u8(..4) == 0 { Fence::Before } else { Fence::After };
            let [mut a, mut b, mut c, mut d] = std::array::from_fn(|_| {
                let mut bytes = vec![0xff; rng.usize(..700)];
                if rng.bool() {
                    rng.fill(&mut bytes);
                }
                fence.around(&bytes, 0)
            });
            let (len, byte, width) = (rng.usize(..500), rng.u8(..), rng.u8(..10));
            let ahead = &mut wild_prefetch();
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                specialize!(kernel, |loops| match round % 5 {
                    0 => kernel.translate(&[byte; 256], &a, &mut b),
                    1 => _ = loops.split(&mut a, len, byte, Keep::Both, [&mut b, &mut c], ahead),
                    2 => loops.pack(&mut a, len, byte, width, &mut b),
                    3 => loops.unpack(&a, len, width, &[byte; 256], &mut b),
                    _ => loops.merge(loops.bitmap(&a, len), Zeros::Bytes(&b), &c, &mut d, ahead),
                })
            }));
            outcomes[round % 5][usize::from(outcome.is_ok())] += 1;
        }
        assert!(outcomes.as_flattened().iter().all(|&count| count > 0), "{kernel}: {outcomes:?}");
    }
}

#[test]
fn equal_bytes_has_a_bit_for_each_position() {
    for_each_case(|case| {
        let a: [u8; WINDOW] = std::array::from_fn(|_| case.rng.u8(..));
        // Each bit of a byte must be able to tell two apart.
        let b = a.map(|byte| byte ^ u8::from(case.rng.bool()) << case.rng.u32(..8));
        let expected = a.iter().zip(b).rev().fold(0, |bits, (&a, b)| bits << 1 | u32::from(a == b));
        let [a, b] = [a, b].map(|bytes| case.fence.around(&bytes, 0));
        assert_eq!(specialize!(case.kernel, |loops| loops.equal_bytes(&a, &b)), expected);
    });
}
