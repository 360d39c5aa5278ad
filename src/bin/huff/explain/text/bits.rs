//! The header and the encoded bits, each group above the byte that it stands for.

use std::fmt::{self, Write};

use super::{BYTE, CODE, Page, WIDTH, quoted};
use crate::explain::counted;

struct Group<'a> {
    bits: &'a str,
    caption: String,
}

impl Group<'_> {
    fn width(&self) -> usize {
        self.bits.len().max(self.caption.len())
    }
}

impl Page<'_> {
    pub(super) fn bits(&mut self) -> fmt::Result {
        let analysis = self.analysis;
        let header = counted(analysis.header.len() as u64, "bit");
        self.heading(&format!("Header, {header}: 0 for an inner node, 1 and the byte for a leaf"))?;
        self.groups(&header_groups(&analysis.header))?;

        self.heading(&format!("Payload, {}", counted(analysis.payload_bits, "bit")))?;
        if analysis.payload_bits == 0 {
            return writeln!(self.out, "None: the only byte has the empty code.");
        }
        let group = |&byte| Group { bits: analysis.code(byte), caption: quoted(byte) };
        self.groups(&analysis.start.iter().map(group).collect::<Vec<_>>())?;
        let shown = analysis.start.len() as u64;
        match analysis.frequencies.total() - shown {
            0 => Ok(()),
            left => writeln!(self.out, "Cut short: {} not shown.", counted(left, "more byte")),
        }
    }

    fn groups(&mut self, mut groups: &[Group]) -> fmt::Result {
        while !groups.is_empty() {
            let mut used = 0;
            let fitting = groups.iter().take_while(|group| {
                used += group.width() + 1;
                used <= WIDTH + 1
            });
            let line;
            (line, groups) = groups.split_at(fitting.count().max(1));
            let (mut bits, mut captions) = (String::new(), String::new());
            for group in line {
                let width = group.width();
                write!(bits, "{:width$} ", group.bits)?;
                write!(captions, "{:width$} ", group.caption)?;
            }
            writeln!(self.out, "{}", self.palette.paint(CODE, bits.trim_end()))?;
            writeln!(self.out, "{}", self.palette.paint(BYTE, captions.trim_end()))?;
        }
        Ok(())
    }
}

fn header_groups(mut header: &str) -> Vec<Group<'_>> {
    let mut groups = Vec::new();
    while !header.is_empty() {
        let bits;
        (bits, header) = header.split_at(if header.starts_with('0') { 1 } else { 9 });
        let byte = u8::from_str_radix(&bits[1..], 2);
        groups.push(Group { bits, caption: byte.map(quoted).unwrap_or_default() });
    }
    groups
}
