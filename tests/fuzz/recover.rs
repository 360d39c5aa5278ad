//! Any bytes as a damaged file: the report fits the output and the strict decoder. Any bytes as a
//! log, which is then damaged: all that is called verified is right.

#![no_main]

#[allow(dead_code, reason = "each target uses a part")]
#[path = "../reference/mod.rs"]
mod reference;
#[allow(dead_code, reason = "each target uses a part")]
#[path = "../library/recovery/truth.rs"]
mod truth;

use fastrand::Rng;
use libfuzzer_sys::{Corpus, fuzz_target};
use truth::{Kind, Recovered, Sample};

/// A few bytes can stand for many MiB, which would only slow the search down.
const MAX_OUTPUT: usize = 100_000;

fn check_as_file(file: &[u8]) -> Corpus {
    let output = &mut vec![0; MAX_OUTPUT][..];
    if huffpack::Codec::new().recover(file, output, 0, |_, _| {}).is_err() {
        return Corpus::Reject;
    }
    Recovered::from(file);
    Corpus::Keep
}

fn check_as_log(bytes: &[u8]) {
    // A short block's header has zeros. Without them, no huff data in the log can pass for the log.
    let bytes: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    let mut rng =
        Rng::with_seed(bytes.iter().fold(0, |seed, &byte| seed * 31 % (1 << 56) + u64::from(byte)));
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').map(Vec::from);
    let sample = Sample::flushed(&huffpack::Codec::new(), lines);
    let mut file = sample.packed.clone();
    for _ in 0..rng.usize(1..4) {
        let (kind, start) = (Kind::ALL[rng.usize(..Kind::ALL.len())], rng.usize(..=file.len()));
        if start < file.len() {
            let damage = kind.damage(&file, start, rng.usize(1..100), &mut rng);
            file.splice(damage.replaced, damage.with);
        }
    }
    Recovered::from(&file).check_verified(&sample.original, "as a log");
}

fuzz_target!(|bytes: &[u8]| -> Corpus {
    check_as_log(bytes);
    // With its checksums put right, a file gets further.
    let mut resealed = bytes.to_vec();
    if !matches!(huffpack::decompress(bytes, MAX_OUTPUT), Err(huffpack::Error::OutputLimit { .. }))
    {
        reference::reseal(&mut resealed);
        check_as_file(&resealed);
    }
    check_as_file(bytes)
});
