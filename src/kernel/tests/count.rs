//! The counter, with and without favourites.

use fastrand::Rng;

use super::{Case, for_each_case, kernels, packed};
use crate::kernel::count::Sieve;
use crate::kernel::{Backend, Histogram, MAX_PIECE, STEP};

fn obvious_count(bytes: &[u8]) -> Histogram {
    let mut counts = [0; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

#[test]
fn count() {
    let sources: [fn(&mut Rng) -> u8; 8] = [
        |rng| rng.u8(..),
        |rng| rng.lowercase() as u8,
        |rng| if rng.u8(..) > 1 { 120 + rng.u8(..12) } else { rng.u8(..) },
        |rng| (rng.u64(..).leading_zeros() as u8).wrapping_mul(37),
        |rng| rng.i8(-20..20) as u8,
        |rng| if rng.u16(..2000) > 0 { rng.u8(..3) } else { rng.u8(..) },
        |_| 0,
        |_| 255,
    ];
    for_each_case(|case| {
        for (index, source) in sources.into_iter().enumerate() {
            let steady = case.bytes(source);
            // What a counter learns from the start must not mislead it later.
            let mut changing = case.bytes(sources[(index + 1) % sources.len()]);
            changing[..case.len / 3].copy_from_slice(&steady[..case.len / 3]);
            for bytes in [steady, changing] {
                let bytes = case.fence.around(&bytes, 0);
                assert_eq!(case.kernel.count(&bytes), obvious_count(&bytes));
                for piece_len in [777, 2048, 5000, MAX_PIECE] {
                    let mut pieces = Vec::new();
                    case.kernel.count_pieces(&bytes, piece_len, |counts| pieces.push(*counts));
                    assert!(bytes.chunks(piece_len).map(obvious_count).eq(pieces), "{piece_len}");
                }
            }
        }
    });
}

#[test]
fn count_does_not_overflow_on_a_whole_block() {
    for kernel in kernels() {
        assert_eq!(kernel.count(&vec![7; 1 << 20])[7], 1 << 20, "{kernel}");
    }
}

/// The counter keeps the other bytes on its stack, where no guard page would see a stray store.
#[test]
fn close_up_others() {
    #[allow(dead_code, reason = "some CPUs have no vector back end")]
    fn check(sieve: impl Sieve, case: &mut Case) {
        case.len -= case.len % STEP;
        for share in [0, 3, 128, 253, 256] {
            let flags = case.bytes(|rng| u8::from(rng.u16(..256) < share));
            let bytes = case.bytes(|rng| rng.u8(..));
            let bytes = case.fence.around(&bytes, 0);
            let bits = case.fence.around(&packed(flags.iter().copied(), 1), 0);
            let mut others = case.fence.around(&[], case.len);
            // SAFETY: `others` is as long as the bytes.
            let len = unsafe {
                sieve.close_up_others(bytes.as_chunks().0, bits.as_chunks().0, others.as_mut_ptr())
            };
            let expected = bytes.iter().zip(flags).filter(|&(_, flag)| flag == 0);
            assert!(others[..len].iter().eq(expected.map(|(byte, _)| byte)), "{share}/256");
        }
    }
    for_each_case(|case| match case.kernel.backend() {
        Backend::Portable(_) => {}
        #[cfg(target_arch = "x86_64")]
        Backend::Avx2(sieve) => check(sieve, case),
        #[cfg(target_arch = "x86_64")]
        Backend::Avx512(sieve) => check(sieve, case),
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        Backend::Neon(sieve) => check(sieve, case),
    });
}
