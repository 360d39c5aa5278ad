//! The table of bytes, and the list of merges.

use std::fmt::{self, Write};

use huffpack::huffman::Node;

use super::{BAR, BYTE, CODE, Page, WIDTH, quoted};
use crate::explain::grouped;

const BAR_WIDTH: usize = 16;

impl Page<'_> {
    pub(super) fn table(&mut self) -> fmt::Result {
        let (symbols, palette) = (&self.analysis.symbols, self.palette);
        let most = symbols.first().map_or(1, |symbol| symbol.count);
        let count_width = grouped(most).len().max("Count".len());
        let (count, probability, wide) = ("Count", "Probability", BAR_WIDTH + 7);
        let columns = format!("Byte   {count:>count_width$}  {probability:wide$}  Bits  ");
        self.heading(&format!("{columns}Code"))?;
        for symbol in symbols {
            let byte = palette.paint(BYTE, format!("{:5}", quoted(symbol.byte)));
            let bar = palette.paint(BAR, bar(symbol.count as f64 / most as f64));
            let (count, probability) = (grouped(symbol.count), symbol.probability);
            let len = symbol.code.len();
            write!(self.out, "{byte}  {count:>count_width$}  {probability:.4} {bar}  {len:4}  ")?;

            let mut code = if len == 0 { "(empty)" } else { &symbol.code };
            while let Some((line, rest)) = code.split_at_checked(WIDTH - columns.len())
                && !rest.is_empty()
            {
                write!(self.out, "{}\n{}", palette.paint(CODE, line), " ".repeat(columns.len()))?;
                code = rest;
            }
            writeln!(self.out, "{}", palette.paint(CODE, code))?;
        }
        Ok(())
    }

    pub(super) fn steps(&mut self) -> fmt::Result {
        let (analysis, palette) = (self.analysis, self.palette);
        self.heading("Merges: the two lightest nodes become the 0 and 1 children of a new one")?;
        let (nodes, leaves) = (analysis.nodes(), analysis.symbols.len());
        if leaves == 1 {
            return writeln!(self.out, "None: the only leaf is the root.");
        }
        let width = grouped(analysis.frequencies.total()).len();
        let describe = |index: usize| {
            let name = match nodes[index] {
                Node::Leaf { byte, .. } => palette.paint(BYTE, format!("{:5}", quoted(byte))),
                Node::Inner { .. } => format!("#{:<4}", index - leaves + 1),
            };
            format!("{name} {:>width$}", grouped(nodes[index].weight()))
        };
        for (merged, children) in analysis.merges() {
            let [zero, one] = children.map(describe);
            writeln!(self.out, "{zero}  +  {one}  =  {}", describe(merged))?;
        }
        Ok(())
    }
}

/// Fills `share` of the bar's width, to an eighth of a column and never to nothing.
fn bar(share: f64) -> String {
    let eighths = (share * (8 * BAR_WIDTH) as f64).round().max(1.0) as usize;
    let end = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
    format!("{:BAR_WIDTH$}", "█".repeat(eighths / 8) + end)
}
