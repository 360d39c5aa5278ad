//! The header and the encoded bits, each column above the byte that it stands for.

use std::fmt::{self, Write};

use super::{BYTE, CODE, Page, WIDTH, quoted};
use crate::explain::counted;

struct Column<'a> {
    bits: &'a str,
    caption: String,
}

impl Column<'_> {
    fn width(&self) -> usize {
        self.bits.len().max(self.caption.len())
    }
}

impl Page<'_> {
    pub(super) fn bits(&mut self) -> fmt::Result {
        let analysis = self.analysis;
        let header = counted(analysis.header.len() as u64, "bit");
        self.heading(&format!("Header, {header}: 0 for an inner node, 1 and the byte for a leaf"))?;
        self.columns(&header_columns(&analysis.header))?;

        self.heading(&format!("Payload, {}", counted(analysis.payload_bits, "bit")))?;
        if analysis.payload_bits == 0 {
            return writeln!(self.out, "None: the only byte has the empty code.");
        }
        let start =
            analysis.start.iter().map(|(byte, bits)| Column { bits, caption: quoted(*byte) });
        self.columns(&start.collect::<Vec<_>>())?;
        let shown = analysis.start.len() as u64;
        match analysis.frequencies.total() - shown {
            0 => Ok(()),
            left => writeln!(self.out, "Cut short: {} not shown.", counted(left, "more byte")),
        }
    }

    fn columns(&mut self, mut columns: &[Column]) -> fmt::Result {
        while !columns.is_empty() {
            let mut used = 0;
            let fitting = columns.iter().take_while(|column| {
                used += column.width() + 1;
                used <= WIDTH + 1
            });
            let line;
            (line, columns) = columns.split_at(fitting.count().max(1));
            let (mut bits, mut captions) = (String::new(), String::new());
            for column in line {
                let width = column.width();
                write!(bits, "{:width$} ", column.bits)?;
                write!(captions, "{:width$} ", column.caption)?;
            }
            writeln!(self.out, "{}", self.palette.paint(CODE, bits.trim_end()))?;
            writeln!(self.out, "{}", self.palette.paint(BYTE, captions.trim_end()))?;
        }
        Ok(())
    }
}

fn header_columns(mut header: &str) -> Vec<Column<'_>> {
    let mut columns = Vec::new();
    while !header.is_empty() {
        let bits;
        (bits, header) = header.split_at(if header.starts_with('0') { 1 } else { 9 });
        let byte = u8::from_str_radix(&bits[1..], 2);
        columns.push(Column { bits, caption: byte.map(quoted).unwrap_or_default() });
    }
    columns
}
