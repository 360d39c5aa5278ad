//! Recognises text, which gains from prediction only if its lines are of one length.

use crate::kernel::Planes;
use crate::predict::spread;

/// About what a byte of text takes without repeats. Text is not sampled, which saves the time.
pub(super) const BITS_PER_BYTE: u64 = 5;

const WINDOW_LEN: usize = 32;

/// Text has blanks and hardly a control byte. Numbers that often pass through the value of a
/// space, 32, pass through those below it too. Constant ones may not, but are seldom UTF-8.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    let windows = (bytes.len() / 2048).clamp(4, 32);
    let (mut with_blanks, mut with_controls, mut foreign) = (0, 0, 0);
    for start in spread(0..bytes.len() - WINDOW_LEN, windows) {
        let window = &bytes[start..][..WINDOW_LEN];
        let (mut blanks, mut low, mut high) = (0u8, 0u8, 0u8);
        for byte in window {
            blanks += u8::from(*byte == b' ') | u8::from((b'\t'..=b'\r').contains(byte));
            low += u8::from(*byte <= b' ');
            high += byte >> 7;
        }
        with_controls += usize::from(low > blanks);
        with_blanks += usize::from(low == blanks && blanks > 0);
        let strays = || window.utf8_chunks().filter(|it| !it.invalid().is_empty()).count();
        // A window's ends may cut a character, and Latin-1 has a few accents in a line.
        foreign += usize::from(high > 7 && strays() > 7);
        if with_controls > windows / 16 {
            return false;
        }
    }
    with_blanks >= windows / 4 && foreign < windows / 2
}

/// The length of the lines, if all seem to have the same, and there are enough to pay for their planes.
pub(super) fn line_len(bytes: &[u8]) -> Option<usize> {
    const SPOTS: usize = 8;
    const LONGEST: usize = Planes::MAX_STRIDE;
    const IN_A_ROW: usize = 8;
    let len_at = |start: usize| {
        let next_line = |from: usize| {
            Some(from + 1 + bytes[from..][..LONGEST].iter().position(|&it| it == b'\n')?)
        };
        let first = next_line(start)?;
        let len = next_line(first)? - first;
        (2..=IN_A_ROW).all(|line| bytes[first + line * len - 1] == b'\n').then_some(len)
    };
    let mut lens = spread(0..bytes.len().checked_sub((IN_A_ROW + 1) * LONGEST)?, SPOTS).map(len_at);
    let len = lens.next()??;
    (lens.all(|it| it == Some(len)) && bytes.len() / len >= 256).then_some(len)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_in_any_script_is_text_and_constant_floats_are_not() {
        assert!(is_text("To be, or not to be.\n".repeat(50).as_bytes()));
        assert!(is_text("Быть или не быть.\n".repeat(50).as_bytes()));
        assert!(is_text(&b"\xcatre ou ne pas \xeatre.\n".repeat(50)));
        // The second has a carriage return, and neither has another control byte.
        assert!(!is_text(&[1.1f32, 2.2].map(f32::to_le_bytes).concat().repeat(200)));
        assert!(!is_text(&Vec::from_iter(0..=255).repeat(4)));
    }

    #[test]
    fn lines_of_one_length() {
        let lines =
            |width: usize| (0..2000).map(|n| format!("{n:width$},ok\n")).collect::<String>();
        assert_eq!(line_len(lines(8).as_bytes()), Some(12));
        assert_eq!(line_len(lines(0).as_bytes()), None);
    }
}
