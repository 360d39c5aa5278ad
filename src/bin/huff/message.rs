//! Messages on standard error, each of one line.

use std::ffi::OsStr;
use std::fmt::Write as _;
use std::io::{self, Write as _};

use anyhow::{Error, anyhow};
use huffpack::Defect;

use crate::files::BlockingWriter;
use crate::{Status, os};

/// Prints an error with its causes, and passes on `status`.
pub fn report(error: &Error, status: Status) -> Status {
    say(&describe(error));
    status
}

/// An error with its causes.
pub fn describe(error: &Error) -> String {
    let causes = error.chain().map(|cause| {
        let text = cause.to_string();
        match text.split_once(" (os error ") {
            Some((words, _)) if cause.is::<io::Error>() => words.to_owned(),
            _ => text,
        }
    });
    causes.collect::<Vec<_>>().join(": ")
}

/// Prints a line in one write, so that the lines of several processes do not mix.
pub fn say(text: &str) {
    let line = format!("huff: {text}\n");
    let written = os::stderr().and_then(|file| BlockingWriter::new(file).print(line.as_bytes()));
    if written.is_err() {
        // There may be no descriptor to spare. If this fails too, the status still tells.
        let _ = io::stderr().write_all(line.as_bytes());
    }
}

/// A name as text that cannot break a line or steer a terminal.
pub fn escape(name: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            // Line and paragraph separators, and the marks that reorder text.
            let is_layout = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if character.is_control() || is_layout {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// An error of the library's, under the name of the file that it is about.
pub fn blame(error: huffpack::Error, input: &str, output: &str) -> Error {
    let (name, error) = match error {
        huffpack::Error::Write { source, .. } => (output, anyhow!(source).context("cannot write")),
        huffpack::Error::Read { source, .. } => (input, anyhow!(source).context("cannot read")),
        huffpack::Error::Invalid { defect: Defect::NotHuff { start }, .. } => {
            (input, foreign(start))
        }
        huffpack::Error::Invalid { defect: Defect::Empty, .. } => (input, anyhow!(Defect::Empty)),
        huffpack::Error::Invalid { defect: Defect::UnknownVersion { .. }, .. } => {
            (input, anyhow!("{error}; if it is damaged, try 'huff recover'"))
        }
        huffpack::Error::Invalid { .. } => (input, anyhow!("{error}; try 'huff recover'")),
        error => (input, error.into()),
    };
    error.context(name.to_owned())
}

fn foreign(start: [u8; 4]) -> Error {
    let (format, tool) = match start {
        [0x1f, 0x8b, ..] => ("gzip", "gzip -d"),
        // pzstd starts with a skippable frame.
        [0x28, 0xb5, 0x2f, 0xfd] | [0x50, 0x2a, 0x4d, 0x18] => ("zstd", "zstd -d"),
        [0xfd, b'7', b'z', b'X'] => ("xz", "xz -d"),
        [b'B', b'Z', b'h', b'1'..=b'9'] => ("bzip2", "bzip2 -d"),
        [0x04, 0x22, 0x4d, 0x18] | [0x02, 0x21, 0x4c, 0x18] => ("lz4", "lz4 -d"),
        [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6] | [b'P', b'K', 7, 8] => ("zip", "unzip"),
        _ => {
            return anyhow!(
                "{}; if its start is lost, try 'huff recover'",
                Defect::NotHuff { start }
            );
        }
    };
    anyhow!("this is {format} data, not huff data; try '{tool}'")
}

/// The compressed size as a share of the original, which empty data does not have.
pub fn ratio(summary: &huffpack::Summary) -> Option<f64> {
    let (compressed, original) = (summary.compressed_bytes, summary.original_bytes);
    (original > 0).then(|| compressed as f64 / original as f64)
}

/// [`ratio`] for people.
pub fn percentage(summary: &huffpack::Summary) -> String {
    ratio(summary).map_or_else(|| "-".into(), |ratio| format!("{:.2}%", 100.0 * ratio))
}

/// The sizes and counts of both together.
pub fn sum(mut total: huffpack::Summary, other: &huffpack::Summary) -> huffpack::Summary {
    total.original_bytes = total.original_bytes.saturating_add(other.original_bytes);
    total.compressed_bytes = total.compressed_bytes.saturating_add(other.compressed_bytes);
    total.frames += other.frames;
    total.blocks += other.blocks;
    total
}
