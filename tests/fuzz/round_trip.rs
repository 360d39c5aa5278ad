//! Any bytes as an original: every kernel writes the same file, and every decoder reverses it.

#![no_main]

#[allow(dead_code, reason = "each target uses a part")]
#[path = "../common/properties.rs"]
mod properties;
#[allow(dead_code, reason = "each target uses a part")]
#[path = "../reference/mod.rs"]
mod reference;

use huffpack::Mode;
use libfuzzer_sys::fuzz_target;

const MAX_LEN: usize = 40_000;

fuzz_target!(|data: &[u8]| {
    let [mode, repeats, rest @ ..] = data else { return };
    // Repeating each half lets a short input reach several segments and tiles.
    let (first, second) = rest.split_at(rest.len() / 2);
    let repeats = usize::from(*repeats).min(MAX_LEN / rest.len().max(1)).max(1);
    let input = [first.repeat(repeats), second.repeat(repeats)].concat();
    let mode = match mode % 16 {
        0 => Mode::Best,
        1 => Mode::Plain,
        _ => Mode::Fast,
    };
    properties::check_round_trip(&input, mode);
});
