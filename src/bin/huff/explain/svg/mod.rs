//! A picture of the tree: from the top down for a few leaves, and round for many.

mod radial;
mod top_down;

use std::fmt::{self, Write};

use huffpack::huffman::Node;

use super::analysis::Analysis;
use super::{counted, grouped, label};

/// For 0 and 1. Blue and orange differ to colour-blind eyes too.
pub const EDGE_COLOURS: [&str; 2] = ["#1f6fb2", "#c8570a"];
pub const LEAF_FILL: &str = "#fff3cf";
const INK: &str = "#222";
const FAINT: &str = "#777";

/// More leaves in a row would be too small to read on a slide.
const MAX_TOP_DOWN: usize = 28;

const MIN_WIDTH: f64 = 560.0;
const CAPTION_HEIGHT: f64 = 44.0;

/// SVG elements within a rectangle from the origin.
#[derive(Default)]
struct Drawing {
    width: f64,
    height: f64,
    elements: String,
}

/// Where a node stands, in levels from the root and in leaves from the leftmost.
#[derive(Clone, Copy, Default)]
struct Place {
    depth: f64,
    column: f64,
}

pub fn write(analysis: &Analysis, out: &mut String) -> fmt::Result {
    let mut places = vec![Place::default(); analysis.nodes().len()];
    if let Some(root) = analysis.root() {
        lay_out(analysis.nodes(), root, 0.0, 0.0, &mut places);
    }
    let drawing = match analysis.symbols.len() {
        0 => Drawing::default(),
        1..=MAX_TOP_DOWN => top_down::draw(analysis, &places)?,
        _ => radial::draw(analysis, &places)?,
    };
    let (width, height) = (drawing.width.max(MIN_WIDTH), drawing.height + CAPTION_HEIGHT);
    let (middle, margin) = (width / 2.0, (width - drawing.width) / 2.0);
    let caption = caption(analysis);
    let Drawing { elements, .. } = drawing;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="monospace" font-size="12" text-anchor="middle" fill="{INK}">
<title>Huffman tree</title>
<rect width="100%" height="100%" fill="white"/>
<text x="{middle:.1}" y="26" font-family="sans-serif" font-size="14">{caption}</text>
<g transform="translate({margin:.1} {CAPTION_HEIGHT})">
{elements}</g>
</svg>"#
    )
}

/// Places a subtree whose first leaf is in `column`. Returns the column after its last.
fn lay_out(nodes: &[Node], index: usize, depth: f64, column: f64, places: &mut [Place]) -> f64 {
    let Node::Inner { children: [zero, one], .. } = nodes[index] else {
        places[index] = Place { depth, column };
        return column + 1.0;
    };
    let middle = lay_out(nodes, zero, depth + 1.0, column, places);
    let end = lay_out(nodes, one, depth + 1.0, middle, places);
    places[index] = Place { depth, column: f64::midpoint(places[zero].column, places[one].column) };
    end
}

fn caption(analysis: &Analysis) -> String {
    let (entropy, average) = (analysis.frequencies.entropy(), analysis.average_code_length());
    match analysis.frequencies.total() {
        0 => "The input is empty, so it has no tree".into(),
        size => {
            format!("{}: {average:.3} bits per byte, entropy {entropy:.3}", counted(size, "byte"))
        }
    }
}

/// A byte's label as XML text.
fn name(byte: u8) -> String {
    label(byte).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// What shows when the pointer rests on a leaf.
fn tooltip(analysis: &Analysis, byte: u8) -> String {
    let (count, code) = (grouped(analysis.frequencies.count(byte)), analysis.code(byte));
    format!("<title>{}: count {count}, code {code}</title>", name(byte))
}

/// A weight in at most four characters, such as `987`, `1.2k` or `345M`.
fn short(weight: u64) -> String {
    let thousands = weight.max(1).ilog10() / 3;
    let (unit, prefix) =
        (1000u64.pow(thousands), ["", "k", "M", "G", "T", "P", "E"][thousands as usize]);
    match weight / unit {
        whole @ ..10 if thousands > 0 => format!("{whole}.{}{prefix}", weight / (unit / 10) % 10),
        whole => format!("{whole}{prefix}"),
    }
}
