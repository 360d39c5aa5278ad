//! Recognises text, which gains too little from prediction to be worth a search.

use crate::predict::spread;

const WINDOW_LEN: usize = 32;

/// Text has blanks and hardly a control byte. Numbers that often pass through the value of a
/// space, 32, pass through those below it too.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    let windows = (bytes.len() / 2048).clamp(4, 32);
    let (mut with_blanks, mut with_controls) = (0, 0);
    for start in spread(0..bytes.len() - WINDOW_LEN, windows) {
        let (mut blanks, mut low) = (0u8, 0u8);
        for byte in &bytes[start..][..WINDOW_LEN] {
            blanks += u8::from(*byte == b' ') | u8::from((b'\t'..=b'\r').contains(byte));
            low += u8::from(*byte <= b' ');
        }
        with_controls += usize::from(low > blanks);
        with_blanks += usize::from(low == blanks && blanks > 0);
        if with_controls > windows / 16 {
            return false;
        }
    }
    with_blanks >= windows / 4
}
