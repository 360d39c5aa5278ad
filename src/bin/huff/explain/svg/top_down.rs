//! The picture from the textbooks: the root on top, and a column for each leaf.

use std::fmt::{self, Write};

use huffpack::huffman::Node;

use super::{Drawing, EDGE_COLOURS, FAINT, INK, LEAF_FILL, Place, name, short, tooltip};
use crate::explain::analysis::Analysis;

const COLUMN: f64 = 62.0;
const LEVEL: f64 = 66.0;
const MARGIN: f64 = 44.0;
const LINE: f64 = 14.0;

/// As many digits of a code as a column holds.
const DIGITS_PER_LINE: usize = 8;

pub(super) fn draw(analysis: &Analysis, places: &[Place]) -> Result<Drawing, fmt::Error> {
    let point = |index: usize| {
        (MARGIN + COLUMN * places[index].column, MARGIN / 2.0 + LEVEL * places[index].depth)
    };
    let mut out = String::new();
    for (parent, children) in analysis.merges() {
        for (bit, (child, colour)) in children.into_iter().zip(EDGE_COLOURS).enumerate() {
            let ((x1, y1), (x2, y2)) = (point(parent), point(child));
            let (x, y) = (x1.midpoint(x2), y1.midpoint(y2));
            writeln!(
                out,
                r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}" stroke-width="2"/>
<g transform="translate({x:.1} {y:.1})"><circle r="8" fill="white"/><text y="5" font-size="14" font-weight="bold" fill="{colour}">{bit}</text></g>"#
            )?;
        }
    }
    for (index, node) in analysis.nodes().iter().enumerate() {
        let ((x, y), weight) = (point(index), short(node.weight()));
        write!(out, r#"<g transform="translate({x:.1} {y:.1})">"#)?;
        match *node {
            Node::Leaf { byte, .. } => leaf(analysis, byte, &weight, &mut out)?,
            Node::Inner { .. } => {
                write!(
                    out,
                    r#"<circle r="18" fill="white" stroke="{INK}"/><text y="4">{weight}</text>"#
                )?;
            }
        }
        writeln!(out, "</g>")?;
    }
    let depth = analysis.longest_code();
    Ok(Drawing {
        width: 2.0 * MARGIN + COLUMN * (analysis.symbols.len() - 1) as f64,
        height: 1.5 * MARGIN + LEVEL * depth as f64 + LINE * depth.div_ceil(DIGITS_PER_LINE) as f64,
        elements: out,
    })
}

/// A box with the byte and its count, and the code below it.
fn leaf(analysis: &Analysis, byte: u8, weight: &str, out: &mut String) -> fmt::Result {
    let (tooltip, name) = (tooltip(analysis, byte), name(byte));
    write!(
        out,
        r#"{tooltip}<rect x="-26" y="-17" width="52" height="39" rx="6" fill="{LEAF_FILL}" stroke="{INK}"/><text y="1" font-size="15" font-weight="bold">{name}</text><text y="16" fill="{FAINT}">{weight}</text>"#
    )?;
    let (mut code, mut y) = (analysis.code(byte), 23.0);
    while !code.is_empty() {
        let line;
        (line, code) = code.split_at(code.len().min(DIGITS_PER_LINE));
        y += LINE;
        write!(out, r#"<text y="{y}">{line}</text>"#)?;
    }
    Ok(())
}
