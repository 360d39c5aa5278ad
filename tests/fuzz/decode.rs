//! Any bytes as a compressed file, with their checksums put right: every kernel agrees with the
//! reference decoder.

#![no_main]

#[allow(dead_code, reason = "each target uses a part")]
#[path = "../common/properties.rs"]
mod properties;
#[allow(dead_code, reason = "each target uses a part")]
#[path = "../reference/mod.rs"]
mod reference;

use libfuzzer_sys::{Corpus, fuzz_target};

/// A few bytes can stand for many MiB, which would only slow the search down.
const MAX_OUTPUT: usize = 100_000;

fuzz_target!(|file: &[u8]| -> Corpus {
    if let Err(huffpack::Error::OutputLimit { .. }) = huffpack::decompress(file, MAX_OUTPUT) {
        return Corpus::Reject;
    }
    properties::check_decoders_agree_unsealed(file);
    Corpus::Keep
});
