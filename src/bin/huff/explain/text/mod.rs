//! The analysis for a person at a terminal.

mod arrays;
mod bits;
mod repeats;
mod summary;
mod table;
mod tree;

use std::fmt::{self, Display, Write};

use anstyle::{AnsiColor, Style};

use super::analysis::Analysis;
use crate::args::ExplainArgs;

const WIDTH: usize = 80;

const HEADING: Style = Style::new().bold();
const BYTE: Style = AnsiColor::Yellow.on_default();
const CODE: Style = AnsiColor::Cyan.on_default();
const BAR: Style = AnsiColor::Green.on_default();

pub fn write(
    analysis: &Analysis,
    args: &ExplainArgs,
    colour: bool,
    out: &mut String,
) -> fmt::Result {
    let mut page = Page { analysis, palette: Palette { colour }, out };
    page.summary()?;
    page.repeats()?;
    page.arrays()?;
    let Some(root) = analysis.root() else { return Ok(()) };
    page.table()?;
    if args.steps {
        page.steps()?;
    }
    if args.tree {
        page.tree(root)?;
    }
    if args.bits {
        page.bits()?;
    }
    Ok(())
}

struct Page<'a> {
    analysis: &'a Analysis,
    palette: Palette,
    out: &'a mut String,
}

impl Page<'_> {
    fn heading(&mut self, text: &str) -> fmt::Result {
        writeln!(self.out, "\n{}", self.palette.paint(HEADING, text))
    }

    /// Writes words in as few lines as hold them.
    fn paragraph(&mut self, text: &str) -> fmt::Result {
        let mut line = String::new();
        for word in text.split(' ') {
            if line.len() + word.len() > WIDTH {
                writeln!(self.out, "{}", std::mem::take(&mut line).trim_end())?;
            }
            write!(line, "{word} ")?;
        }
        writeln!(self.out, "{}", line.trim_end())
    }
}

#[derive(Clone, Copy)]
struct Palette {
    colour: bool,
}

impl Palette {
    fn paint(self, style: Style, text: impl Display) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.to_string() }
    }
}

/// A byte's label, in quotes if it is one character, so that a digit does not pass for a count.
fn quoted(byte: u8) -> String {
    if byte.is_ascii_graphic() { format!("'{}'", char::from(byte)) } else { super::label(byte) }
}
