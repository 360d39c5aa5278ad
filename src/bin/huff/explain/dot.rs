//! The tree for Graphviz.

use std::fmt::{self, Write};

use huffpack::huffman::Node;

use super::analysis::Analysis;
use super::svg::{EDGE_COLOURS, LEAF_FILL};
use super::{grouped, label};

pub fn write(analysis: &Analysis, out: &mut String) -> fmt::Result {
    writeln!(out, "digraph huffman {{")?;
    writeln!(out, "  ordering=out;")?;
    // Many leaves side by side would make a ribbon.
    if analysis.symbols.len() > 32 {
        writeln!(out, "  rankdir=LR; nodesep=0.05;")?;
    }
    writeln!(out, "  node [fontname=monospace, margin=0.06];")?;
    writeln!(out, "  edge [fontname=monospace, arrowhead=none];")?;
    if analysis.root().is_none() {
        writeln!(out, "  empty [shape=plaintext, label=\"The input is empty\"];")?;
    }
    for (index, node) in analysis.nodes().iter().enumerate() {
        let weight = grouped(node.weight());
        match *node {
            Node::Leaf { byte, .. } => {
                let (name, code) = (escape(&label(byte)), analysis.code(byte));
                let style =
                    format!("shape=box, style=\"rounded,filled\", fillcolor=\"{LEAF_FILL}\"");
                writeln!(out, "  n{index} [{style}, label=\"{name} ×{weight}\\n{code}\"];")?;
            }
            Node::Inner { children, .. } => {
                writeln!(out, "  n{index} [label=\"{weight}\"];")?;
                for (bit, (child, colour)) in children.iter().zip(EDGE_COLOURS).enumerate() {
                    let style = format!("color=\"{colour}\", fontcolor=\"{colour}\"");
                    writeln!(out, "  n{index} -> n{child} [{style}, label=\" {bit}\"];")?;
                }
            }
        }
    }
    writeln!(out, "}}")
}

/// Graphviz reads both backslash escapes and HTML entities in a label.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
