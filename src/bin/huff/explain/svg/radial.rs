//! A round picture: the root in the middle, a ring for each level, and the bytes on the rim.

use std::f64::consts::TAU;
use std::fmt::{self, Write};

use huffpack::huffman::Node;

use super::{Drawing, EDGE_COLOURS, FAINT, INK, LEAF_FILL, Place, name, short, tooltip};
use crate::explain::analysis::Analysis;

/// The rim that each leaf needs for its label.
const LEAF_PITCH: f64 = 13.0;

/// The radius that each level needs, and the least in all.
const LEVEL: f64 = 28.0;
const MIN_RIM: f64 = 260.0;

/// The room for labels outside the rim.
const MARGIN: f64 = 95.0;

/// An inner node shows its weight if its children are at least this far apart.
const ROOM_FOR_WEIGHT: f64 = 60.0;

/// A point by its distance from the middle and its angle, clockwise from the top.
#[derive(Clone, Copy)]
struct Polar {
    radius: f64,
    angle: f64,
}

impl fmt::Display for Polar {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (sin, cos) = self.angle.sin_cos();
        write!(formatter, "{:.1} {:.1}", self.radius * sin, -self.radius * cos)
    }
}

pub(super) fn draw(analysis: &Analysis, places: &[Place]) -> Result<Drawing, fmt::Error> {
    // One empty column marks where the leaves begin and end.
    let columns = analysis.symbols.len() as f64 + 1.0;
    let depth = analysis.longest_code() as f64;
    let rim = (columns * LEAF_PITCH / TAU).max(LEVEL * depth).max(MIN_RIM);
    let point = |index: usize| Polar {
        // The inner rings are further apart, since most leaves are near them and they are short.
        radius: rim * (places[index].depth / depth).powf(0.75),
        angle: TAU * (places[index].column + 1.0) / columns,
    };
    let ([blue, orange], middle) = (EDGE_COLOURS, rim + MARGIN);
    let mut out = String::new();
    writeln!(
        out,
        r#"<g text-anchor="start" font-size="14" font-weight="bold"><text x="20" y="20" fill="{blue}">— 0</text><text x="20" y="40" fill="{orange}">— 1</text></g>
<g transform="translate({middle:.1} {middle:.1})">"#
    )?;
    for (parent, children) in analysis.merges() {
        for (bit, (child, colour)) in children.into_iter().zip(EDGE_COLOURS).enumerate() {
            // Along the parent's ring, the 0 child to the left, and then outwards.
            let (from, to) = (point(parent), point(child));
            let (ring, corner) = (from.radius, Polar { radius: from.radius, ..to });
            let path = format!("M{from}A{ring:.1} {ring:.1} 0 0 {bit} {corner}L{to}");
            writeln!(
                out,
                r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.5"/>"#
            )?;
        }
    }
    for (index, node) in analysis.nodes().iter().enumerate() {
        let (at, weight) = (point(index), short(node.weight()));
        match *node {
            Node::Leaf { byte, .. } => leaf(analysis, byte, &weight, at, rim, &mut out)?,
            Node::Inner { children: [zero, one], .. } => {
                let spread = at.radius * (point(one).angle - point(zero).angle);
                if spread >= ROOM_FOR_WEIGHT || analysis.root() == Some(index) {
                    writeln!(
                        out,
                        r#"<g transform="translate({at})"><rect x="-16" y="-8" width="32" height="16" rx="8" fill="white" stroke="{FAINT}"/><text y="4" font-size="11">{weight}</text></g>"#
                    )?;
                }
            }
        }
    }
    writeln!(out, "</g>")?;
    Ok(Drawing { width: 2.0 * middle, height: 2.0 * middle, elements: out })
}

/// A dot on the leaf's ring, and a faint line from there to its byte and count.
fn leaf(
    analysis: &Analysis,
    byte: u8,
    weight: &str,
    at: Polar,
    rim: f64,
    out: &mut String,
) -> fmt::Result {
    let (tooltip, name) = (tooltip(analysis, byte), name(byte));
    // On the left, everything is mirrored so that no text stands on its head.
    let (side, anchor) = if at.angle <= TAU / 2.0 { (1.0, "start") } else { (-1.0, "end") };
    let turn = at.angle.to_degrees() - side * 90.0;
    let [dot, rim, name_x, count_x] = [at.radius, rim, rim + 8.0, rim + 48.0].map(|x| side * x);
    // A letter stays upright, since an N on its side is a Z.
    let place = match byte.is_ascii_graphic() {
        true => format!(
            r#"transform="translate({:.1}) rotate({:.2})" text-anchor="middle""#,
            name_x + 4.0 * side,
            -turn
        ),
        false => format!(r#"x="{name_x:.1}""#),
    };
    writeln!(
        out,
        r##"<g transform="rotate({turn:.2})" text-anchor="{anchor}">{tooltip}<path d="M{dot:.1} 0H{rim:.1}" stroke="#ddd"/><circle cx="{dot:.1}" r="2.5" fill="{LEAF_FILL}" stroke="{INK}"/><text {place} y="4" font-weight="bold">{name}</text><text x="{count_x:.1}" y="4" fill="{FAINT}">{weight}</text></g>"##
    )
}
