//! The trie, drawn with its root at the top left.

use std::fmt::{self, Write};

use huffpack::huffman::Node;

use super::{BYTE, CODE, Page, WIDTH, quoted};
use crate::explain::grouped;

/// The columns for the lines that lead to a node. The rest is for its byte and weight.
const MAX_INDENT: usize = 48;

impl Page<'_> {
    pub(super) fn tree(&mut self, root: usize) -> fmt::Result {
        self.heading("Trie: each node with its weight, each leaf with its code")?;
        let level_width = (MAX_INDENT / self.analysis.longest_code().max(1)).clamp(1, 5);
        self.node(root, 0)?;
        self.children(root, "", level_width)
    }

    /// Ends a line of which `column` columns are written.
    fn node(&mut self, index: usize, column: usize) -> fmt::Result {
        let node = self.analysis.nodes()[index];
        let weight = grouped(node.weight());
        let Node::Leaf { byte, .. } = node else { return writeln!(self.out, "{weight}") };
        let (name, code) = (quoted(byte), self.analysis.code(byte));
        write!(self.out, "{} {weight}", self.palette.paint(BYTE, &name))?;
        if !code.is_empty() && column + name.len() + weight.len() + code.len() + 3 <= WIDTH {
            write!(self.out, "  {}", self.palette.paint(CODE, code))?;
        }
        writeln!(self.out)
    }

    fn children(&mut self, index: usize, indent: &str, level_width: usize) -> fmt::Result {
        let Node::Inner { children, .. } = self.analysis.nodes()[index] else { return Ok(()) };
        let branches = [("├", "│"), ("└", " ")];
        for (bit, (child, (branch, below))) in children.into_iter().zip(branches).enumerate() {
            let bit = self.palette.paint(CODE, bit);
            write!(self.out, "{indent}{branch}─{bit}─ ")?;
            self.node(child, indent.chars().count() + 5)?;
            self.children(child, &format!("{indent}{below:level_width$}"), level_width)?;
        }
        Ok(())
    }
}
