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
    let [mode, repeats, stride, row, rest @ ..] = data else { return };
    // Repeating each half lets a short input reach several segments and tiles.
    let (first, second) = rest.split_at(rest.len() / 2);
    let repeats = usize::from(*repeats).min(MAX_LEN / rest.len().max(1)).max(1);
    let mut input = [first.repeat(repeats), second.repeat(repeats)].concat();
    // Running sums make records and rows of it. A lag of 0 leaves it as it is.
    let stride = usize::from(*stride % 64);
    for lag in [stride, stride * usize::from(*row)].into_iter().filter(|&lag| lag > 0) {
        for index in lag..input.len() {
            input[index] = input[index].wrapping_add(input[index - lag]);
        }
    }
    // Spreading each byte over a few makes wide values, of which few are distinct.
    if let width @ 2.. = 1 << (mode >> 6) {
        let value = |&byte: &u8| u64::from(byte).wrapping_mul(0x3fd7_ae14_7ae1_47af).to_le_bytes();
        input = input
            .iter()
            .flat_map(|byte| value(byte).into_iter().take(width))
            .take(MAX_LEN)
            .collect();
    }
    let mode = match mode % 16 {
        0 | 1 => Mode::Best,
        2 => Mode::Plain,
        3 | 4 => Mode::Fast,
        _ => Mode::Standard,
    };
    properties::check_round_trip(&input, mode);
});
