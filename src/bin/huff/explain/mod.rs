//! `huff explain`.

mod analysis;
mod dot;
mod json;
mod svg;
mod text;

use std::io::{self, IsTerminal};

use analysis::Analysis;
use anyhow::{Context, Result};
use huffpack::{Codec, Kernel};

use crate::args::{ExplainArgs, Format};
use crate::files::{self, Input, Location, Origin};
use crate::message;

pub fn run(args: &ExplainArgs) -> Result<()> {
    let codec = Codec::new().with_kernel(Kernel::from_env().context("HUFF_KERNEL")?);
    let analysis = match &args.text {
        Some(text) => Analysis::of(text.as_encoded_bytes(), &codec)?,
        None => {
            let location = args.file.as_deref().map_or(Location::Standard, Location::of);
            let mut input = Input::open(&Origin::Operand(location))?;
            // A pager may be on the screen already.
            if !files::stdout_is_pipe() {
                input.show_progress();
            }
            Analysis::of(&mut input, &codec)
                .map_err(|error| message::blame(error, &input.name, ""))?
        }
    };
    let mut out = String::new();
    match args.format {
        Format::Text => text::write(&analysis, args, wants_colour(), &mut out)?,
        Format::Json => out = json::render(&analysis)?,
        Format::Svg => svg::write(&analysis, &mut out)?,
        Format::Dot => dot::write(&analysis, &mut out)?,
    }
    files::print(out.as_bytes())
}

fn wants_colour() -> bool {
    io::stdout().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
        && crate::os::enable_colour()
}

/// A byte as printable ASCII without spaces.
fn label(byte: u8) -> String {
    match byte {
        b' ' => "space".into(),
        b'\t' | b'\n' | b'\r' => byte.escape_ascii().to_string(),
        b'!'..=b'~' => char::from(byte).into(),
        _ => format!("0x{byte:02x}"),
    }
}

/// `1,234,567`.
fn grouped(number: impl Into<u128>) -> String {
    match number.into() {
        small @ ..1000 => small.to_string(),
        large => format!("{},{:03}", grouped(large / 1000), large % 1000),
    }
}

/// `1 byte`, `2 bytes`.
fn counted(number: impl Into<u128>, noun: &str) -> String {
    let number = number.into();
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}
